#include <ompl_tamp/collision/spheres/detail/MotionTest.h>

#include <ompl_tamp/collision/spheres/detail/PartGap.h>
#include <ompl_tamp/collision/spheres/detail/SphereKernel.h>
#include <ompl_tamp/geometry/detail/Rigid.h>

namespace ompl_tamp::detail::spheres
{
    namespace
    {
        /** Splitting must end somewhere, so a motion that passes this near counts as touching. */
        constexpr float MOTION_TOLERANCE = 5e-5F;

        /** Of single precision through a chain of joints, for each metre from the anchor. */
        constexpr double RELATIVE_ROUNDING = 4e-6;

        /** While an interval needs a wider gap than this, splitting it is cheaper than a test of the solids. */
        constexpr float EXACT_REACH = 0.02F;

        /** A padding this wide is kept from the hull of a link or an octree, which is far quicker. */
        constexpr float HULL_PADDING = 0.002F;

        struct Interval
        {
            float middle, halfWidth;
            std::uint64_t active;
        };

        struct Workspace
        {
            Block block;
            std::vector<Interval> level, undecided;
            std::vector<float> speedsBelow;  ///< by lever: what it and those below it add to the cluster's speed
        };

        void resize(const SphereRobot &robot, Workspace &space)
        {
            Block &block = space.block;
            if (block.bodies.empty())
            {
                Block::Body &world = block.bodies.emplace_back();
                for (const int diagonal : {0, 4, 8})
                    world.pose[diagonal].at.fill(1.F);
            }
            const auto grow = [](auto &list, std::size_t size) { list.resize(std::max(list.size(), size)); };
            grow(block.bodies, robot.joints.size() + 1);
            grow(block.joints, robot.joints.size());
            grow(block.leaves, robot.leaves.size());
            grow(block.pairSpeeds, robot.pairs.size());
            grow(space.speedsBelow, robot.levers.size());
            grow(block.rates, robot.clusters.size());
            grow(block.bounds, robot.clusters.size());
            grow(block.placed, robot.clusters.size());
            grow(block.undecided, robot.clusters.size());
        }

        /** Sets the joints' motions, the anchor and the rounding. Returns whether anything moves. */
        bool setJoints(const SphereRobot &robot, const Motion &motion, Block &block)
        {
            bool moves = false;
            Eigen::Map<Eigen::Vector3d> anchor(block.anchor.data());
            anchor = robot.root;
            double extent = robot.extent;
            for (std::size_t i = 0; i < robot.joints.size(); ++i)
            {
                const SphereRobot::Joint &joint = robot.joints[i];
                const auto of = [&](const double *values)
                { return values != nullptr ? joint.multiplier * values[joint.variable] : 0.; };
                const double position = of(motion.from) + joint.offset, velocity = of(motion.velocity),
                             acceleration = of(motion.acceleration), jerk = of(motion.jerk);
                if (!std::isfinite(position + velocity + acceleration + jerk))
                    throw std::invalid_argument("a configuration has a value that is not finite");
                block.joints[i] = {
                    static_cast<float>(joint.turns && std::abs(position) > 2. * M_PI ? wrapAngle(position) : position),
                    static_cast<float>(velocity),
                    static_cast<float>(acceleration),
                    static_cast<float>(jerk),
                    static_cast<float>(std::abs(joint.multiplier) * motion.fastest(joint.variable)),
                    static_cast<float>(std::abs(joint.multiplier) * motion.sharpest(joint.variable))};
                moves = moves || velocity != 0. || acceleration != 0. || jerk != 0.;
                if (i < robot.baseAxes.size())
                {
                    anchor += position * robot.baseAxes[i];
                    block.joints[i].position = 0.F;
                    extent += std::abs(velocity) + std::abs(acceleration) / 2. + std::abs(jerk) / 6.;
                }
            }
            block.rounding = static_cast<float>(RELATIVE_ROUNDING * std::max(1., extent));
            return moves;
        }

