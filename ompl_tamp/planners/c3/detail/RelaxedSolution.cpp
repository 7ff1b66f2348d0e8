#include <ompl_tamp/planners/c3/detail/RelaxedSolution.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/reactive/detail/Pair.h>

#include <utility>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        /** After a delivery the robot is taken to be within this many widths of where it left the object. */
        constexpr double DELIVERY_WIDTHS = 3.;

        /** A free space may end this many of its widths from a wall, since its corners are rounded outwards. */
        constexpr double ROUNDED_WIDTHS = 1.1;

        constexpr double LOST_PRICE = 50.;
        /** An object that only narrows a way costs this share of one that blocks it, since a straight push may get by.
         */
        constexpr double CROWDING_SHARE = 0.7;
        /** How near its place a stepping stone must be put, in metres. */
        constexpr double STONE_TOLERANCE = 0.15;

        class Relaxer
        {
        public:
            Relaxer(FreeSpaces &freeSpaces, const Configuration &at, Random random)
              : freeSpaces_(freeSpaces), at_(at), random_(random)
            {
                relaxed_.focus = at.robot.position;
            }

            void walk(Vec2 to, double slack, int object, int depth = 0)
            {
                WayQuery query{{at_.surface, at_.robot.position},
                               freeSpaces_.slack(),
                               to,
                               slack,
                               object,
                               NOTHING,
                               freeSpaces_.width()};
                // Ways that all began at the robot would cancel out: a jump towards one task is a jump away from the
                // next.
                const bool later = lastDelivery_ && depth == 0;
                if (later && lastDelivery_->surface != at_.surface)
                {
                    query.from = *lastDelivery_;
                    query.fromSlack = DELIVERY_WIDTHS * freeSpaces_.width();
                }
                const auto way = findWay(freeSpaces_, at_, query, random_);
                if (!way)
                    return giveUp();
                relaxed_.blockers.insert(way->blockers.begin(), way->blockers.end());
                relaxed_.price += JUMP_PRICE * static_cast<double>(way->landings.size());
                relaxed_.landings.insert(relaxed_.landings.end(), way->landings.begin(), way->landings.end());
                if (way->stones.empty() && !std::exchange(focused_, true))
                {
                    relaxed_.focus = way->first;
                    relaxed_.beyond = way->beyond;
                }
                // The last step of a stair comes first, because the ones before it are placed to suit it.
                for (const Way::SteppingStone &stone : way->stones)
                {
                    relaxed_.price += CARRYING_PRICE;
                    Delivery delivery;
                    for (const Vec2 place : stone.places)
                        delivery.targets.push_back({place, STONE_TOLERANCE});
                    if (&stone == &way->stones.front() && !later && depth < 2 &&
                        relaxed_.deliveries.count(stone.object) == 0)
                        carry(stone.object, std::move(delivery), depth + 1);
                }
            }

            void deliver(int object, const Constraints::Value &goal)
            {
                relaxed_.price += CARRYING_PRICE;
                carry(object, {{goal}}, 0);
                lastDelivery_ = {freeSpaces_.terrain.supportOf(object), goal.position};
            }

            RelaxedSolution finish(const Constraints &goal)
            {
                // An object that is in the way at its goal must also be brought back.
                const auto placed = [&](int object)
                { return goal.objects.count(object) != 0 && relaxed_.deliveries.count(object) == 0; };
                for (const int object : relaxed_.blockers)
                    relaxed_.price += CLEARING_PRICE + (placed(object) ? CARRYING_PRICE : 0.);
                for (const int object : crowding_)
                    if (!placed(object) && relaxed_.blockers.insert(object).second)
                        relaxed_.price += CROWDING_SHARE * CLEARING_PRICE;
                return std::move(relaxed_);
            }

        private:
            void giveUp()
            {
                relaxed_.price += LOST_PRICE;
                relaxed_.lost = true;
            }

            void carry(int object, Delivery delivery, int depth)
            {
                const TerrainRules &terrain = freeSpaces_.terrain;
                const Vec2 from = at_.objects[object].position, to = delivery.targets.front().position;
                const double slack = slackOf(delivery.targets.front());
                Delivery &entered = relaxed_.deliveries[object] = std::move(delivery);
                walk(from, 0., object, depth);

                const double narrow = narrowWidth(freeSpaces_, object), inner = innerRadius(terrain, object);
                const double shortfall = ROUNDED_WIDTHS * narrow - inner;
                WayQuery query{
                    {terrain.supportOf(object), from}, shortfall, to, shortfall + slack, NOTHING, object, narrow};
                std::optional<Way> way = findWay(freeSpaces_, at_, query, random_);
                if (!way)
                    return giveUp();
                for (int other = 0; other < static_cast<int>(at_.objects.size()); ++other)
                    if (other != object && terrain.supportOf(other) == query.from.surface &&
                        terrain.gapTo(at_, other, to) + terrain.robot().radius <
                            inner + freeSpaces_.margin - slack / 2.)
                        way->blockers.push_back(other);
                relaxed_.blockers.insert(way->blockers.begin(), way->blockers.end());
                entered.blocked = !way->blockers.empty();
                if (at_.objects.size() > 1)
                    noteCrowding(query);
            }

            /** Objects that leave room for a straight push but not for the pair's disk may or may not matter. Those at
                either end do not count: there the pair moves straight anyway. */
            void noteCrowding(WayQuery query)
            {
                query.fromSlack = query.slack = query.radius = fullWidth(freeSpaces_, query.carried);
                for (const int other : findWay(freeSpaces_, at_, query, random_).value_or(Way()).blockers)
                    if (std::min(freeSpaces_.terrain.gapTo(at_, other, query.to),
                                 freeSpaces_.terrain.gapTo(at_, other, query.from.position)) > query.radius)
                        crowding_.insert(other);
            }

            FreeSpaces &freeSpaces_;
            const Configuration &at_;
            Random random_;
            RelaxedSolution relaxed_;
            std::set<int> crowding_;
            bool focused_{false};
            std::optional<Spot> lastDelivery_;
        };
    }  // namespace

    double narrowWidth(const FreeSpaces &freeSpaces, int object)
    {
        return std::max(freeSpaces.width(), freeSpaces.widthFor(innerRadius(freeSpaces.terrain, object)) - WIDTH_STEP);
    }

    double fullWidth(const FreeSpaces &freeSpaces, int object)
    {
        const TerrainRules &terrain = freeSpaces.terrain;
        const Vec2 mount{terrain.robot().radius + graspGap(terrain) + innerRadius(terrain, object), 0.};
        return freeSpaces.widthFor(
            reactive::PairDisk::of(terrain.robot().radius, mount, terrain.objectShape(object).radius()).radius);
    }

    RelaxedSolution relaxByComponents(FreeSpaces &freeSpaces, const Configuration &at, const Constraints &goal,
                                      Random random)
    {
        Relaxer relaxer(freeSpaces, at, random);
        std::vector<std::pair<int, int>> bySurface;
        for (const auto &[object, value] : goal.objects)
            if (value.violation(at.objects[object]) > 0.)
                bySurface.emplace_back(freeSpaces.terrain.supportOf(object), object);
        std::sort(bySurface.begin(), bySurface.end());
        for (const auto &[surface, object] : bySurface)
            relaxer.deliver(object, goal.objects.at(object));
        if (goal.robot)
            relaxer.walk(goal.robot->position, slackOf(*goal.robot), NOTHING);
        return relaxer.finish(goal);
    }

    RelaxedSolution relaxByDistance(const Configuration &at, const Constraints &goal)
    {
        RelaxedSolution relaxed;
        relaxed.lost = true;
        relaxed.focus = goal.robot ? goal.robot->position : at.robot.position;
        double nearest = UNLIMITED;
        for (const auto &[object, value] : goal.objects)
        {
            const Vec2 position = at.objects[object].position;
            if (value.violation(at.objects[object]) == 0.)
                continue;
            relaxed.price += CARRYING_PRICE;
            relaxed.deliveries[object] = {{value}};
            relaxed.beyond += (value.position - position).norm();
            if (const double distance = (position - at.robot.position).norm(); distance < nearest)
            {
                nearest = distance;
                relaxed.focus = position;
            }
        }
        return relaxed;
    }

    std::string describeWorkLeft(const Terrain &terrain, const RelaxedSolution &relaxed, bool byComponents)
    {
        const auto &objects = terrain.world().objects;
        std::vector<std::string> left;
        for (const int object : relaxed.blockers)
            left.push_back("object " + quote(objects[object].name) + " was still in the way");
        for (const auto &[object, delivery] : relaxed.deliveries)
            left.push_back("object " + quote(objects[object].name) + " had not been brought to (" +
                           formatNumber(delivery.targets.front().position.x, 4) + ", " +
                           formatNumber(delivery.targets.front().position.y, 4) + ")");
        constexpr std::size_t MOST_NAMED = 3;
        if (const std::size_t all = left.size(); all > MOST_NAMED)
        {
            left.resize(MOST_NAMED);
            left.push_back(std::to_string(all - MOST_NAMED) + " more had still to be moved");
        }
        if (relaxed.lost && byComponents)
            left.emplace_back("no way to the goal was known, even with objects moved aside or used as steps");
        return left.empty() ? "the robot had not reached its goal" : join(left, "; ");
    }
}  // namespace ompl_tamp::detail::c3
