#pragma once

#include <ompl_tamp/collision/spheres/detail/Obstacles.h>
#include <ompl_tamp/collision/spheres/detail/SphereRobot.h>

namespace ompl_tamp::detail::spheres
{
    constexpr std::size_t MOST_LANES = 16;

    /** One value for each lane of a vector. */
    struct alignas(64) Lanes
    {
        std::array<float, MOST_LANES> at;
    };

    /** What testBlock() reads and writes. It is reused, so that nothing is allocated. Each lane is an interval of a
        motion whose time runs from 0 to 1. */
    struct Block
    {
        struct JointMotion
        {
            float position, velocity, acceleration, jerk;  ///< at time 0
            float fastest, sharpest;                       ///< bounds on its rate and its acceleration
        };

        /** Bounds over the whole motion, for any point of a cluster. */
        struct Rates
        {
            float speed, acceleration;
        };

        struct Body
        {
            std::array<Lanes, 12> pose;  ///< three axes and the origin
            std::array<Lanes, 6> twist;  ///< the origin's velocity, then the angular velocity
        };

        struct Bound
        {
            std::array<Lanes, 3> center;
            Lanes drift;  ///< how far any point of the cluster gets from where it is in the middle of the interval
        };

        /** A cluster and an obstacle, or two clusters, that the spheres cannot tell apart and are not both exact. */
        struct Suspect
        {
            Lanes needed;  ///< the gap that would clear them
            std::uint32_t cluster, other;
            bool self;
            std::uint32_t near, overlapping;  ///< a bit for each lane
            float pairSpeed{0.F};             ///< if `self`
        };

        std::array<double, 3> anchor;  ///< the point of the world from which all places are measured
        Lanes middle, halfWidth;
        std::uint64_t active;  ///< the clusters to test, by their index modulo 64
        float padding;         ///< the gap to keep from obstacles
        float rounding;        ///< a bound on the error of single precision
        float tolerance;       ///< a gap under this counts as contact
        std::vector<JointMotion> joints;
        std::vector<Rates> rates;       ///< by cluster
        std::vector<float> pairSpeeds;  ///< how fast one cluster of each pair can move against the other

        std::vector<Body> bodies;
        std::vector<Bound> bounds;                 ///< by cluster
        std::vector<std::array<Lanes, 3>> leaves;  ///< placed only when they are needed
        std::vector<std::uint8_t> placed;          ///< by cluster
        std::vector<std::uint32_t> undecided;      ///< by cluster: the lanes whose intervals must be split
        std::vector<Suspect> suspects;
    };

    /** How many lanes testBlock() uses on this processor. */
    std::size_t laneCount();

    /** Forward kinematics and sphere tests for all lanes at once. False if some lane is in contact. */
    bool testBlock(const SphereRobot &robot, const Obstacles &obstacles, Block &block);
}  // namespace ompl_tamp::detail::spheres
