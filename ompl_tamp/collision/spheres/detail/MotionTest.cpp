#include <ompl_tamp/collision/spheres/detail/MotionTest.h>

#include <ompl_tamp/collision/spheres/detail/GapGradient.h>
#include <ompl_tamp/collision/spheres/detail/PartGap.h>
#include <ompl_tamp/collision/spheres/detail/SphereKernel.h>
#include <ompl_tamp/geometry/detail/Rigid.h>
#include <utility>

namespace ompl_tamp::detail::spheres
{
    namespace
    {
        /** Splitting must end somewhere, so a motion that passes this near counts as touching. */
        constexpr float MOTION_TOLERANCE = 5e-5F;

        /** Of single precision through a chain of joints, for each metre from the anchor. */
        constexpr double RELATIVE_ROUNDING = 4e-6;

        /** While an interval needs a wider gap than this, splitting it is cheaper than a test of the solids. */
        constexpr float EXACT_REACH = 0.04F;

        /** The same for solids that are not convex, whose test takes longer. */
        constexpr float CLEARING_REACH = 0.005F;

        /** A test of the solids that cannot clear an interval is made in only so many lanes of a block, to find a
            contact. So is one between two links at samples, since those are often near and seldom touch. */
        constexpr int MOST_PROBES = 1;

        /** A padding this wide is kept from the hull of a link or an octree, which is far quicker. */
        constexpr float HULL_PADDING = 0.002F;

        /** An undecided interval is cut into at least so many, which leaves a sixteenth of the error of its curvature.
         */
        constexpr std::size_t FEWEST_PIECES = 4;

        /** Times this close cannot be told apart. */
        constexpr float SHORTEST_HALF_WIDTH = 1e-7F;

        struct Interval
        {
            float middle, halfWidth;
            std::uint32_t parent;  ///< the lane that it was cut from
        };

        /** What each thread keeps, so that a test allocates nothing. */
        struct Workspace
        {
            Workspace() : lanes(laneCount())
            {
                Block::Body &world = block.bodies.emplace_back();
                for (const int diagonal : {0, 4, 8})
                    world.pose[diagonal].at.fill(1.F);
            }

            Block block{};
            std::vector<Block::Rates> jointRates;
            std::size_t lanes;
        };

        template <typename List>
        void growTo(List &list, std::size_t size)
        {
            if (list.size() < size)
                list.resize(size);
        }

        class MotionTest
        {
        public:
            MotionTest(const SphereRobot &robot, const Obstacles &obstacles, const Motion &motion, double padding)
              : robot_(robot), obstacles_(obstacles), motion_(motion), space_(workspace()), block_(space_.block)
            {
                growTo(block_.bodies, robot.joints.size() + 1);
                growTo(block_.joints, robot.joints.size());
                growTo(block_.bounds, robot.groups.size());
                block_.undecided.clear();
                block_.padding = static_cast<float>(padding);
                setJoints();
            }

            bool isFreeThroughout()
            {
                if (!moves_)
                    return isFreeAtSamples(1);
                boundRates();
                const Interval whole{0.5F, 0.5F, 0};
                return refine(&whole, 1, nullptr);
            }

            bool isFreeAtSamples(std::size_t samples)
            {
                // Each block is spread over the whole motion, which finds a contact soonest.
                const std::size_t lanes = space_.lanes,
                                  blocks = moves_ ? (samples + MOST_LANES - 1) / MOST_LANES * (MOST_LANES / lanes) : 1;
                const float spacing = 1.F / static_cast<float>(blocks * lanes);
                for (std::size_t i = 0; i < blocks; ++i)
                {
                    for (int lane = 0; lane < static_cast<int>(MOST_LANES); ++lane)
                        block_.middle.at[lane] =
                            1.F -
                            spacing * (static_cast<float>(lane) * static_cast<float>(blocks) + static_cast<float>(i));
                    if (!testInstants(robot_, obstacles_, block_) ||
                        !resolveSuspects(moves_ ? (1U << lanes) - 1 : 1, moves_))
                        return false;
                }
                return true;
            }

