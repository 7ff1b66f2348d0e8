#pragma once

#include <Eigen/Core>

#include <memory>
#include <string>

namespace ompl_tamp::detail
{
    /** Bisection of a motion ends once no point moves this far, in m. */
    constexpr double FINEST_TRAVEL = 1e-4;

    /** What is nearest to a robot. */
    struct Proximity
    {
        double gap;
        std::string obstacle{};                              ///< as messages name it; empty if nothing is that near
        Eigen::Vector3d direction{Eigen::Vector3d::Zero()};  ///< a unit vector away from it; zero if none is known

        /** A move that ends any overlap with the obstacle, and leaves it a little farther behind. */
        Eigen::Vector3d escape() const
        {
            return (std::max(-gap, 0.) + 10. * FINEST_TRAVEL) * direction;
        }
    };

    /** A robot, with whatever is attached to it, among obstacles. It never changes and queries keep their scratch data
        on the stack, so any number of threads may share it. A back end says what the values of a configuration are. */
    class CollisionWorld
    {
    public:
        virtual ~CollisionWorld() = default;

        /** A lower bound on the gap, up to `cap`. It is not positive where there is contact. */
        virtual double clearance(const double *configuration, double cap) const = 0;

        /** The same, with its cause and its direction. */
        virtual Proximity nearest(const double *configuration, double cap) const = 0;

        /** Whether a straight motion is free, in continuous time. */
        virtual bool isFree(const double *from, const double *to) const = 0;
    };

    using CollisionWorldPtr = std::shared_ptr<const CollisionWorld>;

    /** A share of a motion, and the clearance there. */
    struct ClearanceSample
    {
        double share, clearance;
    };

    /** Proves a motion free by bisection: no point of the robot can cover the clearances at both ends of a part.
       (Schwarzer, Saha and Latombe, "Exact Collision Checking of Robot Paths".) No point moves farther than `travel`
       between the two samples, and `clearanceAt(share, cap)` measures in between. */
    template <typename ClearanceAt>
    bool isFreeBetween(ClearanceSample from, ClearanceSample to, double travel, const ClearanceAt &clearanceAt)
    {
        if (!(from.clearance >= 0. && to.clearance >= 0.))
            return false;
        if (from.clearance + to.clearance >= travel || travel < FINEST_TRAVEL)
            return true;
        const double share = (from.share + to.share) / 2.;
        const ClearanceSample middle{share, clearanceAt(share, travel)};
        return isFreeBetween(from, middle, travel / 2., clearanceAt) &&
               isFreeBetween(middle, to, travel / 2., clearanceAt);
    }
}  // namespace ompl_tamp::detail
