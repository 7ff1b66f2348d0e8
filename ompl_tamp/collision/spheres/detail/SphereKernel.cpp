#include <ompl_tamp/collision/spheres/detail/SphereKernel.h>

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
    using Tag = hn::CappedTag<float, MOST_LANES>;
    using Floats = hn::Vec<Tag>;

    struct Points
    {
        Floats x, y, z;
    };

    HWY_INLINE Floats all(float value)
    {
        return hn::Set(Tag(), value);
    }

    HWY_INLINE Floats quadratic(float constant, float linear, float square, Floats x)
    {
        return hn::MulAdd(hn::MulAdd(all(square), x, all(linear)), x, all(constant));
    }

    HWY_INLINE Points all(const float *xyz)
    {
        return {all(xyz[0]), all(xyz[1]), all(xyz[2])};
    }

    HWY_INLINE Floats load(const Lanes &lanes)
    {
        return hn::LoadU(Tag(), lanes.at.data());
    }

    HWY_INLINE Points load(const Lanes *xyz)
    {
        return {load(xyz[0]), load(xyz[1]), load(xyz[2])};
    }

    HWY_INLINE void store(Floats values, Lanes &lanes)
    {
        hn::StoreU(values, Tag(), lanes.at.data());
    }

    HWY_INLINE void store(const Points &points, Lanes *xyz)
    {
        store(points.x, xyz[0]);
        store(points.y, xyz[1]);
        store(points.z, xyz[2]);
    }

    /** A bit for each lane in which a < b. */
    HWY_INLINE std::uint32_t less(Floats a, Floats b)
    {
        std::array<std::uint8_t, 8> bits{};
        hn::StoreMaskBits(Tag(), a < b, bits.data());
        return bits[0] | bits[1] << 8;
    }

    HWY_INLINE Points minus(const Points &a, const Points &b)
    {
        return {a.x - b.x, a.y - b.y, a.z - b.z};
    }

    HWY_INLINE Points times(const Points &a, Floats k)
    {
        return {a.x * k, a.y * k, a.z * k};
    }

    /** a * k + b */
    HWY_INLINE Points addTimes(const Points &a, Floats k, const Points &b)
    {
        return {hn::MulAdd(a.x, k, b.x), hn::MulAdd(a.y, k, b.y), hn::MulAdd(a.z, k, b.z)};
    }

    HWY_INLINE Floats dot(const Points &a, const Points &b)
    {
        return hn::MulAdd(a.x, b.x, hn::MulAdd(a.y, b.y, a.z * b.z));
    }

    /** a x b + c */
    HWY_INLINE Points addCross(const Points &a, const Points &b, const Points &c)
    {
        return {hn::MulAdd(a.y, b.z, c.x) - a.z * b.y, hn::MulAdd(a.z, b.x, c.y) - a.x * b.z,
                hn::MulAdd(a.x, b.y, c.z) - a.y * b.x};
    }

    HWY_INLINE Points rotate(const Block::Body &body, float x, float y, float z)
    {
        return addTimes(load(&body.pose[0]), all(x),
                        addTimes(load(&body.pose[3]), all(y), times(load(&body.pose[6]), all(z))));
    }

    HWY_INLINE Points place(const Block::Body &body, const Sphere &sphere)
    {
        return addTimes(load(&body.pose[0]), all(sphere.x),
                        addTimes(load(&body.pose[3]), all(sphere.y),
                                 addTimes(load(&body.pose[6]), all(sphere.z), load(&body.pose[9]))));
    }

    /** By Taylor series of the half angle, to within 0.000001. */
    HWY_INLINE void sinCos(Floats angle, Floats &sine, Floats &cosine)
    {
        const Floats half = hn::MulAdd(hn::Round(angle * all(0.159154943F)), all(-3.14159265F), angle * all(0.5F)),
                     square = half * half;
        Floats s = all(-1.F / 39916800.F), c = all(1.F / 479001600.F);
        for (const float term : {1.F / 362880.F, -1.F / 5040.F, 1.F / 120.F, -1.F / 6.F, 1.F})
            s = hn::MulAdd(s, square, all(term));
        for (const float term : {-1.F / 3628800.F, 1.F / 40320.F, -1.F / 720.F, 1.F / 24.F, -0.5F, 1.F})
            c = hn::MulAdd(c, square, all(term));
        s = s * half;
        sine = (s + s) * c;
        cosine = (c - s) * (c + s);
    }

    void placeBodies(const SphereRobot &robot, Block &block)
    {
        const Floats time = load(block.middle);
        for (std::size_t i = 0; i < robot.joints.size(); ++i)
        {
            const SphereRobot::Joint &joint = robot.joints[i];
            const Block::JointMotion &motion = block.joints[i];
            const Floats rate = quadratic(motion.velocity, motion.acceleration, motion.jerk / 2.F, time),
                         meanRate =
                             quadratic(motion.velocity, motion.acceleration / 2.F, motion.jerk * (1.F / 6.F), time),
                         position = hn::MulAdd(meanRate, time, all(motion.position));
            const Block::Body &parent = block.bodies[joint.parent];
            const float *o = joint.origin.data();
            Points x = rotate(parent, o[0], o[1], o[2]), y = rotate(parent, o[3], o[4], o[5]),
                   shift = rotate(parent, o[9], o[10], o[11]);
            const Points z = rotate(parent, o[6], o[7], o[8]), parentSpin = load(&parent.twist[3]);
            Points velocity = load(&parent.twist[0]), spin = parentSpin;
            if (joint.turns)
            {
                Floats sine, cosine;
                sinCos(position, sine, cosine);
                const Points turned = addTimes(x, cosine, times(y, sine));
                y = minus(times(y, cosine), times(x, sine));
                x = turned;
                spin = addTimes(z, rate, spin);
            }
            else
            {
                shift = addTimes(z, position, shift);
                velocity = addTimes(z, rate, velocity);
            }
            Block::Body &body = block.bodies[i + 1];
            store(x, &body.pose[0]);
            store(y, &body.pose[3]);
            store(z, &body.pose[6]);
            store(addTimes(shift, all(1.F), load(&parent.pose[9])), &body.pose[9]);
            store(addCross(parentSpin, shift, velocity), &body.twist[0]);
            store(spin, &body.twist[3]);
        }
    }

    HWY_INLINE bool isActive(const Block &block, std::uint32_t cluster)
    {
        return (block.active >> cluster % 64 & 1) != 0;
    }

    /** The drift is the speed in the middle of the interval, with a second-order term for how that can change. */
    void placeBounds(const SphereRobot &robot, Block &block)
    {
        const Floats half = load(block.halfWidth);
        for (std::uint32_t i = 0; i < robot.clusters.size(); ++i)
        {
            block.placed[i] = 0;
            block.undecided[i] = 0;
            if (!isActive(block, i))
                continue;
            const SphereRobot::Cluster &cluster = robot.clusters[i];
            const Block::Body &body = block.bodies[cluster.body];
            const Points center = place(body, cluster.bound), spin = load(&body.twist[3]),
                         velocity = addCross(spin, minus(center, load(&body.pose[9])), load(&body.twist[0]));
            const Floats speed =
                hn::MulAdd(hn::Sqrt(dot(spin, spin)), all(cluster.bound.radius), hn::Sqrt(dot(velocity, velocity)));
            store(center, block.bounds[i].center.data());
            store(half * hn::Min(hn::MulAdd(half, all(block.rates[i].acceleration / 2.F), speed),
                                 all(block.rates[i].speed)),
                  block.bounds[i].drift);
        }
    }

    HWY_INLINE void placeLeaves(const SphereRobot &robot, std::uint32_t index, Block &block)
    {
        if (block.placed[index] != 0)
            return;
        block.placed[index] = 1;
        const SphereRobot::Cluster &cluster = robot.clusters[index];
        for (std::uint32_t i = cluster.firstLeaf; i < cluster.firstLeaf + cluster.leafCount; ++i)
            store(place(block.bodies[cluster.body], robot.leaves[i]), block.leaves[i].data());
    }

    /** Without the primitive's rounding. */
    HWY_INLINE Floats squaredDistance(const Points &point, const Obstacles::Primitive &primitive, const Points &center)
    {
        const Points offset = minus(point, center);
        Floats x = dot(offset, all(&primitive.axes[0])), y = dot(offset, all(&primitive.axes[3]));
        const Floats zero = all(0.F),
                     z = hn::Max(hn::Abs(dot(offset, all(&primitive.axes[6]))) - all(primitive.half[2]), zero);
        if (primitive.cylinder)
        {
            x = hn::Max(hn::Sqrt(hn::MulAdd(x, x, y * y)) - all(primitive.half[0]), zero);
            return hn::MulAdd(x, x, z * z);
        }
        x = hn::Max(hn::Abs(x) - all(primitive.half[0]), zero);
        y = hn::Max(hn::Abs(y) - all(primitive.half[1]), zero);
        return dot({x, y, z}, {x, y, z});
    }

    HWY_INLINE std::uint32_t within(Floats squared, Floats distance)
    {
        return less(squared, distance * distance);
    }

    /** Acts on what the leaves of a cluster showed. False for a contact. */
    HWY_INLINE bool conclude(Block &block, bool exact, Block::Suspect &suspect, Floats needed)
    {
        if (exact)
        {
            block.undecided[suspect.cluster] |= suspect.near;
            if (suspect.self)
                block.undecided[suspect.other] |= suspect.near;
            return suspect.overlapping == 0;
        }
        if ((suspect.near |= suspect.overlapping) != 0)
        {
            store(needed, suspect.needed);
            block.suspects.push_back(suspect);
        }
        return true;
    }

    bool testObstacle(const SphereRobot &robot, std::uint32_t index, const Obstacles &obstacles, std::uint32_t other,
                      Block &block)
    {
        const SphereRobot::Cluster &cluster = robot.clusters[index];
        const Obstacles::Primitive &primitive = obstacles.primitives[other];
        const auto fromAnchor = [&](int axis)
        { return static_cast<float>(primitive.center[axis] - block.anchor[axis]); };
        const Points center{all(fromAnchor(0)), all(fromAnchor(1)), all(fromAnchor(2))};
        const float padding = std::max(block.padding, obstacles.marginBetween(cluster.link, other));
        const Floats needed = load(block.bounds[index].drift) + all(padding + block.rounding),
                     reach = needed + all(primitive.rounding);
        if (within(squaredDistance(load(block.bounds[index].center.data()), primitive, center),
                   reach + all(cluster.bound.radius)) == 0)
            return true;
        placeLeaves(robot, index, block);
        const float contact = primitive.rounding + padding + block.rounding + block.tolerance;
        Block::Suspect suspect{{}, index, other, false, 0, 0};
        for (std::uint32_t i = cluster.firstLeaf; i < cluster.firstLeaf + cluster.leafCount; ++i)
        {
            const Floats squared = squaredDistance(load(block.leaves[i].data()), primitive, center);
            suspect.near |= within(squared, reach + all(robot.leaves[i].radius));
            suspect.overlapping |= within(squared, all(contact + robot.leaves[i].radius));
        }
        if (!cluster.exact && primitive.exact && suspect.overlapping != 0)
            for (const Sphere &witness : robot.parts[cluster.firstLeaf]->witnesses)
                if (within(squaredDistance(place(block.bodies[cluster.body], witness), primitive, center),
                           all(contact)) != 0)
                    return false;
        return conclude(block, cluster.exact && primitive.exact, suspect, needed);
    }

    /** The broad phase: one box holds the cluster in all lanes, and meets a vector of the obstacles' boxes at a time.
     */
    bool testObstacles(const SphereRobot &robot, std::uint32_t index, const Obstacles &obstacles, Block &block)
    {
        const Floats reach =
            load(block.bounds[index].drift) +
            all(robot.clusters[index].bound.radius + std::max(block.padding, obstacles.margin) + block.rounding);
        std::array<float, 3> low{}, high{};
        for (int axis = 0; axis < 3; ++axis)
        {
            const Floats center = load(block.bounds[index].center[axis]);
            low[axis] = static_cast<float>(block.anchor[axis] + hn::GetLane(hn::MinOfLanes(Tag(), center - reach)));
            high[axis] = static_cast<float>(block.anchor[axis] + hn::GetLane(hn::MaxOfLanes(Tag(), center + reach)));
        }
        for (std::uint32_t g = 0; g < obstacles.groups.size(); ++g)
        {
            const Obstacles::Group &group = obstacles.groups[g];
            const float *least = group.bounds.min().data(), *most = group.bounds.max().data();
            if (low[0] > most[0] || low[1] > most[1] || low[2] > most[2] || high[0] < least[0] || high[1] < least[1] ||
                high[2] < least[2])
                continue;
            for (std::uint32_t first = 0;
                 first < Obstacles::GROUP && g * Obstacles::GROUP + first < obstacles.primitives.size();
                 first += hn::Lanes(Tag()))
            {
                Floats apart = all(-1.F);
                for (int axis = 0; axis < 3; ++axis)
                    apart = hn::Max(apart, hn::Max(hn::LoadU(Tag(), &group.low[axis][first]) - all(high[axis]),
                                                   all(low[axis]) - hn::LoadU(Tag(), &group.high[axis][first])));
                for (std::uint32_t near = less(apart, all(0.F)); near != 0; near &= near - 1)
                    if (!testObstacle(robot, index, obstacles, g * Obstacles::GROUP + first + __builtin_ctz(near),
                                      block))
                        return false;
            }
        }
        return true;
    }

    HWY_INLINE Floats squaredDistance(const Points &a, const Points &b)
    {
        const Points offset = minus(a, b);
        return dot(offset, offset);
    }

    bool testPair(const SphereRobot &robot, std::size_t index, Block &block)
    {
        const SphereRobot::Pair &pair = robot.pairs[index];
        const SphereRobot::Cluster &a = robot.clusters[pair.first], &b = robot.clusters[pair.second];
        const Floats needed = hn::Min(load(block.bounds[pair.first].drift) + load(block.bounds[pair.second].drift),
                                      load(block.halfWidth) * all(block.pairSpeeds[index])) +
                              all(block.rounding);
        const Points centerB = load(block.bounds[pair.second].center.data());
        if (within(squaredDistance(load(block.bounds[pair.first].center.data()), centerB),
                   needed + all(a.bound.radius + b.bound.radius)) == 0)
            return true;
        placeLeaves(robot, pair.first, block);
        Block::Suspect suspect{{}, pair.first, pair.second, true, 0, 0, block.pairSpeeds[index]};
        for (std::uint32_t i = a.firstLeaf; i < a.firstLeaf + a.leafCount; ++i)
        {
            const Points leaf = load(block.leaves[i].data());
            const Floats reach = needed + all(robot.leaves[i].radius);
            if (within(squaredDistance(leaf, centerB), reach + all(b.bound.radius)) == 0)
                continue;
            placeLeaves(robot, pair.second, block);
            const float contact = robot.leaves[i].radius + block.rounding + block.tolerance;
            for (std::uint32_t k = b.firstLeaf; k < b.firstLeaf + b.leafCount; ++k)
            {
                const Floats squared = squaredDistance(leaf, load(block.leaves[k].data()));
                suspect.near |= within(squared, reach + all(robot.leaves[k].radius));
                suspect.overlapping |= within(squared, all(contact + robot.leaves[k].radius));
            }
        }
        return conclude(block, a.exact && b.exact, suspect, needed);
    }

    bool testLanes(const SphereRobot &robot, const Obstacles &obstacles, Block &block)
    {
        block.suspects.clear();
        placeBodies(robot, block);
        placeBounds(robot, block);
        // The last links move most, so they are the likeliest to end the test.
        for (auto i = static_cast<std::uint32_t>(obstacles.groups.empty() ? 0 : robot.clusters.size()); i-- > 0;)
            if (robot.clusters[i].body != 0 && isActive(block, i) && !testObstacles(robot, i, obstacles, block))
                return false;
        for (std::size_t i = 0; i < robot.pairs.size(); ++i)
            if (isActive(block, robot.pairs[i].first) && isActive(block, robot.pairs[i].second) &&
                !testPair(robot, i, block))
                return false;
        return true;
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
    HWY_EXPORT(testLanes);

    std::size_t laneCount()
    {
        return HWY_DYNAMIC_DISPATCH(countLanes)();
    }

    bool testBlock(const SphereRobot &robot, const Obstacles &obstacles, Block &block)
    {
        return HWY_DYNAMIC_DISPATCH(testLanes)(robot, obstacles, block);
    }
}  // namespace ompl_tamp::detail::spheres
#endif
