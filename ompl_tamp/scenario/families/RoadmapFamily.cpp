#include <ompl_tamp/scenario/detail/Family.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/planners/uncertainty_roadmap/SimulatedSensor.h>
#include <ompl_tamp/robots/JointLengthObjective.h>
#include <ompl_tamp/robots/JointStateSpace.h>
#include <ompl_tamp/scenario/detail/OmplPlanners.h>
#include <ompl_tamp/scenario/execution/Follower.h>
#include <ompl_tamp/scenario/execution/Simulator.h>
#include <ompl_tamp/scenario/roadmap/RoadmapLayers.h>
#include <ompl_tamp/scenario/roadmap/RoadmapWorld.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>

#include <ompl/base/goals/GoalStates.h>
#include <ompl_tamp/scenario/replay/Replay.h>
#include <ompl_tamp/scenario/replay/RiskAudit.h>

namespace ob = ompl::base;
namespace og = ompl::geometric;

namespace ompl_tamp::detail
{
    namespace
    {
        /** The planner, with the simulated sensor's settings among its parameters so that `--set` reaches them. */
        class SensingRoadmap : public UncertaintyRoadmap
        {
        public:
            using UncertaintyRoadmap::UncertaintyRoadmap;

            void declareSensing()
            {
                declareCount(
                    "sensing_budget", [this](unsigned places) { budget.places = places; },
                    [this] { return budget.places; }, "0:1:1000");
                declareReal(
                    "sensing_share",
                    [this](double share) { budget.share = requireNonNegative("sensing_share", share); },
                    [this] { return budget.share; }, "0.:.05:1.");
                declareReal(
                    "sensing_range", [this](double range) { sensingRange = requirePositive("sensing_range", range); },
                    [this] { return sensingRange; }, ".05:.05:10.");
            }

            GuidedSensing::Budget budget;
            double sensingRange{0.5};
        };

        /** The goal itself; with a free heading, eight headings; and if those are blocked, a ring within the tolerance.
         */
        Table planarGoals(const RobotSpec &robot, const CollisionScene &scene)
        {
            const std::size_t count = scene.robot()->variables().size();
            Table goals;
            for (int place = 0; place <= 12; ++place)
            {
                for (int turn = 0; turn < (robot.goal.size() < count ? 8 : 1); ++turn)
                {
                    std::vector<double> &goal = goals.emplace_back(robot.goal);
                    goal.resize(count, robot.start.size() > 2 ? robot.start[2] + turn * M_PI_4 : 0.);
                    if (place == 0)
                        continue;
                    goal[0] += 0.98 * robot.positionTolerance * std::cos(place * M_PI / 6.);
                    goal[1] += 0.98 * robot.positionTolerance * std::sin(place * M_PI / 6.);
                }
                if (place == 0 && std::any_of(goals.begin(), goals.end(),
                                              [&](const auto &goal) { return scene.isFree(goal.data()); }))
                    break;
            }
            return goals;
        }

        class RoadmapProblem : public Problem
        {
        public:
            /** Unless the planner is `ours`, it takes the world at face value. */
            RoadmapProblem(const Scenario &scenario, const ProblemOptions &options, bool ours)
              : world_(RoadmapWorld::withMargin(scenario)), start_(scenario.robot.start)
            {
                const CollisionScene certain(world_.robot, world_.certain);
                const std::vector<SolidObstacle> obstacles = ours ? world_.certain : world_.atFaceValue(scenario);
                const auto scene = std::make_shared<CollisionScene>(world_.robot, obstacles);
                const ob::SpaceInformationPtr si = makeSpaceInformation(scene);
                if (const auto contact = certain.findContact(scenario.robot.start.data()))
                    scenario.refuse("start", "at the start, " + *contact);
                const ob::ScopedState<> start = stateOf(si, scenario.robot.start);
                if (!start.satisfiesBounds())
                    scenario.refuse("start", "the start is outside the bounds");
                const auto goal = std::make_shared<ob::GoalStates>(si);
                const Table goals = world_.planar ? planarGoals(scenario.robot, *scene)
                                                  : armGoals(scenario, *scene, obstacles, options.seed);
                for (const std::vector<double> &values : goals)
                    goal->addState(stateOf(si, values));
                if (!goals.empty() && std::none_of(goals.begin(), goals.end(),
                                                   [&](const auto &values) { return scene->isFree(values.data()); }))
                    obstruction_ =
                        "at the goal, " + scene->findContact(goals[0].data()).value_or("the robot is not free");
                if (!ours && !scene->isFree(scenario.robot.start.data()))
                    obstruction_ = "as observed, at the start " +
                                   scene->findContact(scenario.robot.start.data()).value_or("the robot is not free");

                geometricSetup_ = std::make_shared<og::SimpleSetup>(si);
                geometricSetup_->setStartState(start);
                geometricSetup_->setGoal(goal);
                if (options.optimize || !ours)
                {
                    const auto length = std::make_shared<JointLengthObjective>(si);
                    length->setCostThreshold(options.optimize ? length->identityCost() : length->infiniteCost());
                    geometricSetup_->setOptimizationObjective(length);
                }
                if (ours)
                {
                    belief_ = world_.makeBelief();
                    model_ = belief_.model();
                    roadmap_ = std::make_shared<SensingRoadmap>(si, model_);
                    roadmap_->setSettings({scenario.minSuccess});
                }
                geometricSetup_->setPlanner(ours ? roadmap_ : makeGeometricPlanner(options.planner, si));
                if (!options.truth.empty())
                    readTruth(scenario, options);
            }

