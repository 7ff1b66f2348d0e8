#include <ompl_tamp/execution/detail/ScalarRollouts.h>

namespace ompl_tamp::detail
{
    void Rollout::endLeg(std::size_t leg, unsigned taken, bool arrived, double step, Outcome &outcome)
    {
        const double survival = arrived ? exposure.survival() : 0.;
        outcome.legs[leg] += {entered, survival, survival * taken * step};
        entered = survival;
        steps += taken;
    }

    void Rollout::end(bool arrived, double step, Outcome &outcome)
    {
        const double survival = arrived ? exposure.survival() : 0.;
        outcome.whole += {1., survival, survival * static_cast<double>(steps) * step};
        outcome.passes += random.chance(survival) ? 1 : 0;
        outcome.steps += steps;
    }

    ScalarRollouts::ScalarRollouts(const FeedbackModel &model, std::function<void()> checkpoint)
      : model_(model), si_(*model.controller->getSpaceInformation()), checkpoint_(std::move(checkpoint))
    {
    }

    // Left to the thread that will write them, so that they come from its own part of the heap.
    void ScalarRollouts::allocate()
    {
        state_ = makeState(si_);
        next_ = makeState(si_);
        control_ = makeControl(si_);
    }

    void ScalarRollouts::run(const Batch &batch, std::size_t first, std::size_t end, Outcome &outcome)
    {
        Rollout rollout;
        for (std::size_t i = first; i < end; ++i)
        {
            launch(batch, i, rollout);
            finish(*batch.policy, rollout, outcome);
        }
    }

    void ScalarRollouts::launch(const Batch &batch, std::size_t index, Rollout &rollout)
    {
        if (!control_)
            allocate();
        rollout.random = batch.stream.fork(index);
        rollout.progress = {};
        rollout.exposure.clear();
        rollout.steps = 0;
        const Leg &leg = batch.policy->getLegs().front();
        if (batch.spread)
            model_.controller->drawEntry(leg, *batch.spread, rollout.random, state());
        else
            si_.copyState(state(), leg.from);
        if (imperfect_ != nullptr)
            rollout.imperfect.emplace(*imperfect_, state(), rollout.random);
        if (imperfect_ != nullptr && batch.spread)
            rollout.imperfect->enter(leg,
                                     model_.controller->distance(leg.from, leg.to) / model_.controller->duration(leg),
                                     state(), rollout.random);
        model_.occupancy->sweep(state(), state(), rollout.exposure);
        // What a robot touches as it enters an edge was charged to the edge before.
        rollout.entered = batch.spread ? rollout.exposure.survival() : 1.;
    }

    void ScalarRollouts::finish(const FeedbackPolicy &policy, Rollout &rollout, Outcome &outcome)
    {
        const double step = si_.getPropagationStepSize();
        FeedbackPolicy::Progress &progress = rollout.progress;
        while (!rollout.isLost())
        {
            if (++sinceCheckpoint_ % 8 == 0)
                checkpoint();
            std::size_t leg = progress.leg;
            unsigned taken = progress.steps;
            const FeedbackPolicy::Status status =
                rollout.imperfect ? rollout.imperfect->step(policy, progress, state(), rollout.random, control_.get())
                                  : policy.step(progress, state(), control_.get());
            for (; leg < progress.leg; ++leg)
                rollout.endLeg(leg, std::exchange(taken, 0), true, step, outcome);
            if (status == FeedbackPolicy::Status::Reached)
                return rollout.end(true, step, outcome);
            if (status == FeedbackPolicy::Status::TimedOut)
                break;
            model_.propagator->propagate(state(), control_.get(), step, rollout.random, next_.get());
            if (rollout.imperfect)
                si_.enforceBounds(next_.get());  // its estimator may have come from single precision
            if (!si_.satisfiesBounds(next_.get()))
                break;
            model_.occupancy->sweep(state(), next_.get(), rollout.exposure);
            state_.swap(next_);
        }
        rollout.endLeg(progress.leg, progress.steps, false, step, outcome);
        rollout.end(false, step, outcome);
    }
}  // namespace ompl_tamp::detail
