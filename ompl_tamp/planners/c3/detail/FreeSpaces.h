#pragma once

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/geometry/detail/FreeSpace.h>
#include <ompl_tamp/geometry/detail/Geos.h>
#include <ompl_tamp/robots/detail/TerrainRules.h>

#include <deque>
#include <map>
#include <unordered_map>

namespace ompl_tamp::detail::c3
{
    /** Metres between the jumps that are proposed along one edge: about the robot's width. */
    constexpr double JUMP_SPACING = 0.25;

    /** Widths are rounded up to a multiple of this, in m, so that similar loads share a free space. */
    constexpr double WIDTH_STEP = 0.02;

    constexpr int NOTHING = Configuration::NOTHING;

    /** A hash of integers, and of lengths and angles to a hundredth of a millimetre. */
    struct Key
    {
        std::uint64_t value{0x243f6a8885a308d3ULL};

        Key &operator<<(double number)
        {
            value = Random::mix(value + static_cast<std::uint64_t>(std::llrint(number * 1e5)));
            return *this;
        }

        Key &operator<<(Vec2 point)
        {
            return *this << point.x << point.y;
        }

        Key &operator<<(const Pose2 &pose)
        {
            return *this << pose.position << pose.heading;
        }
    };

    /** Of where the objects are, but for the one that is `ignored`. */
    Key arrangementOf(const Configuration &at, int ignored);

    /** One component of the free space on one surface. */
    struct Place
    {
        int surface;
        AreaPtr area;
    };

    struct Jump
    {
        Vec2 from, to;
    };

    /** A terrain's free spaces, worked out on demand and kept for each arrangement of the objects. Its methods throw
        Stopped when `stop` fires, and go on from there when called again. */
    class FreeSpaces
    {
    public:
        FreeSpaces(Terrain world, double clearance);

        const TerrainRules terrain;
        const double margin;
        StopCondition stop;

        /** The robot's radius with the margin. */
        double width() const
        {
            return terrain.robot().radius + margin;
        }

        /** A disk's radius with the margin, rounded up so that similar disks share their free spaces. */
        double widthFor(double radius) const;

        /** Among the fixed things alone, on a surface that is not an object's top. */
        const FreeSpace &fixedSpace(int surface, double radius);

        /** The reference is good until the next call. */
        const FreeSpace &space(const Configuration &at, int surface, double radius, int ignored = NOTHING);

        /** How far outside its component the robot may stand, for what the margin and the rounded corners leave out. */
        double slack() const
        {
            return 2. * margin + width() / 4.;
        }

        /** The robot's component. A robot within the margin belongs to one that it can step straight into. */
        AreaPtr componentOf(const Configuration &at);

        /** Up to `count` jumps between two places, spread out, those that start near `near` first. */
        std::vector<Jump> jumpsBetween(const Configuration &at, const Place &from, const Place &to, Vec2 near,
                                       std::size_t count, double spacing = JUMP_SPACING) const;

        void poll() const;

    private:
        /** A free space with the arrangement that it is for. */
        struct Known
        {
            std::vector<Pose2> objects;
            int ignored;
            FreeSpace space;
        };

        /** The dilated outlines of the objects that rise above a surface and come near `box`. */
        std::vector<Ring> dilatedObjects(const Configuration &at, int surface, double radius, int ignored,
                                         const Box2 &box) const;

        /** Works a free space out from that of a recent arrangement, if one differs in few objects. */
        std::optional<FreeSpace> updated(const Configuration &at, int surface, double radius, int ignored);

        Geos geos_;
        std::map<std::pair<int, double>, std::deque<Known>> recent_;  ///< by surface and radius
        std::map<std::pair<int, double>, FreeSpaceBuilder> fixed_;
        std::unordered_map<std::uint64_t, FreeSpace> spaces_;
        std::size_t edges_{0};
    };
}  // namespace ompl_tamp::detail::c3
