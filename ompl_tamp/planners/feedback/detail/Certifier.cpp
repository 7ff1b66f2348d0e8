#include <ompl_tamp/planners/feedback/detail/Certifier.h>

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/execution/detail/Confidence.h>
#include <ompl_tamp/execution/detail/ControlRules.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The first sample of a policy's rollouts, which then doubles. A leg that fails without noise is charged as
         * many. */
        constexpr std::size_t FIRST_PILOT = 64;

        /** No test begins after a smaller pilot than this. */
        constexpr double LEAST_PILOT = 128.;
        /** A test is at most this many times its pilot's size, since more piloting is cheaper than a test that fails.
         */
        constexpr double MOST_TEST_RATIO = 4.;

        /** A test is large enough to put the bound about this near the estimate: for a solution, and for a plan that
         * falls short. */
        constexpr double BOUND_GAP = 0.025, SHORT_BOUND_GAP = 0.03;

        /** Another plan is worth a test if it has under this share of the best plan's risk. */
        constexpr double WORTHWHILE_RISK = 0.9;
        /** Once there is a solution, it must have under this share of that solution's cost. */
        constexpr double WORTHWHILE_COST = 0.995;

        /** A pilot is given up after enough rollouts to see this many failures at p_min. */
        constexpr double PILOT_FAILURES = 30.;
        /** It is never given up after fewer rollouts than this. */
        constexpr double LEAST_PATIENCE = 2048.;

        constexpr double LEAST_TEST = 1024.;

        /** The test that puts a bound within `gap` of a probability near `success`. */
        double testSize(double success, double gap, double margin)
        {
            return success * (1. - success) * std::pow(margin / gap, 2);
        }
    }  // namespace

    Outcome Certifier::examine(const FeedbackPolicyPtr &policy)
    {
        evaluation_.reset();
        CertifiedPlan plan;
        plan.policy = policy;
        if (const auto failed = trace(plan))
        {
            // There is no path to give OMPL. Charging the leg steers the search elsewhere.
            ++untraceable_;
            Outcome outcome;
            outcome.legs.resize(policy->getLegs().size());
            outcome.whole.begun = outcome.legs[*failed].begun = FIRST_PILOT;
            return outcome;
        }
        evaluation_ = Evaluation{plan, context_.freshStream(), FIRST_PILOT};
        if (context_.model.propagator->isDeterministic())
            beginTest(1.);
        return finish();
    }

    Outcome Certifier::resume()
    {
        // Smaller steps, so that even many short calls of solve() come to the end.
        evaluation_->chunk = std::max<std::size_t>(std::min(evaluation_->chunk, evaluation_->size) / 2, 1);
        return finish();
    }

    void Certifier::settle()
    {
        const std::optional<CertifiedPlan> plan = std::exchange(untested_, std::nullopt);
        if (isSolved() || !plan || (best_ && 1. - plan->estimate >= WORTHWHILE_RISK * (1. - best_->estimate)))
            return;
        evaluation_ = Evaluation{*plan, Random(), 0};
        beginTest(std::max(LEAST_TEST, testSize(plan->estimate, SHORT_BOUND_GAP, nextMargin())));
        finish();
    }

    Outcome Certifier::finish()
    {
        do
            roll();
        while (evaluation_->error == 0. && judgePilot());

        evaluation_->plan.estimate = evaluation_->outcome.whole.success();
        if (evaluation_->error > 0.)
            judgeTest();
        else if (evaluation_->plan.estimate > (untested_ ? untested_->estimate : 0.))
            untested_ = evaluation_->plan;
        Outcome all = evaluation_->pilot += evaluation_->outcome;
        evaluation_.reset();
        return all;
    }

    void Certifier::clear()
    {
        tests_ = untraceable_ = 0;
        evaluation_.reset();
        best_.reset();
        untested_.reset();
        context_.progress.success = 0.;
        context_.progress.cost = UNLIMITED;
    }

    std::optional<std::size_t> Certifier::trace(CertifiedPlan &plan) const
    {
        const auto &si = *context_.si;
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
            if (progress.steps % stepsPerControl(si) == 0)
                plan.nominal->append(next.get(), control.get(), controlPeriod(si));
        }
    }

    bool Certifier::judgePilot()
    {
        const Tally &seen = evaluation_->outcome.whole;
        const double wanted = context_.settings.minSuccess, margin = nextMargin();
        const double runs = seen.begun, success = (seen.succeeded + 0.5) / (runs + 1.);
        const double error = std::sqrt(success * (1. - success) / runs);
        const auto beatsBest = [&](double p)
        {
            return !isSolved() ||
                   context_.expectedCost(std::min(p, 1.), seen.meanSeconds()) < WORTHWHILE_COST * best_->expectedCost;
        };
        if (success + 2. * error < wanted || !beatsBest(success + error))
            return false;

        const double lead = success - 0.5 * error - wanted;
        const double size = testSize(wanted + 0.5 * lead, lead, margin + 0.5);
        const bool improves = !isSolved() || (runs >= LEAST_TEST && beatsBest(success - error));
        if (lead > 0. && improves && runs >= LEAST_PILOT && size <= std::max(LEAST_TEST, MOST_TEST_RATIO * runs))
        {
            beginTest(std::max({LEAST_TEST, size, testSize(success, BOUND_GAP, margin), isSolved() ? 2. * runs : 0.}));
            return true;
        }
        // Patience grows, so that a policy only just above p_min is certified in the end.
        const double patience =
            wanted < 1. ? std::clamp(PILOT_FAILURES / (1. - wanted), LEAST_PATIENCE, 1e7) : LEAST_PATIENCE;
        evaluation_->size *= 2;
        return runs < patience * (1. + context_.round / 2.);
    }

    void Certifier::beginTest(double size)
    {
        evaluation_->pilot = std::exchange(evaluation_->outcome, {});
        evaluation_->stream = context_.freshStream();
        evaluation_->size = static_cast<std::size_t>(size);
        evaluation_->error = errorShare(1. - context_.settings.confidence, ++tests_);
    }

    void Certifier::judgeTest()
    {
        CertifiedPlan &plan = evaluation_->plan;
        const bool exact = context_.model.propagator->isDeterministic();
        plan.bound =
            exact ? plan.estimate : lowerBound(evaluation_->outcome.passes, evaluation_->size, evaluation_->error);
        plan.expectedCost = context_.expectedCost(plan.estimate, evaluation_->outcome.whole.meanSeconds());
        const bool better = isSolved()
                                ? plan.bound >= context_.settings.minSuccess && plan.expectedCost < best_->expectedCost
                                : plan.bound > (best_ ? best_->bound : 0.);
        if (!better)
            return;
        context_.progress.success = plan.bound;
        context_.progress.cost = plan.expectedCost;
        best_ = plan;
    }

    void Certifier::roll()
    {
        // A rollout that was stopped is made again from the same stream, so stopping cannot favour any outcome.
        Evaluation &evaluation = *evaluation_;
        for (std::size_t done = 0; (done = static_cast<std::size_t>(evaluation.outcome.whole.begun)) < evaluation.size;)
            evaluation.outcome += context_
                                      .run({{evaluation.plan.policy.get(), evaluation.stream,
                                             std::min(evaluation.chunk, evaluation.size - done), done}})
                                      .front();
    }

    double Certifier::nextMargin() const
    {
        return std::sqrt(-2. * std::log(2. * errorShare(1. - context_.settings.confidence, tests_ + 1)));
    }
}  // namespace ompl_tamp::detail
