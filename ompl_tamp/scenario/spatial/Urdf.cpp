#include <ompl_tamp/scenario/Urdf.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/spatial/UrdfJoints.h>
#include <ompl_tamp/scenario/spatial/UrdfRobot.h>
#include <ompl_tamp/scenario/spatial/UrdfShapes.h>
#include <ompl_tamp/scenario/spatial/Xacro.h>

namespace ompl_tamp::detail
{
    namespace
    {
        using Tree = KinematicTree;
        using Elements = std::map<std::string, Xml>;

        constexpr std::size_t MOST_LINKS = 1000, MOST_SOLIDS = 2000;
        constexpr double NEWEST_URDF = 1.2;

        std::vector<std::string> namesOf(const Elements &elements)
        {
            std::vector<std::string> names;
            for (const auto &entry : elements)
                names.push_back(entry.first);
            return names;
        }

        Elements byName(const Xml &robot, const char *kind)
        {
            Elements elements;
            for (const Xml &element : robot.children(kind))
                if (!elements.emplace(element.text("name"), element).second)
                    element.fail("there is already a " + std::string(kind) + " called " + quote(element.text("name")));
                else if (elements.size() > MOST_LINKS)
                    element.fail("the robot has more than the limit of 1000 " + std::string(kind) + "s");
            return elements;
        }

        const Xml &lookUp(const Elements &elements, const char *kind, const std::string &name, const Xml &blamed)
        {
            const auto found = elements.find(name);
            if (found == elements.end())
                blamed.fail("there is no " + std::string(kind) + " " + quote(name) + suggest(name, namesOf(elements)));
            return found->second;
        }

        /** Whether the element is, or holds, the shape of something that collides. */
        bool holdsGeometry(const Xml &element)
        {
            return !element.children("geometry").empty() || !element.children("collision").empty();
        }

        /** URDF allows elements that it does not know, so a misspelt one that may be left out would pass unnoticed. */
        void checkUrdfSpelling(const Xml &element)
        {
            // clang-format off
            static const std::map<std::string, std::vector<std::string>> read{
                {"robot", {"link", "joint"}}, {"link", {"collision"}}, {"collision", {"origin", "geometry"}},
                {"geometry", {"mesh"}}, {"mesh", {"scale"}}, {"origin", {"xyz", "rpy", "quat_xyzw"}},
                {"joint", {"origin", "axis", "limit", "mimic", "safety_controller"}}, {"axis", {"xyz"}},
                {"limit", {"lower", "upper", "velocity", "acceleration", "deceleration", "jerk"}}, {"mimic", {"multiplier", "offset"}},
                {"safety_controller", {"soft_lower_limit", "soft_upper_limit"}}};
            // clang-format on
            const auto entry = read.find(element.name());
            if (entry == read.end())
                return;
            const std::vector<std::string> &names = entry->second;
            for (const Xml &child : element.children())
                if (std::count(names.begin(), names.end(), child.name()) > 0)
                    checkUrdfSpelling(child);
                else if (child.name().rfind("xacro:", 0) == 0)
                    child.fail(MISNAMED_XACRO);
                else if (nearMiss(child.name(), names) && holdsGeometry(child))
                    child.fail("unknown name " + quote(child.name()) + " in <" + element.name() + ">" +
                               suggest(child.name(), names));
            element.warnOfNearMisses(names);
        }

        /** Its `<mimic>`, unless that names a joint that the robot does not have. */
        std::optional<Xml> mimicOf(const Xml &joint, const Elements &joints)
        {
            std::optional<Xml> mimic = joint.find("mimic");
            if (!mimic || joints.count(mimic->text("joint")) > 0)
                return mimic;
            mimic->warn("there is no joint " + quote(mimic->text("joint")) + " to mimic" +
                        suggest(mimic->text("joint"), namesOf(joints)));
            return std::nullopt;
        }

