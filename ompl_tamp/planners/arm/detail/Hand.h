#pragma once

#include <ompl_tamp/planners/arm/detail/Grasps.h>
#include <ompl_tamp/planners/arm/detail/Slots.h>

namespace ompl_tamp::detail::arm
{
    /** The gripper on its own: a test of where it fits that is far cheaper than inverse kinematics. A
        grasp is a pose of the tool in the object's frame. */
    class Hand
    {
    public:
        explicit Hand(const Context &context);

        Cone coneFor(int object) const
        {
            return cones_[object];
        }

        /** Lets the grasps of an object use the whole friction cone. False if they do already, or if it cannot help. */
        bool widenCone(int object);

        /** Whether the open hand is clear of the object itself, and closes on it firmly. In this and in fits(), it must
         * have `spare` room beyond the least. */
        bool holds(int object, const Eigen::Isometry3d &grasp, double spare = 0.) const;

        /** Whether the open hand keeps `slack` from a solid. */
        bool clears(const Eigen::Isometry3d &tool, const Solid &solid, const Eigen::Isometry3d &pose,
                    double slack = 0.) const;

        /** Whether it is clear of the obstacles round an object at `pose`, from open until it has closed on that.  */
        bool fits(int object, const Eigen::Isometry3d &pose, const Eigen::Isometry3d &grasp,
                  const spheres::Obstacles &obstacles, double spare = 0.) const;

        /** It leaves room for the fingers alone, as they come down beside an object that is grasped from above. */
        Packer &packer() const
        {
            return packer_;
        }

        /** How far the whole hand reaches from the tool point, to the side. */
        double span() const
        {
            return span_;
        }

    private:
        /** One grasp is tried at many places in a row, so the last grip is kept. */
        const std::optional<Grip> &gripOf(int object, const Eigen::Isometry3d &grasp) const;

        struct KnownGrip
        {
            int object{NOTHING};
            Eigen::Isometry3d grasp{Eigen::Isometry3d::Identity()};
            std::optional<Grip> grip{};
        };
        mutable KnownGrip last_;
        mutable Packer packer_;

        const Context &context_;
        std::vector<Cone> cones_;                          ///< by solid
        std::vector<PlacedSolid> parts_;                   ///< in the tool's frame
        Eigen::Vector3d center_{Eigen::Vector3d::Zero()};  ///< of a ball that holds them
        double radius_{0.}, span_{0.};
    };

    /** For samples that repeat. */
    inline bool isSamePose(const Eigen::Isometry3d &a, const Eigen::Isometry3d &b)
    {
        return std::equal(a.data(), a.data() + 16, b.data(), [](double x, double y) { return std::abs(x - y) < 1e-9; });
    }

    /** Poses by rising rank. Those of equal rank keep their order. */
    std::vector<Eigen::Isometry3d> inOrder(std::vector<std::pair<double, Eigen::Isometry3d>> ranked);

    /** Whether the solid is at least `gap` from all the obstacles that are not left out. */
    bool isClear(const Solid &solid, const Eigen::Isometry3d &pose, const spheres::Obstacles &obstacles, double gap);
}  // namespace ompl_tamp::detail::arm
