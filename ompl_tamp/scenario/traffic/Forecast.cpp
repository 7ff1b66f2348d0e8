#include <ompl_tamp/scenario/traffic/Forecast.h>

#include <ompl_tamp/core/detail/Require.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A velocity that is taken from positions follows them with this time constant, in s. It is about one of a
            person's steps, and evens out a few centimetres of a detector's noise. */
        constexpr double VELOCITY_SMOOTHING = 0.3;

        /** A tracker knows nothing of a new mover's velocity, which may be off by this many m/s: a person's pace. */
        constexpr double NEW_TRACK_DOUBT = 1.;
        /** That error falls to zero within this many seconds. */
        constexpr double SETTLING_OF_TRACK = 0.5;

        /** Adds the part of `during` in which a point that is at `offset` at its beginning is within `radius` of the
            origin. */
        void addPassage(Vec2 offset, Vec2 velocity, double radius, Forecast::Window during,
                        std::vector<Forecast::Window> &windows)
        {
            const double a = velocity.squaredNorm(), b = offset.dot(velocity),
                         c = offset.squaredNorm() - radius * radius;
            if (a > 0. && b * b >= a * c)
            {
                const double root = std::sqrt(b * b - a * c);
                during = {during.begin + std::max(0., (-b - root) / a),
                          std::min(during.end, during.begin + (root - b) / a)};
            }
            else if (c > 0.)
                return;
            if (during.end > during.begin)
                windows.push_back(during);
        }
    }  // namespace

    Forecast::Forecast(const std::vector<MovingObstacle> &scheduled, const PlanExecutorSettings &settings,
                       double latency)
      : margin_(settings.moverMargin), drift_(settings.moverDrift), latency_(latency), now_(latency)
    {
        for (const MovingObstacle &mover : scheduled)
        {
            requirePositive("the number of a moving obstacle's waypoints", mover.path.size());
            double before = -UNLIMITED;
            for (const auto &[time, position] : mover.path)
            {
                requireThat(true, "a moving obstacle's position", position.x + position.y, "finite");
                before = requireThat(time > before, "the time of a moving obstacle's waypoint", time, "after the last");
            }
            scheduled_.push_back({mover, decompose(mover.shape.placed({-1. * mover.shape.centroid()}))});
        }
    }

    void Forecast::update(double time, const std::vector<Mover> &movers)
    {
        const double elapsed = time + latency_ - now_;
        now_ = time + latency_;
        if (movers.empty())
            return seen_.clear();
        const std::vector<Seen> before = std::exchange(seen_, {});
        for (const Mover &mover : movers)
        {
            Eigen::Vector3d velocity = mover.velocity.value_or(Eigen::Vector3d::Zero());
            const auto isSame = [&](const Seen &other) { return other.id == mover.id; };
            const auto last = std::find_if(before.begin(), before.end(), isSame);
            if (last != before.end() && !mover.velocity)
            {
                const Eigen::Vector3d surprise = mover.center - last->at(elapsed - latency_);
                velocity = last->velocity + surprise / (elapsed + VELOCITY_SMOOTHING);
            }
            const double firstSeen = last != before.end() ? last->firstSeen : time;
            seen_.push_back({mover.id, mover.center + latency_ * velocity, velocity, mover.radius, firstSeen,
                             NEW_TRACK_DOUBT * std::max(0., 1. - (time - firstSeen) / SETTLING_OF_TRACK)});
        }
    }

    Forecast::Place Forecast::placeOf(const Scheduled &mover, double time) const
    {
        const std::vector<MovingObstacle::Waypoint> &path = mover.obstacle.path;
        time += now_;
        const auto next = std::upper_bound(path.begin(), path.end(), time,
                                           [](double when, const auto &waypoint) { return when < waypoint.time; });
        if (next == path.begin() || next == path.end())
            return {next == path.begin() ? path.front().position : path.back().position, 0.};
        const Vec2 way = next->position - next[-1].position;
        const double duration = next->time - next[-1].time;
        return {next[-1].position + (time - next[-1].time) / duration * way, way.norm() / duration};
    }

    std::vector<Forecast::Window> Forecast::collisionIntervals(Vec2 center, double radius, double horizon) const
    {
        std::vector<Window> windows;
        for (const Seen &mover : seen_)
            addPassage(mover.inPlaneAt(0.) - center, {mover.velocity.x(), mover.velocity.y()},
                       radius + mover.radius + margin_, {0., horizon}, windows);
        for (const Scheduled &mover : scheduled_)
        {
            const double reach = radius + mover.obstacle.shape.radius();
            double time = 0.;
            Vec2 position = placeOf(mover, 0.).position;
            for (auto next = mover.obstacle.path.begin(); next != mover.obstacle.path.end() && time < horizon; ++next)
                if (const double then = next->time - now_; then > time)
                {
                    addPassage(position - center, 1. / (then - time) * (next->position - position), reach,
                               {time, std::min(then, horizon)}, windows);
                    time = then;
                    position = next->position;
                }
            addPassage(position - center, {}, reach, {time, horizon}, windows);
        }
        std::sort(windows.begin(), windows.end(), [](Window a, Window b) { return a.begin < b.begin; });
        std::vector<Window> merged;
        for (const Window &window : windows)
            if (!merged.empty() && window.begin <= merged.back().end)
                merged.back().end = std::max(merged.back().end, window.end);
            else
                merged.push_back(window);
        return merged;
    }

    double Forecast::lastChange() const
    {
        double last = 0.;
        for (const Scheduled &mover : scheduled_)
            last = std::max(last, mover.obstacle.path.back().time - now_);
        return last;
    }

    std::vector<Shape> Forecast::outlines() const
    {
        std::vector<Shape> shapes;
        shapes.reserve(seen_.size() + scheduled_.size());
        for (const Seen &mover : seen_)
            shapes.push_back(Shape::circle(mover.inPlaneAt(-latency_), mover.radius + margin_));
        for (const Scheduled &mover : scheduled_)
        {
            const Shape &shape = mover.obstacle.shape;
            shapes.push_back(shape.placed({placeOf(mover, -latency_).position - shape.centroid()}));
        }
        return shapes;
    }

    std::vector<MovingObstacle> Forecast::fromNowOn() const
    {
        std::vector<MovingObstacle> movers;
        for (const Scheduled &mover : scheduled_)
            for (MovingObstacle::Waypoint &waypoint : movers.emplace_back(mover.obstacle).path)
                waypoint.time -= now_;
        return movers;
    }
}  // namespace ompl_tamp::detail
