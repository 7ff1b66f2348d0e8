#include <ompl_tamp/scenario/feedback/FeedbackScene.h>

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/execution/ArrivalGoal.h>
#include <ompl_tamp/execution/detail/ImperfectVehicle.h>
#include <ompl_tamp/execution/detail/VehicleControllers.h>
#include <ompl_tamp/robots/PoseGoal.h>
#include <ompl_tamp/robots/detail/DrivePropagator.h>
#include <ompl_tamp/robots/detail/Values.h>
#include <ompl_tamp/robots/detail/Vehicles.h>
#include <ompl_tamp/scenario/detail/Conventions.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>
#include <ompl_tamp/scenario/task/Halo.h>
#include <ompl_tamp/scenario/task/Noise.h>
#include <ompl_tamp/uncertainty/PlanarOccupancy.h>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp::detail
{
    namespace
    {
        oc::SpaceInformationPtr feedbackRobot(const Scenario &scenario)
        {
            std::string whyNot;
            auto si = findVehicle(scenario.robot.model(), scenario.world.bounds, &whyNot);
            if (!si)
                scenario.refuse("robot", "GPRM and GRRT need a robot with controls that they can follow a line with, "
                                         "such as a unicycle or a car. This one is no vehicle: " +
                                             whyNot);
            return si;
        }

        /** A vehicle that was worked out from a model keeps below the model's limits, which the noise is a share of. */
        std::shared_ptr<const NoisyVehicle> noisyRobot(const Scenario &scenario, const oc::SpaceInformationPtr &si)
        {
            if (scenario.robot.model()->makeVehicle(scenario.world.bounds))
                return std::make_shared<NoisyVehicle>(si, noiseOf(scenario));
            const PoseNoise noise = poseNoiseOf(scenario);
            return std::make_shared<NoisyVehicle>(si, noise.position, noise.heading);
        }

        ControllerTuning tuningOf(const FeedbackController &builtIn)
        {
            return ControllerTuning::of(builtIn).value_or(ControllerTuning());
        }

        ob::GoalPtr arrivalGoalOf(const oc::SpaceInformationPtr &si, const RobotSpec &robot)
        {
            PoseTolerance tolerance{robot.positionTolerance, robot.headingTolerance, robot.otherTolerance};
            if (conventionsOf(robot).goalRadius)
            {
                // Such a goal bounds a weighted sum, of which each part gets an equal share.
                const RobotModelPtr model = robot.model();
                const std::vector<StatePart> &parts = model->description().state;
                const double share = robot.goalThreshold() / static_cast<double>(robot.goal.size() - 1);
                tolerance = {share / parts[0].weight, share / parts[1].weight, share / parts.back().weight};
            }
            return std::make_shared<ArrivalGoal>(si, robot.goal, tolerance.position, tolerance.heading,
                                                 tolerance.other);
        }

        void requireOnlyMotion(const Scenario &scenario)
        {
            if (scenario.task)
                scenario.refuse("task", "GPRM and GRRT plan a motion, not a task; SMAP does that");
            if (scenario.sensor)
                scenario.refuse("sensor",
                                "GPRM and GRRT take probabilities, not a sensor; UncertaintyRoadmap does that");
            for (std::size_t i = 0; i < scenario.world.objects.size(); ++i)
                if (scenario.world.objects[i].goal)
                    scenario.refuse("object " + std::to_string(i), "GPRM and GRRT do not move objects; SMAP and C3 do");
            if (scenario.robot.goal.empty())
                scenario.refuse("robot", "GPRM and GRRT need the robot to have a 'goal'");
        }
    }  // namespace

    FeedbackScene::FeedbackScene(const Scenario &scenario, bool truth)
      : si(feedbackRobot(scenario)), start(scenario.robot.start)
    {
        requireOnlyMotion(scenario);
        const RobotSpec &robot = scenario.robot;
        noisy = noisyRobot(scenario, si);

        PlanarWorld world = withHalo(scenario, {1., false}).world;
        for (Obstacle &obstacle : world.obstacles)
            obstacle.known = obstacle.known || truth;
        // Contact is tested along the chord of a step. A robot that moves on an arc strays from it by up to this.
        const VehicleLimits limits = vehicleOf(si)->limits();
        const bool straight = StockVehicle(*si).isPlainUnicycle() && !noisy->isDeterministic();
        const double bulge = limits.speed * topTurnRate(limits) * std::pow(si->getPropagationStepSize(), 2) / 8.;
        occupancy = std::make_shared<PlanarOccupancy>(si, world, outlineOf(robot), straight ? 0. : bulge);
        si->setStateValidityChecker(std::make_shared<OccupancyValidityChecker>(si, occupancy));
        si->setup();
        const LoopModelPtr loop = loopModelOf(scenario);
        goal = arrivalGoalOf(si, withGuardedGoal(robot, loop.get()));
        propagator = noisy;
        if (loop)
            propagator = std::make_shared<ImperfectVehicle>(noisy, loop, arrivalGoalOf(si, robot));
    }

    ob::ScopedState<> FeedbackScene::stateOf(const std::vector<double> &given) const
    {
        if (given.size() != si->getStateDimension())
            throw Error("a state has " + std::to_string(given.size()) + " components, and this robot's have " +
                        std::to_string(si->getStateDimension()));
        ob::ScopedState<> state(si);
        std::copy(given.begin(), given.end(), values(state.get()));
        state[2] = wrapAngle(given[2]);
        return state;
    }

    std::vector<double> FeedbackScene::valuesOf(const ob::State *state) const
    {
        return {values(state), values(state) + si->getStateDimension()};
    }

    void FeedbackScene::store(const FeedbackPolicy &policy, Result &result) const
    {
        result.states.clear();
        for (const ob::ScopedState<> &waypoint : policy.getWaypoints())
            result.states.push_back(valuesOf(waypoint.get()));
        const std::optional<ControllerTuning> tuning = ControllerTuning::of(*policy.getController());
        const bool posture = tuning && tuning->law == ControllerTuning::Law::Posture;
        result.tables["policy"] = {{policy.getNeighbourhood(), posture ? 1. : 0.}};
        if (tuning && tuning->law == ControllerTuning::Law::Line &&
            tuning->cruise < tuningOf(UnicycleController(si)).cruise)
            result.tables["speed"] = {{tuning->cruise}};
        if (tuning && tuning->reversePenalty > 1.)
            result.tables["reverse_penalty"] = {{tuning->reversePenalty}};
    }

    FeedbackPolicyPtr FeedbackScene::restore(const Result &result) const
    {
        // Bare waypoints, as another program may write them, get the defaults.
        std::vector<double> row{std::max(noisy->getPositionNoise(), makeController(si)->leastNeighbourhood()), 0.};
        if (const auto table = result.tables.find("policy"); table != result.tables.end())
            row = table->second.size() == 1 ? table->second.front() : std::vector<double>();
        if (row.size() != 2 || !(row[0] > 0. && row[0] < UNLIMITED) || (row[1] != 0. && row[1] != 1.))
            throw Error("the table 'policy' must be one row: a positive neighbourhood, then 0 or 1 for the controller");

        std::vector<ob::ScopedState<>> states;
        std::vector<const ob::State *> waypoints;
        states.reserve(result.states.size());
        for (const std::vector<double> &state : result.states)
        {
            waypoints.push_back(states.emplace_back(stateOf(state)).get());
            if (!si->satisfiesBounds(waypoints.back()))
                throw Error("waypoint " + std::to_string(waypoints.size() - 1) + " is outside the bounds");
        }
        if (si->distance(waypoints.front(), stateOf(start).get()) > 1e-4)
            throw Error("the plan does not begin at the scenario's start");
        const Table penalty =
            result.tables.count("reverse_penalty") > 0 ? result.tables.at("reverse_penalty") : Table{{1.}};
        if (penalty.size() != 1 || penalty[0].size() != 1 || !(penalty[0][0] >= 1. && penalty[0][0] <= 100.))
            throw Error("the table 'reverse_penalty' must be one number, from 1 to 100");
        FeedbackControllerPtr controller = makeController(si, row[1] == 1., penalty[0][0]);
        if (const auto speed = result.tables.find("speed"); speed != result.tables.end())
        {
            const Table &rows = speed->second;
            if (rows.size() != 1 || rows[0].size() != 1 || !(rows[0][0] > 0.) ||
                tuningOf(*controller).law != ControllerTuning::Law::Line)
                throw Error("the table 'speed' must be one positive number, for a unicycle's default controller");
            controller = std::make_shared<UnicycleController>(si, rows[0][0], penalty[0][0]);
        }
        return std::make_shared<FeedbackPolicy>(controller, waypoints, row[0], goal);
    }

    Run FeedbackScene::execute(const FeedbackPolicy &policy, Random random,
                               const std::function<void()> &checkpoint) const
    {
        const double step = si->getPropagationStepSize();
        ob::ScopedState<> state = stateOf(start), next(si);
        const OwnedControl control = makeControl(*si);
        FeedbackPolicy::Progress progress;
        FeedbackPolicy::Status status = FeedbackPolicy::Status::Running;
        Exposure exposure;
        occupancy->sweep(state.get(), state.get(), exposure);
        Run run;
        run.states.push_back(start);
        std::optional<ImperfectRun> imperfect;
        if (const ImperfectVehicle *vehicle = ImperfectVehicle::of(*propagator))
            imperfect.emplace(*vehicle, state.get(), random);
        const auto nextControl = [&]
        {
            return imperfect ? imperfect->step(policy, progress, state.get(), random, control.get())
                             : policy.step(progress, state.get(), control.get());
        };
        while (exposure.survival() > 0. && (status = nextControl()) == FeedbackPolicy::Status::Running)
        {
            if (progress.steps % 64 == 0)
                checkpoint();
            noisy->propagate(state.get(), control.get(), step, random, next.get());
            occupancy->sweep(state.get(), next.get(), exposure);
            state = next;
            run.states.push_back(valuesOf(state.get()));
            run.controls.emplace_back(values(control.get()),
                                      values(control.get()) + si->getControlSpace()->getDimension());
            run.durations.push_back(step);
        }
        run.survival = exposure.survival();
        run.outcome = run.survival == 0.                          ? Run::Outcome::Collided
                      : status == FeedbackPolicy::Status::Reached ? Run::Outcome::Reached
                                                                  : Run::Outcome::Failed;
        return run;
    }
}  // namespace ompl_tamp::detail
