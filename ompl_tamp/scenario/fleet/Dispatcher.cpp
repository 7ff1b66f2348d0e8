#include <ompl_tamp/scenario/fleet/Dispatcher.h>

#include <ompl_tamp/scenario/fleet/Insertion.h>

namespace ompl_tamp::detail::fleet
{
    namespace
    {
        /** The polls of its stop condition that SMAP gets for a route at the least effort: among other robots, which
           may well have shut it in, and alone. */
        constexpr std::size_t POLLS_AMONG_OTHERS = 1000, POLLS_ALONE = 10000;

        /** So many robots may be giving way to each other at once. */
        constexpr std::size_t LONGEST_CHAIN = 3;

        /** Places to give way in are drawn near the robot's route, or near the robot. The first few are tried. */
        constexpr int SIDINGS_DRAWN = 400;
        constexpr std::size_t SIDINGS_TRIED = 3;

        /** Their deviation from there is up to this many times the robot's radius. */
        constexpr double SIDING_RADII = 5.;

        /** The room that they leave, in m, for the tolerance of a goal. */
        constexpr double SIDING_ROOM = 0.05;

        /** What it counts for, in m of travel, to stand on the goal of another robot, or on its route. */
        constexpr double ON_GOAL_COST = 3., ON_ROUTE_COST = 1.;

        /** Each robot may set out for its goal so often, since others may push it off again. */
        constexpr std::size_t DEPARTURES_PER_ROBOT = 4;

        Vec2 positionOf(const State &state)
        {
            return {state[0], state[1]};
        }

        bool meetsAny(const std::vector<RoutePtr> &routes, const Footprint &footprint)
        {
            return std::any_of(routes.begin(), routes.end(),
                               [&](const RoutePtr &route) { return route->meets(footprint); });
        }
    }  // namespace

    Dispatcher::Dispatcher(const std::vector<Mobile> &robots, ProblemOptions options, Random &random, int effort)
      : schedule(robots)
      , robots_(robots)
      , options_(std::move(options))
      , random_(random)
      , effort_(effort)
      , routesHome_(robots.size())
    {
    }

    bool Dispatcher::isAtGoal(std::size_t robot) const
    {
        return robots_[robot].spec().atGoal(schedule.lastState(robot));
    }

    std::vector<std::size_t> Dispatcher::allBut(std::size_t robot) const
    {
        std::vector<std::size_t> others;
        for (std::size_t other = 0; other < robots_.size(); ++other)
            if (other != robot)
                others.push_back(other);
        return others;
    }

    std::vector<std::size_t> Dispatcher::blockersOf(std::size_t robot, const Route &route) const
    {
        std::vector<std::size_t> blockers;
        for (const std::size_t other : allBut(robot))
            if (route.meets(*schedule.ends()[other]))
                blockers.push_back(other);
        return blockers;
    }

    RoutePtr Dispatcher::plan(std::size_t robot, RobotSpec target, const std::vector<std::size_t> &others)
    {
        target.start = schedule.lastState(robot);
        if (!robots_[robot].isAtRest(target.start))
            return nullptr;
        std::vector<FootprintPtr> obstacles(others.size());
        std::transform(others.begin(), others.end(), obstacles.begin(),
                       [&](std::size_t other) { return schedule.ends()[other]; });
        return planRound(robot, target, obstacles);
    }

    RoutePtr Dispatcher::planRound(std::size_t robot, const RobotSpec &target,
                                   const std::vector<FootprintPtr> &obstacles)
    {
        options_.seed = drawSeed(random_);
        Result result;
        RoutePtr route = robots_[robot].plan(target, obstacles, options_,
                                             effort_ * (obstacles.empty() ? POLLS_ALONE : POLLS_AMONG_OTHERS), result);
        if (!route && obstacles.empty())
            std::tie(failure, failedRobot) = std::pair(std::move(result), robot);
        return route;
    }

    const RoutePtr &Dispatcher::routeHome(std::size_t robot)
    {
        RoutePtr &route = routesHome_[robot];
        if (!route && !robots_[robot].spec().goal.empty())
            route = plan(robot, robots_[robot].spec(), {});
        return route;
    }

    bool Dispatcher::book(std::size_t robot, const Route &route, const Demand &demand)
    {
        if (meetsAny(demand.routes, *robots_[robot].footprintAt(route.states.back())))
            return false;
        if (firstStep_)
            schedule.extend(robot, firstStep_(robot, route));
        schedule.add(robot, route);
        routesHome_[robot].reset();
        return true;
    }

