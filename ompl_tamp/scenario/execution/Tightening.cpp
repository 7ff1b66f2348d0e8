#include <ompl_tamp/scenario/execution/Tightening.h>

#include <ompl_tamp/geometry/detail/Geos.h>
#include <ompl_tamp/scenario/execution/Follower.h>
#include <ompl_tamp/scenario/task/Margins.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The shares of each limit that a plan may use. Feedback has the rest. */
        const std::map<std::string, double> LIMIT_SHARES{
            {"max_speed", 0.8},  {"max_reverse_speed", 0.8}, {"max_turn_rate", 0.7},  {"max_accel", 0.6},
            {"max_steer", 0.75}, {"max_steer_rate", 0.6},    {"max_turn_accel", 0.6}, {"max_hitch_angle", 0.7}};

        /** The share of the goal's tolerances, and of the speed at an action, that a plan may use. */
        constexpr double TOLERANCE_SHARE = 0.5;

        /** The usual margin, in the deviations that the position gains in a second. A robot that steers by its rates
            corrects an error later. */
        constexpr double FIRST_ORDER_DEVIATIONS = 3.5, SECOND_ORDER_DEVIATIONS = 5.;

        /** The margins that are tried, as multiples of the usual one. */
        constexpr std::array<double, 4> MARGIN_FACTORS{1., 1.7, 0.5, 0.2};

        Shape eroded(const Shape &shape, double depth)
        {
            if (shape.isCircle())
                return Shape::circle(shape.centroid(), shape.radius() - depth);
            const Geos geos;
            const auto parts =
                geos.polygons(geos.own(GEOSBufferWithStyle_r(geos.handle(), geos.polygon(shape.vertices()).get(),
                                                             -depth, 1, GEOSBUF_CAP_FLAT, GEOSBUF_JOIN_MITRE, 5.)));
            return parts.size() == 1 ? Shape::polygon(parts.front().front()) : shape;
        }

        /** The value in the start that the limit `key` is on, or 0 if that is a control. */
        double limitedAtStart(const RobotSpec &robot, const std::string &key)
        {
            const std::vector<double> &start = robot.start;
            if (key == "max_hitch_angle" && start.size() == 4)
                return wrapAngle(start[2] - start[3]);
            if (start.size() != 5)
                return 0.;
            return key == "max_steer" || key == "max_turn_rate" ? start[4]
                   : key.find("speed") != std::string::npos     ? start[3]
                                                                : 0.;
        }

        Scenario tightened(Scenario scenario, double margin)
        {
            scenario.margin = margin;
            RobotSpec &robot = scenario.robot;
            for (const auto &[key, share] : LIMIT_SHARES)
                if (const auto limit = robot.parameters.find(key); limit != robot.parameters.end())
                {
                    // A robot that replans on the move may be past the share already.
                    const double now = std::abs(limitedAtStart(robot, key)) * (1. + 1e-6);
                    limit->second = std::min(limit->second, std::max(share * limit->second, now));
                }
            // Some robots cannot stand still, and turn less to one side.
            if (const auto least = robot.parameters.find("min_speed"); least != robot.parameters.end())
                robot.parameters["max_speed"] = std::max(robot.parameters["max_speed"], least->second);
            if (const auto least = robot.parameters.find("min_turn_rate");
                least != robot.parameters.end() && least->second < 0.)
                least->second *= LIMIT_SHARES.at("max_turn_rate");
            robot.positionTolerance *= TOLERANCE_SHARE;
            robot.headingTolerance *= TOLERANCE_SHARE;
            robot.otherTolerance *= TOLERANCE_SHARE;
            if (scenario.task)
                scenario.task->actionSpeed *= TOLERANCE_SHARE;
            const double load = largestObject(scenario.world);
            for (Region &region : scenario.world.regions)
                if (const double room = -region.shape.signedDistance(region.shape.centroid()) - load; room > 0.)
                    region.shape = eroded(region.shape, std::min(margin, ROOM_SHARE * room));
            return scenario;
        }
    }  // namespace

    std::vector<Certification::Tightening> tightenTask(const Scenario &scenario)
    {
        std::vector<Certification::Tightening> ladder;
        if (const double drift = poseNoiseOf(scenario).position; drift > 0.)
        {
            const double usual =
                drift * (scenario.robot.start.size() > 3 ? SECOND_ORDER_DEVIATIONS : FIRST_ORDER_DEVIATIONS);
            for (const double factor : MARGIN_FACTORS)
                ladder.push_back({tightened(scenario, factor * usual), {}, factor > 1.});
        }
        ladder.push_back({scenario});
        ladder.back().scenario.margin = 0.;
        return ladder;
    }

}  // namespace ompl_tamp::detail
