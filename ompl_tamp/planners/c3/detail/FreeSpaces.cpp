#include <ompl_tamp/planners/c3/detail/FreeSpaces.h>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        /** A metre of a jump costs as much as this many of walking to it. A short jump leaves range to spare, which is
         * spent on standing back from both edges. */
        constexpr double JUMP_LENGTH_PRICE = 20.;

        /** The farthest that the robot stands back from an edge, in m. */
        constexpr double MOST_STANDING_BACK = 0.17;
        /** It also stands back by no more than the spare range divided by this. */
        constexpr double SPARE_RANGE_DIVISOR = 2.6;

        /** How far inside an area a point of its edge is sought, in m. */
        constexpr double EDGE_SLACK = 0.01;

        /** About 40 MB. */
        constexpr std::size_t MOST_CACHED_EDGES = 400000;

        /** An update for one object costs about as much as working out this many afresh. */
        constexpr std::size_t OBJECTS_PER_UPDATE = 16;

        /** The search returns to earlier arrangements, so several are kept to update from. */
        constexpr std::size_t RECENT_SPACES = 32;

        /** A window overlaps the free space around it by this much, so that the two join without a crack. */
        constexpr double WINDOW_OVERLAP = 0.01;
    }  // namespace

    Key arrangementOf(const Configuration &at, int ignored)
    {
        Key key;
        for (int i = 0; i < static_cast<int>(at.objects.size()); ++i)
            key << (i == ignored ? Pose2{{}, 10.} : at.objects[i]);
        return key;
    }

    FreeSpaces::FreeSpaces(Terrain world, double clearance) : terrain(std::move(world)), margin(clearance)
    {
    }

    void FreeSpaces::poll() const
    {
        if (stop && stop())
            throw Stopped("stopped");
    }

    double FreeSpaces::widthFor(double radius) const
    {
        return radius <= terrain.robot().radius + 1e-9 ? width()
                                                       : WIDTH_STEP * std::ceil((radius + margin) / WIDTH_STEP - 1e-6);
    }

    const FreeSpace &FreeSpaces::fixedSpace(int surface, double radius)
    {
        auto found = fixed_.find({surface, radius});
        if (found == fixed_.end())
            found = fixed_
                        .try_emplace({surface, radius}, terrain.outline({}, surface),
                                     terrain.fixedAbove(terrain.level(surface)), radius)
                        .first;
        return found->second.finish(geos_, stop);
    }

    std::vector<Ring> FreeSpaces::dilatedObjects(const Configuration &at, int surface, double radius, int ignored,
                                                 const Box2 &box) const
    {
        const Box2 reach = box.grown(DILATION_EXCESS * radius);
        std::vector<Ring> rings;
        for (int i = 0; i < static_cast<int>(at.objects.size()); ++i)
            if (i != ignored && reach.depth(at.objects[i].position) > -terrain.objectShape(i).radius() &&
                terrain.level(Terrain::topOf(i)) > terrain.level(surface) + SAME_LEVEL)
                appendDilated(terrain.outline(at, Terrain::topOf(i)), radius + TIE_BREAK, rings);
        return rings;
    }

    std::optional<FreeSpace> FreeSpaces::updated(const Configuration &at, int surface, double radius, int ignored)
    {
        const Known *nearest = nullptr;
        std::vector<int> changed, differing;
        for (const Known &known : recent_[{surface, radius}])
        {
            differing.clear();
            for (int i = 0; i < static_cast<int>(at.objects.size()); ++i)
                if (const Pose2 &a = known.objects[i], &b = at.objects[i];
                    (i == ignored) != (i == known.ignored) ||
                    (i != ignored &&
                     (a.position.x != b.position.x || a.position.y != b.position.y || a.heading != b.heading)))
                    differing.push_back(i);
            if (nearest == nullptr || differing.size() <= changed.size())
            {
                nearest = &known;
                changed = differing;
            }
        }
        if (nearest == nullptr || changed.size() * OBJECTS_PER_UPDATE > at.objects.size())
            return std::nullopt;

        FreeSpace free = nearest->space;
        std::vector<Ring> added;
        for (const int object : changed)
        {
            poll();
            if (object != nearest->ignored)
            {
                const Shape old = terrain.objectShape(object).placed(nearest->objects[object]);
                const double reach = DILATION_EXCESS * radius + WINDOW_OVERLAP;
                const Ring window = old.isCircle() ? dilated({old.centroid()}, old.radius() * DILATION_EXCESS + reach)
                                                   : dilated(convexHull(old.vertices()), reach);
                free = restore(geos_, free, fixedSpace(surface, radius), window,
                               dilatedObjects(at, surface, radius, ignored, boundsOf(window)));
            }
            if (object != ignored && terrain.level(Terrain::topOf(object)) > terrain.level(surface) + SAME_LEVEL)
                appendDilated(terrain.outline(at, Terrain::topOf(object)), radius + TIE_BREAK, added);
        }
        return subtract(geos_, free, added);
    }

    const FreeSpace &FreeSpaces::space(const Configuration &at, int surface, double radius, int ignored)
    {
        const std::uint64_t key = (arrangementOf(at, ignored) << surface << radius).value;
        if (const auto found = spaces_.find(key); found != spaces_.end())
            return found->second;

        const bool fixed = terrain.objectUnder(surface) == NOTHING,
                   crowded = fixed && at.objects.size() >= 2 * OBJECTS_PER_UPDATE;
        std::optional<FreeSpace> known = crowded ? updated(at, surface, radius, ignored) : std::nullopt;
        if (!known)
        {
            const Shape floor = terrain.outline(at, surface);
            known =
                fixed ? fixedSpace(surface, radius)
                      : FreeSpaceBuilder(floor, terrain.fixedAbove(terrain.level(surface)), radius).finish(geos_, stop);
            poll();
            known = subtract(geos_, *known, dilatedObjects(at, surface, radius, ignored, floor.bounds()));
        }
        FreeSpace &free = *known;
        if (crowded)
        {
            std::deque<Known> &recent = recent_[{surface, radius}];
            if (recent.size() == RECENT_SPACES)
                recent.erase(recent.begin() + 1);  // the first is where every attempt begins
            recent.push_back({at.objects, ignored, free});
        }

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

    AreaPtr FreeSpaces::componentOf(const Configuration &at)
    {
        const Vec2 position = at.robot.position;
        AreaPtr area = componentNear(space(at, at.surface, width()), position, slack());
        if (area && !area->contains(position) &&
            !terrain.canSweep(at, at.robot,
                              {area->nearestInside(position, UNLIMITED).value_or(position), at.robot.heading}, 0.))
            return nullptr;
        return area;
    }

    std::vector<Jump> FreeSpaces::jumpsBetween(const Configuration &at, const Place &from, const Place &to, Vec2 near,
                                               std::size_t count, double spacing) const
    {
        const MinitaurParameters &robot = terrain.robot();
        std::vector<Jump> found, candidates;
        if (!terrain.isWithinJumpHeight(terrain.level(from.surface), terrain.level(to.surface)) ||
            !from.area->bounds().grown(robot.jumpDistance).overlaps(to.area->bounds()))
            return found;

        const bool fromSmaller = from.area->bounds().size().norm() < to.area->bounds().size().norm();
        const Area &small = fromSmaller ? *from.area : *to.area, &large = fromSmaller ? *to.area : *from.area;
        const auto offer = [&](Vec2 point, const Area &other, bool forwards)
        {
            const Vec2 foot = other.nearestOnBoundary(point);
            if ((foot - point).norm() < robot.jumpDistance)
                candidates.push_back(forwards ? Jump{point, foot} : Jump{foot, point});
        };
        for (const Ring &ring : small.rings())
            for (const Vec2 point : pointsAlong(ring, spacing))
                offer(point, large, fromSmaller);
        large.forEdgesIn(small.bounds().grown(robot.jumpDistance),
                         [&](Vec2 corner, Vec2) { offer(corner, small, !fromSmaller); });

        const auto price = [&](const Jump &jump)
        { return (jump.from - near).norm() + JUMP_LENGTH_PRICE * (jump.to - jump.from).norm(); };
        std::stable_sort(candidates.begin(), candidates.end(),
                         [&](const Jump &a, const Jump &b) { return price(a) < price(b); });
        for (const Jump &edges : candidates)
        {
            const auto close = [&](const Jump &other) { return (other.from - edges.from).norm() < 2. * spacing; };
            if (found.size() == count)
                break;
            if (std::any_of(found.begin(), found.end(), close))
                continue;
            poll();
            const auto start = from.area->nearestInside(edges.from + 1e-6 * (edges.from - edges.to), EDGE_SLACK);
            const auto end = to.area->nearestInside(edges.to + 1e-6 * (edges.to - edges.from), EDGE_SLACK);
            const double spare = std::min(MOST_STANDING_BACK,
                                          (robot.jumpDistance - (edges.to - edges.from).norm()) / SPARE_RANGE_DIVISOR);
            for (const double depth : {spare, spare / 2., 0.})
            {
                if (!start || !end)
                    break;
                const Jump jump{from.area->eased(*start, depth), to.area->eased(*end, depth)};
                if (terrain.canJump(at, from.surface, jump.from, to.surface, jump.to, margin))
                {
                    found.push_back(jump);
                    break;
                }
            }
        }
        return found;
    }
}  // namespace ompl_tamp::detail::c3