    bool Dispatcher::take(std::size_t robot, const RobotSpec &target, const RoutePtr &wanted, Demand demand)
    {
        const std::vector<std::size_t> blockers = blockersOf(robot, *wanted);
        const FootprintPtr end = robots_[robot].footprintAt(wanted->states.back());
        const auto isOnGoal = [&](std::size_t other) { return end->meets(*schedule.ends()[other]); };
        const bool isTaken = std::any_of(blockers.begin(), blockers.end(), isOnGoal);
        const auto goRound = [&]
        {
            const RoutePtr round = plan(robot, target, allBut(robot));
            return round && book(robot, *round, demand);
        };
        if (blockers.empty())
            return book(robot, *wanted, demand);
        if (!isTaken && goRound())
            return true;
        if (demand.robots.size() == LONGEST_CHAIN || meetsAny(demand.routes, *end))
            return false;

        Demand onwards = demand;
        onwards.routes.push_back(wanted);
        onwards.robots.push_back(robot);
        const auto clears = [&](std::size_t other)
        {
            return std::count(demand.robots.begin(), demand.robots.end(), other) > 0 ||
                   !wanted->meets(*schedule.ends()[other]) || giveWay(other, onwards);
        };
        // Those on its goal must go. It may get round the others.
        for (const std::size_t other : blockers)
            if (isOnGoal(other) && !clears(other))
                return false;
        const auto standsInTheWay = [&](std::size_t other) { return wanted->meets(*schedule.ends()[other]); };
        if (isTaken && std::any_of(blockers.begin(), blockers.end(), standsInTheWay) && goRound())
            return true;
        return std::all_of(blockers.begin(), blockers.end(), clears) && book(robot, *wanted, demand);
    }

    std::vector<State> Dispatcher::drawSidings(std::size_t robot, const Demand &demand)
    {
        const Mobile &mobile = robots_[robot];
        const State &now = schedule.lastState(robot);
        const RoutePtr home = routeHome(robot);
        const Vec2 from = positionOf(now), to = home ? positionOf(home->states.back()) : from;
        const double radius = schedule.ends()[robot]->radius, heading = mobile.model->bodyPose(now.data(), 0).heading;
        const std::vector<std::size_t> others = allBut(robot);
        std::vector<std::pair<double, State>> sidings;
        for (int draw = 0; draw < SIDINGS_DRAWN; ++draw)
        {
            const State &passed = home ? home->states[random_.index(home->states.size())] : now;
            const Pose2 near = mobile.model->bodyPose(passed.data(), 0);
            const double spread = random_.uniform(), turn = spread * spread * random_.uniform(-M_PI, M_PI),
                         deviation = SIDING_RADII * radius * spread;
            const Vec2 position = near.position + deviation * Vec2{random_.gaussian(), random_.gaussian()};
            const double rise = mobile.flies() ? deviation * random_.gaussian() : 0.;
            State state = mobile.standingAt(position, mobile.flies() ? passed[2] + rise : 0., near.heading + turn);
            const FootprintPtr there = mobile.footprintAt(state, 2. * SIDING_ROOM);
            const auto isThere = [&](std::size_t other) { return there->meets(*schedule.ends()[other]); };
            if (!mobile.hasRoom(state, SIDING_ROOM) || std::any_of(others.begin(), others.end(), isThere) ||
                meetsAny(demand.routes, *there))
                continue;

            // Most robots are slow to move sideways, and to turn.
            const Vec2 out = positionOf(state) - from, on = to - positionOf(state),
                       ahead = Vec2::unit(near.heading + turn);
            const auto slant = [](Vec2 way, Vec2 axis)
            { return std::abs(axis.cross(way)) / std::max(way.norm(), SIDING_ROOM); };
            double cost = out.norm() + on.norm() + slant(out, Vec2::unit(heading)) + slant(out, ahead) +
                          slant(on, ahead) + std::abs(turn) + std::abs(rise);
            for (const std::size_t other : others)
                if (const RoutePtr &theirs = routesHome_[other]; theirs && theirs->meets(*there))
                    cost += theirs->footprints.back()->meets(*there) ? ON_GOAL_COST : ON_ROUTE_COST;
            sidings.emplace_back(cost, std::move(state));
        }
        std::sort(sidings.begin(), sidings.end());
        std::vector<State> best;
        for (std::size_t i = 0; i < std::min(sidings.size(), SIDINGS_TRIED); ++i)
            best.push_back(std::move(sidings[std::min(i * i * SIDINGS_TRIED, sidings.size() - 1)].second));
        return best;
    }

