#pragma once

#include <ompl_tamp/task/detail/Bindings.h>

/** Which of several robots does each action of a task. */
namespace ompl_tamp::detail
{
    /** Each names a parameter of the action, or else a robot or an object. */
    struct RoleBinding
    {
        std::string robot, give{}, receiver{};
    };

    /** As numbers; -1 where it has none. */
    struct Role
    {
        int robot{-1}, gives{-1}, receiver{-1};
    };

    /** One for each of the task's actions. Throws BindingError, also for a robot that the scene does not have. */
    std::vector<Role> groundRoles(const symbolic::Task &task, const Names &robots, const Names &objects,
                                  const std::map<std::string, RoleBinding> &bindings);
}  // namespace ompl_tamp::detail
