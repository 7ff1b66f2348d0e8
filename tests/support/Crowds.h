// People who take no notice of a robot, and a judge of its run among them. It shares no code with the executor.
#pragma once

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/scenario/PlanExecutor.h>

#include <sstream>

namespace ompl_tamp::test
{
    constexpr double PERSON_RADIUS = 0.25;

    /** A person, who is there from the first waypoint to the last. */
    struct Track
    {
        Vec2 at(double time) const
        {
            const auto next = std::find_if(path.begin(), path.end(), [&](const auto &one) { return one.time > time; });
            if (next == path.begin() || next == path.end())
                return next == path.begin() ? path.front().position : path.back().position;
            const double share = (time - next[-1].time) / (next->time - next[-1].time);
            return next[-1].position + share * (next->position - next[-1].position);
        }

        bool isThere(double time) const
        {
            return path.front().time <= time && time <= path.back().time;
        }

        std::vector<MovingObstacle::Waypoint> path;
    };

    /** `count` people who stroll about `area` for `duration`, at 0.6 to 1.4 m/s, and bend their way at random. */
    inline std::vector<Track> strollers(unsigned count, const Box2 &area, double duration, Random &random)
    {
        constexpr double STRIDE = 0.4;
        std::vector<Track> tracks(count);
        for (Track &track : tracks)
        {
            Vec2 position{random.uniform(area.min.x, area.max.x), random.uniform(area.min.y, area.max.y)};
            double heading = random.uniform(-M_PI, M_PI);
            const double speed = random.uniform(0.6, 1.4);
            for (int stride = -1; stride * STRIDE < duration; ++stride)
            {
                track.path.push_back({stride * STRIDE, position});
                const double inwards = wrapAngle((0.5 * (area.min + area.max) - position).angle() - heading);
                heading += area.depth(position) < 0. ? std::clamp(inwards, -0.25, 0.25) : 0.08 * random.gaussian();
                position = position + speed * STRIDE * Vec2::unit(heading);
            }
        }
        return tracks;
    }

    /** A differential drive of 0.6 by 0.45 m that reaches 1.2 m/s in 1.2 s, in an empty `area`. */
    inline Scenario crossingOf(const Box2 &area, Vec2 start, Vec2 goal)
    {
        const double heading = (goal - start).angle();
        std::ostringstream text;
        text.imbue(std::locale::classic());
        text << "environment: {min: [" << area.min.x << ", " << area.min.y << "], max: [" << area.max.x << ", "
             << area.max.y
             << "]}\nrobots: [{type: unicycle2_v0, size: [0.6, 0.45], max_speed: 1.2, max_turn_rate: 1.5, "
             << "max_accel: 1, max_turn_accel: 2, goal_tolerance: [0.25, 3.2, 0.2], start: [" << start.x << ", "
             << start.y << ", " << heading << "], goal: [" << goal.x << ", " << goal.y << ", " << heading
             << ", 0, 0]}]";
        return Scenario::parse(text.str(), "crossing.yaml");
    }

    struct CrowdRun
    {
        bool arrived{false};
        bool atFault{false};  ///< it touched a wall, or moved towards someone whom it touched and had seen for a second
        bool touched{false};  ///< anyone at all
        double duration{0.};
        Command last{};
    };

    /** For a robot in the plane that holds each control for 0.1 s. It sees people within `range`, with 3 cm of noise.
        Their velocities are those of the last 0.4 s, with 5 cm/s of noise. */
    template <typename Controller>
    CrowdRun runAmong(const Scenario &scenario, const std::vector<Track> &tracks, double begins, double patience,
                      double range, Random random, const Controller &control)
    {
        constexpr double PERIOD = 0.1, WINDOW = 0.4;
        const RobotModelPtr model = scenario.robot.model();
        Observation now{scenario.robot.start};
        std::map<std::size_t, double> firstSeen;
        CrowdRun run;
        for (Vec2 velocity; run.duration < patience && !run.atFault; run.duration += PERIOD)
        {
            const double time = begins + run.duration;
            const Pose2 pose = model->bodyPose(now.state.data(), 0);
            const Shape body = scenario.robot.body.placed(pose);
            const Box2 &bounds = scenario.world.bounds;
            run.atFault = std::min(bounds.depth(body.bounds().min), bounds.depth(body.bounds().max)) < -1e-3;
            for (const Obstacle &wall : scenario.world.obstacles)
                run.atFault = run.atFault || wall.shape.distance(body) == 0.;
            now.movers.clear();
            for (std::size_t id = 0; id < tracks.size(); ++id)
            {
                const Vec2 center = tracks[id].isThere(time) ? tracks[id].at(time) : Vec2{UNLIMITED, UNLIMITED};
                const Vec2 way = center - pose.position;
                if (way.norm() > range)
                    continue;
                const bool isKnown = time - firstSeen.emplace(id, time).first->second > 1. - 1e-9;
                if (body.signedDistance(center) < PERSON_RADIUS)
                {
                    run.touched = true;
                    run.atFault = run.atFault || (isKnown && velocity.dot(way) > 0.1 * way.norm());
                }
                const auto noisy = [&](Vec2 value, double deviation) {
                    return Eigen::Vector3d{value.x + deviation * random.gaussian(),
                                           value.y + deviation * random.gaussian(), 0.};
                };
                now.movers.push_back({static_cast<std::int64_t>(id), noisy(center, 0.03),
                                      noisy(1. / WINDOW * (center - tracks[id].at(time - WINDOW)), 0.05),
                                      PERSON_RADIUS});
            }
            run.last = control(now);
            if (run.last.kind != Command::Kind::Control)
            {
                run.arrived =
                    !run.atFault && run.last.kind == Command::Kind::Reached && scenario.robot.atGoal(now.state, 1e-6);
                break;
            }
            model->propagate(now.state.data(), run.last.control.data(), PERIOD);
            std::vector<double> rate(now.state.size());
            model->rate(now.state.data(), run.last.control.data(), rate.data());
            velocity = {rate[0], rate[1]};
        }
        return run;
    }
}  // namespace ompl_tamp::test
