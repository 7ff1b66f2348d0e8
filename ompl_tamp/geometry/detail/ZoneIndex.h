#pragma once

#include <ompl_tamp/geometry/PlanarWorld.h>
#include <ompl_tamp/geometry/detail/BoxTree.h>

namespace ompl_tamp::detail
{
    /** Where a robot's position is, and how fast it moves. */
    struct PointMotion
    {
        Vec2 position, velocity;
    };

    /** The speed limits and one-way aisles of a world. Where zones overlap, all of their rules hold. */
    class ZoneIndex
    {
    public:
        /** Throws std::invalid_argument for a limit that is not positive, or a direction that is not finite. */
        explicit ZoneIndex(std::vector<TrafficZone> zones);

        bool empty() const
        {
            return zones_.empty();
        }

        /** The lowest within `reach` of `point`. */
        double speedLimit(Vec2 point, double reach = 0.) const;

        /** The least part of `velocity` along the direction of any aisle within `reach` of `point`. It is negative for
            a robot that goes the wrong way, and UNLIMITED if there is no aisle. */
        double alongAisles(Vec2 point, Vec2 velocity, double reach = 0.) const;

        /** Whether a robot obeys the rules at one moment. It may break them by `slack`, in m/s. */
        bool allows(const PointMotion &motion, double slack) const;

        /** Whether one short step surely obeys them: both of its ends must obey each zone that any of it touches. */
        bool allowsStep(const PointMotion &from, const PointMotion &to) const;

    private:
        template <typename Visit>
        void forEachWithin(Vec2 point, double reach, const Visit &visit) const;

        std::vector<TrafficZone> zones_;
        BoxTree tree_;
    };
}  // namespace ompl_tamp::detail
