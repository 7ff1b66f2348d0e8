#include <ompl_tamp/robots/detail/PathFollower.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** An error is corrected as gently as if the steering were this many times slower. A correction that outruns
            the steering overshoots, and the vehicle then weaves for good. */
        constexpr double SETTLING_RESERVE = 3.;
    }  // namespace

    PathFollower::PathFollower(const Pose2 &start, const ArcPath &path, const SpeedProfile &profile)
      : path_(path), profile_(profile), poses_{start}
    {
        for (const SpeedProfile::Run &run : profile.runs())
            for (double distance = 0.; starts_.size() < run.arcsEnd;)
            {
                const Arc &arc = path[starts_.size()];
                starts_.push_back(distance);
                poses_.push_back(arc.from(poses_.back()));
                distance += std::abs(arc.length);
            }
        beginRun();
    }

    void PathFollower::beginRun()
    {
        if (run_ == profile_.runs().size())
            return;
        arc_ = run_ > 0 ? profile_.runs()[run_ - 1].arcsEnd : 0;
        zone_ = run_ > 0 ? profile_.runs()[run_ - 1].zonesEnd : 0;
        direction_ = std::copysign(1., path_[arc_].isSpin() ? path_[arc_].turn : path_[arc_].length);
        distance_ = zoneStart_ = 0.;
        moving_ = ending_ = false;
    }

    std::size_t PathFollower::arcAt(double distance) const
    {
        std::size_t arc = arc_;
        while (arc + 1 < profile_.runs()[run_].arcsEnd && starts_[arc + 1] <= distance)
            ++arc;
        return arc;
    }

    PathFollower::Reference PathFollower::reference(double distance) const
    {
        const std::size_t arc = arcAt(distance);
        Reference at{0., direction_ * path_[arc].curvature()};
        at.heading = poses_[arc].heading + at.curvature * (distance - starts_[arc]);
        for (std::size_t joint = arc; joint <= arc + 1 && joint < profile_.runs()[run_].arcsEnd; ++joint)
        {
            const double half = profile_.halfBlends()[joint], inside = half - std::abs(distance - starts_[joint]);
            if (half == 0. || inside <= 0.)
                continue;
            const double jump = direction_ * (path_[joint].curvature() - path_[joint - 1].curvature());
            at.heading += jump * inside * inside / (4. * half);
            at.curvature += (joint == arc ? -jump : jump) * inside / (2. * half);
        }
        return at;
    }

    double PathFollower::nextSpeed(double speed)
    {
        const auto &zones = profile_.zones();
        const std::size_t last = profile_.runs()[run_].zonesEnd - 1;
        while (zone_ < last && zoneStart_ + zones[zone_].length <= distance_)
            zoneStart_ += zones[zone_++].length;

        const double step = profile_.step();
        double next = speed + zones[zone_].acceleration * step, left = zoneStart_ - distance_;
        for (std::size_t i = zone_;; ++i)
        {
            const SpeedProfile::Zone &zone = zones[i];
            const double a = zone.acceleration, exit = zone.exitSpeed;
            left += zone.length;
            next = std::min(next, zone.topSpeed);
            // The highest speed after this step from which the zone's exit speed can still be met.
            const double braking =
                std::isinf(a)
                    ? left / step
                    : std::sqrt(std::max(0., a * a * step * step / 4. + exit * exit + a * (2. * left - speed * step))) -
                          a * step / 2.;
            if (i < last && (std::isinf(a) ? braking < next : braking < exit))
                continue;  // the step ends in a later zone
            if (i == last && std::isinf(a) && exit == 0.)
                ending_ = braking <= next;
            else if (i == last)
                ending_ = exit == 0. ? braking <= 1e-3 * a * step : left <= speed * step;
            return ending_ && !std::isinf(a) ? std::min(next, exit) : std::clamp(std::max(braking, exit), 0., next);
        }
    }

    Twist PathFollower::spin(const Pose2 &pose, const Twist &twist)
    {
        distance_ += direction_ * wrapAngle(pose.heading - poses_[arc_].heading - direction_ * distance_);
        return {0., direction_ * nextSpeed(std::max(0., direction_ * twist.turnRate)), 0.};
    }

    Twist PathFollower::drive(const Pose2 &pose, const Twist &twist)
    {
        const VehicleLimits &limits = profile_.limits();
        const double step = profile_.step();
        // The first steps from rest cover almost no ground, so the wheels need not be quite in place.
        if (!moving_ && std::abs(path_[arc_].curvature() - twist.curvature) > 2.5 * step * limits.curvatureRate)
            return {0., 0., path_[arc_].curvature()};
        moving_ = true;

        const Arc &arc = path_[arc_ = arcAt(distance_)];
        const Vec2 offset = Frame2::of(arc.part((distance_ - starts_[arc_]) / std::abs(arc.length)).from(poses_[arc_]))
                                .toLocal(pose.position);
        distance_ += direction_ * offset.x;
        const double before = std::max(0., direction_ * twist.speed);
        double speed = nextSpeed(before);
        const double advance = step * (std::isinf(limits.acceleration) ? speed : (before + speed) / 2.);

        // Steering that acts at once takes the mean curvature over the step; steering with a rate aims at its end.
        const Reference here = reference(distance_), there = reference(distance_ + advance);
        const double rate = std::min(limits.curvatureRate, limits.turnAcceleration / std::max(speed, 1e-9));
        double curvature =
            std::isinf(rate) && advance > 1e-9 ? (there.heading - here.heading) / advance : there.curvature;

        // Critically damped over a distance long enough for the steering to keep up.
        const double radius =
            std::isinf(limits.curvature) ? 0.4 * limits.speed / limits.turnRate : 1. / limits.curvature;
        const double turned = wrapAngle(pose.heading - here.heading), lag = speed / rate;
        const double settling = std::max(
            {0.5 * radius, 4. * advance, std::cbrt(std::max(0.3 * radius, SETTLING_RESERVE * std::abs(offset.y)) * lag),
             std::sqrt(SETTLING_RESERVE * std::abs(turned) * lag)});
        const double error = direction_ * offset.y / settling + 2. * turned;
        curvature -= std::clamp(error, -1., 1.) / settling;
        if (!ending_)
            speed = std::min(speed, limits.turnRate / std::abs(curvature));
        distance_ += advance;
        return {direction_ * speed, speed * curvature, direction_ * curvature};
    }

    std::optional<Twist> PathFollower::next(const Pose2 &pose, const Twist &twist)
    {
        if (ending_ && run_ < profile_.runs().size())
        {
            const bool stops = profile_.zones()[profile_.runs()[run_].zonesEnd - 1].exitSpeed == 0.;
            if (stops && std::abs(path_[arc_].isSpin() ? twist.turnRate : twist.speed) > 1e-6)
                return Twist{0., 0., twist.curvature};
            ++run_;
            beginRun();
        }
        if (run_ == profile_.runs().size())
            return std::nullopt;
        return path_[arc_].isSpin() ? spin(pose, twist) : drive(pose, twist);
    }
}  // namespace ompl_tamp::detail
