#include <ompl_tamp/scenario/detail/Family.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Overlap.h>
#include <ompl_tamp/planners/smap/SMAP.h>
#include <ompl_tamp/scenario/detail/OmplPlanners.h>
#include <ompl_tamp/scenario/execution/Simulator.h>
#include <ompl_tamp/scenario/execution/TaskRollouts.h>
#include <ompl_tamp/scenario/execution/Tightening.h>
#include <ompl_tamp/scenario/execution/TimedProblem.h>
#include <ompl_tamp/scenario/replay/Replay.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>
#include <ompl_tamp/scenario/task/Halo.h>
#include <ompl_tamp/scenario/task/Holding.h>
#include <ompl_tamp/scenario/task/Margins.h>
#include <ompl_tamp/scenario/task/ModelProblem.h>
#include <ompl_tamp/symbolic/Solver.h>
#include <ompl_tamp/task/SymbolicGoal.h>

namespace ompl_tamp::detail
{
    namespace
    {

        /** Rollouts are cheap beside the search, and this many put a bound within about 0.03 of the truth. */
        constexpr std::size_t TASK_ROLLOUTS = 512;

        /** A flying robot's have ten times the steps. This many put a bound within about 0.04. */
        constexpr std::size_t FLYING_ROLLOUTS = 256;

        /** Each run that checks a claim is also replayed, which costs far more. */
        constexpr unsigned CHECKED_RUNS = 200;

        /** In m. Objects that overlap by less at the start only touch. */
        constexpr double OBJECT_OVERLAP = 5e-4;

        void requireSoundObjects(const Scenario &scenario)
        {
            const PlanarWorld &world = scenario.world;
            for (std::size_t i = 0; i < world.objects.size(); ++i)
            {
                const MovableObject &object = world.objects[i];
                const auto refuse = [&](const std::string &cause)
                { scenario.refuse("object " + std::to_string(i), "object " + quote(object.name) + " " + cause); };
                if (std::min(world.bounds.depth(object.shape.bounds().min),
                             world.bounds.depth(object.shape.bounds().max)) < -5e-4)
                    refuse("is outside the world");
                for (std::size_t k = 0; k < world.obstacles.size(); ++k)
                    if (const Obstacle &o = world.obstacles[k];
                        std::isinf(o.height) && o.condition.empty() && o.probability == 1. &&
                        overlapByMoreThan(OBJECT_OVERLAP, object.shape, o.shape))
                        refuse("overlaps " + world.obstacleLabel(k));
                for (std::size_t k = 0; k < i; ++k)
                    if (overlapByMoreThan(OBJECT_OVERLAP, object.shape, world.objects[k].shape))
                        refuse("overlaps object " + quote(world.objects[k].name));
            }
        }

        std::unique_ptr<Problem> makeNominalProblem(const Scenario &bare, const ProblemOptions &given,
                                                    ControlPlanning planning)
        {
            if (!bare.replanning)
                requireSoundObjects(bare);
            const Scenario scenario = withHalo(bare, {ANY_PROBABILITY, false});
            const RobotSpec &robot = scenario.robot;
            if (robot.goal.empty() && needsGoalPosition(given.planner))
                scenario.refuse("robot", given.planner + " needs the robot to have a 'goal'");
            ProblemOptions options = given;
            if (options.solver.empty() && scenario.task && !scenario.task->solver.empty())
                try
                {
                    symbolic::makeSolver(options.solver = scenario.task->solver);
                }
                catch (const Error &error)
                {
                    scenario.refuse("solver", error.what());
                }
            if (!robot.model()->description().controls.empty() && !plansAsVehicle(scenario))
                return makeModelProblem(scenario, options, planning);

            const auto world = makePickPlaceWorld(scenario, given.stop);
            const auto &si = world->getSpaceInformation();
            const std::optional<std::size_t> held = heldAtStart(scenario);
            requireHoldingAgrees(scenario, *world->getTask());
            const auto start = held ? world->makeState(robot.start, *held) : world->makeState(robot.start);
            if (const auto contact = world->findContact(start.get()))
                scenario.refuse("start", "at its start the robot overlaps " + *contact);
            if (!si->satisfiesBounds(start.get()))
                scenario.refuse("start", scenario.world.bounds.depth({robot.start[0], robot.start[1]}) < 0.
                                             ? "the start is outside the world"
                                             : "the start's speed or steering is past the robot's limit");
            return std::make_unique<ControlProblem>(
                start, std::make_shared<SymbolicGoal>(si, world, makeRobotGoal(si, scenario)), scenario.world.bounds,
                options, planning, world);
        }

        template <ControlPlanning PLANNING, typename StandIn>
        std::unique_ptr<Problem> makeTaskProblem(const Scenario &scenario, const ProblemOptions &options)
        {
            if (needsCertificate(scenario))
            {
                Scenario grounded = scenario;
                grounded.grounded = loadTask(scenario, options.stop);
                const bool flies = !velocityValuesOf(*scenario.robot.model()).empty();
                return makeCertifiedProblem(
                    grounded, options,
                    {&tightenTask, &rolloutsOfTask, flies ? FLYING_ROLLOUTS : TASK_ROLLOUTS, &standInFor<StandIn>});
            }
            // A robot that has met one surprise expects more.
            const bool slows = scenario.lines.count("sensor_range") > 0 ||
                               (scenario.replanning && scenario.robot.model()->positionSize() < 3);
            std::optional<Scenario> slowed;
            const Scenario &planned = slows ? slowed.emplace(withinSight(scenario)) : scenario;
            std::unique_ptr<Problem> problem = makeNominalProblem(planned, options, PLANNING);
            return planned.world.movers.empty() ? std::move(problem) : makeTimedProblem(planned, std::move(problem));
        }

        std::optional<std::string> findFaultInTaskPlan(const Scenario &given, const Result &plan)
        {
            Scenario scenario = given;
            scenario.grounded = loadTask(given, {});
            if (auto fault = replay(withIdealRobot(withoutPassable(scenario, plan)), plan, CONTROLLED_PLAN).fault;
                fault || !takesChances(scenario, plan))
                return fault;
            const Simulator simulator(scenario, plan, {});
            return findFalseClaim(
                scenario, plan, CHECKED_RUNS,
                [&](Random random)
                {
                    const Run run = simulator.run(random, {});
                    return run.outcome == Run::Outcome::Reached ? replay(scenario, run, CONTROLLED_RUN).survival : 0.;
                });
        }

        Simulation simulateTask(const Scenario &scenario, const Result &plan, const SimulationOptions &options)
        {
            if (const ReplayVerdict verdict = replay(withIdealRobot(scenario), plan, CONTROLLED_RUN);
                verdict.fault && !verdict.contact)
                throw Error("the plan does not fit the scenario: " + *verdict.fault);
            return simulateWithExecutor(scenario, plan, options);
        }
    }  // namespace

    Family smapFamily()
    {
        return {{"SMAP"},
                PlannerKind::Smap,
                &makeTaskProblem<&planWithSmap, SMAP>,
                &findFaultInTaskPlan,
                &findFaultInRun<CONTROLLED_RUN>,
                &prepareMobileTrajectory,
                &simulateTask};
    }

    Family omplControlFamily()
    {
        Family family = smapFamily();
        family.planners = controlPlannerNames();
        family.column = PlannerKind::OmplControl;
        family.makeProblem = &makeTaskProblem<&planWithOmpl, PlannerBase>;
        return family;
    }
}  // namespace ompl_tamp::detail
