#include <ompl_tamp/uncertainty/PoseSensorModel.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/geometry/detail/Sweep.h>
#include <ompl_tamp/robots/JointStateSpace.h>
#include <ompl_tamp/uncertainty/detail/ShiftRisk.h>

namespace ob = ompl::base;

namespace ompl_tamp
{
    namespace
    {
        /** Standard deviations beyond which an obstacle is ignored: in choosing motions, and in the stated risk. */
        constexpr double MOTION_SIGMAS = 4.2, PATH_SIGMAS = 6.;

        /** Gaps are measured to a deviation divided by this: in choosing motions, and in the stated risk. No tolerance
           is finer than the least, in m. */
        constexpr double MOTION_STEPS_PER_SIGMA = 4., PATH_STEPS_PER_SIGMA = 8., LEAST_GAP_TOLERANCE = 1e-4;

        /** Whether an obstacle is within a range need only be known to that range divided by this. */
        constexpr double STEPS_PER_RANGE = 20.;

        /** Gaps are measured one by one up to the root sum of squares of the narrowest and this many deviations. */
        constexpr double NEIGHBOUR_SIGMAS = 3.8;

        /** Stands for a length of zero where one is divided by, in m. */
        constexpr double TINY_LENGTH = 1e-9;

        double sigmaOf(const PoseSensorModel::Sighting &sighting)
        {
            return std::max(sighting.sigma, TINY_LENGTH);
        }

        Eigen::AlignedBox3d grownBox(const Eigen::AlignedBox3d &box, double margin)
        {
            return {(box.min().array() - margin).matrix(), (box.max().array() + margin).matrix()};
        }

        /** A lower bound on the probability that the sighting touches the robot's parts at `poses`: that for the
           nearest convex part and piece. */
        double leastRiskAt(const KinematicTree &robot, const std::vector<Eigen::Isometry3d> &poses,
                           const PoseSensorModel::Sighting &sighting, const Eigen::AlignedBox3d &bounds, bool planar)
        {
            constexpr double worthwhileSigmas = 3.3;  // beyond which it is under 0.0005
            double least = worthwhileSigmas * sigmaOf(sighting);
            std::optional<std::pair<std::size_t, const PlacedSolid *>> nearest;
            for (std::size_t i = 0; i < poses.size(); ++i)
            {
                const Solid &solid = robot.parts()[i].placed.solid;
                if (robot.parts()[i].levers.empty() || !solid.isConvex() ||
                    bounds.exteriorDistance(poses[i] * solid.bounds().center()) > solid.radius() + std::max(least, 0.))
                    continue;
                for (const PlacedSolid &piece : sighting.obstacle.pieces)
                    if (const double gap =
                            detail::hullGap({solid, poses[i]}, {piece.solid, piece.pose}, least).distance;
                        gap < least && piece.solid.isConvex())
                    {
                        least = gap;
                        nearest = {i, &piece};
                    }
            }
            if (!nearest)
                return 0.;
            const PlacedSolid part{robot.parts()[nearest->first].placed.solid, poses[nearest->first]};
            return sighting.probability *
                   (sighting.sigma == 0. ? 1. : detail::contactRisk(part, *nearest->second, sighting.sigma, planar));
        }

        /** A motion, for testing against one obstacle after another. */
        class Passage
        {
        public:
            Passage(const KinematicTree &robot, const ob::State *from, const ob::State *to)
              : sweep_(robot, JointStateSpace::valuesOf(from), JointStateSpace::valuesOf(to))
            {
                reaches_.reserve(robot.parts().size());
                for (std::size_t part = robot.parts().size(); part-- > 0;)
                    if (!robot.parts()[part].levers.empty())
                        all_.extend(reaches_.emplace_back(part, sweep_.bounds(part, detail::Sweep::whole())).second);
            }

            /** Sweep::approach() for every part and piece. `visit` may narrow `precision` as it goes. */
            bool approach(const SolidObstacle &obstacle, const Eigen::AlignedBox3d &bounds,
                          const detail::Sweep::Precision &precision,
                          const std::function<bool(const detail::Gap &)> &visit)
            {
                const auto isNear = [&](const Eigen::AlignedBox3d &box)
                { return box.squaredExteriorDistance(bounds) <= precision.range * precision.range; };
                if (!isNear(all_))
                    return true;
                for (const auto &[part, reach] : reaches_)
                    if (isNear(reach))
                        for (const PlacedSolid &piece : obstacle.pieces)
                            if (!sweep_.approach(part, piece, precision, visit))
                                return false;
                return true;
            }

        private:
            detail::Sweep sweep_;
            std::vector<std::pair<std::size_t, Eigen::AlignedBox3d>> reaches_;
            Eigen::AlignedBox3d all_;
        };
    }  // namespace

    PoseSensorModel::PoseSensorModel(KinematicTreePtr robot, std::vector<Sighting> sightings, bool planar)
      : WorkspaceSensorModel(std::move(robot)), planar_(planar)
    {
        for (Sighting &sighting : sightings)
            observe(sightings_.size(), std::move(sighting));
    }

