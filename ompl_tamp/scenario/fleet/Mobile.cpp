#include <ompl_tamp/scenario/fleet/Mobile.h>

#include <ompl_tamp/execution/detail/LoopModel.h>
#include <ompl_tamp/robots/detail/ModelWorld.h>
#include <ompl_tamp/scenario/detail/StartFault.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>

namespace ompl_tamp::detail::fleet
{
    namespace
    {
        /** In m, for the arc that a point takes between two steps, and for rounding. */
        constexpr double LEAST_PADDING = 0.003;

        /** A robot that would move less than this in a step, in its model's distance, is at rest. */
        constexpr double STILL = 1e-7;

        /** A goal inside a region is this share of the room that the region has round it. */
        constexpr double REGION_SHARE = 0.7;

        /** The points on a side of the grid in which the roomiest point of a region is sought. */
        constexpr int REGION_GRID = 9;

        /** The speed that is left at such a goal, and the steps in which any must be taken away. */
        constexpr double STOPPING_TOLERANCE = 0.02;
        constexpr int MOST_SETTLING_STEPS = 10;

        /** The farthest that a corner, or the centre of a circle, is from its place in the other. */
        double travelBetween(const Footprint &from, const Footprint &to)
        {
            double travel = 0.;
            for (std::size_t body = 0; body < from.shapes.size(); ++body)
            {
                const Shape &a = from.shapes[body], &b = to.shapes[body];
                travel = std::max(travel, (a.centroid() - b.centroid()).norm());
                for (std::size_t i = 0; i < a.vertices().size(); ++i)
                    travel = std::max(travel, (a.vertices()[i] - b.vertices()[i]).norm());
            }
            return travel;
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

    bool Footprint::meets(const Footprint &other) const
    {
        const double gap = padding + other.padding, reach = radius + other.radius + gap;
        if (const Vec2 apart = center - other.center; apart.dot(apart) > reach * reach)
            return false;
        for (const Shape &own : shapes)
            for (const Shape &theirs : other.shapes)
                if ((own.centroid() - theirs.centroid()).norm() < own.radius() + theirs.radius() + gap &&
                    own.distance(theirs) < gap)
                    return true;
        return false;
    }

    Footprint Footprint::grown(double room) const
    {
        Footprint larger{{}, center, radius + room, padding};
        for (const Shape &shape : shapes)
        {
            std::vector<Vec2> corners = shape.vertices();
            for (Vec2 &corner : corners)
                corner = corner + room / shape.radius() * (corner - shape.centroid());
            larger.shapes.push_back(shape.isCircle() ? Shape::circle(shape.centroid(), shape.radius() + room)
                                                     : Shape::polygon(corners));
        }
        return larger;
    }

    bool Route::meets(const Footprint &other) const
    {
        return std::any_of(footprints.begin(), footprints.end(),
                           [&](const FootprintPtr &own) { return own->meets(other); });
    }

    Mobile::Mobile(const Scenario &member)
      : model(member.robot.model())
      , restControl(restControlOf(*model))
      , alone_(withoutTask(member))
      , world_(planarWorldFor(model, worldForBodies(member)))
    {
    }

    FootprintPtr Mobile::footprintAt(const State &state, double travel) const
    {
        Footprint footprint{{}, {state[0], state[1]}, 0., LEAST_PADDING + spec().margin + travel / 2.};
        for (const Shape &body : model->description().bodies)
        {
            const Shape &placed =
                footprint.shapes.emplace_back(body.placed(model->bodyPose(state.data(), footprint.shapes.size())));
            footprint.radius =
                std::max(footprint.radius, (placed.centroid() - footprint.center).norm() + placed.radius());
        }
        return std::make_shared<Footprint>(std::move(footprint));
    }

    bool Mobile::isAtRest(const State &state) const
    {
        State next = state;
        model->propagate(next.data(), restControl.data(), model->description().step);
        return model->distance(state.data(), next.data()) < STILL;
    }

    bool Mobile::hasRoom(const State &state, double room) const
    {
        return alone_.world.bounds.depth({state[0], state[1]}) >= room && model->slack(state.data()) >= 0. &&
               world_->clearance(state.data(), room + LEAST_PADDING) > room;
    }

    State Mobile::standingAt(Vec2 position, double heading) const
    {
        State state{position.x, position.y};
        for (const StatePart &part : model->description().state)
            if (part.kind != StatePart::Kind::Position)
                state.insert(state.end(), part.size, part.kind == StatePart::Kind::Angle ? wrapAngle(heading) : 0.);
        return state;
    }

    RobotSpec Mobile::goingTo(const State &state) const
    {
        RobotSpec robot = spec();
        robot.goal = state;
        if (!robot.followsDynobench())
            robot.otherTolerance = STOPPING_TOLERANCE;
        return robot;
    }

    RobotSpec Mobile::goingInto(const Shape &region) const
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
        RobotSpec robot = goingTo(standingAt(site, 0.));
        robot.positionTolerance = -REGION_SHARE * region.signedDistance(site);
        robot.headingTolerance = 2. * M_PI;
        if (model->description().state.back().kind != StatePart::Kind::Real)
            robot.goal.resize(2);
        return robot;
    }

