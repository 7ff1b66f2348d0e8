#pragma once

#include <ompl_tamp/scenario/PlanExecutor.h>
#include <ompl_tamp/scenario/Problem.h>

namespace ompl_tamp
{
    namespace detail::convoy
    {
        class Driver;
    }

    /** \brief Runs a plan for several robots in closed loop. It keeps the order in which they pass shared places and do
        dependent actions, and not the plan's times. So one that is late makes others wait, and never causes a collision
        or a deadlock. */
    class FleetExecutor
    {
    public:
        /** \brief The action of a command that tells an arm to work its gripper. Its one argument is the object. No
            action of a task can have such a name. */
        static constexpr const char *CLOSE_GRIPPER = "close gripper";
        static constexpr const char *OPEN_GRIPPER = "open gripper";  ///< likewise

        /** \brief No point of a robot may stray from its path by more than \e tolerance, in m. The default is 0.005 for
            arms, and 0.05 for other robots. Throws Error if \e plan is not a valid plan for \e scenario or needs robots
            to move in unison, and std::invalid_argument for a tolerance that is not positive. */
        FleetExecutor(const Scenario &scenario, const Result &plan, std::optional<double> tolerance = {});

        /** \brief A copy goes on from the same point by itself. */
        FleetExecutor(const FleetExecutor &other);

        /** \brief Likewise. */
        FleetExecutor &operator=(const FleetExecutor &other);

        /** \brief Takes over the other's run. */
        FleetExecutor(FleetExecutor &&) noexcept;

        /** \brief Likewise. */
        FleetExecutor &operator=(FleetExecutor &&) noexcept;

        ~FleetExecutor();

        /** \brief Call this with the state of each robot, for the command of each: every 0.01 s if there is an arm, and
           otherwise once in each step of the robots' models. If their steps differ, call it at the longest period that
           divides them all; a robot's control then stays the same throughout its own step. A robot that is at its end
           is told Reached while the others go on. If one strays, all are told Failed.

            A control counts as done once the robot's state shows it. An action counts as done at the next call that
            does not list the robot's index in \e busy; until then the robot is told to wait. An arm that is listed
            while it moves is brought to rest on its path. Throws std::invalid_argument, and changes nothing, for a
            state that does not fit or an index that is no robot's. */
        const std::vector<Command> &step(const Table &states, const std::vector<std::size_t> &busy = {});

    private:
        void requireSoundReport(const Table &states, const std::vector<std::size_t> &busy) const;

        std::vector<std::unique_ptr<detail::convoy::Driver>> drivers_;
        std::vector<std::string> labels_;
        std::vector<Command> commands_;
    };

    /** \brief As simulate() for several robots, each of which stalls at random for up to \e longestStall seconds at a
        time. An arm brakes along its path first. Another robot that cannot stop at once stalls where it is next at
       rest.
     */
    Simulation simulateStalls(const Scenario &scenario, const Result &plan, double longestStall,
                              const SimulationOptions &options = {});
}  // namespace ompl_tamp
