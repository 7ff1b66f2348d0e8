#include <ompl_tamp/collision/spheres/detail/SphereKernel.h>

#include <ompl_tamp/geometry/detail/PointCloud.h>
#include <ompl_tamp/geometry/detail/Rigid.h>
#include <ompl_tamp/geometry/detail/TriangleTree.h>

#if OMPL_TAMP_HAS_HIGHWAY
// Vectors whose size is not known at compile time have no operators, and cannot be members.
#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3)
#endif
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ompl_tamp/collision/spheres/detail/SphereKernel.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
#else
#include <ompl_tamp/collision/spheres/detail/ScalarLanes.h>
#define HWY_NAMESPACE scalar
#define HWY_INLINE inline
#define HWY_EXPORT(function)
#define HWY_DYNAMIC_DISPATCH(function) scalar::function
#define HWY_ONCE 1
#endif

namespace ompl_tamp::detail::spheres::HWY_NAMESPACE
{
#if OMPL_TAMP_HAS_HIGHWAY
    namespace hn = hwy::HWY_NAMESPACE;
#endif
#include <ompl_tamp/collision/spheres/detail/LaneAlgebra.inc>
#include <ompl_tamp/collision/spheres/detail/LaneShapes.inc>
#include <ompl_tamp/collision/spheres/detail/LaneTrees.inc>

    HWY_INLINE Poses poseOf(const Block::Body &body)
    {
        return {load(&body.pose[0]), load(&body.pose[3]), load(&body.pose[6]), load(&body.pose[9])};
    }

    HWY_INLINE Twists twistOf(const Block::Body &body)
    {
        return {load(&body.twist[0]), load(&body.twist[3])};
    }

    HWY_INLINE Floats quadratic(float constant, float linear, float square, Floats x)
    {
        return hn::MulAdd(hn::MulAdd(all(square), x, all(linear)), x, all(constant));
    }

    /** One call of the kernel. Unless it `MOVES`, the lanes are instants. */
    template <bool MOVES>
    class LaneTest
    {
    public:
        LaneTest(const SphereRobot &robot, const Obstacles &obstacles, Block &block)
          : robot_(robot), obstacles_(obstacles), block_(block)
        {
            block.suspects.clear();
            placeBodies();
        }

        bool testAll()
        {
            // The last links move most, so they are the likeliest to end the test.
            for (auto i = static_cast<std::uint32_t>(robot_.groups.size()); i-- > 0;)
            {
                placeGroup(i);
                if (robot_.groups[i].body != 0 && !obstacles_.groups.empty() && !testObstacles(i))
                    return false;
            }
            for (const SphereRobot::GroupPair &pair : robot_.groupPairs)
            {
                const Floats reach = driftBetween(pair) + all(robot_.groups[pair.first].bound.radius +
                                                              robot_.groups[pair.second].bound.radius + touching());
                if (within(minus(placeOf(pair.first), placeOf(pair.second)), reach) != 0 &&
                    !testPairs(pair, pair.firstPair, pair.pairCount))
                    return false;
            }
            return true;
        }

        bool testAgain(const Remainder &remainder)
        {
            for (std::size_t i = remainder.first; i < remainder.last; ++i)
                if (const Encounter encounter = block_.undecided[i];
                    (encounter.lanes & remainder.lanes) != 0 && !testAgain(encounter))
                    return false;
            return true;
        }

    private:
        /** A body against an obstacle or another body, in the frame of that. */
        struct Approach
        {
            Poses frame, pose;
            Floats drift;
            const Block::Body &body;
            const Block::Body *other;
            float acceleration;
        };

        bool testAgain(const Encounter &encounter)
        {
            if (encounter.obstacle != Encounter::SELF)
            {
                const std::uint32_t group = robot_.clusters[encounter.index].group;
                placeGroup(group);
                return testObstacle(group, encounter.obstacle, encounter.index, 1);
            }
            const SphereRobot::GroupPair &pair = robot_.groupPairs[robot_.pairs[encounter.index].groupPair];
            placeGroup(pair.first);
            placeGroup(pair.second);
            return testPairs(pair, encounter.index, 1);
        }

        float touching() const
        {
            return block_.rounding + block_.tolerance;
        }

