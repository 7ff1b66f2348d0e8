#include <ompl_tamp/scenario/fleet/FleetReplay.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Overlap.h>
#include <ompl_tamp/scenario/detail/Conventions.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/FleetRefusals.h>
#include <ompl_tamp/scenario/execution/CertifiedProblem.h>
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

        /** Two robots that fly and overlap at a joined state, if any do. */
        std::optional<std::pair<std::size_t, std::size_t>> findOverlapInAir(const fleet::JoinedModel &model,
                                                                            const std::vector<double> &state)
        {
            const auto centerOf = [&](std::size_t robot)
            { return Eigen::Vector3d(state.data() + model.members[robot].firstValue); };
            const auto radiusOf = [&](std::size_t robot)
            { return model.members[robot].model->description().bodies[0].radius(); };
            for (std::size_t second = 0; second < model.members.size(); ++second)
                for (std::size_t first = 0; first < second; ++first)
                    if ((centerOf(first) - centerOf(second)).norm() < radiusOf(first) + radiusOf(second) - FLEET_SLACK)
                        return std::pair(first, second);
            return std::nullopt;
        }

        /** The same in the plane. */
        std::optional<std::pair<std::size_t, std::size_t>> findOverlap(const fleet::JoinedModel &model,
                                                                       const std::vector<double> &state)
        {
            const std::vector<Shape> &bodies = model.description().bodies;
            std::vector<std::tuple<std::size_t, Pose2, Vec2>> placed;
            for (std::size_t robot = 0; robot < model.members.size(); ++robot)
            {
                const auto &[own, firstValue, firstControl, firstBody] = model.members[robot];
                for (std::size_t body = firstBody; body < firstBody + own->description().bodies.size(); ++body)
                {
                    const Pose2 pose = own->bodyPose(state.data() + firstValue, body - firstBody);
                    const Vec2 center = pose.position + Frame2::of(pose).rotate(bodies[body].centroid());
                    for (std::size_t other = 0; other < firstBody; ++other)
                        if (const auto &[owner, otherPose, otherCenter] = placed[other];
                            (center - otherCenter).norm() < bodies[body].radius() + bodies[other].radius() &&
                            overlapByMoreThan(FLEET_SLACK, bodies[body].placed(pose), bodies[other].placed(otherPose)))
                            return std::pair(owner, robot);
                    placed.emplace_back(robot, pose, center);
                }
            }
            return std::nullopt;
        }

        bool isInRegion(const Scenario &fleet, const std::string &name, const std::vector<double> &state)
        {
            for (const auto &[own, box] : fleet.solids->regions)
                if (lowerCase(own) == name)
                    return box.solid.bounds().exteriorDistance(box.pose.inverse() * Eigen::Vector3d(state.data())) <=
                           FLEET_SLACK;
            const auto holdsRobot = [&](const Region &region) {
                return lowerCase(region.name) == name &&
                       region.shape.signedDistance({state[0], state[1]}) <= FLEET_SLACK;
            };
            return std::any_of(fleet.world.regions.begin(), fleet.world.regions.end(), holdsRobot);
        }

        void requireSoundTask(const Scenario &fleet, const Trajectory &plan)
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
                if (!bound.at.empty() && !isInRegion(fleet, bound.at, states[action->at]))
                    throw Fault(name + " cannot happen: the robot is not in " + quote(bound.at));
            }
            trace.checkGoal();
        }
    }  // namespace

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
            const RobotModel::Description &description = model->description();
            const RobotModelPtr first = fleet.robot.model();
            const std::string type = "the type " + quote(member.robot.type);
            if (model->positionSize() == 0 || description.controls.empty())
                refuseForFleet(member, "robot", type + ", which neither drives nor flies,");
            if (model->positionSize() != first->positionSize() || description.step != first->description().step)
                refuseForFleet(
                    member, "robot",
                    type + ", whose step or number of axes differs from that of " + quote(fleet.robot.type) + ",");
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
        const double period = isContinuous ? TEST_PERIOD : model.description().step;
        const Table states = model.join(plan, period).states;
        for (std::size_t i = 0; i < states.size(); ++i)
            if (const auto pair = (model.positionSize() == 3 ? findOverlapInAir : findOverlap)(model, states[i]))
                return {join({"at", formatNumber(period * static_cast<double>(i), 4), "s,",
                              robotLabel(fleet, pair->first), "touches", robotLabel(fleet, pair->second)},
                             " "),
                        true};
        try
        {
            requireSoundTask(fleet, plan);
            return {std::nullopt, false, 1.};
        }
        catch (const Fault &fault)
        {
            return {fault.what()};
        }
    }
}  // namespace ompl_tamp::detail
