#include <ompl_tamp/scenario/report/ReportData.h>

#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/Image.h>
#include <ompl_tamp/scenario/detail/RobotKind.h>
#include <ompl_tamp/scenario/fleet/JoinedModel.h>
#include <ompl_tamp/scenario/replay/TaskTrace.h>
#include <ompl_tamp/scenario/report/Plots.h>
#include <ompl_tamp/scenario/report/SceneData.h>
#include <ompl_tamp/scenario/report/TrafficLayers.h>
#include <ompl_tamp/scenario/task/Holding.h>
#include <ompl_tamp/scenario/team/StandIns.h>

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr std::size_t MAX_DRAWN_RUNS = 200;

        /** A tenth of a millimetre is finer than any screen, and halves the page. */
        double rounded(double value)
        {
            return std::round(value * 1e4) / 1e4;
        }

        Json flatPoints(const std::vector<Vec2> &points)
        {
            Json flat = Json::array();
            for (const Vec2 point : points)
            {
                flat.push_back(rounded(point.x));
                flat.push_back(rounded(point.y));
            }
            return flat;
        }

        Json flatPositions(const Table &states, std::size_t stride = 1)
        {
            std::vector<Vec2> points;
            for (std::size_t i = 0; i < states.size(); ++i)
                if (states[i].size() >= 2 && (i % stride == 0 || i + 1 == states.size()))
                    points.push_back({states[i][0], states[i][1]});
            return flatPoints(points);
        }

        /** That of each robot. */
        Json flatPaths(const Trajectory &trajectory, std::size_t stride = 1)
        {
            Json paths = Json::array();
            for (const Trajectory &own : trajectory.robots)
                paths.push_back(flatPositions(own.states, stride));
            if (paths.empty())
                paths.push_back(flatPositions(trajectory.states, stride));
            return paths;
        }

        Json shapeJson(const Shape &shape)
        {
            return {{"center", flatPoints({shape.centroid()})},
                    {"radius", shape.radius()},
                    {"points", flatPoints(shape.vertices())}};
        }

        Json mapJson(const OccupancyGrid &map)
        {
            GreyImage image{map.columns(), map.rows(), {}, {}};
            // The root makes a small probability visible.
            for (const float cell : map.cells())
                image.grey.push_back(static_cast<std::uint8_t>(255.F - 190.F * std::sqrt(cell)));
            const std::string png = encodePng(image);
            namespace iterators = boost::archive::iterators;
            using Base64 = iterators::base64_from_binary<iterators::transform_width<const char *, 6, 8>>;
            const std::string text(Base64(png.data()), Base64(png.data() + png.size()));
            return {{"image", "data:image/png;base64," + text + std::string((3 - png.size() % 3) % 3, '=')},
                    {"origin", {map.origin().position.x, map.origin().position.y, map.origin().heading}},
                    {"size", {map.columns() * map.resolution(), map.rows() * map.resolution()}}};
        }

        /** Unlimited heights and times become null. */
        Json worldJson(const PlanarWorld &world)
        {
            Json obstacles = Json::array(), objects = Json::array(), regions = Json::array();
            for (const Obstacle &o : world.obstacles)
                obstacles.push_back({{"shape", shapeJson(o.shape)},
                                     {"name", o.name},
                                     {"label", world.obstacleLabel(obstacles.size())},
                                     {"height", o.height},
                                     {"probability", o.probability},
                                     {"known", o.known},
                                     {"condition", o.condition}});
            for (const MovableObject &o : world.objects)
                objects.push_back({{"shape", shapeJson(o.shape)},
                                   {"name", o.name},
                                   {"height", o.height},
                                   {"goal", o.goal ? shapeJson(Shape::circle(*o.goal, o.goalTolerance)) : Json()}});
            for (const Region &region : world.regions)
                regions.push_back({{"shape", shapeJson(region.shape)}, {"name", region.name}});
            return {{"bounds", flatPoints({world.bounds.min, world.bounds.max})},
                    {"map", world.map ? mapJson(*world.map) : Json()},
                    {"obstacles", obstacles},
                    {"objects", objects},
                    {"regions", regions}};
        }

        /** A planar robot's state as the page takes it: x, y and the heading of each body. */
        std::vector<double> bodyPoses(const RobotModel *model, std::vector<double> state)
        {
            if (model == nullptr || state.empty() || model->stateSize() == model->positionSize())
                return state;
            state.resize(model->stateSize());
            std::vector<double> poses;
            for (std::size_t body = 0; body < model->description().bodies.size(); ++body)
            {
                const Pose2 pose = model->bodyPose(state.data(), body);
                poses.insert(poses.end(), {pose.position.x, pose.position.y, pose.heading});
            }
            return poses;
        }

        Json robotJson(const Scenario &scenario, const RobotModel *model)
        {
            RobotSpec robot = scenario.robot;
            robot.start = joinedStart(scenario);
            for (const RobotSpec &other : scenario.otherRobots)
                robot.goal.insert(robot.goal.end(), other.goal.begin(), other.goal.end());
            // Several robots are drawn at their goals only if each is a whole state.
            if (!scenario.otherRobots.empty() && robot.goal.size() != robot.start.size())
                robot.goal.clear();
            const std::vector<Shape> bodies = model != nullptr ? model->description().bodies : std::vector{robot.body};
            Json parts = Json::array();
            for (std::size_t i = 1; i < bodies.size(); ++i)
                parts.push_back(shapeJson(bodies[i]));
            const auto held = model != nullptr && !scenario.fleet ? heldAtStart(scenario) : std::nullopt;
            return {
                {"type", scenario.otherRobots.empty() ? robot.type : std::to_string(robotCount(scenario)) + " robots"},
                {"shape", shapeJson(bodies[0])},
                {"parts", parts},
                {"start", bodyPoses(model, robot.start)},
                {"goal", bodyPoses(model, robot.goal)},
                {"tolerance", robot.goalThreshold()},
                {"holding", held ? Json(*held) : Json()}};
        }

        /** Waypoints have no clock, so they are played at one unit of distance a second. */
        Json trackJson(const Trajectory &trajectory, const RobotModel *model)
        {
            const bool timed = trajectory.durations.size() + 1 == trajectory.states.size();
            Table states = trajectory.states;
            std::vector<double> times;
            double time = 0.;
            for (std::size_t i = 0; i < states.size(); ++i)
            {
                states[i] = bodyPoses(model, states[i]);
                states[i].resize(std::max<std::size_t>(states[i].size(), 2));
                std::transform(states[i].begin(), states[i].end(), states[i].begin(), rounded);
                if (i > 0)
                    time += timed ? trajectory.durations[i - 1]
                                  : std::max(0.1, std::hypot(states[i][0] - states[i - 1][0],
                                                             states[i][1] - states[i - 1][1]));
                times.push_back(rounded(time));
            }
            return {{"timed", timed}, {"times", times}, {"states", states}};
        }

        /** Each action with what it does to the picture; `absent` lists the obstacles that do not exist after it. */
        void putActions(const Scenario &scenario, const Trajectory &trajectory, Json &data)
        {
            data["actions"] = data["absent"] = Json::array();
            if (trajectory.states.empty())
                return;
            TaskTrace trace(scenario);
            const auto absent = [&]
            {
                std::vector<std::size_t> indices;
                for (std::size_t i = 0; i < scenario.world.obstacles.size(); ++i)
                    if (!trace.exists(i))
                        indices.push_back(i);
                return indices;
            };
            data["absent"] = absent();
            for (const Trajectory::Action &action : trajectory.actions)
            {
                const TaskTrace::Bound bound = trace.apply(action);
                data["actions"].push_back({{"name", action.name},
                                           {"args", action.args},
                                           {"at", std::min(action.at, trajectory.states.size() - 1)},
                                           {"grasp", bound.grasp ? Json(*bound.grasp) : Json()},
                                           {"release", bound.release.has_value()},
                                           {"absent", absent()}});
            }
        }

        void putLayers(const std::vector<Layer> &layers, Json &data)
        {
            for (const Layer &layer : layers)
            {
                Json items = Json::array();
                for (const Layer::Item &item : layer.items)
                {
                    Json &entry = items.emplace_back(Json{{"points", flatPoints(item.points)}});
                    if (item.value)
                        entry["value"] = rounded(*item.value);
                    if (item.from > 0. || item.until < UNLIMITED)
                        entry["shown"] = {rounded(item.from), item.until};
                }
                const char *kind = layer.kind == Layer::Kind::Points  ? "points"
                                   : layer.kind == Layer::Kind::Lines ? "lines"
                                                                      : "areas";
                data["layers"].push_back(
                    {{"name", layer.name}, {"kind", kind}, {"scale", layer.scale}, {"items", items}});
            }
        }

        /** A stand-in gets two frames for each hop, so a long plan has longer hops. */
        Trajectory withDrawnStandIns(const Scenario &team, const Trajectory &shown)
        {
            constexpr double SHORTEST_HOP = 0.1, MOST_HOPS = 1000.;
            if (shown.robots.empty())
                return shown;
            return withStandIns(team, shown,
                                SHORTEST_HOP * std::max(1., std::ceil(shown.duration() / SHORTEST_HOP / MOST_HOPS)));
        }

        /** Of a run that did not arrive. The replay names what it collided with. */
        std::string whyItFailed(const Scenario &scenario, const Run &run)
        {
            return run.reason.empty() && hasStates(run) ? findFault(scenario, run).value_or("") : run.reason;
        }

        Json simulationJson(const Scenario &scenario, const Simulation &simulation, const Result &plan)
        {
            Json runs = Json::array();
            for (std::size_t i = 0; i < std::min(simulation.runs.size(), MAX_DRAWN_RUNS); ++i)
                runs.push_back({{"reached", simulation.runs[i].outcome == Run::Outcome::Reached},
                                {"collided", simulation.runs[i].outcome == Run::Outcome::Collided},
                                {"paths", scenario.drawing ? Json::array() : flatPaths(simulation.runs[i], 2)}});
            Json notes = Json::array();
            std::string reason;
            if (!simulation.runs.empty())
            {
                const Run &shown = simulation.runs.front();
                for (const Run::Note &note : shown.notes)
                    notes.push_back({{"time", rounded(note.time)},
                                     {"seen", note.kind == Run::Note::Kind::Seen},
                                     {"text", note.text}});
                if (shown.outcome != Run::Outcome::Reached)
                    reason = whyItFailed(scenario, shown);
            }
            const auto hasArrived = [](const Run &run) { return run.outcome == Run::Outcome::Reached; };
            return {{"count", simulation.runs.size()},
                    {"arrived", std::count_if(simulation.runs.begin(), simulation.runs.end(), hasArrived)},
                    {"success", simulation.success()},
                    {"figures", Json(simulation.figures)},
                    {"replans", simulation.runs.empty() ? 0 : simulation.runs.front().replans},
                    {"plan", scenario.drawing ? Json::array() : flatPaths(plan)},
                    {"notes", notes},
                    {"reason", reason},
                    {"runs", runs}};
        }
    }  // namespace

    Json reportData(const Scenario &scenario, const Result &result, const Simulation *simulation)
    {
        const bool executed = simulation != nullptr && !simulation->runs.empty();
        const RobotModelPtr anyModel = scenario.kind->model(scenario), model = scenario.drawing ? nullptr : anyModel;
        Trajectory shown = executed ? static_cast<const Trajectory &>(simulation->runs.front()) : result;
        Json plots = limitPlots(scenario, shown);
        if (const auto *all = dynamic_cast<const fleet::JoinedModel *>(anyModel.get());
            all != nullptr && !shown.robots.empty())
            shown = all->join(shown);
        Json data = toJson(result);
        for (const char *key : {"states", "controls", "durations", "tables", "robots"})
            data.erase(key);
        data["name"] = scenario.name;
        data["world"] = worldJson(scenario.world);
        data["robot"] = robotJson(scenario, model.get());
        data["track"] = trackJson(shown, model.get());
        data["plots"] = std::move(plots);
        if (scenario.fleet && scenario.spatial)
            putScene(withStandIns(scenario), result, withDrawnStandIns(scenario, shown), data);
        else if (scenario.drawing)
            putScene(scenario, result, shown, data);
        else
        {
            putActions(scenario, shown, data);
            if (model)
                putClearancePlot(scenario, shown.states, data);
        }
        data["layers"] = Json::array();
        putLayers(trafficLayers(scenario.world, shown.duration()), data);
        putLayers(result.layers, data);
        if (simulation != nullptr)
        {
            putLayers(simulation->layers, data);
            data["simulation"] = simulationJson(scenario, *simulation, result);
        }
        return data;
    }
}  // namespace ompl_tamp::detail
