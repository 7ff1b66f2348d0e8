#include <ompl_tamp/scenario/spatial/Srdf.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/spatial/Xacro.h>

#include <algorithm>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Each link's joint to its parent. */
        using ParentJoints = std::map<std::string, Xml>;

        /** The joints from a link up to the root, and then the root's name. */
        std::vector<std::string> wayToRoot(std::string link, const ParentJoints &parents)
        {
            std::vector<std::string> way;
            for (auto joint = parents.find(link); joint != parents.end() && way.size() <= parents.size();
                 joint = parents.find(link))
            {
                way.push_back(joint->second.text("name"));
                link = joint->second.at("parent").text("link");
            }
            way.push_back(link);
            return way;
        }

        /** As in MoveIt, a chain may lead up one branch of the tree and down another. */
        void addChain(const Xml &chain, const ParentJoints &parents, std::set<std::string> &joints)
        {
            const std::vector<std::string> base = wayToRoot(chain.text("base_link"), parents),
                                           tip = wayToRoot(chain.text("tip_link"), parents);
            if (base.back() != tip.back())
                chain.fail("no joints lead from link " + quote(chain.text("base_link")) + " to link " +
                           quote(chain.text("tip_link")));
            const auto [belowBase, belowTip] = std::mismatch(base.rbegin(), base.rend(), tip.rbegin(), tip.rend());
            joints.insert(belowBase, base.rend());
            joints.insert(belowTip, tip.rend());
        }

        bool isNamed(const Xml &member, const std::vector<Xml> &elements)
        {
            return std::any_of(elements.begin(), elements.end(),
                               [&](const Xml &element)
                               { return element.has("name") && element.text("name") == member.text("name"); });
        }

        bool isMotionModel(const Xml &property)
        {
            return property.has("property_name") && property.text("property_name") == "motion_model";
        }
    }  // namespace

    Srdf::Srdf(Xml root) : root_(std::move(root))
    {
        if (const std::optional<Xml> macro = findXacroElement(root_))
            macro->fail(MISNAMED_XACRO);
        const std::vector<std::string> known{"disable_default_collisions",
                                             "enable_collisions",
                                             "disable_collisions",
                                             "group",
                                             "group_state",
                                             "virtual_joint",
                                             "passive_joint",
                                             "joint_property",
                                             "end_effector",
                                             "link_sphere_approximation"};
        root_.warnOfNearMisses(known);
        for (const Xml &element : root_.children())
            if (std::count(known.begin(), known.end(), element.name()) == 0 && !nearMiss(element.name(), known))
                element.warn(quote(element.name()) + " is not known, and is not used");
        for (const Xml &property : root_.children("joint_property"))
            if (isMotionModel(property) && property.text("value") != "diff_drive" &&
                property.text("value") != "holonomic")
                property.fail("the 'motion_model' must be 'diff_drive' or 'holonomic', not " +
                              quote(property.text("value")));
    }

    std::vector<std::string> Srdf::namesOf(const char *kind) const
    {
        std::vector<std::string> names;
        for (const Xml &element : root_.children(kind))
            if (element.has("name"))
                names.push_back(element.text("name"));
        return names;
    }

    std::vector<std::string> Srdf::groupNames() const
    {
        return namesOf("group");
    }

    std::vector<std::string> Srdf::stateNames() const
    {
        return namesOf("group_state");
    }

    bool Srdf::hasGroup(const std::string &name) const
    {
        const std::vector<std::string> groups = groupNames();
        return std::count(groups.begin(), groups.end(), name) > 0;
    }

    std::set<std::string> Srdf::jointsOf(const std::string &group, const Xml &urdf) const
    {
        ParentJoints parents;
        for (const Xml &joint : urdf.children("joint"))
            parents.emplace(joint.at("child").text("link"), joint);
        const std::vector<Xml> groups = root_.children("group");
        std::set<std::string> joints, seen{group};
        for (std::vector<std::string> open{group}; !open.empty();)
        {
            const std::string name = open.back();
            open.pop_back();
            const auto found = std::find_if(groups.begin(), groups.end(),
                                            [&](const Xml &g) { return g.has("name") && g.text("name") == name; });
            if (found == groups.end())
                root_.fail("there is no group " + quote(name) + suggest(name, groupNames()));
            found->warnOfNearMisses({"joint", "link", "chain", "group", "passive_joint"});
            for (const Xml &member : found->children())
                if ((member.name() == "joint" || member.name() == "link") &&
                    !isNamed(member, urdf.children(member.name().c_str())) &&
                    !isNamed(member, root_.children("virtual_joint")))
                    member.warn("the robot has no " + member.name() + " " + quote(member.text("name")));
                else if (member.name() == "joint")
                    joints.insert(member.text("name"));
                else if (member.name() == "link" && parents.count(member.text("name")) > 0)
                    joints.insert(parents.at(member.text("name")).text("name"));
                else if (member.name() == "chain")
                    addChain(member, parents, joints);
                else if (member.name() == "group" && seen.insert(member.text("name")).second)
                    open.push_back(member.text("name"));
        }
        return joints;
    }

    std::optional<JointValues> Srdf::state(const std::string &name, const std::string &group) const
    {
        std::optional<State> chosen;
        for (const State &state : states())
            if (state.name == name && (!chosen || (!group.empty() && state.group == group)))
                chosen = state;
        if (!chosen)
            return std::nullopt;
        return valuesOf(*chosen);
    }

    std::vector<Srdf::State> Srdf::states() const
    {
        std::vector<State> found;
        for (const Xml &state : root_.children("group_state"))
            if (state.has("name"))
                found.push_back({state.text("name"), state.has("group") ? state.text("group") : "", state});
        return found;
    }

    std::vector<Srdf::EndEffector> Srdf::endEffectors() const
    {
        std::vector<EndEffector> found;
        for (const Xml &element : root_.children("end_effector"))
            found.push_back({element.text("name"), element.text("group"), element.text("parent_link")});
        return found;
    }

    JointValues Srdf::valuesOf(const State &state) const
    {
        JointValues values;
        for (const Xml &joint : state.element.children("joint"))
            if (joint.text("name") == planarJoint())
            {
                const std::vector<double> pose = joint.numbers("value", 3);
                values.insert({{"x", pose[0]}, {"y", pose[1]}, {"heading", pose[2]}});
            }
            else if (trim(joint.text("value")).find(' ') == std::string::npos)  // not a floating joint
                values[joint.text("name")] = joint.number("value");
            else
                joint.warn("the pose of the floating joint " + quote(joint.text("name")) +
                           " is not used; give the robot a 'position' and 'rpy'");
        return values;
    }

    std::optional<std::string> Srdf::worldFrame() const
    {
        for (const Xml &joint : root_.children("virtual_joint"))
            if (joint.has("parent_frame"))
                return joint.text("parent_frame").substr(joint.text("parent_frame").rfind('/', 0) == 0 ? 1 : 0);
        return std::nullopt;
    }

    std::set<std::string> Srdf::passiveJoints() const
    {
        std::vector<Xml> holders = root_.children("group");
        holders.push_back(root_);
        std::set<std::string> joints;
        for (const Xml &holder : holders)
            for (const Xml &joint : holder.children("passive_joint"))
                joints.insert(joint.text("name"));
        return joints;
    }

    std::optional<std::string> Srdf::planarJoint() const
    {
        for (const Xml &joint : root_.children("virtual_joint"))
            if (joint.has("type") && joint.has("name") && joint.text("type") == "planar")
                return joint.text("name");
        return std::nullopt;
    }

    bool Srdf::isDifferential() const
    {
        const std::vector<Xml> properties = root_.children("joint_property");
        return std::any_of(properties.begin(), properties.end(),
                           [](const Xml &property)
                           { return isMotionModel(property) && property.text("value") == "diff_drive"; });
    }
}  // namespace ompl_tamp::detail