            /** After a test that has failed. Returns false. */
            bool blame(double *gradient) const
            {
                if (gradient != nullptr)
                    addGapGradient(robot_, obstacles_, block_, gradient);
                return false;
            }

        private:
            static Workspace &workspace()
            {
                thread_local Workspace own;
                return own;
            }

            /** Also sets the anchor, the rounding and the tolerance. */
            void setJoints()
            {
                Eigen::Map<Eigen::Vector3d> anchor(block_.anchor.data());
                anchor = robot_.root;
                double extent = robot_.extent, travel = 0., sum = 0.;
                for (std::size_t i = 0; i < robot_.joints.size(); ++i)
                {
                    const SphereRobot::Joint &joint = robot_.joints[i];
                    const auto of = [&](const double *values)
                    { return joint.multiplier * Motion::of(values, joint.variable); };
                    double position = joint.multiplier * motion_.from[joint.variable] + joint.offset;
                    const double velocity = of(motion_.velocity), acceleration = of(motion_.acceleration),
                                 jerk = of(motion_.jerk),
                                 reach = std::abs(velocity) + std::abs(acceleration) + std::abs(jerk);
                    travel += reach;
                    sum += position;
                    if (i < robot_.baseAxes.size())
                    {
                        anchor += std::exchange(position, 0.) * robot_.baseAxes[i];
                        extent += reach;
                    }
                    else if (std::abs(position) > 2. * M_PI && joint.turns)
                        position = wrapAngle(position);
                    block_.joints[i] = {static_cast<float>(position), static_cast<float>(velocity),
                                        static_cast<float>(acceleration), static_cast<float>(jerk)};
                }
                if (!std::isfinite(sum + travel))
                    throw std::invalid_argument("a configuration has a value that is not finite");
                moves_ = travel > 0.;
                block_.rounding = static_cast<float>(RELATIVE_ROUNDING * std::max(1., extent));
                block_.tolerance = std::max(moves_ ? MOTION_TOLERANCE : 0.F, block_.rounding);
            }

            void boundRates()
            {
                if (std::exchange(hasRates_, true))
                    return;
                growTo(block_.ratesBelow, robot_.levers.size());
                growTo(space_.jointRates, robot_.joints.size());
                for (std::size_t i = 0; i < robot_.joints.size(); ++i)
                {
                    const SphereRobot::Joint &joint = robot_.joints[i];
                    space_.jointRates[i] = {
                        static_cast<float>(std::abs(joint.multiplier) * motion_.fastest(joint.variable)),
                        static_cast<float>(std::abs(joint.multiplier) * motion_.sharpest(joint.variable))};
                }
                for (const SphereRobot::Group &group : robot_.groups)
                {
                    float speed = 0.F, acceleration = 0.F;
                    for (std::uint32_t k = group.firstLever + group.leverCount; k-- > group.firstLever;)
                    {
                        const SphereRobot::Lever &lever = robot_.levers[k];
                        const Block::Rates joint = space_.jointRates[lever.joint];
                        const float own = lever.length * joint.speed;
                        // A joint turns its own share of the velocity, and twice over that of the joints below it.
                        acceleration +=
                            lever.length * joint.acceleration + (lever.turns ? joint.speed * (own + 2.F * speed) : 0.F);
                        speed += own;
                        block_.ratesBelow[k] = {speed, acceleration};
                    }
                }
            }