        /** Only limits on effort need it, so a fault in it is no more than a warning. */
        Tree::Inertia inertiaOf(const Xml &link)
        try
        {
            const std::optional<Xml> inertial = link.find("inertial");
            if (!inertial || !inertial->find("mass"))
                return {};
            const Eigen::Isometry3d frame = UrdfShapes::originOf(*inertial);
            Tree::Inertia inertia{std::max(0., inertial->at("mass").number("value")), frame.translation()};
            if (const std::optional<Xml> tensor = inertial->find("inertia"))
            {
                const auto of = [&](const char *name) { return tensor->number(name, 0.); };
                inertia.rotational << of("ixx"), of("ixy"), of("ixz"), of("ixy"), of("iyy"), of("iyz"), of("ixz"),
                    of("iyz"), of("izz");
                inertia.rotational = frame.linear() * inertia.rotational * frame.linear().transpose();
            }
            return inertia;
        }
        catch (const FileError &)
        {
            link.warn("the <inertial> of link " + quote(link.text("name")) +
                      " cannot be read, so it is taken to have no mass");
            return {};
        }

        class TreeBuilder
        {
        public:
            TreeBuilder(const Xml &robot, const Srdf *srdf, const JointLimitsFile *limits, const UrdfOptions &options,
                        const JointValues &rest)
              : robot_(robot)
              , limits_(limits)
              , options_(options)
              , rest_(rest)
              , xmlLinks_(byName(robot, "link"))
              , xmlJoints_(byName(robot, "joint"))
            {
                if (options.planarBase)
                {
                    const Tree base = Tree::planarBody({}, *options.planarBase, true);
                    variables = base.variables();
                    links = base.links();
                    for (Tree::Link &link : links)
                        link.name.clear();
                }
                chooseVariables(plannedJoints(robot, srdf, options));
                addLinks();
            }

            std::vector<Tree::Variable> variables;
            std::vector<Tree::Link> links;
            std::vector<UrdfRobot::HeldJoint> heldJoints;

        private:
            const Xml &freeJoint(const std::string &name) const
            {
                const Xml &joint = lookUp(xmlJoints_, "joint", name, robot_);
                if (!moves(joint) || mimicOf(joint, xmlJoints_))
                    joint.fail("joint " + quote(name) + " cannot be planned for or held: it " +
                               (moves(joint) ? "mimics another" : "is fixed"));
                return joint;
            }

            Tree::Variable withFileLimits(Tree::Variable joint) const
            {
                if (limits_ != nullptr)
                    limits_->applyTo(joint);
                return joint;
            }

            void chooseVariables(const std::vector<std::string> &planned)
            {
                for (const auto &[name, value] : options_.held)
                    if (const Tree::Variable limits = variableOf(freeJoint(name), false);
                        !limits.wraps &&
                        !(value >= limits.lower - LIMIT_TOLERANCE && value <= limits.upper + LIMIT_TOLERANCE))
                        freeJoint(name).fail("joint " + quote(name) + " is held at " + formatNumber(value) +
                                             ", outside its limits");
                for (const std::string &name : planned)
                {
                    if (!indices_.emplace(name, variables.size()).second || options_.held.count(name) > 0)
                        freeJoint(name).fail("joint " + quote(name) + " is listed twice");
                    variables.push_back(withFileLimits(variableOf(freeJoint(name))));
                }
            }

