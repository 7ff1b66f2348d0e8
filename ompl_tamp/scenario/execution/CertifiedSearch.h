#pragma once

#include <ompl_tamp/scenario/execution/CertifiedProblem.h>

#include <deque>

namespace ompl_tamp::detail
{
    /** The scenario as it is, with all that is doubtful taken to be there. */
    std::unique_ptr<Problem> makePlainProblem(const Scenario &scenario, const ProblemOptions &options,
                                              const Certification &certification);

    /** The searches of one query, and the test of their plans. */
    class CertifiedSearch
    {
    public:
        CertifiedSearch(const Scenario &scenario, const ProblemOptions &options, const Certification &certification);

        ompl::base::PlannerStatus run(const ompl::base::PlannerTerminationCondition &ptc);

        /** The problem whose plan has passed, if any. */
        const Problem *winner() const;

        std::string whyUnsolved() const;

        void record(Result &result) const;

    private:
        /** A search's first budget, in polls of its termination condition, which unlike a time is the same on every
            machine. It is about what a task of ten actions takes, and doubles whenever it runs out. */
        static constexpr std::uint64_t FIRST_POLLS = 4000;

        /** The searches under one tightening. */
        struct Attempt
        {
            Certification::Tightening tightening;
            double passable;
            bool untightened{false}, closed{false}, proved{false};
            unsigned plans{0};
            std::uint64_t polls{FIRST_POLLS};
            std::unique_ptr<Problem> problem{};
        };

        const Attempt &untightenedAt(double passable) const;

        std::unique_ptr<Problem> makeProblem(const Attempt &search) const;

        /** A robot under way keeps the safest plan so far, and looks for a safer one for only so long. */
        bool isSettled() const;

        /** No number of rollouts shows certainty. */
        bool isBeyondProof() const;

        bool isDue(const Attempt &search) const;

        void advance(Attempt &search, const ompl::base::PlannerTerminationCondition &ptc);

        /** No plan avoids all that is likelier than `passable`. */
        void closeLevel(double passable, std::string reason);

        void judge(Attempt &search, Result result, const ompl::base::PlannerTerminationCondition &ptc);

        const Scenario &given_;
        ProblemOptions options_;
        const Certification &certification_;
        SuccessTest test_;
        std::deque<Attempt> searches_;
        std::unique_ptr<Problem> winner_;
        unsigned round_{0};
        std::optional<unsigned> lastRound_;  ///< of a replanning whose best plan falls short

        std::optional<Result> best_;
        std::optional<double> safest_;  ///< the best estimate of any plan
        std::string reason_;
        double checkedLevel_{-1.};  ///< the greatest `passable` for which a wall has been looked for
    };
}  // namespace ompl_tamp::detail
