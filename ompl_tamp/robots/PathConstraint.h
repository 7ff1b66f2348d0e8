#pragma once

#include <ompl_tamp/geometry/Solid.h>

#include <map>
#include <optional>
#include <string>

namespace ompl_tamp
{
    /** \brief What must hold at every instant of an arm's motion: a task space region, as in Berenson et al., "Task
        Space Regions", with a limit on speed and ranges of joints. All the parts that are given apply. */
    struct PathConstraint
    {
        /** \brief A part of a circle about the z axis of \e frame, which begins on its x axis. */
        struct CircularArc
        {
            Eigen::Isometry3d frame{Eigen::Isometry3d::Identity()};  ///< in the world
            double radius{1.};                                       ///< in m
            double angle{2. * M_PI};                                 ///< anticlockwise, and at most a full turn
            double tolerance{0.001};                                 ///< how far from it the point may be, in m
        };

        /** \brief The tool point stays within \e tolerance of a segment. Throws std::invalid_argument. */
        static PathConstraint line(const Eigen::Vector3d &from, const Eigen::Vector3d &to, double tolerance = 0.001);

        /** \brief The tool point stays within \e tolerance of a plane. Throws std::invalid_argument. */
        static PathConstraint plane(const Eigen::Vector3d &point, const Eigen::Vector3d &normal,
                                    double tolerance = 0.001);

        /** \brief An \e axis of the link leans from straight up by no more than \e angle, in rad. */
        static PathConstraint upright(const Eigen::Vector3d &axis, double angle);

        /** \brief The link that is constrained; if empty, the gripper's. Its point is its origin, or for the gripper's
                    link the tool point. */
        std::string link{};
        Eigen::Vector3d offset{Eigen::Vector3d::Zero()};  ///< moves that point along the link's axes

        /** \brief Boxes, spheres or cylinders in the world, of which at least one holds the point. */
        std::vector<PlacedSolid> regions{};
        /** \brief The regions are shifted by where the point is when the motion begins. */
        bool regionsFromStart{false};
        std::optional<CircularArc> arc{};  ///< that the point stays on

        /** \brief The link's orientation in the world; by default, the one that it has when the motion begins. */
        std::optional<Eigen::Matrix3d> orientation{};
        double angleTolerance{M_PI};  ///< how far it may turn from that, in rad; pi leaves it free
        /** \brief If given, \e angleTolerance bounds only how far this axis of the link leans. */
        std::optional<Eigen::Vector3d> axis{};
        std::optional<Eigen::Vector3d> axisTolerances{};      ///< in place of \e angleTolerance, as in ToolPose
        std::optional<Eigen::Matrix3d> rotationVectorAxes{};  ///< as in ToolPose

        double maxSpeed{UNLIMITED};  ///< of the point, in m/s

        /** \brief By the name of a variable, its least and its greatest value. */
        std::map<std::string, std::pair<double, double>> joints{};
    };
}  // namespace ompl_tamp
