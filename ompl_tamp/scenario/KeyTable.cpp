#include <ompl_tamp/scenario/detail/KeyTable.h>

#include <ompl_tamp/robots/detail/RobotTypes.h>
#include <ompl_tamp/scenario/execution/Follower.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

#include <set>

namespace ompl_tamp::detail
{
    namespace
    {
        template <typename Items, typename Test>
        bool anyOf(const Items &items, const Test &test)
        {
            return std::any_of(items.begin(), items.end(), test);
        }

        template <typename Test>
        bool anySolid(const Scenario &scenario, const Test &test)
        {
            return anyOf(scenario.solids->things, test);
        }

        bool isUncertain(double probability)
        {
            return probability > 0. && probability < 1.;
        }

        // The conditions of the rules.

        bool hasTask(const Scenario &scenario, const ProblemOptions &)
        {
            return scenario.task.has_value();
        }

        bool hasSensor(const Scenario &scenario, const ProblemOptions &)
        {
            return scenario.sensor.has_value();
        }

        bool hasProbability(const Scenario &scenario, const ProblemOptions &)
        {
            const auto mayBeThere = [](const auto &item) { return item.known && isUncertain(item.probability); };
            return anyOf(scenario.world.obstacles, mayBeThere) || anySolid(scenario, mayBeThere);
        }

        bool hasSigma(const Scenario &scenario, const ProblemOptions &)
        {
            return anySolid(scenario, [](const SolidWorld::Thing &thing) { return thing.known && thing.sigma > 0.; });
        }

        bool hasObjectSigma(const Scenario &scenario, const ProblemOptions &)
        {
            return anyOf(scenario.solids->notes, [](const auto &entry) { return entry.second.sigma > 0.; });
        }

        bool asksSuccessOfCertainScene(const Scenario &scenario, const ProblemOptions &)
        {
            return scenario.lines.count("scenario.min_success") > 0 && !scenario.solids->hasSigmas();
        }

        template <bool (*ALSO)(const Scenario &, const ProblemOptions &)>
        bool hasGridSensorAnd(const Scenario &scenario, const ProblemOptions &options)
        {
            return scenario.sensor && scenario.sensor->model == "grid" && ALSO(scenario, options);
        }

        bool hasUncertainCells(const Scenario &scenario, const ProblemOptions &)
        {
            return scenario.world.map && !scenario.world.map->isCertain();
        }

        bool hasUnknownWithoutMap(const Scenario &scenario, const ProblemOptions &)
        {
            return scenario.lines.count("environment.unknown") > 0 && !scenario.world.map &&
                   scenario.lines.count("environment.octomap") == 0;
        }

        bool boundsAFixedBase(const Scenario &scenario, const ProblemOptions &)
        {
            return scenario.lines.count("bounds of a fixed base") > 0;
        }

        bool hasUnlocalizedRegion(const Scenario &scenario, const ProblemOptions &)
        {
            return anyOf(scenario.world.regions, [](const Region &region) { return !region.localized; });
        }

        template <double Imperfections::*VALUE, double Imperfections::*OTHER = VALUE>
        bool hasImperfection(const Scenario &scenario, const ProblemOptions &)
        {
            return scenario.robot.imperfections.*VALUE > 0. || scenario.robot.imperfections.*OTHER > 0.;
        }

        bool hasRegionsWithoutTask(const Scenario &scenario, const ProblemOptions &)
        {
            const auto hasNoRule = [&](const Region &region)
            {
                return region.localized &&
                       !anyOf(scenario.world.zones, [&](const TrafficZone &zone) { return zone.name == region.name; });
            };
            return scenario.lines.count("region.name") > 0 && !scenario.task &&
                   scenario.lines.count("urdf.constraints") == 0 &&
                   (scenario.world.regions.empty() || anyOf(scenario.world.regions, hasNoRule));
        }

        bool hasSpeedZone(const Scenario &scenario, const ProblemOptions &)
        {
            return anyOf(scenario.world.zones, [](const TrafficZone &zone) { return zone.maxSpeed < UNLIMITED; }) &&
                   scenario.lines.count("environment.speed_mask") == 0;
        }

        bool hasAisle(const Scenario &scenario, const ProblemOptions &)
        {
            return anyOf(scenario.world.zones, [](const TrafficZone &zone) { return zone.direction.has_value(); });
        }

        /** The hidden ones have been taken out, but only SMAP's simulation would meet them. */
        bool hasMover(const Scenario &scenario, const ProblemOptions &)
        {
            return !scenario.world.movers.empty() || scenario.lines.count("obstacle.path") > 0;
        }

