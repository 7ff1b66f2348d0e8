#include <ompl_tamp/scenario/traffic/Encounters.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A route keeps this much more room from a mover than its forecast's error, in m, if that costs little. The
            error counts up to that horizon, in s. Beyond it, a new forecast will come in time. */
        constexpr double COURTESY = 0.15, COURTESY_HORIZON = 1.2;

        /** A second of driving at a mover's edge costs this many seconds. */
        constexpr double CONTACT_PRICE = 6.;
        /** Merely being in the mover's way costs this share of that price. */
        constexpr double PASSIVE_SHARE = 0.3;

        /** A meeting that is this many seconds off counts half, since the mover will often have gone another way. */
        constexpr double HALF_CREDIT_TIME = 2.;

        /** The speed towards a mover, in m/s, below which the robot has no part in a contact, and from which it has
            the full part. */
        constexpr double BLAMELESS_SPEED = 0.01, BLAMEWORTHY_SPEED = 0.3;

        /** In a threat, turning counts for this share of the speed that it gives the outline, since a swerve does more
         * good than harm. */
        constexpr double SWING_SHARE = 0.2;
        /** An expected contact counts this many times more than a possible one. */
        constexpr double EXPECTED_WEIGHT = 30.;

        /** The times at which a mover may first be near are looked for at this spacing, in s. */
        constexpr double SCREENING_STEP = 0.25;
    }  // namespace

    Encounters::Encounters(const Forecast &forecast, const Surroundings &surroundings, const RobotModel &model,
                           Vec2 origin, double speed, double horizon, double clearance)
      : forecast_(forecast), surroundings_(surroundings), model_(model), clearance_(clearance)
    {
        double inner = 0.;
        for (const Convex &piece : surroundings.bodies()[0])
            inner = std::max(inner, -piece.distance({}));
        overhang_ = surroundings.lever() - inner;
        for (const Forecast::Seen &mover : forecast.seen())
        {
            const Vec2 velocity{mover.velocity.x(), mover.velocity.y()};
            for (double time = 0.; time < horizon; time += SCREENING_STEP)
            {
                const double end = time + SCREENING_STEP;
                const double reach = speed * end + velocity.norm() * SCREENING_STEP + surroundings.lever() +
                                     mover.radius + forecast.errorAt(mover, end) + COURTESY;
                if ((mover.inPlaneAt(mover.timeNearest({origin.x, origin.y, 0.}, time)) - origin).squaredNorm() >
                    reach * reach)
                    continue;
                near_.push_back({&mover, time});
                break;
            }
        }
        std::stable_sort(near_.begin(), near_.end(),
                         [](const Neighbour &a, const Neighbour &b) { return a.from < b.from; });
    }

    Glimpse Encounters::glimpse(const double *from, const double *to, double duration) const
    {
        Glimpse robot{{}, {}, 0., duration};
        for (std::size_t body = 0; body < surroundings_.bodies().size(); ++body)
        {
            const Pose2 before = model_.bodyPose(from, body), after = model_.bodyPose(to, body);
            robot.frames.push_back(Frame2::of(after));
            robot.swing =
                std::max(robot.swing, overhang_ * std::abs(wrapAngle(after.heading - before.heading)) / duration);
            if (body == 0)
                robot.velocity = 1. / duration * (after.position - before.position);
        }
        return robot;
    }

    bool Encounters::collides(const Glimpse &robot, double time) const
    {
        for (const Forecast::Scheduled &mover : forecast_.scheduled())
        {
            // Within half a step of this moment, the two come no nearer than their speeds allow.
            const Forecast::Place place = forecast_.placeOf(mover, time);
            const double half = robot.duration / 2.;
            const double fastest = std::max({place.speed, forecast_.placeOf(mover, time - half).speed,
                                             forecast_.placeOf(mover, time + half).speed});
            const double needed = clearance_ + half * (fastest + robot.velocity.norm() + robot.swing);
            const double reach = needed + surroundings_.lever() + mover.obstacle.shape.radius();
            for (std::size_t body = 0; body < robot.frames.size(); ++body)
                if ((place.position - robot.frames[body].origin).squaredNorm() < reach * reach)
                    for (const Convex &piece : surroundings_.bodies()[body])
                        for (const Convex &other : mover.pieces)
                            if (separation(piece.placed(robot.frames[body]), other.placed({place.position}), needed) <
                                needed)
                                return true;
        }
        return false;
    }

    double Encounters::distanceTo(const Glimpse &robot, Vec2 point, double enough) const
    {
        if (const double reach = surroundings_.lever() + enough;
            (point - robot.frames[0].origin).squaredNorm() > reach * reach)
            return enough;
        for (std::size_t body = 0; body < robot.frames.size(); ++body)
            for (const Convex &piece : surroundings_.bodies()[body])
                enough = std::min(enough, piece.distance(robot.frames[body].toLocal(point), enough));
        return enough;
    }

    double Encounters::discomfort(const Glimpse &robot, double time) const
    {
        const double room = COURTESY + forecast_.errorAt(std::min(time, COURTESY_HORIZON));
        double sum = 0.;
        for (auto near = near_.begin(); near != near_.end() && near->from <= time; ++near)
        {
            const Forecast::Seen &mover = *near->mover;
            const Vec2 center = mover.inPlaneAt(time), way = center - robot.frames[0].origin;
            const double reach = mover.radius + room, depth = (reach - distanceTo(robot, center, reach)) / room;
            if (depth <= 0.)
                continue;
            const double approach = robot.velocity.dot(way) / std::max(way.norm(), 1e-9) + robot.swing;
            sum += depth * depth * std::clamp(approach / BLAMEWORTHY_SPEED, PASSIVE_SHARE, 1.);
        }
        return CONTACT_PRICE * sum * robot.duration * HALF_CREDIT_TIME / (HALF_CREDIT_TIME + time);
    }

    double Encounters::threat(const Glimpse &robot, double time) const
    {
        const Vec2 origin = robot.frames[0].origin;
        double sum = 0.;
        for (auto near = near_.begin(); near != near_.end() && near->from <= time; ++near)
        {
            const Forecast::Seen &mover = *near->mover;
            const Vec2 center = mover.inPlaneAt(mover.timeNearest({origin.x, origin.y, 0.}, time)),
                       way = center - origin;
            const double error = forecast_.errorAt(mover, time), reach = mover.radius + error;
            const double depth = reach - distanceTo(robot, center, reach);
            if (depth <= 0.)
                continue;
            // The mover may also be further ahead by the error, so one that is beside the robot counts too. Only from
            // one that stands is the robot free to creep away. Deep in a contact, no direction is away.
            const double speed = robot.velocity.norm();
            const double haste = std::clamp((speed + mover.velocity.norm()) / BLAMEWORTHY_SPEED - 1., 0., 1.);
            const double ahead =
                depth > reach ? speed : (robot.velocity.dot(way) + haste * speed * error) / std::max(way.norm(), 1e-9);
            sum += depth * std::max(0., std::min(ahead, speed) + SWING_SHARE * robot.swing - BLAMELESS_SPEED);

            // Where no stop is safe, what matters most is the contact that is expected.
            const Vec2 expected = mover.inPlaneAt(time) - origin;
            const double touching = mover.radius + forecast_.errorAt(0.);
            const double overlap = touching - distanceTo(robot, origin + expected, touching);
            sum += EXPECTED_WEIGHT * overlap *
                   std::max(0., robot.velocity.dot(expected) / std::max(expected.norm(), 1e-9));
        }
        return sum * robot.duration;
    }
}  // namespace ompl_tamp::detail
