#include <ompl_tamp/reactive/detail/RangeSensor.h>

namespace ompl_tamp::detail::reactive
{
    namespace
    {
        /** Offers `range(direction)` to each ray from the angle `first` through `sweep`. */
        template <typename Range>
        void sweepRays(RangeScan &scan, double first, double sweep, const Range &range)
        {
            const double begin = (wrapAngle(first) - scan.firstAngle) / scan.angleStep,
                         end = begin + sweep / scan.angleStep;
            auto ray = static_cast<std::size_t>(std::ceil(begin));
            const Frame2 turn = Frame2::of({{}, scan.angleStep});
            for (Vec2 along = Vec2::unit(scan.firstAngle + static_cast<double>(ray) * scan.angleStep);
                 static_cast<double>(ray) <= end; ++ray, along = turn.rotate(along))
            {
                double &least = scan.ranges[ray % scan.ranges.size()];
                least = std::min(least, range(along));
            }
        }
    }  // namespace

    RangeScan emptyScan(unsigned rays, double range)
    {
        return {-M_PI, 2. * M_PI / rays, range, std::vector<double>(rays, range)};
    }

    void castAt(const Shape &shape, const Frame2 &sensor, RangeScan &scan)
    {
        const Vec2 center = sensor.toLocal(shape.centroid());
        const double radius = shape.radius(), distance = center.norm();
        if (distance > scan.maxRange + radius)
            return;
        if (shape.isCircle())
        {
            if (distance <= radius)
                return;
            const double half = std::asin(radius / distance);
            const auto toCircle = [&](Vec2 ray)
            { return ray.dot(center) - std::sqrt(std::max(0., radius * radius - std::pow(ray.cross(center), 2))); };
            return sweepRays(scan, center.angle() - half, 2. * half, toCircle);
        }
        Vec2 a = sensor.toLocal(shape.vertices().back());
        for (const Vec2 vertex : shape.vertices())
        {
            const Vec2 b = sensor.toLocal(vertex);
            if (b.cross(a) > 1e-12)  // the edge faces the sensor
                sweepRays(scan, b.angle(), std::atan2(b.cross(a), b.dot(a)),
                          [&](Vec2 ray) { return std::abs(b.cross(a) / ray.cross(a - b)); });
            a = b;
        }
    }
}  // namespace ompl_tamp::detail::reactive
