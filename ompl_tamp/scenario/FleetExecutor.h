#pragma once

#include <ompl_tamp/scenario/PlanExecutor.h>
#include <ompl_tamp/scenario/Problem.h>

namespace ompl_tamp
{
    namespace detail::convoy
    {
        struct Course;
    }

    /** \brief Runs a plan for several robots in the plane, in closed loop. It keeps the order in which they pass shared
        places and do dependent actions, and not the plan's times. So one that is late makes others wait, and never
        causes a collision or a deadlock. A copy goes on from the same point by itself. */
    class FleetExecutor
    {
    public:
        /** \brief No point of a robot may stray from its path by more than \e tolerance, in m. Throws Error if \e plan
           is not a valid plan for \e scenario or needs robots to move in unison, and std::invalid_argument for a
            tolerance that is not positive. */
        FleetExecutor(const Scenario &scenario, const Result &plan, double tolerance = 0.05);

        /** \brief Call this every 0.1 s with the state of each robot, for the command of each. A robot that is at its
           end is told Reached while the others go on. If one strays, all are told Failed.

            A control counts as done once the robot's state shows it. An action counts as done at the next call that
            does not list the robot's index in \e busy; until then the robot is told to wait. Throws
            std::invalid_argument, and changes nothing, for a state that does not fit or an index that is no robot's. */
        const std::vector<Command> &step(const Table &states, const std::vector<std::size_t> &busy = {});

    private:
        Command commandFor(std::size_t robot, const std::vector<double> &state, bool isBusy);

        std::shared_ptr<const std::vector<detail::convoy::Course>> courses_;
        double tolerance_;
        std::vector<std::size_t> done_, begun_;  ///< by robot, the last step that it has done, and been told to do
        std::vector<Command> commands_;
    };

    /** \brief As simulate() for several robots, each of which stalls at random for up to \e longestStall seconds at a
        time. One that cannot stop at once stalls where it is next at rest. */
    Simulation simulateStalls(const Scenario &scenario, const Result &plan, double longestStall,
                              const SimulationOptions &options = {});
}  // namespace ompl_tamp