    void PoseSensorModel::observe(std::size_t index, Sighting sighting)
    {
        detail::requireInRange("the sighting's index", index, 0., sightings_.size());
        detail::requireNonNegative("sigma", sighting.sigma);
        detail::requireInRange("the probability", sighting.probability, 0., 1.);
        if (sighting.obstacle.pieces.empty())
            throw std::invalid_argument("an obstacle needs at least one piece");
        const Eigen::AlignedBox3d bounds = sighting.obstacle.bounds();
        Eigen::AlignedBox3d changed = grownBox(bounds, PATH_SIGMAS * sigmaOf(sighting));
        if (index < sightings_.size())
            changed.extend(grownBox(bounds_[index], PATH_SIGMAS * sigmaOf(sightings_[index])));
        sightings_.resize(std::max(sightings_.size(), index + 1));
        bounds_.resize(sightings_.size());
        sightings_[index] = std::move(sighting);
        bounds_[index] = bounds;
        markChangedIn(changed);
    }

    std::vector<std::size_t> PoseSensorModel::sightingsNear(const ob::State *from, const ob::State *to,
                                                            double range) const
    {
        detail::requirePositive("the range", range);
        Passage passage(robot(), from, to);
        std::vector<std::size_t> near;
        for (std::size_t i = 0; i < sightings_.size(); ++i)
            if (!passage.approach(sightings_[i].obstacle, bounds_[i], {range, range / STEPS_PER_RANGE, false},
                                  [](const detail::Gap &) { return false; }))
                near.push_back(i);
        return near;
    }

    double PoseSensorModel::motionRisk(const ob::State *from, const ob::State *to, double limit) const
    {
        Passage passage(robot(), from, to);
        struct
        {
            double survival, limit, sigma, probability, risk;
            detail::Sweep::Precision precision;
        } now{1., limit, 0., 0., 0., {}};
        const std::function<bool(const detail::Gap &)> visit = [this, &now](const detail::Gap &gap)
        {
            const double risk = detail::shiftRisk(detail::Gap{gap.distance / now.sigma, gap.normal}, planar_);
            now.risk = std::max(now.risk, now.probability * risk);
            now.precision.range = std::min(now.precision.range, std::max(gap.distance, TINY_LENGTH));
            return 1. - now.survival * (1. - now.risk) <= now.limit && now.risk < now.probability;
        };
        for (std::size_t i = 0; i < sightings_.size() && 1. - now.survival <= limit; ++i)
        {
            const Sighting &sighting = sightings_[i];
            now.sigma = sigmaOf(sighting);
            now.probability = sighting.probability;
            now.risk = 0.;
            // An overlap is at least as likely to be real as not.
            now.precision = {MOTION_SIGMAS * now.sigma,
                             std::max(now.sigma / MOTION_STEPS_PER_SIGMA, LEAST_GAP_TOLERANCE),
                             sighting.sigma > 0. && limit > now.probability / 2.};
            now.survival *=
                1. -
                (passage.approach(sighting.obstacle, bounds_[i], now.precision, visit) ? now.risk : now.probability);
        }
        return 1. - now.survival;
    }

    double PoseSensorModel::pathRisk(const std::vector<const ob::State *> &path) const
    {
        return riskOf(path, false);
    }

    double PoseSensorModel::pathRiskFromFreeStart(const std::vector<const ob::State *> &path) const
    {
        return riskOf(path, true);
    }

    double PoseSensorModel::riskOf(const std::vector<const ob::State *> &path, bool startIsFree) const
    {
        const std::vector<Eigen::Isometry3d> start = robot().partPoses(JointStateSpace::valuesOf(path[0]));
        std::vector<Passage> passages;
        for (std::size_t i = path.size() == 1 ? 0 : 1; i < path.size(); ++i)
            passages.emplace_back(robot(), path[i == 0 ? 0 : i - 1], path[i]);
        double survival = 1.;
        for (std::size_t i = 0; i < sightings_.size(); ++i)
        {
            const double sigma = sigmaOf(sightings_[i]);
            detail::Sweep::Precision precision{PATH_SIGMAS * sigma,
                                               std::max(sigma / PATH_STEPS_PER_SIGMA, LEAST_GAP_TOLERANCE),
                                               sightings_[i].sigma > 0.};
            std::vector<detail::Gap> gaps;
            const std::function<bool(const detail::Gap &)> keep = [&](const detail::Gap &gap)
            {
                // Gaps well beyond the narrowest add little, so one gap in all directions stands in for them below.
                precision.range =
                    std::min(precision.range, std::hypot(std::max(gap.distance, 0.), NEIGHBOUR_SIGMAS * sigma));
                return gaps.emplace_back(detail::Gap{gap.distance / sigma, gap.normal}).distance > -PATH_SIGMAS;
            };
            const bool passed =
                std::all_of(passages.begin(), passages.end(),
                            [&](Passage &passage)
                            { return passage.approach(sightings_[i].obstacle, bounds_[i], precision, keep); });
            if (!gaps.empty())
                gaps.push_back({precision.range / sigma});
            if (passed && gaps.empty())
                continue;
            const double risk = sightings_[i].probability * (passed ? detail::shiftRisk(gaps, planar_) : 1.);
            const double excluded = startIsFree ? leastRiskAt(robot(), start, sightings_[i], bounds_[i], planar_) : 0.;
            survival *= excluded < detail::SURELY_OBSTRUCTED ? std::min(1., (1. - risk) / (1. - excluded)) : 1. - risk;
        }
        return 1. - survival;
    }
}  // namespace ompl_tamp
