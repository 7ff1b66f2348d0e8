#include <ompl_tamp/scenario/report/SceneData.h>

#include <ompl_tamp/scenario/arm/ArmAnimation.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/RobotKind.h>
#include <ompl_tamp/scenario/detail/SceneDrawing.h>
#include <ompl_tamp/scenario/replay/ArmTrace.h>
#include <ompl_tamp/scenario/replay/JoinedArms.h>
#include <ompl_tamp/scenario/report/Plots.h>

namespace ompl_tamp::detail
{
    namespace
    {
        using Poses = std::vector<Eigen::Isometry3d>;

        double toFiveDecimals(double value)
        {
            return std::round(value * 1e5) / 1e5;
        }

        Json piecesJson(const std::vector<SceneDrawing::Piece> &pieces)
        {
            Json list = Json::array();
            for (const SceneDrawing::Piece &piece : pieces)
            {
                std::vector<double> vertices;
                std::vector<std::uint32_t> triangles;
                for (const Eigen::Vector3d &vertex : piece.mesh.vertices)
                    for (int axis = 0; axis < 3; ++axis)
                        vertices.push_back(toFiveDecimals(vertex[axis]));
                for (const auto &triangle : piece.mesh.triangles)
                    triangles.insert(triangles.end(), triangle.begin(), triangle.end());
                list.push_back({{"name", piece.name},
                                {"vertices", vertices},
                                {"triangles", triangles},
                                {"object", piece.object ? Json(*piece.object) : Json()}});
            }
            return list;
        }

        /** Seven numbers for each body: its position, and its rotation as a quaternion with w last. */
        std::vector<double> flatPoses(const Poses &poses)
        {
            std::vector<double> flat;
            for (const Eigen::Isometry3d &pose : poses)
            {
                const Eigen::Quaterniond turn(pose.linear());
                for (const double value : {pose(0, 3), pose(1, 3), pose(2, 3), turn.x(), turn.y(), turn.z(), turn.w()})
                    flat.push_back(toFiveDecimals(value));
            }
            return flat;
        }

        /** The poses along a motion, without its start. Joints turn in arcs, so they need several. */
        std::vector<Poses> posesAlong(const SceneDrawing &drawing, const std::vector<double> &from,
                                      const std::vector<double> &to, int steps)
        {
            std::vector<Poses> frames;
            for (int step = 1; drawing.between && step < steps; ++step)
                frames.push_back(drawing.place(drawing.between(from, to, static_cast<double>(step) / steps)));
            frames.push_back(drawing.place(to));
            return frames;
        }

        double motionBetween(const Poses &from, const Poses &to, const std::vector<double> &radii)
        {
            double most = 0.;
            for (std::size_t i = 0; i < from.size(); ++i)
                most = std::max(
                    most,
                    (to[i].translation() - from[i].translation()).norm() +
                        radii[i] *
                            Eigen::Quaterniond(from[i].linear()).angularDistance(Eigen::Quaterniond(to[i].linear())));
            return most;
        }

        Json sensedJson(const SceneDrawing &drawing, const Table &ends)
        {
            Json places = Json::array();
            for (std::size_t i = 0; i + 1 < ends.size(); i += 2)
            {
                Json &frames = places.emplace_back(Json::array({flatPoses(drawing.place(ends[i]))}));
                for (const Poses &poses : posesAlong(drawing, ends[i], ends[i + 1], 6))
                    frames.push_back(flatPoses(poses));
            }
            return places;
        }

        /** An action's `at` is the number of its frame. */
        void putSceneActions(const Trajectory &shown, const std::vector<std::size_t> &frameOfState, Json &data)
        {
            for (const Trajectory::Action &action : shown.actions)
                data["actions"].push_back({{"name", action.name},
                                           {"args", action.args},
                                           {"at", frameOfState[std::min(action.at, frameOfState.size() - 1)]},
                                           {"grasp", Json()},
                                           {"release", false},
                                           {"absent", Json::array()}});
        }

