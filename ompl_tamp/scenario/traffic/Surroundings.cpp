#include <ompl_tamp/scenario/traffic/Surroundings.h>

#include <ompl_tamp/geometry/detail/Gap.h>
#include <ompl_tamp/scenario/detail/Conventions.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>
#include <ompl_tamp/scenario/task/Noise.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A detour keeps at least this many metres from walls. */
        constexpr double LEAST_DETOUR_MARGIN = 0.03;
        /** It also keeps this many deviations: of what noise adds in a second, or of a measurement. */
        constexpr double DETOUR_DEVIATIONS = 3.;

        /** Clearances in the plane are measured this far, in m: a few steps' travel. */
        constexpr double CLEARANCE_HORIZON = 0.6;

        /** A robot that comes nearer to a mover at less than this, in m/s, has all but stopped. Within the mover's
         * margin it may not even creep. */
        constexpr double STANDING_STILL = 0.01;

        /** A lower bound, which is all that is needed of solids that are far apart. */
        double gapOfBoundingBalls(const PlacedSolid &a, const Eigen::Vector3d &center, double radius)
        {
            return (a.pose * a.solid.bounds().center() - center).norm() - a.solid.radius() - radius;
        }
    }  // namespace

    Surroundings::Surroundings(const Scenario &scenario, SceneModelPtr scene)
      : scene_(std::move(scene))
      , robot_(*scene_->robots[0])
      , zones_(std::make_shared<ZoneIndex>(scenario.world.zones))
      , statedMargin_(scenario.robot.margin + scenario.margin.value_or(0.))
      , margin_(std::max(
            {LEAST_DETOUR_MARGIN, statedMargin_,
             DETOUR_DEVIATIONS * (poseNoiseOf(scenario).position + scenario.robot.imperfections.positionError)}))
    {
        if (scenario.spatial)
        {
            tree_ = robot_.asTree({});
            return;
        }
        const RobotModelPtr &model = robot_.dynamics;
        const bool boundsHoldBodies = conventionsOf(scenario.robot).boundsHoldBodies;
        if (!robot_.isPlanar)
        {
            airspace_ = scenario.solids->collisionsOfBall(model->description().bodies[0].radius(), !boundsHoldBodies);
            return;
        }
        PlanarRobot robot(model->description().bodies);
        robot.dimension = model->stateSize();
        robot.poseOf = [model](const double *state, std::size_t body) { return model->bodyPose(state, body); };
        robot.interpolate = [model](const double *from, const double *to, double share, double *between)
        { model->interpolate(from, to, share, between); };
        walls_ = std::make_shared<PlanarCollision::Fixed>(std::move(robot), worldForBodies(scenario),
                                                          CLEARANCE_HORIZON + margin_, 0., true);
        if (!boundsHoldBodies && model->positionSize() == 2)
            positionBounds_ = scenario.world.bounds;
    }

    void Surroundings::rearrange(const Arrangement &arrangement)
    {
        sighted_ = arrangement.solids;
        loadInSpace_ = arrangement.loadInSpace;
        if (!walls_)
            return;
        std::vector<PlanarCollision::PiecePtr> pieces;
        for (const Shape &shape : arrangement.shapes)
            for (const Convex &piece : decompose(shape))
                pieces.push_back(std::make_shared<PlanarPiece>(PlanarPiece{piece, PlanarPiece::MAP}));
        const std::vector<Convex> load = arrangement.load ? decompose(*arrangement.load) : std::vector<Convex>();
        plane_ = PlanarCollision(walls_, std::move(pieces), load);
        bodies_ = walls_->robot.bodies;
        bodies_[0].insert(bodies_[0].end(), load.begin(), load.end());
        lever_ = 0.;
        for (const std::vector<Convex> &body : bodies_)
            lever_ = std::max(lever_, leverOf(body));
    }

    std::vector<PlacedSolid> Surroundings::solidsAt(const double *state) const
    {
        const std::vector<Eigen::Isometry3d> poses = tree_->partPoses(state);
        std::vector<PlacedSolid> solids;
        solids.reserve(poses.size() + 1);
        for (std::size_t i = 0; i < poses.size(); ++i)
            if (const KinematicTree::Part &part = tree_->parts()[i]; !part.levers.empty())
                solids.push_back({part.placed.solid, poses[i]});
        if (loadInSpace_)
            solids.push_back(
                {loadInSpace_->solid, robot_.linkPoses(state)[scene_->handOf(0).link] * loadInSpace_->pose});
        return solids;
    }

    std::vector<Convex> Surroundings::piecesAt(const double *state) const
    {
        std::vector<Convex> pieces;
        for (std::size_t body = 0; body < bodies_.size(); ++body)
        {
            const Frame2 frame = Frame2::of(robot_.dynamics->bodyPose(state, body));
            for (const Convex &piece : bodies_[body])
                pieces.push_back(piece.placed(frame));
        }
        return pieces;
    }

    double Surroundings::clearance(const double *state, double cap) const
    {
        if (walls_)
            return plane_.clearance(
                state, positionBounds_ ? std::min(cap, positionBounds_->depth({state[0], state[1]})) : cap);
        if (airspace_)
        {
            const double radius = robot_.dynamics->description().bodies[0].radius();
            double least = airspace_->clearance(state, cap);
            for (const auto &[solid, pose] : sighted_)
                least =
                    std::min(least, pointGap(solid, pose.inverse() * Eigen::Vector3d(state), least + radius) - radius);
            return least;
        }
        for (const PlacedSolid &part : sighted_.empty() ? std::vector<PlacedSolid>() : solidsAt(state))
            for (const auto &[solid, pose] : sighted_)
                if (gapOfBoundingBalls(part, pose * solid.bounds().center(), solid.radius()) < cap)
                {
                    const double gap = hullGap({part.solid, part.pose}, {solid, pose}, cap).distance;
                    cap = std::min(cap, gap > 0. ? gap : -UNLIMITED);
                    if (cap < 0.)
                        return cap;
                }
        return cap;
    }

    std::vector<double> Surroundings::gapsToMovers(const double *state, double time, const Forecast &forecast,
                                                   double enough) const
    {
        const std::vector<Convex> pieces = piecesAt(state);
        const std::vector<PlacedSolid> solids = tree_ ? solidsAt(state) : std::vector<PlacedSolid>();
        std::vector<double> gaps;
        for (const Forecast::Seen &mover : forecast.seen())
        {
            const auto nearestTo = [&](const Eigen::Vector3d &point)
            { return mover.at(mover.timeNearest(point, time)); };
            double distance = enough + mover.radius;
            if (airspace_)
                distance = (nearestTo(Eigen::Vector3d(state)) - Eigen::Vector3d(state)).norm() -
                           robot_.dynamics->description().bodies[0].radius();
            for (const Convex &piece : pieces)
            {
                const Eigen::Vector3d center = nearestTo({piece.center.x, piece.center.y, 0.});
                distance = std::min(distance, piece.distance({center.x(), center.y()}, distance));
            }
            for (const PlacedSolid &part : solids)
                if (const Eigen::Vector3d center = nearestTo(part.pose * part.solid.bounds().center());
                    gapOfBoundingBalls(part, center, 0.) < distance)
                    distance = std::min(distance, pointGap(part.solid, part.pose.inverse() * center, distance));
            gaps.push_back(distance - mover.radius);
        }
        for (const Forecast::Scheduled &mover : forecast.scheduled())
        {
            double &gap = gaps.emplace_back(enough);
            for (const Convex &other : mover.pieces)
                for (const Convex &piece : pieces)
                    gap = std::min(gap, separation(piece, other.placed({forecast.placeOf(mover, time).position}), gap));
        }
        return gaps;
    }

    double Surroundings::threatToMovers(const Table &states, const std::vector<double> &times, const Forecast &forecast,
                                        double standoff) const
    {
        double threat = 0.;
        for (std::size_t k = 1; k < states.size() && !forecast.empty(); ++k)
        {
            double enough = LEAST_DETOUR_MARGIN;
            for (const Forecast::Seen &mover : forecast.seen())
                enough = std::max(enough, 2. * (forecast.errorAt(mover, times[k]) + standoff) + LEAST_DETOUR_MARGIN);
            const std::vector<double> gaps = gapsToMovers(states[k].data(), times[k], forecast, enough);
            std::vector<double> unmoved;
            for (std::size_t i = 0; i < gaps.size(); ++i)
            {
                const double depth =
                    (i < forecast.seen().size() ? forecast.errorAt(forecast.seen()[i], times[k]) + standoff : 0.) -
                    gaps[i];
                if (depth <= 0.)
                    continue;
                if (unmoved.empty())
                    unmoved = gapsToMovers(states[k - 1].data(), times[k], forecast, enough);
                // In contact the gap tells nothing of the direction, so any motion counts.
                const double approach = gaps[i] > 0.
                                            ? unmoved[i] - gaps[i]
                                            : robot_.dynamics->distance(states[k - 1].data(), states[k].data());
                const double ignored =
                    gaps[i] > forecast.errorAt(0.) + standoff ? STANDING_STILL * (times[k] - times[k - 1]) : 1e-9;
                if (approach > ignored)
                    threat += depth * approach;
            }
        }
        return threat;
    }
}  // namespace ompl_tamp::detail
