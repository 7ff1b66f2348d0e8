#include <ompl_tamp/scenario/execution/Settling.h>

#include <ompl_tamp/task/arm/detail/Block.h>

namespace ompl_tamp::detail
{
    Eigen::Isometry3d settled(const PlacedSolid &object, const std::vector<PlacedSolid> &others, SettlingRange range)
    {
        const arm::Block block = arm::Block::of(object.solid, object.pose);
        const Eigen::Vector3d center = block.frame.translation(), up = Eigen::Vector3d::UnitZ(),
                              axis = block.frame.linear().col(block.steepestAxis()),
                              turn = axis.cross(std::copysign(1., axis.z()) * up);
        const Eigen::AngleAxisd levelling(std::asin(turn.norm()), turn.normalized());
        const auto isBlock = [](const PlacedSolid &other)
        { return other.solid.kind() == Solid::Kind::Box || other.solid.kind() == Solid::Kind::Cylinder; };

        double top = -UNLIMITED;
        for (const PlacedSolid &other : others)
            if (const arm::Block support = arm::Block::of(other.solid, other.pose);
                isBlock(other) && support.isUpright() && support.inset(center) >= 0. && support.level(1.) < center.z())
                top = std::max(top, support.level(1.));
        const double height = block.level(-1.) - top;
        if (!(std::abs(height) < range.height) || levelling.angle() > range.tilt)
            return object.pose;

        const Eigen::Isometry3d pose =
            Eigen::Translation3d(center - height * up) * levelling * Eigen::Translation3d(-center) * object.pose;
        const auto isBetween = [&](const PlacedSolid &other)
        { return !isBlock(other) && object.solid.collides(pose, other.solid, other.pose); };
        return std::any_of(others.begin(), others.end(), isBetween) ? object.pose : pose;
    }
}  // namespace ompl_tamp::detail
