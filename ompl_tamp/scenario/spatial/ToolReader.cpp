#include <ompl_tamp/scenario/spatial/SpatialYaml.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/spatial/EndEffectors.h>
#include <ompl_tamp/scenario/spatial/UrdfJoints.h>
#include <ompl_tamp/scenario/spatial/UrdfRobot.h>
#include <ompl_tamp/task/arm/detail/Fingers.h>

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr double LONGEST_GRIP = 600.;

        void readTimeAndFriction(const Yaml &node, Gripper &gripper)
        {
            if (const auto time = node.find("time"); time && (gripper.time = time->nonNegative()) > LONGEST_GRIP)
                time->fail("the gripper's 'time' is past the limit of 600 s");
            if (const auto friction = node.find("friction"))
                gripper.friction = friction->positive();
        }

        /** The joints that `closed` names, and those that mimic them. */
        std::vector<FingerJoint> readFingers(const Yaml &closed, const UrdfRobot &robot)
        {
            std::vector<FingerJoint> fingers;
            for (const auto &[name, node] : closed.entries())
            {
                const std::size_t before = fingers.size();
                std::vector<std::string> sources;
                for (const UrdfRobot::HeldJoint &held : robot.heldJoints)
                {
                    if (sources.emplace_back(held.source) != name)
                        continue;
                    const double value = node.number();
                    if (const KinematicTree::Variable limits = variableOf(held.element, false);
                        !limits.wraps &&
                        (value < limits.lower - LIMIT_TOLERANCE || value > limits.upper + LIMIT_TOLERANCE))
                        node.fail(quote(name) + " cannot close to " + formatNumber(value) + ", outside its limits");
                    if (value == held.position)
                        node.fail(quote(name) + " is at " + formatNumber(value) +
                                  " already; say with 'held' where it is when open");
                    fingers.emplace_back(held.joint).travel *= value - held.position;
                }
                if (fingers.size() == before)
                    node.fail(quote(name) +
                              " must be a joint that is 'held' open, is not planned for, and mimics no other" +
                              (sources.empty() ? "" : suggest(name, sources)));
            }
            if (fingers.empty())
                closed.fail("'closed' names no joint");
            return fingers;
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

    Eigen::Vector3d readTolerances(const Yaml &list)
    {
        list.numbers(3, 3);
        return {readLength(list.items()[0]), readLength(list.items()[1]), readLength(list.items()[2])};
    }

    Eigen::Vector3d readAxis(const Yaml &node)
    {
        const std::string word = node.oneOf({"x", "y", "z", "-x", "-y", "-z"});
        return Eigen::Vector3d::Unit(word.back() - 'x') * (word[0] == '-' ? -1. : 1.);
    }

    Gripper readGripper(const Yaml &node, const KinematicTree &tree, const UrdfRobot &robot)
    {
        const bool sucks = node.find("type") && node.at("type").oneOf({"jaws", "suction"}) == "suction";
        if (sucks)
            node.allowKeys({"type", "link", "approach", "offset", "time", "radius"});
        else
            node.allowKeys({"type", "link", "approach", "offset", "time", "closing", "opening", "closed", "friction"});

        Gripper gripper{node.at("link").text(), readAxis(node.at("approach"))};
        const std::size_t link = findLink(tree, gripper.link, node.at("link"));
        gripper.offset = node.find("offset") ? node.at("offset").number() : 0.;
        readTimeAndFriction(node, gripper);
        if (sucks)
        {
            gripper.closing = gripper.approach.unitOrthogonal();
            gripper.cupRadius = readLength(node.at("radius"));
            return gripper;
        }
        gripper.closing = readAxis(node.at("closing"));
        gripper.opening = readLength(node.at("opening"));
        if (gripper.approach.dot(gripper.closing) != 0.)
            node.at("closing").fail("'closing' must be another axis than 'approach'");
        if (const auto closed = node.find("closed"))
            try
            {
                gripper.fingers = readFingers(*closed, robot);
                const arm::Fingers tried(tree, gripper, link);
            }
            catch (const std::invalid_argument &error)
            {
                closed->fail(error.what());
            }
        return gripper;
    }

    Gripper readEndEffector(const Yaml &node, const std::vector<EndEffector> &hands)
    {
        EndEffector hand = endEffectorOfArm(hands);
        if (node.isMap())
        {
            for (const char *key : {"type", "approach", "closing", "opening", "offset", "closed", "radius"})
                if (node.find(key))
                    node.at(key).fail("a gripper with " + quote(key) +
                                      " is not taken from the SRDF, and needs a 'link'");
            node.allowKeys({"name", "link", "time", "friction"});
        }
        if (const std::optional<Yaml> name = node.isMap() ? node.find("name") : node)
        {
            std::vector<std::string> names;
            names.reserve(hands.size());
            for (const EndEffector &other : hands)
                names.push_back(other.name);
            const auto found = std::find(names.begin(), names.end(), name->text());
            if (found == names.end())
                name->fail("the SRDF has no end effector " + quote(name->text()) +
                           (names.empty() ? "" : suggest(name->text(), names)));
            hand = hands[found - names.begin()];
        }
        if (!hand.gripper)
            node.fail(hand.fault);
        if (node.isMap())
            readTimeAndFriction(node, *hand.gripper);
        return *hand.gripper;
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
