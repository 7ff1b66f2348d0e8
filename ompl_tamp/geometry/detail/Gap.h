#pragma once

#include <ompl_tamp/geometry/Solid.h>

/** Lower bounds on the gap between convex hulls, by the Gilbert-Johnson-Keerthi method. Unlike FCL's distance they
    cannot overestimate, they end early, they give a separating plane, and they take a solid at two poses at once. */
namespace ompl_tamp::detail
{
    /** The convex hull of a solid at one pose, or at two. */
    struct Hull
    {
        const Solid &solid;
        const Eigen::Isometry3d &pose;
        const Eigen::Isometry3d *second{nullptr};
        bool boxed{false};  ///< take the solid's bounds instead, which is quicker for a mesh
    };

    struct Gap
    {
        double distance;  ///< not positive if they may overlap

        /** The second shape must move at least `distance` along this unit vector to touch the first. Zero if the gap
            is only known to hold in all directions alike. */
        Eigen::Vector3d normal{Eigen::Vector3d::Zero()};
    };

    /** Within 0.5% of the truth, unless it is at least `enough`. A positive gap may be short by `tolerance` more. */
    Gap hullGap(const Hull &a, const Hull &b, double enough, double tolerance = 0.);

    /** The gaps that decide a collision test, in rising order. */
    struct GapLevels
    {
        double contact;  ///< under this, they touch
        double needed;   ///< from this up, they are clear
        double enough;   ///< more than this is of no use
    };

    /** The same, but it ends once it is plain where the gap lies among the levels, and one that is `needed` is known
        roughly. `guess` is the normal from a nearby pose, or zero. */
    Gap hullGap(const Hull &a, const Hull &b, const GapLevels &levels, const Eigen::Vector3d &guess);

    /** For hulls that overlap: minus an upper bound on the depth of penetration, which is exact for two boxes. */
    Gap hullOverlap(const Hull &a, const Hull &b);

    /** A lower bound on the gap between two solids that is positive unless they are within rounding of contact. */
    double solidGap(const Solid &a, const Eigen::Isometry3d &poseA, const Solid &b, const Eigen::Isometry3d &poseB,
                    double enough);

    /** Whether two solids are at least `gap` apart, which must be positive. It is quicker than measuring. */
    bool keepsGap(const Solid &a, const Eigen::Isometry3d &poseA, const Solid &b, const Eigen::Isometry3d &poseB,
                  double gap);

    /** The distance from `point`, in the solid's frame, to its hull; any value from `enough` up if it is that far. */
    double pointGap(const Solid &solid, const Eigen::Vector3d &point, double enough);
}  // namespace ompl_tamp::detail
