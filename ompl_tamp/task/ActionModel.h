#pragma once

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/robots/Arm.h>
#include <ompl_tamp/symbolic/Task.h>

#include <map>

namespace ompl_tamp
{
    /** \brief A view of a robot and its objects at one moment. It is valid only during the call that it is given to.
        Poses are in the world. Those in the plane have a height of zero, and turn about z. */
    class Snapshot
    {
    public:
        virtual ~Snapshot() = default;

        /** \brief The values of an arm's variables, or the state of any other robot. */
        virtual std::vector<double> configuration() const = 0;

        /** \brief An arm's tool point, with the axes of the gripper's link. For any other robot, its first body. */
        virtual Eigen::Isometry3d tool() const = 0;

        /** \brief Objects are numbered from 0 up to this. */
        virtual std::size_t objectCount() const = 0;

        /** \brief As the scene spells it. */
        virtual const std::string &nameOf(std::size_t object) const = 0;

        /** \brief In the plane, that is its centroid, and how far it has turned since the start. */
        virtual Eigen::Isometry3d poseOf(std::size_t object) const = 0;

        /** \brief The object in hand, if there is one. */
        virtual std::optional<std::size_t> held() const = 0;

        /** \brief The object of that name, in any letter case. Throws std::invalid_argument if there is none. */
        std::size_t objectNamed(const std::string &name) const;
    };

    /** \brief One of a task's actions, with its arguments filled in. */
    struct GroundAction
    {
        const symbolic::Task &task;  ///< that it belongs to
        symbolic::ActionId id;       ///< in that task

        /** \brief Its name and its arguments, in lower case. */
        symbolic::Atom atom() const
        {
            return task.action(id);
        }
    };

    /** \brief Where one of a domain's actions can happen, such as looking at a thing or pressing a button.

        The robot goes to a place that sample() proposes and canHappen() accepts, and an arm comes to rest there. The
        domain says which facts then change, and the action's binding which object is taken or let go. Picking,
        placing and being in a region are models too, which the keys of a binding choose. An action must meet all of
        its models. Threads may call both functions at once. */
    class ActionModel
    {
    public:
        virtual ~ActionModel() = default;

        /** \brief Draws a pose for Snapshot::tool(), or for the link of an arm that it names. \e scene is as it is
            before the robot sets out. It is called until a draw is reachable, free and accepted, and may give nothing.
            A model that only restricts another need not have it. */
        virtual std::optional<ToolPose> sample(const GroundAction & /*action*/, const Snapshot & /*scene*/,
                                               Random & /*random*/) const
        {
            return std::nullopt;
        }

        /** \brief Whether \e action can happen in \e scene. The planner, the replay and the executor all ask. */
        virtual bool canHappen(const GroundAction &action, const Snapshot &scene) const = 0;

        /** \brief What must hold while an arm moves from the action before to this one. \e scene is as it is before the
                    robot sets out. Any other robot refuses a constraint. */
        virtual std::vector<PathConstraint> constraints(const GroundAction & /*action*/,
                                                        const Snapshot & /*scene*/) const
        {
            return {};
        }
    };

    /** \brief Models are shared, and do not change. */
    using ActionModelPtr = std::shared_ptr<const ActionModel>;

    /** \brief Models by the names of their actions in the domain. */
    using ActionModels = std::map<std::string, ActionModelPtr>;
}  // namespace ompl_tamp
