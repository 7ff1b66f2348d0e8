#include <ompl_tamp/scenario/replay/RiskAudit.h>

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/replay/Parts.h>
#include <ompl_tamp/scenario/roadmap/RoadmapWorld.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Enough to tell 0.99 from 0.98. */
        constexpr int AUDIT_DRAWS = 4000;

        /** Shifts longer than this many standard deviations are too rare to be drawn. */
        constexpr double AUDIT_SIGMAS = 5.;

        /** The width of the confidence bound, in standard errors. */
        constexpr double AUDIT_CONFIDENCE = 4.;

        /** The prior probability that a path meets an obstacle: far under any real map's, to favour the claim. */
        constexpr double LEAST_PRIOR = 1e-4;

        /** How likely a path is to be free, given that its start is. */
        struct SuccessEstimate
        {
            double likely;  ///< the estimate
            double most;    ///< a right claim is above this less than once in a thousand times
        };

        struct Placement
        {
            const Solid *solid;
            Eigen::Isometry3d pose;
            bool atStart;
        };

        /** Each moving part along the path, whenever it has moved by `spacing`. */
        std::vector<Placement> placementsAlong(const KinematicTree &robot, const Table &states, double spacing)
        {
            const auto &parts = robot.parts();
            std::vector<Placement> placements;
            std::vector<Eigen::Isometry3d> last = robot.partPoses(states[0].data());
            for (std::size_t part = 0; part < parts.size(); ++part)
                if (!parts[part].levers.empty())
                    placements.push_back({&parts[part].placed.solid, last[part], true});
            std::vector<double> between(robot.variables().size());
            for (std::size_t i = 1; i < states.size(); ++i)
            {
                const double travel = std::max(spacing, largestTravel(robot, states[i - 1].data(), states[i].data()));
                const int steps = static_cast<int>(std::min(2e4, std::ceil(2. * travel / spacing)));
                for (int step = 1; step <= steps; ++step)
                {
                    robot.interpolate(states[i - 1].data(), states[i].data(), 1. * step / steps, between.data());
                    const std::vector<Eigen::Isometry3d> poses = robot.partPoses(between.data());
                    for (std::size_t part = 0; part < parts.size(); ++part)
                        if (const Solid &solid = parts[part].placed.solid;
                            (poses[part] * solid.bounds().center() - last[part] * solid.bounds().center()).norm() +
                                solid.radius() * (poses[part].linear() - last[part].linear()).norm() >=
                            spacing)
                            placements.push_back({&solid, last[part] = poses[part], false});
                }
            }
            return placements;
        }

        /** The share of the draws with a free start in which the rest is free too, and how many such draws there were.
         */
        std::pair<double, int> sampleSighting(const std::vector<Placement> &placements,
                                              const PoseSensorModel::Sighting &sighting, bool planar, Random random)
        {
            struct Near
            {
                double gap;
                const Placement *part;
                const PlacedSolid *piece;
            };
            const double range = AUDIT_SIGMAS * sighting.sigma;
            std::vector<Near> starts, others;
            for (const PlacedSolid &piece : sighting.obstacle.pieces)
            {
                const Eigen::AlignedBox3d bounds = piece.bounds();
                for (const Placement &part : placements)
                    if (bounds.exteriorDistance(part.pose * part.solid->bounds().center()) <=
                        part.solid->radius() + range)
                        if (const double gap = part.solid->distance(part.pose, piece.solid, piece.pose); gap <= range)
                            (part.atStart ? starts : others).push_back({gap, &part, &piece});
            }
            if (others.empty())
                return {1., 0};
            for (std::vector<Near> *list : {&starts, &others})
                std::stable_sort(list->begin(), list->end(),
                                 [](const Near &a, const Near &b) { return a.gap < b.gap; });
            const auto meets = [](const std::vector<Near> &list, const Eigen::Vector3d &shift)
            {
                for (auto near = list.begin(); near != list.end() && near->gap <= shift.norm(); ++near)
                    if (near->part->solid->collides(near->part->pose, near->piece->solid,
                                                    Eigen::Translation3d(shift) * near->piece->pose))
                        return true;
                return false;
            };
            const double p = sighting.probability;
            if (sighting.sigma == 0.)
                return {starts.empty() ? 1. - p : 1., 0};
            int startsFree = 0, hits = 0;
            for (int draw = 0; draw < AUDIT_DRAWS; ++draw)
            {
                const Eigen::Vector3d shift = sighting.sigma * Eigen::Vector3d{random.gaussian(), random.gaussian(),
                                                                               planar ? 0. : random.gaussian()};
                const bool exists = random.chance(p);
                if (exists && meets(starts, shift))
                    continue;
                ++startsFree;
                hits += exists && meets(others, shift) ? 1 : 0;
            }
            return {startsFree > 0 ? 1. - 1. * hits / startsFree : 0., startsFree};
        }

        /** Sums over boxes of cells, by a summed-area table. */
        class BoxSums
        {
        public:
            BoxSums(const Eigen::AlignedBox3i &range, const std::vector<std::pair<Eigen::Vector3i, int>> &values)
              : low_(range.min())
              , size_(range.sizes() + Eigen::Vector3i::Constant(2))
              , sums_(size_.cast<std::size_t>().prod())
            {
                for (const auto &[cell, value] : values)
                    sums_[indexOf(cell - low_ + Eigen::Vector3i::Ones())] = value;
                for (int axis = 0; axis < 3; ++axis)
                    VoxelGrid::forEach({Eigen::Vector3i::Unit(axis), size_ - Eigen::Vector3i::Ones()},
                                       [&](const Eigen::Vector3i &at)
                                       { sums_[indexOf(at)] += sums_[indexOf(at - Eigen::Vector3i::Unit(axis))]; });
            }

            int around(const Eigen::Vector3i &cell, const Eigen::Vector3i &sides) const
            {
                const Eigen::Vector3i corner = cell - low_ - sides / 2, first = corner.cwiseMax(0),
                                      last = (corner + sides).cwiseMin(size_ - Eigen::Vector3i::Ones());
                int sum = 0;
                for (int bits = 0; bits < 8; ++bits)
                    sum += ((bits ^ bits >> 1 ^ bits >> 2) % 2 != 0 ? -1 : 1) *
                           sums_[indexOf({((bits & 1) != 0 ? first : last).x(), ((bits & 2) != 0 ? first : last).y(),
                                          ((bits & 4) != 0 ? first : last).z()})];
                return sum;
            }

        private:
            std::size_t indexOf(const Eigen::Vector3i &at) const
            {
                return (static_cast<std::size_t>(at.z()) * size_.y() + at.y()) * size_.x() + at.x();
            }

            Eigen::Vector3i low_, size_;
            std::vector<int> sums_;
        };

        /** The cells whose centres the robot passes over after its start. */
        std::vector<Eigen::Vector3i> sweptCells(const KinematicTree &robot, const VoxelGrid &grid, const Table &states)
        {
            const Solid dot = Solid::sphere(grid.resolution() / 100.);
            std::vector<bool> seen(grid.cells().size());
            std::vector<Eigen::Vector3i> cells;
            for (const Placement &part : placementsAlong(robot, states, grid.resolution() / 2.))
                VoxelGrid::forEach(grid.cellsIn(PlacedSolid{*part.solid, part.pose}.bounds()),
                                   [&](const Eigen::Vector3i &cell)
                                   {
                                       Eigen::Isometry3d at(Eigen::Translation3d(grid.center(cell)));
                                       if (grid.isPlanar())
                                           at(2, 3) = (part.pose * part.solid->bounds().center()).z();
                                       if (seen[grid.indexOf(cell)] || !part.solid->collides(part.pose, dot, at))
                                           return;
                                       seen[grid.indexOf(cell)] = true;
                                       if (!part.atStart)
                                           cells.push_back(cell);
                                   });
            return cells;
        }

        /** Draws each sighting's error a few thousand times, and tests the path with FCL at closely spaced states. */
        SuccessEstimate sampleSuccess(const KinematicTree &robot,
                                      const std::vector<PoseSensorModel::Sighting> &sightings, bool planar,
                                      const Table &states)
        {
            double least = UNLIMITED;
            for (const PoseSensorModel::Sighting &sighting : sightings)
                least = std::min(least, sighting.sigma);
            const std::vector<Placement> placements =
                placementsAlong(robot, states, std::clamp(least / 2., 0.005, 0.05));
            // The sightings are independent, so the successes multiply and their relative variances add.
            double success = 1., variance = 0.;
            for (std::size_t i = 0; i < sightings.size(); ++i)
            {
                const auto [share, draws] = sampleSighting(placements, sightings[i], planar, Random().fork(i));
                const double kept = draws > 0 ? std::max(share, 0.25 / draws) : share;
                success *= kept;
                variance += draws > 0 ? (1. - kept) / (kept * draws) : 0.;
            }
            const double spread = AUDIT_CONFIDENCE * std::sqrt(variance);
            return {success, success * (1. + spread + spread * spread / 2.) + 2. / AUDIT_DRAWS};
        }

        /** A scan statistic: the labels under a free path are noise, so a box of them that is mostly marked is evidence
           of an obstacle. It is an upper bound, which holds whatever else has been sensed. */
        SuccessEstimate boundSuccess(const KinematicTree &robot, const VoxelGrid &labels, double errorRate,
                                     const Table &states)
        {
            std::vector<std::pair<Eigen::Vector3i, int>> votes;
            Eigen::AlignedBox3i range;
            for (const Eigen::Vector3i &cell : sweptCells(robot, labels, states))
                if (const float label = labels.cells()[labels.indexOf(cell)]; label == 0.F || label == 1.F)
                    range.extend(votes.emplace_back(cell, label == 1.F ? 1 : -1).first);
            if (votes.empty())
                return {1., 1.};
            const BoxSums sums(range, votes);
            const std::vector<int> sides{1, 2, 3, 5, 9}, heights = labels.isPlanar() ? std::vector{1} : sides;
            const double weight = std::log((1. - errorRate) / std::max(errorRate, 1e-30));
            double ratios = 0.;  // of the labels' likelihood if the box is occupied to that if it is free
            for (const auto &vote : votes)
                for (const int x : sides)
                    for (const int y : sides)
                        for (const int z : heights)
                            if (const int sum = sums.around(vote.first, {x, y, z}); sum > 0)
                                ratios += std::exp(std::min(weight * sum, 100.));
            const double mean =
                ratios / static_cast<double>(votes.size() * sides.size() * sides.size() * heights.size());
            // On a free path the mean ratio is 1 on average, so by Markov's inequality it is seldom above 1000.
            return {1. / (1. + LEAST_PRIOR * mean), mean < 1000. ? 1. : 1. / (1. + LEAST_PRIOR * mean)};
        }

        /** Puts the obstacles where the result says that sensing found them, if the sensor's error allows that. */
        std::optional<std::string> applySightings(const Table &rows, RoadmapWorld &world)
        {
            constexpr double mostSigmas = 6.;
            for (const std::vector<double> &row : rows)
            {
                const auto index =
                    std::find_if(world.sighted.begin(), world.sighted.end(),
                                 [&](std::size_t i) { return !row.empty() && row[0] == static_cast<double>(i); });
                if (row.size() != 5 || index == world.sighted.end() || !(row[4] >= 0. && row[4] <= 1.))
                    return "a row of its 'sightings' names no doubtful obstacle";
                PoseSensorModel::Sighting &sighting = world.sightings[index - world.sighted.begin()];
                const Eigen::Vector3d shift(row[1], row[2], world.planar ? 0. : row[3]);
                if (!(shift.norm() <= mostSigmas * sighting.sigma + 1e-6) ||
                    (sighting.probability == 1. && row[4] < 1.))
                    return "what it says was sensed of " + sighting.obstacle.label + " is beyond the sensor's error";
                sighting = {sighting.obstacle.shifted(shift), 0., row[4]};
            }
            return std::nullopt;
        }
    }  // namespace

    std::optional<std::string> auditRisk(const Scenario &scenario, const Result &result)
    {
        RoadmapWorld world(scenario, true);
        if (const auto table = result.tables.find("sightings"); table != result.tables.end() && scenario.sensor)
            if (auto fault = applySightings(table->second, world))
                return fault;
        if (!world.labels && world.sightings.empty())
            return std::nullopt;
        const SuccessEstimate success = world.labels
                                            ? boundSuccess(*world.robot, *world.labels, world.errorRate, result.states)
                                            : sampleSuccess(*world.robot, world.sightings, world.planar, result.states);
        const std::string stated = result.successProbability ? formatNumber(*result.successProbability) : "";
        if (scenario.sensor && success.likely < 0.001)
            return "by what the sensor observed, it is all but sure to be obstructed" +
                   (stated.empty() ? "" : ", yet it states a probability of success of " + stated);
        if (result.successProbability.value_or(scenario.minSuccess) <= success.most)
            return std::nullopt;
        return (stated.empty()
                    ? "it states no probability, and needs the scenario's " + formatNumber(scenario.minSuccess)
                    : "it states a probability of success of " + stated) +
               ", but is free with a probability of " + (world.labels ? "at most " : "about ") +
               formatNumber(success.likely, 3);
    }

    std::optional<std::string> auditArmRisk(const Scenario &scenario, const Result &result)
    {
        const std::vector<SolidWorld::Thing> &things = scenario.solids->things;
        if (!scenario.sensor &&
            std::none_of(things.begin(), things.end(), [](const auto &thing) { return thing.sigma > 0.; }))
            return std::nullopt;

        // The objects move, so they are left out, which can only favour the plan.
        SolidWorld bare = *scenario.solids;
        bare.objects.clear();
        SpatialProblem unladen = *scenario.spatial;

        unladen.arm.base = Arm::Base::Planar;
        Scenario motion = scenario;
        motion.task.reset();
        motion.robot.holding.clear();
        motion.fixedLoads.clear();
        motion.solids = std::make_shared<SolidWorld>(std::move(bare));
        motion.spatial = std::make_shared<SpatialProblem>(std::move(unladen));

        Result path = result;
        path.states.clear();
        const auto steps = jointSteps(scenario, motion.spatial->arm.tree, result, false);
        for (std::size_t i = 0; i < result.controls.size(); ++i)
            for (Row &positions : steps->follow(i))
                path.states.push_back(std::move(positions));
        return path.states.empty() ? std::nullopt : auditRisk(motion, path);
    }
}  // namespace ompl_tamp::detail
