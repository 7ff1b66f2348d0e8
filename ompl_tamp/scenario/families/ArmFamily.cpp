#include <ompl_tamp/scenario/arm/ArmFamily.h>

#include <ompl_tamp/planners/smap/DurationObjective.h>
#include <ompl_tamp/planners/smap/SMAP.h>
#include <ompl_tamp/scenario/detail/Family.h>
#include <ompl_tamp/scenario/execution/Simulator.h>
#include <ompl_tamp/scenario/replay/Replay.h>
#include <ompl_tamp/scenario/replay/RiskAudit.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>
#include <ompl_tamp/task/SymbolicGoal.h>
#include <ompl_tamp/task/arm/ArmGoal.h>
#include <ompl_tamp/task/arm/detail/Model.h>

#include <set>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp::detail
{
    namespace
    {
        /** The load is tested against every link that can move against it. */
        KinematicTreePtr withLoadAsLink(const KinematicTree &tree, const std::string &name, std::size_t parent,
                                        const PlacedSolid &load)
        {
            std::vector<KinematicTree::Link> links = tree.links();
            links.push_back({name, parent, {}, {load}});
            std::set<KinematicTree::Pair> tested;
            for (const auto &[a, b] : tree.selfPairs())
                tested.emplace(tree.parts()[a].link, tree.parts()[b].link);
            std::vector<KinematicTree::Pair> excluded, included;
            for (std::size_t b = 0; b < links.size(); ++b)
                for (std::size_t a = 0; a < b; ++a)
                    (b + 1 == links.size() || tested.count({a, b}) > 0 ? included : excluded).emplace_back(a, b);
            return std::make_shared<KinematicTree>(tree.variables(), std::move(links), excluded, included);
        }

        /** To the planner, an object that no action can let go of is one more link. */
        Arm withFixedLoads(const SpatialProblem &problem, const SolidWorld &world, const std::vector<double> &start)
        {
            Arm arm = problem.arm;
            for (const auto &[name, placed] : world.objects)
                if (const auto load = problem.fixedLoads.find(name); load != problem.fixedLoads.end())
                {
                    const Eigen::Isometry3d onLink =
                        arm.tree->linkPoses(start.data())[load->second].inverse() * placed.pose;
                    arm.tree = withLoadAsLink(*arm.tree, name, load->second, {placed.solid, onLink});
                }
            return arm;
        }

        class ArmProblem : public Problem
        {
        public:
            ArmProblem(const Scenario &scenario, const ProblemOptions &options)
              : world_(makeArmWorld(scenario, options.stop))
            {
                const oc::SpaceInformationPtr &si = world_->getSpaceInformation();
                const SpatialProblem &problem = *scenario.spatial;
                const RobotSpec &robot = scenario.robot;
                const ob::ScopedState<> start = problem.startVelocity.empty()
                                                    ? world_->makeState(robot.start)
                                                    : world_->makeState(robot.start, problem.startVelocity);
                if (const auto contact = world_->findContact(start.get()))
                    scenario.refuse("start", "at the start, " + *contact);
                ob::GoalPtr arrival;
                if (const auto targets = problem.targetsFor(robot.goal, robot.otherTolerance); !targets.empty())
                    arrival = std::make_shared<ArmGoal>(si, targets, robot.otherTolerance);
                const auto smap = std::make_shared<SMAP>(si);
                const std::string solver =
                    options.solver.empty() && scenario.task ? scenario.task->solver : options.solver;
                try
                {
                    if (!solver.empty() && solver != "builtin")
                        smap->setSolver(symbolic::makeSolver(solver));
                }
                catch (const Error &error)
                {
                    if (options.solver.empty())
                        scenario.refuse("solver", error.what());
                    throw;
                }
                controlSetup_ = std::make_shared<oc::SimpleSetup>(si);
                controlSetup_->setStartState(start);
                controlSetup_->setGoal(std::make_shared<SymbolicGoal>(si, world_, arrival));
                controlSetup_->setPlanner(smap);
                if (options.optimize)
                    controlSetup_->setOptimizationObjective(std::make_shared<DurationObjective>(si));
            }

            void record(Result &result) const override
            {
                result.figures["symbolic_calls"] =
                    static_cast<double>(static_cast<const SMAP &>(*planner()).getSymbolicCallCount());
                const auto path = std::dynamic_pointer_cast<TaskPath>(definition()->getSolutionPath());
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
            }

        private:
            std::shared_ptr<ArmWorld> world_;
        };

        std::optional<std::string> findFaultInArmPlan(const Scenario &scenario, const Result &plan)
        {
            const std::optional<std::string> fault = replay(scenario, plan, CONTROLLED_PLAN).fault;
            return fault ? fault : auditArmRisk(scenario, plan);
        }

        Simulation executeArmPlan(const Scenario &scenario, const Result &plan, const SimulationOptions &options)
        {
            if (const auto fault = replay(withoutHiddenObstacles(scenario), plan, CONTROLLED_PLAN).fault)
                throw Error("the plan does not fit the scenario: " + *fault);
            return simulateWithExecutor(scenario, plan, options);
        }
    }  // namespace

    std::shared_ptr<ArmWorld> makeArmWorld(const Scenario &scenario, const StopCondition &stop)
    {
        const SpatialProblem &problem = *scenario.spatial;
        if (scenario.sensor)
            scenario.refuse("sensor", "SMAP takes the scene as certain; only UncertaintyRoadmap uses a 'sensor'");
        const SolidWorld &world = *scenario.solids;
        ArmScene scene{{}, {}, world.regions, scenario.robot.holding};
        std::vector<std::size_t> numbers;  // of the objects that can be moved, among all
        for (std::size_t i = 0; i < world.objects.size(); ++i)
            if (problem.fixedLoads.count(world.objects[i].name) == 0)
            {
                scene.objects.push_back(world.objects[i]);
                numbers.push_back(i);
            }
        for (const SolidWorld::Thing &thing : world.things)
            for (const PlacedSolid &piece : thing.obstacle.pieces)
                if (thing.probability > 0.)
                    scene.obstacles.push_back({thing.name, piece});
        if (world.octomap)
            scene.obstacles.push_back({"the OctoMap", {world.octomap->solid}});
        const std::vector<TaskSpec::Binding> bindings =
            scenario.task ? scenario.task->bindings : std::vector<TaskSpec::Binding>();
        ArmRules rules;
        for (const TaskSpec::Binding &binding : bindings)
            rules.actions[binding.action] = {binding.grasp, binding.release, binding.onto, binding.in, binding.at};
        try
        {
            return std::make_shared<ArmWorld>(withFixedLoads(problem, world, scenario.robot.start), scene,
                                              scenario.task ? loadTask(scenario, stop) : nullptr, rules);
        }
        catch (const arm::SceneError &error)
        {
            for (const TaskSpec::Binding &binding : bindings)
                if (binding.action == error.action)
                    throw FileError(scenario.file, binding.line, error.what());
            scenario.refuse(error.object == arm::NOTHING ? "robot" : "object " + std::to_string(numbers[error.object]),
                            error.what());
        }
    }

    Family armFamily()
    {
        return {{"SMAP"},
                [](const Scenario &scenario, const ProblemOptions &options) -> std::unique_ptr<Problem>
                { return std::make_unique<ArmProblem>(scenario, options); },
                &findFaultInArmPlan,
                &executeArmPlan,
                &findFaultInRun<CONTROLLED_RUN>,
                [](const Scenario &scenario) { return scenario.spatial != nullptr; },
                [](const std::string &) { return PlannerKind::ArmSmap; }};
    }
}  // namespace ompl_tamp::detail