        void placeBodies()
        {
            const Floats time = load(block_.middle);
            const SphereRobot::Joint *joints = robot_.joints.data();
            const Block::JointMotion *motions = block_.joints.data();
            Block::Body *bodies = block_.bodies.data();
            for (std::size_t i = 0, count = robot_.joints.size(); i < count; ++i)
            {
                const SphereRobot::Joint &joint = joints[i];
                const Block::JointMotion &motion = motions[i];
                const Floats meanRate =
                                 quadratic(motion.velocity, motion.acceleration / 2.F, motion.jerk * (1.F / 6.F), time),
                             position = hn::MulAdd(meanRate, time, all(motion.position));
                const Poses parent = poseOf(bodies[joint.parent]);
                const float *o = joint.origin.data();
                const Points z = rotate(parent, all(o + 6));
                Points origin = toOuter(parent, all(o + 9)), x = all(o), y = all(o + 3);
                if (joint.turns)
                {
                    Floats sine, cosine;
                    sinCos(position, sine, cosine);
                    x = addTimes(x, cosine, times(y, sine));
                }
                else
                    origin = addTimes(z, position, origin);
                x = rotate(parent, x);
                Block::Body &body = bodies[i + 1];
                store(x, &body.pose[0]);
                store(cross(z, x), &body.pose[3]);
                store(z, &body.pose[6]);
                store(origin, &body.pose[9]);
                if constexpr (MOVES)
                {
                    const Floats rate = quadratic(motion.velocity, motion.acceleration, motion.jerk / 2.F, time);
                    const Twists above = twistOf(bodies[joint.parent]);
                    store(addTimes(joint.turns ? cross(origin, z) : z, rate, above.linear), &body.twist[0]);
                    store(joint.turns ? addTimes(z, rate, above.angular) : above.angular, &body.twist[3]);
                }
            }
        }

        /** The drift is the speed in the middle of the interval, with a second-order term for how that can change. */
        HWY_INLINE void placeGroup(std::uint32_t index)
        {
            const SphereRobot::Group &group = robot_.groups[index];
            const Block::Body &body = block_.bodies[group.body];
            Block::Bound &bound = block_.bounds[index];
            const Points center = toOuter(poseOf(body), centerOf(group.bound));
            store(center, bound.center.data());
            if constexpr (MOVES)
            {
                const Twists twist = twistOf(body);
                const Block::Rates rates = block_.ratesOf(group);
                const Floats half = load(block_.halfWidth),
                             speed = hn::MulAdd(norm(twist.angular), all(group.bound.radius),
                                                norm(velocityAt(twist, center)));
                store(half * hn::Min(hn::MulAdd(half, all(rates.acceleration / 2.F), speed), all(rates.speed)),
                      bound.drift);
            }
        }

        HWY_INLINE Points placeOf(std::uint32_t group) const
        {
            return load(block_.bounds[group].center.data());
        }

        HWY_INLINE Floats driftOf(std::uint32_t group) const
        {
            return MOVES ? load(block_.bounds[group].drift) : all(0.F);
        }

        HWY_INLINE Floats driftBetween(const SphereRobot::GroupPair &pair) const
        {
            if constexpr (!MOVES)
                return all(0.F);
            return hn::Min(driftOf(pair.first) + driftOf(pair.second),
                           load(block_.halfWidth) * all(block_.ratesBetween(robot_, pair).speed));
        }

        /** How the body moves against the other in half an interval, to first order. */
        HWY_INLINE Twists shiftOf(const Approach &approach) const
        {
            Twists twist = twistOf(approach.body);
            if (approach.other != nullptr)
            {
                const Twists other = twistOf(*approach.other);
                twist = {minus(twist.linear, other.linear), minus(twist.angular, other.angular)};
            }
            return toInner(approach.frame, twist, load(block_.halfWidth));
        }

        /** How far its points can stray from that. */
        HWY_INLINE Floats curvingOf(const Approach &approach) const
        {
            const Floats half = load(block_.halfWidth);
            return half * half * all(approach.acceleration / 2.F);
        }

        /** Keeps what the leaves of a cluster could not decide. False for a contact. */
        HWY_INLINE bool conclude(Encounter encounter, const Nearness &found, bool exact, Floats needed)
        {
            if (found.isPierced || (exact && found.overlapping != 0))
            {
                block_.contact = {encounter.index, encounter.obstacle, found.overlapping};
                return false;
            }
            encounter.lanes = found.near | found.overlapping;
            if (encounter.lanes != 0 && exact)
                block_.undecided.push_back(encounter);
            else if (encounter.lanes != 0)
            {
                block_.suspects.push_back({{}, encounter, found.overlapping});
                store(needed, block_.suspects.back().needed);
            }
            return true;
        }