            /** A joint that mimics another also narrows the limits of that one. */
            Tree::Joint jointOf(const Xml &element)
            {
                Tree::Joint joint;
                joint.origin = UrdfShapes::originOf(element);
                if (!moves(element))
                    return joint;
                joint.axis = axisOf(element);

                const Xml *source = &element;
                for (std::size_t steps = 0; const std::optional<Xml> mimic = mimicOf(*source, xmlJoints_); ++steps)
                {
                    source = &xmlJoints_.at(mimic->text("joint"));
                    joint.offset += joint.multiplier * mimic->number("offset", 0.);
                    joint.multiplier *= mimic->number("multiplier", 1.);
                    if (steps > xmlJoints_.size())
                        mimic->fail("joints mimic each other in a circle");
                    if (std::max(std::abs(joint.multiplier), std::abs(joint.offset)) > 1000.)
                        mimic->fail("the multiplier or the offset is past the limit of 1000");
                }
                const bool slides = element.text("type") == "prismatic";
                if (const auto planned = indices_.find(source->text("name")); planned != indices_.end())
                {
                    joint.type = slides ? Tree::Joint::Type::Prismatic : Tree::Joint::Type::Revolute;
                    joint.variable = planned->second;
                    if (source != &element)
                        narrowByMimic(element, withFileLimits(limitsOfMimic(element)), joint.multiplier, joint.offset,
                                      variables[joint.variable]);
                }
                else
                {
                    const double rest = restOf(*source), position = joint.multiplier * rest + joint.offset;
                    joint.origin =
                        joint.origin * (slides ? Eigen::Isometry3d(Eigen::Translation3d(position * joint.axis))
                                               : Eigen::Isometry3d(Eigen::AngleAxisd(position, joint.axis)));
                    if (moves(*source))
                        heldJoints.push_back({{element.at("child").text("link"), !slides, joint.axis, joint.multiplier},
                                              source->text("name"),
                                              rest,
                                              *source});
                }
                return joint;
            }

            double restOf(const Xml &joint) const
            {
                if (const auto held = options_.held.find(joint.text("name")); held != options_.held.end())
                    return held->second;
                if (!moves(joint))
                    return 0.;
                const auto given = rest_.find(joint.text("name"));
                const Tree::Variable limits = variableOf(joint, given == rest_.end());
                const double value = given != rest_.end() ? given->second : 0.;
                return limits.wraps ? value : std::clamp(value, limits.lower, limits.upper);
            }

            void addLinks()
            {
                std::multimap<std::string, Xml> jointsFrom;
                Elements roots = xmlLinks_;
                for (const Xml &joint : robot_.children("joint"))
                {
                    for (const char *end : {"parent", "child"})
                        lookUp(xmlLinks_, "link", joint.at(end).text("link"), joint.at(end));
                    if (roots.erase(joint.at("child").text("link")) == 0)
                        joint.fail("link " + quote(joint.at("child").text("link")) + " already has a parent");
                    jointsFrom.emplace(joint.at("parent").text("link"), joint);
                }
                if (roots.size() > 1)
                    roots.rbegin()->second.fail("no joints connect link " + quote(roots.rbegin()->first) + " to link " +
                                                quote(roots.begin()->first));
                const std::size_t first = links.size();
                if (!roots.empty())
                {
                    links.push_back({roots.begin()->first, first > 0 ? std::optional(first - 1) : std::nullopt});
                    links.back().joint.origin = options_.origin;
                }
                UrdfShapes shapes(options_);
                for (std::size_t i = first, solids = 0; i < links.size(); ++i)
                {
                    const Xml &element = xmlLinks_.at(links[i].name);
                    if ((solids += element.children("collision").size()) > MOST_SOLIDS)
                        element.fail("the robot has more than the limit of 2000 collision shapes");
                    links[i].solids = shapes.solidsOf(element);
                    links[i].inertia = inertiaOf(element);
                    for (auto [joint, end] = jointsFrom.equal_range(links[i].name); joint != end; ++joint)
                        links.push_back({joint->second.at("child").text("link"), i, jointOf(joint->second)});
                }
                if (links.size() - first != xmlLinks_.size() || xmlLinks_.empty())
                    robot_.fail(xmlLinks_.empty() ? "the robot has no links" : "the joints form a loop");
            }

            const Xml &robot_;
            const JointLimitsFile *limits_;
            const UrdfOptions &options_;
            const JointValues &rest_;
            Elements xmlLinks_, xmlJoints_;
            std::map<std::string, std::size_t> indices_;
        };
    }  // namespace

