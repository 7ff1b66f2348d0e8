#pragma once

// Seeded scenes with meshes, grippers that close and measured poses, for the tests and the benchmarks.
#include "ArmScenarios.h"

#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/geometry/Solid.h>

#include <sstream>

namespace ompl_tamp::test
{
    /** A shape as convex pieces, which may overlap. It stands on z = 0. */
    using Pieces = std::vector<Mesh>;

    inline Mesh boxAt(const Eigen::Vector3d &center, const Eigen::Vector3d &size)
    {
        Mesh mesh;
        mesh.append(Solid::box(size).surface(), Eigen::Isometry3d(Eigen::Translation3d(center)));
        return mesh;
    }

    /** Turns an outline of radii and heights about z. The outline begins and ends on the axis. */
    inline Mesh lathed(const std::vector<Vec2> &outline, std::uint32_t sides)
    {
        Mesh mesh;
        for (std::uint32_t ring = 0; ring < outline.size(); ++ring)
            for (std::uint32_t i = 0; i < sides; ++i)
            {
                const Vec2 point = outline[ring].x * Vec2::unit(2. * M_PI * i / sides);
                mesh.vertices.emplace_back(point.x, point.y, outline[ring].y);
                const std::uint32_t here = ring * sides + i, next = ring * sides + (i + 1) % sides;
                if (ring > 0 && ring + 1 < outline.size())
                    mesh.triangles.push_back({here, next, next + sides});
                if (ring + 2 < outline.size())
                    mesh.triangles.push_back({here, next + sides, here + sides});
            }
        return mesh;
    }

    /** A barrel with flat ends and `2 * sides * rings` triangles. */
    inline Mesh barrel(double radius, double height, std::uint32_t sides, std::uint32_t rings)
    {
        std::vector<Vec2> outline{{0., 0.}};
        for (std::uint32_t ring = 0; ring < rings; ++ring)
        {
            const double share = ring / (rings - 1.);
            outline.push_back({radius * (0.85 + 0.6 * share * (1. - share)), height * share});
        }
        outline.push_back({0., height});
        return lathed(outline, sides);
    }

    inline const std::map<std::string, Pieces> &householdShapes()
    {
        static const std::map<std::string, Pieces> shapes{
            {"bracket", {boxAt({0., 0., 0.015}, {0.13, 0.035, 0.03}), boxAt({-0.055, 0., 0.045}, {0.02, 0.035, 0.09})}},
            {"mallet", {boxAt({0., 0., 0.0125}, {0.12, 0.022, 0.025}), boxAt({0.05, 0., 0.018}, {0.036, 0.09, 0.036})}},
            {"bottle",
             {barrel(0.026, 0.09, 24, 5), lathed({{0., 0.08}, {0.012, 0.08}, {0.012, 0.12}, {0., 0.12}}, 16)}},
            {"jar", {barrel(0.028, 0.06, 32, 7)}}};
        return shapes;
    }

    /** An open box, with walls and a floor of 5 mm. */
    inline Pieces tote(double length, double width, double height)
    {
        constexpr double wall = 0.005;
        Pieces pieces{boxAt({0., 0., wall / 2.}, {length, width, wall})};
        for (const double side : {-0.5, 0.5})
        {
            pieces.push_back(boxAt({side * length, 0., height / 2.}, {wall, width, height}));
            pieces.push_back(boxAt({0., side * width, height / 2.}, {length, wall, height}));
        }
        return pieces;
    }

    class GraspScenarios
    {
    public:
        using Json = ArmScenarios::Json;

        enum class Hand
        {
            Sliding,
            Linkage,  ///< parallel pads on cranks, which reach 12 mm farther as they close
            Suction
        };

        /** The demos' six-axis arm, given the folder of its files, with another hand. */
        GraspScenarios(const std::filesystem::path &stacker, Hand hand, std::filesystem::path folder,
                       std::uint64_t seed)
          : random(seed), folder_(std::move(folder)), plain_(robotWith(stacker, hand), 1., folder_, seed)
        {
        }

        Scenario load(const Json &scenario) const
        {
            return plain_.load(scenario);
        }

        /** Writes the pieces as one OBJ file, with its axes turned by `inFile`. The solid stands upright all the same.
         */
        Json mesh(const std::string &name, const Pieces &pieces, const Eigen::Vector3d &at, double yaw = 0.,
                  const Eigen::Matrix3d &inFile = Eigen::Matrix3d::Identity()) const
        {
            Mesh whole;
            for (const Mesh &piece : pieces)
                whole.append(piece, Eigen::Isometry3d(inFile));
            std::ostringstream text;
            for (const Eigen::Vector3d &vertex : whole.vertices)
                text << "v " << vertex.x() << ' ' << vertex.y() << ' ' << vertex.z() << '\n';
            for (const auto &[a, b, c] : whole.triangles)
                text << "f " << a + 1 << ' ' << b + 1 << ' ' << c + 1 << '\n';
            detail::writeFile(folder_ / (name + ".obj"), text.str());
            const Eigen::Vector3d angles =
                (Eigen::AngleAxisd(yaw, Eigen::Vector3d::UnitZ()) * inFile.transpose()).eulerAngles(2, 1, 0);
            return {{"name", name},
                    {"type", "mesh"},
                    {"file", name + ".obj"},
                    {"center", {at.x(), at.y(), at.z()}},
                    {"rpy", {angles[2], angles[1], angles[0]}}};
        }

