#include <ompl_tamp/scenario/fleet/FleetReplay.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Overlap.h>
#include <ompl_tamp/scenario/detail/Conventions.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/FleetRefusals.h>
#include <ompl_tamp/scenario/execution/CertifiedProblem.h>
#include <ompl_tamp/scenario/fleet/Clock.h>
#include <ompl_tamp/scenario/fleet/JoinedModel.h>
#include <ompl_tamp/scenario/replay/TaskTrace.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Robots are tested against each other this often, in s, which is every 5 mm at 1 m/s. */
        constexpr double TEST_PERIOD = 0.005;

        /** An overlap of less than this, in m, is no contact; and a position may be so far outside a region. */
        constexpr double FLEET_SLACK = 1e-3;

        /** A body at one moment: a ball about `center`, or else a shape that is drawn out through its `span`. */
        struct PlacedBody
        {
            std::size_t robot;
            const Shape *shape;
            Pose2 pose;
            Eigen::Vector3d center;
            bool isBall;
            HeightSpan span;
        };

        bool ballOverlaps(const PlacedBody &ball, const PlacedBody &other)
        {
            const double reach = ball.shape->radius() - FLEET_SLACK;
            if (other.isBall)
                return (ball.center - other.center).norm() < reach + other.shape->radius();
            const double aside = other.shape->placed(other.pose).signedDistance({ball.center.x(), ball.center.y()}),
                         above = ball.center.z() - other.span.high;
            return std::hypot(std::max(aside, 0.), std::max(above, 0.)) < reach;
        }

        bool bodiesOverlap(const PlacedBody &a, const PlacedBody &b)
        {
            if ((a.center - b.center).head<2>().norm() >= a.shape->radius() + b.shape->radius())
                return false;
            if (a.isBall || b.isBall)
                return a.isBall ? ballOverlaps(a, b) : ballOverlaps(b, a);
            return overlapByMoreThan(FLEET_SLACK, a.shape->placed(a.pose), b.shape->placed(b.pose));
        }

        /** Two robots that overlap at a joined state, if any do. */
        std::optional<std::pair<std::size_t, std::size_t>> findOverlap(const Scenario &fleet,
                                                                       const fleet::JoinedModel &model,
                                                                       const std::vector<double> &state)
        {
            std::vector<PlacedBody> placed;
            for (std::size_t robot = 0; robot < model.members.size(); ++robot)
            {
                const RobotModel &own = *model.members[robot].model;
                const double *values = state.data() + model.members[robot].firstValue;
                const bool flies = own.positionSize() == 3;
                const std::size_t others = placed.size();
                for (const Shape &shape : own.description().bodies)
                {
                    const Pose2 pose = own.bodyPose(values, placed.size() - others);
                    const Vec2 center = pose.position + Frame2::of(pose).rotate(shape.centroid());
                    placed.push_back({robot,
                                      &shape,
                                      pose,
                                      {center.x, center.y, flies ? values[2] : 0.},
                                      flies,
                                      spanOf(fleet, robot).value_or(HeightSpan())});
                    for (std::size_t other = 0; other < others; ++other)
                        if (bodiesOverlap(placed.back(), placed[other]))
                            return std::pair(placed[other].robot, robot);
                }
            }
            return std::nullopt;
        }

        /** In an airspace, the position of a robot that drives is a post as tall as the robot. */
        bool isInBox(const PlacedSolid &box, const std::vector<double> &state, std::optional<HeightSpan> span)
        {
            if (!span)
                return box.solid.bounds().exteriorDistance(box.pose.inverse() * Eigen::Vector3d(state.data())) <=
                       FLEET_SLACK;
            const Eigen::Isometry3d place(Eigen::Translation3d(state[0], state[1], (span->low + span->high) / 2.));
            return box.solid.collides(box.pose, Solid::box({FLEET_SLACK, FLEET_SLACK, span->high - span->low}), place);
        }

        bool isInRegion(const Scenario &fleet, const std::string &name, std::size_t robot,
                        const std::vector<double> &state)
        {
            for (const auto &[own, box] : fleet.solids->regions)
                if (lowerCase(own) == name)
                    return isInBox(box, state, spanOf(fleet, robot));
            const auto holdsRobot = [&](const Region &region) {
                return lowerCase(region.name) == name &&
                       region.shape.signedDistance({state[0], state[1]}) <= FLEET_SLACK;
            };
            return std::any_of(fleet.world.regions.begin(), fleet.world.regions.end(), holdsRobot);
        }

    }  // namespace

    std::optional<std::string> findFaultInActions(const Scenario &fleet, const Trajectory &plan)
    try
    {
        TaskTrace trace(fleet);
        for (const auto &[time, robot, action] : actionsInOrder(plan))
        {
            const std::string name = symbolic::Atom{action->name, action->args}.toString();
            const Table &states = plan.robots[robot].states;
            const TaskTrace::Names bound = trace.advance(*action);
            if (action->at >= states.size())
                throw Fault(name + " is past the last state of its robot");
            if (!bound.robot.empty() && findRobot(fleet, bound.robot) != robot)
                throw Fault(name + " is listed with the wrong robot");
            if (!bound.at.empty() && !fleet.fleet->members[robot].spatial &&
                !isInRegion(fleet, bound.at, robot, states[action->at]))
                throw Fault(name + " cannot happen: the robot is not in " + quote(bound.at));
        }
        trace.checkGoal();
        return std::nullopt;
    }
    catch (const Fault &fault)
    {
        return fault.what();
    }

    void requireRulesOfFleet(const Scenario &fleet)
    {
        const PlanarWorld &world = fleet.world;
        const auto isDoor = [](const Obstacle &obstacle) { return !obstacle.condition.empty(); };
        const auto handles = [](const TaskSpec::Binding &binding)
        { return !(binding.grasp + binding.release + binding.give).empty(); };
        if (std::any_of(world.obstacles.begin(), world.obstacles.end(), isDoor) || !world.movers.empty())
            refuseForFleet(fleet, "scenario.environment", "an obstacle with 'while' or a 'path'");
        if (!fleet.actionModels.empty() ||
            (fleet.task && std::any_of(fleet.task->bindings.begin(), fleet.task->bindings.end(), handles)))
            refuseForFleet(fleet, "task", "a 'grasp', a 'release', a 'give' or an action's own model");
        for (const Scenario &member : membersOf(fleet))
        {
            const RobotModelPtr model = member.robot.model();
            if (model->positionSize() == 0 || model->description().controls.empty())
                refuseForFleet(member, "robot",
                               "the type " + quote(member.robot.type) + ", which neither drives nor flies,");
            if (needsCertificate(member) || !member.robot.holding.empty())
                refuseForFleet(member, "robot", "'holding', 'noise', a doubtful obstacle or an imperfection");
        }
    }

    ReplayVerdict replayFleet(const Scenario &fleet, const Trajectory &plan, const ReplayRules &rules)
    {
        requireRulesOfFleet(fleet);
        if (plan.robots.size() != robotCount(fleet))
            return {"it needs 'robots', with a trajectory for each of the " + std::to_string(robotCount(fleet))};
        bool isContinuous = false;
        for (std::size_t robot = 0; robot < plan.robots.size(); ++robot)
        {
            Scenario member = memberOf(fleet, robot);
            Trajectory own = plan.robots[robot];
            member.task.reset();
            own.actions.clear();
            if (const ReplayVerdict alone =
                    own.states.empty() ? ReplayVerdict{"it has no states"} : replay(member, own, rules);
                alone.fault)
                return {robotLabel(fleet, robot) + ": " + *alone.fault, alone.contact};
            isContinuous = isContinuous || conventionsOf(member.robot).continuousContact;
        }

        const fleet::JoinedModel model(fleet);
        const double period = isContinuous ? TEST_PERIOD : fleet::Clock(fleet).tick;
        const Table states = model.sample(plan, period);
        for (std::size_t i = 0; i < states.size(); ++i)
            if (const auto pair = findOverlap(fleet, model, states[i]))
                return {join({"at", formatNumber(period * static_cast<double>(i), 4), "s,",
                              robotLabel(fleet, pair->first), "touches", robotLabel(fleet, pair->second)},
                             " "),
                        true};
        if (const std::optional<std::string> fault = findFaultInActions(fleet, plan))
            return {fault};
        return {std::nullopt, false, 1.};
    }
}  // namespace ompl_tamp::detail
