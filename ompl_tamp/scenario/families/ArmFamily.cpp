#include <ompl_tamp/scenario/arm/ArmFamily.h>

#include <ompl_tamp/planners/arm/ArmPlanner.h>
#include <ompl_tamp/planners/smap/DurationObjective.h>
#include <ompl_tamp/planners/smap/SMAP.h>
#include <ompl_tamp/scenario/detail/Family.h>
#include <ompl_tamp/scenario/execution/CertifiedProblem.h>
#include <ompl_tamp/scenario/execution/Simulator.h>
#include <ompl_tamp/scenario/replay/ArmTrials.h>
#include <ompl_tamp/scenario/replay/ConstraintRules.h>
#include <ompl_tamp/scenario/replay/MotorRules.h>
#include <ompl_tamp/scenario/replay/Replay.h>
#include <ompl_tamp/scenario/replay/RiskAudit.h>
#include <ompl_tamp/scenario/spatial/Relinking.h>
#include <ompl_tamp/scenario/spatial/SceneOf.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>
#include <ompl_tamp/task/SymbolicGoal.h>
#include <ompl_tamp/task/arm/ArmGoal.h>
#include <ompl_tamp/task/arm/detail/Space.h>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp::detail
{
    namespace
    {
        /** Enough for `check` to tell a claim of 0.97 from a truth of 0.8. */
        constexpr unsigned AUDIT_TRIALS = 150;

        /** The load is tested against every link that can move against it. */
        KinematicTreePtr withLoadAsLink(const KinematicTree &tree, const std::string &name, std::size_t parent,
                                        const PlacedSolid &load, double mass)
        {
            std::vector<KinematicTree::Link> links = tree.links();
            links.push_back({name, parent, {}, {load}, {mass, load.pose * Mass::of(load.solid).center}});
            return withLinks(tree, std::move(links));
        }

        bool isInHand(const SceneModel &scene, std::size_t object)
        {
            return !scene.robots[0]->endEffectors.empty() && scene.start.objects[object].parent == scene.handOf(0);
        }

        /** Holds a load that is the last link of the tree to its limit. It is at `pose` at the start. */
        PathConstraint uprightOn(const KinematicTree &tree, const TiltLimit &limit, const Eigen::Isometry3d &pose)
        {
            const KinematicTree::Link &link = tree.links().back();
            PathConstraint upright = PathConstraint::upright(
                link.solids[0].pose.linear() * limit.up.value_or(pose.linear().row(2).transpose()), limit.angle);
            upright.link = link.name;
            return upright;
        }

        /** To the planner, an object that no action can let go of is one more link. */
        Arm withFixedLoads(Arm arm, const SceneModel &scene)
        {
            for (std::size_t i = 0; i < scene.objects.size(); ++i)
                if (const Attachment &load = scene.start.objects[i];
                    load.parent && scene.isOnRobot(load) && !isInHand(scene, i))
                {
                    const NamedSolid &object = scene.solids->objects[i];
                    const SolidWorld::ObjectNotes &notes = scene.solids->notesOn(object.name);
                    arm.tree = withLoadAsLink(*arm.tree, object.name, load.parent->link,
                                              {object.placed.solid, load.pose}, notes.mass);
                    if (notes.maxTilt)
                        arm.constraints.push_back(uprightOn(*arm.tree, *notes.maxTilt, object.placed.pose));
                }
            return arm;
        }

        template <typename Planner>
        class ArmProblem : public Problem
        {
        public:
            ArmProblem(const Scenario &scenario, const ProblemOptions &options)
              : world_(makeArmWorld(scenario, options.stop))
            {
                const oc::SpaceInformationPtr &si = world_->getSpaceInformation();
                const SpatialProblem &problem = *scenario.spatial;
                const RobotSpec &robot = scenario.robot;
                const ob::ScopedState<> start = scenario.startVelocity.empty()
                                                    ? world_->makeState(robot.start)
                                                    : world_->makeState(robot.start, scenario.startVelocity);
                if (const auto contact = world_->findContact(start.get()))
                    scenario.refuse("start", "at the start, " + *contact);
                ob::GoalPtr arrival;
                if (const auto targets = problem.targetsFor(robot.goal, robot.otherTolerance); !targets.empty())
                    arrival = std::make_shared<ArmGoal>(si, targets, robot.otherTolerance);
                controlSetup_ = std::make_shared<oc::SimpleSetup>(si);
                controlSetup_->setStartState(start);
                controlSetup_->setGoal(std::make_shared<SymbolicGoal>(si, world_, arrival));
                planner_ = std::make_shared<Planner>(si);
                planner_->setSolver(chosenSolver(scenario, options));
                controlSetup_->setPlanner(planner_);
                warn(world_->getTask()->warnings());
                if (options.optimize)
                    controlSetup_->setOptimizationObjective(std::make_shared<DurationObjective>(si));
            }

            void record(Result &result) const override
            {
                result.figures["symbolic_calls"] = static_cast<double>(planner_->getSymbolicCallCount());
                const auto path = std::static_pointer_cast<TaskPath>(definition()->getSolutionPath());
                if (!path)
                    return;
                for (const ob::State *state : path->getStates())
                {
                    const std::vector<double> velocities = world_->velocitiesAt(state);
                    std::vector<double> &row = result.states.emplace_back(world_->positionsAt(state));
                    row.insert(row.end(), velocities.begin(), velocities.end());
                }
                for (const oc::Control *control : path->getControls())
                    result.controls.push_back(world_->accelerationsOf(control));
                result.durations = path->getControlDurations();
                // Without a control, the one state would be taken for an untimed waypoint.
                if (result.controls.empty())
                {
                    result.states.push_back(result.states[0]);
                    result.controls.emplace_back(result.states[0].size() / 2, 0.);
                    result.durations = {0.};
                }
                for (const TaskPath::Action &action : path->getActions())
                    result.actions.push_back({action.atom.name, action.atom.args, action.state});
                for (const auto &[state, closes, object] : path->getGripperEvents())
                    result.events.push_back({state, closes, object});
                result.successProbability = path->getSuccessProbability();
            }

        private:
            std::shared_ptr<ArmWorld> world_;
            std::shared_ptr<Planner> planner_;
        };

        std::optional<std::string> findFaultInArmPlan(const Scenario &scenario, const Result &plan)
        {
            if (std::optional<std::string> fault = replay(scenario, plan, CONTROLLED_PLAN).fault)
                return fault;
            try
            {
                requireSoundEvents(scenario, plan);
                requireJerkLimits(scenario, plan);
                requireConstraintsAndEfforts(scenario, plan);
            }
            catch (const Fault &fault)
            {
                return fault.what();
            }
            if (scenario.sensor || !scenario.solids->hasSigmas())
                return auditArmRisk(scenario, plan);
            const ArmTrials trials(scenario, plan);
            return findFalseClaim(scenario, plan, AUDIT_TRIALS,
                                  [&](Random random)
                                  { return trials.play(random) == Run::Outcome::Reached ? 1. : 0.; });
        }

        Simulation executeArmPlan(const Scenario &scenario, const Result &plan, const SimulationOptions &options)
        {
            if (const auto fault = replay(withoutHiddenObstacles(scenario), plan, CONTROLLED_PLAN).fault)
                throw Error("the plan does not fit the scenario: " + *fault);
            if (!scenario.solids->hasSigmas())
                return simulateWithExecutor(scenario, plan, options);

            // The robot does not see the errors, so it does the same in every world.
            SimulationOptions once;
            once.runs = 1;
            once.seed = options.seed;
            once.stop = options.stop;
            const std::vector<Run> blind = simulateWithExecutor(scenario, plan, once).runs;
            if (blind.empty())
                return {};
            const auto trials = blind[0].outcome == Run::Outcome::Reached
                                    ? std::optional<ArmTrials>(std::in_place, scenario, blind[0])
                                    : std::nullopt;
            return collectRuns(options,
                               [&](std::size_t i, const StopCondition &)
                               {
                                   Run run = blind[0];
                                   run.outcome = trials ? trials->play(Random(options.seed).fork(i)) : run.outcome;
                                   run.survival = run.outcome == Run::Outcome::Collided ? 0. : run.survival;
                                   return run;
                               });
        }

        template <typename Planner>
        Family armFamily(const std::string &name)
        {
            return {{name},
                    PlannerKind::ArmSmap,
                    [](const Scenario &scenario, const ProblemOptions &options) -> std::unique_ptr<Problem>
                    { return std::make_unique<ArmProblem<Planner>>(scenario, options); },
                    &findFaultInArmPlan,
                    &findFaultInRun<CONTROLLED_RUN>,
                    &prepareArmTrajectory,
                    &executeArmPlan,
                    &slowedArmPlan,
                    true};
        }
    }  // namespace

    symbolic::SolverPtr chosenSolver(const Scenario &scenario, const ProblemOptions &options)
    try
    {
        const std::string name = options.solver.empty() && scenario.task ? scenario.task->solver : options.solver;
        return name.empty() || name == "builtin" ? nullptr : symbolic::makeSolver(name);
    }
    catch (const Error &error)
    {
        if (options.solver.empty())
            scenario.refuse("solver", error.what());
        throw;
    }

    void withArmScene(const Scenario &scenario,
                      const std::function<void(const Arm &, ArmScene, const ArmRules &)> &build)
    {
        if (scenario.sensor)
            scenario.refuse("sensor", "SMAP takes the scene as certain; only UncertaintyRoadmap uses a 'sensor'");
        const SceneModelPtr model = sceneOf(scenario);
        const SolidWorld &world = *model->solids;
        ArmScene scene{{}, {}, world.regions, scenario.robot.holding};
        std::vector<std::size_t> numbers;  // of the objects that can be moved, among all
        for (std::size_t i = 0; i < world.objects.size(); ++i)
            if (!model->isOnRobot(model->start.objects[i]) || isInHand(*model, i))
            {
                scene.objects.push_back(world.objects[i]);
                numbers.push_back(i);
            }
        for (const NamedSolid &object : scene.objects)
            if (const auto notes = world.notes.find(object.name); notes != world.notes.end())
            {
                scene.sigmas[object.name] = notes->second.sigma;
                scene.grasps[object.name] = notes->second.grasps;
                scene.failedGrasps[object.name] = notes->second.failedGrasps;
                scene.masses[object.name] = notes->second.mass;
                if (const std::optional<TiltLimit> &limit = notes->second.maxTilt)
                    scene.maxTilts.emplace(object.name, *limit);
            }
        scene.fixtures = world.fixtures;
        if (!world.heldHandle.empty())
            scene.holding = world.heldHandle;
        for (const SolidWorld::Thing &thing : world.things)
        {
            const double sigma = thing.known && thing.probability > 0. ? thing.sigma.value_or(0.) : 0.;
            const std::string name =
                thing.name.empty() && sigma > 0. ? "number " + std::to_string(scene.obstacles.size() + 1) : thing.name;
            if (sigma > 0.)
                scene.sigmas[name] = sigma;
            for (const PlacedSolid &piece : thing.obstacle.pieces)
                if (thing.probability > 0. && !thing.link)
                    scene.obstacles.push_back({name, piece});
        }
        if (world.octomap)
            scene.obstacles.push_back({"the OctoMap", {world.octomap->solid}});
        ArmRules rules = scenario.armRules ? *scenario.armRules : ArmRules();
        rules.models = scenario.actionModels;
        rules.minSuccess =
            scenario.replanning ? 0. : scenario.minSuccess;  // a robot under way does the best that it can
        const TaskSpec task = scenario.task.value_or(TaskSpec());
        for (const TaskSpec::Binding &binding : task.bindings)
            rules.actions[binding.action] = {binding.grasp,  binding.release, binding.onto, binding.in, binding.at,
                                             binding.toolAt, binding.move,    binding.to,   binding.by};
        for (const auto &[action, constraints] : scenario.spatial->actionConstraints)
            if (rules.actions.count(action) > 0)
                rules.actions[action].constraints = constraints;
        try
        {
            const Arm arm = withFixedLoads(scenario.spatial->arm, *model);
            withBindingErrors(scenario, [&] { build(arm, std::move(scene), rules); });
        }
        catch (const arm::SceneError &error)
        {
            scenario.refuse("object " + std::to_string(numbers[error.object]), error.what());
        }
    }

    std::shared_ptr<ArmWorld> makeArmWorld(const Scenario &scenario, const StopCondition &stop)
    {
        std::shared_ptr<ArmWorld> made;
        withArmScene(scenario,
                     [&](const Arm &arm, const ArmScene &scene, const ArmRules &rules) {
                         made = std::make_shared<ArmWorld>(arm, scene,
                                                           scenario.task ? loadTask(scenario, stop) : nullptr, rules);
                     });
        return made;
    }

    Family smapArmFamily()
    {
        return armFamily<SMAP>("SMAP");
    }

    Family armPlannerFamily()
    {
        return armFamily<ArmPlanner>("ArmPlanner");
    }
}  // namespace ompl_tamp::detail
