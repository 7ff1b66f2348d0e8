#pragma once

#include <ompl_tamp/scenario/execution/Follower.h>
#include <ompl_tamp/scenario/execution/Reference.h>

#include <ompl/control/SpaceInformation.h>

/** Plans from SMAP and OMPL's control planners, for any robot. */
namespace ompl_tamp::detail
{
    /** The seconds that a robot may spend getting into place, or coming to rest, once its motion is over. */
    constexpr double DOCKING_PATIENCE = 4.;

    struct PreparedTrajectory : PreparedPlan
    {
        PreparedTrajectory(const Scenario &given, const Result &result);

        const Reference *getReference() const override
        {
            return &reference;
        }

        bool needsPilotInZones() const override
        {
            return vehicle != nullptr;
        }

        Reference reference;
        ompl::control::SpaceInformationPtr vehicle;
    };

    /** Zones and movers are left out, since the executor answers them as it goes. */
    std::optional<std::string> findFaultAhead(Scenario remainder, const Trajectory &ahead);

    /** What is left of `remainder` for the way to `goal` alone: its doors stay as they are. */
    Scenario motionOnly(Scenario remainder, const std::vector<double> &goal);

    /** Tracks the reference step by step, and halts its clock at each action until the robot is in place. */
    class TrajectoryFollower : public Follower
    {
    public:
        explicit TrajectoryFollower(const PreparedTrajectory &prepared);

        std::optional<std::string> step(const std::vector<double> &state, WorldState &world, Command &command) override;

        std::optional<Result> repair(const Scenario &remainder, const WorldState &world,
                                     const QuickPlanner &planner) const override;

        std::size_t currentStep() const
        {
            return step_;
        }

        /** For a pilot that has driven in its place: goes on from `step`, which is not past the next stop. */
        void seek(std::size_t step)
        {
            step_ = step;
            waited_ = 0.;
        }

        /** Null once only the goal is left. */
        const BoundAction *nextAction() const
        {
            return done_ < reference_.actions.size() ? &reference_.actions[done_] : nullptr;
        }

        std::size_t nextStop() const
        {
            return nextAction() != nullptr ? nextAction()->action.at : steps_.controls.size();
        }

    protected:
        Trajectory sliceFrom(std::size_t first) const
        {
            return reference_.predict(first, done_, steps_.states[first]);
        }

        /** The scenario of a repair, which rejoins the plan at `goal`. */
        virtual Scenario wayTo(const Scenario &remainder, const std::vector<double> &goal) const
        {
            return motionOnly(remainder, goal);
        }

        virtual bool isOffCourse(const std::vector<double> &state) const = 0;

        /** Whether the next action can happen, or the run is over. */
        virtual bool isInPlace(const std::vector<double> &state, const WorldState &world) const = 0;

        /** A control for after the motion. False if there is none. */
        virtual bool getIntoPlace(const std::vector<double> &state, const WorldState &world,
                                  Command &command) const = 0;

        /** May change the tracker's control. */
        virtual void refine(const std::vector<double> & /*state*/, const WorldState & /*world*/,
                            Command & /*command*/) const
        {
        }

        const PreparedTrajectory &prepared_;
        const Reference &reference_;
        const Trajectory &steps_;
        const RobotModel &model_;
        std::size_t step_{0}, done_{0};
        double waited_{0.};
    };

}  // namespace ompl_tamp::detail
