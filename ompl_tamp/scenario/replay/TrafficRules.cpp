#include <ompl_tamp/scenario/replay/TrafficRules.h>

#include <ompl_tamp/core/detail/Text.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A rule of a zone may be broken by this many m/s. */
        constexpr double ZONE_SLACK = 1e-3;

        /** An edge between waypoints is tested at this spacing, in m. */
        constexpr double AISLE_TEST_SPACING = 0.01;

        /** Where a mover is at some time, and how it goes on until it next changes course. */
        struct PathPlace
        {
            Vec2 position;
            double speed, until;
        };

        PathPlace placeOnPath(const std::vector<MovingObstacle::Waypoint> &path, double time)
        {
            const auto next = std::partition_point(path.begin(), path.end(),
                                                   [&](const auto &waypoint) { return waypoint.time <= time; });
            if (next == path.begin())
                return {next->position, 0., next->time};
            const MovingObstacle::Waypoint &last = *std::prev(next);
            if (next == path.end())
                return {last.position, 0., UNLIMITED};
            const Vec2 velocity = 1. / (next->time - last.time) * (next->position - last.position);
            return {last.position + (time - last.time) * velocity, velocity.norm(), next->time};
        }
    }  // namespace

    TrafficRules::TrafficRules(const Scenario &scenario, const Trajectory &trajectory, bool waypoints)
      : plane_(scenario.world), trajectory_(trajectory), waypoints_(waypoints), model_(scenario.robot.model())
    {
        if (waypoints && !plane_.movers.empty())
            throw Fault("it has no clock, so nothing keeps it clear of the obstacles that move");
        for (const MovingObstacle &mover : plane_.movers)
            if (mover.path.empty())
                throw Fault("a moving obstacle has no path");
        for (const TrafficZone &zone : plane_.zones)
            bounds_.push_back(zone.shape.bounds());
    }

    void TrafficRules::check(std::size_t index, const Table &along, const ReplaySteps &steps, const ReplayWorld &world)
    {
        if (waypoints_)
            return checkEdge({along.front()[0], along.front()[1]}, {along.back()[0], along.back()[1]});
        Row rate(model_->stateSize());
        for (const Row &state : along)
        {
            model_->rate(state.data(), trajectory_.controls[index].data(), rate.data());
            if (model_->positionSize() > 0)
                checkZones({state[0], state[1]}, {rate[0], rate[1]});
        }
        const double part = trajectory_.durations[index] / static_cast<double>(along.size() - 1);
        for (std::size_t k = 1; k < along.size(); ++k, time_ += part)
            for (std::size_t mover = 0; mover < plane_.movers.size(); ++mover)
                checkMover(mover, along[k - 1], along[k], part, steps, world);
    }

    void TrafficRules::checkZones(Vec2 position, Vec2 velocity) const
    {
        for (std::size_t i = 0; i < bounds_.size(); ++i)
        {
            const TrafficZone &zone = plane_.zones[i];
            if (bounds_[i].depth(position) < 0. || !zone.shape.contains(position))
                continue;
            const auto place = [&]
            {
                return " in " + quote(zone.name) + ", at (" + formatNumber(position.x, 4) + ", " +
                       formatNumber(position.y, 4) + ")";
            };
            if (!waypoints_ && velocity.norm() > zone.maxSpeed + ZONE_SLACK)
                throw Fault("the robot goes at " + formatNumber(velocity.norm(), 3) + " m/s where the limit is " +
                            formatNumber(zone.maxSpeed, 3) + place());
            if (zone.direction && velocity.dot(Vec2::unit(*zone.direction)) < -ZONE_SLACK)
                throw Fault("the robot goes the wrong way" + place());
        }
    }

    void TrafficRules::checkEdge(Vec2 from, Vec2 to) const
    {
        const double length = (to - from).norm();
        const auto parts = static_cast<int>(std::min(std::ceil(length / AISLE_TEST_SPACING), 1e6));
        for (int part = 0; part < parts; ++part)
            checkZones(from + (part + 0.5) / parts * (to - from), 1. / length * (to - from));
    }

    /** Conservative advancement in time: the next test is when the two together could have used up their gap. */
    void TrafficRules::checkMover(std::size_t mover, const Row &from, const Row &to, double duration,
                                  const ReplaySteps &steps, const ReplayWorld &world) const
    {
        const MovingObstacle &obstacle = plane_.movers[mover];
        const double speed = duration > 0. ? world.travel(from, to) / duration : 0.;
        Row between = from;
        for (double time = time_;; steps.interpolate(from, to, (time - time_) / duration, between))
        {
            const PathPlace place = placeOnPath(obstacle.path, time);
            const double gap =
                world.gapTo(between, obstacle.shape.placed({place.position - obstacle.shape.centroid()}));
            if (!(gap > 0.))
                throw ContactFault("the robot meets moving obstacle " +
                                   (obstacle.name.empty() ? std::to_string(mover + 1) : quote(obstacle.name)) +
                                   " after " + formatNumber(time, 4) + " s");
            if (time >= time_ + duration)
                return;
            const double safe = time + std::max(gap, world.resolution) / (speed + place.speed);
            time = std::min({std::max(safe, std::nextafter(time, UNLIMITED)), place.until, time_ + duration});
        }
    }
}  // namespace ompl_tamp::detail