        void boundRates(const SphereRobot &robot, Workspace &space)
        {
            Block &block = space.block;
            for (std::size_t i = 0; i < robot.clusters.size(); ++i)
            {
                const SphereRobot::Cluster &cluster = robot.clusters[i];
                float speed = 0.F, acceleration = 0.F;
                for (std::uint32_t k = cluster.firstLever + cluster.leverCount; k-- > cluster.firstLever;)
                {
                    const SphereRobot::Lever &lever = robot.levers[k];
                    const Block::JointMotion &joint = block.joints[lever.joint];
                    const float rate = joint.fastest;
                    // A joint turns its own share of the velocity, and twice over that of the joints below it.
                    acceleration +=
                        lever.length * joint.sharpest +
                        (robot.joints[lever.joint].turns ? rate * (lever.length * rate + 2.F * speed) : 0.F);
                    space.speedsBelow[k] = speed += lever.length * rate;
                }
                block.rates[i] = {speed, acceleration};
            }
            for (std::size_t i = 0; i < robot.pairs.size(); ++i)
            {
                const SphereRobot::Pair &pair = robot.pairs[i];
                const auto own = [&](const SphereRobot::Cluster &cluster) {
                    return pair.shared < cluster.leverCount ? space.speedsBelow[cluster.firstLever + pair.shared] : 0.F;
                };
                block.pairSpeeds[i] = own(robot.clusters[pair.first]) + own(robot.clusters[pair.second]);
            }
        }

        Eigen::Isometry3d poseInLane(const Block &block, std::uint32_t body, int lane)
        {
            Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
            for (int i = 0; i < 12; ++i)
                pose(i % 3, i / 3) = block.bodies[body].pose[i].at[lane];
            return pose.pretranslate(Eigen::Vector3d(block.anchor.data()));
        }

        double clusterGap(const SphereRobot &robot, std::uint32_t index, const Block &block, int lane,
                          const Solid &other, const Eigen::Isometry3d &otherPose, const Question &question,
                          Eigen::Vector3d &normal)
        {
            const SphereRobot::Cluster &cluster = robot.clusters[index];
            const Eigen::Isometry3d body = poseInLane(block, cluster.body, lane);
            double gap = question.enough;
            for (std::uint32_t i = 0; i < (cluster.exact ? cluster.leafCount : 1) && gap > 0.; ++i)
                gap = std::min(gap,
                               partGap(*robot.parts[cluster.firstLeaf + i], body, other, otherPose, question, normal));
            return gap;
        }

        double suspectGap(const SphereRobot &robot, const Obstacles &obstacles, const Block &block,
                          const Block::Suspect &suspect, int lane, const Question &question, Eigen::Vector3d &normal)
        {
            if (!suspect.self)
                return clusterGap(robot, suspect.cluster, block, lane, *obstacles.sources[suspect.other].solid,
                                  obstacles.sources[suspect.other].pose, question, normal);
            const bool swap = robot.clusters[suspect.other].exact;
            const SphereRobot::Cluster &single = robot.clusters[swap ? suspect.cluster : suspect.other];
            const PlacedSolid &placed = robot.parts[single.firstLeaf]->placed;
            return clusterGap(robot, swap ? suspect.other : suspect.cluster, block, lane, placed.solid,
                              chain(poseInLane(block, single.body, lane), placed.pose), question, normal);
        }

        /** Tests the solids where their spheres could not decide. False for a contact. */
        bool resolveSuspects(const SphereRobot &robot, const Obstacles &obstacles, Block &block,
                             std::uint32_t usedLanes)
        {
            for (const Block::Suspect &suspect : block.suspects)
            {
                // A gap can close no faster than this, so one test may clear several lanes. The links of a wrist are
                // always near each other, and need that most.
                const float speed = suspect.self ? suspect.pairSpeed : block.rates[suspect.cluster].speed;
                const float margin = suspect.self
                                         ? 0.F
                                         : obstacles.marginBetween(robot.clusters[suspect.cluster].link, suspect.other),
                            padding = suspect.self ? 0.F : std::max(block.padding, margin),
                            kept = padding + block.rounding;
                double knownGap = 0., knownAt = 0.;
                Eigen::Vector3d normal = Eigen::Vector3d::Zero();
                for (std::uint32_t near = suspect.near & usedLanes; near != 0; near &= near - 1)
                {
                    const int lane = __builtin_ctz(near);
                    const float needed = suspect.needed.at[lane];
                    if (knownGap - speed * std::abs(block.middle.at[lane] - knownAt) >= needed)
                        continue;
                    if (needed - kept < EXACT_REACH || (suspect.overlapping >> lane & 1) != 0)
                    {
                        const Question question{
                            {kept + block.tolerance, needed, needed + std::min(speed, EXACT_REACH)},
                            needed - kept<EXACT_REACH / 4.F, padding> std::max(HULL_PADDING, margin)};
                        const double gap = suspectGap(robot, obstacles, block, suspect, lane, question, normal);
                        if (gap > question.contact)
                            std::tie(knownGap, knownAt) = std::pair(gap, block.middle.at[lane]);
                        if (gap >= needed)
                            continue;
                        if (gap < question.contact)
                            return false;
                    }
                    block.undecided[suspect.cluster] |= 1U << lane;
                    if (suspect.self)
                        block.undecided[suspect.other] |= 1U << lane;
                }
            }
            return true;
        }

