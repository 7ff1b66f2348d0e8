#include <ompl_tamp/planners/c3/detail/Stones.h>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        void addPlacesOf(int object, const Atlas &atlas, const Configuration &at, const WayQuery &query, bool hopeful,
                         Random &random, std::vector<StonePlace> &places)
        {
            const TerrainRules &terrain = atlas.terrain;
            const int top = Terrain::topOf(object), support = terrain.supportOf(object);
            const double inner = innerRadius(terrain, object),
                         size = hopeful ? terrain.objectShape(object).radius() : inner;
            const double farthest = terrain.robot().jumpDistance + size - 2. * query.radius - 0.08;
            const double nearest = inner + atlas.margin + 0.06;
            Configuration lifted = at;
            lifted.held = object;
            for (int anchor = 1; anchor < terrain.surfaceCount(); ++anchor)
            {
                const double level = terrain.level(anchor);
                if (anchor == top || level <= terrain.level(support) ||
                    level > terrain.level(top) + terrain.robot().jumpHeight + SAME_LEVEL)
                    continue;
                atlas.poll();
                for (const double share : {0., 0.5, 1.})
                {
                    std::vector<Ring> rings;
                    appendDilated(terrain.outline(at, anchor), nearest + share * std::max(0., farthest - nearest),
                                  rings);
                    for (const Ring &ring : rings)
                        for (const Vec2 center : pointsAlong(ring, 0.4))
                            if (const double room = terrain.roomAt(lifted, support, center, nearest + 0.1);
                                room > nearest - 0.01)
                                places.push_back({object, center, size - query.radius,
                                                  (hopeful ? 3. : 0.) + 0.6 * std::abs(share - 0.4) +
                                                      random.uniform(0., 0.1) +
                                                      0.1 * (center - at.objects[object].position).norm()});
                }
            }
        }
    }  // namespace

    std::vector<StonePlace> placeStones(const Atlas &atlas, const Configuration &at, const WayQuery &query,
                                        bool hopeful, Random &random)
    {
        const TerrainRules &terrain = atlas.terrain;
        std::vector<StonePlace> places;
        std::vector<std::pair<double, int>> nearest;
        for (const int top : terrain.landings())
            if (const int object = terrain.objectUnder(top);
                object != NOTHING && innerRadius(terrain, object) > query.radius)
                nearest.emplace_back((at.objects[object].position - query.to).norm() * random.uniform(0.3, 1.), object);
        std::sort(nearest.begin(), nearest.end());
        std::map<std::pair<int, double>, int> taken;  // a few of each kind are enough
        for (const auto &[distance, object] : nearest)
            if (++taken[{terrain.supportOf(object), terrain.level(Terrain::topOf(object))}] <= 3)
                addPlacesOf(object, atlas, at, query, hopeful, random, places);
        return places;
    }
}  // namespace ompl_tamp::detail::c3
