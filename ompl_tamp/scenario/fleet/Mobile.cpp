#include <ompl_tamp/scenario/fleet/Mobile.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/execution/detail/LoopModel.h>
#include <ompl_tamp/robots/detail/ModelWorld.h>
#include <ompl_tamp/scenario/detail/Conventions.h>
#include <ompl_tamp/scenario/detail/FleetRefusals.h>
#include <ompl_tamp/scenario/detail/StartFault.h>
#include <ompl_tamp/scenario/fleet/Floor.h>
#include <ompl_tamp/scenario/fleet/Stopping.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

namespace ompl_tamp::detail::fleet
{
    namespace
    {
        /** In m, for the arc that a point takes between two steps, and for rounding. */
        constexpr double LEAST_PADDING = 0.003;

        /** A goal inside a region is this share of the room that the region has round it. */
        constexpr double REGION_SHARE = 0.7;

        /** The points on a side of the grid in which the roomiest point of a region is sought. */
        constexpr int REGION_GRID = 9;

        /** The speed that is left at such a goal, and the tilt in rad. */
        constexpr double STOPPING_TOLERANCE = 0.02, TILT_TOLERANCE = 0.05;

        /** The seconds in which a robot must come to rest at a goal, and from a start in motion. */
        constexpr double LONGEST_SETTLING = 4., LONGEST_BRAKING = 10.;

        CollisionWorldPtr collisionsOf(const Scenario &member, const RobotModelPtr &model)
        {
            if (model->positionSize() == 2)
                return planarWorldFor(model, worldForBodies(member));
            return member.solids->collisionsOfBall(model->description().bodies[0].radius(),
                                                   !conventionsOf(member.robot).boundsHoldBodies);
        }

        Vec2 roomiestPointOf(const Shape &region)
        {
            const Box2 box = region.bounds();
            Vec2 site = region.centroid();
            for (int row = 1; row <= REGION_GRID; ++row)
                for (int column = 1; column <= REGION_GRID; ++column)
                {
                    const Vec2 point{box.min.x + (box.max.x - box.min.x) * column / (REGION_GRID + 1),
                                     box.min.y + (box.max.y - box.min.y) * row / (REGION_GRID + 1)};
                    if (region.signedDistance(point) < region.signedDistance(site) - LEAST_PADDING)
                        site = point;
                }
            return site;
        }

        /** With no speeds, and with each angle at `heading`. */
        State restingState(const RobotModel &model, Vec2 position, double height, double heading)
        {
            State state{position.x, position.y};
            if (model.positionSize() == 3)
                state.push_back(height);
            for (const StatePart &part : model.description().state)
                if (part.kind == StatePart::Kind::Angle)
                    state.push_back(heading);
                else if (part.kind == StatePart::Kind::Rotation)
                    state.insert(state.end(), {0., 0., 0., 1.});
                else if (part.kind == StatePart::Kind::Real)
                    state.insert(state.end(), part.size, 0.);
            return state;
        }

        Scenario withoutTask(Scenario member)
        {
            member.task.reset();
            member.grounded.reset();
            member.planner = "SMAP";
            member.replanning = true;
            return member;
        }
    }  // namespace

    bool Route::meets(const Footprint &other) const
    {
        return std::any_of(footprints.begin(), footprints.end(),
                           [&](const FootprintPtr &own) { return own->meets(other); });
    }

    Mobile::Mobile(const Scenario &member, std::optional<HeightSpan> heights, int ticks)
      : model(member.robot.model())
      , restControl(restControlOf(*model))
      , span(heights)
      , stride(ticks)
      , canRest(isAtRest(restingState(*model, {}, 0., 0.)))
      , alone_(withoutTask(member))
      , world_(collisionsOf(member, model))
    {
        const std::string type = "the type " + quote(spec().type);
        if (!canRest && spec().goal.empty())
            refuseForFleet(member, "robot", type + ", which cannot stand still or hover and has no 'goal',");
        const std::vector<StatePart> &parts = model->description().state;
        const bool rotates = parts.size() > 1 && parts[1].kind == StatePart::Kind::Rotation;
        tilts_ = canRest && (rotates || !isAtRest(restingState(*model, {}, 0., M_PI_2)));
        if (tilts_ && span)
            refuseForFleet(member, "robot", type + ", which flies in a vertical plane and not in an airspace,");
        if (canRest && !spec().goal.empty() && spec().goal.size() < model->stateSize() && (flies() || tilts_))
            alone_.robot = hoveringAtGoal();

        std::optional<Trajectory> braking = Trajectory{{spec().start}, {}, {}, {}};
        if (canRest && !isAtRest(spec().start))
            braking = findStop(*model, spec().start, LONGEST_BRAKING,
                               [this](const Trajectory &stop) { return isClear(stop, {}); });
        if (!braking)
            refuseForFleet(member, "start", "a start from which the robot cannot brake to rest");
        opening_ = routeOf(std::move(*braking));
    }