        /** The broad phase: one box holds the group in all lanes, and meets a vector of obstacles' boxes at a time. */
        HWY_INLINE bool testObstacles(std::uint32_t index)
        {
            const SphereRobot::Group &own = robot_.groups[index];
            const Floats reach =
                driftOf(index) + all(own.bound.radius + std::max(block_.padding, obstacles_.margin) + touching());
            const Points center = placeOf(index);
            const auto [x, y, z] = block_.anchor;
            const Box box{{leastOf(center.x - reach, x), leastOf(center.y - reach, y), leastOf(center.z - reach, z)},
                          {mostOf(center.x + reach, x), mostOf(center.y + reach, y), mostOf(center.z + reach, z)}};
            const std::size_t count = obstacles_.primitives.size();
            for (std::uint32_t first = 0; first < count; first += hn::Lanes(Tag()))
            {
                const Obstacles::Group &group = obstacles_.groups[first / Obstacles::GROUP];
                const std::size_t at = first % Obstacles::GROUP;
                if (at == 0 && count > Obstacles::GROUP && !overlaps(box, group.bounds))
                {
                    first += Obstacles::GROUP - hn::Lanes(Tag());
                    continue;
                }
                const Floats apart = hn::Max(apartOn(group, 0, at, box.low.x, box.high.x),
                                             hn::Max(apartOn(group, 1, at, box.low.y, box.high.y),
                                                     apartOn(group, 2, at, box.low.z, box.high.z)));
                for (std::uint32_t near = less(apart, all(0.F)); near != 0; near &= near - 1)
                    if (const std::uint32_t obstacle = first + __builtin_ctz(near);
                        reaches(center, reach, obstacles_.primitives[obstacle]) &&
                        !testObstacle(index, obstacle, own.firstCluster, own.clusterCount))
                        return false;
            }
            return true;
        }

        static HWY_INLINE bool overlaps(const Box &box, const Eigen::AlignedBox3f &other)
        {
            const Points below = minus(all(other.min().data()), box.high),
                         above = minus(box.low, all(other.max().data()));
            return less(hn::Max(hn::Max(hn::Max(below.x, below.y), below.z),
                                hn::Max(hn::Max(above.x, above.y), above.z)),
                        all(0.F)) != 0;
        }

        static HWY_INLINE Floats leastOf(Floats values, double shift)
        {
            return hn::MinOfLanes(Tag(), values) + all(static_cast<float>(shift));
        }

        static HWY_INLINE Floats mostOf(Floats values, double shift)
        {
            return hn::MaxOfLanes(Tag(), values) + all(static_cast<float>(shift));
        }

        static HWY_INLINE Floats apartOn(const Obstacles::Group &group, int axis, std::size_t at, Floats low,
                                         Floats high)
        {
            return hn::Max(hn::LoadU(Tag(), &group.low[axis][at]) - high,
                           low - hn::LoadU(Tag(), &group.high[axis][at]));
        }

        HWY_INLINE Poses frameOf(const Obstacles::Primitive &primitive) const
        {
            const float *axes = primitive.axes.data();
            return {all(axes), all(axes + 3), all(axes + 6), allFrom(block_.anchor.data(), primitive.center.data())};
        }

        static HWY_INLINE Box boxOf(const Obstacles::Primitive &primitive)
        {
            const Points half = all(primitive.half.data());
            return {times(half, all(-1.F)), half};
        }

        HWY_INLINE bool reaches(const Points &center, Floats reach, const Obstacles::Primitive &primitive) const
        {
            return within(boxOf(primitive).offset(toInner(frameOf(primitive), center)),
                          reach + all(primitive.rounding)) != 0;
        }

