#pragma once

#include <ompl_tamp/geometry/detail/Block.h>
#include <ompl_tamp/geometry/detail/Ring.h>

/** How one solid rests on a level face of another, with z up. */
namespace ompl_tamp::detail
{
    /** The height of the solid's lowest point. */
    double bottomOf(const Solid &solid, const Eigen::Isometry3d &pose);

    /** How far its centre of mass is inside its support polygon on a level floor. It topples if that is negative. */
    double stabilityMargin(const Solid &solid, const Eigen::Isometry3d &pose);

    /** Level faces of a solid that look up from one height. */
    struct LevelTop
    {
        Block bounds;  ///< upright, with its top at that height
        double area;
    };

    /** An octree, a cloud and a ball have none. */
    std::vector<LevelTop> levelTops(const Solid &solid, const Eigen::Isometry3d &pose);

    /** The support polygon of one solid on another: the hull of where they touch, seen from above. */
    class Seat
    {
    public:
        /** Nothing unless the bottom of the upper is over a level top of the lower, and within `gap` of its height. */
        static std::optional<Seat> between(const Solid &upper, const Eigen::Isometry3d &upperPose, const Solid &lower,
                                           const Eigen::Isometry3d &lowerPose, double gap);

        /** How far inside it a point is, seen from above. */
        double inset(const Eigen::Vector3d &point) const;

        /** Whether a centre of mass is `margin` inside it, or about as far as the upper solid's own foot allows. */
        bool carries(const Eigen::Vector3d &center, double margin) const;

    private:
        std::optional<std::pair<Block, Block>> blocks_;  ///< the upper and the lower, where a closed form will do
        Ring foot_, contact_;
    };
}  // namespace ompl_tamp::detail