        /** Tests up to a vector's worth of intervals, and adds those that stay undecided to `space.undecided`. */
        bool testIntervals(const SphereRobot &robot, const Obstacles &obstacles, const Interval *intervals,
                           std::size_t count, Workspace &space)
        {
            Block &block = space.block;
            block.active = 0;
            for (std::size_t lane = 0; lane < MOST_LANES; ++lane)
            {
                const Interval &interval = intervals[std::min(lane, count - 1)];
                block.middle.at[lane] = interval.middle;
                block.halfWidth.at[lane] = interval.halfWidth;
                block.active |= interval.active;
            }
            const std::uint32_t used = (1U << count) - 1;
            if (!testBlock(robot, obstacles, block) || !resolveSuspects(robot, obstacles, block, used))
                return false;
            std::array<std::uint64_t, MOST_LANES> active{};
            for (std::size_t i = 0; i < robot.clusters.size(); ++i)
                for (std::uint32_t lanes = block.undecided[i] & used; lanes != 0; lanes &= lanes - 1)
                    active[__builtin_ctz(lanes)] |= std::uint64_t{1} << i % 64;
            for (std::size_t lane = 0; lane < count; ++lane)
                if (active[lane] != 0)
                    space.undecided.push_back({intervals[lane].middle, intervals[lane].halfWidth, active[lane]});
            return true;
        }
    }  // namespace

    bool isFree(const SphereRobot &robot, const Obstacles &obstacles, const Motion &motion, double padding)
    {
        static const std::size_t lanes = laneCount();
        thread_local Workspace own;
        Workspace &space = own;
        resize(robot, space);
        const bool moves = setJoints(robot, motion, space.block);
        if (moves)
            boundRates(robot, space);
        else
        {
            std::fill(space.block.rates.begin(), space.block.rates.end(), Block::Rates{0.F, 0.F});
            std::fill(space.block.pairSpeeds.begin(), space.block.pairSpeeds.end(), 0.F);
        }
        space.block.padding = static_cast<float>(padding);
        space.block.tolerance = std::max(moves ? MOTION_TOLERANCE : 0.F, space.block.rounding);

        // A motion that grazes something all the way needs thousands of intervals, whose memory is not worth keeping.
        constexpr std::size_t KEPT_INTERVALS = 256;
        for (std::vector<Interval> *intervals : {&space.level, &space.undecided})
            if (intervals->capacity() > KEPT_INTERVALS)
                *intervals = std::vector<Interval>();
        space.undecided.assign(1, {0.5F, 0.5F, UINT64_MAX});
        for (std::size_t pieces = moves ? MOST_LANES : 1; !space.undecided.empty();
             pieces = std::clamp<std::size_t>(MOST_LANES / std::max<std::size_t>(space.undecided.size(), 1), 3, 8))
        {
            space.level.clear();
            for (const Interval &interval : space.undecided)
            {
                // Times this close cannot be told apart.
                if (interval.halfWidth < 1e-7F)
                    return false;
                const float half = interval.halfWidth / static_cast<float>(pieces);
                for (std::size_t i = pieces; i-- > 0;)
                    space.level.push_back({interval.middle - interval.halfWidth + static_cast<float>(2 * i + 1) * half,
                                           half, interval.active});
            }
            space.undecided.clear();
            for (std::size_t first = 0; first < space.level.size(); first += lanes)
                if (!testIntervals(robot, obstacles, &space.level[first], std::min(lanes, space.level.size() - first),
                                   space))
                    return false;
        }
        return true;
    }
}  // namespace ompl_tamp::detail::spheres
