#include <ompl_tamp/scenario/execution/RosRobot.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/robots/detail/ArcPath.h>
#include <ompl_tamp/scenario/execution/Timing.h>
#include <ompl_tamp/scenario/replay/ArmTrace.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The pose at a share of the way between two, on the arc that turns the heading as they do. */
        std::vector<double> poseOnArc(const std::vector<double> &from, const std::vector<double> &to, double share)
        {
            const Vec2 start{from[0], from[1]}, chord = Vec2{to[0], to[1]} - start;
            const double turn = from.size() > 2 ? wrapAngle(to[2] - from[2]) : 0.;
            const Arc arc{chord.norm() / Arc{1., turn}.from({}).position.norm(), turn};
            const Vec2 position = arc.part(share).from({start, chord.angle() - turn / 2.}).position;
            return {position.x, position.y, from.size() > 2 ? from[2] + share * turn : chord.angle()};
        }
    }  // namespace

    RosRobot rosArm(const Scenario &scenario)
    {
        const Arm &arm = scenario.spatial->arm;
        const std::vector<KinematicTree::Variable> &variables = arm.tree->variables();
        RosRobot robot{arm.base == Arm::Base::Fixed ? 0U : 3U,
                       {},
                       variables.size(),
                       [](const Scenario &given, const Trajectory &plan)
                       { return isTimed(plan, given.robot.start.size()) ? plan : timeArmPath(given, plan); },
                       [](const Trajectory &plan, std::size_t step, double share)
                       { return positionsAfter(plan.states[step], plan.controls[step], share * plan.durations[step]); },
                       true};
        robot.limitsJerk = limitsJerk(arm);
        for (std::size_t k = robot.baseValues; k < variables.size(); ++k)
            robot.joints.push_back(variables[k].name);
        return robot;
    }

    RosRobot rosVehicle(const Scenario &scenario)
    {
        for (const char *type : {"disk", "car", "unicycle", "diff_drive", "mecanum", "forklift", "minitaur"})
            if (scenario.robot.type.rfind(type, 0) == 0)
                return {3,
                        {},
                        2,
                        [](const Scenario &given, const Trajectory &plan) {
                            return plan.durations.size() + 1 == plan.states.size() ? plan : timePlanarPath(given, plan);
                        },
                        [](const Trajectory &plan, std::size_t step, double share)
                        { return poseOnArc(plan.states[step], plan.states[step + 1], share); },
                        false,
                        !scenario.robot.model()->description().controls.empty()};
        noRosRobot(scenario);
    }

    RosRobot noRosRobot(const Scenario &scenario)
    {
        throw Error("ROS messages can be written for a URDF robot, or for one that drives in the plane of a scenario "
                    "file, but not for the type '" +
                    scenario.robot.type + "'");
    }
}  // namespace ompl_tamp::detail
