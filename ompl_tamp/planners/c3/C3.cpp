#include <ompl_tamp/planners/c3/C3.h>

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/planners/c3/detail/ContractSearch.h>
#include <ompl_tamp/planners/c3/detail/GoalReader.h>
#include <ompl_tamp/planners/c3/detail/Soundness.h>
#include <ompl_tamp/planners/c3/detail/SpaceRules.h>

#include <ompl/base/OptimizationObjective.h>
#include <ompl/base/goals/GoalLazySamples.h>

#include <ompl_tamp/planners/detail/Query.h>
#include <thread>

namespace ob = ompl::base;

namespace ompl_tamp
{
    namespace c3 = detail::c3;

    namespace
    {
        /** While optimizing, one try in this many is a fresh search, which can find other steps. The rest vary the best
         * plan. */
        constexpr unsigned TRIES_A_SEARCH = 16;

        const std::vector<std::string> CONTRACT_WORDS{"global", "local", "combined"};
        const std::vector<std::string> HEURISTIC_WORDS{"auto", "components", "distance"};

        /** Plans that the space information may refuse before the search turns to its slower, step-by-step test. */
        constexpr unsigned BREACHES_BEFORE_HEEDING = 3;

        /** The starts and the goal's samples, which can be added while a query stays the same. */
        std::pair<unsigned, unsigned> countStates(const ob::ProblemDefinition &problem)
        {
            const ob::GoalPtr &goal = problem.getGoal();
            const bool hasSamples = goal && goal->hasType(ob::GOAL_SAMPLEABLE_REGION);
            return {problem.getStartStateCount(),
                    hasSamples ? goal->as<ob::GoalSampleableRegion>()->maxSampleCount() : 0U};
        }

        ob::Cost costOf(const ContractPath &path, const ob::OptimizationObjectivePtr &objective)
        {
            return objective ? path.cost(objective) : ob::Cost(path.length());
        }

        template <typename Choice>
        Choice choiceOf(const char *name, const std::string &text, const std::vector<std::string> &words)
        {
            const auto found = std::find(words.begin(), words.end(), detail::lowerCase(text));
            if (found == words.end())
                throw std::invalid_argument(name + (" cannot be " + detail::quote(text)) +
                                            detail::suggest(text, words));
            return static_cast<Choice>(found - words.begin());
        }
    }  // namespace

    /** One query's search, and the best that it has found. */
    struct C3::ActiveQuery
    {
        ob::GoalPtr goal;
        std::pair<unsigned, unsigned> stateCounts;
        std::vector<Configuration> samples;  ///< of the goal
        c3::SpaceRules rules;
        c3::Query query{};
        C3Settings settings{};        ///< of `search`
        const char *broken{nullptr};  ///< the rule of the space information that a plan broke, once one has
        std::unique_ptr<c3::ContractSearch> search{};
        std::shared_ptr<ContractPath> best{};
        ob::Cost cost{};
        bool reported{false};
        c3::Plan plan{};  ///< behind `best`
        std::uint64_t tries{0};
        unsigned breaches{0};
        mutable std::vector<detail::OwnedState> lent{};  ///< to PlannerData
    };

    C3::C3(const ob::SpaceInformationPtr &si)
      : PlannerBase(si, "C3"), progress_(std::make_unique<c3::ContractCounters>())
    {
        specs_.optimizingPaths = specs_.directed = specs_.canReportIntermediateSolutions = true;
        const auto change = [this](const auto &edit)
        {
            C3Settings settings = settings_;
            edit(settings);
            setSettings(std::move(settings));
        };
        declareText(
            "contract",
            [change](const std::string &text) {
                change([&](C3Settings &s)
                       { s.contract = choiceOf<C3Settings::Motion>("contract", text, CONTRACT_WORDS); });
            },
            [this] { return CONTRACT_WORDS[static_cast<int>(settings_.contract)]; }, detail::join(CONTRACT_WORDS, ","));
        declareText(
            "heuristic",
            [change](const std::string &text) {
                change([&](C3Settings &s)
                       { s.heuristic = choiceOf<C3Settings::Heuristic>("heuristic", text, HEURISTIC_WORDS); });
            },
            [this] { return HEURISTIC_WORDS[static_cast<int>(settings_.heuristic)]; },
            detail::join(HEURISTIC_WORDS, ","));
        declareReal(
            "margin", [change](double margin) { change([&](C3Settings &s) { s.margin = margin; }); },
            [this] { return settings_.margin; }, "0.002:0.002:0.2");
        addPlannerProgressProperty("expansions INTEGER", [this] { return std::to_string(getExpansionCount()); });
        addPlannerProgressProperty("contract checks INTEGER", [this] { return std::to_string(getCheckCount()); });
        addPlannerProgressProperty("best cost REAL", [this] { return detail::formatNumber(progress_->bestCost); });
    }

    C3::~C3() = default;

