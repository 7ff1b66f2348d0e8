#pragma once

#include <ompl_tamp/task/PickPlaceWorld.h>
#include <ompl_tamp/task/arm/ArmRules.h>

#include <stdexcept>

/** What a task's actions mean in a world, in the plane or in space. */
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

    /** A ground action's binding, as the numbers of regions, objects and supports; -1 where it has none. */
    struct GroundBinding
    {
        int at{-1}, grasp{-1}, release{-1}, in{-1}, onto{-1}, toolAt{-1};
        ActionModelPtr own{};  ///< the user's model, if it has one
        int move{-1}, by{-1};  ///< a fixture's joint, and the first solid of the link that is its handle
        double to{0.};
        const std::vector<PathConstraint> *constraints{nullptr};  ///< borrowed from its ArmBinding

        /** Whether it can happen only in some places. */
        bool isBound() const
        {
            return std::max({at, grasp, release, toolAt, move}) >= 0 || own;
        }
    };

    struct Name
    {
        std::string name;
    };

    using Names = std::vector<Name>;

    template <typename Named>
    Names namesOf(const std::vector<Named> &things)
    {
        Names names;
        names.reserve(things.size());
        for (const Named &thing : things)
            names.push_back({thing.name});
        return names;
    }

    /** What bindings can refer to. */
    struct BindableNames
    {
        Names regions, objects, supports{}, joints{};
    };

    /** One for each of the task's actions. An ArmBinding has every key. Throws BindingError. */
    std::vector<GroundBinding> groundBindings(const symbolic::Task &task, const BindableNames &names,
                                              const std::map<std::string, ArmBinding> &bindings,
                                              const ActionModels &models);

    std::vector<GroundBinding> groundBindings(const symbolic::Task &task, const PlanarWorld &world,
                                              const PickPlaceRules &rules);

    /** The models that a world gives the keys of a binding. One that no binding can ask for may be null. */
    struct BuiltInActions
    {
        ActionModelPtr at, pick, place, toolAt{};

        /** Whether all the models of the binding let the action happen. */
        bool allow(const GroundBinding &binding, const GroundAction &action, const Snapshot &scene) const;

        /** From the most specific of those that gives a pose. */
        std::optional<ToolPose> sample(const GroundBinding &binding, const GroundAction &action, const Snapshot &scene,
                                       Random &random) const;

    private:
        /** The most general first; null where the binding has none. */
        std::array<const ActionModel *, 5> modelsOf(const GroundBinding &binding) const;
    };
}  // namespace ompl_tamp::detail
