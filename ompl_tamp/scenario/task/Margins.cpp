#include <ompl_tamp/scenario/task/Margins.h>

#include <ompl_tamp/collision/detail/PlanarIndex.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The metres of margin that are gained with each metre from a tight place, gently enough for a car. */
        constexpr double TAPER = 0.2;

    }  // namespace

    double largestObject(const PlanarWorld &world)
    {
        double radius = 0.;
        for (const MovableObject &object : world.objects)
            radius = std::max(radius, object.shape.radius());
        return radius;
    }

    std::function<double(Vec2)> taperedMargin(const Scenario &scenario)
    {
        struct TightPlace
        {
            Vec2 center;
            double extent, margin;
        };

        const PlanarWorld &world = scenario.world;
        const RobotSpec &robot = scenario.robot;
        const double margin = scenario.margin.value_or(0.), load = largestObject(world);
        const double body = outerRadiusOf(robot.body), arm = body + scenario.task.value_or(TaskSpec{}).reach;
        const double wanted = margin / ROOM_SHARE;
        const PlanarIndex walls(fixedPieces(world), world.bounds);
        const auto roomFor = [&](const Shape &shape, const MovableObject *itself)
        {
            double room = wanted;
            for (const Convex &piece : decompose(shape))
                room = walls.clearance(piece, room);
            for (const MovableObject &object : world.objects)
                if (&object != itself && object.name != robot.holding &&
                    (object.shape.centroid() - shape.centroid()).norm() < room + object.shape.radius() + shape.radius())
                    room = std::min(room, object.shape.distance(shape));
            return room;
        };
        std::vector<TightPlace> places;
        const auto note = [&](Vec2 center, double extent, double room)
        {
            if (room < wanted)
                places.push_back({center, extent, ROOM_SHARE * std::max(room, 0.)});
        };

        const RobotModelPtr model = robot.model();
        const std::vector<Shape> &bodies = model->description().bodies;
        for (std::size_t i = 0; i < bodies.size(); ++i)
            note({robot.start[0], robot.start[1]}, 0.,
                 roomFor(bodies[i].placed(model->bodyPose(robot.start.data(), i)), nullptr));
        if (!robot.goal.empty())
            note({robot.goal[0], robot.goal[1]}, robot.positionTolerance,
                 walls.clearance(Vec2{robot.goal[0], robot.goal[1]}, wanted + body) - body);
        for (const MovableObject &object : world.objects)
            note(object.shape.centroid(), object.shape.radius() + arm, roomFor(object.shape, &object));
        for (const Region &region : world.regions)
            note(region.shape.centroid(), load + arm,
                 walls.clearance(region.shape.centroid(), wanted + std::max(body, load)) - std::max(body, load));
        return [margin, places](Vec2 position)
        {
            double least = margin;
            for (const TightPlace &place : places)
                least = std::min(least,
                                 place.margin + TAPER * std::max(0., (position - place.center).norm() - place.extent));
            return least;
        };
    }

    Scenario withinSight(const Scenario &scenario)
    {
        Scenario slowed = scenario;
        std::map<std::string, double> &limits = slowed.robot.parameters;
        if (limits.count("max_speed") == 0 || limits.count("sensor_range") == 0)
            return slowed;
        const RobotModelPtr model = scenario.robot.model();
        const double range = limits.at("sensor_range"), step = model->description().step;
        const double load = largestObject(scenario.world);
        const double body = outerRadiusOf(outlineOf(scenario.robot));
        const double extent = body + (scenario.task && load > 0. ? scenario.task->reach + 2. * load : 0.);
        if (range <= extent && scenario.lines.count("sensor_range") == 0)
            return slowed;  // the default is too short for a robot this large, and the file has not asked for it
        if (range <= extent)
            scenario.refuse("sensor_range", "a 'sensor_range' of " + formatNumber(range) +
                                                " m is too short: the robot " +
                                                (extent > body ? "with its load " : "") + "reaches " +
                                                formatNumber(extent, 3) + " m from its centre");
        // One step may pass before it sees, and another before it brakes.
        const double room = range - extent,
                     delay = 2. * step + scenario.robot.imperfections.delay + scenario.robot.imperfections.lag;
        const double braking = limits.count("max_accel") > 0 ? limits.at("max_accel") : UNLIMITED;
        const double safe =
            braking == UNLIMITED ? room / delay : braking * (std::sqrt(delay * delay + 2. * room / braking) - delay);
        const double now = model->stateSize() == 5 ? std::abs(scenario.robot.start[3]) * (1. + 1e-6) : 0.;
        const double least = limits.count("min_speed") > 0 ? limits.at("min_speed") : 0.;
        limits["max_speed"] = std::min(limits.at("max_speed"), std::max({safe, now, least}));
        return slowed;
    }
}  // namespace ompl_tamp::detail