    ob::PlannerStatus C3::search(const ob::PlannerTerminationCondition &ptc)
    {
        const auto *space = dynamic_cast<const MinitaurStateSpace *>(si_->getStateSpace().get());
        if (space == nullptr)
            return fail(ob::PlannerStatus::CRASH, "the state space must be a MinitaurStateSpace");
        if (!freeSpaces_)
            freeSpaces_ = std::make_unique<c3::FreeSpaces>(space->getTerrain(), settings_.margin);
        freeSpaces_->stop = [&ptc] { return ptc(); };
        if (const auto refusal = takeQuery(*space))
            return fail(refusal->status, refusal->reason);

        ActiveQuery &active = *active_;
        const ob::OptimizationObjectivePtr objective = pdef_->getOptimizationObjective();
        if (active.best)  // the objective may be a new one
            active.cost = costOf(*active.best, objective);
        try
        {
            while (!active.best ||
                   (objective && !objective->isSatisfied(active.cost) && active.best->getStateCount() > 1))
                improve(*space);
        }
        catch (const Stopped &)
        {
            if (!active.best)
                return fail(ob::PlannerStatus::TIMEOUT,
                            (active.broken != nullptr ? active.broken + std::string(" ruled out a plan; ") : "") +
                                active.search->describeShortfall());
        }
        if (!std::exchange(active.reported, true) || !pdef_->hasExactSolution())
        {
            ob::PlannerSolution solution(std::make_shared<ContractPath>(*active.best));
            solution.setPlannerName(getName());
            if (objective)
                solution.setOptimized(objective, active.cost, objective->isSatisfied(active.cost));
            pdef_->addSolutionPath(solution);
        }
        return ob::PlannerStatus::EXACT_SOLUTION;
    }

    std::optional<c3::Refusal> C3::takeQuery(const MinitaurStateSpace &space)
    {
        const ob::GoalPtr &goal = pdef_->getGoal();
        const auto *lazy = goal && goal->hasType(ob::GOAL_LAZY_SAMPLES) ? goal->as<ob::GoalLazySamples>() : nullptr;
        while (lazy != nullptr && lazy->isSampling())
        {
            const std::size_t known = lazy->getStateCount();
            std::optional<c3::Refusal> refusal = prepare(space);
            if (!refusal && findFirstPlan(space, [lazy, known] { return lazy->getStateCount() >= 2 * known; }))
                return refusal;
            while (refusal && lazy->isSampling() && lazy->getStateCount() == known)
            {
                if (freeSpaces_->stop())
                    return c3::Refusal{ob::PlannerStatus::TIMEOUT,
                                       "the goal is still being sampled, and so far " + refusal->reason};
                std::this_thread::sleep_for(std::chrono::milliseconds(1));
            }
        }
        return prepare(space);
    }

    std::optional<c3::Refusal> C3::prepare(const MinitaurStateSpace &space)
    {
        const auto stateCounts = countStates(*pdef_);
        if (!queryWasReplaced() && active_ && active_->stateCounts == stateCounts &&
            (!active_->best || active_->goal->isSatisfied(active_->best->getStates().back())))
            return std::nullopt;
        active_.reset();
        c3::Query query;
        c3::SpaceRules rules(si_);
        const auto contact = [&](const ob::State *state)
        { return space.getTerrain().findContact(space.getConfiguration(state)); };
        for (const ob::State *start : detail::validStarts(*pdef_, contact))
            query.starts.push_back(space.getConfiguration(start));

        std::optional<c3::Alternatives> goal = c3::readGoal(*pdef_->getGoal(), space);
        if (!goal)
            return c3::Refusal{ob::PlannerStatus::UNRECOGNIZED_GOAL_TYPE,
                               "the goal must be an ArrangementGoal, or one that can be sampled"};
        if (auto refusal = c3::dropHopeless(*goal, *freeSpaces_, query.starts, settings_.extras.empty()))
            return refusal;

        query.goals = std::move(goal->constraints);
        active_ = std::make_unique<ActiveQuery>(ActiveQuery{pdef_->getGoal(), stateCounts, std::move(goal->samples),
                                                            rules, std::move(query), getSettings()});
        ActiveQuery &active = *active_;
        active.query.isValid = [&active](const Configuration &at) { return active.rules.findBreach(at) == nullptr; };
        active.search =
            std::make_unique<c3::ContractSearch>(*freeSpaces_, active.settings, active.query, random(), *progress_);
        return std::nullopt;
    }

    bool C3::findFirstPlan(const MinitaurStateSpace &space, const StopCondition &outdated)
    {
        const StopCondition stop = freeSpaces_->stop;
        freeSpaces_->stop = [stop, outdated] { return stop() || outdated(); };
        try
        {
            while (!active_->best)
                improve(space);
        }
        catch (const Stopped &)
        {
            // The caller finds out which of the two conditions it was.
        }
        freeSpaces_->stop = stop;
        return active_->best || stop();
    }

