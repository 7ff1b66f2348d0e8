#include <ompl_tamp/planners/uncertainty_roadmap/UncertaintyRoadmap.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/planners/uncertainty_roadmap/detail/OptimizingSearch.h>

#include <ompl/base/OptimizationObjective.h>
#include <ompl/base/goals/GoalSampleableRegion.h>

#include <ompl_tamp/planners/detail/Query.h>
#include <mutex>
#include <thread>

namespace ob = ompl::base;

namespace ompl_tamp
{
    using detail::roadmap::RiskAwareSearch;

    namespace
    {
        /** A solution is withdrawn by clearing all and putting the others back, which no other roadmap may interrupt.
         */
        std::mutex solutionsMutex;

    }  // namespace

    UncertaintyRoadmap::UncertaintyRoadmap(const ob::SpaceInformationPtr &si, SensorModelPtr model)
      : PlannerBase(si, "UncertaintyRoadmap"), model_(std::move(model))
    {
        specs_.recognizedGoal = ob::GOAL_SAMPLEABLE_REGION;
        specs_.approximateSolutions = true;
        specs_.optimizingPaths = true;
        specs_.directed = true;

        const auto setter = [this](auto member)
        {
            return [this, member](auto value)
            {
                Settings changed = settings_;
                changed.*member = value;
                setSettings(changed);
            };
        };
        const auto getter = [this](auto member) { return [this, member] { return settings_.*member; }; };
        declareReal("min_success", setter(&Settings::minSuccess), getter(&Settings::minSuccess), "0.:.01:1.");
        declareReal("threshold", setter(&Settings::threshold), getter(&Settings::threshold), "0.:.05:.99");
        declareReal("failure_cost", setter(&Settings::failureCost), getter(&Settings::failureCost), "0.:10.:10000.");
        declareCount("neighbors", setter(&Settings::neighbors), getter(&Settings::neighbors), "1:1:1000");
        declareReal("range", setter(&Settings::range), getter(&Settings::range), "0.:1.:10000.");
        declareCount("patience", setter(&Settings::patience), getter(&Settings::patience), "0:1:100");

        addPlannerProgressProperty("vertices INTEGER", [this] { return std::to_string(progress_.vertices); });
        addPlannerProgressProperty("evaluations INTEGER", [this] { return std::to_string(progress_.evaluations); });
        addPlannerProgressProperty("success probability REAL",
                                   [this] { return detail::formatNumber(progress_.success); });
    }

    UncertaintyRoadmap::~UncertaintyRoadmap() = default;

    void UncertaintyRoadmap::setSensorModel(SensorModelPtr model)
    {
        clear();
        model_ = std::move(model);
    }

    void UncertaintyRoadmap::setSettings(const Settings &settings)
    {
        detail::requireInRange("min_success", settings.minSuccess, 0., 1.);
        detail::requireThat(settings.threshold >= 0. && settings.threshold < 1., "threshold", settings.threshold,
                            "from 0 to under 1");
        detail::requireInRange("failure_cost", settings.failureCost, 0., 1e12);
        detail::requireInRange("neighbors", settings.neighbors, 1., 1000.);
        detail::requireNonNegative("range", settings.range);
        settings_ = settings;
    }

    void UncertaintyRoadmap::setUtility(EdgeFunction utility)
    {
        utility_ = std::move(utility);
    }

    void UncertaintyRoadmap::setFailureCost(EdgeFunction cost)
    {
        failureCost_ = std::move(cost);
    }

    void UncertaintyRoadmap::clear()
    {
        PlannerBase::clear();
        search_.reset();
        solution_.reset();
        progress_.vertices = progress_.evaluations = 0;
        progress_.success = 0.;
    }

    void UncertaintyRoadmap::clearQuery()
    {
        if (search_)
            search_->clearQuery();
        solution_.reset();
        progress_.success = 0.;
        pis_.restart();
    }

    void UncertaintyRoadmap::setProblemDefinition(const ob::ProblemDefinitionPtr &pdef)
    {
        const bool another = pdef != pdef_;
        PlannerBase::setProblemDefinition(pdef);
        if (another)
            clearQuery();
    }

