#pragma once

#include <ompl_tamp/task/PickPlaceWorld.h>

namespace ompl_tamp::detail
{
    /** A ground action's binding, as indices of regions and objects; -1 where it has none. */
    struct GroundBinding
    {
        int at{-1}, grasp{-1}, release{-1}, in{-1};
    };

    /** One for each of the task's actions. Throws BindingError. */
    std::vector<GroundBinding> groundBindings(const symbolic::Task &task, const PlanarWorld &world,
                                              const PickPlaceRules &rules);
}  // namespace ompl_tamp::detail
