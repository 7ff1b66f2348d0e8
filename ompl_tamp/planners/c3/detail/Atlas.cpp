#include <ompl_tamp/planners/c3/detail/Atlas.h>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        /** About 40 MB. */
        constexpr std::size_t MOST_CACHED_EDGES = 400000;
    }  // namespace

    Key arrangementOf(const Configuration &at, int ignored)
    {
        Key key;
        for (int i = 0; i < static_cast<int>(at.objects.size()); ++i)
            key << (i == ignored ? Pose2{{}, 10.} : at.objects[i]);
        return key;
    }

    Atlas::Atlas(Terrain world, double clearance) : terrain(std::move(world)), margin(clearance)
    {
    }

    void Atlas::poll() const
    {
        if (stop && stop())
            throw Stopped("stopped");
    }

    double Atlas::widthFor(double radius) const
    {
        return radius <= terrain.robot().radius + 1e-9 ? width() : 0.02 * std::ceil((radius + margin) / 0.02 - 1e-6);
    }

    const FreeSpace &Atlas::fixedSpace(int surface, double radius)
    {
        auto found = fixed_.find({surface, radius});
        if (found == fixed_.end())
            found = fixed_
                        .try_emplace({surface, radius}, terrain.outline({}, surface),
                                     terrain.fixedAbove(terrain.level(surface)), radius)
                        .first;
        return found->second.finish(geos_, stop);
    }

    const FreeSpace &Atlas::space(const Configuration &at, int surface, double radius, int ignored)
    {
        const std::uint64_t key = (arrangementOf(at, ignored) << surface << radius).value;
        if (const auto found = spaces_.find(key); found != spaces_.end())
            return found->second;

        const double level = terrain.level(surface);
        const Shape floor = terrain.outline(at, surface);
        FreeSpace free = terrain.objectUnder(surface) == NOTHING
                             ? fixedSpace(surface, radius)
                             : FreeSpaceBuilder(floor, terrain.fixedAbove(level), radius).finish(geos_, stop);
        poll();
        const Box2 reach = floor.bounds().grown(radius);
        std::vector<Ring> rings;
        for (int i = 0; i < static_cast<int>(at.objects.size()); ++i)
            if (i != ignored && terrain.level(Terrain::topOf(i)) > level + SAME_LEVEL &&
                reach.depth(at.objects[i].position) > -terrain.objectShape(i).radius())
                appendDilated(terrain.outline(at, Terrain::topOf(i)), radius + TIE_BREAK, rings);
        free = subtract(geos_, free, rings);

        if (edges_ > MOST_CACHED_EDGES)
        {
            spaces_.clear();
            edges_ = 0;
        }
        edges_ += 4;
        for (const AreaPtr &area : free)
            edges_ += area.use_count() == 1 ? area->edgeCount() : 1;
        return spaces_[key] = std::move(free);
    }

    AreaPtr Atlas::componentOf(const Configuration &at)
    {
        const Vec2 position = at.robot.position;
        AreaPtr area = componentNear(space(at, at.surface, width()), position, 2. * margin + 0.25 * width());
        if (area && !area->contains(position) &&
            !terrain.canSweep(at, at.robot,
                              {area->nearestInside(position, UNLIMITED).value_or(position), at.robot.heading}, 0.))
            return nullptr;
        return area;
    }

    std::vector<Leap> Atlas::leaps(const Configuration &at, const Place &from, const Place &to, Vec2 near,
                                   std::size_t count, double spacing) const
    {
        const MinitaurParameters &robot = terrain.robot();
        std::vector<Leap> found, candidates;
        if (!terrain.isWithinJumpHeight(terrain.level(from.surface), terrain.level(to.surface)) ||
            !from.area->bounds().grown(robot.jumpDistance).overlaps(to.area->bounds()))
            return found;

        const bool fromSmaller = from.area->bounds().size().norm() < to.area->bounds().size().norm();
        const Area &small = fromSmaller ? *from.area : *to.area, &large = fromSmaller ? *to.area : *from.area;
        const auto offer = [&](Vec2 point, const Area &other, bool forwards)
        {
            const Vec2 foot = other.nearestOnBoundary(point);
            if ((foot - point).norm() < robot.jumpDistance)
                candidates.push_back(forwards ? Leap{point, foot} : Leap{foot, point});
        };
        for (const Ring &ring : small.rings())
            for (const Vec2 point : pointsAlong(ring, spacing))
                offer(point, large, fromSmaller);
        large.forEdgesIn(small.bounds().grown(robot.jumpDistance),
                         [&](Vec2 corner, Vec2) { offer(corner, small, !fromSmaller); });

        // A short jump leaves range to spare, which is spent on standing back from both edges.
        const auto price = [&](const Leap &leap)
        { return (leap.from - near).norm() + 20. * (leap.to - leap.from).norm(); };
        std::stable_sort(candidates.begin(), candidates.end(),
                         [&](const Leap &a, const Leap &b) { return price(a) < price(b); });
        for (const Leap &edges : candidates)
        {
            const auto close = [&](const Leap &other) { return (other.from - edges.from).norm() < 2. * spacing; };
            if (found.size() == count)
                break;
            if (std::any_of(found.begin(), found.end(), close))
                continue;
            poll();
            const auto start = from.area->nearestInside(edges.from + 1e-6 * (edges.from - edges.to), 0.01);
            const auto end = to.area->nearestInside(edges.to + 1e-6 * (edges.to - edges.from), 0.01);
            const double spare = std::min(0.17, (robot.jumpDistance - (edges.to - edges.from).norm()) / 2.6);
            for (const double depth : {spare, spare / 2., 0.})
            {
                if (!start || !end)
                    break;
                const Leap leap{from.area->eased(*start, depth), to.area->eased(*end, depth)};
                if (terrain.canJump(at, from.surface, leap.from, to.surface, leap.to, margin))
                {
                    found.push_back(leap);
                    break;
                }
            }
        }
        return found;
    }
}  // namespace ompl_tamp::detail::c3
