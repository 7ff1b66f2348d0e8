#include <ompl_tamp/scenario/execution/Remainder.h>

#include <ompl_tamp/robots/arm/detail/PathBounds.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>

namespace ompl_tamp::detail
{
    void carryOverArmRules(const SceneModel &scene, const SceneState &now, Scenario &left, SolidWorld &solids)
    {
        for (std::size_t i = 0; i < now.fixtures.size(); ++i)
            solids.moveFixture(i, now.fixtures[i]);
        solids.heldHandle = now.handle ? solids.things[now.handle->thing].name : "";

        for (const auto &[name, placed] : scene.solids->objects)
            if (const auto notes = solids.notes.find(name); notes != solids.notes.end())
                if (std::optional<TiltLimit> &limit = notes->second.maxTilt; limit && !limit->up)
                    limit->up = placed.pose.linear().row(2).transpose();

        if (!left.spatial || left.spatial->arm.constraints.empty())
            return;
        const auto problem = std::make_shared<SpatialProblem>(*left.spatial);
        for (PathConstraint &constraint : problem->arm.constraints)
            constraint = arm::anchoredAt(constraint, problem->arm, scene.start.robots[0].data());
        left.spatial = problem;
    }
}  // namespace ompl_tamp::detail
