#include <ompl_tamp/scenario/replay/ActionRules.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/replay/HandlingRules.h>
#include <ompl_tamp/scenario/replay/OwnActions.h>
#include <ompl_tamp/scenario/replay/StrokeRule.h>
#include <ompl_tamp/task/arm/ArmRules.h>

namespace ompl_tamp::detail
{
    namespace
    {

        /** How far the tool may be from a listed grasp, in m and rad. */
        constexpr double LISTED_DISTANCE = 2e-3, LISTED_ANGLE = 0.03;

        NamedSolid seenFrom(const Eigen::Isometry3d &tool, const NamedSolid &object)
        {
            return {object.name, {object.placed.solid, tool.inverse() * object.placed.pose}};
        }

        void requireSoundGrasp(const Scenario &scenario, const SolidWorld &world, const ClosingRules &rules,
                               const Eigen::Isometry3d &tool, const std::vector<NamedSolid> &objects,
                               std::size_t object)
        {
            const auto &[name, placed] = objects[object];
            const std::vector<Eigen::Isometry3d> &listed = scenario.solids->notesOn(name).grasps;
            const auto isTaken = [&, &pose = placed.pose](const Eigen::Isometry3d &grasp)
            {
                const Eigen::Isometry3d error = tool.inverse() * pose * grasp;
                return error.translation().norm() <= LISTED_DISTANCE &&
                       Eigen::AngleAxisd(error.linear()).angle() <= LISTED_ANGLE;
            };
            const bool isUsersOwn = scenario.armRules && scenario.armRules->grasps;
            if (!isUsersOwn && !listed.empty() && std::none_of(listed.begin(), listed.end(), isTaken))
                throw Fault("the tool is at none of the grasps that " + quote(name) + " lists");
            const double push = closeByTheRules(scenario, world, rules, tool, objects, object).push;
            if (!isUsersOwn && listed.empty() && std::abs(push) > MOST_PUSH)
                throw Fault("the jaws are not centred on " + quote(name));
        }

        void requireToolIn(const NamedSolid &region, const Eigen::Isometry3d &tool)
        {
            if (region.placed.solid.bounds().exteriorDistance(region.placed.pose.inverse() * tool.translation()) >
                CONTACT_SLACK)
                throw Fault("the tool point is not inside " + quote(region.name));
        }
    }  // namespace

    void doByTheRules(const Scenario &scenario, ArmTrace &trace, const symbolic::Atom &action,
                      const ArmTrace::Bound &bound, const std::vector<double> &state)
    {
        if (!bound.handle.empty() || !bound.move.empty())
            requireSoundFixtureStep(scenario, trace, bound, state);
        const SolidWorld &world = trace.world();
        const Arm &arm = scenario.spatial->arm;
        const ActionModel *model = ownModelOf(scenario, action.name);
        const auto regionNamed = [&](const std::string &name) -> const NamedSolid &
        { return world.regions[ArmTrace::find(world.regions, name)]; };
        if ((model != nullptr || !(bound.grasp + bound.release + bound.at + bound.toolAt).empty()) && !isAtRest(state))
            throw Fault("the robot is not at rest");
        if (!bound.at.empty())
            requireBaseOver(regionNamed(bound.at), state.data());
        if (!bound.toolAt.empty() && !arm.gripper)
            throw Fault("the robot has no gripper");
        if (!bound.toolAt.empty())
            requireToolIn(regionNamed(bound.toolAt), trace.toolAt(state.data()));

        if (bound.handle.empty())
            trace.handOver(bound, state.data());
        const std::vector<NamedSolid> objects = trace.objectsAt(state.data());
        if (!bound.grasp.empty())
        {
            const std::size_t object = ArmTrace::find(objects, bound.grasp);
            requireNothingOn(objects, object);
            requireSoundGrasp(scenario, world, ClosingRules(arm), trace.toolAt(state.data()), objects, object);
        }
        if (!bound.release.empty())
        {
            requireSoundRelease(world, bound, objects);
            const std::size_t object = ArmTrace::find(objects, bound.release);
            const ClosingRules rules(arm);
            const Eigen::Isometry3d tool = trace.toolAt(state.data());
            requireFreeFingers(world, rules, tool, objects, object,
                               rules.closeIfPossible(seenFrom(tool, objects[object])).share);
        }
    }

