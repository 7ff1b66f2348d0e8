#include <ompl_tamp/scenario/detail/ScenarioSections.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/spatial/SpatialYaml.h>
#include <ompl_tamp/scenario/spatial/UrdfShapes.h>

#include <set>

namespace ompl_tamp::detail
{
    namespace
    {
        using Eigen::Vector3d;

        Solid readSolidShape(const Yaml &node, std::vector<std::string> keys)
        {
            const std::string type = node.at("type").oneOf({"box", "sphere", "cylinder", "mesh"});
            const std::map<std::string, std::vector<std::string>> own{{"box", {"size"}},
                                                                      {"sphere", {"radius", "size"}},
                                                                      {"cylinder", {"radius", "height"}},
                                                                      {"mesh", {"file", "scale"}}};
            keys.insert(keys.end(), own.at(type).begin(), own.at(type).end());
            keys.insert(keys.end(), {"type", "name", "center", "rpy"});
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
            {
                if (const auto size = node.find("size");
                    size && !node.find("radius") && size->numbers(1, 1)[0] > 0.)  // as Dynobench writes it
                    return Solid::sphere(readLength(size->items()[0]));
                if (node.find("size"))
                    node.fail("a sphere takes a 'radius', or that one positive number as its 'size'");
                return Solid::sphere(readLength(node.at("radius")));
            }
            if (type == "cylinder")
                return Solid::cylinder(readLength(node.at("radius")), readLength(node.at("height")));
            for (const Yaml &side : node.at("size").items())
                readLength(side);
            return Solid::box(readVector(node.at("size")));
        }

        void readThings(const Yaml &environment, std::vector<SpatialProblem::Thing> ofScene, SpatialProblem &problem,
                        Scenario &scenario)
        {
            std::set<std::string> names, regionNames;
            for (const Yaml &node : environment.itemsOf("obstacles"))
            {
                const std::size_t index = problem.things.size();
                scenario.lines["obstacle " + std::to_string(index)] = node.line();
                SpatialProblem::Thing thing{
                    {{readSolid(node, {"probability", "sigma", "known"})}, "obstacle " + std::to_string(index + 1)}};
                if (const auto name = node.find("name"))
                    thing.obstacle.label = "obstacle " + quote(thing.name = claimSolidName(*name, names));
                if (const auto probability = node.find("probability"))
                    thing.probability = probability->probability();
                if (const auto sigma = node.find("sigma"))
                    thing.sigma = sigma->nonNegative();
                if (const auto known = node.find("known"))
                    thing.known = known->flag();
                problem.things.push_back(std::move(thing));
            }
            for (SpatialProblem::Thing &thing : ofScene)
            {
                names.insert(lowerCase(thing.name));
                problem.things.push_back(std::move(thing));
            }
            if (const auto octomap = environment.find("octomap"))
                problem.octomap = Octomap::load(octomap->path());
            for (const Yaml &node : environment.itemsOf("objects"))
            {
                scenario.lines["object " + std::to_string(problem.objects.size())] = node.line();
                node.at("type").oneOf({"box", "cylinder", "mesh"});
                problem.objects.push_back({claimSolidName(node.at("name"), names), readSolid(node, {})});
            }
            for (const Yaml &node : environment.itemsOf("regions"))
            {
                node.at("type").oneOf({"box"});
                problem.regions.push_back({claimSolidName(node.at("name"), regionNames), readSolid(node, {})});
            }
        }

        std::string readHolding(const Yaml &node, const SpatialProblem &problem)
        {
            std::vector<std::string> names;
            for (const NamedSolid &object : problem.objects)
                if (lowerCase(names.emplace_back(object.name)) == lowerCase(node.text()) && problem.arm.gripper)
                    return object.name;
            node.fail(problem.arm.gripper ? "there is no object " + quote(node.text()) + suggest(node.text(), names)
                                          : "'holding' needs a 'gripper'");
        }
    }  // namespace

    PlacedSolid readSolid(const Yaml &node, std::vector<std::string> keys)
    {
        return {readSolidShape(node, std::move(keys)), readPlacement(node, "center")};
    }

    std::string claimSolidName(const Yaml &name, std::set<std::string> &names)
    {
        if (!names.insert(lowerCase(name.text())).second)
            name.fail("the name " + quote(name.text()) + " is used twice");
        return name.text();
    }

    double readLength(const Yaml &node)
    {
        if (node.positive() > LONGEST_LENGTH)
            node.fail("the length is past the limit of 1000000");
        return node.positive();
    }

    Vector3d readVector(const Yaml &node)
    {
        Vector3d vector = node.isMap() ? Vector3d(node.at("x").number(), node.at("y").number(), node.at("z").number())
                                       : Vector3d(node.numbers(3, 3).data());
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

    void readSpatial(const Yaml &robot, const Yaml &environment, Scenario &scenario)
    {
        environment.allowKeys({"min", "max", "obstacles", "octomap", "scene", "objects", "regions"});
        auto problem = std::make_shared<SpatialProblem>();
        scenario.world.bounds = {{-1., -1.}, {1., 1.}};
        readThings(environment, readUrdfRobot(robot, environment, *problem, scenario), *problem, scenario);
        if (const auto holding = robot.find("holding"))
            problem->holding = readHolding(*holding, *problem);
        scenario.drawing = drawingOf(*problem);
        scenario.spatial = std::move(problem);
    }
}  // namespace ompl_tamp::detail