        /** Returns the frames, and gives the risk of the edge that leads on from each. */
        Table putWaypointTrack(const Scenario &scenario, const Trajectory &shown, const Table &edgeRisks,
                               std::vector<double> &risks, Json &data)
        {
            const SceneDrawing &drawing = *scenario.drawing;
            std::vector<double> radii;
            for (const SceneDrawing::Piece &body : drawing.bodies)
            {
                radii.push_back(0.);
                for (const Eigen::Vector3d &vertex : body.mesh.vertices)
                    radii.back() = std::max(radii.back(), vertex.norm());
            }

            Poses last = drawing.place(shown.states.empty() ? joinedStart(scenario) : shown.states[0]);
            Table frames{flatPoses(last)};
            std::vector<double> times{0.};
            const int steps = std::clamp(static_cast<int>(400 / (shown.states.size() + 1)), 1, 40);
            const bool isClocked = !shown.durations.empty() && shown.durations.size() + 1 == shown.states.size();
            std::vector<std::size_t> frameOfState{0};
            for (std::size_t i = 0; i + 1 < shown.states.size(); ++i)
            {
                const std::vector<Poses> along = posesAlong(drawing, shown.states[i], shown.states[i + 1], steps);
                for (const Poses &poses : along)
                {
                    times.push_back(times.back() + (isClocked ? shown.durations[i] / static_cast<double>(along.size())
                                                              : motionBetween(last, poses, radii) + 1e-9));
                    frames.push_back(flatPoses(last = poses));
                    if (!edgeRisks.empty() && i < edgeRisks[0].size())
                        risks.push_back(edgeRisks[0][i]);
                }
                frameOfState.push_back(frames.size() - 1);
            }
            putSceneActions(shown, frameOfState, data);
            // Waypoints have no clock and meshes have any unit, so the whole path takes ten seconds.
            const double scale = isClocked || times.size() == 1 ? 1. : 10. / times.back();
            for (double &time : times)
                time = toFiveDecimals(time * scale);

            data["track"] = {{"timed", isClocked}, {"times", times}, {"states", Json::array()}};
            return frames;
        }

        /** Returns the frames of an arm's trajectory. */
        Table putTimedTrack(const Scenario &scenario, const Trajectory &shown, Json &data)
        {
            ArmAnimation animation(scenario, shown);
            Table frames(animation.frames.size());
            std::transform(animation.frames.begin(), animation.frames.end(), frames.begin(), flatPoses);
            std::transform(animation.times.begin(), animation.times.end(), animation.times.begin(), toFiveDecimals);
            data["track"] = {{"timed", true}, {"times", animation.times}, {"states", Json::array()}};
            putSceneActions(shown, animation.frameOfState, data);
            return frames;
        }
    }  // namespace

    void putScene(const Scenario &scenario, const Result &result, const Trajectory &shown, Json &data)
    {
        const SceneDrawing &drawing = *scenario.drawing;
        const RobotSpec &robot = scenario.robot;
        const auto table = [&](const char *name)
        { return result.tables.count(name) > 0 ? result.tables.at(name) : Table(); };
        std::vector<double> risks;
        data["actions"] = data["absent"] = Json::array();
        const std::vector<double> start = joinedStart(scenario);
        const auto isTimedArm = [](const Trajectory &own)
        { return !own.states.empty() && isTimed(own, own.states[0].size() / 2); };
        const Trajectory whole = scenario.spatial && !shown.robots.empty() &&
                                         std::all_of(shown.robots.begin(), shown.robots.end(), isTimedArm)
                                     ? joinedTrajectory(shown)
                                     : shown;
        const Table frames = scenario.spatial && isTimed(whole, start.size())
                                 ? putTimedTrack(scenario, whole, data)
                                 : putWaypointTrack(scenario, whole, table("edge_risk"), risks, data);
        putClearancePlotOfScene(scenario, frames, data);
        data["scene"] = {
            {"fixed", piecesJson(drawing.fixed)},
            {"bodies", piecesJson(drawing.bodies)},
            {"traced", drawing.traced},
            {"start", flatPoses(drawing.place(start))},
            {"goal", robot.goal.size() == start.size() ? Json(flatPoses(drawing.place(robot.goal))) : Json()},
            {"regions", piecesJson(drawing.regions)},
            {"regionsAreFloors", scenario.spatial != nullptr},
            {"frames", frames},
            {"risks", risks},
            {"sensed", sensedJson(drawing, table("sensed"))}};
    }
}  // namespace ompl_tamp::detail