    ClosingRules::Pinch closeByTheRules(const Scenario &scenario, const SolidWorld &world, const ClosingRules &rules,
                                        const Eigen::Isometry3d &tool, const std::vector<NamedSolid> &objects,
                                        std::size_t object)
    {
        const NamedSolid held = seenFrom(tool, objects[object]);
        const ClosingRules::Pinch pinch = scenario.armRules && scenario.armRules->grasps
                                              ? rules.closeIfPossible(held)
                                              : rules.close(held, scenario.solids->notesOn(held.name).grasps.empty());
        requireFreeFingers(world, rules, tool, objects, object, pinch.share);
        return pinch;
    }

    void requireFreeFingers(const SolidWorld &world, const ClosingRules &rules, const Eigen::Isometry3d &tool,
                            const std::vector<NamedSolid> &objects, std::size_t object, double share)
    {
        std::vector<SolidObstacle> others = world.presentObstacles();
        for (std::size_t i = 0; i < objects.size(); ++i)
            if (i != object)
                others.push_back({{objects[i].placed}, "object " + quote(objects[i].name)});
        for (const SolidObstacle &other : others)
            for (const PlacedSolid &piece : other.pieces)
                rules.requireFreeSweep(share, {piece.solid, tool.inverse() * piece.pose}, other.label);
    }

    void requireWait(const Trajectory &plan, std::size_t told, std::size_t done, double wanted, const std::string &name)
    {
        const auto isStill = [](const std::vector<double> &control)
        { return std::all_of(control.begin(), control.end(), [](double value) { return std::abs(value) < 1e-6; }); };
        double rested = 0.;
        std::size_t end = told;
        for (; end < plan.controls.size() && isAtRest(plan.states[end]) && isStill(plan.controls[end]); ++end)
            rested += plan.durations[end];
        if (end < done || (end < plan.controls.size() && rested < wanted - 1e-6))
            throw Fault("for " + name + ", the robot rests " + formatNumber(rested, 3) +
                        " s, and does not wait for the gripper");
    }

    void requireSoundEvents(const Scenario &scenario, const Trajectory &given)
    {
        const Trajectory plan = withHandleSteps(scenario, given);
        const double wanted = scenario.spatial->arm.gripper.value_or(Gripper()).time;
        TaskTrace trace(scenario);
        std::size_t count = 0, last = 0;
        for (const Trajectory::Action &action : plan.actions)
        {
            const TaskTrace::Names bound = trace.advance(action);
            const std::string object = bound.grasp + bound.release,
                              name = symbolic::Atom{action.name, action.args}.toString();
            if (!bound.handle.empty())
                requireWait(plan, action.at, action.at, wanted, name);
            if (object.empty())
                continue;
            const Trajectory::Event implied{action.at, !bound.grasp.empty(), object},
                &event = count < plan.events.size() ? plan.events[count] : implied;
            if ((!plan.events.empty() && count++ == plan.events.size()) || event.closes != implied.closes ||
                lowerCase(event.object) != object || event.at > action.at || event.at < last)
                throw Fault(name + " has no event before it that " +
                            (implied.closes ? "closes the gripper on " : "lets go of ") + quote(object));
            requireWait(plan, event.at, action.at, wanted, name);
            last = action.at;
        }
        if (count < plan.events.size())
            throw Fault("event " + std::to_string(count) + " belongs to no grasp or release");
    }

    std::map<std::size_t, Eigen::Isometry3d> fingerShiftsAt(const ArmTrace &trace, const ClosingRules &rules,
                                                            const double *configuration)
    {
        if (trace.handle())
            return rules.shiftsAt(shareOnHandle(trace, rules, configuration));
        const std::optional<std::size_t> held = trace.held();
        if (!held)
            return {};
        return rules.shiftsAt(
            rules.closeIfPossible(seenFrom(trace.toolAt(configuration), trace.objectAt(*held, configuration))).share);
    }
}  // namespace ompl_tamp::detail
