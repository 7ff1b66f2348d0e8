#include <ompl_tamp/scenario/Urdf.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/spatial/AllowedContacts.h>
#include <ompl_tamp/scenario/spatial/UrdfShapes.h>

namespace ompl_tamp::detail
{
    namespace
    {
        using Tree = KinematicTree;
        using Elements = std::map<std::string, Xml>;

        constexpr std::size_t MOST_LINKS = 1000, MOST_SOLIDS = 2000;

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

        /** URDF allows elements that it does not know, so a misspelt one that may be left out would pass unnoticed. */
        void checkUrdfSpelling(const Xml &element)
        {
            // clang-format off
            static const std::map<std::string, std::vector<std::string>> read{
                {"robot", {"link", "joint"}}, {"link", {"collision"}}, {"collision", {"origin", "geometry"}},
                {"geometry", {"mesh"}}, {"mesh", {"scale"}}, {"origin", {"xyz", "rpy"}},
                {"joint", {"origin", "axis", "limit", "mimic"}}, {"axis", {"xyz"}}, {"limit", {"lower", "upper"}},
                {"mimic", {"multiplier", "offset"}}};
            // clang-format on
            const auto names = read.find(element.name());
            if (names == read.end())
                return;
            element.refuseNearMisses(names->second);
            if (element.has("quat_xyzw"))
                element.fail("'quat_xyzw' is not supported; give the rotation as 'rpy'");
            for (const std::string &name : names->second)
                for (const Xml &child : element.children(name.c_str()))
                    checkUrdfSpelling(child);
        }

        bool moves(const Xml &joint)
        {
            const std::string type = joint.text("type");
            const std::vector<std::string> types{"fixed", "revolute", "continuous", "prismatic"};
            if (type == "floating" || type == "planar")
                joint.fail("a " + type + " joint is not supported; make it fixed, and give the robot a planar base");
            if (std::count(types.begin(), types.end(), type) == 0)
                joint.fail("unknown joint type " + quote(type) + suggest(type, types));
            return type != "fixed";
        }

        Tree::Variable variableOf(const Xml &joint)
        {
            if (joint.text("type") == "continuous")
                return {joint.text("name"), -M_PI, M_PI, true};
            const Xml limit = joint.at("limit");
            const double lower = limit.number("lower", 0.), upper = limit.number("upper", 0.);
            if (lower > upper || std::max(-lower, upper) > LONGEST_LENGTH)
                limit.fail("'lower' must not be above 'upper', and neither may be past 1000000");
            return {joint.text("name"), lower, upper};
        }

        class TreeBuilder
        {
        public:
            TreeBuilder(const Xml &robot, const UrdfOptions &options)
              : robot_(robot), options_(options), xmlLinks_(byName(robot, "link")), xmlJoints_(byName(robot, "joint"))
            {
                if (options.planarBase)
                {
                    const Tree base = Tree::planarBody({}, *options.planarBase, true);
                    variables = base.variables();
                    links = base.links();
                    for (Tree::Link &link : links)
                        link.name.clear();
                }
                chooseVariables();
                addLinks();
            }

            std::vector<Tree::Variable> variables;
            std::vector<Tree::Link> links;

        private:
            const Xml &freeJoint(const std::string &name) const
            {
                const Xml &joint = lookUp(xmlJoints_, "joint", name, robot_);
                if (!moves(joint) || joint.find("mimic"))
                    joint.fail("joint " + quote(name) + " cannot be planned for or held: it " +
                               (moves(joint) ? "mimics another" : "is fixed"));
                return joint;
            }

            void chooseVariables()
            {
                for (const auto &[name, value] : options_.held)
                    if (const Tree::Variable limits = variableOf(freeJoint(name));
                        !limits.wraps && !(value >= limits.lower && value <= limits.upper))
                        freeJoint(name).fail("joint " + quote(name) + " is held at " + formatNumber(value) +
                                             ", outside its limits");
                std::vector<std::string> planned = options_.joints;
                if (planned.empty())
                    for (const Xml &joint : robot_.children("joint"))
                        if (moves(joint) && !joint.find("mimic") && options_.held.count(joint.text("name")) == 0)
                            planned.push_back(joint.text("name"));
                for (const std::string &name : planned)
                {
                    if (!indices_.emplace(name, variables.size()).second || options_.held.count(name) > 0)
                        freeJoint(name).fail("joint " + quote(name) + " is listed twice");
                    variables.push_back(variableOf(freeJoint(name)));
                }
                if (variables.empty())
                    robot_.fail("the robot has no joint that moves");
            }

            Tree::Joint jointOf(const Xml &element) const
            {
                Tree::Joint joint;
                joint.origin = UrdfShapes::originOf(element);
                if (!moves(element))
                    return joint;
                const std::optional<Xml> axis = element.find("axis");
                joint.axis = UrdfShapes::vectorOf(axis.value_or(element), "xyz", Eigen::Vector3d::UnitX());
                if (joint.axis.norm() < 1e-6)
                    axis.value_or(element).fail("the axis of a joint that moves must not be zero");
                joint.axis.normalize();

                const Xml *source = &element;
                for (std::size_t steps = 0; const std::optional<Xml> mimic = source->find("mimic"); ++steps)
                {
                    source = &lookUp(xmlJoints_, "joint", mimic->text("joint"), *mimic);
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
                }
                else if (const double position = joint.multiplier * restOf(*source) + joint.offset; slides)
                    joint.origin.translate(position * joint.axis);
                else
                    joint.origin.rotate(Eigen::AngleAxisd(position, joint.axis));
                return joint;
            }

            double restOf(const Xml &joint) const
            {
                if (const auto held = options_.held.find(joint.text("name")); held != options_.held.end())
                    return held->second;
                return moves(joint) ? std::clamp(0., variableOf(joint).lower, variableOf(joint).upper) : 0.;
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
                    for (auto [joint, end] = jointsFrom.equal_range(links[i].name); joint != end; ++joint)
                        links.push_back({joint->second.at("child").text("link"), i, jointOf(joint->second)});
                }
                if (links.size() - first != xmlLinks_.size() || xmlLinks_.empty())
                    robot_.fail(xmlLinks_.empty() ? "the robot has no links" : "the joints form a loop");
            }

            const Xml &robot_;
            const UrdfOptions &options_;
            Elements xmlLinks_, xmlJoints_;
            std::map<std::string, std::size_t> indices_;
        };
    }  // namespace

    KinematicTreePtr readUrdf(const Xml &robot, const UrdfOptions &options, std::vector<std::string> &warnings)
    {
        for (const Xml &element : robot.children())
            if (element.name().rfind("xacro:", 0) == 0)
                element.fail("this is a xacro file; run xacro on it first");
        checkUrdfSpelling(robot);
        const TreeBuilder built(robot, options);
        const auto &links = built.links;
        if (std::all_of(links.begin(), links.end(), [](const Tree::Link &link) { return link.solids.empty(); }))
            robot.fail("no link has a <collision> shape, so the robot would pass through everything");
        return std::make_shared<Tree>(built.variables, links,
                                      options.srdf.empty()
                                          ? habitualContacts(Tree(built.variables, links), robot.file(), warnings)
                                          : readSrdf(options.srdf, links, warnings));
    }
}  // namespace ompl_tamp::detail

namespace ompl_tamp
{
    KinematicTreePtr loadUrdf(const std::filesystem::path &file, const UrdfOptions &options,
                              std::vector<std::string> *warnings)
    {
        std::vector<std::string> unread;
        return detail::readUrdf(detail::Xml::load(file, "robot"), options, warnings != nullptr ? *warnings : unread);
    }
}  // namespace ompl_tamp
