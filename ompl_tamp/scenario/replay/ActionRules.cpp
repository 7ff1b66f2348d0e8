#include <ompl_tamp/scenario/replay/ActionRules.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/replay/HandlingRules.h>
#include <ompl_tamp/scenario/replay/OwnActions.h>
#include <ompl_tamp/task/arm/ArmRules.h>

namespace ompl_tamp::detail
{
    namespace
    {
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
        const SolidWorld &world = *scenario.solids;
        const std::optional<Gripper> &gripper = scenario.spatial->arm.gripper;
        const ActionModel *model = ownModelOf(scenario, action.name);
        const auto regionNamed = [&](const std::string &name) -> const NamedSolid &
        { return world.regions[ArmTrace::find(world.regions, name)]; };
        if ((model != nullptr || !(bound.grasp + bound.release + bound.at + bound.toolAt).empty()) && !isAtRest(state))
            throw Fault("the robot is not at rest");
        if (!bound.at.empty())
            requireBaseOver(regionNamed(bound.at), state.data());
        if (!bound.toolAt.empty() && !gripper)
            throw Fault("the robot has no gripper");
        if (!bound.toolAt.empty())
            requireToolIn(regionNamed(bound.toolAt), trace.toolAt(state.data()));

        trace.handOver(bound, state.data());
        const std::vector<NamedSolid> objects = trace.objectsAt(state.data());
        if (!bound.grasp.empty())
        {
            const std::size_t object = ArmTrace::find(objects, bound.grasp);
            requireNothingOn(objects, object);
            if (gripper && !(scenario.armRules && scenario.armRules->grasps))
                requireJawsFit(*gripper, trace.toolAt(state.data()), objects[object]);
        }
        if (!bound.release.empty())
            requireSoundRelease(world, bound, objects);
    }
}  // namespace ompl_tamp::detail