            void record(Result &result) const override
            {
                if (!obstruction_.empty() && result.status != Result::Status::Solved)
                    result.reason = obstruction_;
                if (roadmap_)
                {
                    result.figures["vertices"] = static_cast<double>(roadmap_->getVertexCount());
                    result.figures["evaluations"] = static_cast<double>(roadmap_->getEvaluationCount());
                }
                if (sensing_)
                {
                    result.figures["places_sensed"] = static_cast<double>(sensing_->sensed().size());
                    for (const GuidedSensing::Place &place : sensing_->sensed())
                        for (const ob::State *state : {place.from.get(), place.to.get()})
                            result.tables["sensed"].push_back(valuesOf(state));
                    recordSightings(result);
                }
                const ob::PathPtr path = definition()->getSolutionPath();
                if (!path)
                    return;
                for (const ob::State *state : path->as<og::PathGeometric>()->getStates())
                    result.states.push_back(valuesOf(state));
                if (!world_.planar)
                    unwind(result.states);
                result.figures["length"] = path->length();
                if (const UncertaintyRoadmap::Solution *solution = roadmap_ ? roadmap_->getSolution() : nullptr)
                {
                    result.successProbability = solution->successProbability;
                    result.figures["expected_utility"] = solution->expectedUtility;
                    if (model_ && !solution->edgeRisks.empty())
                        result.tables["edge_risk"] = {solution->edgeRisks};
                }
            }

            void illustrate(Result &result) const override
            {
                if (!world_.planar)
                    return;
                drawBelief(world_, belief_, result.layers);
                drawRoadmap(*planner(), model_ != nullptr, result.layers);
                drawRisks(world_, roadmap_ ? roadmap_->sensingRange : 0., result);
            }

        protected:
            ob::PlannerStatus search(const ob::PlannerTerminationCondition &ptc) override
            {
                // Some of OMPL's planners would wait out the time limit for a valid goal.
                if (hopeless_)
                    return *hopeless_;
                if (!roadmap_ && !obstruction_.empty())
                    return ob::PlannerStatus::INVALID_GOAL;
                if (!makeSensor_)
                    return Problem::search(ptc);
                sensing_.emplace(roadmap_, roadmap_->budget);
                return sensing_->run(makeSensor_(roadmap_->sensingRange), ptc);
            }

        private:
            /** Free configurations at the goal. If there is none, the search is called off. */
            Table armGoals(const Scenario &scenario, const CollisionScene &scene,
                           const std::vector<SolidObstacle> &obstacles, std::uint32_t seed)
            {
                constexpr std::size_t wanted = 16;
                const SpatialProblem &problem = *scenario.spatial;
                const arm::GoalSet goals(problem.arm,
                                         problem.targetsFor(scenario.robot.goal, scenario.robot.otherTolerance));
                Random random(seed);
                std::vector<arm::Joints> found;
                if (const auto obstruction =
                        goals.search([&] { return obstacles; },
                                     [&](const arm::Joints &joints) { return scene.isFree(joints.data()); },
                                     arm::jointsOf(start_), wanted, random, found))
                {
                    obstruction_ = obstruction->reason;
                    hopeless_ = obstruction->proved ? ob::PlannerStatus::INVALID_GOAL : ob::PlannerStatus::TIMEOUT;
                }
                Table configurations;
                for (const arm::Joints &joints : found)
                    configurations.emplace_back(joints.begin(), joints.end());
                return configurations;
            }

            static ob::ScopedState<> stateOf(const ob::SpaceInformationPtr &si, const std::vector<double> &values)
            {
                ob::ScopedState<> state(si);
                const auto &variables = si->getStateSpace()->as<JointStateSpace>()->robot()->variables();
                for (unsigned i = 0; i < variables.size(); ++i)
                    state[i] = variables[i].wraps ? wrapAngle(values[i]) : values[i];
                return state;
            }

            std::vector<double> valuesOf(const ob::State *state) const
            {
                const double *values = JointStateSpace::valuesOf(state);
                return {values, values + world_.robot->variables().size()};
            }

            /** Lets angles without limits run on from where the start has them, as a controller needs. */
            void unwind(Table &states) const
            {
                for (std::size_t k = 0; k < start_.size(); ++k)
                    for (std::size_t i = 0; world_.robot->variables()[k].wraps && i < states.size(); ++i)
                        states[i][k] =
                            i == 0 ? start_[k] : states[i - 1][k] + wrapAngle(states[i][k] - states[i - 1][k]);
            }

