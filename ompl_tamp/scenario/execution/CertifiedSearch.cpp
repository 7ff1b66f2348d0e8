#include <ompl_tamp/scenario/execution/CertifiedSearch.h>

#include <ompl_tamp/core/OmplVersion.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Enclosure.h>
#include <ompl_tamp/scenario/detail/Family.h>
#include <ompl_tamp/scenario/execution/Follower.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>

#include <atomic>
#include <set>

namespace ob = ompl::base;

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr double TASK_CONFIDENCE = 0.95;

        /** The rounds that plans which avoid all doubt have to themselves, if they need them. */
        constexpr unsigned CAUTIOUS_ROUNDS = 3;

        /** Trajectory optimization for a flying robot takes this many times the polls of a search on the ground. */
        constexpr std::uint64_t FLYING_POLL_RATIO = 4;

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

        /** With all that is doubtful taken to be there. The searches for vehicles and legged robots find that out at
            once. For other robots, SMAP would first fail under each tightening, and OMPL's planners would never know.
         */
        bool isGoalWalledOff(const Scenario &scenario, const StopCondition &stop)
        {
            const RobotSpec &robot = scenario.robot;
            const RobotModelPtr model = robot.model();
            return !robot.goal.empty() && model->positionSize() == 2 && !model->makeVehicle(scenario.world.bounds) &&
                   Enclosure(worldForBodies(scenario), std::numeric_limits<float>::min(), robot.body,
                             {{robot.start[0], robot.start[1]}}, stop)
                       .excludes({robot.goal[0], robot.goal[1]}, robot.positionTolerance);
        }

        std::unique_ptr<Problem> makeTightenedProblem(const Certification::Tightening &tightening,
                                                      ProblemOptions options)
        {
            options.optimize = false;  // a search that never ends would leave no time for the test
            options.parameters.insert(options.parameters.begin(), tightening.parameters.begin(),
                                      tightening.parameters.end());
            return Problem::create(tightening.scenario, options);
        }
    }  // namespace

    std::unique_ptr<Problem> makePlainProblem(const Scenario &scenario, const ProblemOptions &options,
                                              const Certification &certification)
    {
        return makeTightenedProblem(certification.tighten(withoutUnlikely(scenario, 0.)).back(), options);
    }

    CertifiedSearch::CertifiedSearch(const Scenario &scenario, const ProblemOptions &options,
                                     const Certification &certification)
      : given_(scenario)
      , options_(options)
      , certification_(certification)
      , test_({scenario.minSuccess, TASK_CONFIDENCE, certification_.leastRollouts, options.threads},
              Random(options.seed).fork(1))
    {
        for (const double passable : passableLevels(scenario))
        {
            for (Certification::Tightening &one : certification_.tighten(withoutUnlikely(scenario, passable)))
                searches_.push_back({std::move(one), passable});
            searches_.back().untightened = true;
        }
        if (!velocityValuesOf(*scenario.robot.model()).empty())
            for (Attempt &search : searches_)
                search.polls *= FLYING_POLL_RATIO;
    }

    const CertifiedSearch::Attempt &CertifiedSearch::untightenedAt(double passable) const
    {
        return *std::find_if(searches_.begin(), searches_.end(),
                             [&](const Attempt &search) { return search.untightened && search.passable == passable; });
    }

    ob::PlannerStatus CertifiedSearch::run(const ob::PlannerTerminationCondition &ptc)
    {
        const auto isOpen = [](const Attempt &search) { return !search.closed; };
        try
        {
            for (; !ptc() && !isBeyondProof() && std::any_of(searches_.begin(), searches_.end(), isOpen); ++round_)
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

    const Problem *CertifiedSearch::winner() const
    {
        return winner_.get();
    }

    std::string CertifiedSearch::whyUnsolved() const
    {
        if (!safest_)
            return reason_.empty() ? "no plan was found and tested in the time" : reason_;
        return "the safest plan found succeeds in about " + formatNumber(100. * *safest_, 3) +
               "% of its rollouts, which does not show the min_success of " + formatNumber(given_.minSuccess);
    }

    void CertifiedSearch::record(Result &result) const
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

    std::unique_ptr<Problem> CertifiedSearch::makeProblem(const Attempt &search) const
    {
        ProblemOptions options = options_;
        if (search.plans > 0)
            options.seed = static_cast<std::uint32_t>(Random(options.seed).fork(search.plans).next());
        return makeTightenedProblem(search.tightening, std::move(options));
    }

    bool CertifiedSearch::isSettled() const
    {
        return best_ && (lastRound_ ? round_ > *lastRound_ : !options_.optimize);
    }

    bool CertifiedSearch::isBeyondProof() const
    {
        return safest_ && !given_.replanning && given_.minSuccess >= 1. && runsDiffer(given_);
    }

    bool CertifiedSearch::isDue(const Attempt &search) const
    {
        const auto isMoreCautious = [&](const Attempt &other)
        { return !other.closed && other.passable < search.passable; };
        return !search.closed && (!search.tightening.afterFailure || safest_ || round_ >= CAUTIOUS_ROUNDS) &&
               (round_ >= CAUTIOUS_ROUNDS || std::none_of(searches_.begin(), searches_.end(), isMoreCautious));
    }

    void CertifiedSearch::advance(Attempt &search, const ob::PlannerTerminationCondition &ptc)
    {
        try
        {
            if (!search.problem)
                search.problem = makeProblem(search);
        }
        catch (const FileError &)
        {
            search.closed = true;  // the start does not have the room
            return;
        }
        if (search.passable > checkedLevel_)
        {
            const bool walledOff =
                isGoalWalledOff(untightenedAt(search.passable).tightening.scenario, [&] { return ptc(); });
            checkedLevel_ = search.passable;
            if (walledOff)
                return closeLevel(search.passable, "the goal is walled off from the start");
        }
        std::atomic<std::uint64_t> polled{0};
        Result result =
            search.problem->solve(ob::PlannerTerminationCondition([&] { return ++polled > search.polls || ptc(); }));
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

    void CertifiedSearch::closeLevel(double passable, std::string reason)
    {
        reason_ = std::move(reason);
        for (Attempt &search : searches_)
            if (search.passable == passable)
            {
                search.closed = search.proved = true;
                search.problem.reset();
            }
    }

    void CertifiedSearch::judge(Attempt &search, Result result, const ob::PlannerTerminationCondition &ptc)
    {
        std::unique_ptr<Problem> problem = std::move(search.problem);
        ++search.plans;
        const auto lengthOf = [](const Result &plan)
        { return plan.figures.count("length") > 0 ? plan.figures.at("length") : plan.duration(); };
        if (best_ && options_.optimize && lengthOf(result) >= lengthOf(*best_))
            return;
        if (search.passable > 0.)
            result.tables[PASSABLE] = {{search.passable}};
        result.tables.insert(search.tightening.tables.begin(), search.tightening.tables.end());
        if (result.parameters.count("margin") == 0)
            result.figures["margin"] = search.tightening.scenario.margin.value_or(0.);

        const double drift = poseNoiseOf(given_).position;
        const bool noisy = runsDiffer(given_);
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
            lastRound_ = estimate >= given_.minSuccess ? std::nullopt : std::optional(lastRound_.value_or(round_ + 1));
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

    bool needsCertificate(const Scenario &scenario)
    {
        const PlanarWorld &world = scenario.world;
        return !scenario.margin &&
               (departsFromPlans(scenario) ||
                std::any_of(world.obstacles.begin(), world.obstacles.end(),
                            [](const Obstacle &obstacle) { return isDoubtful(obstacle.probability); }) ||
                (world.map && !world.map->isCertain()));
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

    bool takesChances(const Scenario &scenario, const Result &plan)
    {
        return plan.successProbability || plan.tables.count(PASSABLE) > 0 || departsFromPlans(scenario);
    }
}  // namespace ompl_tamp::detail