            /** Cuts intervals into pieces that fill a whole number of blocks, and tests those. */
            bool refine(const Interval *intervals, std::size_t count, const Remainder *remainder)
            {
                const std::size_t pieces = std::max<std::size_t>(MOST_LANES / count, FEWEST_PIECES);
                std::array<Interval, MOST_LANES> block{};
                std::size_t filled = 0;
                for (std::size_t i = 0; i < count; ++i)
                {
                    const Interval &whole = intervals[i];
                    if (whole.halfWidth < SHORTEST_HALF_WIDTH)
                    {
                        block_.contact = block_.undecided.back();
                        return false;
                    }
                    const float half = whole.halfWidth / static_cast<float>(pieces);
                    for (std::size_t k = 0; k < pieces; ++k)
                    {
                        block[filled++] = {whole.middle - whole.halfWidth + static_cast<float>(2 * k + 1) * half, half,
                                           whole.parent};
                        if ((filled == space_.lanes || (i + 1 == count && k + 1 == pieces)) &&
                            !testBlock(block.data(), std::exchange(filled, 0), remainder))
                            return false;
                    }
                }
                return true;
            }

            /** Tests up to a vector's worth of intervals, and then the pieces of those that stay undecided. */
            bool testBlock(const Interval *intervals, std::size_t count, const Remainder *before)
            {
                Remainder own = before != nullptr ? Remainder{before->first, before->last, 0} : Remainder{0, 0, 0};
                for (std::size_t lane = 0; lane < MOST_LANES; ++lane)
                {
                    const Interval &interval = intervals[std::min(lane, count - 1)];
                    block_.middle.at[lane] = interval.middle;
                    block_.halfWidth.at[lane] = interval.halfWidth;
                    own.lanes |= 1U << interval.parent;
                }
                const std::size_t known = block_.undecided.size();
                const std::uint32_t used = (1U << count) - 1;
                if (!testIntervals(robot_, obstacles_, before != nullptr ? &own : nullptr, block_) ||
                    !resolveSuspects(used, false))
                    return false;

                Remainder left{known, block_.undecided.size(), 0};
                for (std::size_t i = left.first; i < left.last; ++i)
                    left.lanes |= block_.undecided[i].lanes & used;
                std::array<Interval, MOST_LANES> undecided{};
                std::size_t size = 0;
                for (std::uint32_t lanes = left.lanes; lanes != 0; lanes &= lanes - 1)
                {
                    const auto lane = static_cast<std::uint32_t>(__builtin_ctz(lanes));
                    undecided[size++] = {intervals[lane].middle, intervals[lane].halfWidth, lane};
                }
                const bool isFree = size == 0 || refine(undecided.data(), size, &left);
                block_.undecided.resize(known);
                return isFree;
            }

            Eigen::Isometry3d poseInLane(std::uint32_t body, int lane) const
            {
                Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
                for (int i = 0; i < 12; ++i)
                    pose(i % 3, i / 3) = block_.bodies[body].pose[i].at[lane];
                return pose.pretranslate(Eigen::Vector3d(block_.anchor.data()));
            }

            double clusterGap(std::uint32_t index, int lane, const Solid &other, const Eigen::Isometry3d &otherPose,
                              const Question &question, Eigen::Vector3d &normal) const
            {
                const SphereRobot::Cluster &cluster = robot_.clusters[index];
                const Eigen::Isometry3d body = poseInLane(cluster.body, lane);
                double gap = question.enough;
                for (std::uint32_t i = 0; i < (cluster.exact ? cluster.leafCount : 1) && gap > 0.; ++i)
                    gap = std::min(
                        gap, partGap(*robot_.parts[cluster.firstLeaf + i], body, other, otherPose, question, normal));
                return gap;
            }

            double gapOf(const Encounter &encounter, int lane, const Question &question, Eigen::Vector3d &normal) const
            {
                if (encounter.obstacle != Encounter::SELF)
                {
                    const Obstacles::Source &source = obstacles_.sources[encounter.obstacle];
                    return clusterGap(encounter.index, lane, *source.solid, source.pose, question, normal);
                }
                SphereRobot::Pair pair = robot_.pairs[encounter.index];
                if (robot_.clusters[pair.second].exact)
                    std::swap(pair.first, pair.second);
                const SphereRobot::Cluster &single = robot_.clusters[pair.second];
                const PlacedSolid &placed = robot_.parts[single.firstLeaf]->placed;
                return clusterGap(pair.first, lane, placed.solid, chain(poseInLane(single.body, lane), placed.pose),
                                  question, normal);
            }

