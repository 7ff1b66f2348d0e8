#include <ompl_tamp/scenario/spatial/MoveItScene.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/spatial/SceneText.h>
#include <ompl_tamp/scenario/spatial/SpatialYaml.h>

namespace ompl_tamp::detail
{
    namespace
    {
        Frames stillLinks(const KinematicTree &tree, const std::vector<Eigen::Isometry3d> &poses)
        {
            Frames frames;
            std::vector<bool> still;
            for (const KinematicTree::Link &link : tree.links())
            {
                still.push_back(link.joint.type == KinematicTree::Joint::Type::Fixed &&
                                (!link.parent || still[*link.parent]));
                if (still.back())
                    frames.emplace(link.name, poses[still.size() - 1]);
            }
            return frames;
        }

        /** As MoveIt grows a shape: a mesh's vertices move away from their mean. */
        Solid scaledAndPadded(const Solid &solid, double scale, double padding)
        {
            const Eigen::Vector3d size = scale * solid.bounds().sizes().array() + 2. * padding;
            if (solid.kind() == Solid::Kind::Box)
                return Solid::box(size);
            if (solid.kind() == Solid::Kind::Sphere)
                return Solid::sphere(size.x() / 2.);
            if (solid.kind() == Solid::Kind::Cylinder)
                return Solid::cylinder(size.x() / 2., size.z());
            Mesh mesh = solid.surface();
            Eigen::Vector3d mean = Eigen::Vector3d::Zero();
            for (const Eigen::Vector3d &vertex : mesh.vertices)
                mean += vertex / static_cast<double>(mesh.vertices.size());
            for (Eigen::Vector3d &vertex : mesh.vertices)
                vertex = mean + scale * (vertex - mean) + padding * (vertex - mean).normalized();
            return Solid::mesh(std::move(mesh));
        }

        void refuseOctomap(const Yaml &world)
        {
            const std::optional<Yaml> wrapper = world.find("octomap"),
                                      map = wrapper ? wrapper->find("octomap") : std::nullopt,
                                      data = map ? map->find("data") : std::nullopt;
            if (data && !data->is("") && !(data->isList() && data->items().empty()))
                wrapper->fail("an 'octomap' inside a scene is not read; save it as .bt, and name it in the scenario");
        }
    }  // namespace

    MoveItScene::MoveItScene(const std::optional<std::filesystem::path> &file, std::string worldFrame,
                             const RosContext &context)
      : worldFrame_(std::move(worldFrame)), context_(context)
    {
        if (file && lowerCase(file->extension().string()) == ".scene")
            objects = readSceneText(*file, context.warnings);
        else if (file)
        {
            const Yaml &root = root_.emplace(Yaml::load(*file));
            if (!root.find("robot_state") && !root.find("is_diff"))
                root.at("world");  // or else it is no scene
            root.expectKeys(
                {"name", "robot_state", "robot_model_name", "fixed_frame_transforms", "allowed_collision_matrix",
                 "link_padding", "link_scale", "object_colors", "world", "is_diff"},
                context.warnings);
        }
    }

    std::optional<Yaml> MoveItScene::robotState() const
    {
        return root_ ? root_->find("robot_state") : std::nullopt;
    }

    Frames MoveItScene::withFixedFrames(Frames known) const
    {
        const std::vector<Yaml> transforms = root_ ? root_->itemsOf("fixed_frame_transforms") : std::vector<Yaml>();
        for (const char *name : {"", "world", worldFrame_.c_str()})
            known.emplace(name, Eigen::Isometry3d::Identity());
        for (const Yaml &fixed : transforms)
            if (frameOf(fixed) == readRosName(fixed, "child_frame_id"))  // the planning frame
                known.emplace(frameOf(fixed), Eigen::Isometry3d::Identity());
        for (const Yaml &fixed : transforms)
        {
            // MoveIt gives the header's frame in the child, which is its planning frame. tf has them the other way.
            const std::string header = frameOf(fixed), child = readRosName(fixed, "child_frame_id");
            const Eigen::Isometry3d pose = readRosPose(fixed.at("transform"));
            if (known.count(header) > 0 && known.count(child) == 0)
                known.emplace(child, known.at(header) * pose);
            else
                known.emplace(header, known.emplace(child, Eigen::Isometry3d::Identity()).first->second * pose);
        }
        return known;
    }