        /** For `count` clusters of a group, from `first`. */
        bool testObstacle(std::uint32_t index, std::uint32_t obstacle, std::uint32_t first, std::uint32_t count)
        {
            const SphereRobot::Group &group = robot_.groups[index];
            const Obstacles::Primitive &primitive = obstacles_.primitives[obstacle];
            const Block::Body &body = block_.bodies[group.body];
            const bool isTree = primitive.triangles != nullptr || primitive.cloud != nullptr;
            Poses frame = frameOf(primitive);
            if (isTree)
                frame.origin = times(frame.origin, all(0.F));
            const Approach approach{frame,          toInner(frame, poseOf(body)),
                                    driftOf(index), body,
                                    nullptr,        MOVES ? block_.ratesOf(group).acceleration : 0.F};
            const Box box = boxOf(primitive);
            for (std::uint32_t i = first; i < first + count; ++i)
            {
                const SphereRobot::Cluster &cluster = robot_.clusters[i];
                const float kept =
                    std::max(block_.padding, obstacles_.marginBetween(cluster.link, obstacle)) + block_.rounding;
                Nearness found;
                if (isTree)
                    found = nearTree(approach, cluster, obstacle, kept);
                else if (primitive.cylinder)
                    found = nearConvex(approach, cluster, Cylinder{box.high.x, box.low.z, box.high.z}, kept, true);
                else
                    found = nearConvex(approach, cluster, box, kept + primitive.rounding, primitive.exact);
                if (!conclude({i, obstacle, 0}, found, cluster.exact && (primitive.exact || isTree),
                              approach.drift + all(kept)))
                    return false;
            }
            return true;
        }

        /** `kept` is the gap to keep. The shape only holds the obstacle, unless it is `exact`. */
        template <typename Shape>
        HWY_INLINE Nearness nearConvex(const Approach &approach, const SphereRobot::Cluster &cluster,
                                       const Shape &shape, float kept, bool exact) const
        {
            const Floats contact = all(kept + block_.tolerance), needed = approach.drift + all(kept);
            if (within(shape.offset(toOuter(approach.pose, centerOf(cluster.bound))),
                       approach.drift + contact + all(cluster.bound.radius)) == 0)
                return {};
            const Sphere *first = &robot_.leaves[cluster.firstLeaf], *last = first + cluster.leafCount;
            Floats gap = all(std::numeric_limits<float>::max());
            for (const Sphere *leaf = first; leaf != last; ++leaf)
                gap = hn::Min(gap, norm(shape.offset(toOuter(approach.pose, centerOf(*leaf)))) - all(leaf->radius));
            Nearness found{MOVES ? less(gap, needed) : 0, less(gap, contact)};
            if (found.overlapping != 0 && exact)
            {
                if (cluster.exact)
                    return found;
                for (const Sphere &witness : robot_.parts[cluster.firstLeaf]->witnesses)
                    if (within(shape.offset(toOuter(approach.pose, centerOf(witness))), contact) != 0)
                        return {0, found.overlapping, true};
            }
            if (found.near == 0)
                return found;
            const Twists shift = shiftOf(approach);
            for (const Sphere *leaf = first; leaf != last; ++leaf)
            {
                const Points center = toOuter(approach.pose, centerOf(*leaf));
                gap = hn::Min(gap, leastDistance(shape.offset(center), velocityAt(shift, center)) - all(leaf->radius));
            }
            found.near &= less(gap, curvingOf(approach) + all(kept));
            return found;
        }

        /** The approach is measured from the anchor, along the obstacle's axes. */
        Nearness nearTree(const Approach &approach, const SphereRobot::Cluster &cluster, std::uint32_t obstacle,
                          float kept) const
        {
            const Obstacles::Primitive &primitive = obstacles_.primitives[obstacle];
            const Eigen::Vector3d anchor =
                toLocal(obstacles_.sources[obstacle].pose, Eigen::Vector3d(block_.anchor.data()));
            const TreeSearch<MOVES> search{
                approach.pose,  MOVES ? shiftOf(approach) : Twists{approach.pose.x, approach.pose.x},
                approach.drift, MOVES ? curvingOf(approach) : approach.drift,
                anchor.data(),  block_.tolerance,
                cluster,        &robot_.leaves[cluster.firstLeaf]};
            if (primitive.cloud != nullptr)
                return search.run(*primitive.cloud, kept + static_cast<float>(primitive.cloud->radius()));
            return search.run(*primitive.triangles, kept);
        }