        bool hasClimbableObstacle(const Scenario &scenario, const ProblemOptions &)
        {
            return anyOf(scenario.world.obstacles, [](const Obstacle &o) { return std::isfinite(o.height); });
        }

        bool hasClimbableObject(const Scenario &scenario, const ProblemOptions &)
        {
            return scenario.lines.count("object.height") > 0 && !scenario.world.objects.empty();
        }

        bool hasObjectGoal(const Scenario &scenario, const ProblemOptions &)
        {
            return anyOf(scenario.world.objects, [](const MovableObject &object) { return object.goal.has_value(); });
        }

        bool hasObjectToleranceWithoutGoal(const Scenario &scenario, const ProblemOptions &options)
        {
            return scenario.lines.count("object.goal_tolerance") > 0 && !hasObjectGoal(scenario, options);
        }

        bool hasToleranceWithoutGoal(const Scenario &scenario, const ProblemOptions &)
        {
            return scenario.lines.count("robot.goal_tolerance") > 0 && scenario.robot.goal.empty();
        }

        bool hasJointToleranceWithoutGoal(const Scenario &scenario, const ProblemOptions &)
        {
            return scenario.lines.count("urdf.goal_tolerance") > 0 && scenario.robot.goal.empty();
        }

        bool isNoPlanarBody(const Scenario &scenario, const ProblemOptions &)
        {
            const RobotModelPtr model = scenario.robot.model();
            return model->positionSize() != 2 || model->description().bodies.size() > 1;
        }

        /** A round robot can face along each edge of a path. */
        bool cannotFollowEveryPath(const Scenario &scenario, const ProblemOptions &)
        {
            return !scenario.robot.model()->description().controls.empty() && !scenario.robot.body.isCircle();
        }

        bool hasNoise(const Scenario &scenario, const ProblemOptions &)
        {
            return noiseOf(scenario) > 0.;
        }

        bool isHolding(const Scenario &scenario, const ProblemOptions &)
        {
            return !scenario.robot.holding.empty();
        }

        bool isHoldingWithoutVehicle(const Scenario &scenario, const ProblemOptions &options)
        {
            return isHolding(scenario, options) && !plansAsVehicle(scenario);
        }

        bool hasMargin(const Scenario &scenario, const ProblemOptions &)
        {
            return scenario.spatial->arm.margin > 0.;
        }

        bool hasMarginAndSensor(const Scenario &scenario, const ProblemOptions &)
        {
            return scenario.robot.margin > 0. && scenario.sensor;
        }

        bool hasPalletWithoutForks(const Scenario &scenario, const ProblemOptions &)
        {
            return !forksOf(scenario.robot.parameters, scenario.robot.body) &&
                   anyOf(scenario.world.objects, [](const MovableObject &object) { return !object.openSides.empty(); });
        }

        bool hasConstraints(const Scenario &scenario, const ProblemOptions &)
        {
            return !scenario.spatial->arm.constraints.empty();
        }

        bool hasJerkLimit(const Scenario &scenario, const ProblemOptions &)
        {
            return limitsJerk(scenario.spatial->arm);
        }

        bool hasMassWithoutEffort(const Scenario &scenario, const ProblemOptions &)
        {
            return scenario.lines.count("object.mass") > 0 && scenario.spatial &&
                   scenario.spatial->arm.maxEffort.empty();
        }

        bool startsMoving(const Scenario &scenario, const ProblemOptions &)
        {
            return !scenario.startVelocity.empty();
        }

        bool isGivenSolver(const Scenario &, const ProblemOptions &options)
        {
            return !options.solver.empty();
        }

        bool tunesSmapsTree(const Scenario &, const ProblemOptions &options)
        {
            static const std::set<std::string> OF_TREE{"steering",    "trajectory_optimization", "feedback",
                                                       "extensions",  "reverse_penalty",         "broadening_threshold",
                                                       "max_vertices"};
            const auto isOfTree = [](const auto &parameter) { return OF_TREE.count(parameter.first) > 0; };
            const auto asksForPaper = [](const auto &parameter)
            { return parameter.first == "paper" && parseFlag(parameter.second).value_or(false); };
            return anyOf(options.parameters, isOfTree) && !anyOf(options.parameters, asksForPaper);
        }

        bool hasOwnRules(const Scenario &scenario, const ProblemOptions &)
        {
            return scenario.armRules != nullptr;
        }

        bool isGivenTruth(const Scenario &, const ProblemOptions &options)
        {
            return !options.truth.empty();
        }
    }  // namespace

