#include <ompl_tamp/task/arm/detail/Grip.h>

#include <ompl_tamp/geometry/detail/TriangleTree.h>

namespace ompl_tamp::detail::arm
{
    std::optional<Grip> seal(const Gripper &cup, const Solid &object, const Eigen::Isometry3d &pose, double gap)
    {
        constexpr int pointsOnRim = 32;  // 3 mm apart on a usual cup
        const Eigen::Isometry3d tool = pose.inverse();
        const Eigen::Vector3d ahead = tool.linear() * cup.approach;
        for (int i = 0; i < pointsOnRim; ++i)
        {
            const Eigen::Vector3d rim =
                tool * (Eigen::AngleAxisd(2. * M_PI * i / pointsOnRim, cup.approach) * (cup.cupRadius * cup.closing));
            if (TriangleTree::of(object).crossings(rim - gap * ahead, ahead, 2. * gap).empty())
                return std::nullopt;
        }
        return Grip();
    }
}  // namespace ompl_tamp::detail::arm
