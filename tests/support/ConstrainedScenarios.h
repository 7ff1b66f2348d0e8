#pragma once

// Seeded families of scenarios with path constraints and fixtures, for the tests and the benchmarks.
#include "ArmScenarios.h"

#include <ompl_tamp/robots/arm/detail/InverseKinematics.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

namespace ompl_tamp::test
{
    /** For one robot, whose gripper approaches along z and closes along y. */
    class ConstrainedScenarios
    {
    public:
        using Json = ArmScenarios::Json;

        static constexpr double CUP_TILT = 0.15, PEN_HEIGHT = 0.17, PEN_TOLERANCE = 0.001, PEN_TILT = 0.05;

        /** As for ArmScenarios. `kitchen` is the folder of that demo. */
        ConstrainedScenarios(Json robot, double scale, std::filesystem::path kitchen, std::filesystem::path folder,
                             std::uint64_t seed)
          : robot_(std::move(robot))
          , scale_(scale)
          , kitchen_(std::move(kitchen))
          , folder_(std::move(folder))
          , random_(seed)
        {
        }

        Scenario load(const Json &scenario) const
        {
            return Scenario::parse(scenario.dump(1), folder_ / "scenario.yaml");
        }

        /** A cup that is held from the side goes past a wall and four boxes in the air, and may not tip. */
        Json upright()
        {
            for (;;)
            {
                Json obstacles{ArmScenarios::table(), ArmScenarios::box("wall", scale_ * Vec2{0.65, 0.}, 0.,
                                                                        {0.5 * scale_, 0.02, 0.55 * scale_})};
                for (int i = 0; i < 4; ++i)
                {
                    const double distance = scale_ * random_.uniform(0.4, 0.8);
                    const Vec2 at = distance * Vec2::unit(random_.uniform(-1., 1.));
                    obstacles.push_back(ArmScenarios::box("box" + std::to_string(i), at,
                                                          scale_ * random_.uniform(0.1, 0.8), {0.12, 0.12, 0.12}));
                }
                std::array<Eigen::Isometry3d, 2> ends;
                for (const int side : {0, 1})
                {
                    const double bearing = (2 * side - 1) * random_.uniform(0.7, 1.3),
                                 distance = scale_ * random_.uniform(0.65, 0.8);
                    ends[side] = Eigen::AngleAxisd(bearing, Eigen::Vector3d::UnitZ()) *
                                 Eigen::Translation3d(distance, 0., scale_ * random_.uniform(0.2, 0.5)) *
                                 Eigen::AngleAxisd(M_PI_2, Eigen::Vector3d::UnitY());
                }
                const Eigen::Vector3d at = ends[0].translation();
                const Json cup{{"name", "cup"},   {"type", "cylinder"}, {"center", {at.x(), at.y(), at.z()}},
                               {"radius", 0.025}, {"height", 0.1},      {"max_tilt", CUP_TILT}};
                if (const std::optional<Json> scenario = carrying(obstacles, cup, ends))
                    return *scenario;
            }
        }

