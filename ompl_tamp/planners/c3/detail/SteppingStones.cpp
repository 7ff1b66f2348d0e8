#include <ompl_tamp/planners/c3/detail/SteppingStones.h>

#include <ompl_tamp/core/detail/Interval.h>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        /** A stone is not put exactly in its place, so it stays this far inside the range of a jump, in m. */
        constexpr double RANGE_RESERVE = 0.08;
        /** For the same reason, it stays this far beyond its margin from the surface that it leads to. */
        constexpr double GAP_RESERVE = 0.06;

        /** The spacing of places around a surface, in m. */
        constexpr double PLACE_SPACING = 0.4;
        /** The room that a stone of a stair needs, in its own radii. */
        constexpr double STAIR_RADII = 1.5;

        /** What makes a place less likely: each metre that the stone must go, a stone that only may be large enough,
         * each unit off the best share of the range, and chance. */
        constexpr double DOUBT_A_METRE = 0.1, HOPEFUL_DOUBT = 3., OFF_BEST_DOUBT = 0.6, BEST_RANGE_SHARE = 0.4,
                         RANDOM_DOUBT = 0.1;

        /** Objects are tried by their distance from the goal, scaled at random so that another try takes others. */
        constexpr Interval DISTANCE_SCALE{0.3, 1.};

        Vec2 awayFrom(const Shape &shape, Vec2 point)
        {
            const double here = shape.signedDistance(point);
            return direction({shape.signedDistance(point + Vec2{1e-6, 0.}) - here,
                              shape.signedDistance(point + Vec2{0., 1e-6}) - here});
        }

        /** Goes on from `above` with the lower steps of a stair, straight on in the direction `down` or else to one
           side, until the last can be reached from its support. False if there is no room or no such object. */
        bool addStair(const SteppingStonePlace &above, Vec2 down, const std::vector<int> &objects,
                      const FreeSpaces &freeSpaces, const Configuration &at, const WayQuery &query,
                      std::vector<SteppingStonePlace> &places)
        {
            const TerrainRules &terrain = freeSpaces.terrain;
            const auto levelOf = [&](int object) { return terrain.level(Terrain::topOf(object)); };
            const int support = terrain.supportOf(above.object);
            const double least = levelOf(above.object) - terrain.robot().jumpHeight - SAME_LEVEL;
            if (terrain.level(support) >= least)
                return true;
            int lower = NOTHING;
            for (const int object : objects)
                if (terrain.supportOf(object) == support && levelOf(object) >= least &&
                    levelOf(object) < levelOf(lower == NOTHING ? above.object : lower) - SAME_LEVEL)
                    lower = object;
            if (lower == NOTHING)
                return false;

            Configuration lifted = at;
            lifted.held = lower;
            const double inner = innerRadius(terrain, lower), extent = inner - query.radius;
            const double apart = above.extent + extent + query.radius + terrain.robot().jumpDistance / 2.;
            for (const Vec2 way : {down, down.left(), -1. * down.left()})
            {
                const Vec2 center = above.center + apart * way;
                const SteppingStonePlace place{lower, center, extent,
                                               DOUBT_A_METRE * (center - at.objects[lower].position).norm()};
                if (terrain.roomAt(lifted, support, center, 2. * inner) > STAIR_RADII * inner &&
                    addStair(place, way, objects, freeSpaces, at, query, places))
                {
                    places.push_back(place);
                    return true;
                }
            }
            return false;
        }

        void addPlacesOf(int object, const std::vector<int> &objects, const FreeSpaces &freeSpaces,
                         const Configuration &at, const WayQuery &query, bool hopeful, Random &random,
                         std::vector<SteppingStonePlace> &places)
        {
            const TerrainRules &terrain = freeSpaces.terrain;
            const int top = Terrain::topOf(object), support = terrain.supportOf(object);
            const double inner = innerRadius(terrain, object),
                         size = hopeful ? terrain.objectShape(object).radius() : inner;
            const double farthest = terrain.robot().jumpDistance + size - 2. * query.radius - RANGE_RESERVE;
            const double nearest = inner + freeSpaces.margin + GAP_RESERVE;
            Configuration lifted = at;
            lifted.held = object;
            for (int anchor = 1; anchor < terrain.surfaceCount(); ++anchor)
            {
                const double level = terrain.level(anchor);
                if (anchor == top || level <= terrain.level(support) ||
                    level > terrain.level(top) + terrain.robot().jumpHeight + SAME_LEVEL)
                    continue;
                freeSpaces.poll();
                for (const double share : {0., 0.5, 1.})
                {
                    std::vector<Ring> rings;
                    appendDilated(terrain.outline(at, anchor), nearest + share * std::max(0., farthest - nearest),
                                  rings);
                    for (const Ring &ring : rings)
                        for (const Vec2 center : pointsAlong(ring, PLACE_SPACING))
                            if (const double room = terrain.roomAt(lifted, support, center, nearest + 0.1);
                                room > nearest - 0.01)
                            {
                                const SteppingStonePlace place{
                                    object, center, size - query.radius,
                                    (hopeful ? HOPEFUL_DOUBT : 0.) +
                                        OFF_BEST_DOUBT * std::abs(share - BEST_RANGE_SHARE) +
                                        random.uniform(0., RANDOM_DOUBT) +
                                        DOUBT_A_METRE * (center - at.objects[object].position).norm()};
                                places.push_back(place);
                                if (share == 0.5 && !hopeful)
                                    addStair(place, awayFrom(terrain.outline(at, anchor), center), objects, freeSpaces,
                                             at, query, places);
                            }
                }
            }
        }
    }  // namespace

    std::vector<SteppingStonePlace> placeSteppingStones(const FreeSpaces &freeSpaces, const Configuration &at,
                                                        const WayQuery &query, bool hopeful, Random &random)
    {
        const TerrainRules &terrain = freeSpaces.terrain;
        std::vector<SteppingStonePlace> places;
        std::vector<std::pair<double, int>> nearest;
        for (const int top : terrain.landings())
            if (const int object = terrain.objectUnder(top);
                object != NOTHING && innerRadius(terrain, object) > query.radius)
                nearest.emplace_back((at.objects[object].position - query.to).norm() * DISTANCE_SCALE.draw(random),
                                     object);
        std::sort(nearest.begin(), nearest.end());
        std::map<std::pair<int, double>, int> taken;  // a few of each kind are enough
        std::vector<int> objects;
        for (const auto &[distance, object] : nearest)
            if (++taken[{terrain.supportOf(object), terrain.level(Terrain::topOf(object))}] <= 3)
                objects.push_back(object);
        for (const int object : objects)
            addPlacesOf(object, objects, freeSpaces, at, query, hopeful, random, places);
        return places;
    }
}  // namespace ompl_tamp::detail::c3