    ob::PlannerStatus UncertaintyRoadmap::search(const ob::PlannerTerminationCondition &ptc)
    {
        withdrawSolution();
        if (dynamic_cast<const ompl::control::SpaceInformation *>(si_.get()) != nullptr)
            throw Error("UncertaintyRoadmap plans geometric paths, and cannot honour the controls of an "
                        "ompl::control::SpaceInformation");

        detail::requireSampleableGoal(*pdef_);
        if (!search_)
            search_ = getPaper() ? std::make_unique<RiskAwareSearch>(*this, Random(random().next()))
                                 : std::make_unique<detail::roadmap::OptimizingSearch>(*this, Random(random().next()));
        if (queryWasReplaced() || !goalStillHolds())
            clearQuery();
        search_->goal = pdef_->getGoal();
        takeStarts();
        takeGoals(ptc);
        if (search_->goals.empty())
            detail::refuseGoal("none of its states is valid and within the bounds");

        try
        {
            // By reference: a copy would keep the thread of a periodic condition running after this call.
            const bool repaired = search_->resume([&ptc] { return ptc(); });
            if (!repaired)
                search_->query();
            for (unsigned spent = 0;
                 !repaired && !isFinished() && (settings_.patience == 0 || spent < settings_.patience);)
            {
                const bool sampled = search_->grow();
                takeGoals(ptc);
                if (sampled)
                    search_->query();
                spent += search_->best() != nullptr ? 1 : 0;
            }
        }
        catch (const Stopped &stopped)
        {
            OMPL_DEBUG("%s: %s", getName().c_str(), stopped.what());
        }
        progress_.vertices = search_->graph.size();
        return publish();
    }

    void UncertaintyRoadmap::withdrawSolution()
    {
        // An earlier path of ours would outrank the next by being shorter, whatever has been observed since.
        solution_.reset();
        const std::lock_guard lock(solutionsMutex);
        const std::vector<ob::PlannerSolution> earlier = pdef_->getSolutions();
        const auto isOurs = [ours = published_.lock()](const ob::PlannerSolution &other)
        { return other.path_ == ours; };
        if (std::none_of(earlier.begin(), earlier.end(), isOurs))
            return;
        pdef_->clearSolutionPaths();
        for (const ob::PlannerSolution &other : earlier)
            if (!isOurs(other))
                pdef_->addSolutionPath(other);
    }

    bool UncertaintyRoadmap::goalStillHolds() const
    {
        // A goal can be changed in place.
        const RiskAwareSearch &last = *search_;

        const auto isGoal = [&](auto vertex)
        {
            double distance = 1.;
            return last.goal->isSatisfied(last.graph.state(vertex), &distance) || distance == 0.;
        };
        return !last.starts.empty() && !last.goals.empty() && std::all_of(last.goals.begin(), last.goals.end(), isGoal);
    }

    void UncertaintyRoadmap::takeStarts()
    {
        std::vector<detail::roadmap::Graph::Id> &starts = search_->starts;
        for (const ob::State *start : detail::validStarts(*pdef_))
        {
            const detail::roadmap::Graph::Id vertex = search_->graph.findOrAdd(start);
            if (std::count(starts.begin(), starts.end(), vertex) > 0)
                continue;
            starts.push_back(vertex);
            if (pdef_->getGoal()->isSatisfied(start))
                search_->goals.push_back(vertex);
        }
    }

    void UncertaintyRoadmap::takeGoals(const ob::PlannerTerminationCondition &ptc)
    {
        // PlannerInputStates::nextGoal(ptc) would wait out the time limit for a finite goal with no valid state.
        constexpr std::size_t atOnce = 8, most = 256;
        const auto &goal = *pdef_->getGoal()->as<ob::GoalSampleableRegion>();
        std::vector<detail::roadmap::Graph::Id> &goals = search_->goals;
        for (std::size_t tried = 0; goals.empty() || (tried < atOnce && goals.size() < most); ++tried)
        {
            if (tried > 0 && ptc)
                return;
            if (pis_.haveMoreGoalStates())
            {
                if (const ob::State *state = pis_.nextGoal(); state != nullptr && !detail::findFlaw(*si_, state))
                    goals.push_back(search_->graph.findOrAdd(state));
            }
            else if (goals.empty() && goal.hasType(ob::GOAL_LAZY_SAMPLES) && goal.couldSample())
                std::this_thread::sleep_for(std::chrono::milliseconds(1));
            else
                return;
        }
    }