        /** Every object goes from the right of the table into a region on its left. */
        Json clearing(const std::vector<Json> &objects, std::vector<Json> obstacles = {}) const
        {
            std::string goal;
            for (const Json &object : objects)
                goal += "(at " + object["name"].get<std::string>() + " goal)";
            obstacles.insert(obstacles.begin(), ArmScenarios::table());
            return plain_.moving(obstacles,
                                 {ArmScenarios::box("start", {0.3, -0.3}, 0., {0.8, 0.6, 0.3}),
                                  ArmScenarios::box("goal", GOAL, 0., {0.36, 0.36, 0.3})},
                                 objects, goal);
        }

        /** Up to four of householdShapes(), each named for its shape, go into a tote. */
        Json household(std::size_t count)
        {
            std::vector<Json> objects;
            const std::size_t first = random.index(4);
            for (std::size_t i = 0; i < count; ++i)
            {
                const auto &[name, pieces] = *std::next(householdShapes().begin(), static_cast<int>((first + i) % 4));
                objects.push_back(mesh(name, pieces,
                                       {(i % 2 == 0 ? 0.26 : 0.46) + random.uniform(-0.01, 0.01),
                                        (i < 2 ? -0.08 : -0.29) + random.uniform(-0.01, 0.01), 0.},
                                       random.uniform(-M_PI, M_PI)));
            }
            return clearing(objects, {mesh("tote", usualTote(), {GOAL.x, GOAL.y, 0.})});
        }

        static Pieces usualTote()
        {
            return tote(0.37, 0.37, 0.04);
        }

        /** The scene as a camera gives it, with an error of `sigma` on each axis and of 0.01 rad about each. */
        Json measured(Json truth, double sigma)
        {
            truth["environment"]["settle"] = 5. * sigma;
            for (Json &object : truth["environment"]["objects"])
            {
                object["sigma"] = sigma;
                for (int axis = 0; axis < 3; ++axis)
                {
                    object["center"][axis] = object["center"][axis].get<double>() + sigma * random.gaussian();
                    object["rpy"][axis] = object["rpy"][axis].get<double>() + 0.01 * random.gaussian();
                }
            }
            return truth;
        }

        static constexpr Vec2 GOAL{0.34, 0.3};
        Random random;

    private:
        static std::string link(const std::string &name, const std::string &center, const std::string &shape)
        {
            return "<link name='" + name + "'><collision><origin xyz='" + center + "'/><geometry>" + shape +
                   "</geometry></collision></link>\n";
        }

        /** All but the joint called `jaw` mimic that one. */
        static std::string joint(const std::string &name, const std::string &type, const std::string &parent,
                                 const std::string &child, const std::string &origin, const std::string &axis)
        {
            return "<joint name='" + name + "' type='" + type + "'><parent link='" + parent + "'/><child link='" +
                   child + "'/><origin xyz='" + origin + "'/><axis xyz='" + axis +
                   "'/><limit lower='0' upper='1' velocity='1' effort='10'/>" +
                   (name == "jaw" || type == "fixed" ? "" : "<mimic joint='jaw'/>") + "</joint>\n";
        }

        static std::string fingerOf(Hand hand, bool left)
        {
            const std::string side = left ? "left" : "right", out = left ? "" : "-", in = left ? "-" : "",
                              first = left ? "jaw" : "other_jaw";
            if (hand == Hand::Sliding)
                return link(side, "0 " + out + "0.045 0.03", "<box size='0.02 0.01 0.06'/>") +
                       joint(first, "prismatic", "palm", side, "0 0 0.03", "0 " + in + "1 0");
            return "<link name='" + side + "_crank'/>" +
                   link(side, "0 " + out + "0.004 0.0225", "<box size='0.02 0.008 0.045'/>") +
                   joint(first, "revolute", "palm", side + "_crank", "0 " + out + "0.008 0.03", out + "1 0 0") +
                   joint(side + "_pad", "revolute", side + "_crank", side, "0 " + out + "0.035 0.045", in + "1 0 0");
        }

        Json robotWith(const std::filesystem::path &stacker, Hand hand) const
        {
            std::string urdf = detail::readText(stacker / "stacker.urdf");
            const std::size_t fingers = urdf.find("  <link name=\"left_finger\"");
            urdf.erase(fingers, urdf.find("  <joint") - fingers).erase(urdf.find("  <joint name=\"left_jaw\""));
            Json robot = ArmScenarios::stacker(stacker);
            if (hand == Hand::Suction)
            {
                urdf += link("cup", "0 0 0.064", "<cylinder radius='0.01' length='0.068'/>") +
                        joint("stem", "fixed", "palm", "cup", "0 0 0", "0 0 1");
                robot["gripper"] = {{"type", "suction"}, {"link", "palm"},  {"approach", "z"},
                                    {"offset", 0.1},     {"radius", 0.015}, {"time", 0.2}};
            }
            else
            {
                urdf += fingerOf(hand, true) + fingerOf(hand, false);
                const bool slides = hand == Hand::Sliding;
                robot["held"] = {{"jaw", 0}};
                robot["gripper"].update({{"opening", slides ? 0.08 : 0.086},
                                         {"offset", slides ? 0.075 : 0.105},
                                         {"closed", {{"jaw", slides ? 0.04 : 0.8}}},
                                         {"time", 0.4}});
            }
            detail::writeFile(folder_ / "robot.urdf", urdf + "</robot>\n");
            robot["file"] = "robot.urdf";
            return robot;
        }

        std::filesystem::path folder_;
        ArmScenarios plain_;
    };
}  // namespace ompl_tamp::test
