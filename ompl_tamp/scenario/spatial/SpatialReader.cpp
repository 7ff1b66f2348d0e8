#include <ompl_tamp/scenario/detail/ScenarioSections.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Surfaces.h>
#include <ompl_tamp/scenario/detail/SceneDrawing.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scenario/spatial/UrdfShapes.h>

#include <set>

namespace ompl_tamp::detail
{
    namespace
    {
        using Eigen::Vector3d;

        double readLength(const Yaml &node)
        {
            if (node.positive() > LONGEST_LENGTH)
                node.fail("the length is past the limit of 1000000");
            return node.positive();
        }

        Vector3d readVector(const Yaml &node)
        {
            Vector3d vector(node.numbers(3, 3).data());
            if (vector.cwiseAbs().maxCoeff() > LONGEST_LENGTH)
                node.fail("a value is past the limit of 1000000");
            return vector;
        }

        Eigen::Isometry3d readPlacement(const Yaml &node, const char *position)
        {
            const auto vector = [&](const char *key)
            { return node.find(key) ? readVector(node.at(key)) : Vector3d(0., 0., 0.); };
            return poseOf(vector(position), vector("rpy"));
        }

        Solid readSolid(const Yaml &node)
        {
            const std::string type = node.at("type").oneOf({"box", "sphere", "cylinder", "mesh"});
            const std::map<std::string, std::vector<std::string>> own{{"box", {"size"}},
                                                                      {"sphere", {"radius"}},
                                                                      {"cylinder", {"radius", "height"}},
                                                                      {"mesh", {"file", "scale"}}};
            std::vector<std::string> keys = own.at(type);
            keys.insert(keys.end(), {"type", "name", "center", "rpy", "probability", "sigma"});
            node.allowKeys(keys);
            if (type == "mesh")
            {
                const auto scale = node.find("scale");
                const Vector3d factors = scale && scale->isList()
                                             ? readVector(*scale)
                                             : Vector3d::Constant(scale ? readLength(*scale) : 1.).eval();
                try
                {
                    return readScaledMesh(node.at("file").path(), factors);
                }
                catch (const FileError &error)
                {
                    node.at("file").fail(std::string("cannot use the mesh ") + error.what());
                }
            }
            node.at("center");  // only a mesh may go without
            if (type == "sphere")
                return Solid::sphere(readLength(node.at("radius")));
            if (type == "cylinder")
                return Solid::cylinder(readLength(node.at("radius")), readLength(node.at("height")));
            for (const Yaml &side : node.at("size").items())
                readLength(side);
            return Solid::box(readVector(node.at("size")));
        }

        void readThings(const Yaml &environment, SpatialProblem &problem, Scenario &scenario)
        {
            std::set<std::string> names;
            for (const Yaml &node : environment.itemsOf("obstacles"))
            {
                const std::size_t index = problem.things.size();
                scenario.lines["obstacle " + std::to_string(index)] = node.line();
                SpatialProblem::Thing thing{
                    {{{readSolid(node), readPlacement(node, "center")}}, "obstacle " + std::to_string(index + 1)}};
                if (const auto name = node.find("name"))
                {
                    if (!names.insert(lowerCase(name->text())).second)
                        name->fail("the name " + quote(name->text()) + " is used twice");
                    thing.obstacle.label = "obstacle " + quote(name->text());
                }
                if (const auto probability = node.find("probability"))
                    thing.probability = probability->probability();
                if (const auto sigma = node.find("sigma"))
                    thing.sigma = sigma->nonNegative();
                problem.things.push_back(std::move(thing));
            }
            if (const auto octomap = environment.find("octomap"))
                problem.octomap = Octomap::load(octomap->path());
        }

        UrdfOptions readUrdfOptions(const Yaml &robot, const Yaml &environment, Box2 &bounds)
        {
            UrdfOptions options;
            const bool drives = robot.find("base") && robot.at("base").oneOf({"fixed", "planar"}) == "planar";
            if (drives || environment.find("min") || environment.find("max"))
            {
                const std::vector<double> low = environment.at("min").numbers(2, 3),
                                          high = environment.at("max").numbers(2, 3);
                bounds = {{low[0], low[1]}, {high[0], high[1]}};
                if (std::min(bounds.size().x, bounds.size().y) < 1e-6 || bounds.size().norm() > LONGEST_LENGTH)
                    environment.at("max").fail("'max' must be above 'min' on both axes, by at most 1000000");
            }
            if (drives)
                options.planarBase = bounds;
            options.origin = readPlacement(robot, "position");
            if (const auto srdf = robot.find("srdf"))
                options.srdf = srdf->path();
            if (const auto packages = robot.find("packages"))
                for (const auto &[name, folder] : packages->entries())
                    options.packages[name] = folder.path();
            for (const Yaml &joint : robot.itemsOf("joints"))
                options.joints.push_back(joint.text());
            if (const auto held = robot.find("held"))
                for (const auto &[name, value] : held->entries())
                    options.held[name] = value.number();
            return options;
        }