            /** Tests the solids where their spheres could not decide. False for a
             * contact. */
            bool resolveSuspects(std::uint32_t usedLanes, bool atInstants)
            {
                return std::all_of(block_.suspects.begin(), block_.suspects.end(),
                                   [&](const Block::Suspect &suspect)
                                   { return resolve(suspect, usedLanes, atInstants); });
            }

            bool resolve(const Block::Suspect &suspect, std::uint32_t usedLanes, bool atInstants)
            {
                boundRates();
                Encounter left = suspect.encounter;
                // A gap can close no faster than `speed`, so one test may clear several lanes. The links of a wrist are
                // always near each other, and need that most.
                float speed = 0.F, margin = 0.F, padding = 0.F;
                if (left.obstacle == Encounter::SELF)
                    speed = block_.ratesBetween(robot_, robot_.groupPairs[robot_.pairs[left.index].groupPair]).speed;
                else
                {
                    const SphereRobot::Cluster &cluster = robot_.clusters[left.index];
                    speed = block_.ratesOf(robot_.groups[cluster.group]).speed;
                    margin = obstacles_.marginBetween(cluster.link, left.obstacle);
                    padding = std::max(block_.padding, margin);
                }
                const float kept = padding + block_.rounding;
                const bool hullWillDo = padding > std::max(HULL_PADDING, margin);
                double knownGap = 0., knownAt = 0.;
                int probes = 0;
                Eigen::Vector3d normal = Eigen::Vector3d::Zero();
                for (std::uint32_t near = std::exchange(left.lanes, 0) & usedLanes; near != 0; near &= near - 1)
                {
                    const int lane = __builtin_ctz(near);
                    const float needed = suspect.needed.at[lane];
                    if (knownGap - speed * std::abs(block_.middle.at[lane] - knownAt) >= needed)
                        continue;
                    const bool isWorthTesting =
                        atInstants ? left.obstacle != Encounter::SELF : needed - kept < EXACT_REACH;
                    if (isWorthTesting || ((suspect.overlapping >> lane & 1) != 0 && probes++ < MOST_PROBES))
                    {
                        const bool mayClear = needed - kept < CLEARING_REACH;
                        const Question question{
                            {kept + block_.tolerance, needed, needed + std::min(speed, EXACT_REACH)},
                            mayClear,
                            hullWillDo};
                        const double gap = gapOf(left, lane, question, normal);
                        if (gap > question.contact)
                            std::tie(knownGap, knownAt) = std::pair(gap, block_.middle.at[lane]);
                        if (gap >= needed)
                            continue;
                        if (gap < question.contact)
                        {
                            block_.contact = {left.index, left.obstacle, 1U << lane};
                            return false;
                        }
                    }
                    left.lanes |= 1U << lane;
                }
                if (left.lanes != 0)
                    block_.undecided.push_back(left);
                return true;
            }

            const SphereRobot &robot_;
            const Obstacles &obstacles_;
            const Motion &motion_;
            Workspace &space_;
            Block &block_;
            bool moves_{false}, hasRates_{false};
        };
    }  // namespace

    bool isFree(const SphereRobot &robot, const Obstacles &obstacles, const Motion &motion, double padding,
                double *gradient)
    {
        MotionTest test(robot, obstacles, motion, padding);
        return test.isFreeThroughout() || test.blame(gradient);
    }

    bool isFreeAtSamples(const SphereRobot &robot, const Obstacles &obstacles, const Motion &motion, double padding,
                         std::size_t samples, double *gradient)
    {
        MotionTest test(robot, obstacles, motion, padding);
        return test.isFreeAtSamples(samples) || test.blame(gradient);
    }
}  // namespace ompl_tamp::detail::spheres