    std::vector<std::string> plannedJoints(const Xml &urdf, const Srdf *srdf, const UrdfOptions &options)
    {
        if (!options.joints.empty())
            return options.joints;
        if (srdf == nullptr && !options.group.empty())
            urdf.fail("the group " + quote(options.group) + " needs an SRDF file");
        const Elements joints = byName(urdf, "joint");
        const std::set<std::string> passive = srdf != nullptr ? srdf->passiveJoints() : std::set<std::string>();
        std::optional<std::set<std::string>> group;
        if (srdf != nullptr && !options.group.empty())
            group = srdf->jointsOf(options.group, urdf);
        std::vector<std::string> planned;
        for (const Xml &joint : urdf.children("joint"))
            if (const std::string name = joint.text("name"); moves(joint) && !mimicOf(joint, joints) &&
                                                             options.held.count(name) + passive.count(name) == 0 &&
                                                             (!group || group->count(name) > 0))
                planned.push_back(name);
        return planned;
    }

    std::optional<std::size_t> UrdfRobot::linkNamed(const std::string &name) const
    {
        const auto found =
            std::find_if(links.begin(), links.end(), [&](const Tree::Link &link) { return link.name == name; });
        return found != links.end() ? std::optional<std::size_t>(found - links.begin()) : std::nullopt;
    }

    std::size_t UrdfRobot::addRigidLink(std::string name, std::size_t parent, const Eigen::Isometry3d &origin,
                                        std::vector<PlacedSolid> solids)
    {
        links.push_back({std::move(name), parent, {}, std::move(solids)});
        links.back().joint.origin = origin;
        return links.size() - 1;
    }

    UrdfRobot UrdfRobot::read(const RobotFiles &files, const UrdfOptions &options, const JointValues &rest)
    {
        const Xml &urdf = files.urdf;
        const Srdf *srdf = files.srdf ? &*files.srdf : nullptr;
        checkUrdfSpelling(urdf);
        if (urdf.has("version") && parseNumber(urdf.text("version")) > NEWEST_URDF)
            urdf.warn("this is URDF " + printable(urdf.text("version")) + "; what is newer than 1.2 is not used");
        TreeBuilder built(urdf, srdf, files.limits ? &*files.limits : nullptr, options, rest);
        if (built.variables.empty())
            urdf.fail("the robot has no joint that moves");
        UrdfRobot robot{std::move(built.variables), std::move(built.links), {}, std::move(built.heldJoints)};
        if (std::all_of(robot.links.begin(), robot.links.end(),
                        [](const Tree::Link &link) { return link.solids.empty(); }))
            urdf.fail("no link has a <collision> shape, so the robot would pass through everything");
        chooseContacts(urdf, srdf, robot);
        std::vector<double> zero;
        for (const Tree::Variable &variable : robot.variables)
            zero.push_back(std::clamp(0., variable.lower, variable.upper));
        allowClosedFingers(*robot.tree(), zero, urdf, robot.contacts);
        return robot;
    }

    KinematicTreePtr readFurniture(const Xml &urdf, const UrdfOptions &options)
    {
        checkUrdfSpelling(urdf);
        const JointValues rest;
        TreeBuilder built(urdf, nullptr, nullptr, options, rest);
        if (std::all_of(built.links.begin(), built.links.end(),
                        [](const Tree::Link &link) { return link.solids.empty(); }))
            urdf.fail("no link has a <collision> shape, so the robot would pass through it");
        if (built.variables.empty())
            built.variables.push_back({"", 0., 0.});
        return std::make_shared<Tree>(std::move(built.variables), std::move(built.links));
    }

    KinematicTreePtr readUrdf(const RobotFiles &files, const UrdfOptions &options, std::vector<std::string> &warnings)
    {
        KinematicTreePtr tree = UrdfRobot::read(files, options).tree();
        files.moveWarningsTo(warnings);
        return tree;
    }
}  // namespace ompl_tamp::detail

namespace ompl_tamp
{
    KinematicTreePtr loadUrdf(const std::filesystem::path &file, const UrdfOptions &options,
                              std::vector<std::string> *warnings)
    {
        std::vector<std::string> unread, &found = warnings != nullptr ? *warnings : unread;
        UrdfOptions completed = options;
        const auto files = detail::RobotFiles::load(file, completed, found);
        return detail::readUrdf(files, completed, found);
    }
}  // namespace ompl_tamp
