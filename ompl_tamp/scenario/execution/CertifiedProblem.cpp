#include <ompl_tamp/scenario/execution/CertifiedProblem.h>

#include <ompl_tamp/core/OmplVersion.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/execution/detail/Confidence.h>
#include <ompl_tamp/geometry/detail/WalledOff.h>
#include <ompl_tamp/planners/c3/C3.h>
#include <ompl_tamp/planners/smap/SMAP.h>
#include <ompl_tamp/scenario/detail/Family.h>
#include <ompl_tamp/scenario/execution/Follower.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>

#include <deque>
#include <set>

namespace ob = ompl::base;

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr double TASK_CONFIDENCE = 0.95;

        /** A search's first budget, in polls of its termination condition, which unlike a time is the same on every
            machine. It is about what a task of ten actions takes, and doubles whenever it runs out. */
        constexpr std::uint64_t FIRST_POLLS = 4000;

        /** The rounds that plans which avoid all doubt have to themselves, if they need them. */
        constexpr unsigned CAUTIOUS_ROUNDS = 3;

        /** The table of a result that holds the greatest probability of what the plan may pass through. */
        const char *const PASSABLE = "passable";

        bool isDoubtful(double probability)
        {
            return probability > 0. && probability < 1.;
        }

        Scenario withoutUnlikely(const Scenario &scenario, double passable)
        {
            Scenario without = withoutObstacles(scenario, [&](const Obstacle &o) { return o.probability <= passable; });
            if (const auto &map = scenario.world.map; map && passable > 0.)
            {
                std::vector<float> cells = map->cells();
                std::replace_if(
                    cells.begin(), cells.end(), [&](float p) { return p <= passable; }, 0.F);
                without.world.map = std::make_shared<OccupancyGrid>(map->columns(), map->rows(), map->resolution(),
                                                                    map->origin(), std::move(cells));
            }
            return without;
        }

        /** 0, and then the least, the median and the greatest of the probabilities that one contact could afford. */
        std::set<double> passableLevels(const Scenario &scenario)
        {
            std::set<double> seen;
            const auto note = [&](double p)
            {
                if (isDoubtful(p) && 1. - p >= scenario.minSuccess - 1e-9)
                    seen.insert(p);
            };
            for (const Obstacle &obstacle : scenario.world.obstacles)
                note(obstacle.probability);
            if (scenario.world.map)
                std::for_each(scenario.world.map->cells().begin(), scenario.world.map->cells().end(), note);
            if (seen.empty())
                return {0.};
            return {0., *seen.begin(), *std::next(seen.begin(), static_cast<long>(seen.size() / 2)), *seen.rbegin()};
        }

        /** With all that is doubtful taken to be there. The searches for vehicles and legged robots find that out by
            themselves, but trajectory optimization would only go on trying. */
        bool isGoalWalledOff(const Scenario &scenario, const StopCondition &stop)
        {
            const RobotSpec &robot = scenario.robot;
            const RobotModelPtr model = robot.model();
            return !robot.goal.empty() && model->positionSize() == 2 && !model->makeVehicle(scenario.world.bounds) &&
                   isWalledOff(worldForBodies(scenario), std::numeric_limits<float>::min(), robot.body,
                               {{robot.start[0], robot.start[1]}}, {robot.goal[0], robot.goal[1]},
                               robot.positionTolerance, stop);
        }

        /** The searches of one query, and the test of their plans. */
        class CertifiedSearch
        {
        public:
            CertifiedSearch(const Scenario &scenario, const ProblemOptions &options, const Certification &certification)
              : given_(scenario)
              , options_(options)
              , certification_(certification)
              , test_({scenario.minSuccess, TASK_CONFIDENCE, certification_.leastRollouts, options.threads},
                      Random(options.seed).fork(1))
              , improve_(options.optimize)
            {
                options_.optimize = false;  // a search that never ends would leave no time for the test
                for (const double passable : passableLevels(scenario))
                {
                    for (Certification::Tightening &one : certification_.tighten(withoutUnlikely(scenario, passable)))
                        searches_.push_back({std::move(one), passable});
                    searches_.back().untightened = true;
                }
            }

            /** The scenario as it is, with all that is doubtful taken to be there. */
            std::unique_ptr<Problem> posePlainly() const
            {
                return pose(*std::find_if(searches_.begin(), searches_.end(), std::mem_fn(&Attempt::untightened)));
            }

            ob::PlannerStatus run(const ob::PlannerTerminationCondition &ptc)
            {
                const auto isOpen = [](const Attempt &search) { return !search.closed; };
                try
                {
                    for (; !ptc() && !isBeyondProof() && std::any_of(searches_.begin(), searches_.end(), isOpen);
                         ++round_)
                        for (Attempt &search : searches_)
                        {
                            if (isSettled())
                                return ob::PlannerStatus::EXACT_SOLUTION;
                            if (isDue(search) && !ptc())
                                advance(search, ptc);
                        }
                }
                catch (const Stopped &)
                {
                    // A test that is cut short shows nothing.
                }
                if (best_)
                    return ob::PlannerStatus::EXACT_SOLUTION;
                return searches_.back().proved && !safest_ ? STATUS_INFEASIBLE : ob::PlannerStatus::TIMEOUT;
            }

            /** The problem whose plan has passed, if any. */
            const Problem *winner() const
            {
                return winner_.get();
            }

            std::string whyUnsolved() const
            {
                if (!safest_)
                    return reason_.empty() ? "no plan was found and tested in the time" : reason_;
                return "the safest plan found succeeds in about " + formatNumber(100. * *safest_, 3) +
                       "% of its rollouts, which does not show the min_success of " + formatNumber(given_.minSuccess);
            }

            void record(Result &result) const
            {
                if (best_)
                {
                    static_cast<Trajectory &>(result) = *best_;
                    result.parameters = best_->parameters;
                    result.figures = best_->figures;
                    result.tables = best_->tables;
                    result.successProbability = best_->successProbability;
                }
                result.figures["rollouts"] = static_cast<double>(test_.rollouts());
            }

        private:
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

            std::unique_ptr<Problem> pose(const Attempt &search) const
            {
                ProblemOptions options = options_;
                options.parameters.insert(options.parameters.begin(), search.tightening.parameters.begin(),
                                          search.tightening.parameters.end());
                if (search.plans > 0)
                    options.seed = static_cast<std::uint32_t>(Random(options.seed).fork(search.plans).next());
                return Problem::create(search.tightening.scenario, options);
            }

            /** A robot under way keeps the safest plan so far, and looks for a safer one for only so long. */
            bool isSettled() const
            {
                return best_ && (lastRound_ ? round_ > *lastRound_ : !improve_);
            }

            /** No number of rollouts shows certainty. */
            bool isBeyondProof() const
            {
                return safest_ && !given_.replanning && given_.minSuccess >= 1. && noiseOf(given_) > 0.;
            }

            bool isDue(const Attempt &search) const
            {
                const auto isMoreCautious = [&](const Attempt &other)
                { return !other.closed && other.passable < search.passable; };
                return !search.closed && (!search.tightening.afterFailure || safest_ || round_ >= CAUTIOUS_ROUNDS) &&
                       (round_ >= CAUTIOUS_ROUNDS || std::none_of(searches_.begin(), searches_.end(), isMoreCautious));
            }

            void advance(Attempt &search, const ob::PlannerTerminationCondition &ptc)
            {
                try
                {
                    if (!search.problem)
                        search.problem = pose(search);
                }
                catch (const FileError &)
                {
                    search.closed = true;  // the start does not have the room
                    return;
                }
                if (search.passable > checkedLevel_)
                {
                    const bool walledOff =
                        isGoalWalledOff(withoutUnlikely(given_, search.passable), [&] { return ptc(); });
                    checkedLevel_ = search.passable;
                    if (walledOff)
                        return closeLevel(search.passable, "the goal is walled off from the start");
                }
                std::atomic<std::uint64_t> polled{0};
                Result result = search.problem->solve(
                    ob::PlannerTerminationCondition([&] { return ++polled > search.polls || ptc(); }));
                if (result.status == Result::Status::Solved)
                    return judge(search, std::move(result), ptc);
                const bool cutShort = polled > search.polls || ptc();
                search.polls += std::min(search.polls, UINT64_MAX / 2 - search.polls);
                if (search.untightened || reason_.empty())
                    reason_ = result.reason;
                search.proved = result.status == Result::Status::Unsolvable;
                if (!search.proved && cutShort)
                    return;
                if (search.proved && search.untightened)
                    return closeLevel(search.passable, reason_);
                // A search that has given up by itself would only do so again.
                search.closed = true;
                search.problem.reset();
            }

            /** No plan avoids all that is likelier than `passable`. */
            void closeLevel(double passable, std::string reason)
            {
                reason_ = std::move(reason);
                for (Attempt &search : searches_)
                    if (search.passable == passable)
                    {
                        search.closed = search.proved = true;
                        search.problem.reset();
                    }
            }

            void judge(Attempt &search, Result result, const ob::PlannerTerminationCondition &ptc)
            {
                std::unique_ptr<Problem> problem = std::move(search.problem);
                ++search.plans;
                const auto lengthOf = [](const Result &plan)
                { return plan.figures.count("length") > 0 ? plan.figures.at("length") : plan.duration(); };
                if (best_ && improve_ && lengthOf(result) >= lengthOf(*best_))
                    return;
                if (search.passable > 0.)
                    result.tables[PASSABLE] = {{search.passable}};
                if (result.parameters.count("margin") == 0)
                    result.figures["margin"] = search.tightening.scenario.margin.value_or(0.);

                const double drift = poseNoiseOf(given_).position;
                const bool noisy = drift > 0.;
                if (noisy && given_.replanning)
                {
                    // A robot under way cannot wait for a test, only for a pilot sample. Even that says nothing where
                    // the goal is finer than the noise, as when a repair rejoins its plan.
                    const double estimate = !given_.robot.goal.empty() && given_.robot.goalThreshold() < drift
                                                ? 1.
                                                : test_.screen(certification_.rolloutsOf(given_, result, {}));
                    if (best_ && estimate <= *safest_)
                        return;
                    safest_ = estimate;
                    lastRound_ =
                        estimate >= given_.minSuccess ? std::nullopt : std::optional(lastRound_.value_or(round_ + 1));
                }
                else
                {
                    const StopCondition stop = [&ptc] { return ptc(); };
                    const SuccessTest::Sampler rollouts = certification_.rolloutsOf(given_, result, stop);
                    SuccessTest::Verdict verdict =
                        noisy ? test_.examine(rollouts, stop)
                              : SuccessTest::Verdict{rollouts.run(Random(), 1, stop).front(), std::nullopt};
                    if (!noisy && verdict.estimate >= given_.minSuccess - 1e-9 && verdict.estimate > 0.)
                        verdict.bound = std::max(verdict.estimate, given_.minSuccess);
                    safest_ = std::max(safest_.value_or(0.), verdict.estimate);
                    if (!verdict.bound)
                        return;
                    result.successProbability = verdict.bound;
                    result.figures["estimated_success"] = verdict.estimate;
                }
                best_ = std::move(result);
                winner_ = std::move(problem);
            }

            const Scenario &given_;
            ProblemOptions options_;
            const Certification &certification_;
            SuccessTest test_;
            bool improve_;
            std::deque<Attempt> searches_;
            std::unique_ptr<Problem> winner_;
            unsigned round_{0};
            std::optional<unsigned> lastRound_;  ///< of a replanning whose best plan falls short

            std::optional<Result> best_;
            std::optional<double> safest_;  ///< the best estimate of any plan
            std::string reason_;
            double checkedLevel_{-1.};  ///< the greatest `passable` for which a wall has been looked for
        };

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
            /** Posing the scenario as it is refuses what is wrong with it. */
            explicit CertifiedProblem(const std::shared_ptr<CertifiedQuery> &query)
              : query_(query)
              , plain_(CertifiedSearch(query->scenario, query->options, query->certification).posePlainly())
            {
                const std::string &name = query->options.planner;
                ob::PlannerPtr planner;
                if (name == "SMAP")
                    planner = std::make_shared<Certifying<SMAP>>(query, *plain_);
                else if (name == "C3")
                    planner = std::make_shared<Certifying<C3>>(query, *plain_);
                else
                    planner = std::make_shared<Certifying<PlannerBase>>(query, *plain_, plain_->planner()->getName());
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

    bool needsCertificate(const Scenario &scenario)
    {
        const PlanarWorld &world = scenario.world;
        return !scenario.margin &&
               (noiseOf(scenario) > 0. ||
                std::any_of(world.obstacles.begin(), world.obstacles.end(),
                            [](const Obstacle &obstacle) { return isDoubtful(obstacle.probability); }) ||
                (world.map && std::any_of(world.map->cells().begin(), world.map->cells().end(), isDoubtful)));
    }

    std::unique_ptr<Problem> poseCertified(const Scenario &scenario, const ProblemOptions &options,
                                           Certification certification)
    {
        return std::make_unique<CertifiedProblem>(
            std::make_shared<CertifiedQuery>(scenario, options, std::move(certification)));
    }

    Scenario withoutPassable(const Scenario &scenario, const Result &plan)
    {
        const auto table = plan.tables.find(PASSABLE);
        if (table == plan.tables.end())
            return scenario;
        const Table &rows = table->second;
        if (rows.size() != 1 || rows[0].size() != 1 || !isDoubtful(rows[0][0]))
            throw Error("the table 'passable' must be one probability, above 0 and under 1");
        return withoutUnlikely(scenario, rows[0][0]);
    }

    bool takesChances(const Result &plan)
    {
        return plan.successProbability || plan.tables.count(PASSABLE) > 0;
    }

    std::optional<std::string> findFalseClaim(const Scenario &scenario, const Result &plan, unsigned runs,
                                              const std::function<double(Random)> &survivalOfARun)
    {
        if (!plan.successProbability)
            return "it states no success_probability";
        const double claimed = *plan.successProbability;
        if (claimed < scenario.minSuccess)
            return "it claims a success of " + formatNumber(claimed, 4) + ", below the scenario's " +
                   formatNumber(scenario.minSuccess);

        runs = noiseOf(scenario) > 0. ? runs : 1;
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
            return "it claims a success of " + formatNumber(claimed, 4) + ", but " + std::to_string(runs) +
                   " fresh runs give " + formatNumber(sum / runs, 4);
        return std::nullopt;
    }
}  // namespace ompl_tamp::detail
