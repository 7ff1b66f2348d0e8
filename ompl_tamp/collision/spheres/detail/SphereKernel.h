#pragma once

#include <ompl_tamp/collision/spheres/detail/Obstacles.h>
#include <ompl_tamp/collision/spheres/detail/SphereRobot.h>

namespace ompl_tamp::detail::spheres
{
    /** Most motions are decided by this many intervals, so wider vectors would gain little. */
    constexpr std::size_t MOST_LANES = 8;

    /** One value for each lane of a vector. */
    struct alignas(32) Lanes
    {
        std::array<float, MOST_LANES> at;
    };

    /** A cluster and an obstacle, or a pair of clusters, that are near each other in some lanes. */
    struct Encounter
    {
        static constexpr std::uint32_t SELF = UINT32_MAX;

        std::uint32_t index;     ///< of the cluster, or of the pair
        std::uint32_t obstacle;  ///< SELF for a pair
        std::uint32_t lanes;     ///< a bit for each
    };

    /** What the kernel reads and writes. It is reused, so that nothing is allocated. Each lane is an instant or an
        interval of a motion whose time runs from 0 to 1. */
    struct Block
    {
        struct JointMotion
        {
            float position, velocity, acceleration, jerk;  ///< at time 0
        };

        /** Bounds over the whole motion, for any point of a group. */
        struct Rates
        {
            float speed, acceleration;
        };

        struct Body
        {
            std::array<Lanes, 12> pose;  ///< three axes and the origin
            std::array<Lanes, 6> twist;  ///< the velocity of its point at the anchor, then the angular velocity
        };

        struct Bound
        {
            std::array<Lanes, 3> center;
            Lanes drift;  ///< how far any point of the group gets from where it is in the middle of the interval
        };

        /** An encounter of solids that spheres or boxes only cover. */
        struct Suspect
        {
            Lanes needed;  ///< the gap that would clear it
            Encounter encounter;
            std::uint32_t overlapping;  ///< the lanes in which the covers do
        };

        /** What the levers of a group add up to, without the first `shared` of them. */
        Rates ratesOf(const SphereRobot::Group &group, std::uint32_t shared = 0) const
        {
            return shared < group.leverCount ? ratesBelow[group.firstLever + shared] : Rates{0.F, 0.F};
        }

        /** The same for one group of a pair against the other. */
        Rates ratesBetween(const SphereRobot &robot, const SphereRobot::GroupPair &pair) const
        {
            const Rates a = ratesOf(robot.groups[pair.first], pair.shared),
                        b = ratesOf(robot.groups[pair.second], pair.shared);
            return {a.speed + b.speed, a.acceleration + b.acceleration};
        }

        std::array<double, 3> anchor;  ///< the point of the world from which all places are measured
        Lanes middle, halfWidth;
        float padding;    ///< the gap to keep from obstacles
        float rounding;   ///< a bound on the error of single precision
        float tolerance;  ///< a gap under this counts as contact
        std::vector<JointMotion> joints;
        std::vector<Rates> ratesBelow;  ///< by lever: what it and those below it add

        std::vector<Body> bodies;
        std::vector<Bound> bounds;         ///< by group
        std::vector<Encounter> undecided;  ///< a stack, to which each test adds
        std::vector<Suspect> suspects;     ///< of the last test
        Encounter contact;                 ///< that ended the last test
    };

    /** Some of a Block's undecided encounters: those from `first` to before `last` that have one of the `lanes`. */
    struct Remainder
    {
        std::size_t first, last;
        std::uint32_t lanes;
    };

    /** How many lanes the kernel uses on this processor. */
    std::size_t laneCount();

    // These do forward kinematics and sphere tests for all lanes at once, and return false if a lane is in contact.

    /** Only the middle of each lane counts, and no rates are read. */
    bool testInstants(const SphereRobot &robot, const Obstacles &obstacles, Block &block);

    /** Without a `remainder`, everything is tested. */
    bool testIntervals(const SphereRobot &robot, const Obstacles &obstacles, const Remainder *remainder, Block &block);
}  // namespace ompl_tamp::detail::spheres