            /** For each obstacle that sensing corrected: its place in the list, its shift, and its probability. */
            void recordSightings(Result &result) const
            {
                const PoseSensorModel *model = belief_.poses.get();
                for (std::size_t i = 0; model != nullptr && i < world_.sighted.size(); ++i)
                    if (const auto &now = model->sightings()[i], &before = world_.sightings[i];
                        now.sigma != before.sigma || now.probability != before.probability)
                    {
                        const Eigen::Vector3d shift =
                            now.obstacle.bounds().center() - before.obstacle.bounds().center();
                        result.tables["sightings"].push_back(
                            {static_cast<double>(world_.sighted[i]), shift.x(), shift.y(), shift.z(), now.probability});
                    }
            }

            void readTruth(const Scenario &scenario, const ProblemOptions &options)
            {
                if (!roadmap_ || !model_)
                    throw Error(
                        "a true scenario is only of use to UncertaintyRoadmap, and on a scenario with a 'sensor'");
                const Scenario truth = Scenario::load(options.truth);
                if (truth.sensor)
                    truth.refuse("sensor", "the true scenario cannot have a 'sensor'");
                if (truth.kind != scenario.kind)
                    truth.refuse("robot", "the true scenario has another kind of robot");
                roadmap_->declareSensing();
                if (const auto &model = belief_.grid)
                {
                    makeSensor_ = [model, grid = gridOf(truth)](double range)
                    { return simulatedSensor(model, grid, range); };
                    return;
                }
                const std::vector<PoseSensorModel::Sighting> listed = RoadmapWorld(truth, true).listed;
                if (listed.size() != world_.listed.size())
                    throw FileError(truth.file, 0,
                                    "the true scenario must list the same " + std::to_string(world_.listed.size()) +
                                        " obstacles in the same order, not " + std::to_string(listed.size()));
                std::vector<PoseSensorModel::Sighting> sightings = world_.sightings;
                for (std::size_t i = 0; i < world_.sighted.size(); ++i)
                    sightings[i] = listed[world_.sighted[i]];
                makeSensor_ = [model = belief_.poses, sightings](double range)
                { return simulatedSensor(model, sightings, range); };
            }

            RoadmapWorld world_;
            std::vector<double> start_;
            std::string obstruction_;                    ///< why the query is hopeless, if it is
            std::optional<ob::PlannerStatus> hopeless_;  ///< the answer, if there is no goal to search for
            RoadmapWorld::Belief belief_;
            std::shared_ptr<WorkspaceSensorModel> model_;
            std::shared_ptr<SensingRoadmap> roadmap_;
            std::function<GuidedSensing::Sensor(double)> makeSensor_;
            std::optional<GuidedSensing> sensing_;
        };

        template <bool OURS>
        std::unique_ptr<Problem> makeRoadmapProblem(const Scenario &scenario, const ProblemOptions &options)
        {
            return std::make_unique<RoadmapProblem>(scenario, options, OURS);
        }

        /** A path has poses, and the replay of exact shapes takes whole states. */
        std::optional<std::string> findBrokenMargin(const Scenario &scenario, Trajectory path)
        {
            const std::vector<double> &start = scenario.robot.start;
            for (std::vector<double> &state : path.states)
                state.insert(state.end(), start.begin() + std::min(state.size(), start.size()), start.end());
            Scenario anyGoal = scenario;
            anyGoal.robot.otherTolerance = UNLIMITED;
            return replay(anyGoal, path, PATH_WITH_MARGIN).fault;
        }

        std::optional<std::string> findFaultInGeometricPlan(const Scenario &scenario, const Result &result)
        {
            std::optional<std::string> fault = replay(scenario, result, GEOMETRIC_PATH).fault;
            if (!fault && scenario.robot.margin > 0. && !scenario.sensor)
                fault = findBrokenMargin(scenario, result);
            if (!fault && noiseOf(scenario) > 0. && statesMinSuccess(scenario))
                return "a path has no controls, so it cannot be shown to meet 'min_success' under 'noise'";
            if (!fault && isImperfect(scenario) && statesMinSuccess(scenario))
                return "a path has no controls, so it cannot be shown to meet 'min_success' on an imperfect robot";
            return fault ? fault : auditRisk(scenario, result);
        }

        std::optional<std::string> findFaultInGeometricRun(const Scenario &scenario, const Run &run)
        {
            if (run.outcome != Run::Outcome::Reached)
                return run.outcome == Run::Outcome::Collided ? "it collided" : "it did not reach the goal";
            return replay(scenario, run, GEOMETRIC_PATH).fault;
        }
    }  // namespace

    Family roadmapFamily()
    {
        return {{"UncertaintyRoadmap"},
                PlannerKind::Roadmap,
                &makeRoadmapProblem<true>,
                &findFaultInGeometricPlan,
                &findFaultInGeometricRun,
                &prepareWaypoints,
                &simulatePath};
    }

    Family omplGeometricFamily()
    {
        Family family = roadmapFamily();
        family.planners = geometricPlannerNames();
        family.column = PlannerKind::OmplGeometric;
        family.makeProblem = &makeRoadmapProblem<false>;
        return family;
    }
}  // namespace ompl_tamp::detail
