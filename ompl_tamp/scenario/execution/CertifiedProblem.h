#pragma once

#include <ompl_tamp/execution/detail/SuccessTest.h>
#include <ompl_tamp/scenario/Problem.h>

namespace ompl_tamp::detail
{
    struct CertifiedQuery;

    /** Stands in for the planner of `plain`, with its parameters. It is a `Planner`: SMAP, C3, or else PlannerBase. */
    template <typename Planner>
    ompl::base::PlannerPtr standInFor(const std::shared_ptr<CertifiedQuery> &query, const Problem &plain);

    /** How a planner that knows nothing of risk is brought to give a plan with a probability of success. */
    struct Certification
    {
        /** The scenario with more room for error. Its `margin` must be set, which marks it as one to plan for as it is.
         */
        struct Tightening
        {
            Scenario scenario;
            std::vector<std::pair<std::string, std::string>> parameters{};  ///< for the planner, before the user's
            bool afterFailure{false};               ///< worth a search only once a plan has fallen short, or none comes
            std::map<std::string, Table> tables{};  ///< that its plans need, to be run
        };

        /** In the order of trial. The last has no room added, so if that has no plan, there is none. */
        std::function<std::vector<Tightening>(const Scenario &)> tighten;

        /** The rollouts of a plan in a scenario, which outlives them. */
        std::function<SuccessTest::Sampler(const Scenario &, const Result &, const StopCondition &)> rolloutsOf;

        std::size_t leastRollouts;

        ompl::base::PlannerPtr (*standIn)(const std::shared_ptr<CertifiedQuery> &, const Problem &);
    };

    /** Whether a plan for `scenario` needs a probability: the robot is noisy or imperfect, or something may or may not
     * be there. */
    bool needsCertificate(const Scenario &scenario);

    /** Plans under each tightening in turn, with a growing budget, until a plan passes the test of `min_success`. */
    std::unique_ptr<Problem> makeCertifiedProblem(const Scenario &scenario, const ProblemOptions &options,
                                                  Certification certification);

    /** `scenario` without the obstacles and cells that `plan` takes its chances with. */
    Scenario withoutPassable(const Scenario &scenario, const Result &plan);

    /** Whether `plan` has a claim to check, or may fail although its replay is sound. */
    bool takesChances(const Scenario &scenario, const Result &plan);

    /** A plan is at fault if it claims less than the scenario asks, or more than `runs` fresh runs bear out. One that
        states no probability is held to what the scenario asks. */
    std::optional<std::string> findFalseClaim(const Scenario &scenario, const Result &plan, unsigned runs,
                                              const std::function<double(Random)> &survivalOfARun);
}  // namespace ompl_tamp::detail
