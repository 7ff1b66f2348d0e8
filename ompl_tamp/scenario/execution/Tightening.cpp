#include <ompl_tamp/scenario/execution/Tightening.h>

#include <ompl_tamp/geometry/detail/Convex.h>
#include <ompl_tamp/geometry/detail/Geos.h>
#include <ompl_tamp/geometry/detail/Ring.h>
#include <ompl_tamp/robots/detail/OwnType.h>
#include <ompl_tamp/robots/detail/RobotTypes.h>
#include <ompl_tamp/scenario/execution/Follower.h>
#include <ompl_tamp/scenario/task/Margins.h>
#include <ompl_tamp/scenario/task/Unlocalized.h>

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

        /** An imperfect robot's margin is wider by this many deviations of its estimate, by the way that it goes at top
            speed in this share of its delay and lag, and by the way that the wind takes it before it is learnt, in m
            for each m/s². */
        constexpr double ESTIMATE_DEVIATIONS = 3., LATE_SHARE = 0.2, WIND_MARGIN = 0.2;

        /** Where it must go without a fix, margins of this many deviations of its dead reckoning are tried. */
        constexpr std::array<double, 2> RECKONING_DEVIATIONS{3., 1.5};

        /** The share of its thrust beyond hovering that a flying robot's plan may use. The last is for a plan that has
            fallen short. */
        constexpr double THRUST_SHARE = 0.6, GENTLE_THRUST_SHARE = 0.35;

        /** A robot whose lag has spoilt a plan tries one with this share of its usual speeds and accelerations. */
        constexpr double GENTLE_SHARE = 0.6;

        /** Leaves feedback the same room above and below the control that holds the robot in the air. */
        void reserveThrust(RobotSpec &robot, double share)
        {
            const RobotModelPtr model = robot.model();
            const std::vector<double> rest = restControlOf(*model);
            std::vector<RobotModel::ControlRange> ranges = model->description().controls;
            for (std::size_t j = 0; j < ranges.size(); ++j)
            {
                const double reach = share * std::min(rest[j] - ranges[j].low, ranges[j].high - rest[j]);
                if (reach > 0.)
                    ranges[j] = {rest[j] - reach, rest[j] + reach};
            }
            robot.ownType = std::make_shared<const RobotType>(
                withControlsWithin(robot.ownType ? *robot.ownType : findRobotType(robot.type), ranges));
        }

        double usualMargin(const Scenario &scenario, const LoopModel *loop)
        {
            const RobotSpec &robot = scenario.robot;
            const double margin = poseNoiseOf(scenario).position *
                                  (robot.start.size() > 3 ? SECOND_ORDER_DEVIATIONS : FIRST_ORDER_DEVIATIONS);
            if (loop == nullptr)
                return margin;
            const Imperfections &given = loop->imperfections;
            const PoseNoise doubt = loop->uncertainty();
            const double lever = robot.body.isCircle() ? 0. : outerRadiusOf(robot.body);
            const double speed = robot.parameters.count("max_speed") > 0 ? robot.parameters.at("max_speed") : 1.;
            return margin + ESTIMATE_DEVIATIONS * std::hypot(doubt.position, lever * doubt.heading) +
                   LATE_SHARE * speed * (given.delay + given.lag) + WIND_MARGIN * given.disturbance;
        }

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

        /** The zones, grown by `margin`, with a share of each limit left to feedback. */
        std::vector<TrafficZone> tightenedZones(const std::vector<TrafficZone> &zones, double margin)
        {
            std::vector<TrafficZone> grown;
            for (const TrafficZone &zone : zones)
            {
                std::vector<Ring> rings;
                appendDilated(zone.shape, margin, rings);
                for (const Ring &ring : rings)
                    grown.push_back({Shape::polygon(ring), zone.name, LIMIT_SHARES.at("max_speed") * zone.maxSpeed,
                                     zone.direction});
            }
            return grown;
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

        Scenario tightened(Scenario scenario, double margin, bool gently = false)
        {
            scenario.margin = margin;
            scenario.world.zones = tightenedZones(scenario.world.zones, margin);
            RobotSpec &robot = scenario.robot;
            const RobotModelPtr model = robot.model();
            const bool swings = model->positionSize() == 0;
            if (isImperfect(scenario) && (swings || !velocityValuesOf(*model).empty()))
                reserveThrust(robot, gently ? GENTLE_THRUST_SHARE : THRUST_SHARE);
            if (swings)
                scenario.margin = 0.;  // a margin tapers with the position, and it has none
            for (const auto &[key, share] : LIMIT_SHARES)
                if (const auto limit = robot.parameters.find(key); limit != robot.parameters.end())
                {
                    const bool isAngle = key == "max_steer" || key == "max_hitch_angle";
                    const double gentle = gently && !isAngle ? GENTLE_SHARE : 1.;
                    // A robot that replans on the move may be past the share already.
                    const double now = std::abs(limitedAtStart(robot, key)) * (1. + 1e-6);
                    limit->second = std::min(limit->second, std::max(share * gentle * limit->second, now));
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
        const LoopModelPtr loop = loopModelOf(scenario);
        if (const double usual = usualMargin(scenario, loop.get()); usual > 0.)
        {
            // The short way comes first, and is taken if it is safe enough.
            const Detour detour = findDetour(scenario, usual);
            const Scenario longWay = withClosed(scenario, detour.closed);
            for (const double factor : MARGIN_FACTORS)
            {
                ladder.push_back({tightened(scenario, factor * usual), {}, factor > 1.});
                if (!detour.closed.empty())
                    ladder.push_back({tightened(longWay, factor * usual), {}, true});
                if (factor > 1. && loop && (loop->imperfections.lag > 0. || loop->imperfections.disturbance > 0.))
                    ladder.push_back({tightened(longWay, usual, true), {}, true});
            }
            for (const double deviations : RECKONING_DEVIATIONS)
                if (const auto top = scenario.robot.parameters.find("max_speed");
                    detour.reckoned > 0. && top != scenario.robot.parameters.end())
                {
                    const double drift =
                        loop->driftOver(detour.reckoned, LIMIT_SHARES.at("max_speed") * top->second).position;
                    ladder.push_back({tightened(longWay, usual + deviations * drift), {}, true});
                }
        }
        ladder.push_back({scenario});
        ladder.back().scenario.margin = 0.;
        return ladder;
    }

}  // namespace ompl_tamp::detail