    bool UncertaintyRoadmap::isFinished() const
    {
        const RiskAwareSearch::Best *best = search_->best();
        if (best == nullptr)
            return false;
        if (!search_->isSafeEnough(best->risk))
        {
            // No path is safer than its ends, so only more sensing can help.
            const auto [start, goal] = search_->endRisks();
            const bool moreGoals = goal > start && pis_.haveMoreGoalStates();
            return !search_->isSafeEnough(std::max(start, goal)) && best->risk >= std::max(start, goal) && !moreGoals &&
                   (search_->round >= 2 || best->route.risks.empty());
        }
        const ob::OptimizationObjectivePtr &objective = pdef_->getOptimizationObjective();
        return !objective || best->route.risks.empty() ||
               objective->isSatisfied(search_->pathOf(best->route).cost(objective));
    }

    ob::PlannerStatus UncertaintyRoadmap::publish()
    {
        const RiskAwareSearch::Best *best = search_->best();
        if (best == nullptr)
            return fail(ob::PlannerStatus::TIMEOUT, "found no path whose edges are valid and within the threshold");

        const detail::roadmap::EdgeEvaluator &evaluator = search_->evaluator;
        const std::vector<const ob::State *> states = best->route.view();
        Solution solution{search_->pathOf(best->route), std::round(1e4 * (1. - best->risk)) / 1e4, 0.,
                          best->route.risks};
        for (std::size_t i = 0; i + 1 < states.size(); ++i)
        {
            const double risk = solution.edgeRisks[i];
            solution.expectedUtility +=
                (1. - risk) * evaluator.utility(states[i], states[i + 1], si_->distance(states[i], states[i + 1])) -
                risk * evaluator.failureCost(states[i], states[i + 1]);
        }
        progress_.success = solution.successProbability;

        ob::PlannerSolution entry(std::make_shared<ompl::geometric::PathGeometric>(solution.path));
        entry.setPlannerName(getName());
        const bool exact = search_->isSafeEnough(best->risk);
        if (!exact)
            entry.setApproximate(settings_.minSuccess - solution.successProbability);
        if (const ob::OptimizationObjectivePtr &objective = pdef_->getOptimizationObjective())
        {
            const ob::Cost cost = solution.path.cost(objective);
            entry.setOptimized(objective, cost, exact && objective->isSatisfied(cost));
        }
        published_ = entry.path_;
        {
            const std::lock_guard lock(solutionsMutex);
            pdef_->addSolutionPath(entry);
        }
        solution_ = std::make_unique<Solution>(std::move(solution));
        if (exact)
            return ob::PlannerStatus::EXACT_SOLUTION;

        std::string reason = "the safest path found succeeds with probability " +
                             detail::formatNumber(solution_->successProbability) + ", under the required " +
                             detail::formatNumber(settings_.minSuccess);
        if (const auto [start, goal] = search_->endRisks(); !search_->isSafeEnough(std::max(start, goal)))
            reason += std::string("; the ") + (start >= goal ? "start" : "goal") +
                      " itself is obstructed with probability " + detail::formatNumber(std::max(start, goal), 3);
        return fail(ob::PlannerStatus::APPROXIMATE_SOLUTION, reason);
    }

    void UncertaintyRoadmap::getPlannerData(ob::PlannerData &data) const
    {
        PlannerBase::getPlannerData(data);
        if (!search_)
            return;
        search_->graph.describe(data);
        for (const auto start : search_->starts)
            data.markStartState(search_->graph.state(start));
        for (const auto goal : search_->goals)
            data.markGoalState(search_->graph.state(goal));
    }
}  // namespace ompl_tamp
