#include <ompl_tamp/planners/feedback/detail/FeedbackContext.h>

#include <ompl_tamp/core/detail/Owned.h>

namespace ob = ompl::base;

namespace ompl_tamp::detail
{
    namespace
    {
        /** The deviation, on one axis of two, after a second with no control. */
        double measureSpread(const FeedbackContext &context, const ob::State *state)
        {
            constexpr int runs = 128;
            const auto &si = *context.si;
            const double step = si.getPropagationStepSize();
            const int steps = static_cast<int>(std::clamp(1. / step, 1., 20.));
            const OwnedControl control = makeControl(si);
            si.nullControl(control.get());
            OwnedState calm = makeState(si), noisy = makeState(si), next = makeState(si);
            si.propagate(state, control.get(), steps, calm.get());

            Random random;  // not the planner's, so that every seed gets the same neighbourhood
            double sum = 0.;
            for (int run = 0; run < runs; ++run)
            {
                context.poll();
                si.copyState(noisy.get(), state);
                for (int i = 0; i < steps; ++i)
                {
                    context.model.propagator->propagate(noisy.get(), control.get(), step, random, next.get());
                    noisy.swap(next);
                }
                sum += std::pow(context.distance(noisy.get(), calm.get()), 2);
            }
            if (!std::isfinite(sum))
                throw Error("the stochastic propagator gave a state that is not finite");
            return std::sqrt(sum / (2. * runs * steps * step));
        }
    }  // namespace

    void FeedbackContext::clear()
    {
        rollouts.reset();
        si.reset();
        model = {};
        stop = {};
        spread = neighbourhood = 0.;
        round = 0;
        progress.rollouts = progress.nodes = 0;
        progress.success = 0.;
        progress.cost = UNLIMITED;
    }

    void FeedbackContext::prepare(const ob::State *state)
    {
        model.occupancy->prepare(stop);
        if (!rollouts)
            rollouts = std::make_unique<Rollouts>(model, settings.threads, settings.vectorize);
        if (neighbourhood > 0.)
            return;
        spread = model.propagator->isDeterministic() ? 0. : measureSpread(*this, state);
        neighbourhood = settings.neighbourhood > 0. ? settings.neighbourhood
                                                    : std::max(spread, model.controller->leastNeighbourhood());
    }

    std::vector<Outcome> FeedbackContext::run(const std::vector<Batch> &batches)
    {
        std::vector<Outcome> outcomes = rollouts->run(batches, stop);
        for (const Batch &batch : batches)
            progress.rollouts += batch.count;
        return outcomes;
    }

    std::string FeedbackContext::whyNotFree(const ob::State *state) const
    {
        if (!si->satisfiesBounds(state))
            return "is outside the bounds";
        if (model.occupancy->survivalAt(state) == 0.)
            return "collides with " + model.occupancy->describeCollision(state);
        return "is refused by the validity checker";
    }
}  // namespace ompl_tamp::detail
