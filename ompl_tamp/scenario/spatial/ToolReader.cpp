#include <ompl_tamp/scenario/spatial/SpatialYaml.h>

#include <ompl_tamp/core/detail/Text.h>

namespace ompl_tamp::detail
{
    namespace
    {
        Eigen::Vector3d readTolerances(const Yaml &list)
        {
            list.numbers(3, 3);
            return {readLength(list.items()[0]), readLength(list.items()[1]), readLength(list.items()[2])};
        }
    }  // namespace

    std::size_t findLink(const KinematicTree &tree, const std::string &name)
    {
        std::vector<std::string> names;
        for (const KinematicTree::Link &link : tree.links())
            names.push_back(link.name);
        const auto found = std::find(names.begin(), names.end(), name);
        if (found == names.end() || name.empty())
            throw std::invalid_argument("the robot has no link " + quote(name) + suggest(name, names));
        return found - names.begin();
    }

    std::size_t findLink(const KinematicTree &tree, const std::string &name, const Yaml &blamed)
    {
        try
        {
            return findLink(tree, name);
        }
        catch (const std::invalid_argument &error)
        {
            blamed.fail(error.what());
        }
    }

    Gripper readGripper(const Yaml &node, const KinematicTree &tree)
    {
        node.allowKeys({"link", "approach", "closing", "opening", "offset"});
        const auto axis = [&](const char *key) -> Eigen::Vector3d
        {
            const std::string word = node.at(key).oneOf({"x", "y", "z", "-x", "-y", "-z"});
            return Eigen::Vector3d::Unit(word.back() - 'x') * (word[0] == '-' ? -1. : 1.);
        };
        Gripper gripper{node.at("link").text(), axis("approach"), axis("closing"), readLength(node.at("opening")),
                        node.find("offset") ? node.at("offset").number() : 0.};
        findLink(tree, gripper.link, node.at("link"));
        if (gripper.approach.dot(gripper.closing) != 0.)
            node.at("closing").fail("'closing' must be another axis than 'approach'");
        return gripper;
    }

    ToolPose readToolGoal(const Yaml &node, const Arm &arm)
    {
        node.allowKeys({"link", "position", "rpy", "offset", "position_tolerance", "angle_tolerance"});
        node.at("position");
        ToolPose tool{arm.gripper && !node.find("link") ? arm.gripper->link : node.at("link").text(),
                      readPlacement(node, "position")};
        findLink(*arm.tree, tool.link, node);
        if (const auto offset = node.find("offset"))
            tool.offset = readVector(*offset);
        if (const auto tolerance = node.find("position_tolerance"); tolerance && tolerance->isList())
            tool.region = {Solid::box(2. * readTolerances(*tolerance)),
                           Eigen::Isometry3d(Eigen::Translation3d(tool.pose.translation()))};
        else if (tolerance)
            tool.positionTolerance = tolerance->positive();
        if (const auto tolerance = node.find("angle_tolerance"); tolerance && tolerance->isList())
            tool.axisTolerances = readTolerances(*tolerance);
        else if (tolerance)
            tool.angleTolerance = tolerance->positive();
        else if (!node.find("rpy"))
            tool.angleTolerance = M_PI;
        return tool;
    }
}  // namespace ompl_tamp::detail
