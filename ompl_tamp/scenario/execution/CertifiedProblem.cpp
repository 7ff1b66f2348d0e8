#include <ompl_tamp/scenario/execution/CertifiedProblem.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/execution/detail/Confidence.h>
#include <ompl_tamp/planners/c3/C3.h>
#include <ompl_tamp/planners/smap/SMAP.h>
#include <ompl_tamp/scenario/execution/CertifiedSearch.h>
#include <ompl_tamp/scenario/execution/Follower.h>

namespace ob = ompl::base;

namespace ompl_tamp::detail
{
    /** What a certifying planner was made from, and its search since it was last cleared. */
    struct CertifiedQuery
    {
        CertifiedQuery(Scenario given, ProblemOptions chosen, Certification method)
          : scenario(std::move(given)), options(std::move(chosen)), certification(std::move(method))
        {
        }

        Scenario scenario;
        ProblemOptions options;
        Certification certification;
        std::optional<CertifiedSearch> search;
    };

    namespace
    {
        /** Stands in a SimpleSetup for the scenario's planner, so that whoever solves it gets a certified plan or none.
            It has that planner's parameters, and its class too if it is ours. */
        template <typename Base>
        class Certifying final : public Base
        {
        public:
            template <typename... Name>
            Certifying(std::shared_ptr<CertifiedQuery> query, const Problem &plain, const Name &...name)
              : Base(plain.planner()->getSpaceInformation(), name...), query_(std::move(query)), plain_(plain.planner())
            {
                this->specs_ = plain_->getSpecs();
                for (const auto &[key, parameter] : plain_->params().getParams())
                    if (this->params_.hasParam(key))
                        this->params_.setParam(key, parameter->getValue());
                    else
                        this->params_.add(parameter);
                plain_->params().getParams(given_);
                given_.erase("seed");
                this->setProblemDefinition(plain.definition());
                this->queryWasReplaced();
            }

            void clear() override
            {
                Base::clear();
                plain_->clear();
                query_->search.reset();
            }

            void getPlannerData(ob::PlannerData &data) const override
            {
                if (query_->search && query_->search->winner() != nullptr)
                    query_->search->winner()->planner()->getPlannerData(data);
            }

        protected:
            ob::PlannerStatus search(const ob::PlannerTerminationCondition &ptc) override
            {
                replaced_ = replaced_ || this->queryWasReplaced() || this->pdef_->getStartStateCount() > 1 ||
                            this->si_->getStateValidityChecker() != checker_;
                if (replaced_)
                    return searchUncertified(ptc);
                std::optional<CertifiedSearch> &search = query_->search;
                if (!search)
                    search.emplace(query_->scenario, currentOptions(), query_->certification);
                const ob::PlannerStatus status = search->run(ptc);
                if (status != ob::PlannerStatus::EXACT_SOLUTION)
                    return this->fail(status, search->whyUnsolved());
                this->pdef_->clearSolutionPaths();
                this->pdef_->addSolutionPath(search->winner()->definition()->getSolutions().front());
                return status;
            }

        private:
            ProblemOptions currentOptions()
            {
                ProblemOptions options = query_->options;
                options.seed =
                    this->getSeed() != 0 ? this->getSeed() : static_cast<std::uint32_t>(this->random().next());
                for (const auto &[key, given] : given_)
                    if (const std::string value = this->params_[key].getValue(); value != given)
                        options.parameters.emplace_back(key, value);
                return options;
            }

            /** Rollouts know only the scenario, so a plan for any other query is at best approximate. */
            ob::PlannerStatus searchUncertified(const ob::PlannerTerminationCondition &ptc)
            {
                query_->search.reset();
                this->pdef_->clearSolutionPaths();
                ob::PlannerStatus status;
                if constexpr (std::is_same_v<Base, PlannerBase>)
                    status = plain_->solve(ptc);
                else
                    status = Base::search(ptc);
                if (status != ob::PlannerStatus::EXACT_SOLUTION)
                    return status;
                const ob::PathPtr path = this->pdef_->getSolutionPath();
                this->pdef_->clearSolutionPaths();
                this->pdef_->addSolutionPath(path, true, query_->scenario.minSuccess, this->getName());
                return this->fail(ob::PlannerStatus::APPROXIMATE_SOLUTION,
                                  "the plan has no probability of success, since its start, goal or validity checker "
                                  "is not the scenario's");
            }

