#include <ompl_tamp/scenario/detail/ScenarioSections.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/SolidInternals.h>
#include <ompl_tamp/scenario/detail/RobotKind.h>
#include <ompl_tamp/scenario/spatial/ConstraintReader.h>
#include <ompl_tamp/scenario/spatial/Measurements.h>
#include <ompl_tamp/scenario/spatial/SpatialYaml.h>
#include <ompl_tamp/scenario/spatial/UrdfShapes.h>

#include <set>
#include <utility>

namespace ompl_tamp::detail
{
    namespace
    {
        using Eigen::Vector3d;

        Solid readSolidShape(const Yaml &node, std::vector<std::string> keys, const Solid *mesh = nullptr,
                             Solid (*prepare)(Mesh) = &Solid::mesh)
        {
            const std::string type = node.at("type").oneOf({"box", "sphere", "cylinder", "mesh"});
            const std::map<std::string, std::vector<std::string>> own{{"box", {"size"}},
                                                                      {"sphere", {"radius", "size"}},
                                                                      {"cylinder", {"radius", "height"}},
                                                                      {"mesh", {"file", "scale"}}};
            keys.insert(keys.end(), own.at(type).begin(), own.at(type).end());
            keys.insert(keys.end(), {"type", "name", "center", "rpy"});
            node.allowKeys(keys);
            if (mesh != nullptr)
                return *mesh;
            if (type == "mesh")
            {
                const auto scale = node.find("scale");
                const Vector3d factors = scale && scale->isList()
                                             ? readVector(*scale)
                                             : Vector3d::Constant(scale ? readLength(*scale) : 1.).eval();
                try
                {
                    return prepare(readScaledSurface(node.at("file").path(), factors));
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

        SolidWorld::ObjectNotes readObjectNotes(const Yaml &object)
        {
            SolidWorld::ObjectNotes notes;
            if (const auto sigma = object.find("sigma"); sigma && sigma->nonNegative() > 0.)
                notes.sigma = readLength(*sigma);
            if (const auto tilt = object.find("max_tilt"); tilt && tilt->positive() > M_PI)
                tilt->fail("'max_tilt' is in radians, and at most pi");
            else if (tilt)
                notes.maxTilt = TiltLimit{tilt->positive()};
            if (const auto mass = object.find("mass"))
                notes.mass = mass->nonNegative();
            for (const Yaml &grasp : object.itemsOf("grasps"))
            {
                grasp.allowKeys({"position", "rpy"});
                notes.grasps.push_back(readPlacement(grasp, "position"));
            }
            if (object.find("grasps") && notes.grasps.empty())
                object.at("grasps").fail("'grasps' lists none; leave it out to have them found");
            return notes;
        }

        void readThings(const Yaml &environment, std::vector<SolidWorld::Thing> ofScene, SolidWorld &world,
                        Scenario &scenario)
        {
            std::set<std::string> names, regionNames;
            readObstacles(environment, armObstacleKeys(), names, world, scenario);
            for (SolidWorld::Thing &thing : ofScene)
            {
                names.insert(lowerCase(thing.name));
                world.things.push_back(std::move(thing));
            }

            readFixtures(environment, names, world, scenario);
            for (const Yaml &node : environment.itemsOf("objects"))
            {
                scenario.lines["object " + std::to_string(world.objects.size())] = node.line();
                const std::string name = claimSolidName(node.at("name"), names);
                const Solid solid =
                    readSolidShape(node, {"sigma", "grasps", "max_tilt", "mass"}, nullptr, &SolidInternals::objectMesh);
                world.objects.push_back({name, {solid, readPlacement(node, "center")}});
                if (node.find("sigma") || node.find("grasps") || node.find("max_tilt") || node.find("mass"))
                    world.notes[name] = readObjectNotes(node);
            }
            for (const Yaml &node : environment.itemsOf("regions"))
            {
                node.at("type").oneOf({"box"});
                world.regions.push_back({claimSolidName(node.at("name"), regionNames), readSolid(node, {})});
            }
        }

        std::string heldObject(const std::string &name, const Yaml &blamed, const SolidWorld &world)
        {
            std::vector<std::string> names;
            for (const NamedSolid &object : world.objects)
                if (lowerCase(names.emplace_back(object.name)) == lowerCase(name))
                    return object.name;
            blamed.fail("there is no object " + quote(name) + suggest(name, names));
        }

        /** An object in the gripper, or a map from objects to the links that carry them. */
        void readHolding(const Yaml &node, const SolidWorld &world, const SpatialProblem &problem, Scenario &scenario)
        {
            RobotSpec &robot = scenario.robot;
            const std::optional<Gripper> &gripper = problem.arm.gripper;
            if (!node.isMap())
            {
                if (!gripper)
                    node.fail("'holding' needs a 'gripper'");
                robot.holding = heldObject(node.text(), node, world);
                return;
            }
            std::set<std::string> names;
            for (const auto &[name, link] : node.entries())
            {
                const std::string object = heldObject(name, link, world);
                if (!names.insert(object).second)
                    link.fail("the object " + quote(object) + " is held twice");
                if (!gripper || link.text() != gripper->link)
                    scenario.fixedLoads[object] = findLink(*problem.arm.tree, link.text(), link);
                else if (!std::exchange(robot.holding, object).empty())
                    link.fail("the gripper can hold only one object");
            }
        }
    }  // namespace

    PlacedSolid readSolid(const Yaml &node, std::vector<std::string> keys)
    {
        return {readSolidShape(node, std::move(keys)), readPlacement(node, "center")};
    }

    SolidWorld::Thing readThing(const Yaml &node, std::vector<std::string> keys, const Solid *mesh)
    {
        SolidWorld::Thing thing;
        thing.obstacle.pieces.push_back({readSolidShape(node, std::move(keys), mesh), readPlacement(node, "center")});
        if (const auto name = node.find("name"))
            thing.name = name->text();
        if (const auto probability = node.find("probability"))
            thing.probability = probability->probability();
        if (const auto sigma = node.find("sigma"))
            thing.sigma = sigma->nonNegative();
        if (const auto known = node.find("known"))
            thing.known = known->flag();
        return thing;
    }

    void readObstacles(const Yaml &environment, const std::vector<std::string> &keys, std::set<std::string> &names,
                       SolidWorld &world, Scenario &scenario)
    {
        for (const Yaml &node : environment.itemsOf("obstacles"))
        {
            const std::size_t index = world.things.size();
            scenario.lines["obstacle " + std::to_string(index)] = node.line();
            const auto name = node.find("name");
            world.things.push_back(readThing(node, keys));
            world.things.back().obstacle.label =
                "obstacle " + (name ? quote(claimSolidName(*name, names)) : std::to_string(index + 1));
        }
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
        environment.allowKeys(
            {"min", "max", "obstacles", "octomap", "scene", "objects", "regions", "settle", "cloud", "fixtures"});
        auto problem = std::make_shared<SpatialProblem>();
        scenario.world.bounds = {{-1., -1.}, {1., 1.}};
        auto world = std::make_shared<SolidWorld>();
        readThings(environment, readUrdfRobot(robot, environment, *problem, scenario), *world, scenario);
        if (const auto holding = robot.find("holding"))
            readHolding(*holding, *world, *problem, scenario);
        readMeasurements(environment, problem->arm, scenario, *world);
        if (const auto list = robot.find("constraints"))
            for (PathConstraint &constraint : readConstraints(*list, problem->arm, *world))
                problem->arm.constraints.push_back(std::move(constraint));
        scenario.drawing = drawingOf(problem->arm.tree, *world);
        scenario.solids = std::move(world);
        if (const auto bounds = environment.find("min"); bounds && problem->arm.base == Arm::Base::Fixed)
            scenario.lines["bounds of a fixed base"] = bounds->line();
        scenario.kind = &urdfKind();
        scenario.spatial = std::move(problem);
    }
}  // namespace ompl_tamp::detail
