#include <ompl_tamp/scenario/spatial/RosMessages.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/spatial/SpatialYaml.h>

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr double PLATE_WIDTH = 200., PLATE_THICKNESS = 1e-3;

        /** Each kind of shape in a CollisionObject, with the key of its poses. */
        constexpr std::array<std::pair<const char *, const char *>, 3> SHAPE_KEYS{
            {{"primitives", "primitive_poses"}, {"meshes", "mesh_poses"}, {"planes", "plane_poses"}}};

        /** Robowflex names a file, and gives its scale as `dimensions`. */
        Solid readMeshResource(const Yaml &node, const Packages &packages)
        {
            const Eigen::Vector3d scale =
                node.find("dimensions") ? readVector(node.at("dimensions")) : Eigen::Vector3d(1., 1., 1.);
            const std::string &name = node.at("resource").text();
            try
            {
                return readScaledMesh(resolveResource(name, node.file(), packages), scale);
            }
            catch (const Stopped &)
            {
                throw;
            }
            catch (const Error &error)
            {
                node.at("resource").fail(std::string("cannot use the mesh: ") + error.what());
            }
        }

        Solid readRosMesh(const Yaml &node)
        {
            Mesh mesh;
            for (const Yaml &vertex : node.at("vertices").items())
                mesh.vertices.push_back(readVector(vertex));
            for (const Yaml &triangle : node.at("triangles").items())
            {
                const std::vector<double> corners =
                    (triangle.isMap() ? triangle.at("vertex_indices") : triangle).numbers(3, 3);
                auto &indices = mesh.triangles.emplace_back();
                for (std::size_t i = 0; i < 3; ++i)
                {
                    if (corners[i] < 0. || corners[i] >= static_cast<double>(mesh.vertices.size()))
                        triangle.fail("the triangle refers to a vertex that the mesh does not have");
                    indices[i] = static_cast<std::uint32_t>(corners[i]);
                }
            }
            if (mesh.triangles.empty())
                node.fail("the mesh has no triangles");
            return Solid::mesh(std::move(mesh));
        }

        PlacedSolid readRosShape(const std::string &kind, const Yaml &node, const RosContext &context)
        {
            if (kind == "meshes")
                return {node.find("resource") ? readMeshResource(node, context.packages) : readRosMesh(node)};
            if (kind == "primitives" && isCone(node))
                context.warnings.push_back(node.warning("a cone is read as a cylinder"));
            if (kind == "primitives")
                return {readPrimitive(node)};
            const std::optional<PlacedSolid> plate = plateOf(node.at("coef").numbers(4, 4));
            if (!plate)
                node.fail("the plane has no normal");
            return *plate;
        }

        CollisionObject readCollisionObject(const Yaml &message, const Frames &frames, const RosContext &context)
        {
            CollisionObject object{message.at("id").text()};
            const std::optional<Yaml> pose = message.find("pose");
            object.pose = pose ? readRosPose(*pose) : object.pose;
            for (const auto &[key, posesKey] : SHAPE_KEYS)
            {
                const std::vector<Yaml> shapes = message.itemsOf(key), poses = message.itemsOf(posesKey);
                if (shapes.size() != poses.size() && !poses.empty())
                    message.fail(quote(posesKey) + " must have one pose for each of " + quote(key));
                for (std::size_t i = 0; i < shapes.size(); ++i)
                {
                    PlacedSolid &piece = object.shapes.emplace_back(readRosShape(key, shapes[i], context));
                    piece.pose = poses.empty() ? piece.pose : readRosPose(poses[i]) * piece.pose;
                }
            }
            // As in MoveIt, the frame of an object that has one shape and no pose is that of the shape.
            if (object.shapes.size() == 1 && message.itemsOf("planes").empty() && object.pose.matrix().isIdentity(0.))
                std::swap(object.pose, object.shapes[0].pose);
            object.pose = lookUpFrame(message, frames) * object.pose;
            const std::vector<Yaml> names = message.itemsOf("subframe_names"),
                                    poses = message.itemsOf("subframe_poses");
            if (names.size() != poses.size())
                message.fail("'subframe_poses' must have one pose for each of 'subframe_names'");
            for (std::size_t i = 0; i < names.size(); ++i)
                object.subframes[names[i].text()] = readRosPose(poses[i]);
            return object;
        }

        void moveObject(const Yaml &message, const Frames &frames, CollisionObject &object)
        {
            const std::optional<Yaml> pose = message.find("pose");
            object.pose = lookUpFrame(message, frames) * (pose ? readRosPose(*pose) : Eigen::Isometry3d::Identity());
            std::vector<Eigen::Isometry3d> poses;
            for (const auto &[key, posesKey] : SHAPE_KEYS)
            {
                if (!message.itemsOf(key).empty())
                    message.at(key).fail("a MOVE cannot have " + quote(key) +
                                         "; to change an object's shapes, ADD it again");
                for (const Yaml &shapePose : message.itemsOf(posesKey))
                    poses.push_back(readRosPose(shapePose));
            }
            if (!poses.empty() && (poses.size() != object.shapes.size() || !message.itemsOf("plane_poses").empty()))
                message.fail(
                    "a MOVE must give a pose for each shape of the object or for none, and cannot have 'plane_poses'");
            for (std::size_t i = 0; i < poses.size(); ++i)
                object.shapes[i].pose = poses[i];
        }

        void readJointValues(const Yaml &jointState, const char *key, JointValues &values)
        {
            const std::vector<Yaml> names = jointState.itemsOf("name");
            if (jointState.itemsOf(key).empty())
                return;
            const std::vector<double> numbers = jointState.at(key).numbers(names.size(), names.size());
            for (std::size_t i = 0; i < names.size(); ++i)
                values[names[i].text()] = numbers[i];
        }
    }  // namespace

    Eigen::Quaterniond readQuaternion(const Yaml &node)
    {
        Eigen::Vector4d xyzw;
        for (int i = 0; i < 4; ++i)
            xyzw[i] = node.isMap() ? node.at(std::string(1, "xyzw"[i])).number() : node.numbers(4, 4)[i];
        // A message that nobody filled in is all zeros, which MoveIt reads as no rotation.
        return xyzw.isZero() ? Eigen::Quaterniond::Identity() : Eigen::Quaterniond(xyzw.normalized());
    }

    Eigen::Isometry3d readRosPose(const Yaml &node)
    {
        node.allowKeys({"position", "translation", "orientation", "rotation"});
        Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
        for (const char *key : {"position", "translation"})
            if (const auto shift = node.find(key))
                pose.translation() = readVector(*shift);
        for (const char *key : {"orientation", "rotation"})
            if (const auto turn = node.find(key))
                pose.linear() = readQuaternion(*turn).toRotationMatrix();
        return pose;
    }

    std::string readRosName(const Yaml &message, const char *key)
    {
        const std::optional<Yaml> node = message.find(key);
        const std::string name = node && !node->is("") ? node->text() : "";
        return name.substr(name.rfind('/', 0) == 0 ? 1 : 0);
    }

    std::string frameOf(const Yaml &message)
    {
        const std::optional<Yaml> header = message.find("header");
        return header ? readRosName(*header, "frame_id") : "";
    }

    const Eigen::Isometry3d &lookUpFrame(const Yaml &message, const Frames &frames)
    {
        const auto frame = frames.find(frameOf(message));
        if (frame == frames.end())
            message.at("header").fail(
                "the frame " + quote(frameOf(message)) +
                " is neither the world, a fixed frame or an object of the scene, nor a link that stands still");
        return frame->second;
    }

    bool isFilledIn(const Yaml &node)
    {
        if (node.isList())
        {
            const std::vector<Yaml> items = node.items();
            return std::any_of(items.begin(), items.end(), isFilledIn);
        }
        if (!node.isMap())
            return !node.is("") && parseNumber(node.text()) != 0.;
        const auto entries = node.entries();
        return std::any_of(entries.begin(), entries.end(),
                           [&](const auto &entry) { return node.find(entry.first) && isFilledIn(entry.second); });
    }

    bool isCone(const Yaml &primitive)
    {
        return primitive.at("type").is("4") || lowerCase(primitive.at("type").text()) == "cone";
    }

    Solid readPrimitive(const Yaml &node)
    {
        const std::string type = node.at("type").oneOf({"box", "sphere", "cylinder", "cone", "1", "2", "3", "4"});
        const auto size = [&](std::size_t i)
        {
            node.at("dimensions").numbers(i + 1, 3);
            return readLength(node.at("dimensions").items()[i]);
        };
        if (type == "box" || type == "1")
            return Solid::box({size(0), size(1), size(2)});
        if (type == "sphere" || type == "2")
            return Solid::sphere(size(0));
        return Solid::cylinder(size(1), size(0));
    }

    std::optional<PlacedSolid> plateOf(const std::vector<double> &coefficients)
    {
        const Eigen::Vector3d normal(coefficients.data());
        if (normal.norm() < 1e-6)
            return std::nullopt;
        const Eigen::Vector3d unit = normal.normalized();
        Eigen::Isometry3d pose(Eigen::Translation3d(-(coefficients[3] / normal.norm() + PLATE_THICKNESS / 2.) * unit));
        pose.linear() << unit.unitOrthogonal(), unit.cross(unit.unitOrthogonal()), unit;
        return PlacedSolid{Solid::box({PLATE_WIDTH, PLATE_WIDTH, PLATE_THICKNESS}), pose};
    }

    std::vector<PlacedSolid> CollisionObject::shapesIn(const Eigen::Isometry3d &frame) const
    {
        std::vector<PlacedSolid> placed = shapes;
        for (PlacedSolid &shape : placed)
            shape.pose = frame.inverse() * pose * shape.pose;
        return placed;
    }

    Operation operationOf(const Yaml &message)
    {
        // ROS 1 prints a number, ROS 2 a raw byte or its Base64, and Robowflex a word.
        constexpr std::array<std::array<const char *, 3>, 4> spellings{
            {{"0", "AA==", "add"}, {"1", "AQ==", "remove"}, {"2", "Ag==", "append"}, {"3", "Aw==", "move"}}};
        const std::optional<Yaml> node = message.find("operation");
        for (std::size_t i = 0; i < spellings.size(); ++i)
            if (!node || node->is(std::string(1, static_cast<char>(i))) || node->is(spellings[i][0]) ||
                node->is(spellings[i][1]) || lowerCase(node->text()) == spellings[i][2])
                return static_cast<Operation>(i);
        node->fail("'operation' must be 0 (add), 1 (remove), 2 (append) or 3 (move), not " + quote(node->text()));
    }

    void applyCollisionObject(const Yaml &message, const Frames &frames, std::vector<CollisionObject> &objects,
                              const RosContext &context)
    {
        message.allowKeys({"header", "pose", "id", "type", "primitives", "primitive_poses", "meshes", "mesh_poses",
                           "planes", "plane_poses", "subframe_names", "subframe_poses", "operation"});
        const Operation operation = operationOf(message);
        if (operation == Operation::Remove && readRosName(message, "id").empty())
        {
            objects.clear();
            return;
        }
        const std::string &id = message.at("id").text();
        const auto known = std::find_if(objects.begin(), objects.end(),
                                        [&](const CollisionObject &object) { return object.id == id; });
        const bool isNew = known == objects.end();
        if (operation == Operation::Move && isNew)
            message.at("id").fail("the 'operation' is MOVE, but no object " + quote(id) + " has been added");
        if (operation == Operation::Move)
            moveObject(message, frames, *known);
        else if (operation == Operation::Remove && isNew)
            context.warnings.push_back(message.warning("there is no object " + quote(id) + " to remove"));
        else if (operation == Operation::Remove)
            objects.erase(known);
        else if (CollisionObject object = readCollisionObject(message, frames, context); object.shapes.empty())
            context.warnings.push_back(message.warning("the object " + quote(id) + " has no shape, so it is not used"));
        else if (isNew)
            objects.push_back(std::move(object));
        else if (operation == Operation::Add)
            *known = std::move(object);
        else
        {
            const std::vector<PlacedSolid> more = object.shapesIn(known->pose);
            known->shapes.insert(known->shapes.end(), more.begin(), more.end());
            for (const auto &[name, pose] : object.subframes)
                known->subframes[name] = known->pose.inverse() * object.pose * pose;
        }
    }

    Frames withFramesOf(const std::vector<CollisionObject> &objects, Frames frames)
    {
        for (const CollisionObject &object : objects)
        {
            frames.emplace(object.id, object.pose);
            for (const auto &[name, pose] : object.subframes)
                frames.emplace(object.id + "/" + name, object.pose * pose);
        }
        return frames;
    }

    void RobotState::update(const Yaml &message, const Frames &fixedFrames, std::vector<std::string> &warnings)
    {
        message.expectKeys({"joint_state", "multi_dof_joint_state", "attached_collision_objects", "is_diff"}, warnings);
        if (const auto joints = message.find("joint_state"))
        {
            joints->expectKeys({"header", "name", "position", "velocity", "effort"}, warnings);
            readJointValues(*joints, "position", positions);
            if (!joints->itemsOf("position").empty())
                for (const Yaml &name : joints->itemsOf("name"))
                    velocities.erase(name.text());
            readJointValues(*joints, "velocity", velocities);
        }
        if (const auto base = message.find("multi_dof_joint_state"))
        {
            const std::vector<Yaml> transforms = base->itemsOf("transforms");
            if (transforms.size() > 1 && !readRosPose(transforms[1]).matrix().isIdentity())
                transforms[1].fail("'multi_dof_joint_state' can place only one joint, the virtual one");
            if (const auto twist = base->find("twist"); twist && isFilledIn(*twist))
                twist->fail("a base cannot be moving at the start: its 'twist' must be zero");
            // A frame that the scene does not name is the planning frame.
            const auto frame = fixedFrames.find(frameOf(*base));
            if (!transforms.empty())
                rootPose = (frame != fixedFrames.end() ? frame->second : Eigen::Isometry3d::Identity()) *
                           readRosPose(transforms[0]);
        }
        for (const Yaml &attachment : message.itemsOf("attached_collision_objects"))
            attachments.push_back(attachment);
    }
}  // namespace ompl_tamp::detail
