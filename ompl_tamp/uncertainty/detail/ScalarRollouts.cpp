#include <ompl_tamp/uncertainty/detail/ScalarRollouts.h>

namespace ompl_tamp::detail
{
    void Flight::endLeg(std::size_t leg, unsigned taken, bool arrived, double step, Outcome &outcome)
    {
        const double survival = arrived ? exposure.survival() : 0.;
        outcome.legs[leg] += {entered, survival, survival * taken * step};
        entered = survival;
        steps += taken;
    }

    void Flight::end(bool arrived, double step, Outcome &outcome)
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
        Flight flight;
        for (std::size_t i = first; i < end; ++i)
        {
            launch(batch, i, flight);
            finish(*batch.policy, flight, outcome);
        }
    }

    void ScalarRollouts::launch(const Batch &batch, std::size_t index, Flight &flight)
    {
        if (!control_)
            allocate();
        flight.random = batch.stream.fork(index);
        flight.progress = {};
        flight.exposure.clear();
        flight.steps = 0;
        const Leg &leg = batch.policy->getLegs().front();
        if (batch.spread)
            model_.controller->drawEntry(leg, *batch.spread, flight.random, state());
        else
            si_.copyState(state(), leg.from);
        model_.occupancy->sweep(state(), state(), flight.exposure);
        // What a robot touches as it enters an edge was charged to the edge before.
        flight.entered = batch.spread ? flight.exposure.survival() : 1.;
    }

    void ScalarRollouts::finish(const FeedbackPolicy &policy, Flight &flight, Outcome &outcome)
    {
        const double step = si_.getPropagationStepSize();
        FeedbackPolicy::Progress &progress = flight.progress;
        while (!flight.isLost())
        {
            if (++sinceCheckpoint_ % 8 == 0)
                checkpoint();
            std::size_t leg = progress.leg;
            unsigned taken = progress.steps;
            const FeedbackPolicy::Status status = policy.step(progress, state(), control_.get());
            for (; leg < progress.leg; ++leg)
                flight.endLeg(leg, std::exchange(taken, 0), true, step, outcome);
            if (status == FeedbackPolicy::Status::Reached)
                return flight.end(true, step, outcome);
            if (status == FeedbackPolicy::Status::TimedOut)
                break;
            model_.propagator->propagate(state(), control_.get(), step, flight.random, next_.get());
            if (!si_.satisfiesBounds(next_.get()))
                break;
            model_.occupancy->sweep(state(), next_.get(), flight.exposure);
            state_.swap(next_);
        }
        flight.endLeg(progress.leg, progress.steps, false, step, outcome);
        flight.end(false, step, outcome);
    }
}  // namespace ompl_tamp::detail
