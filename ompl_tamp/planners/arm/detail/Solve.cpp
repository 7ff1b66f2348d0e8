#include <ompl_tamp/planners/arm/detail/Solve.h>

#include <ompl_tamp/core/OmplVersion.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/execution/detail/SuccessTest.h>
#include <ompl_tamp/planners/arm/detail/PathWriter.h>
#include <ompl_tamp/planners/arm/detail/TaskSearch.h>
#include <ompl_tamp/planners/detail/Query.h>
#include <ompl_tamp/planners/smap/DurationObjective.h>
#include <ompl_tamp/planners/smap/TaskPath.h>
#include <ompl_tamp/symbolic/BuiltinSolver.h>
#include <ompl_tamp/task/SymbolicGoal.h>
#include <ompl_tamp/task/arm/ArmGoal.h>
#include <ompl_tamp/task/arm/detail/Space.h>

#include <ompl/base/goals/GoalState.h>
#include <ompl/base/goals/GoalStates.h>
#include <ompl/control/PlannerData.h>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp::detail::arm
{

    namespace
    {
        /** The effort doubles after this many attempts, up to the most. Restarts escape a bad early choice. */
        constexpr int ATTEMPTS_PER_EFFORT = 2, MOST_DOUBLINGS = 6;

        /** How many standard deviations the attempts allow for, in turn. Less room than the first is for tight scenes.
         */
        constexpr std::array SIGMAS_ALLOWED{3., 2., 4., 1., 2.5, 0.};

        /** Without a failure, this many trials show 0.97. */
        constexpr std::size_t LEAST_TRIALS = 320;
        constexpr double TRIAL_CONFIDENCE = 0.999;

        /** Null if the task is all. */
        std::shared_ptr<const ArmGoal> finalGoalOf(const Model &model, const ob::ProblemDefinition &problem)
        {
            const auto *symbolic = dynamic_cast<const SymbolicGoal *>(problem.getGoal().get());
            const ob::GoalPtr &goal = symbolic != nullptr ? symbolic->getFinalGoal() : problem.getGoal();
            if (auto own = std::dynamic_pointer_cast<const ArmGoal>(goal); own || !goal)
                return own;
            std::vector<Target> targets;
            const auto add = [&](const ob::State *state) {
                targets.push_back(
                    configurationTarget({valuesOf(state), valuesOf(state) + model.count()}, SERVO_TOLERANCE));
            };
            if (goal->hasType(ob::GOAL_STATE))
                add(goal->as<ob::GoalState>()->getState());
            else if (goal->hasType(ob::GOAL_STATES))
                for (unsigned i = 0; i < goal->as<ob::GoalStates>()->getStateCount(); ++i)
                    add(goal->as<ob::GoalStates>()->getState(i));
            else
                throw RefusedQuery(ob::PlannerStatus::UNRECOGNIZED_GOAL_TYPE,
                                   "in an ArmWorld the goal must be an ArmGoal, a GoalState, GoalStates, or a "
                                   "SymbolicGoal with at most one of those");
            if (targets.empty())
                refuseGoal("it has no states");
            return std::make_shared<ArmGoal>(problem.getSpaceInformation(), targets, SERVO_TOLERANCE);
        }

        ob::Cost costOf(TaskPath &path, const ob::OptimizationObjective &objective)
        {
            if (dynamic_cast<const DurationObjective *>(&objective) != nullptr)
                return ob::Cost(path.length());
            ob::Cost cost = objective.identityCost();
            for (unsigned i = 0; i < path.getControlCount(); ++i)
                cost = objective.combineCosts(cost, objective.motionCost(path.getState(i), path.getState(i + 1)));
            return cost;
        }

        /** The hand leaves what it has set down, and lifts what it has grasped. */
        void withdraw(const Context &context, Node &node)
        {
            if (!node.departure.empty())
                moveTo(context, node, {}, Joints(node.departure.back()), {}, std::nullopt,
                       context.constraintsIn(node.situation), 0);
        }

        /** `given` becomes the last path that the problem definition was given. */
        Verdict searchFrom(const ob::Planner &planner, Context &context, TaskSearch &search, const Outset &start,
                           smap::Progress &progress, std::shared_ptr<TaskPath> &given)
        {
            const unsigned mostAttempts = context.settings.maxAttempts;
            ob::ProblemDefinition &problem = *planner.getProblemDefinition();
            const ob::OptimizationObjectivePtr &objective = problem.getOptimizationObjective();
            std::optional<ob::Cost> best;
            std::optional<SuccessTest> test;
            if (context.model.isUncertain())
                test.emplace(SuccessTest::Settings{context.model.rules.minSuccess, TRIAL_CONFIDENCE, LEAST_TRIALS, 1},
                             context.random.fork(0));
            std::optional<std::string> shortfall;
            try
            {
                for (unsigned attempt = 0, failures = 0;
                     !search.infeasible && (mostAttempts == 0 || attempt < mostAttempts); ++attempt)
                {
                    context.sigmas = test ? SIGMAS_ALLOWED[attempt % SIGMAS_ALLOWED.size()] : 0.;
                    std::optional<Node> node = search.attempt(effortAfter(failures));
                    ++progress.iterations;
                    progress.actionsLeft = search.actionsLeft == SIZE_MAX ? 0 : search.actionsLeft;
                    if (node)
                        withdraw(context, *node);
                    const auto path =
                        node ? PathWriter::write(context, problem.getSpaceInformation(), start, *node) : nullptr;
                    if (!path || !problem.getGoal()->isSatisfied(path->getStates().back()))
                    {
                        failures += best ? 0 : 1;
                        search.reason =
                            node ? "the plans that were found did not meet the goal or the rules" : search.reason;
                        continue;
                    }
                    const ob::Cost cost = objective ? costOf(*path, *objective) : ob::Cost(path->length());
                    if (best && !objective->isCostBetterThan(cost, *best))
                        continue;
                    if (const auto cause = test ? PathWriter::certify(context, *test, *path) : std::nullopt)
                    {
                        shortfall = cause;
                        continue;
                    }
                    progress.bestCost = best.emplace(cost).value();
                    ob::PlannerSolution solution(given = path);
                    solution.setPlannerName(planner.getName());
                    if (objective)
                        solution.setOptimized(objective, cost, objective->isSatisfied(cost));
                    problem.addSolutionPath(solution);
                    if (const auto &callback = problem.getIntermediateSolutionCallback(); callback && objective)
                        callback(&planner, {path->getStates().begin(), path->getStates().end()}, cost);
                    if (!objective || objective->isSatisfied(cost) || path->getControlCount() == 0)
                        break;
                }
            }
            catch (const Stopped &)
            {
                search.reason = search.reason.empty() ? "it was stopped during its first attempt" : search.reason;
            }
            if (best || search.infeasible)
                return {best ? ob::PlannerStatus::EXACT_SOLUTION : STATUS_INFEASIBLE, best ? "" : search.reason};
            const auto partial =
                search.farthest.legs.empty()
                    ? nullptr
                    : PathWriter::write(context, problem.getSpaceInformation(), start, search.farthest);
            if (partial)
                problem.addSolutionPath(given = partial, true, static_cast<double>(search.actionsLeft + 1),
                                        planner.getName());
            return {partial ? ob::PlannerStatus::APPROXIMATE_SOLUTION : ob::PlannerStatus::TIMEOUT,
                    shortfall.value_or(search.reason)};
        }
    }  // namespace

    std::optional<Obstruction> findObstruction(const Context &context, const Situation &start, const GoalSet &goals)
    {
        const Model &model = context.model;
        const bool movesObjects = model.task->actionCount() > 0;
        const bool loaded = start.held != NOTHING && !movesObjects;
        spheres::Obstacles lasting = model.obstaclesAt(start);
        const auto mayMove = [&](int solid) {
            return (movesObjects || model.isOfRobot(solid)) &&
                   (solid < model.objectCount() || model.isMovingPart(solid));
        };
        for (int i = 0; i < model.solidCount(); ++i)
            if (mayMove(i))
                lasting.leaveOut(i);
        const auto carrier = loaded ? std::optional(model.carryingLoosely(start)) : std::nullopt;
        const CollisionChecker checker{carrier ? *carrier : model.robot, lasting, NEAREST_MOTION};
        const auto listObstacles = [&]
        {
            std::vector<SolidObstacle> solids;
            for (int i = 0; i < model.solidCount(); ++i)
                if (i != start.held && !mayMove(i))
                    solids.push_back({{{*lasting.sources[i].solid, lasting.sources[i].pose}}, model.label(i)});
            return solids;
        };
        if (goals.isPoint())
        {
            const Constraints constraints = movesObjects ? context.lasting : context.constraintsIn(start);
            if (const std::string *fault = constraints.findFault(jointsOf(goals.targets()[0].configuration)))
                return Obstruction{"at the goal, " + *fault, true};
        }
        std::vector<Joints> found;
        std::optional<Obstruction> obstruction = goals.search(
            listObstacles, [&](const Joints &joints) { return checker.isFree(joints); }, start.joints, 1,
            context.random, found);
        if (obstruction && loaded && goals.isPoint())
        {
            Situation there = start;
            there.joints = jointsOf(goals.targets()[0].configuration);
            if (!obstruction->proved && !model.isFree(there, {there.joints.data()}))
                obstruction = {"at the goal, " + model.findContact(there).value_or("the robot is not free"), true};
        }
        return obstruction;
    }

    int effortAfter(unsigned failures)
    {
        return 1 << std::min<int>(static_cast<int>(failures) / ATTEMPTS_PER_EFFORT, MOST_DOUBLINGS);
    }

    bool Search::suits(const ob::SpaceInformation &si)
    {
        return modelOf(si) != nullptr;
    }

    std::optional<std::string> Search::findOwnRule(const ob::SpaceInformation &si)
    {
        const Model *model = modelOf(si);
        if (model == nullptr)
            return std::nullopt;
        const auto isConstrained = [](const GroundBinding &binding) { return binding.constraints != nullptr; };
        if (!model->arm.constraints.empty() || !model->scene.maxTilts.empty() ||
            std::any_of(model->bindings.begin(), model->bindings.end(), isConstrained))
            return "path constraints";
        if (!model->arm.maxEffort.empty() || jointsOf(model->arm.maxJerk).minCoeff() < UNLIMITED)
            return "limits on jerk or effort";
        return std::nullopt;
    }

    void Search::clear()
    {
        path_.reset();
        progress_.iterations = progress_.symbolicCalls = progress_.actionsLeft = 0;
        progress_.bestCost = UNLIMITED;
    }

    void Search::addTo(ob::PlannerData &data) const
    {
        if (!path_ || path_->getStateCount() == 0)
            return;
        data.addStartVertex(path_->getStates().front());
        for (unsigned i = 0; i < path_->getControlCount(); ++i)
            if (data.hasControls())
                data.addEdge(path_->getState(i), path_->getState(i + 1),
                             oc::PlannerDataEdgeControl(path_->getControl(i), path_->getControlDuration(i)));
            else
                data.addEdge(path_->getState(i), path_->getState(i + 1));
        if (reachesGoal_)
            data.addGoalVertex(path_->getStates().back());
    }

    Verdict Search::solve(const ob::Planner &planner, Random &random, const ob::PlannerTerminationCondition &ptc)
    {
        path_.reset();
        const auto &si = static_cast<const oc::SpaceInformation &>(*planner.getSpaceInformation());
        const Model *model = modelOf(si);
        const ob::ProblemDefinition &problem = *planner.getProblemDefinition();
        const auto diagnosis = [&](const ob::State *state) -> std::optional<std::string>
        {
            const Situation at = readState(*model, valuesOf(state));
            return model->isFree(at, {at.joints.data()}) ? std::nullopt : model->findContact(at);
        };
        const ob::State *first = validStarts(problem, diagnosis).front();
        const Situation start = readState(*model, valuesOf(first));

        Context context(*model, settings, si, start.joints, random, [&ptc] { return ptc(); });
        const Constraints constraints = context.constraintsIn(start);
        if (const std::string *fault = constraints.findFault(start.joints))
            return Verdict(ob::PlannerStatus::INVALID_START, "at the start, " + *fault);
        const std::optional<Braking> braking = brake(context, si, first);
        if (!braking)
            return Verdict(ob::PlannerStatus::TIMEOUT, "the robot is moving at the start, and no way was found to stop "
                                                       "it clear of obstacles and within its limits");
        const std::shared_ptr<const ArmGoal> goal = finalGoalOf(*model, problem);
        const std::optional<GoalSet> goals = goal ? std::optional(context.restrict(goal->goalSet())) : std::nullopt;
        if (const auto obstruction = goals ? findObstruction(context, braking->end, *goals) : std::nullopt)
            return Verdict(obstruction->proved ? ob::PlannerStatus::INVALID_GOAL : ob::PlannerStatus::TIMEOUT,
                           obstruction->reason);
        if (!problem.getGoal()->isSatisfied(first) &&
            !spheres::isFree(model->robot, model->obstaclesAt(start), {start.joints.data()}, NEAREST_MOTION))
            return Verdict(
                ob::PlannerStatus::TIMEOUT,
                "at the start, the robot is within 0.06 mm of something, so no motion can be shown to be free");
        symbolic::BuiltinSolver builtin;
        TaskSearch search(context, settings.solver ? *settings.solver : builtin, braking->end,
                          goals ? &*goals : nullptr);
        Verdict verdict = searchFrom(planner, context, search, {start, *braking}, progress_, path_);
        reachesGoal_ = verdict.first == ob::PlannerStatus::EXACT_SOLUTION;
        progress_.symbolicCalls += search.symbolicCalls;
        return verdict;
    }
}  // namespace ompl_tamp::detail::arm
