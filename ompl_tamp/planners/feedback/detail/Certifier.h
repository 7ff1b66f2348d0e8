#pragma once

#include <ompl_tamp/planners/feedback/detail/FeedbackContext.h>

#include <ompl/control/PathControl.h>

namespace ompl_tamp::detail
{
    struct CertifiedPlan
    {
        FeedbackPolicyPtr policy;
        std::shared_ptr<ompl::control::PathControl> nominal;
        double bound{0.};
        double estimate{0.}, expectedCost{0.};
    };

    /** Judges whole policies for one query, and keeps the best.

        A pilot decides whether a policy deserves a test, and how large. The test then has a fixed size and rollouts of
        its own, so its bound is exact whatever led to it. Each test uses up a share of the allowed error, so that all
        of the query's bounds hold together, and therefore also the one that is chosen. */
    class Certifier
    {
    public:
        explicit Certifier(FeedbackContext &context) : context_(context)
        {
        }

        /** Returns every rollout that it made of `policy`, for the search to learn from. Throws Stopped. */
        Outcome examine(const FeedbackPolicyPtr &policy);

        /** While there is no solution, puts a bound on the safest policy so far, so that there is one to report. */
        void settle();

        const std::optional<CertifiedPlan> &best() const
        {
            return best_;
        }

        bool isSolved() const
        {
            return best_ && best_->bound >= context_.settings.minSuccess;
        }

        void clear();

    private:
        /** Fills in the nominal path. Returns the leg on which it fails, if it does. */
        std::optional<std::size_t> trace(CertifiedPlan &plan) const;

        /** The size of a test that `policy` is likely to pass, or 0. */
        std::size_t pilot(const FeedbackPolicy &policy, Outcome &outcome);
        Outcome test(CertifiedPlan plan, std::size_t size);
        Outcome roll(const FeedbackPolicy &policy, std::size_t count);

        /** By how many standard errors the next test's bound will lie below its estimate, at most. */
        double nextMargin() const;

        FeedbackContext &context_;
        unsigned tests_{0};
        std::optional<CertifiedPlan> best_;
        std::optional<CertifiedPlan> untested_;  ///< the safest that has had a pilot only
    };
}  // namespace ompl_tamp::detail