        /** A list in the order of the variables, or a map from their names in which those left out are `otherwise`. */
        std::vector<double> readConfiguration(const Yaml &node, const KinematicTree &tree,
                                              std::vector<double> otherwise)
        {
            const auto &variables = tree.variables();
            std::vector<std::string> names;
            names.reserve(variables.size());
            for (const KinematicTree::Variable &variable : variables)
                names.push_back(variable.name);
            if (node.isMap())
                node.allowKeys(names);
            else if (node.items().size() != names.size())
                node.fail("there must be " + std::to_string(names.size()) + " values, for " + printable(join(names)) +
                          ", not " + std::to_string(node.items().size()));
            const std::vector<Yaml> items = node.isMap() ? std::vector<Yaml>() : node.items();
            for (std::size_t i = 0; i < names.size(); ++i)
            {
                const std::optional<Yaml> given = node.isMap() ? node.find(names[i]) : items[i];
                double &value = otherwise[i];
                value = given ? given->number() : value;
                if (variables[i].wraps)
                    value = wrapAngle(value);
                else if (value < variables[i].lower || value > variables[i].upper)
                    given.value_or(node).fail(quote(names[i]) + " is " + formatNumber(value) +
                                              ", outside its limits of " + formatNumber(variables[i].lower) + " to " +
                                              formatNumber(variables[i].upper));
            }
            return otherwise;
        }

        /** The ends of the longest chains, such as the hands: parts whose last joint carries no further joint. */
        std::vector<std::size_t> tipsOf(const KinematicTree &tree)
        {
            std::map<std::size_t, std::size_t> partAtJoint;
            std::size_t deepest = 0;
            for (const KinematicTree::Part &part : tree.parts())
                deepest = std::max(deepest, part.levers.size());
            for (std::size_t i = 0; i < tree.parts().size(); ++i)
                if (const auto &levers = tree.parts()[i].levers; levers.size() == deepest)
                    partAtJoint[levers.empty() ? 0 : levers.front().link] = i;
            std::vector<std::size_t> tips;
            tips.reserve(partAtJoint.size());
            for (const auto &entry : partAtJoint)
                tips.push_back(entry.second);
            return tips;
        }

        std::shared_ptr<SceneDrawing> drawingOf(const SpatialProblem &problem)
        {
            constexpr std::size_t mostCubes = 20000;
            auto drawing = std::make_shared<SceneDrawing>();
            for (const SpatialProblem::Thing &thing : problem.things)
            {
                const PlacedSolid &piece = thing.obstacle.pieces[0];
                drawing->fixed.push_back({thing.obstacle.label, {}});
                drawing->fixed.back().mesh.append(piece.solid.surface(), piece.pose);
            }
            if (problem.octomap)
            {
                const auto &cubes = problem.octomap->cubes;
                drawing->fixed.push_back({"the OctoMap", {}});
                for (std::size_t i = 0; i < cubes.size(); i += 1 + cubes.size() / mostCubes)
                    drawing->fixed.back().mesh.append(boxSurface(cubes[i]), Eigen::Isometry3d::Identity());
            }
            const KinematicTreePtr tree = problem.robot;
            for (const KinematicTree::Part &part : tree->parts())
                drawing->bodies.push_back({tree->links()[part.link].name, part.placed.solid.surface()});
            const std::size_t count = tree->variables().size();
            drawing->place = [tree, count](SceneDrawing::State state)
            {
                state.resize(count);
                return tree->partPoses(state.data());
            };
            drawing->between = [tree, count](SceneDrawing::State from, SceneDrawing::State to, double share)
            {
                from.resize(count);
                to.resize(count);
                tree->interpolate(from.data(), to.data(), share, from.data());
                return from;
            };
            drawing->traced = tipsOf(*tree);
            return drawing;
        }
    }  // namespace

    void readSpatial(const Yaml &robot, const Yaml &environment, Scenario &scenario)
    {
        robot.allowKeys({"type", "name", "file", "srdf", "packages", "base", "position", "rpy", "joints", "held",
                         "start", "goal", "goal_tolerance"});
        environment.allowKeys({"min", "max", "obstacles", "octomap"});
        auto problem = std::make_shared<SpatialProblem>();
        scenario.world.bounds = {{-1., -1.}, {1., 1.}};
        problem->robot = loadUrdf(robot.at("file").path(), readUrdfOptions(robot, environment, scenario.world.bounds),
                                  &scenario.warnings);
        readThings(environment, *problem, scenario);

        std::vector<double> rest;
        for (const KinematicTree::Variable &variable : problem->robot->variables())
            rest.push_back(std::clamp(0., variable.lower, variable.upper));
        RobotSpec &spec = scenario.robot;
        spec.type = "urdf";
        spec.start = readConfiguration(robot.at("start"), *problem->robot, rest);
        spec.goal = readConfiguration(robot.at("goal"), *problem->robot, spec.start);
        spec.otherTolerance = robot.find("goal_tolerance") ? robot.at("goal_tolerance").positive() : 0.01;
        scenario.lines["robot"] = robot.line();
        scenario.lines["start"] = robot.at("start").line();
        scenario.lines["goal"] = robot.at("goal").line();
        scenario.drawing = drawingOf(*problem);
        scenario.spatial = std::move(problem);
    }
}  // namespace ompl_tamp::detail
