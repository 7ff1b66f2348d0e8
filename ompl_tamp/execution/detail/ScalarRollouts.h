#pragma once

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/execution/detail/ImperfectVehicle.h>
#include <ompl_tamp/execution/detail/Rollouts.h>

namespace ompl_tamp::detail
{
    /** One rollout under way, apart from the robot's state. */
    struct Rollout
    {
        Random random;
        FeedbackPolicy::Progress progress;
        Exposure exposure;
        std::uint64_t steps{0};                 ///< on the legs that are done
        double entered{1.};                     ///< its survival when this leg began
        std::optional<ImperfectRun> imperfect;  ///< if the robot is an ImperfectVehicle

        /** A rollout this unlikely to have survived is dropped, which can only lower an estimate. */
        bool isLost() const
        {
            return exposure.survival() < 1e-6;
        }

        /** Books the leg that has just ended, well or badly, after `taken` steps. */
        void endLeg(std::size_t leg, unsigned taken, bool arrived, double step, Outcome &outcome);

        /** Books the whole rollout, after its last endLeg(). */
        void end(bool arrived, double step, Outcome &outcome);
    };

    /** One thread's rollouts of any model, through its virtual interfaces. */
    class ScalarRollouts
    {
    public:
        /** `checkpoint` is called often, and ends the work by throwing. */
        ScalarRollouts(const FeedbackModel &model, std::function<void()> checkpoint);

        /** Adds rollouts [first, end) of `batch` to `outcome`. */
        void run(const Batch &batch, std::size_t first, std::size_t end, Outcome &outcome);

        /** Readies `rollout` and state() for one rollout. */
        void launch(const Batch &batch, std::size_t index, Rollout &rollout);

        /** Goes on from state() to the end. */
        void finish(const FeedbackPolicy &policy, Rollout &rollout, Outcome &outcome);

        ompl::base::State *state() const
        {
            return state_.get();
        }

        void checkpoint() const
        {
            checkpoint_();
        }

    private:
        void allocate();

        const FeedbackModel &model_;
        const ompl::control::SpaceInformation &si_;
        const ImperfectVehicle *imperfect_{ImperfectVehicle::of(*model_.propagator)};
        std::function<void()> checkpoint_;
        OwnedState state_, next_;
        OwnedControl control_;
        unsigned sinceCheckpoint_{0};
    };
}  // namespace ompl_tamp::detail