    void MoveItScene::load(const RobotState &state, const KinematicTree &tree, const std::vector<double> &start,
                           UrdfRobot &robot)
    {
        const std::vector<Eigen::Isometry3d> poses = tree.linkPoses(start.data());
        frames = withFixedFrames(stillLinks(tree, poses));
        if (const auto world = root_ ? root_->find("world") : std::nullopt)
        {
            world->allowKeys({"collision_objects", "octomap"});
            refuseOctomap(*world);
            for (const Yaml &message : world->itemsOf("collision_objects"))
                applyCollisionObject(message,
                                     frames.count(frameOf(message)) > 0 ? frames : withFramesOf(objects, frames),
                                     objects, context_);
        }
        for (std::size_t i = 0; i < poses.size(); ++i)
            frames.emplace(tree.links()[i].name, poses[i]);
        frames = withFramesOf(objects, frames);
        for (const Yaml &message : state.attachments)
            attach(message, tree);
        for (const Attachment &attachment : attachments_)
            addLinks(attachment, robot);
        if (const auto matrix = root_ ? root_->find("allowed_collision_matrix") : std::nullopt)
            applyCollisionMatrix(*matrix, robot);
        if (root_)
            applyPadding(*root_, robot);
    }

    void MoveItScene::attach(const Yaml &message, const KinematicTree &tree)
    {
        message.expectKeys({"link_name", "object", "touch_links", "detach_posture", "weight"}, context_.warnings);
        const Yaml object = message.at("object");
        const std::string id = readRosName(object, "id"), linkName = readRosName(message, "link_name");
        const Operation operation = operationOf(object);
        if (operation == Operation::Move)
            object.at("operation").fail("an attached object cannot have the 'operation' MOVE; ADD it again");
        // What is named is let go first, where it is.
        const auto staysOn = [&](const Attachment &other)
        { return id.empty() ? !linkName.empty() && tree.links()[other.link].name != linkName : other.object.id != id; };
        const auto loose = std::stable_partition(attachments_.begin(), attachments_.end(), staysOn);
        std::for_each(loose, attachments_.end(), [&](const Attachment &other) { objects.push_back(other.object); });
        attachments_.erase(loose, attachments_.end());
        if (operation == Operation::Remove)
            return;

        const std::size_t link = findLink(tree, linkName, message.at("link_name"));
        // Without shapes of its own, it is the object of that name in the world.
        if (object.itemsOf("primitives").size() + object.itemsOf("meshes").size() + object.itemsOf("planes").size() > 0)
        {
            Frames known = frames;
            known[""] = frames.at(linkName);
            applyCollisionObject(object, known, objects, context_);
        }
        const auto taken =
            std::find_if(objects.begin(), objects.end(), [&](const CollisionObject &other) { return other.id == id; });
        if (taken == objects.end())
            object.fail("the attached object " + quote(id) + " has no shape, and the scene has no object of that name");
        Attachment &attachment = attachments_.emplace_back(Attachment{*taken, link, {}});
        objects.erase(taken);
        for (const Yaml &name : message.itemsOf("touch_links"))
            attachment.touchLinks.push_back(name.text());
    }

    void MoveItScene::addLinks(const Attachment &attachment, UrdfRobot &robot) const
    {
        const CollisionObject &object = attachment.object;
        const std::size_t own =
            robot.addRigidLink(object.id, attachment.link,
                               frames.at(robot.links[attachment.link].name).inverse() * object.pose, object.shapes);
        for (std::size_t other = 0; other < own; ++other)
        {
            const auto &touching = attachment.touchLinks;
            robot.contacts.set(other, own, std::count(touching.begin(), touching.end(), robot.links[other].name) > 0);
        }
        for (const auto &[name, pose] : object.subframes)
            robot.addRigidLink(object.id + "/" + name, own, pose, {});
    }

