#include <ompl_tamp/scenario/spatial/SpatialYaml.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/spatial/MoveItFiles.h>
#include <ompl_tamp/scenario/spatial/UrdfJoints.h>
#include <ompl_tamp/scenario/spatial/UrdfRobot.h>
#include <ompl_tamp/scenario/spatial/UrdfShapes.h>

namespace ompl_tamp::detail
{
    namespace
    {
        Box2 readArea(const Yaml &environment)
        {
            const std::vector<double> low = environment.at("min").numbers(2, 3),
                                      high = environment.at("max").numbers(2, 3);
            const Box2 area{{low[0], low[1]}, {high[0], high[1]}};
            if (std::min(area.size().x, area.size().y) < 1e-6 || area.size().norm() > LONGEST_LENGTH)
                environment.at("max").fail("'max' must be above 'min' on both axes, by at most 1000000");
            return area;
        }

        std::size_t findLink(const KinematicTree &tree, const std::string &name, const Yaml &blamed)
        {
            std::vector<std::string> names;
            for (const KinematicTree::Link &link : tree.links())
                names.push_back(link.name);
            const auto found = std::find(names.begin(), names.end(), name);
            if (found == names.end() || name.empty())
                blamed.fail("the robot has no link " + quote(name) + suggest(name, names));
            return found - names.begin();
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

        class UrdfRobotReader
        {
        public:
            UrdfRobotReader(const Yaml &robot, const Yaml &environment, Scenario &scenario)
              : robot_(robot)
              , environment_(environment)
              , scenario_(scenario)
              , urdf_(Xml::load(robot.at("file").path(), "robot"))
            {
                if (const auto srdf = robot.find("srdf"))
                    srdf_.emplace(srdf->path());
                if (const auto request = robot.find("request"))
                    request_.emplace(request->path());
            }

            void read(SpatialProblem &problem)
            {
                readJointOptions();
                problem.arm.base = readBase();
                const Yaml start = request_ && !robot_.find("start") ? robot_.at("request") : robot_.at("start");
                const JointValues given = robot_.find("start") ? namedValues(start) : requestedStart();
                UrdfRobot built = UrdfRobot::read(urdf_, srdf(), options_, given);
                KinematicTreePtr &tree = problem.arm.tree = built.tree();

                RobotSpec &spec = scenario_.robot;
                for (const KinematicTree::Variable &variable : tree->variables())
                    spec.start.push_back(std::clamp(0., variable.lower, variable.upper));
                spec.start = configuration(start, given, *tree, spec.start);
                scenario_.lines["start"] = start.line();
                if (const auto gripper = robot_.find("gripper"))
                    problem.arm.gripper = readGripper(*gripper, *tree);
                readGoal(problem, given);
                for (const std::vector<double> *end : {&spec.start, &spec.goal})
                    if (!end->empty() && allowClosedFingers(*tree, *end, urdf_, built.contacts))
                        tree = built.tree();
                readLimits(problem.arm);
                urdf_.moveWarningsTo(scenario_.warnings);
                if (srdf_)
                    srdf_->root().moveWarningsTo(scenario_.warnings);
            }

        private:
            const Srdf *srdf() const
            {
                return srdf_ ? &*srdf_ : nullptr;
            }

            void warn(const Yaml &at, const std::string &cause)
            {
                scenario_.warnings.emplace_back(FileError(at.file(), at.line(), cause).what());
            }

            /** How many values the start lists; 0 if it is given in another way. */
            std::size_t listedCount() const
            {
                return robot_.find("start") && robot_.at("start").isList() ? robot_.at("start").items().size() : 0;
            }

            void readJointOptions()
            {
                options_.origin = readPlacement(robot_, "position");
                if (const auto packages = robot_.find("packages"))
                    for (const auto &[name, folder] : packages->entries())
                        options_.packages[name] = folder.path();
                for (const Yaml &joint : robot_.itemsOf("joints"))
                    options_.joints.push_back(joint.text());
                if (const auto held = robot_.find("held"))
                    for (const auto &[name, value] : held->entries())
                        options_.held[name] = value.number();
                const std::vector<std::string> groups = srdf_ ? srdf_->groupNames() : std::vector<std::string>();
                const auto isGroup = [&](const std::string &name)
                { return std::count(groups.begin(), groups.end(), name) > 0; };
                if (const auto group = robot_.find("group"))
                {
                    options_.group = group->text();
                    if (!srdf_ || !options_.joints.empty())
                        group->fail("'group' needs an 'srdf', and takes the place of 'joints'");
                    if (!isGroup(options_.group))
                        group->fail("the SRDF has no group " + quote(options_.group) + suggest(options_.group, groups));
                }
                else if (request_ && options_.joints.empty() && isGroup(request_->group))
                    options_.group = request_->group;
            }

            Arm::Base readBase()
            {
                const bool hasArea = environment_.find("min") || environment_.find("max");
                std::string base =
                    robot_.find("base") ? robot_.at("base").oneOf({"fixed", "planar", "differential"}) : "";
                const std::size_t active = plannedJoints(urdf_, srdf(), options_).size();
                const std::vector<std::string> all = plannedJoints(urdf_, nullptr, withoutGroup());
                const std::size_t listed = listedCount();
                if (const auto joint = srdf_ ? srdf_->planarJoint() : std::nullopt;
                    base.empty() && joint && listed != active && (listed != all.size() || listed == active + 3) &&
                    (options_.group.empty() || srdf_->jointsOf(options_.group, urdf_).count(*joint) > 0))
                {
                    base = !hasArea ? "fixed" : srdf_->isDifferential() ? "differential" : "planar";
                    if (!hasArea)
                        warn(robot_, "the planar joint " + quote(*joint) +
                                         " stands still: the environment has no 'min' and 'max'");
                }
                const bool drives = base == "planar" || base == "differential";
                // A start that has a value for the passive joints too asks for them to be planned for.
                if (options_.group.empty() && all.size() > active && listed == all.size() + (drives ? 3 : 0))
                    options_.joints = all;
                if (drives || hasArea)
                    scenario_.world.bounds = readArea(environment_);
                if (drives)
                    options_.planarBase = scenario_.world.bounds;
                else if (request_ && request_->rootPose && !robot_.find("position") && !robot_.find("rpy"))
                    options_.origin = *request_->rootPose;
                return !drives ? Arm::Base::Fixed : base == "planar" ? Arm::Base::Planar : Arm::Base::Differential;
            }

            UrdfOptions withoutGroup() const
            {
                UrdfOptions options = options_;
                options.group.clear();
                return options;
            }

            JointValues requestedStart() const
            {
                JointValues values = request_->start;
                if (const auto &pose = request_->rootPose; pose && options_.planarBase)
                    values.insert({{"x", (*pose)(0, 3)},
                                   {"y", (*pose)(1, 3)},
                                   {"heading", std::atan2((*pose)(1, 0), (*pose)(0, 0))}});
                return values;
            }

            /** Those of a map or of a named state; none for a list. */
            JointValues namedValues(const Yaml &node) const
            {
                JointValues values;
                if (node.isMap())
                {
                    std::vector<std::string> names;
                    if (options_.planarBase)
                        names = {"x", "y", "heading"};
                    for (const Xml &joint : urdf_.children("joint"))
                        if (moves(joint))
                            names.push_back(joint.text("name"));
                    node.allowKeys(names);
                    for (const auto &entry : node.entries())
                        if (const auto value = node.find(entry.first))
                            values[entry.first] = value->number();
                }
                if (node.isMap() || node.isList())
                    return values;
                const auto state = srdf_ ? srdf_->state(node.text(), options_.group) : std::nullopt;
                if (!state)
                    node.fail(quote(node.text()) + " is neither a list, a map, nor a state of the SRDF" +
                              (srdf_ ? suggest(node.text(), srdf_->stateNames()) : ""));
                return *state;
            }

            std::string describeLimits(const KinematicTree::Variable &variable) const
            {
                bool soft = false;
                for (const Xml &joint : urdf_.children("joint"))
                    if (joint.text("name") == variable.name && moves(joint))
                        soft = variableOf(joint, false).lower != variable.lower ||
                               variableOf(joint, false).upper != variable.upper;
                return std::string(soft ? "soft " : "") + "limits of " + formatNumber(variable.lower) + " to " +
                       formatNumber(variable.upper);
            }

            /** The list at `node`, or else `named` with `values` for the rest. */
            std::vector<double> configuration(const Yaml &node, const JointValues &named, const KinematicTree &tree,
                                              std::vector<double> values)
            {
                const auto &variables = tree.variables();
                std::vector<std::string> names;
                names.reserve(variables.size());
                for (const KinematicTree::Variable &variable : variables)
                    names.push_back(variable.name);
                if (node.isList() && node.items().size() != names.size())
                    node.fail("there must be " + std::to_string(names.size()) + " values, for " +
                              printable(join(names)) + ", not " + std::to_string(node.items().size()));
                for (std::size_t i = 0; i < names.size(); ++i)
                {
                    const Yaml at = node.isList()  ? node.items()[i]
                                    : node.isMap() ? node.find(names[i]).value_or(node)
                                                   : node;
                    const double given = node.isList()               ? at.number()
                                         : named.count(names[i]) > 0 ? named.at(names[i])
                                                                     : values[i];
                    values[i] = variables[i].wraps ? given : std::clamp(given, variables[i].lower, variables[i].upper);
                    if (values[i] == given)
                        continue;
                    const std::string fault = quote(names[i]) + " is " + formatNumber(given) + ", outside its " +
                                              describeLimits(variables[i]);
                    if (std::abs(values[i] - given) > LIMIT_TOLERANCE)
                        at.fail(fault);
                    warn(at, fault + ", and is moved onto the limit");
                }
                return values;
            }

            void readGoal(SpatialProblem &problem, const JointValues &start)
            {
                const KinematicTree &tree = *problem.arm.tree;
                RobotSpec &spec = scenario_.robot;
                spec.otherTolerance = robot_.find("goal_tolerance") ? robot_.at("goal_tolerance").positive() : 0.01;
                const auto goal = robot_.find("goal"), tool = robot_.find("tool_goal");
                if (goal && tool)
                    tool->fail("give either 'goal' or 'tool_goal'");
                if (!goal && !tool && !request_)
                    return;
                const Yaml node = goal ? *goal : tool ? *tool : robot_.at("request");
                scenario_.lines["goal"] = node.line();
                if (tool || (!goal && request_->toolGoal))
                {
                    problem.toolGoal = tool ? readToolGoal(*tool, problem.arm) : requestedToolGoal(problem.arm);
                    findLink(tree, problem.toolGoal->link, node);
                    return;
                }
                const JointValues named = goal ? namedValues(*goal) : request_->goal;
                for (const auto &[name, value] : named)
                    if (const auto isIt = [&name = name](const KinematicTree::Variable &v) { return v.name == name; };
                        std::none_of(tree.variables().begin(), tree.variables().end(), isIt) && !isMimic(name) &&
                        std::abs(value - (options_.held.count(name) > 0 ? options_.held.at(name)
                                          : start.count(name) > 0       ? start.at(name)
                                                                        : 0.)) > spec.otherTolerance)
                        node.fail("the goal moves " + quote(name) + ", which is not planned for");
                spec.goal = configuration(node, named, tree, spec.start);
            }

            bool isMimic(const std::string &name) const
            {
                const std::vector<Xml> joints = urdf_.children("joint");
                return std::any_of(joints.begin(), joints.end(),
                                   [&](const Xml &joint)
                                   { return joint.text("name") == name && (!moves(joint) || joint.find("mimic")); });
            }

            static ToolPose readToolGoal(const Yaml &node, const Arm &arm)
            {
                node.allowKeys({"link", "position", "rpy", "position_tolerance", "angle_tolerance"});
                node.at("position");
                ToolPose tool{arm.gripper && !node.find("link") ? arm.gripper->link : node.at("link").text(),
                              readPlacement(node, "position")};
                if (const auto tolerance = node.find("position_tolerance"))
                    tool.positionTolerance = tolerance->positive();
                if (const auto tolerance = node.find("angle_tolerance"))
                    tool.angleTolerance = tolerance->positive();
                return tool;
            }

            ToolPose requestedToolGoal(const Arm &arm) const
            {
                ToolPose tool = *request_->toolGoal;
                if (const std::string &frame = request_->toolFrame; !frame.empty() && frame != "world")
                    tool.pose = arm.tree->linkPoses(scenario_.robot.start.data())[findLink(
                                    *arm.tree, frame, request_->root.at("goal_constraints"))] *
                                tool.pose;
                if (arm.gripper && arm.gripper->link == tool.link)
                    tool.pose.translate(arm.gripper->offset * arm.gripper->approach);
                return tool;
            }

            void readLimits(Arm &arm) const
            {
                const auto &variables = arm.tree->variables();
                const auto acceleration = robot_.find("max_accel");
                if (acceleration && acceleration->isList())
                    acceleration->numbers(variables.size(), variables.size());
                arm.maxAcceleration.clear();
                for (std::size_t i = 0; i < variables.size(); ++i)
                {
                    const double most =
                        !acceleration ? Arm().maxAcceleration[0]
                                      : (acceleration->isList() ? acceleration->items()[i] : *acceleration).positive();
                    double speed = variables[i].speed == UNLIMITED ? 1. : variables[i].speed;
                    if (const char *key = i < 2 ? "max_speed" : "max_turn_rate"; arm.base != Arm::Base::Fixed && i < 3)
                        speed = robot_.find(key) ? robot_.at(key).positive() : i < 2 ? 1. : 2.;
                    arm.maxAcceleration.push_back(most * (request_ ? request_->accelerationScale : 1.));
                    arm.maxSpeed.push_back(speed * (request_ ? request_->speedScale : 1.));
                }
                for (const char *key : {"max_speed", "max_turn_rate"})
                    if (robot_.find(key) && arm.base == Arm::Base::Fixed)
                        robot_.at(key).fail(quote(key) +
                                            " is for a base; the joints' speed limits come from the URDF file");
            }

            const Yaml &robot_, &environment_;
            Scenario &scenario_;
            Xml urdf_;
            std::optional<Srdf> srdf_;
            std::optional<MoveItRequest> request_;
            UrdfOptions options_;
        };
    }  // namespace

    void readUrdfRobot(const Yaml &robot, const Yaml &environment, SpatialProblem &problem, Scenario &scenario)
    {
        robot.allowKeys(
            {"type",      "name",      "file",          "srdf",    "packages", "base",           "position",  "rpy",
             "joints",    "group",     "held",          "start",   "goal",     "goal_tolerance", "tool_goal", "request",
             "max_accel", "max_speed", "max_turn_rate", "gripper", "holding",  "sensor_range"});
        scenario.robot.type = "urdf";
        scenario.lines["robot"] = robot.line();
        if (const auto range = robot.find("sensor_range"))
            scenario.robot.parameters["sensor_range"] = range->positive();
        UrdfRobotReader(robot, environment, scenario).read(problem);
    }
}  // namespace ompl_tamp::detail
