#pragma once

#include <ompl_tamp/planners/arm/detail/Context.h>
#include <ompl_tamp/planners/arm/detail/Slots.h>

namespace ompl_tamp::detail::arm
{
    /** The gripper on its own: its grasps, and a test of where it fits that is far cheaper than inverse kinematics. A
        grasp is a pose of the tool in the object's frame. */
    class Hand
    {
    public:
        explicit Hand(const Context &context);

        /** With a `spread` of 0 it is square to a face and centred; at 1 it is any that the rules allow. Nothing if
           the object is too wide. */
        std::optional<Eigen::Isometry3d> sampleGrasp(int object, double spread) const;

        /** Whether the open hand is clear of the object itself. */
        bool fitsRound(int object, const Eigen::Isometry3d &grasp) const;

        bool clears(const Eigen::Isometry3d &tool, const Solid &solid, const Eigen::Isometry3d &pose) const;
        bool fits(const Eigen::Isometry3d &tool, const spheres::Obstacles &obstacles) const;

        /** The fingers alone, as they come down beside an object that is grasped from above. */
        Jaws jaws() const
        {
            return {context_.model.gripper().opening, fingerReach_};
        }

        /** How far the whole hand reaches from the tool point, to the side. */
        double span() const
        {
            return span_;
        }

    private:
        std::optional<Eigen::Isometry3d> jawGrasp(const Block &block, double spread) const;

        const Context &context_;
        std::vector<PlacedSolid> parts_;                   ///< in the tool's frame
        Eigen::Vector3d center_{Eigen::Vector3d::Zero()};  ///< of a ball that holds them
        double radius_{0.}, span_{0.}, fingerReach_{0.};
    };

    /** For samples that repeat. */
    inline bool isSamePose(const Eigen::Isometry3d &a, const Eigen::Isometry3d &b)
    {
        return std::equal(a.data(), a.data() + 16, b.data(), [](double x, double y) { return std::abs(x - y) < 1e-9; });
    }

    /** Poses by rising rank. Those of equal rank keep their order. */
    std::vector<Eigen::Isometry3d> inOrder(std::vector<std::pair<double, Eigen::Isometry3d>> ranked);

    /** The narrowest width at which parallel jaws can hold the object. */
    double leastWidth(const Model::Object &object);

    /** Whether the solid is at least `gap` from all the obstacles that are not left out. */
    bool isClear(const Solid &solid, const Eigen::Isometry3d &pose, const spheres::Obstacles &obstacles, double gap);
}  // namespace ompl_tamp::detail::arm