    void Mobile::settle(const RobotSpec &robot, const std::vector<FootprintPtr> &obstacles, Trajectory &motion) const
    {
        // The last values of a state with speeds are what the controls are the rates of.
        const RobotModel::Description &description = model->description();
        Trajectory settled = motion;
        for (int step = 0; step < MOST_SETTLING_STEPS && !isAtRest(settled.states.back()); ++step)
        {
            State state = settled.states.back();
            std::vector<double> &control = settled.controls.emplace_back(
                state.end() - static_cast<std::ptrdiff_t>(description.controls.size()), state.end());
            for (std::size_t i = 0; i < control.size(); ++i)
                control[i] = std::clamp(-control[i] / description.step, description.controls[i].low,
                                        description.controls[i].high);
            model->propagate(state.data(), control.data(), description.step);
            const FootprintPtr there = footprintAt(state);
            if (!world_->isFree(settled.states.back().data(), state.data()) ||
                std::any_of(obstacles.begin(), obstacles.end(),
                            [&](const FootprintPtr &other) { return there->meets(*other); }))
                return;
            settled.states.push_back(std::move(state));
        }
        if (isAtRest(settled.states.back()) && robot.atGoal(settled.states.back()))
            motion = std::move(settled);
    }

    std::shared_ptr<Route> Mobile::routeOf(Trajectory motion) const
    {
        auto route = std::make_shared<Route>(Route{std::move(motion.states), std::move(motion.controls), {}, {}});
        std::vector<double> travels(route->states.size());
        FootprintPtr last = footprintAt(route->states[0]);
        for (std::size_t i = 1; i < travels.size(); ++i)
        {
            const FootprintPtr next = footprintAt(route->states[i]);
            travels[i] = travelBetween(*std::exchange(last, next), *next);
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
        Scenario scenario = alone_;
        scenario.robot = robot;
        for (const FootprintPtr &other : obstacles)
            for (const Shape &shape : other->shapes)
                scenario.world.obstacles.push_back({shape, "another robot"});
        std::size_t polled = 0;
        try
        {
            failure = Problem::create(scenario, options)
                          ->solve(ompl::base::PlannerTerminationCondition(
                              [&] { return ++polled > polls || options.stop(); }));
        }
        catch (const StartFault &)
        {
            if (obstacles.empty())
                throw;
            return nullptr;  // it stands nearer to another robot than its own planner allows
        }
        if (failure.status != Result::Status::Solved && options.stop())
            throw Stopped("stopped");
        if (failure.status != Result::Status::Solved)
            return nullptr;
        Trajectory motion = std::exchange(failure, {});
        settle(robot, obstacles, motion);
        return routeOf(std::move(motion));
    }
}  // namespace ompl_tamp::detail::fleet
