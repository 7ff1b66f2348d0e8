#include <ompl_tamp/planners/c3/detail/Way.h>

#include <ompl_tamp/planners/c3/detail/SteppingStones.h>

#include <ompl_tamp/core/detail/GraphSearch.h>
#include <utility>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        /** Two stones must leave this many metres more than the robot's width between their tops, or they would touch.
         */
        constexpr double STONE_GAP = 0.05;

        /** Length only breaks ties between ways with the same blockers and jumps. */
        constexpr double WAY_PRICE_A_METRE = 0.1;
        /** Metres of a jump that are kept in hand, because a stone is not put exactly in its place. */
        constexpr double JUMP_RESERVE = 0.03;

        /** Dijkstra's search on a graph whose edges are tested only when they could improve on something. */
        class WayFinder
        {
        public:
            WayFinder(FreeSpaces &freeSpaces, const Configuration &at, const WayQuery &query)
              : freeSpaces_(freeSpaces), terrain_(freeSpaces.terrain), at_(at), query_(query)
            {
            }

            void addSurface(int surface)
            {
                for (const AreaPtr &area : freeSpaces_.space(at_, surface, query_.radius, query_.carried))
                    sites_.push_back({Kind::Floor, surface, area});
                for (int i = 0; i < static_cast<int>(at_.objects.size()); ++i)
                    if (i != query_.carried && terrain_.supportOf(i) == surface)
                        sites_.push_back({Kind::Object, surface, nullptr, i, at_.objects[i].position});
            }

            void addStones(bool hopeful, Random &random)
            {
                for (const SteppingStonePlace &place : placeSteppingStones(freeSpaces_, at_, query_, hopeful, random))
                    sites_.push_back({Kind::SteppingStone, Terrain::topOf(place.object), nullptr, place.object,
                                      place.center, place.extent, place.doubt});
            }

            std::optional<Way> search()
            {
                search_ = Search(sites_.size());
                std::vector<Box2> boxes;
                for (Id id = 0; id < sites_.size(); ++id)
                {
                    if (const Site &site = sites_[id];
                        site.surface == query_.from.surface && holds(site, query_.from.position, query_.fromSlack))
                        search_.offer({id, Search::NONE, priceOf(site), 0., query_.from.position});
                    boxes.push_back(reachOf(sites_[id]));
                }
                const BoxTree neighbours(boxes);
                while (const std::optional<Id> id = search_.settle())
                {
                    const Site &here = sites_[*id];
                    if (query_.object != NOTHING ? here.kind == Kind::Object && here.object == query_.object
                                                 : holds(here, query_.to, query_.slack))
                        return wayTo(*id);
                    freeSpaces_.poll();
                    const auto relax = [&](Id other)
                    {
                        const Site &next = sites_[other];
                        const bool jump = next.kind != Kind::Object && here.kind != Kind::Object;
                        const double least = search_.best(*id).cost + priceOf(next) + (jump ? JUMP_PRICE : 0.);
                        if (const auto entry = search_.improves(other, least) ? cross(here, next) : std::nullopt)
                            search_.offer(
                                {other, *id, least + WAY_PRICE_A_METRE * (*entry - entryOf(here)).norm(), 0., *entry});
                    };
                    neighbours.search([&](const Box2 &box) { return box.overlaps(boxes[*id]); }, relax);
                }
                return std::nullopt;
            }

        private:
            using Search = GraphSearch<Vec2>;  ///< which notes where the robot enters each site
            using Id = Search::Id;

            enum class Kind
            {
                Floor,         ///< a component
                Object,        ///< the room that an object takes
                SteppingStone  ///< the top of an object, were it at `center`
            };

            struct Site
            {
                Kind kind;
                int surface;
                AreaPtr area;
                int object{NOTHING};
                Vec2 center{};
                double extent{0.}, doubt{0.};  ///< as for a SteppingStonePlace
            };

            const Search::Arrival &arrivalAt(const Site &site) const
            {
                return search_.best(static_cast<Id>(&site - sites_.data()));
            }

            Vec2 entryOf(const Site &site) const
            {
                return arrivalAt(site).note;
            }

            /** Two sites have no edge unless these boxes meet. */
            Box2 reachOf(const Site &site) const
            {
                const double jump = terrain_.robot().jumpDistance / 2.;
                if (site.kind == Kind::Floor)
                    return site.area->bounds().grown(jump);
                return Box2{site.center, site.center}.grown(site.kind == Kind::SteppingStone
                                                                ? site.extent + jump
                                                                : terrain_.objectShape(site.object).radius() + halo());
            }

            double priceOf(const Site &site) const
            {
                return site.kind == Kind::SteppingStone                            ? CARRYING_PRICE + site.doubt
                       : site.kind == Kind::Object && site.object != query_.object ? CLEARING_PRICE
                                                                                   : 0.;
            }

            double distanceTo(const Site &object, Vec2 point) const
            {
                return terrain_.gapTo(at_, object.object, point) + terrain_.robot().radius;
            }

            /** How far an object's dilation may reach. */
            double halo() const
            {
                return DILATION_EXCESS * query_.radius + 1e-4;
            }

            bool holds(const Site &site, Vec2 point, double slack) const
            {
                if (site.kind == Kind::Floor)
                    return site.area->nearestInside(point, slack).has_value();
                return site.kind == Kind::Object && distanceTo(site, point) < halo() &&
                       componentNear(freeSpaces_.fixedSpace(site.surface, query_.radius), point, slack);
            }

            std::optional<Vec2> border(const Site &floor, const Site &object) const
            {
                std::optional<Vec2> found;
                const double range = terrain_.objectShape(object.object).radius() + halo();
                if (floor.kind == Kind::Floor)
                    floor.area->forEdgesIn(Box2{object.center, object.center}.grown(range),
                                           [&](Vec2 corner, Vec2)
                                           {
                                               if (!found && distanceTo(object, corner) < halo())
                                                   found = corner;
                                           });
                return found;
            }

            bool adjoin(const Site &a, const Site &b) const
            {
                const Vec2 line = b.center - a.center;
                if (line.norm() > terrain_.objectShape(a.object).radius() + terrain_.objectShape(b.object).radius() +
                                      2. * halo() ||
                    terrain_.outline(at_, Terrain::topOf(a.object))
                            .distance(terrain_.outline(at_, Terrain::topOf(b.object))) > 2. * halo())
                    return false;
                return isOpen(a.surface, a.center, b.center);
            }

            /** Whether no wall stands between two points of a surface. */
            bool isOpen(int surface, Vec2 from, Vec2 to) const
            {
                const double length = (to - from).norm();
                for (double done = 0.; done < length;)
                {
                    const double room = terrain_.roomAt({}, surface, from + done / length * (to - from), length);
                    if (room < 1e-3)
                        return false;
                    done += room;
                }
                return true;
            }

            std::optional<Vec2> footing(const Site &stone, const Site &floor) const
            {
                if (terrain_.objectUnder(floor.surface) == stone.object)
                    return std::nullopt;
                const double range = terrain_.robot().jumpDistance + stone.extent - JUMP_RESERVE;
                const auto foot = floor.area->nearestInside(stone.center, range);
                if (!foot || floor.surface == terrain_.supportOf(stone.object))
                {
                    // On its own support the robot stands beside the stone, wherever there is room.
                    return foot && isOpen(floor.surface, stone.center, *foot) ? foot : std::nullopt;
                }
                const Vec2 way = *foot - stone.center,
                           from = stone.center + std::min(stone.extent, way.norm()) * direction(way);
                return terrain_.canJump(at_, stone.surface, from, floor.surface, *foot, freeSpaces_.margin)
                           ? foot
                           : std::nullopt;
            }

            /** Where the robot enters `to`, if it can from `from`. */
            std::optional<Vec2> cross(const Site &from, const Site &to) const
            {
                if (from.kind == Kind::Object || to.kind == Kind::Object)
                {
                    if (from.surface != to.surface)
                        return std::nullopt;
                    if (from.kind == to.kind)
                        return adjoin(from, to) ? std::optional(to.center) : std::nullopt;
                    return from.kind == Kind::Object ? border(to, from) : border(from, to);
                }
                if (query_.carried != NOTHING ||
                    !terrain_.isWithinJumpHeight(terrain_.level(from.surface), terrain_.level(to.surface)))
                    return std::nullopt;
                if (from.kind == Kind::Floor && to.kind == Kind::Floor)
                {
                    if (from.surface == to.surface && from.surface == Configuration::GROUND)
                        return std::nullopt;
                    const auto jumpsBetween = freeSpaces_.jumpsBetween(at_, {from.surface, from.area},
                                                                       {to.surface, to.area}, entryOf(from), 1);
                    return jumpsBetween.empty() ? std::nullopt : std::optional(jumpsBetween.front().to);
                }
                if (to.kind == Kind::Floor)
                    return footing(from, to);
                if (from.kind == Kind::Floor)
                    return footing(to, from) ? std::optional(to.center) : std::nullopt;
                const double gap = (to.center - from.center).norm() - from.extent - to.extent;
                return from.object != to.object && gap > 2. * query_.radius + STONE_GAP &&
                               gap < terrain_.robot().jumpDistance - JUMP_RESERVE
                           ? std::optional(to.center)
                           : std::nullopt;
            }

            /** The stone's other places that lead from the same site to the same site. */
            Way::SteppingStone stoneAt(const Site &stone, const Site &next) const
            {
                std::vector<const Site *> others;
                for (const Site &site : sites_)
                    if (site.kind == Kind::SteppingStone && site.object == stone.object && &site != &stone &&
                        cross(site, next) && cross(sites_[arrivalAt(stone).parent], site))
                        others.push_back(&site);
                std::stable_sort(others.begin(), others.end(),
                                 [](const Site *a, const Site *b) { return a->doubt < b->doubt; });
                Way::SteppingStone found{stone.object, {stone.center}};
                for (const Site *site : others)
                    found.places.push_back(site->center);
                return found;
            }

            Way wayTo(Id end) const
            {
                Way way{{}, {}, {}, query_.to};
                for (const Site *site = &sites_[end], *next = nullptr; site != nullptr;)
                {
                    const Id parent = arrivalAt(*site).parent;
                    const Site *before = parent != Search::NONE ? &sites_[parent] : nullptr;
                    if (site->kind == Kind::Object && site->object != query_.object)
                        way.blockers.push_back(site->object);
                    if (site->kind == Kind::SteppingStone)
                        way.stones.push_back(stoneAt(*site, *next));
                    if (before != nullptr && site->kind != Kind::Object && before->kind != Kind::Object)
                        way.landings.push_back({site->surface, entryOf(*site)});
                    if (before != nullptr)
                    {
                        const Vec2 point = site->kind == Kind::Floor ? entryOf(*site) : site->center;
                        way.beyond += (std::exchange(way.first, point) - point).norm();
                    }
                    next = std::exchange(site, before);
                }
                return way;
            }

            FreeSpaces &freeSpaces_;
            const TerrainRules &terrain_;
            const Configuration &at_;
            const WayQuery &query_;
            std::vector<Site> sites_;
            Search search_{0};
        };
    }  // namespace

    double innerRadius(const TerrainRules &terrain, int object)
    {
        return std::max(0., -terrain.objectShape(object).signedDistance({}));
    }

    std::optional<Way> findWay(FreeSpaces &freeSpaces, const Configuration &at, const WayQuery &query, Random random)
    {
        // Each stage costs more than the last, and is needed less often.
        WayFinder finder(freeSpaces, at, query);
        finder.addSurface(query.from.surface);
        std::optional<Way> way = finder.search();
        const std::vector<int> &landings = freeSpaces.terrain.landings();
        if (query.carried != NOTHING || (way && way->blockers.empty()) || landings == std::vector{query.from.surface})
            return way;
        for (const int surface : landings)
            if (surface != query.from.surface)
                finder.addSurface(surface);
        way = finder.search();
        for (const bool hopeful : {false, true})
            if (!way)
            {
                finder.addStones(hopeful, random);
                way = finder.search();
            }
        return way;
    }
}  // namespace ompl_tamp::detail::c3
