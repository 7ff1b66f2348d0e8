#include <ompl_tamp/reactive/detail/Sightings.h>

#include <ompl_tamp/geometry/detail/Ring.h>

#include <functional>

namespace ompl_tamp::detail::reactive
{
    namespace
    {
        constexpr double SIGHTING_CELL = 0.025;

        /** Some drivers report the largest float for no return, and no patch could be drawn round a point that far off.
         */
        constexpr double FARTHEST_RETURN = 1e6;

        std::uint64_t cellOf(Vec2 point)
        {
            const auto index = [](double x) { return static_cast<std::uint32_t>(std::llround(x / SIGHTING_CELL)); };
            return static_cast<std::uint64_t>(index(point.x)) << 32 | index(point.y);
        }

        /** Along the points' longest chord, and padded for the returns that thinning dropped. */
        Shape boxAround(const std::vector<Vec2> &points)
        {
            const auto farthestFrom = [&](Vec2 from)
            {
                return *std::max_element(points.begin(), points.end(),
                                         [&](Vec2 a, Vec2 b)
                                         { return (a - from).squaredNorm() < (b - from).squaredNorm(); });
            };
            const Vec2 end = farthestFrom(points.front());
            const double angle = (farthestFrom(end) - end).angle();
            const Frame2 frame = Frame2::of({end, angle});
            Box2 box;
            for (const Vec2 point : points)
                box.include(frame.toLocal(point));
            return Shape::box(frame.toWorld(0.5 * (box.min + box.max)), box.grown(SIGHTING_CELL / 2.).size(), angle);
        }

        BoxTree treeOf(const std::vector<Shape> &shapes)
        {
            std::vector<Box2> boxes(shapes.size());
            std::transform(shapes.begin(), shapes.end(), boxes.begin(), std::mem_fn(&Shape::bounds));
            return BoxTree(boxes);
        }

        /** How far a ray shows the way to be free. One that is not a positive number shows nothing. */
        double freeRange(const RangeScan &scan, std::size_t ray)
        {
            return scan.ranges[ray] > 0. ? std::min(scan.ranges[ray], scan.maxRange) : 0.;
        }
    }  // namespace

    void Sightings::setFamiliar(std::vector<Shape> shapes)
    {
        familiar_ = std::move(shapes);
        tree_ = treeOf(familiar_);
    }

    template <typename Test>
    bool Sightings::forget(const Test &isGone)
    {
        const auto end = std::remove_if(points_.begin(), points_.end(),
                                        [&](Vec2 point) { return isGone(point) && cells_.erase(cellOf(point)) > 0; });
        const bool any = end != points_.end();
        points_.erase(end, points_.end());
        return any;
    }

    bool Sightings::forgetBefore(double time)
    {
        return forget([&](Vec2 point) { return cells_.at(cellOf(point)) < time; });
    }

    bool Sightings::clearSeenThrough(const Pose2 &pose, const RangeScan &scan, double tolerance)
    {
        const double step = std::abs(scan.angleStep), count = static_cast<double>(scan.ranges.size());
        if (step == 0. || count < 2.)
            return false;
        const bool goesRound = (count + 0.5) * step >= 2. * M_PI;
        const Frame2 first = Frame2::of({pose.position, pose.heading + scan.firstAngle});
        return forget(
            [&](Vec2 point)
            {
                const Vec2 local = first.toLocal(point);
                const double beyond = local.norm() + tolerance;
                if (beyond >= scan.maxRange)
                    return false;
                const double angle = scan.angleStep > 0. ? local.angle() : -local.angle();
                const double place = std::floor((angle < 0. ? angle + 2. * M_PI : angle) / step);
                if (place + 1. >= count && !goesRound)
                    return false;
                const auto ray = static_cast<std::size_t>(std::min(place, count - 1.));
                return freeRange(scan, ray) > beyond && freeRange(scan, (ray + 1) % scan.ranges.size()) > beyond;
            });
    }

    std::vector<Vec2> Sightings::take(const Pose2 &pose, const RangeScan &scan, const Shape &floor, const Shape *load,
                                      double tolerance, const std::vector<Shape> &passing)
    {
        const BoxTree passingTree = treeOf(passing);
        const Frame2 robot = Frame2::of(pose);
        const Shape *last = nullptr;  // neighbouring rays mostly end on the same shape
        const auto explained = [&](Vec2 point)
        {
            if (last != nullptr && last->signedDistance(point) <= tolerance)
                return true;
            last = nullptr;
            const auto offer = [&](const Shape &shape)
            {
                if (last == nullptr && shape.signedDistance(point) <= tolerance)
                    last = &shape;
            };
            tree_.around(point, tolerance, [&](std::size_t i) { offer(familiar_[i]); });
            passingTree.around(point, tolerance, [&](std::size_t i) { offer(passing[i]); });
            return last != nullptr || std::abs(floor.signedDistance(point)) <= tolerance ||
                   (load != nullptr && load->signedDistance(robot.toLocal(point)) <= tolerance);
        };

        std::vector<Vec2> minima;
        double previous = UNLIMITED;
        bool falling = false;
        for (std::size_t i = 0; i < scan.ranges.size(); ++i)
        {
            double range = scan.ranges[i];
            const Vec2 point =
                robot.toWorld(range * Vec2::unit(scan.firstAngle + static_cast<double>(i) * scan.angleStep));
            if (!(range > 0. && range < std::min(scan.maxRange, FARTHEST_RETURN)) || explained(point))
                range = UNLIMITED;
            else if (cells_.insert_or_assign(cellOf(point), time_).second)
                points_.push_back(point);
            if (range < previous)
                (falling ? minima.back() : minima.emplace_back()) = point;
            falling = range < previous;
            previous = range;
        }
        return minima;
    }

    std::vector<Shape> Sightings::patches(double radius) const
    {
        std::vector<Box2> boxes;
        boxes.reserve(points_.size());
        for (const Vec2 point : points_)
            boxes.push_back({point, point});
        const BoxTree tree(boxes);
        std::vector<Shape> shapes;
        std::vector<bool> covered(points_.size());
        for (std::size_t seed = points_.size(); seed-- > 0;)
        {
            if (covered[seed])
                continue;
            std::vector<std::size_t> near;
            tree.around(points_[seed], radius,
                        [&](std::size_t i)
                        {
                            if (!covered[i] && (points_[i] - points_[seed]).squaredNorm() < radius * radius)
                                near.push_back(i);
                        });
            std::sort(near.begin(), near.end());
            std::vector<Vec2> group;
            for (const std::size_t i : near)
            {
                covered[i] = true;
                group.push_back(points_[i]);
            }
            shapes.push_back(boxAround(group));
        }
        return shapes;
    }

    std::vector<Shape> Sightings::hulls(double radius) const
    {
        std::vector<Shape> left = patches(radius), hulls;
        while (!left.empty())
        {
            Ring corners;
            // The group grows from the back of `left`, and each member draws its neighbours in behind it.
            for (auto first = left.end() - 1; first != left.end();)
            {
                const Shape member = left.back();
                corners.insert(corners.end(), member.vertices().begin(), member.vertices().end());
                const auto kept =
                    std::stable_partition(left.begin(), first,
                                          [&](const Shape &other) { return other.distance(member) >= radius; }) -
                    left.begin();
                left.pop_back();
                first = left.begin() + kept;
            }
            hulls.push_back(Shape::polygon(convexHull(std::move(corners))));
        }
        return hulls;
    }
}  // namespace ompl_tamp::detail::reactive
