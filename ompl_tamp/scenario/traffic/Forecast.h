#pragma once

#include <ompl_tamp/geometry/detail/Convex.h>
#include <ompl_tamp/scenario/PlanExecutor.h>

namespace ompl_tamp::detail
{
    /** Where the things that move will be. One that is seen keeps its velocity or stops, give or take an error that
       grows with the horizon. One of the scenario keeps exactly to its path. All times are counted from now. */
    class Forecast
    {
    public:
        /** A person who stops goes on for as far as in this many seconds at their pace. */
        static constexpr double STOPPING_TIME = 0.5;

        struct Seen
        {
            Eigen::Vector3d at(double time) const
            {
                return center + time * velocity;
            }

            Vec2 inPlaneAt(double time) const
            {
                return {center.x() + time * velocity.x(), center.y() + time * velocity.y()};
            }

            /** It may also stop short. This is the time up to `time` at which it is nearest to `point`, given that a
                stop takes a moment. */
            double timeNearest(const Eigen::Vector3d &point, double time) const
            {
                const double square = velocity.squaredNorm();
                return square > 0. ? std::min(time, std::max(STOPPING_TIME, velocity.dot(point - center) / square))
                                   : time;
            }

            std::int64_t id;
            Eigen::Vector3d center, velocity;
            double radius;
            double firstSeen;  ///< on the plan's clock
            double doubt;      ///< how far its velocity may be off, in m/s, for its track being new
        };

        struct Scheduled
        {
            MovingObstacle obstacle;
            std::vector<Convex> pieces;  ///< about its centroid
        };

        /** Where a scheduled obstacle's centroid is, and its speed. */
        struct Place
        {
            Vec2 position;
            double speed;
        };

        struct Window
        {
            double begin, end;
        };

        /** A command takes effect `latency` seconds after an observation, and "now" is then. Throws
            std::invalid_argument for a path that is empty or out of order. */
        Forecast(const std::vector<MovingObstacle> &scheduled, const PlanExecutorSettings &settings, double latency);

        /** `time` is on the plan's clock, and `movers` are all that are seen. */
        void update(double time, const std::vector<Mover> &movers);

        bool empty() const
        {
            return seen_.empty() && scheduled_.empty();
        }

        const std::vector<Seen> &seen() const
        {
            return seen_;
        }

        const std::vector<Scheduled> &scheduled() const
        {
            return scheduled_;
        }

        Place placeOf(const Scheduled &mover, double time) const;

        /** How far a seen mover may be from where it is expected at `time`, once its track has settled. */
        double errorAt(double time) const
        {
            return margin_ + drift_ * (time + latency_);
        }

        double errorAt(const Seen &mover, double time) const
        {
            return errorAt(time) + mover.doubt * time;
        }

        /** The collision intervals of a disk, up to `horizon`: when some mover is expected to touch it. They are in
            order and apart, and the safe intervals are what lies between them. */
        std::vector<Window> collisionIntervals(Vec2 center, double radius, double horizon) const;

        /** When the last of the scheduled obstacles comes to rest. */
        double lastChange() const;

        /** The outlines of all movers in the plane, as they were at the observation. */
        std::vector<Shape> outlines() const;

        /** The scheduled obstacles, with their clock set back to now. */
        std::vector<MovingObstacle> fromNowOn() const;

    private:
        std::vector<Seen> seen_;
        std::vector<Scheduled> scheduled_;
        double margin_, drift_, latency_;
        double now_;  ///< on the plan's clock
    };
}  // namespace ompl_tamp::detail
