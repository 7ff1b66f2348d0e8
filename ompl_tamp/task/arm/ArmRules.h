#pragma once

#include <ompl_tamp/task/ActionModel.h>
#include <ompl_tamp/task/arm/ArmScene.h>

#include <functional>
#include <map>

namespace ompl_tamp
{
    /** \brief Ties an action to an arm's geometry. Each value names one of the action's parameters, with or without its
        `?`, or else a solid of the scene. An empty value asks for nothing. In `fixture/link` and `fixture/variable`,
       each of the two names may be a parameter. */
    struct ArmBinding
    {
        std::string grasp{};                        ///< the jaws close on this object
        std::string release{};                      ///< this object is held, and is set down
        std::string onto{};                         ///< on this object or obstacle; by default, on any obstacle
        std::string in{};                           ///< wholly inside this region
        std::string at{};                           ///< the base's origin is over this region
        std::string toolAt{};                       ///< the tool point is inside this region
        std::string move{};                         ///< this variable of a fixture
        double to{0.};                              ///< is brought to this value
        std::string by{};                           ///< with the gripper closed on this link of it
        std::vector<PathConstraint> constraints{};  ///< they hold from the action before to this one
    };

    /** \brief What the actions of an ArmWorld mean, and how to look for ways to do them. */
    struct ArmRules
    {
        std::map<std::string, ArmBinding> actions{};  ///< an action that is not listed can happen anywhere

        /** \brief Draws a pose of the tool point, with the axes of the gripper's link, in the object's frame. If it
            gives nothing, the built-in grasps are drawn. With it, the jaws' rules are yours to keep. */
        std::function<std::optional<Eigen::Isometry3d>(const NamedSolid &object, Random &)> grasps{};

        /** \brief Draws a pose in the world for the object that \e action sets down. It is used if the object rests
            there as the action asks. If it gives nothing, the built-in placements are drawn. */
        std::function<std::optional<Eigen::Isometry3d>(const NamedSolid &object, const symbolic::Atom &action,
                                                       Random &)>
            placements{};

        /** \brief Changes \e configuration, which holds a seed, to one near it that puts the tool point at \e tool.
            Returns false if there is none. By default it is damped least squares. */
        std::function<bool(const Eigen::Isometry3d &tool, std::vector<double> &configuration)> inverseKinematics{};

        /** \brief Actions of your own, by their names in the domain. One that is also in \e actions must meet both. */
        ActionModels models{};

        /** \brief Where the scene has sigmas, the least probability of success that counts as solved. */
        double minSuccess{0.9};
    };
}  // namespace ompl_tamp
