#include <ompl_tamp/reactive/detail/Law.h>

namespace ompl_tamp::detail::reactive
{
    LocalFreeSpace::LocalFreeSpace(Vec2 center, double radius) : center_(center), radius_(radius)
    {
        const Frame2 turn = Frame2::of({{}, M_PI / 8.});
        corners_.reserve(16);
        for (Vec2 corner{radius, 0.}; corners_.size() < 16; corner = turn.rotate(corner))
            corners_.push_back(corner);
    }

    void LocalFreeSpace::avoid(Vec2 away, double distance)
    {
        if (distance < 2. * radius_)
            corners_ = clipped(corners_, -std::max(distance, 1e-9) / 2. * away, away);
    }

    void LocalFreeSpace::avoid(const Diffeomorphism &map)
    {
        for (const Disk &disk : map.disks())
            avoid(direction(center_ - disk.center), (center_ - disk.center).norm() - disk.radius);
        Vec2 a = map.hull().back();
        for (const Vec2 b : map.hull())
        {
            const Vec2 inward = direction(b - a).left();
            avoid(inward, inward.dot(center_ - a));
            a = b;
        }
    }

    Vec2 LocalFreeSpace::towards(Vec2 goal) const
    {
        const Vec2 wanted = goal - center_;
        if (!corners_.empty() && encloses(corners_, wanted))
            return wanted;
        Vec2 nearest;
        for (std::size_t i = 0; i < corners_.size(); ++i)
            if (const Vec2 foot = nearestOnSegment(wanted, corners_[i], corners_[(i + 1) % corners_.size()]);
                (foot - wanted).squaredNorm() < (nearest - wanted).squaredNorm())
                nearest = foot;
        return nearest;
    }

    double LocalFreeSpace::along(Vec2 heading, Vec2 goal) const
    {
        double low = 0., high = 0.;
        for (std::size_t i = 0; i < corners_.size(); ++i)
        {
            const Vec2 a = corners_[i], b = corners_[(i + 1) % corners_.size()];
            if (const double sideA = heading.cross(a), sideB = heading.cross(b); (sideA > 0.) != (sideB > 0.))
            {
                const double reach = heading.dot(a + sideA / (sideA - sideB) * (b - a));
                low = std::min(low, reach);
                high = std::max(high, reach);
            }
        }
        return std::clamp(heading.dot(goal - center_), low, high);
    }

    Lift::Lift(const Image &at, double angle)
    {
        const Vec2 t = Vec2::unit(angle), e = at.push(t);
        heading = direction(e);
        stretch = e.norm();
        bend = e.cross({at.x.twiceAlong(t), at.y.twiceAlong(t)}) / e.squaredNorm();
        swing = at.determinant() / e.squaredNorm();
    }

    Velocity steerUnicycle(const Image &at, double heading, const LocalFreeSpace &free, Vec2 goal, const Limits &limits)
    {
        const Lift lift(at, heading);
        const Vec2 line = direction(goal - at.point());
        const Vec2 aim = free.towards(goal) + free.along(line, goal) * line;
        const double error = std::atan2(lift.heading.cross(aim), lift.heading.dot(aim));

        // Any gain that is positive when the robot faces its aim will do. Waiting for that avoids wide arcs.
        const double facing = std::max(0., 1. - error * error / 0.36);
        const double forward =
            facing * std::min({limits.gain * std::max(0., free.along(lift.heading, goal)) / lift.stretch, limits.speed,
                               0.5 * limits.turnRate * lift.swing / std::abs(lift.bend),
                               limits.turnRate * std::min(limits.room, aim.norm() / 8.) / (error * error)});
        const double following = -lift.bend * forward / lift.swing, spare = limits.turnRate - std::abs(following);
        // Where the map magnifies turns, the model's error overstates the robot's.
        const double physical = std::abs(wrapAngle(at.pull(aim).angle() - heading));
        const double turn = std::min({limits.gain * std::abs(error) / lift.swing, 2. * limits.gain * physical, spare});
        return {forward, following + std::copysign(turn, error)};
    }

    Velocity steerPoint(Vec2 wanted, double heading, double lead, const Limits &limits)
    {
        const Vec2 t = Vec2::unit(heading);
        const double turn = t.cross(wanted) / lead;
        const double excess = std::max({1., wanted.norm() / limits.speed, std::abs(turn) / limits.turnRate});
        return {t.dot(wanted) / excess, turn / excess};
    }

    Pose2 advanced(const Pose2 &pose, const Velocity &velocity, double duration)
    {
        const double half = velocity.turn * duration / 2.;
        const double chord = velocity.forward * duration * (half != 0. ? std::sin(half) / half : 1.);
        return {pose.position + chord * Vec2::unit(pose.heading + half), wrapAngle(pose.heading + 2. * half)};
    }
}  // namespace ompl_tamp::detail::reactive
