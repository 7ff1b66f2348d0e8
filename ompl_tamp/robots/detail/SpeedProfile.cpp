#include <ompl_tamp/robots/detail/SpeedProfile.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The share of the steering's rate that a plan may use. The rest is for feedback. */
        constexpr double STEERING_SHARE = 0.9;

        double roomAt(const std::vector<double> &room, std::size_t arc)
        {
            return room[std::min(arc, room.size() - 1)];
        }
    }  // namespace

    SpeedProfile::SpeedProfile(const VehicleLimits &limits, double lever, double step)
      : limits_(limits), lever_(lever), step_(step)
    {
    }

    double SpeedProfile::topSpeed(double curvature) const
    {
        // Past a quarter of a radian a step, feedback comes too late.
        return std::min(limits_.speed, std::min(limits_.turnRate, 0.25 / step_) / std::abs(curvature));
    }

    SpeedProfile::Zone SpeedProfile::drivingZone(double length, double curvature) const
    {
        const double acceleration =
            std::min(limits_.acceleration, STEERING_SHARE * limits_.turnAcceleration / std::abs(curvature));
        return {std::max(length, 0.), topSpeed(curvature), acceleration, 0.};
    }

    double SpeedProfile::blendLength(double jump, double speed, double room) const
    {
        const double needed =
            jump * speed * std::max(1. / limits_.curvatureRate, speed / limits_.turnAcceleration) / STEERING_SHARE;
        // A blend of length w moves the centre by jump w^2 / 24, and the heading by jump w / 8.
        const double allowed = std::sqrt(2.25 * lever_ * lever_ + 24. * room / jump) - 1.5 * lever_;
        return std::min(needed, allowed);
    }

    void SpeedProfile::addRun(const ArcPath &path, const std::vector<double> &room,
                              const std::vector<double> &speedLimits, std::size_t first, std::size_t end)
    {
        const auto limitOn = [&](std::size_t i) { return speedLimits.empty() ? UNLIMITED : speedLimits[i]; };
        const auto spare = [&](std::size_t i)
        { return std::abs(path[i].length) * (i == first || i + 1 == end ? 1. : 0.5); };
        for (std::size_t i = first; i < end; ++i)
        {
            const double here = path[i].curvature(), next = i + 1 < end ? path[i + 1].curvature() : here;
            const double jump = std::abs(next - here), tightest = std::max(std::abs(here), std::abs(next));
            const double half = jump < 1e-9 ? 0.
                                            : std::min({blendLength(jump, topSpeed(tightest), roomAt(room, i + 1)) / 2.,
                                                        spare(i), spare(i + 1)});
            if (path[i].isSpin())
                zones_.push_back({std::abs(path[i].turn), limits_.turnRate, limits_.turnAcceleration, 0.});
            else
                zones_.push_back(drivingZone(std::abs(path[i].length) - halfBlends_[i] - half, here));
            if (!path[i].isSpin())
                zones_.back().topSpeed = std::min(zones_.back().topSpeed, limitOn(i));
            if (half == 0.)
                continue;
            halfBlends_[i + 1] = half;
            const double scale = STEERING_SHARE * 2. * half / jump;
            Zone &blend = zones_.emplace_back(drivingZone(2. * half, tightest));
            blend.topSpeed = std::min({blend.topSpeed, scale * limits_.curvatureRate,
                                       std::sqrt(scale * limits_.turnAcceleration), limitOn(i), limitOn(i + 1)});
        }
        for (std::size_t i = runs_.empty() ? 0 : runs_.back().zonesEnd; path[first].length < 0. && i < zones_.size();
             ++i)
            zones_[i].topSpeed = std::min(zones_[i].topSpeed, limits_.reverseSpeed);
        runs_.push_back({end, zones_.size()});
    }

    double SpeedProfile::timeRun(std::size_t firstZone, double endSpeed)
    {
        const auto across = [](const Zone &zone, double speed) {
            return std::isinf(zone.acceleration) ? UNLIMITED
                                                 : std::sqrt(speed * speed + 2. * zone.acceleration * zone.length);
        };
        double speed = endSpeed;
        for (std::size_t i = zones_.size(); i-- > firstZone;)
        {
            zones_[i].exitSpeed = std::min(speed, zones_[i].topSpeed);
            speed = std::min(across(zones_[i], zones_[i].exitSpeed), zones_[i].topSpeed);
        }

        double time = step_ / 2.;  // a run ends on a whole step
        speed = 0.;
        for (std::size_t i = firstZone; i < zones_.size(); ++i)
        {
            const Zone &zone = zones_[i];
            const double a = zone.acceleration, exit = std::min(zone.exitSpeed, across(zone, speed));
            if (std::isinf(a))
                time += zone.length / zone.topSpeed;
            else if (zone.length > 0.)
            {
                const double ends = (speed * speed + exit * exit) / 2.,
                             top = std::min(zone.topSpeed, std::sqrt(a * zone.length + ends));
                time += (2. * top - speed - exit) / a + (zone.length - (top * top - ends) / a) / top;
            }
            speed = exit;
        }
        return time;
    }

    double SpeedProfile::plan(const ArcPath &path, const std::vector<double> &room, double startCurvature,
                              double endSpeed, const std::vector<double> &speedLimits)
    {
        zones_.clear();
        runs_.clear();
        halfBlends_.assign(path.size(), 0.);
        double time = 0., curvature = startCurvature;
        for (std::size_t first = 0, end = 0; first < path.size(); first = end)
        {
            for (end = first + 1; end < path.size() && !path[end - 1].stopsBefore(path[end]) && roomAt(room, end) > 0.;)
                ++end;
            const std::size_t firstZone = zones_.size();
            addRun(path, room, speedLimits, first, end);
            time += std::max(0., std::abs(path[first].curvature() - curvature) / limits_.curvatureRate - 2. * step_);
            time += timeRun(firstZone, end == path.size() ? std::abs(endSpeed) : 0.);
            curvature = path[end - 1].curvature();
        }
        return time;
    }
}  // namespace ompl_tamp::detail
