#pragma once

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/robots/Arm.h>

namespace ompl_tamp::detail::arm
{
    /** The poses of a tool that meet a ToolPose, after Berenson et al., "Task Space Regions". Each pose here is that
        of the tool point, before the goal's offset. */
    class ToolRegion
    {
    public:
        /** Three values for the position, in m, and three for the orientation, in rad. */
        using Excess = Eigen::Matrix<double, 6, 1>;

        /** Throws std::invalid_argument if the goal makes no sense. */
        explicit ToolRegion(ToolPose goal);

        const ToolPose &goal() const
        {
            return goal_;
        }

        /** How far `tool` is past each tolerance, once those are multiplied by `scale`. It is zero inside. */
        Excess excess(const Eigen::Isometry3d &tool, double scale = 1.) const;

        Eigen::Isometry3d preferred() const;
        Eigen::Isometry3d sample(Random &random) const;

        /** How far from its preferred place a point can be, which is given in the tool's frame. */
        double play(const Eigen::Vector3d &point) const;

    private:
        Eigen::Vector3d positionExcess(const Eigen::Vector3d &position, double scale) const;
        Eigen::Vector3d angleExcess(const Eigen::Matrix3d &orientation, double scale) const;
        Eigen::Vector3d samplePosition(Random &random) const;
        Eigen::Matrix3d sampleOrientation(Random &random) const;

        ToolPose goal_;
    };

    /** How far `point`, in the frame of a box, a sphere or a cylinder, is inside it. It is negative outside. */
    double depthInside(const Solid &primitive, const Eigen::Vector3d &point);

    bool isPrimitive(const Solid &solid);
}  // namespace ompl_tamp::detail::arm
