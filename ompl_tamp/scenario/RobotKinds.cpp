#include <ompl_tamp/scenario/detail/RobotKind.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/scenario/execution/RosRobot.h>
#include <ompl_tamp/scenario/fleet/FleetFamily.h>
#include <ompl_tamp/scenario/fleet/JoinedModel.h>
#include <ompl_tamp/scenario/live/LiveRobot.h>
#include <ompl_tamp/scenario/replay/GoalRules.h>
#include <ompl_tamp/scenario/replay/Parts.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>

namespace ompl_tamp::detail
{
    namespace
    {
        RobotModelPtr noModel(const Scenario & /*scenario*/)
        {
            return nullptr;
        }

        bool meetsRobotGoal(const Scenario &scenario, const std::vector<double> &state)
        {
            constexpr double ROUNDING = 1e-6;
            return scenario.robot.atGoal(state, ROUNDING);
        }

        template <typename Part>
        Part noPartOfMesh(const Scenario & /*scenario*/)
        {
            throw Error("an OMPL.app problem cannot be a Scene: its world is one mesh, and its robot has no model");
        }

        RobotKind meshKind(std::vector<Family> families, decltype(RobotKind::whyNot) whyNot)
        {
            RobotKind kind{std::move(families),
                           whyNot,
                           "",
                           &noModel,
                           &noPartOfMesh<SceneRobotPtr>,
                           &meshReplay,
                           &meetsRobotGoal,
                           &noPartOfMesh<std::unique_ptr<const LiveRobot>>,
                           &noRosRobot};
            kind.plainPaths = true;
            return kind;
        }

        template <typename Part, typename... More>
        Part forOneRobot(const Scenario &scenario, const More &.../*more*/)
        {
            scenario.refuse("scenario.robots",
                            "this takes a scenario with one robot, whose actions are not bound to a 'robot'");
        }

        RobotKind fleetKind(std::vector<Family> families, std::string keys, decltype(RobotKind::model) model)
        {
            return {std::move(families),
                    [](const Scenario &, const std::string &planner)
                    { return planner + " plans for one robot; SMAP plans for several"; },
                    std::move(keys),
                    model,
                    &forOneRobot<SceneRobotPtr>,
                    &forOneRobot<ReplayParts, Trajectory, ReplayRules>,
                    &forOneRobot<bool, std::vector<double>>,
                    &forOneRobot<std::unique_ptr<const LiveRobot>>,
                    &forOneRobot<RosRobot>};
        }

        std::string notForMesh(const Scenario &scenario, const std::string &planner, const std::string &instead)
        {
            return planner + " cannot plan for OMPL.app's " + scenario.robot.type + "; use " + instead;
        }
    }  // namespace

    const RobotKind &modelKind()
    {
        static const RobotKind kind{{smapFamily(), omplControlFamily(), gprmFamily(), grrtFamily(), roadmapFamily(),
                                     omplGeometricFamily(), c3Family()},
                                    [](const Scenario &, const std::string &planner)
                                    { return planner + " plans only for a URDF robot"; },
                                    "robot",
                                    [](const Scenario &scenario) { return scenario.robot.model(); },
                                    [](const Scenario &scenario) { return makeSceneRobot(scenario.robot.model()); },
                                    &modelReplay,
                                    &meetsRobotGoal,
                                    &liveModel,
                                    &rosVehicle};
        return kind;
    }

    const RobotKind &urdfKind()
    {
        static const RobotKind kind{
            {smapArmFamily(), armPlannerFamily(), roadmapFamily(), omplGeometricFamily()},
            [](const Scenario &, const std::string &planner)
            {
                return planner + " cannot plan for a URDF robot; SMAP, ArmPlanner, UncertaintyRoadmap and OMPL's "
                                 "geometric planners can";
            },
            "urdf",
            &noModel,
            [](const Scenario &scenario) { return makeSceneRobot(scenario.spatial->arm); },
            &armReplay,
            &meetsArmGoal,
            &liveArm,
            &rosArm,
            true};
        return kind;
    }

    const RobotKind &modelFleetKind()
    {
        static const RobotKind kind = fleetKind({fleetFamily()}, "robot",
                                                [](const Scenario &scenario) -> RobotModelPtr
                                                { return std::make_shared<fleet::JoinedModel>(scenario); });
        return kind;
    }

    const RobotKind &armFleetKind()
    {
        static const RobotKind kind = fleetKind({armFleetFamily()}, "urdf", &noModel);
        return kind;
    }

    const RobotKind &rigidMeshKind()
    {
        static const RobotKind kind =
            meshKind({rigidMeshFamily()}, [](const Scenario &scenario, const std::string &planner)
                     { return notForMesh(scenario, planner, "a planner such as geometric.RRTConnect"); });
        return kind;
    }

    const RobotKind &drivenMeshKind()
    {
        static const RobotKind kind = meshKind(
            {smapMeshFamily(), omplControlMeshFamily()}, [](const Scenario &scenario, const std::string &planner)
            { return notForMesh(scenario, planner, "SMAP or a planner such as control.RRT"); });
        return kind;
    }
}  // namespace ompl_tamp::detail
