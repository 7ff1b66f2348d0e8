#include <ompl_tamp/scenario/fleet/FleetReplay.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/execution/detail/LoopModel.h>
#include <ompl_tamp/geometry/detail/Convex.h>
#include <ompl_tamp/scenario/detail/Conventions.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/FleetRefusals.h>
#include <ompl_tamp/scenario/execution/CertifiedProblem.h>
#include <ompl_tamp/scenario/fleet/JoinedModel.h>

#include <ompl_tamp/scenario/replay/TaskTrace.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Robots are tested against each other this many times in a step, which is every 5 mm at 1 m/s. */
        constexpr double TESTS_PER_STEP = 20.;

        /** An overlap of less than this, in m, is no contact; and a position may be so far outside a region. */
        constexpr double FLEET_SLACK = 1e-3;

        bool overlapsBeyondSlack(const Shape &a, const Shape &b)
        {
            if (a.distance(b) > 0.)
                return false;
            const std::vector<Convex> others = decompose(b);
            for (const Convex &piece : decompose(a))
                for (const Convex &other : others)
                    if (separation(piece, other) < -FLEET_SLACK)
                        return true;
            return false;
        }

        /** Two robots that overlap at a joined state, if any do. */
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
                            overlapsBeyondSlack(bodies[body].placed(pose), bodies[other].placed(otherPose)))
                            return std::pair(owner, robot);
                    placed.emplace_back(robot, pose, center);
                }
            }
            return std::nullopt;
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
                const Vec2 position{states[action->at][0], states[action->at][1]};
                const auto holdsRobot = [&](const Region &region)
                { return lowerCase(region.name) == bound.at && region.shape.signedDistance(position) <= FLEET_SLACK; };
                if (!bound.at.empty() &&
                    std::none_of(fleet.world.regions.begin(), fleet.world.regions.end(), holdsRobot))
                    throw Fault(name + " cannot happen: the robot is not in " + quote(bound.at));
            }
            trace.checkGoal();
        }

        bool startsAtRest(const RobotModel &model, const std::vector<double> &start)
        {
            std::vector<double> rate(start.size());
            model.rate(start.data(), restControlOf(model).data(), rate.data());
            return std::all_of(rate.begin(), rate.end(), [](double value) { return std::abs(value) < 1e-7; });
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
            if (model->positionSize() != 2 || description.controls.empty() ||
                description.step != RobotModel::Description().step)
                refuseForFleet(
                    member, "robot",
                    "the type " + quote(member.robot.type) + ", which does not drive in the plane in steps of 0.1 s,");
            if (!startsAtRest(*model, member.robot.start))
                refuseForFleet(member, "start", "a robot that cannot wait at its start");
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
        const double period = model.description().step / (isContinuous ? TESTS_PER_STEP : 1.);
        const Table states = model.join(plan, period).states;
        for (std::size_t i = 0; i < states.size(); ++i)
            if (const auto pair = findOverlap(model, states[i]))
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
