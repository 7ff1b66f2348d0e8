#include <ompl_tamp/planners/feedback/detail/Certifier.h>

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/uncertainty/detail/Confidence.h>

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr double LEAST_TEST = 1024.;

        /** The test that puts a bound within `gap` of a probability near `success`. */
        double testSize(double success, double gap, double margin)
        {
            return success * (1. - success) * std::pow(margin / gap, 2);
        }
    }  // namespace

    Outcome Certifier::examine(const FeedbackPolicyPtr &policy)
    {
        CertifiedPlan plan;
        plan.policy = policy;
        Outcome outcome;
        if (const auto failed = trace(plan))
        {
            // There is no path to give OMPL. Charging the leg steers the search elsewhere.
            outcome.legs.resize(policy->getLegs().size());
            outcome.whole.begun = outcome.legs[*failed].begun = 64.;
            return outcome;
        }
        if (context_.model.propagator->isDeterministic())
            return test(plan, 1);

        if (const std::size_t size = pilot(*policy, outcome); size > 0)
            return outcome += test(plan, size);
        plan.estimate = outcome.whole.success();
        if (plan.estimate > (untested_ ? untested_->estimate : 0.))
            untested_ = plan;
        return outcome;
    }

    void Certifier::settle()
    {
        if (isSolved() || !untested_)
            return;
        const double estimate = untested_->estimate;
        if (!best_ || 1. - estimate < 0.9 * (1. - best_->estimate))
            test(*untested_, static_cast<std::size_t>(std::max(LEAST_TEST, testSize(estimate, 0.03, nextMargin()))));
        untested_.reset();
    }

    void Certifier::clear()
    {
        tests_ = 0;
        best_.reset();
        untested_.reset();
        context_.progress.success = 0.;
        context_.progress.cost = UNLIMITED;
    }

    std::optional<std::size_t> Certifier::trace(CertifiedPlan &plan) const
    {
        const auto &si = *context_.si;
        const double step = si.getPropagationStepSize();
        OwnedState state = makeState(si, plan.policy->getWaypoints().front().get()), next = makeState(si);
        const OwnedControl control = makeControl(si);
        plan.nominal = std::make_shared<ompl::control::PathControl>(context_.si);
        plan.nominal->append(state.get());
        Exposure exposure;
        for (FeedbackPolicy::Progress progress;; state.swap(next))
        {
            if (progress.steps % 8 == 0)
                context_.poll();
            const FeedbackPolicy::Status status = plan.policy->step(progress, state.get(), control.get());
            if (status == FeedbackPolicy::Status::Reached)
                return std::nullopt;
            if (status == FeedbackPolicy::Status::TimedOut)
                return progress.leg;
            si.propagate(state.get(), control.get(), 1, next.get());
            if (!si.satisfiesBounds(next.get()) || !si.isValid(next.get()))
                return progress.leg;
            context_.model.occupancy->sweep(state.get(), next.get(), exposure);
            if (exposure.survival() == 0.)
                return progress.leg;
            plan.nominal->append(next.get(), control.get(), step);
        }
    }

    std::size_t Certifier::pilot(const FeedbackPolicy &policy, Outcome &outcome)
    {
        // Patience grows, so that a policy only just above p_min is certified in the end.
        const double wanted = context_.settings.minSuccess, margin = nextMargin();
        const double patience =
            (wanted < 1. ? std::clamp(200. / (1. - wanted), 2048., 1e7) : 2048.) * (1. + context_.round / 4.);
        for (double count = 64.;; count = outcome.whole.begun)
        {
            outcome += roll(policy, static_cast<std::size_t>(count));
            const double runs = outcome.whole.begun, success = (outcome.whole.succeeded + 0.5) / (runs + 1.);
            const double error = std::sqrt(success * (1. - success) / runs);
            const auto beatsBest = [&](double p)
            {
                return !isSolved() || context_.expectedCost(std::min(p, 1.), outcome.whole.meanSeconds()) <
                                          0.995 * best_->expectedCost;
            };
            if (success + 2. * error < wanted || !beatsBest(success + error))
                return 0;

            const double lead = success - 0.5 * error - wanted;
            const double size = wanted == 0. ? 0. : testSize(wanted + 0.5 * lead, lead, margin + 0.5);
            const bool improves = !isSolved() || (runs >= LEAST_TEST && beatsBest(success - error));
            if (lead > 0. && improves && runs >= 128. && size <= std::max(LEAST_TEST, 4. * runs))
                return static_cast<std::size_t>(
                    std::max({LEAST_TEST, size, testSize(success, 0.025, margin), isSolved() ? 2. * runs : 0.}));
            if (runs >= patience)
                return 0;
        }
    }

    Outcome Certifier::test(CertifiedPlan plan, std::size_t size)
    {
        const double error = errorShare(1. - context_.settings.confidence, ++tests_);
        Outcome outcome = roll(*plan.policy, size);
        plan.estimate = outcome.whole.success();
        plan.bound =
            context_.model.propagator->isDeterministic() ? plan.estimate : lowerBound(outcome.passes, size, error);
        plan.expectedCost = context_.expectedCost(plan.estimate, outcome.whole.meanSeconds());

        const bool better = isSolved()
                                ? plan.bound >= context_.settings.minSuccess && plan.expectedCost < best_->expectedCost
                                : plan.bound > (best_ ? best_->bound : 0.);
        if (better)
        {
            context_.progress.success = plan.bound;
            context_.progress.cost = plan.expectedCost;
            best_ = std::move(plan);
        }
        return outcome;
    }

    Outcome Certifier::roll(const FeedbackPolicy &policy, std::size_t count)
    {
        return std::move(context_.run({{&policy, context_.freshStream(), count}}).front());
    }

    double Certifier::nextMargin() const
    {
        return std::sqrt(-2. * std::log(2. * errorShare(1. - context_.settings.confidence, tests_ + 1)));
    }
}  // namespace ompl_tamp::detail