    bool Dispatcher::giveWay(std::size_t robot, const Demand &demand)
    {
        if (const RoutePtr home = routeHome(robot);
            home && blockersOf(robot, *home).empty() && book(robot, *home, demand))
            return true;
        const std::vector<State> sidings = drawSidings(robot, demand);
        for (const State &siding : sidings)
            if (const RoutePtr route = plan(robot, robots_[robot].goingTo(siding), allBut(robot));
                route && route->isAtRest.back() && book(robot, *route, demand))
                return true;
        if (sidings.empty() || demand.robots.size() + 1 == robots_.size())
            return false;
        const RobotSpec target = robots_[robot].goingTo(sidings[0]);
        const RoutePtr wanted = plan(robot, target, demand.robots);
        return wanted && wanted->isAtRest.back() && take(robot, target, wanted, demand);
    }

    bool Dispatcher::sendRestless(bool hasTask)
    {
        if (std::all_of(robots_.begin(), robots_.end(), [](const Mobile &robot) { return robot.canRest; }))
            return true;
        const bool allGo = !hasTask && random_.index(2) == 0;
        std::vector<std::tuple<bool, double, std::size_t>> order;
        for (std::size_t robot = 0; robot < robots_.size(); ++robot)
            if (const Mobile &mobile = robots_[robot]; !mobile.canRest || (allGo && !mobile.spec().goal.empty()))
            {
                order.emplace_back(mobile.canRest, random_.uniform(), robot);
                schedule.remove(robot);
            }
        std::sort(order.begin(), order.end());
        const auto goes = [&](const auto &entry)
        {
            const std::size_t robot = std::get<std::size_t>(entry);
            const auto find = [&](const std::vector<FootprintPtr> &obstacles)
            { return planRound(robot, robots_[robot].spec(), obstacles); };
            return insertRoute(schedule, robot, std::numeric_limits<int>::max(), {}, find, random_);
        };
        return std::all_of(order.begin(), order.end(), goes);
    }

    bool Dispatcher::send(std::size_t robot, const RobotSpec &target)
    {
        const RoutePtr wanted = plan(robot, target, {});
        return wanted && take(robot, target, wanted, {}) && robots_[robot].isAtRest(schedule.lastState(robot));
    }

    bool Dispatcher::stepAside(std::size_t robot)
    {
        const auto place = std::make_shared<Route>(Route{{}, {}, {schedule.ends()[robot]}, {}});
        return giveWay(robot, {{place}, {}});
    }

    void Dispatcher::meetTraffic(std::function<int(std::size_t, const Route &)> firstStep)
    {
        firstStep_ = std::move(firstStep);
        routesHome_.assign(robots_.size(), nullptr);
    }

    bool Dispatcher::sendAllToGoals()
    {
        for (std::size_t departure = 0; departure < DEPARTURES_PER_ROBOT * robots_.size(); ++departure)
        {
            std::vector<std::size_t> pending;
            for (std::size_t robot = 0; robot < robots_.size(); ++robot)
                if (!isAtGoal(robot))
                    pending.push_back(robot);
            if (pending.empty())
                return true;
            if (!std::all_of(pending.begin(), pending.end(),
                             [&](std::size_t robot) { return routeHome(robot) != nullptr; }))
                return false;

            // The next is one that few others are in the way of, and that will be in the way of few.
            std::pair<double, std::size_t> next{UNLIMITED, 0};
            for (const std::size_t robot : pending)
            {
                const Route &route = *routesHome_[robot];
                const auto isShutOff = [&](std::size_t other)
                { return other != robot && routesHome_[other]->meets(*route.footprints.back()); };
                const auto conflicts =
                    blockersOf(robot, route).size() + std::count_if(pending.begin(), pending.end(), isShutOff);
                next = std::min(next, {static_cast<double>(conflicts) + 2. * random_.uniform(), robot});
            }
            take(next.second, robots_[next.second].spec(), RoutePtr(routesHome_[next.second]), {});
        }
        return false;
    }
}  // namespace ompl_tamp::detail::fleet