        /** An upright pen goes from corner to corner of a maze of 7 cm cells, with its tip on a plane. */
        Json maze(int cells)
        {
            constexpr double side = 0.07;
            const Vec2 first = scale_ * Vec2{0.52, 0.} - side * (cells - 1) / 2. * Vec2{1., 1.};
            const auto centreOf = [&](int cell) {
                return first +
                       side * Vec2{static_cast<double>(cell % cells), std::floor(cell / static_cast<double>(cells))};
            };
            const std::set<std::pair<int, int>> passages = drawPassages(cells);
            Json obstacles = Json::array({ArmScenarios::table()});
            for (int cell = 0; cell < cells * cells; ++cell)
                for (const auto &[neighbour, shift] :
                     {std::pair{cell + 1, Vec2{1., 0.}}, {cell + cells, {0., 1.}}, {-1, {-1., 0.}}, {-1, {0., -1.}}})
                    if (neighbour >= 0 ? passages.count({cell, neighbour}) == 0
                                       : (shift.x < 0. ? cell % cells : cell / cells) == 0)
                        obstacles.push_back(ArmScenarios::box("wall" + std::to_string(obstacles.size()),
                                                              centreOf(cell) + side / 2. * shift, 0.,
                                                              {0.006, side + 0.006, 0.04}, shift.angle()));

            std::array<Eigen::Isometry3d, 2> ends;
            for (const int end : {0, 1})
            {
                const Vec2 at = centreOf(end * (cells * cells - 1));
                ends[end] =
                    Eigen::Translation3d(at.x, at.y, PEN_HEIGHT) * Eigen::AngleAxisd(M_PI, Eigen::Vector3d::UnitY());
            }
            const Json pen{{"name", "pen"},
                           {"type", "cylinder"},
                           {"center", {first.x, first.y, PEN_HEIGHT - 0.075}},
                           {"radius", 0.006},
                           {"height", 0.17}};
            std::optional<Json> scenario;
            while (!scenario)
                scenario = carrying(obstacles, pen, ends);
            (*scenario)["robots"][0]["constraints"] = {{{"plane", {{"point", {0., 0., PEN_HEIGHT}}, {"normal", "z"}}},
                                                        {"tolerance", PEN_TOLERANCE},
                                                        {"axis", "z"},
                                                        {"direction", "-z"},
                                                        {"angle_tolerance", PEN_TILT}}};
            return *scenario;
        }

        /** A cube goes into a drawer, which is shut again. The PDDL says that it must be open only if `told`. */
        Json drawer(bool told = true)
        {
            const Json chest = furniture("chest", 0.74 * scale_, random_.uniform(0., 0.6));
            return behindAHandle(
                chest, "slide", 0.18,
                ArmScenarios::box("item", scale_ * Vec2{0.35, -0.42}, 0., {0.04, 0.04, 0.05}, random_.uniform()),
                {{"onto", "chest/drawer"}}, told);
        }

        /** A can comes out of a cupboard, whose door is shut again. */
        Json cupboard(bool told = true)
        {
            const double distance = 0.78 * scale_, bearing = random_.uniform(0., 0.6);
            const Vec2 at = (distance + 0.07) * Vec2::unit(bearing);
            const Json can{{"name", "item"},
                           {"type", "cylinder"},
                           {"center", {at.x, at.y, 0.19}},
                           {"radius", 0.025},
                           {"height", 0.14}};
            return behindAHandle(furniture("cupboard", distance, bearing), "hinge", 1.6, can, {{"onto", "table"}},
                                 told);
        }

    private:
        /** A depth-first walk over the cells. Each passage has its lower cell first. */
        std::set<std::pair<int, int>> drawPassages(int cells)
        {
            std::set<std::pair<int, int>> passages;
            std::set<int> seen{0};
            for (std::vector<int> way{0}; !way.empty();)
            {
                const int cell = way.back();
                std::vector<int> fresh;
                for (const int next : {cell - cells, cell + cells, cell % cells > 0 ? cell - 1 : -1,
                                       cell % cells + 1 < cells ? cell + 1 : -1})
                    if (next >= 0 && next < cells * cells && seen.count(next) == 0)
                        fresh.push_back(next);
                if (fresh.empty())
                {
                    way.pop_back();
                    continue;
                }
                seen.insert(way.emplace_back(fresh[random_.index(fresh.size())]));
                passages.insert(std::minmax(cell, way.back()));
            }
            return passages;
        }