    void MoveItScene::applyCollisionMatrix(const Yaml &matrix, UrdfRobot &robot) const
    {
        const auto isObject = [&](const std::string &name)
        {
            return std::any_of(objects.begin(), objects.end(),
                               [&](const CollisionObject &object) { return object.id == name; });
        };
        std::set<std::string> touched;
        const auto apply = [&](const std::string &a, const std::string &b, bool allowed)
        {
            const std::optional<std::size_t> first = robot.linkNamed(a), second = robot.linkNamed(b);
            if (first && second && allowed != robot.contacts.allows(*first, *second))
                robot.contacts.set(*first, *second, allowed);
            if (allowed && second && isObject(a))
                touched.insert(quote(a));
        };
        const std::vector<Yaml> names = matrix.itemsOf("entry_names"), rows = matrix.itemsOf("entry_values"),
                                defaultNames = matrix.itemsOf("default_entry_names"),
                                defaults = matrix.itemsOf("default_entry_values");
        if (rows.size() != names.size() || defaults.size() != defaultNames.size())
            matrix.fail("the 'allowed_collision_matrix' must have as many values as names");
        for (std::size_t i = 0; i < defaults.size(); ++i)
            for (std::size_t link = 0; defaults[i].flag() && link < robot.links.size(); ++link)
                apply(defaultNames[i].text(), robot.links[link].name, true);
        for (std::size_t i = 0; i < rows.size(); ++i)
        {
            const std::vector<Yaml> row = (rows[i].isMap() ? rows[i].at("enabled") : rows[i]).items();
            if (row.size() != names.size())
                rows[i].fail("each row of the 'allowed_collision_matrix' must have a value for each name");
            for (std::size_t k = 0; k < row.size(); ++k)
                apply(names[i].text(), names[k].text(), row[k].flag());
        }
        if (!touched.empty())
            context_.warnings.push_back(matrix.warning("the 'allowed_collision_matrix' lets links touch " +
                                                       joinFew({touched.begin(), touched.end()}) +
                                                       ", but they are kept clear of every object"));
    }

    /** As in MoveIt, padding keeps a link from the world and not from other links. So a padded copy of the link is
        fixed to it, and may touch them all. */
    void MoveItScene::applyPadding(const Yaml &scene, UrdfRobot &robot) const
    {
        std::map<std::size_t, std::array<double, 2>> growths;  // the scale and the padding
        constexpr std::array<double, 2> none{1., 0.};
        for (const auto &[listKey, key, index] : {std::tuple{"link_scale", "scale", 0}, {"link_padding", "padding", 1}})
            for (const Yaml &entry : scene.itemsOf(listKey))
            {
                const double value = entry.at(key).number();
                const std::optional<std::size_t> link = robot.linkNamed(entry.at("link_name").text());
                if (value > none[index] && link)
                    growths.emplace(*link, none).first->second[index] = readLength(entry.at(key));
                else if (value != none[index])
                    context_.warnings.push_back(
                        entry.warning("this " + quote(listKey) + " is not used: " +
                                      (link ? "a link is never made smaller"
                                            : "the robot has no link " + quote(entry.at("link_name").text()))));
            }
        for (const auto &[link, growth] : growths)
        {
            std::vector<PlacedSolid> solids = robot.links[link].solids;
            for (PlacedSolid &placed : solids)
                placed.solid = scaledAndPadded(placed.solid, growth[0], growth[1]);
            const std::size_t copy =
                robot.addRigidLink(robot.links[link].name + " (padded)", link, Eigen::Isometry3d::Identity(), solids);
            for (std::size_t other = 0; other < copy; ++other)
                robot.contacts.set(other, copy, true);
        }
    }
}  // namespace ompl_tamp::detail