    FootprintPtr Mobile::footprintAt(const State &state, double travel) const
    {
        return std::make_shared<Footprint>(*model, state, LEAST_PADDING + spec().margin + travel / 2., span);
    }

    bool Mobile::isAtRest(const State &state) const
    {
        return staysAtRest(*model, restControl, state);
    }

    bool Mobile::hasRoom(const State &state, double room) const
    {
        const Eigen::AlignedBox3d &airspace = alone_.solids->bounds;
        if (flies() && std::min(state[2] - airspace.min().z(), airspace.max().z() - state[2]) < room)
            return false;
        return alone_.world.bounds.depth({state[0], state[1]}) >= room && model->slack(state.data()) >= 0. &&
               world_->clearance(state.data(), room + LEAST_PADDING) > room;
    }

    State Mobile::standingAt(Vec2 position, double height, double heading) const
    {
        return restingState(*model, position, height, tilts_ ? 0. : wrapAngle(heading));
    }

    RobotSpec Mobile::goingTo(const State &state) const
    {
        RobotSpec robot = spec();
        robot.goal = state;
        if (robot.followsDynobench())
            return robot;
        robot.otherTolerance = STOPPING_TOLERANCE;
        if (tilts_)
            robot.headingTolerance = TILT_TOLERANCE;
        return robot;
    }

    RobotSpec Mobile::hoveringAtGoal() const
    {
        State hover = standingAt({}, 0., 0.);
        std::copy(spec().goal.begin(), spec().goal.end(), hover.begin());
        RobotSpec robot = goingTo(hover);
        robot.otherTolerance = std::min(robot.otherTolerance, spec().otherTolerance);
        robot.headingTolerance = std::min(robot.headingTolerance, spec().headingTolerance);
        if (!tilts_ && spec().goal.size() <= model->positionSize())
            robot.headingTolerance = 2. * M_PI;
        return robot;
    }

    RobotSpec Mobile::goingInto(std::size_t region) const
    {
        const Shape &outline = alone_.world.regions[region].shape;
        Vec2 site = roomiestPointOf(outline);
        double room = -outline.signedDistance(site), height = 0.;
        if (flies())
        {
            const auto &[box, pose] = alone_.solids->regions[region].placed;
            site = {pose(0, 3), pose(1, 3)};
            height = pose(2, 3);
            room = box.bounds().max().minCoeff();
        }
        RobotSpec robot = goingTo(standingAt(site, height, 0.));
        robot.positionTolerance = REGION_SHARE * room;
        if (!tilts_)
            robot.headingTolerance = 2. * M_PI;
        if (model->description().state.back().kind != StatePart::Kind::Real)
            robot.goal.resize(model->positionSize());
        return robot;
    }

    bool Mobile::isClear(const Trajectory &motion, const std::vector<FootprintPtr> &obstacles) const
    {
        for (std::size_t i = 1; i < motion.states.size(); ++i)
        {
            const FootprintPtr there = footprintAt(motion.states[i]);
            const auto isMet = [&](const FootprintPtr &other) { return there->meets(*other); };
            if (!hasRoom(motion.states[i], 0.) ||
                !world_->isFree(motion.states[i - 1].data(), motion.states[i].data()) ||
                std::any_of(obstacles.begin(), obstacles.end(), isMet))
                return false;
        }
        return true;
    }