        /** A motion between two poses of the tool, in one posture, with `load` in hand. Nothing if an end is not free.
         */
        std::optional<Json> carrying(const Json &obstacles, const Json &load,
                                     const std::array<Eigen::Isometry3d, 2> &ends)
        {
            constexpr double room = 0.012;
            constexpr int steps = 10;
            Json json{{"environment", {{"obstacles", obstacles}}}, {"robots", {robot_}}};
            json["robots"][0]["goal"] = robot_["start"];
            const Scenario bare = this->load(json);
            const Arm &arm = bare.spatial->arm;
            const detail::arm::InverseKinematics kinematics(arm, arm.gripper.value_or(Gripper()).link);

            // The tool swings round the base from one end to the other, so that nothing but obstacles parts them.
            detail::arm::Joints joints = detail::arm::jointsOf(bare.robot.start);
            joints += detail::arm::Joints::NullaryExpr(joints.size(), [&] { return random_.uniform(-0.5, 0.5); });
            std::vector<std::vector<double>> way;
            for (int step = 0; step <= steps; ++step)
            {
                const double share = 1. * step / steps;
                Eigen::Isometry3d pose(
                    Eigen::Quaterniond(ends[0].linear()).slerp(share, Eigen::Quaterniond(ends[1].linear())));
                pose.translation() = (1. - share) * ends[0].translation() + share * ends[1].translation();
                const double distance = (1. - share) * ends[0].translation().head<2>().norm() +
                                        share * ends[1].translation().head<2>().norm();
                pose.translation().head<2>() = distance * pose.translation().head<2>().normalized();
                if (!kinematics.solve(pose, joints) ||
                    (step > 0 && (joints - detail::arm::jointsOf(way.back())).cwiseAbs().maxCoeff() > 1.))
                    return std::nullopt;
                way.emplace_back(joints.begin(), joints.end());
            }

            json["environment"]["objects"] = Json::array({load});
            json["robots"][0].update({{"start", way.front()}, {"goal", way.back()}, {"holding", load["name"]}});
            const PlacedSolid held = this->load(json).solids->objects[0].placed;
            const CollisionScene scene(arm.tree, bare.solids->presentObstacles());
            for (const int end : {0, 1})
            {
                const Eigen::Isometry3d pose = ends[end] * ends[0].inverse() * held.pose;
                for (const SolidObstacle &obstacle : bare.solids->presentObstacles())
                    if (held.solid.distance(pose, obstacle.pieces[0].solid, obstacle.pieces[0].pose) < room / 2.)
                        return std::nullopt;
                if (scene.findContact((end == 0 ? way.front() : way.back()).data()))
                    return std::nullopt;
            }
            return json;
        }

        /** It about faces the robot. */
        Json furniture(const std::string &name, double distance, double bearing)
        {
            const Vec2 at = distance * Vec2::unit(bearing);
            return {{"name", name},
                    {"file", kitchen_ / (name + ".urdf")},
                    {"position", {at.x, at.y, 0.}},
                    {"rpy", {0., 0., bearing + random_.uniform(-0.15, 0.15)}}};
        }

        Json behindAHandle(const Json &fixture, const std::string &joint, double opened, const Json &item, Json release,
                           bool told) const
        {
            const std::string open = told ? "(open ?f)" : "";
            detail::writeFile(
                folder_ / "domain.pddl",
                R"((define (domain cell) (:requirements :typing :negative-preconditions) (:types thing furniture)
                (:predicates (idle) (open ?f - furniture) (held ?t - thing) (done ?t - thing))
                (:action open :parameters (?f - furniture) :precondition (and (idle) (not (open ?f))) :effect (open ?f))
                (:action shut :parameters (?f - furniture) :precondition (and (idle) (open ?f)) :effect (not (open ?f)))
                (:action take :parameters (?t - thing) :precondition (idle) :effect (and (held ?t) (not (idle)) (not (done ?t))))
                (:action put :parameters (?t - thing ?f - furniture) :precondition (and (held ?t) )" +
                    open + R"()
                  :effect (and (idle) (done ?t) (not (held ?t))))))");
            const std::string name = fixture["name"];
            detail::writeFile(folder_ / "problem.pddl",
                              "(define (problem job) (:domain cell) (:objects item - thing " + name +
                                  " - furniture) (:init (idle)) (:goal (and (done item) (not (open " + name + ")))))");
            const auto moveTo = [&](double value) {
                return Json{{"move", "f/" + joint}, {"to", value}, {"by", "?f/handle"}};
            };
            release["release"] = "t";
            return {
                {"environment", {{"obstacles", {ArmScenarios::table()}}, {"objects", {item}}, {"fixtures", {fixture}}}},
                {"robots", {robot_}},
                {"task",
                 {{"domain", "domain.pddl"},
                  {"problem", "problem.pddl"},
                  {"actions",
                   {{"open", moveTo(opened)}, {"shut", moveTo(0.)}, {"take", {{"grasp", "t"}}}, {"put", release}}}}}};
        }

        Json robot_;
        double scale_;
        std::filesystem::path kitchen_, folder_;
        Random random_;
    };
}  // namespace ompl_tamp::test
