#pragma once

#include <ompl_tamp/execution/FeedbackModel.h>
#include <ompl_tamp/execution/FeedbackPolicy.h>
#include <ompl_tamp/execution/NoisyVehicle.h>
#include <ompl_tamp/scenario/Problem.h>

namespace ompl_tamp::detail
{
    /** A scenario's robot, noise, map and goal, as GPRM and GRRT take them. */
    struct FeedbackScene
    {
        /** With `truth`, hidden obstacles are there too. Throws FileError if the scenario does not suit. */
        FeedbackScene(const Scenario &scenario, bool truth);

        ompl::base::ScopedState<> stateOf(const std::vector<double> &given) const;
        std::vector<double> valuesOf(const ompl::base::State *state) const;

        /** Writes the waypoints as states, and the rest as the table "policy". */
        void store(const FeedbackPolicy &policy, Result &result) const;

        /** The inverse of store(). Throws Error if `result` holds no policy for this robot. */
        FeedbackPolicyPtr restore(const Result &result) const;

        /** One run in closed loop, which passes through whatever is not certain to be there. */
        Run execute(const FeedbackPolicy &policy, Random random, const std::function<void()> &checkpoint) const;

        ompl::control::SpaceInformationPtr si;
        std::shared_ptr<const NoisyVehicle> noisy;
        StochasticPropagatorPtr propagator;  ///< that, or an ImperfectVehicle round it
        OccupancyModelPtr occupancy;
        std::vector<double> start;
        ompl::base::GoalPtr goal;  ///< that the robot must believe itself in
    };
}  // namespace ompl_tamp::detail