        /** For `count` of the pairs of two groups, from `first`. */
        bool testPairs(const SphereRobot::GroupPair &groups, std::uint32_t first, std::uint32_t count)
        {
            const Block::Body &body = block_.bodies[robot_.groups[groups.first].body],
                              &other = block_.bodies[robot_.groups[groups.second].body];
            const Poses frame = poseOf(other);
            const Approach approach{frame,
                                    toInner(frame, poseOf(body)),
                                    driftBetween(groups),
                                    body,
                                    &other,
                                    MOVES ? block_.ratesBetween(robot_, groups).acceleration : 0.F};
            const Floats reach = approach.drift + all(touching());
            for (std::uint32_t i = first; i < first + count; ++i)
            {
                const SphereRobot::Cluster &a = robot_.clusters[robot_.pairs[i].first],
                                           &b = robot_.clusters[robot_.pairs[i].second];
                if (within(minus(toOuter(approach.pose, centerOf(a.bound)), centerOf(b.bound)),
                           reach + all(a.bound.radius + b.bound.radius)) != 0 &&
                    !conclude({i, Encounter::SELF, 0}, nearCluster(approach, a, b), a.exact && b.exact,
                              approach.drift + all(block_.rounding)))
                    return false;
            }
            return true;
        }

        HWY_INLINE Nearness nearCluster(const Approach &approach, const SphereRobot::Cluster &a,
                                        const SphereRobot::Cluster &b) const
        {
            const Sphere *leaves = robot_.leaves.data(), *first = leaves + b.firstLeaf, *last = first + b.leafCount;
            Nearness found;
            for (const Sphere *leaf = leaves + a.firstLeaf; leaf != leaves + a.firstLeaf + a.leafCount; ++leaf)
            {
                const Points center = toOuter(approach.pose, centerOf(*leaf));
                const Floats kept = all(leaf->radius + block_.rounding), contact = kept + all(block_.tolerance);
                if (within(minus(center, centerOf(b.bound)), approach.drift + contact + all(b.bound.radius)) == 0)
                    continue;
                Floats gap = all(std::numeric_limits<float>::max());
                for (const Sphere *other = first; other != last; ++other)
                    gap = hn::Min(gap, norm(minus(center, centerOf(*other))) - all(other->radius));
                found.overlapping |= less(gap, contact);
                const std::uint32_t near =
                    MOVES ? less(gap, approach.drift + kept) & ~(found.near | found.overlapping) : 0;
                if (near == 0)
                    continue;
                const Points shift = velocityAt(shiftOf(approach), center);
                for (const Sphere *other = first; other != last; ++other)
                    gap = hn::Min(gap, leastDistance(minus(center, centerOf(*other)), shift) - all(other->radius));
                found.near |= near & less(gap, curvingOf(approach) + kept);
            }
            return found;
        }

        const SphereRobot &robot_;
        const Obstacles &obstacles_;
        Block &block_;
    };

    bool testInstantsInLanes(const SphereRobot &robot, const Obstacles &obstacles, Block &block)
    {
        return LaneTest<false>(robot, obstacles, block).testAll();
    }

    bool testIntervalsInLanes(const SphereRobot &robot, const Obstacles &obstacles, const Remainder *remainder,
                              Block &block)
    {
        LaneTest<true> test(robot, obstacles, block);
        return remainder != nullptr ? test.testAgain(*remainder) : test.testAll();
    }

    std::size_t countLanes()
    {
        return hn::Lanes(Tag());
    }
}  // namespace ompl_tamp::detail::spheres::HWY_NAMESPACE
#if OMPL_TAMP_HAS_HIGHWAY
HWY_AFTER_NAMESPACE();
#endif

#if HWY_ONCE
namespace ompl_tamp::detail::spheres
{
    HWY_EXPORT(countLanes);
    HWY_EXPORT(testInstantsInLanes);
    HWY_EXPORT(testIntervalsInLanes);

    std::size_t laneCount()
    {
        return HWY_DYNAMIC_DISPATCH(countLanes)();
    }

    bool testInstants(const SphereRobot &robot, const Obstacles &obstacles, Block &block)
    {
        return HWY_DYNAMIC_DISPATCH(testInstantsInLanes)(robot, obstacles, block);
    }

    bool testIntervals(const SphereRobot &robot, const Obstacles &obstacles, const Remainder *remainder, Block &block)
    {
        return HWY_DYNAMIC_DISPATCH(testIntervalsInLanes)(robot, obstacles, remainder, block);
    }
}  // namespace ompl_tamp::detail::spheres
#endif
