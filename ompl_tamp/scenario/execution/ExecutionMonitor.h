#pragma once

#include <ompl_tamp/scenario/execution/Follower.h>

namespace ompl_tamp::detail
{
    /** Keeps a belief about the world, lets a Follower drive while its plan holds, and plans again when it does not. */
    class ExecutionMonitor
    {
    public:
        ExecutionMonitor(PreparedPlanPtr plan, PlanExecutorSettings settings);

        /** Throws std::invalid_argument for what step() must not be given. */
        void requireSound(const Observation &observation) const;

        const Command &step(const Observation &observation);

        const WorldState &world() const
        {
            return world_;
        }

        Follower &follower()
        {
            return *follower_;
        }

    private:
        /** Throws Error, with the reason, if the run cannot go on. */
        void advance(const Observation &observation);
        void replan(const std::vector<double> &state, const std::string &cause);

        /** Begins to draw the robot back, if it touches an object and can get clear. */
        bool backAway(const std::vector<double> &state);

        /** Gives up after `polls` of the termination condition, which unlike a time is the same on every machine. */
        Result planFor(const Scenario &scenario, std::uint64_t polls) const;

        PlanExecutorSettings settings_;
        PreparedPlanPtr plan_;
        WorldState world_;
        std::unique_ptr<Follower> follower_;
        std::optional<std::pair<PreparedPlanPtr, std::unique_ptr<Follower>>> wayOut_;  ///< while it backs away
        std::vector<double> state_, previous_;  ///< as measured, with their angles unwrapped
        Command command_;
        std::optional<std::string> cause_;  ///< why the plan no longer holds
        unsigned replans_{0};
    };
}  // namespace ompl_tamp::detail