    void C3::heedSpace(const char *rule)
    {
        ActiveQuery &active = *active_;
        active.broken = rule;
        // Under the global contract the way between two poses is not the planner's to choose.
        if (active.settings.contract == C3Settings::Motion::Combined)
            active.settings.contract = C3Settings::Motion::Local;
        active.query.allows = [this, &active](const Configuration &from, const Step &step)
        {
            const c3::Plan plan{from, {step}};
            const auto trace = c3::traceOf(*freeSpaces_, active.settings, plan);
            return trace && active.rules.findBreach(*trace, plan.steps) == nullptr;
        };
        active.search =
            std::make_unique<c3::ContractSearch>(*freeSpaces_, active.settings, active.query, random(), *progress_);
    }

    void C3::improve(const MinitaurStateSpace &space)
    {
        ActiveQuery &active = *active_;
        freeSpaces_->poll();
        const bool afresh = !active.best || (active.tries + 1) % TRIES_A_SEARCH == 0;
        const auto plan = afresh ? active.search->solve() : active.search->vary(active.plan, active.tries);
        const auto trace = plan ? c3::traceOf(*freeSpaces_, active.settings, *plan) : std::nullopt;
        ++active.tries;
        if (afresh)
            active.search->retire();
        if (!trace)
            return;
        if (const char *rule = active.rules.findBreach(*trace, plan->steps))
        {
            if (!active.best && active.broken == nullptr && ++active.breaches == BREACHES_BEFORE_HEEDING)
                heedSpace(rule);
            return;
        }

        const auto path = std::make_shared<ContractPath>(si_);
        const detail::OwnedState state = detail::makeState(*si_);
        for (const Configuration &configuration : trace->states)
        {
            space.setConfiguration(state.get(), configuration);
            path->append(state.get());
        }
        path->steps_ = plan->steps;
        path->firsts_ = trace->firsts;
        ob::State *last = path->getStates().back();
        // A goal state may allow no rounding at all.
        if (!active.samples.empty() && !active.goal->isSatisfied(last))
        {
            space.setConfiguration(state.get(), active.samples[plan->goal]);
            if (si_->distance(last, state.get()) < 1e-6)
                si_->copyState(last, state.get());
        }
        const ob::OptimizationObjectivePtr objective = pdef_->getOptimizationObjective();
        const ob::Cost cost = costOf(*path, objective);
        if (!active.goal->isSatisfied(last) ||
            (active.best && objective && !objective->isCostBetterThan(cost, active.cost)))
            return;

        active.best = path;
        active.plan = *plan;
        active.cost = cost;
        active.reported = false;
        progress_->bestCost = cost.value();
        if (const auto &report = pdef_->getIntermediateSolutionCallback())
            report(this, {path->getStates().begin(), path->getStates().end()}, cost);
    }

    void C3::setSettings(C3Settings settings)
    {
        c3::requireSound(settings);
        settings_ = std::move(settings);
        clear();
    }

    C3Settings C3::getSettings() const
    {
        C3Settings settings = settings_;
        if (getPaper() && settings.contract == C3Settings::Motion::Combined)
            settings.contract = C3Settings::Motion::Global;
        return settings;
    }

    void C3::addContract(ContractPtr contract)
    {
        C3Settings settings = settings_;
        settings.extras.push_back(std::move(contract));
        setSettings(std::move(settings));
    }

    void C3::clear()
    {
        clearQuery();
        freeSpaces_.reset();
    }

    void C3::clearQuery()
    {
        PlannerBase::clear();
        active_.reset();
        progress_->checks = progress_->expansions = 0;
        progress_->bestCost = UNLIMITED;
    }

    void C3::getPlannerData(ob::PlannerData &data) const
    {
        Planner::getPlannerData(data);
        if (!active_)
            return;
        // States lent to an earlier caller stay as they are, since vertices are known by their address.
        const auto &space = *si_->getStateSpace()->as<MinitaurStateSpace>();
        std::vector<detail::OwnedState> &lent = active_->lent;
        const std::size_t first = lent.size();
        for (const c3::ContractSearch::Node &node : active_->search->nodes())
        {
            space.setConfiguration(lent.emplace_back(detail::makeState(*si_)).get(), node.state);
            const ob::PlannerDataVertex vertex(lent.back().get());
            if (node.parent < 0)
                data.addStartVertex(vertex);
            else
                data.addEdge(ob::PlannerDataVertex(lent[first + node.parent].get()), vertex);
            if (!node.relaxed)
                data.addGoalVertex(vertex);
        }
        if (active_->best && data.numGoalVertices() == 0)
            data.addGoalVertex(ob::PlannerDataVertex(
                lent.emplace_back(detail::makeState(*si_, active_->best->getStates().back())).get()));
    }

    std::uint64_t C3::getExpansionCount() const
    {
        return progress_->expansions;
    }

    std::uint64_t C3::getCheckCount() const
    {
        return progress_->checks;
    }
}  // namespace ompl_tamp
