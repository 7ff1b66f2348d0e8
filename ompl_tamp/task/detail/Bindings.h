#pragma once

#include <ompl_tamp/task/PickPlaceWorld.h>

namespace ompl_tamp::detail
{
    /** A binding or a door's condition that does not fit the task or the world. */
    class BindingError : public std::invalid_argument
    {
    public:
        BindingError(const std::string &cause, std::string action, std::size_t obstacle = 0)
          : std::invalid_argument(cause), action(std::move(action)), obstacle(obstacle)
        {
        }

        std::string action;    ///< whose binding it is; empty for a condition
        std::size_t obstacle;  ///< whose condition it is
    };

    /** A ground action's binding, as indices of regions and objects; -1 where it has none. */
    struct GroundBinding
    {
        int at{-1}, grasp{-1}, release{-1}, in{-1};
    };

    /** One for each of the task's actions. Throws BindingError. */
    std::vector<GroundBinding> groundBindings(const symbolic::Task &task, const PlanarWorld &world,
                                              const PickPlaceRules &rules);
}  // namespace ompl_tamp::detail
