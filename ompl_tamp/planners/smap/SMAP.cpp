#include <ompl_tamp/planners/smap/SMAP.h>

#include <ompl_tamp/core/OmplVersion.h>
#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/planners/arm/detail/Solve.h>
#include <ompl_tamp/planners/detail/Query.h>
#include <ompl_tamp/planners/smap/detail/ControlRules.h>
#include <ompl_tamp/planners/smap/detail/GuidedSearch.h>
#include <ompl_tamp/task/SymbolicGoal.h>
#include <ompl_tamp/task/detail/Lookup.h>
#include <ompl_tamp/task/detail/Workspace.h>

#include <ompl/control/PlannerData.h>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp
{
    namespace smap = detail::smap;

    namespace
    {
        /** A goal with no more samples than this may be called invalid. */
        constexpr unsigned FEW_GOAL_SAMPLES = 100;
        /** It is, if this many draws find no valid state in it. */
        constexpr unsigned GOAL_DRAWS = 20000;

        oc::SpaceInformationPtr withControls(const ob::SpaceInformationPtr &si)
        {
            auto typed = std::dynamic_pointer_cast<oc::SpaceInformation>(si);
            if (!typed)
                throw std::invalid_argument("SMAP needs an ompl::control::SpaceInformation");
            return typed;
        }

        detail::Diagnosis contactsIn(const smap::Context &context)
        {
            return [world = context.abstraction.get()](const ob::State *state)
            {
                const auto contact = world != nullptr ? detail::Workspace::contactIn(*world, state) : std::nullopt;
                return contact ? std::optional("the robot overlaps " + *contact) : std::nullopt;
            };
        }

        /** Why the ordinary goal cannot be met, if it has few samples, none is valid, and no action can change that. */
        std::optional<std::string> findInvalidGoal(smap::GuidedSearch &search)
        {
            const smap::Context &context = search.context;
            const auto *goal = context.sampleableGoal();
            if (goal == nullptr || goal->maxSampleCount() > FEW_GOAL_SAMPLES || goal->hasType(ob::GOAL_LAZY_SAMPLES) ||
                (context.task() != nullptr && context.task()->actionCount() > 0))
                return std::nullopt;
            if (goal->maxSampleCount() == 0)
                return goal->hasType(ob::GOAL_STATES) ? std::optional<std::string>("it has no states") : std::nullopt;
            search.targets.focus(*search.tree[0].group, std::nullopt, search.tree[0].state.get());
            search.targets.gather(GOAL_DRAWS);
            if (!search.targets.targets().empty() || context.stop())
                return std::nullopt;
            const auto sample = detail::makeState(context.si, search.tree[0].state.get());
            goal->sampleGoal(sample.get());
            return detail::findFlaw(context.si, sample.get(), contactsIn(context))
                .value_or("none of its states can be used");
        }
    }  // namespace

    SMAP::SMAP(const oc::SpaceInformationPtr &si)
      : PlannerBase(si, "SMAP")
      , siC_(*si)
      , settings_(std::make_unique<smap::Settings>())
      , progress_(std::make_unique<smap::Progress>())
    {
        specs_.approximateSolutions = specs_.optimizingPaths = specs_.canReportIntermediateSolutions = specs_.directed =
            true;
        declareParameters();
    }

    SMAP::SMAP(const ob::SpaceInformationPtr &si) : SMAP(withControls(si))
    {
    }

    SMAP::~SMAP() = default;

    ob::PlannerStatus SMAP::search(const ob::PlannerTerminationCondition &ptc)
    {
        if (!getPaper() && detail::arm::Search::suits(siC_))
            return searchAsArmPlanner(ptc);
        if (const std::optional<std::string> rule = detail::arm::Search::findOwnRule(siC_))
            throw Error("with 'paper', SMAP samples an arm's controls at random, and cannot keep its " + *rule);
        prepare(ptc);
        smap::GuidedSearch &search = *search_;
        try
        {
            for (unsigned i = 1;
                 !takeSolution() && !ptc() && (settings_->maxIterations == 0 || i <= settings_->maxIterations); ++i)
            {
                search.tidy();
                search.admitNewGroups();
                const std::optional<smap::Choice> choice = search.policy->select();
                if (!choice)
                    return conclude(true);
                const smap::AttemptOutcome outcome = search.exploreAction(*choice);
                search.policy->update(*choice, outcome);
                ++progress_->iterations;
            }
        }
        catch (const Stopped &)
        {
            if (search.tree.size() == search.starts.size() && search.tree.groups().front().options.empty() &&
                !search.incumbent.path)
                throw;  // it never got as far as a motion, and the message says why
        }
        return conclude(false);
    }

    ob::PlannerStatus SMAP::searchAsArmPlanner(const ob::PlannerTerminationCondition &ptc)
    {
        if (!settings_->generators.empty() || !settings_->steerers.empty())
            throw Error(
                "in an ArmWorld, SMAP times whole joint paths and cannot use a trajectory generator or a steerer");
        if (!armSearch_)
            armSearch_ = std::make_unique<detail::arm::Search>(*progress_);
        armSearch_->settings.solver = settings_->solver;
        armSearch_->settings.maxAttempts = settings_->maxIterations;
        auto [status, reason] = armSearch_->solve(*this, random(), ptc);
        return reason.empty() ? status : fail(status, std::move(reason));
    }

    void SMAP::prepare(const ob::PlannerTerminationCondition &ptc)
    {
        const ob::GoalPtr &goal = pdef_->getGoal();
        if (const bool replaced = queryWasReplaced(); search_ && (replaced || !search_->stillHolds(*pdef_)))
            clear();
        if (!search_)
        {
            smap::Context context{
                siC_, *settings_, *progress_, random(), getPaper() ? smap::Variant::published() : smap::Variant(),
                goal, goal};
            if (const auto *symbolic = dynamic_cast<const SymbolicGoal *>(goal.get()))
            {
                context.abstraction = symbolic->getAbstraction();
                context.finalGoal = symbolic->getFinalGoal();
            }
            context.vehicle = dynamic_cast<const Vehicle *>(siC_.getStatePropagator().get());
            context.ownSampler = detail::hasOwnSampler(*siC_.getControlSpace());
            for (const auto &[name, generator] : settings_->generators)
                if (!name.empty() && context.task() != nullptr)
                    detail::lookUp(context.task()->schemas(), name,
                                   "a trajectory generator is set, but the domain has no action");
            search_ = std::make_unique<smap::GuidedSearch>(std::move(context));
        }

        smap::GuidedSearch &search = *search_;

        search.context.stop = [&ptc] { return ptc(); };
        for (const ob::State *start : detail::validStarts(*pdef_, contactsIn(search.context)))
            if (!search.hasStart(start))
                search.addStart(search.starts.emplace_back(detail::makeState(siC_, start)).get());
        if (progress_->iterations == 0 && !search.grower.solution)
            if (const auto reason = findInvalidGoal(search))
                detail::refuseGoal(*reason);
    }

    bool SMAP::takeSolution()
    {
        smap::GuidedSearch &search = *search_;
        smap::Incumbent &best = search.incumbent;
        const ob::OptimizationObjectivePtr &objective = pdef_->getOptimizationObjective();
        const auto found = search.grower.solution ? best.trace(*search.grower.solution, si_) : nullptr;
        const bool improved = found && best.offer(found, objective);
        search.grower.solution.reset();
        if (!best.path)
            return false;

        // After clearSolutionPaths(), or with a new objective, the solution that we hold is handed over again.
        const bool repeat = !improved && progress_->iterations == search.resumedAt;
        if (repeat)
            best.offer(best.path, objective);
        const bool enough = !objective || objective->isSatisfied(best.cost) || best.path->getControlCount() == 0;
        if (improved || (repeat && !pdef_->hasExactSolution()))
        {
            progress_->bestCost = best.cost.value();
            // Later rounds build on our path, so the caller gets one that it may change.
            ob::PlannerSolution solution(objective ? std::make_shared<TaskPath>(*best.path) : best.path);
            solution.setPlannerName(getName());
            if (objective)
                solution.setOptimized(objective, best.cost, objective->isSatisfied(best.cost));
            pdef_->addSolutionPath(solution);
            if (const auto &callback = pdef_->getIntermediateSolutionCallback(); callback && objective)
                callback(this, {best.path->getStates().begin(), best.path->getStates().end()}, best.cost);
        }
        if (!enough && (found || repeat))
            search.beginRound();
        return enough;
    }

    ob::PlannerStatus SMAP::conclude(bool exhausted)
    {
        smap::GuidedSearch &search = *search_;
        search.resumedAt = progress_->iterations;
        if (search.incumbent.path)
            return ob::PlannerStatus::EXACT_SOLUTION;
        if (exhausted)
            return fail(search.advisor.isCertain() ? STATUS_INFEASIBLE : ob::PlannerStatus::TIMEOUT,
                        search.advisor.explainRefusal());

        const auto [vertex, gap] = search.closestVertex();
        if (vertex == smap::NO_VERTEX || search.tree[vertex].clock == 0)
            return fail(ob::PlannerStatus::TIMEOUT, search.explainFailure());
        // Benchmark would count a gap of zero as solved.
        pdef_->addSolutionPath(search.incumbent.trace(vertex, si_, false), true, std::max(gap, 1e-6), getName());
        return fail(ob::PlannerStatus::APPROXIMATE_SOLUTION, search.explainFailure());
    }

    void SMAP::clear()
    {
        PlannerBase::clear();
        search_.reset();
        armSearch_.reset();
        progress_->iterations = progress_->vertices = progress_->groups = progress_->symbolicCalls =
            progress_->actionsLeft = 0;
        progress_->bestCost = UNLIMITED;
    }

    void SMAP::getPlannerData(ob::PlannerData &data) const
    {
        Planner::getPlannerData(data);
        if (armSearch_)
            armSearch_->addTo(data);
        if (!search_)
            return;
        const smap::Tree &tree = search_->tree;
        const auto link = [&](const ob::PlannerDataVertex &from, const ob::PlannerDataVertex &to,
                              const oc::Control *control, unsigned steps)
        {
            if (data.hasControls())
                data.addEdge(from, to, oc::PlannerDataEdgeControl(control, steps * search_->context.period()));
            else
                data.addEdge(from, to);
        };
        const auto vertexOf = [&](smap::VertexId id)
        { return ob::PlannerDataVertex(tree[id].state.get(), static_cast<int>(tree[id].group->number)); };
        bool reachesGoal = false;
        for (smap::VertexId id = 0; id < tree.size(); ++id)
        {
            if (tree[id].parent == smap::NO_VERTEX)
                data.addStartVertex(vertexOf(id));
            else
                link(vertexOf(tree[id].parent), vertexOf(id), tree[id].control.get(), tree[id].steps);
            if (tree[id].group->satisfiesTask && search_->context.goal->isSatisfied(tree[id].state.get()))
                reachesGoal = data.addGoalVertex(vertexOf(id)) != ob::PlannerData::INVALID_INDEX;
        }
        // While optimizing, the best solution comes from an earlier tree.
        if (TaskPath *path = search_->incumbent.path.get(); path != nullptr && !reachesGoal)
        {
            data.addStartVertex(path->getStates().front());
            for (unsigned i = 0; i < path->getControlCount(); ++i)
                link(path->getState(i), path->getState(i + 1), path->getControl(i), 1);
            data.addGoalVertex(path->getStates().back());
        }
    }

    void SMAP::setSolver(symbolic::SolverPtr solver)
    {
        settings_->solver = std::move(solver);
    }

    void SMAP::setTrajectoryGenerator(const std::string &name, TrajectoryGenerator generator)
    {
        settings_->generators[detail::lowerCase(name)] = std::move(generator);
    }

    void SMAP::addSteerer(SteererPtr steerer)
    {
        if (!steerer)
            throw std::invalid_argument("a steerer cannot be null");
        settings_->steerers.push_back(std::move(steerer));
    }

    std::size_t SMAP::getSymbolicCallCount() const
    {
        return progress_->symbolicCalls;
    }

    void SMAP::declareParameters()
    {
        using detail::requireInRange;
        smap::Settings &s = *settings_;
        declareFlag(
            "steering", [&s](bool on) { s.steering = on; }, [&s] { return s.steering; });
        declareFlag(
            "trajectory_optimization", [&s](bool on) { s.trajectoryOptimization = on; },
            [&s] { return s.trajectoryOptimization; });
        declareCount(
            "threads", [&s](unsigned n) { s.threads = requireInRange("threads", n, 0, 1024); },
            [&s] { return s.threads; }, "0:1:64");
        declareFlag(
            "feedback", [&s](bool on) { s.feedback = on; }, [&s] { return s.feedback; });
        declareCount(
            "extensions", [&s](unsigned n) { s.extensions = requireInRange("extensions", n, 1, 1e5); },
            [&s] { return s.extensions; }, "1:1:1000");
        declareReal(
            "reverse_penalty",
            [&s](double factor) { s.reversePenalty = requireInRange("reverse_penalty", factor, 1, 100); },
            [&s] { return s.reversePenalty; }, "1.:.1:10.");
        declareReal(
            "broadening_threshold",
            [&s](double t) { s.broadeningThreshold = requireInRange("broadening_threshold", t, 0, 1); },
            [&s] { return s.broadeningThreshold; }, "0.:.001:1.");
        declareCount(
            "max_vertices", [&s](unsigned n) { s.maxVertices = requireInRange("max_vertices", n, 1e3, 1e9); },
            [&s] { return s.maxVertices; }, "1000:1000:10000000");
        declareCount(
            "max_iterations", [&s](unsigned n) { s.maxIterations = n; }, [&s] { return s.maxIterations; },
            "0:1:1000000");

        const auto report = [this](const std::string &name, const auto &value) {
            addPlannerProgressProperty(name,
                                       [&value] { return detail::formatNumber(static_cast<double>(value.load())); });
        };
        report("iterations INTEGER", progress_->iterations);
        report("vertices INTEGER", progress_->vertices);
        report("groups INTEGER", progress_->groups);
        report("symbolic calls INTEGER", progress_->symbolicCalls);
        report("actions left INTEGER", progress_->actionsLeft);
        report("best cost REAL", progress_->bestCost);
    }
}  // namespace ompl_tamp