    void Mobile::settle(const RobotSpec &robot, const std::vector<FootprintPtr> &obstacles, Trajectory &motion) const
    {
        if (!canRest || isAtRest(motion.states.back()))
            return;
        const auto accepts = [&](const Trajectory &stop)
        { return robot.atGoal(stop.states.back()) && isClear(stop, obstacles); };
        if (const std::optional<Trajectory> stop = findStop(*model, motion.states.back(), LONGEST_SETTLING, accepts))
        {
            motion.states.insert(motion.states.end(), stop->states.begin() + 1, stop->states.end());
            motion.controls.insert(motion.controls.end(), stop->controls.begin(), stop->controls.end());
        }
    }

    void Mobile::standAmong(const std::vector<PlacedSolid> &solids)
    {
        SolidWorld airspace = span ? SolidWorld() : *alone_.solids;
        airspace.things.push_back({{solids, "an arm or an object"}});
        Scenario &scenario = surrounded_.emplace(alone_);
        if (span)
            for (Obstacle &obstacle : sectionOf(airspace, *span).obstacles)
                scenario.world.obstacles.push_back(std::move(obstacle));
        else
            scenario.solids = std::make_shared<SolidWorld>(std::move(airspace));
        world_ = collisionsOf(scenario, model);
    }

    Scenario Mobile::among(const std::vector<FootprintPtr> &obstacles) const
    {
        const std::string name = "another robot";
        Scenario scenario = surrounded_.value_or(alone_);
        if (!flies())
        {
            for (const FootprintPtr &other : obstacles)
                for (const Shape &shape : other->shapesWithin(span.value_or(HeightSpan()), spec().margin))
                    scenario.world.obstacles.push_back({shape, name});
            return scenario;
        }
        auto airspace = std::make_shared<SolidWorld>(*scenario.solids);
        for (const FootprintPtr &other : obstacles)
        {
            const Eigen::Isometry3d pose(Eigen::Translation3d(other->center.x, other->center.y, other->heights.low));
            for (const Shape &shape : other->shapes)
            {
                SolidObstacle body = other->isBall ? SolidObstacle{{{Solid::sphere(other->radius), pose}}}
                                                   : upright(shape, other->heights);
                body.label = name;
                airspace->things.push_back({std::move(body)});
            }
        }
        scenario.solids = std::move(airspace);
        return scenario;
    }

    std::shared_ptr<Route> Mobile::routeOf(Trajectory motion) const
    {
        auto route = std::make_shared<Route>(Route{std::move(motion.states), std::move(motion.controls), {}, {}});
        std::vector<double> travels(route->states.size());
        FootprintPtr last = footprintAt(route->states[0]);
        for (std::size_t i = 1; i < travels.size(); ++i)
        {
            const FootprintPtr next = footprintAt(route->states[i]);
            travels[i] = std::exchange(last, next)->travelTo(*next);
            travels[i - 1] = std::max(travels[i - 1], travels[i]);
        }
        for (std::size_t i = 0; i < travels.size(); ++i)
        {
            route->footprints.push_back(footprintAt(route->states[i], travels[i]));
            route->isAtRest.push_back(isAtRest(route->states[i]));
        }
        return route;
    }

    std::shared_ptr<Route> Mobile::plan(const RobotSpec &robot, const std::vector<FootprintPtr> &obstacles,
                                        const ProblemOptions &options, std::size_t polls, Result &failure) const
    {
        const auto isSolvedIn = [&](Scenario scenario)
        {
            scenario.robot = robot;
            std::size_t polled = 0;
            failure = Problem::create(scenario, options)
                          ->solve(ompl::base::PlannerTerminationCondition(
                              [&] { return ++polled > polls || options.stop(); }));
            if (failure.status != Result::Status::Solved && options.stop())
                throw Stopped("stopped");
            return failure.status == Result::Status::Solved;
        };
        try
        {
            if (!isSolvedIn(among(obstacles)))
            {
                // What it stands among may yet move, and so proves nothing.
                if (surrounded_ && obstacles.empty() && isSolvedIn(alone_))
                    failure = {};
                return nullptr;
            }
        }
        catch (const StartFault &)
        {
            if (obstacles.empty() && !surrounded_)
                throw;
            return nullptr;  // it stands nearer to another robot than its own planner allows
        }
        Trajectory motion = std::exchange(failure, {});
        settle(robot, obstacles, motion);
        return routeOf(std::move(motion));
    }
}  // namespace ompl_tamp::detail::fleet
