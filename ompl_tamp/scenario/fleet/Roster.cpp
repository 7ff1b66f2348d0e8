#include <ompl_tamp/scenario/fleet/Roster.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/FleetRefusals.h>
#include <ompl_tamp/scenario/fleet/Clock.h>
#include <ompl_tamp/scenario/fleet/FleetReplay.h>
#include <ompl_tamp/scenario/fleet/Floor.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

namespace ompl_tamp::detail::fleet
{
    namespace
    {
        /** However a robot is turned at its goal, it covers the circle there that fits in its body. */
        Footprint sureFootprintAtGoal(const Mobile &robot)
        {
            State state = robot.spec().goal;
            state.resize(robot.model->stateSize());
            Footprint core = *robot.footprintAt(state);
            core.radius = -robot.model->description().bodies[0].signedDistance({});
            if (core.radius <= 0.)
                return {};
            core.shapes = {Shape::circle(core.center, core.radius)};
            return core;
        }

        bool hasPlace(const Mobile &robot)
        {
            return robot.spec().goal.size() >= robot.model->positionSize();
        }

        bool cannotBothArrive(const Mobile &first, const Mobile &second)
        {
            return hasPlace(first) && hasPlace(second) &&
                   sureFootprintAtGoal(first).overlaps(sureFootprintAtGoal(second),
                                                       first.spec().goalThreshold() + second.spec().goalThreshold());
        }
    }  // namespace

    Roster::Roster(Scenario given) : fleet(std::move(given))
    {
        requireRulesOfFleet(fleet);
        const Clock clock(fleet);
        robots.reserve(robotCount(fleet));
        for (std::size_t robot = 0; robot < robotCount(fleet); ++robot)
            robots.emplace_back(memberOf(fleet, robot), spanOf(fleet, robot), clock.strides[robot]);
        requireRoomAtStarts();
    }

    void Roster::requireRoomAtStarts() const
    {
        Table starts;
        for (const Mobile &robot : robots)
            starts.push_back(robot.spec().start);
        if (const auto pair = findContact(starts))
            memberOf(fleet, pair->second)
                .refuse("start", robotLabel(fleet, pair->first) + " and " + robotLabel(fleet, pair->second) +
                                     " overlap at their starts");
        const Schedule openings(robots);
        for (std::size_t robot = 0; robot < robots.size(); ++robot)
            if (const Route &opening = robots[robot].opening();
                opening.steps() > 0 && !openings.findMeetings(robot, opening, 0).empty())
                refuseForFleet(memberOf(fleet, robot), "start",
                               "a start from which the robot cannot brake clear of the others");
    }

    std::optional<std::pair<std::size_t, std::size_t>> Roster::findContact(const Table &states) const
    {
        std::vector<Footprint> footprints;
        footprints.reserve(states.size());
        for (std::size_t second = 0; second < states.size(); ++second)
        {
            footprints.emplace_back(*robots[second].model, states[second], std::numeric_limits<double>::min(),
                                    robots[second].span);
            for (std::size_t first = 0; first < second; ++first)
                if (footprints[first].meets(footprints[second]))
                    return std::pair(first, second);
        }
        return std::nullopt;
    }

    std::optional<std::string> Roster::findClashOfGoals() const
    {
        for (std::size_t second = 0; second < robots.size(); ++second)
            for (std::size_t first = 0; first < second; ++first)
                if (cannotBothArrive(robots[first], robots[second]))
                    return robotLabel(fleet, first) + " and " + robotLabel(fleet, second) +
                           " would overlap at their goals";
        return std::nullopt;
    }

    std::optional<std::size_t> Roster::findGoalOn(const PlacedSolid &solid) const
    {
        for (std::size_t robot = 0; robot < robots.size(); ++robot)
        {
            const Footprint core = hasPlace(robots[robot]) ? sureFootprintAtGoal(robots[robot]) : Footprint();
            const double radius = core.radius - robots[robot].spec().goalThreshold();
            if (radius <= 0.)
                continue;
            const auto [low, high] = core.heights;
            const Eigen::Isometry3d place(Eigen::Translation3d(core.center.x, core.center.y, (low + high) / 2.));
            if ((core.isBall ? Solid::sphere(radius) : Solid::cylinder(radius, high - low))
                    .collides(place, solid.solid, solid.pose))
                return robot;
        }
        return std::nullopt;
    }

    std::optional<std::string> Roster::whyCannotAct(std::size_t robot, int region) const
    {
        const Mobile &mobile = robots[robot];
        if (!mobile.canRest)
            return robotLabel(fleet, robot) + " cannot stop for an action";
        if (mobile.span && region >= 0 && !reaches(*mobile.span, fleet.solids->regions[region].placed))
            return robotLabel(fleet, robot) + " drives on the floor, and does not reach " +
                   quote(fleet.world.regions[region].name);
        return std::nullopt;
    }

    double Roster::secondsBetween(std::size_t robot, int from, int to) const
    {
        const RobotSpec &spec = robots[robot].spec();
        const auto siteOf = [&](int region, Vec2 otherwise)
        { return region >= 0 ? fleet.world.regions[region].shape.centroid() : otherwise; };
        const Vec2 first = siteOf(from, {spec.start[0], spec.start[1]});
        const auto speed = spec.parameters.find("max_speed");
        return (siteOf(to, first) - first).norm() / (speed != spec.parameters.end() ? speed->second : 1.);
    }

    std::string Roster::explain(const Dispatcher &dispatcher, const std::string &what) const
    {
        const std::string &own = dispatcher.failure.reason;
        if (own.empty())
            return "no way was found for the robots to make room for " + what;
        return "for " + what + ", " + robotLabel(fleet, dispatcher.failedRobot) + " finds no way even alone: " + own;
    }
}  // namespace ompl_tamp::detail::fleet