    const std::vector<KeyRule> &keyRules()
    {
        // The letters are for SMAP, OMPL's control planners, SMAP for an arm, GPRM and GRRT, UncertaintyRoadmap, OMPL's
        // geometric planners, and C3.
        // clang-format off
        static const std::vector<KeyRule> rules{
            {"scenario", {"name", "planner", "environment", "robots"}, "HHHHHHH"},
            {"scenario", {"task"}, "HHHRRRR", "it plans a motion, not a task; SMAP does that", &hasTask},
            {"scenario", {"sensor"}, "RRRRH-R", "only UncertaintyRoadmap allows for a sensor's errors", &hasSensor},
            {"scenario", {"sensor"}, "----HA-", "it takes what was observed as true", &hasSensor},
            {"scenario", {"min_success"}, "HHHHHWH", "it states no probability of success"},
            {"scenario", {"min_success"}, "--W----", "nothing has a 'sigma', so it states no probability of success",
             &asksSuccessOfCertainScene},
            {"sensor", {"model", "sigma", "error_rate", "clutter"}, "----HH-"},

            {"environment", {"min", "max", "obstacles", "objects", "map", "octomap", "scene"}, "HHHHHHH"},
            {"environment", {"settle", "cloud", "fixtures"}, "--H-HH-"},
            {"environment", {"min", "max"}, "--W-WW-", "they bound a base that drives, and this one is fixed",
             &boundsAFixedBase},
            {"environment", {"unknown"}, "WW-WWWW", "there is no 'map'", &hasUnknownWithoutMap},
            {"environment", {"unknown"}, "HH-HHAH", "it takes every cell that may be occupied as occupied",
             &hasUncertainCells},
            {"environment", {"keepout_mask"}, "HH-HHHH"},
            {"environment", {"speed_mask"}, "HH-RHHR", "it drives at one speed everywhere; SMAP does not"},
            {"environment", {"regions"}, "WWWWWWW", "only a 'task' can refer to them", &hasRegionsWithoutTask},

            {"obstacle", {"type", "name", "center", "size", "radius", "angle", "points", "rpy", "file", "scale", "known"},
             "HHHHHHH"},
            {"obstacle", {"while"}, "HH-----"},
            {"obstacle", {"path"}, "HH-RRRR", "its plans have no clock; SMAP's do", &hasMover},
            {"obstacle", {"probability"}, "HHAHHAH", "it takes an obstacle that may be there as certain", &hasProbability},
            {"obstacle", {"probability"}, "----A--", "with a grid sensor, it takes listed obstacles as certain",
             &hasGridSensorAnd<&hasProbability>},
            {"obstacle", {"sigma"}, "--H-HA-", "it takes each obstacle to be exactly in its place", &hasSigma},
            {"obstacle", {"sigma"}, "----U--", "with a grid sensor, it takes listed obstacles as exact",
             &hasGridSensorAnd<&hasSigma>},
            {"obstacle", {"height"}, "WW-WWWH", "only C3 climbs onto things", &hasClimbableObstacle},

            {"object", {"type", "name", "center", "size", "radius", "angle", "points", "rpy", "file", "scale"}, "HHHHHHH"},
            {"object", {"sigma"}, "--H-UW-", "it takes each object to be exactly in its place", &hasObjectSigma},
            {"object", {"grasps"}, "--H-WW-", "it grasps nothing; SMAP does"},
            {"object", {"max_tilt", "mass"}, "--H-HH-"},
            {"object", {"mass"}, "--W-WW-", "the robot has no 'max_effort'", &hasMassWithoutEffort},
            {"object", {"height"}, "WW-WWWH", "only C3 climbs onto things", &hasClimbableObject},
            {"object", {"goal"}, "RR-RRRH", "only C3 plans for an object's goal; for SMAP, put it in a 'task'",
             &hasObjectGoal},
            {"object", {"goal_tolerance"}, "WW-WWWW", "no object has a 'goal'", &hasObjectToleranceWithoutGoal},
            {"object", {"open_side"}, "WW-WWWW", "the robot has no forks", &hasPalletWithoutForks},
            {"region", {"type", "name", "center", "size", "radius", "angle", "points", "rpy"}, "HHH----"},
            {"region", {"localized"}, "HH-HUWH", "it takes the robot to follow its path exactly", &hasUnlocalizedRegion},
            {"region", {"max_speed"}, "HH-RHHR", "it drives at one speed everywhere; SMAP does not", &hasSpeedZone},
            {"region", {"direction"}, "HH-RRRR", "it takes each way to be open in both directions; SMAP does not", &hasAisle},

            {"robot", {"name", "start", "goal", "size", "radius", "sensor_range"}, "HH-HHHH"},
            {"robot", {"type"}, "HH-HRRH", "it moves one body in the plane, and this robot is not that", &isNoPlanarBody},
            {"robot", {"type"}, "HH-HWWH", "its path may slide sideways, and has no speeds", &cannotFollowEveryPath},
            {"robot", {"height"}, "H------"},
            {"robot", {"footprint"}, "HH-HHHA", "it plans for the disk that holds the footprint"},
            {"robot", {"margin"}, "HH-HWWH", "it keeps no margin from what a 'sensor' has observed", &hasMarginAndSensor},
            {"robot", {"goal_tolerance"}, "WW----W", "the robot has no 'goal'", &hasToleranceWithoutGoal},
            {"robot", {"holding"}, "HH-RRRH", "it carries nothing; SMAP and C3 do", &isHolding},
            {"robot", {"holding"}, "RR-----", "only a vehicle, such as a car or a unicycle, can carry an object",
             &isHoldingWithoutVehicle},
            {"robot", {"noise"}, "HH-HUWH", "it takes the robot to follow its path exactly", &hasNoise},
            {"robot", {"delay"}, "HH-HUWH", "it takes the robot to follow its path exactly",
             &hasImperfection<&Imperfections::delay>},
            {"robot", {"lag"}, "HH-HUWH", "it takes the robot to follow its path exactly",
             &hasImperfection<&Imperfections::lag>},
            {"robot", {"measurement_noise"}, "HH-HUWH", "it takes the robot to follow its path exactly",
             &hasImperfection<&Imperfections::positionError, &Imperfections::headingError>},
            {"robot", {"disturbance"}, "HH--UW-", "it takes the robot to follow its path exactly",
             &hasImperfection<&Imperfections::disturbance>},
            {"robot", {"jump_height", "jump_distance"}, "WW-WWWH", "only C3 jumps"},
            {"robot", {"*"}, "HH-HWWH", "it plans a path, with no regard to how the robot moves"},

            {"urdf", {"type", "name", "file", "srdf", "packages", "base", "position", "rpy", "joints", "group", "held",
                      "start", "goal", "tool_goal", "request", "max_accel", "max_speed", "max_turn_rate", "joint_limits",
                      "gripper", "sensor_range", "moveit_config", "xacro_args"}, "--H-HH-"},
            {"urdf", {"margin"}, "--H-RR-", "it keeps no margin; SMAP does", &hasMargin},
            {"urdf", {"constraints"}, "--H-RR-", "it keeps no path constraint; SMAP does", &hasConstraints},
            {"urdf", {"max_jerk"}, "--H-WW-", "it plans a path without times; SMAP limits jerk", &hasJerkLimit},
            {"urdf", {"max_effort"}, "--H-RR-", "it plans a path without times; SMAP limits efforts"},
            {"urdf", {"request"}, "--H-WW-", "the start there has a 'velocity', and a path begins at rest", &startsMoving},
            {"urdf", {"goal_tolerance"}, "--W-WW-", "it is for a goal of joint values, and there is none",
             &hasJointToleranceWithoutGoal},
            {"urdf", {"holding"}, "--H-RR-", "it carries nothing; SMAP does"},
            {"gripper", {"type", "name", "link", "approach", "closing", "opening", "offset", "closed", "friction", "time", "radius"},
             "--H-HH-"},
            {"tool_goal", {"link", "position", "rpy", "offset", "position_tolerance", "angle_tolerance"}, "--H-HH-"},
            {"fixture", {"name", "file", "packages", "position", "rpy", "start"}, "--H-HH-"},

            {"task", {"domain", "problem", "actions"}, "HHH----"},
            {"task", {"solver"}, "HWH----", "it tries actions at random, and asks no solver"},
            {"task", {"reach", "action_speed"}, "HHW----", "an arm grasps and releases at rest, with its gripper"},
            {"binding", {"at", "grasp", "release", "in", "onto", "tool_at"}, "HHH----"},
            {"binding", {"move", "to", "by", "constraints", "give"}, "--H----"},
            {"binding", {"robot"}, "H-H----"},

            {"option", {"solver"}, "HWHWWWW", "it asks no symbolic solver", &isGivenSolver},
            {"option", {"param"}, "--W----", "ArmPlanner plans in its place, and has parameters of its own", &tunesSmapsTree},
            {"option", {"rules"}, "--H-RR-", "only ArmPlanner and SMAP take an arm's rules", &hasOwnRules},
            {"option", {"truth"}, "WWWWHRW", "only UncertaintyRoadmap senses a true scenario", &isGivenTruth},
        };
        // clang-format on
        return rules;
    }
}  // namespace ompl_tamp::detail