            std::shared_ptr<CertifiedQuery> query_;
            ob::PlannerPtr plain_;
            ob::StateValidityCheckerPtr checker_{this->si_->getStateValidityChecker()};
            std::map<std::string, std::string> given_;  ///< the parameters, as the options set them
            bool replaced_{false};
        };

        class CertifiedProblem : public Problem
        {
        public:
            /** Making the plain problem refuses what is wrong with the scenario. */
            explicit CertifiedProblem(const std::shared_ptr<CertifiedQuery> &query)
              : query_(query), plain_(makePlainProblem(query->scenario, query->options, query->certification))
            {
                const ob::PlannerPtr planner = query->certification.standIn(query, *plain_);
                if (query->scenario.grounded)
                    warn(query->scenario.grounded->warnings());
                plain_->planner()->setProblemDefinition(plain_->definition());
                controlSetup_ = plain_->controlSetup();
                geometricSetup_ = plain_->geometricSetup();
                controlSetup_ ? controlSetup_->setPlanner(planner) : geometricSetup_->setPlanner(planner);
            }

            void record(Result &result) const override
            {
                if (query_->search)
                    query_->search->record(result);
            }

            void illustrate(Result &result) const override
            {
                const Problem *winner = query_->search ? query_->search->winner() : nullptr;
                (winner != nullptr ? *winner : *plain_).illustrate(result);
            }

        private:
            std::shared_ptr<CertifiedQuery> query_;
            std::unique_ptr<Problem> plain_;
        };
    }  // namespace

    template <typename Planner>
    ob::PlannerPtr standInFor(const std::shared_ptr<CertifiedQuery> &query, const Problem &plain)
    {
        if constexpr (std::is_same_v<Planner, PlannerBase>)
            return std::make_shared<Certifying<PlannerBase>>(query, plain, plain.planner()->getName());
        else
            return std::make_shared<Certifying<Planner>>(query, plain);
    }

    template ob::PlannerPtr standInFor<SMAP>(const std::shared_ptr<CertifiedQuery> &, const Problem &);
    template ob::PlannerPtr standInFor<C3>(const std::shared_ptr<CertifiedQuery> &, const Problem &);
    template ob::PlannerPtr standInFor<PlannerBase>(const std::shared_ptr<CertifiedQuery> &, const Problem &);

    std::unique_ptr<Problem> makeCertifiedProblem(const Scenario &scenario, const ProblemOptions &options,
                                                  Certification certification)
    {
        return std::make_unique<CertifiedProblem>(
            std::make_shared<CertifiedQuery>(scenario, options, std::move(certification)));
    }

    std::optional<std::string> findFalseClaim(const Scenario &scenario, const Result &plan, unsigned runs,
                                              const std::function<double(Random)> &survivalOfARun)
    {
        const double claimed = plan.successProbability.value_or(scenario.minSuccess);
        if (claimed < scenario.minSuccess)
            return "it claims a success of " + formatNumber(claimed, 4) + ", below the scenario's " +
                   formatNumber(scenario.minSuccess);

        runs = runsDiffer(scenario) || scenario.solids->hasSigmas() ? runs : 1;
        Random draws(plan.seed);
        unsigned failures = 0;
        double sum = 0.;
        for (unsigned i = 0; i < runs; ++i)
        {
            const double chance = survivalOfARun(Random(draws.next()));
            failures += draws.chance(chance) ? 0 : 1;
            sum += chance;
        }
        // A true claim is called false less than once in a million checks.
        const double most = runs == 1 ? sum + 1e-6 : 1. - lowerBound(failures, runs, 1e-6);
        if (claimed > most)
            return (plan.successProbability ? "it claims a success of "
                                            : "it states no probability, and the scenario asks for a success of ") +
                   formatNumber(claimed, 4) + ", but " + std::to_string(runs) + " fresh runs give " +
                   formatNumber(sum / runs, 4);
        return std::nullopt;
    }
}  // namespace ompl_tamp::detail
