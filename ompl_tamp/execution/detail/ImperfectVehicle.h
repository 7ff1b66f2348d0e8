#pragma once

#include <ompl_tamp/execution/FeedbackPolicy.h>
#include <ompl_tamp/execution/NoisyVehicle.h>
#include <ompl_tamp/execution/detail/StateEstimator.h>

namespace ompl_tamp::detail
{
    /** A NoisyVehicle that GPRM's and GRRT's rollouts drive through a StateEstimator, as the executor does. */
    struct ImperfectVehicle final : StochasticPropagator
    {
        /** A policy stops where it believes itself well inside its goal. `goal` is the one that it must really be in.
         */
        ImperfectVehicle(std::shared_ptr<const NoisyVehicle> noisy, LoopModelPtr loop, ompl::base::GoalPtr goal)
          : noisy(std::move(noisy)), loop(std::move(loop)), goal(std::move(goal))
        {
        }

        /** Null if `propagator` is any other. */
        static const ImperfectVehicle *of(const StochasticPropagator &propagator)
        {
            return dynamic_cast<const ImperfectVehicle *>(&propagator);
        }

        /** Under the real control. */
        void propagate(const ompl::base::State *state, const ompl::control::Control *control, double duration,
                       Random &random, ompl::base::State *result) const override
        {
            noisy->propagate(state, control, duration, random, result);
        }

        bool isDeterministic() const override;
        std::string identity() const override;

        std::shared_ptr<const NoisyVehicle> noisy;
        LoopModelPtr loop;
        ompl::base::GoalPtr goal;
    };

    /** One run of a policy on an ImperfectVehicle, which must outlive it. */
    class ImperfectRun
    {
    public:
        ImperfectRun(const ImperfectVehicle &vehicle, const ompl::base::State *start, Random &random);

        /** For a run that enters `leg` from the legs before. Where those had no fix, the true `state` is moved by what
            dead reckoning would have missed. */
        void enter(const Leg &leg, double speed, ompl::base::State *state, Random &random) const;

        /** Measures the robot at `state`. Returns what the policy is to be given. */
        const std::vector<double> &sense(const ompl::base::State *state, Random &random);

        /** As FeedbackPolicy::step(), but from the true `state` and to the real `control`. It has reached the goal only
            once all its commands have taken effect, and has timed out if it is not really in it. */
        FeedbackPolicy::Status step(const FeedbackPolicy &policy, FeedbackPolicy::Progress &progress,
                                    const ompl::base::State *state, Random &random, ompl::control::Control *control);

        ImperfectBody body;
        StateEstimator estimator;

    private:
        const ImperfectVehicle *vehicle_;
        double waited_{0.};
    };
}  // namespace ompl_tamp::detail
