#include <ompl_tamp/planners/c3/C3.h>

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/planners/c3/detail/GoalReader.h>
#include <ompl_tamp/planners/c3/detail/Search.h>
#include <ompl_tamp/planners/c3/detail/Soundness.h>
#include <ompl_tamp/planners/c3/detail/Trace.h>

#include <ompl/base/OptimizationObjective.h>
#include <ompl/base/goals/GoalSampleableRegion.h>

namespace ob = ompl::base;

namespace ompl_tamp
{
    namespace c3 = detail::c3;

    namespace
    {
        const std::vector<std::string> CONTRACT_WORDS{"global", "local", "combined"};
        const std::vector<std::string> HEURISTIC_WORDS{"auto", "components", "distance"};

        /** Changes when a start is added or replaced, or a goal state is added. */
        std::uint64_t signatureOf(const ob::ProblemDefinition &problem, const MinitaurStateSpace &space)
        {
            const auto *goal = dynamic_cast<const ob::GoalSampleableRegion *>(problem.getGoal().get());
            c3::Key key{goal != nullptr ? goal->maxSampleCount() : 0U};
            for (unsigned i = 0; i < problem.getStartStateCount(); ++i)
            {
                const Configuration start = space.getConfiguration(problem.getStartState(i));
                key.value += c3::arrangementOf(start, Configuration::NOTHING).value;
                key << start.robot << start.surface << start.held;
            }
            return key.value;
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
        std::uint64_t signature;
        std::vector<Configuration> samples;  ///< of the goal
        std::unique_ptr<c3::Search> search{};
        std::shared_ptr<ContractPath> best{};
        ob::Cost cost{};
        bool reported{false};
        c3::Plan plan{};  ///< behind `best`
        std::uint64_t tries{0};
        mutable std::vector<detail::OwnedState> lent{};  ///< to PlannerData
    };

    C3::C3(const ob::SpaceInformationPtr &si) : PlannerBase(si, "C3"), progress_(std::make_unique<c3::Progress>())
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
        if (!atlas_)
            atlas_ = std::make_unique<c3::Atlas>(space->getTerrain(), settings_.margin);
        atlas_->stop = [&ptc] { return ptc(); };
        if (const auto refusal = prepare(*space))
            return *refusal;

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
                return fail(ob::PlannerStatus::TIMEOUT, active.search->describeShortfall());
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

    std::optional<ob::PlannerStatus> C3::prepare(const MinitaurStateSpace &space)
    {
        const std::uint64_t signature = signatureOf(*pdef_, space);
        if (active_ && active_->goal == pdef_->getGoal() && active_->signature == signature &&
            (!active_->best || active_->goal->isSatisfied(active_->best->getStates().back())))
            return std::nullopt;
        active_.reset();
        c3::Query query;
        std::optional<std::string> reason;
        for (unsigned i = 0; i < pdef_->getStartStateCount(); ++i)
        {
            const ob::State *state = pdef_->getStartState(i);
            reason = space.getTerrain().findContact(space.getConfiguration(state));
            if (!reason && si_->isValid(state))
                query.starts.push_back(space.getConfiguration(state));
        }
        if (query.starts.empty())
            return fail(ob::PlannerStatus::INVALID_START,
                        "at the start " + reason.value_or("the validity checker refuses the state"));

        std::optional<c3::Alternatives> goal = c3::readGoal(*pdef_->getGoal(), space);
        if (!goal)
            return fail(ob::PlannerStatus::UNRECOGNIZED_GOAL_TYPE,
                        "the goal must be an ArrangementGoal, or one that can be sampled");
        if (const auto refusal = c3::dropHopeless(*goal, *atlas_, query.starts, settings_.extras.empty()))
            return fail(refusal->status, refusal->reason);

        query.goals = std::move(goal->constraints);
        query.isValid = [this, &space, state = ob::ScopedState<>(si_)](const Configuration &configuration) mutable
        {
            space.setConfiguration(state.get(), configuration);
            return si_->isValid(state.get());
        };
        active_ = std::make_unique<ActiveQuery>(ActiveQuery{pdef_->getGoal(), signature, std::move(goal->samples)});
        active_->search = std::make_unique<c3::Search>(*atlas_, getSettings(), std::move(query), random(), *progress_);
        return std::nullopt;
    }

    void C3::improve(const MinitaurStateSpace &space)
    {
        ActiveQuery &active = *active_;
        atlas_->poll();
        const bool afresh = !active.best || active.tries % 16 == 15;
        const auto plan = afresh ? active.search->solve() : active.search->vary(active.plan, active.tries);
        const auto trace = plan ? c3::traceOf(*atlas_, getSettings(), *plan) : std::nullopt;
        ++active.tries;
        if (afresh)
            active.search->retire();
        if (!trace)
            return;

        const auto path = std::make_shared<ContractPath>(si_);
        const detail::OwnedState state = detail::makeState(*si_);
        for (const Configuration &configuration : trace->states)
        {
            space.setConfiguration(state.get(), configuration);
            if (!si_->isValid(state.get()))
                return;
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
        atlas_.reset();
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
        for (const c3::Search::Node &node : active_->search->nodes())
        {
            space.setConfiguration(lent.emplace_back(detail::makeState(*si_)).get(), node.state);
            const ob::PlannerDataVertex vertex(lent.back().get());
            if (node.parent < 0)
                data.addStartVertex(vertex);
            else
                data.addEdge(ob::PlannerDataVertex(lent[first + node.parent].get()), vertex);
            if (!node.advice)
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
