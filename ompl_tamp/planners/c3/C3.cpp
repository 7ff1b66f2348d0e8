#include <ompl_tamp/planners/c3/C3.h>

#include <ompl_tamp/core/OmplVersion.h>
#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/planners/c3/detail/GoalReader.h>
#include <ompl_tamp/planners/c3/detail/Search.h>
#include <ompl_tamp/planners/c3/detail/Trace.h>
#include <ompl_tamp/planners/c3/detail/Verdict.h>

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
    struct C3::Session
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
        if (const auto refusal = pose(*space))
            return *refusal;

        Session &session = *session_;
        const ob::OptimizationObjectivePtr objective = pdef_->getOptimizationObjective();
        try
        {
            while (!session.best ||
                   (objective && !objective->isSatisfied(session.cost) && session.best->getStateCount() > 1))
                improve(*space);
        }
        catch (const Stopped &)
        {
            if (!session.best)
                return fail(ob::PlannerStatus::TIMEOUT, session.search->describeShortfall());
        }
        if (!std::exchange(session.reported, true) || !pdef_->hasExactSolution())
        {
            ob::PlannerSolution solution(std::make_shared<ContractPath>(*session.best));
            solution.setPlannerName(getName());
            if (objective)
                solution.setOptimized(objective, session.cost, objective->isSatisfied(session.cost));
            pdef_->addSolutionPath(solution);
        }
        return ob::PlannerStatus::EXACT_SOLUTION;
    }

    /** Begins a session, unless the one at hand is for this query. Returns the status that refuses it, if any. */
    std::optional<ob::PlannerStatus> C3::pose(const MinitaurStateSpace &space)
    {
        const std::uint64_t signature = signatureOf(*pdef_, space);
        if (session_ && session_->goal == pdef_->getGoal() && session_->signature == signature)
            return std::nullopt;
        session_.reset();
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

        const auto alternatives = c3::readGoal(*pdef_->getGoal(), space);
        if (!alternatives)
            return fail(ob::PlannerStatus::UNRECOGNIZED_GOAL_TYPE,
                        "the goal must be an ArrangementGoal, or one that can be sampled");
        std::vector<Configuration> samples;
        ob::PlannerStatus status = ob::PlannerStatus::INVALID_GOAL;
        reason = "the goal has no states";
        for (std::size_t i = 0; i < alternatives->constraints.size(); ++i)
        {
            const Constraints &goal = alternatives->constraints[i];
            const auto unreachable = [&](const Configuration &start)
            { return (reason = c3::proveUnreachable(*atlas_, start, goal)).has_value(); };
            if (const auto flaw = c3::findFlawIn(atlas_->terrain, query.starts, goal))
                reason = status == STATUS_INFEASIBLE ? reason : flaw;
            else if (settings_.extras.empty() && std::all_of(query.starts.begin(), query.starts.end(), unreachable))
                status = STATUS_INFEASIBLE;
            else
            {
                query.goals.push_back(goal);
                if (!alternatives->samples.empty())
                    samples.push_back(alternatives->samples[i]);
            }
        }
        if (query.goals.empty())
            return fail(status, reason.value_or(""));

        query.isValid = [this, &space, state = ob::ScopedState<>(si_)](const Configuration &configuration) mutable
        {
            space.setConfiguration(state.get(), configuration);
            return si_->isValid(state.get());
        };
        session_ = std::make_unique<Session>(Session{pdef_->getGoal(), signature, std::move(samples)});
        session_->search = std::make_unique<c3::Search>(*atlas_, getSettings(), std::move(query), random(), *progress_);
        return std::nullopt;
    }

    /** Finds one more plan, mostly by varying the best, and keeps it if it stands up to OMPL's own checks and beats
        the best. */
    void C3::improve(const MinitaurStateSpace &space)
    {
        Session &session = *session_;
        atlas_->poll();
        const bool afresh = !session.best || session.tries % 16 == 15;
        const auto plan = afresh ? session.search->solve() : session.search->vary(session.plan, session.tries);
        const auto trace = plan ? c3::traceOf(*atlas_, getSettings(), *plan) : std::nullopt;
        ++session.tries;
        if (afresh)
            session.search->retire();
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
        if (!session.samples.empty() && !session.goal->isSatisfied(last))
        {
            space.setConfiguration(state.get(), session.samples[plan->goal]);
            if (si_->distance(last, state.get()) < 1e-6)
                si_->copyState(last, state.get());
        }
        const ob::OptimizationObjectivePtr objective = pdef_->getOptimizationObjective();
        const ob::Cost cost = objective ? path->cost(objective) : ob::Cost(path->length());
        if (!session.goal->isSatisfied(last) ||
            (session.best && objective && !objective->isCostBetterThan(cost, session.cost)))
            return;

        session.best = path;
        session.plan = *plan;
        session.cost = cost;
        session.reported = false;
        progress_->bestCost = cost.value();
        if (const auto &report = pdef_->getIntermediateSolutionCallback())
            report(this, {path->getStates().begin(), path->getStates().end()}, cost);
    }

    void C3::setSettings(C3Settings settings)
    {
        detail::requireInRange("margin", settings.margin, 0.002, 10.);
        std::set<std::string> names{""};
        for (const ContractPtr &contract : settings.extras)
            if (!contract || c3::isBuiltIn(contract->name()) || !names.insert(contract->name()).second)
                throw std::invalid_argument("each contract needs a name of its own");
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
        session_.reset();
        progress_->checks = progress_->expansions = 0;
        progress_->bestCost = UNLIMITED;
    }

    void C3::getPlannerData(ob::PlannerData &data) const
    {
        Planner::getPlannerData(data);
        if (!session_)
            return;
        // States lent to an earlier caller stay as they are, since vertices are known by their address.
        const auto &space = *si_->getStateSpace()->as<MinitaurStateSpace>();
        std::vector<detail::OwnedState> &lent = session_->lent;
        const std::size_t first = lent.size();
        for (const c3::Search::Node &node : session_->search->nodes())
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
        if (session_->best && data.numGoalVertices() == 0)
            data.addGoalVertex(ob::PlannerDataVertex(
                lent.emplace_back(detail::makeState(*si_, session_->best->getStates().back())).get()));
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
