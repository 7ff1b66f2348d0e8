#pragma once

#include <ompl_tamp/geometry/KinematicTree.h>
#include <ompl_tamp/robots/PathConstraint.h>

namespace ompl_tamp
{
    /** \brief The joint above a link of a finger, and how far it moves when the gripper closes. */
    struct FingerJoint
    {
        std::string link;                                ///< which the tree has fixed, with the gripper open
        bool turns{false};                               ///< else it slides
        Eigen::Vector3d axis{Eigen::Vector3d::UnitY()};  ///< in the link's frame
        double travel{0.};                               ///< from open to closed, in rad or m
    };

    /** \brief Two opposed jaws, or a suction cup. The robot's tree has the jaws open. */
    struct Gripper
    {
        std::string link;                                    ///< the name of the link that holds the object
        Eigen::Vector3d approach{Eigen::Vector3d::UnitZ()};  ///< towards the object, in the link's frame
        Eigen::Vector3d closing{Eigen::Vector3d::UnitY()};   ///< along which the jaws move; square to the approach
        double opening{0.08};                                ///< the widest object that fits
        double offset{0.};  ///< of the tool point, between the jaws or amid a cup's rim, along the approach

        /** \brief They all move in step. With none, the jaws sweep straight in from \e opening. */
        std::vector<FingerJoint> fingers{};

        double time{0.};  ///< the seconds for which the robot rests once it is told to close or open

        /** \brief The coefficient between the jaws and an object. Only an object that has no grasp well inside the
            friction cone gets one at its edge. */
        double friction{1.};

        /** \brief If positive, it is a suction cup with a rim of this radius, and has no jaws. */
        double cupRadius{0.};
    };

    /** \brief A manipulator whose controls are the accelerations of its variables. */
    struct Arm
    {
        /** \brief What the tree's root stands on. */
        enum class Base
        {
            Fixed,
            Planar,       ///< the first three variables are x, y and heading
            Differential  ///< the same, but it cannot slide sideways
        };

        KinematicTreePtr tree;             ///< its links and joints
        std::optional<Gripper> gripper{};  ///< none if it only moves
        Base base{Base::Fixed};            ///< what carries it

        /** \brief One number, or one for each variable. A variable's own limit applies where it is lower. */
        std::vector<double> maxAcceleration{2.};

        /** \brief The same. If empty, the variables' own limits apply, and 1 for a variable that has none. */
        std::vector<double> maxSpeed{};

        /** \brief The least clearance of the links and the load from obstacles, in m. During one motion it gives way
            between a link and an obstacle that are nearer at the start, the goal, the grasp or the placement. */
        double margin{0.};
        /** \brief One number, or one for each variable. A variable's own limit applies where it is lower. */
        std::vector<double> maxJerk{UNLIMITED};
        /** \brief The same, so UNLIMITED asks for the variables' own. The links then need their inertias. If empty, no
                    effort is limited. */
        std::vector<double> maxEffort{};
        std::vector<PathConstraint> constraints{};  ///< they hold throughout a plan, which is one motion to them
    };

    /** \brief Where a link should be: a pose with tolerances, which make it a region. For the gripper's link, the
        position is that of the tool point. The pose itself is preferred, where it can be reached. */
    struct ToolPose
    {
        std::string link;                                       ///< its name
        Eigen::Isometry3d pose{Eigen::Isometry3d::Identity()};  ///< in the world
        double positionTolerance{0.001};                        ///< in m; UNLIMITED leaves the position free
        double angleTolerance{0.01};                            ///< in rad; pi or more leaves the orientation free

        /** \brief The position is that of the point this far from the usual one, along the link's axes. */
        Eigen::Vector3d offset{Eigen::Vector3d::Zero()};

        /** \brief In place of \e positionTolerance: a box, a sphere or a cylinder in the world that holds the position.
         */
        std::optional<PlacedSolid> region{};

        /** \brief In place of \e angleTolerance: a bound on each of the intrinsic x-y-z Euler angles that lead from
            \e pose to the link, as in MoveIt. Pi leaves that turn free. */
        std::optional<Eigen::Vector3d> axisTolerances{};

        /** \brief If given, \e axisTolerances bound the rotation vector instead, along these axes of the world. */
        std::optional<Eigen::Matrix3d> rotationVectorAxes{};
    };
}  // namespace ompl_tamp
