#include <ompl_tamp/planners/c3/detail/Verdict.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/planners/c3/detail/RelaxedSolution.h>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        /** A goal is probed on a grid with this many cells to its tolerance. No point is more than half a diagonal from
         * a probe. */
        constexpr int GOAL_CELLS = 4;
        constexpr double HALF_DIAGONAL = 0.71;

        std::string nameOf(const TerrainRules &terrain, int object)
        {
            return "object " + quote(terrain.world().objects[object].name);
        }

        /** Whether a disk may fit somewhere within a goal, going by the fixed things and the steepest change of room.
         */
        bool mayFit(const TerrainRules &terrain, const Configuration &at, int surface, const Constraints::Value &goal,
                    double radius)
        {
            const double cell = goal.tolerance / GOAL_CELLS;
            for (int i = -GOAL_CELLS; i <= GOAL_CELLS; ++i)
                for (int k = -GOAL_CELLS; k <= GOAL_CELLS; ++k)
                    if (const Vec2 offset{i * cell, k * cell};
                        offset.norm() <= goal.tolerance + HALF_DIAGONAL * cell &&
                        terrain.roomAt(at, surface, goal.position + offset, radius + 1e-3) >=
                            radius - HALF_DIAGONAL * cell - 1e-3)
                        return true;
            return false;
        }

        std::string whatIsAt(const TerrainRules &terrain, int surface, Vec2 point, double radius)
        {
            const PlanarWorld &world = terrain.world();
            for (std::size_t i = 0; i < world.obstacles.size(); ++i)
                if (const Obstacle &o = world.obstacles[i];
                    o.known && o.height > terrain.level(surface) && o.shape.signedDistance(point) < radius)
                    return "overlaps " + world.obstacleLabel(i) +
                           (o.height < UNLIMITED && o.name.empty() && o.shape.contains(point)
                                ? ", which needs a name to be stood on"
                                : "");
            if (terrain.outline({}, surface).signedDistance(point) > -radius)
                return "is over the edge of " +
                       (surface == Configuration::GROUND ? "the world" : quote(terrain.surfaceName(surface)));
            return "overlaps an occupied or unknown cell of the map";
        }

        bool within(const Area &a, const Area &b, double range)
        {
            const auto cornersNear = [&](const Area &one, const Area &other)
            {
                bool near = false;
                one.forEdgesIn(other.bounds().grown(range),
                               [&](Vec2 corner, Vec2) { near = near || other.clearance(corner) <= range; });
                return near;
            };
            return cornersNear(a, b) || cornersNear(b, a);
        }

        /** The components of the fixed world that the robot may ever stand in. */
        struct Reach
        {
            std::vector<Place> places;
            std::vector<double> steps;  ///< the levels of the objects' tops that it may stand on

            Reach(FreeSpaces &freeSpaces, const Configuration &start)
            {
                const TerrainRules &terrain = freeSpaces.terrain;
                std::vector<Place> left;
                for (const int surface : terrain.landings())
                    if (terrain.objectUnder(surface) == NOTHING)
                        for (const AreaPtr &area : freeSpaces.fixedSpace(surface, freeSpaces.width()))
                            left.push_back({surface, area});
                if (terrain.objectUnder(start.surface) != NOTHING)
                    steps.push_back(terrain.level(start.surface));
                else
                    for (const AreaPtr &area : freeSpaces.fixedSpace(start.surface, freeSpaces.width()))
                        if (area->nearestInside(start.robot.position, freeSpaces.width()))
                            places.push_back({start.surface, area});

                std::vector<double> tops;
                for (const int surface : terrain.landings())
                    if (terrain.objectUnder(surface) != NOTHING)
                        tops.push_back(terrain.level(surface));

                const auto spread = [&](double level, const Place *from)
                {
                    freeSpaces.poll();
                    const auto stays = [&](const Place &to)
                    {
                        return !terrain.isWithinJumpHeight(level, terrain.level(to.surface)) ||
                               (from != nullptr &&
                                ((from->surface == to.surface && to.surface == Configuration::GROUND) ||
                                 !within(*from->area, *to.area, terrain.robot().jumpDistance)));
                    };
                    const auto reached = std::stable_partition(left.begin(), left.end(), stays);
                    places.insert(places.end(), reached, left.end());
                    left.erase(reached, left.end());
                    const auto climbed = std::stable_partition(
                        tops.begin(), tops.end(), [&](double top) { return !terrain.isWithinJumpHeight(level, top); });
                    steps.insert(steps.end(), climbed, tops.end());
                    tops.erase(climbed, tops.end());
                };
                for (std::size_t place = 0, step = 0; place < places.size() || step < steps.size();)
                    if (step < steps.size())
                        spread(steps[step++], nullptr);
                    else
                    {
                        const Place from = places[place++];
                        spread(terrain.level(from.surface), &from);
                    }
            }

            bool comesNear(Vec2 point, double range, std::optional<int> surface = {}) const
            {
                return std::any_of(places.begin(), places.end(),
                                   [&](const Place &place) {
                                       return surface.value_or(place.surface) == place.surface &&
                                              place.area->nearestInside(point, range);
                                   });
            }
        };

        bool canBeCarried(FreeSpaces &freeSpaces, int object, Vec2 from, const Constraints::Value &goal)
        {
            const double radius = innerRadius(freeSpaces.terrain, object) / DILATION_EXCESS - 2e-3;
            // The search needs this free space anyway, and a way in it settles the matter.
            const double width = narrowWidth(freeSpaces, object);
            const AreaPtr usual =
                componentNear(freeSpaces.fixedSpace(freeSpaces.terrain.supportOf(object), width), from, width);
            if (radius < WIDTH_STEP || (usual && usual->contains(goal.position)))
                return true;
            const AreaPtr area =
                componentNear(freeSpaces.fixedSpace(freeSpaces.terrain.supportOf(object), radius), from, radius);
            return !area || area->nearestInside(goal.position, goal.tolerance + 1e-3);
        }
    }  // namespace

    std::optional<std::string> findFlawIn(const TerrainRules &terrain, const std::vector<Configuration> &starts,
                                          const Constraints &goal)
    {
        for (const auto &[object, value] : goal.objects)
            if (const double radius = innerRadius(terrain, object);
                !mayFit(terrain, {}, terrain.supportOf(object), value, std::max(radius, 0.)) && radius > 0.)
                return "at its goal " + nameOf(terrain, object) + " " +
                       whatIsAt(terrain, terrain.supportOf(object), value.position, radius);
        if (!goal.robot)
            return std::nullopt;
        const Configuration home = terrain.configurationAt({goal.robot->position, 0.});
        std::vector<int> surfaces = terrain.landings();
        for (const Configuration &start : starts)
            surfaces.push_back(start.surface);
        for (const int surface : surfaces)
            if (terrain.objectUnder(surface) == NOTHING
                    ? mayFit(terrain, {}, surface, *goal.robot, terrain.robot().radius)
                    : surface == home.surface)
                return std::nullopt;
        return "at its goal the robot " +
               whatIsAt(terrain, Configuration::GROUND, goal.robot->position, terrain.robot().radius);
    }

    std::optional<std::string> proveUnreachable(FreeSpaces &freeSpaces, const Configuration &start,
                                                const Constraints &goal)
    {
        const TerrainRules &terrain = freeSpaces.terrain;
        if (goal.violation(start) == 0.)
            return std::nullopt;
        const Reach reach(freeSpaces, start);
        const std::string with = ", with a margin of " + formatNumber(freeSpaces.margin, 3) + " m";
        if (reach.places.empty() && reach.steps.empty())
            return "the robot has no room to move from its start" + with;
        for (const auto &[object, value] : goal.objects)
        {
            const Vec2 position = start.objects[object].position;
            if (value.violation(start.objects[object]) == 0.)
                continue;
            const double range =
                terrain.objectShape(object).radius() + 1.1 * freeSpaces.width() + terrain.robot().reach;
            if (!reach.comesNear(position, range, terrain.supportOf(object)))
                return "the robot cannot get to " + nameOf(terrain, object) + with;
            if (!canBeCarried(freeSpaces, object, position, value) ||
                !reach.comesNear(value.position, range + value.tolerance, terrain.supportOf(object)))
                return nameOf(terrain, object) + " does not fit through any way to its goal";
        }
        if (!goal.robot || goal.robot->violation({start.robot.position, goal.robot->heading.value_or(0.)}) == 0. ||
            reach.comesNear(goal.robot->position, goal.robot->tolerance + 1e-3))
            return std::nullopt;
        const int surface = terrain.configurationAt({goal.robot->position, 0.}).surface;
        if (terrain.objectUnder(surface) != NOTHING && !reach.steps.empty())
            return std::nullopt;
        if (surface == start.surface)
            return "fixed obstacles close every way to the robot's goal" + with;
        return "no series of jumps reaches " + quote(terrain.surfaceName(surface)) +
               ", where the robot's goal is, at height " + formatNumber(terrain.level(surface), 3) + with;
    }
}  // namespace ompl_tamp::detail::c3
