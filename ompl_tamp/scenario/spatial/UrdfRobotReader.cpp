#include <ompl_tamp/scenario/spatial/SpatialYaml.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/spatial/EndEffectors.h>
#include <ompl_tamp/scenario/spatial/MoveItGroups.h>
#include <ompl_tamp/scenario/spatial/MoveItRequest.h>
#include <ompl_tamp/scenario/spatial/MoveItScene.h>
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

        /** Reads the keys that say where the robot's files are into `options`, and then the files. */
        RobotFiles readFiles(const Yaml &robot, UrdfOptions &options, std::vector<std::string> &warnings)
        {
            const auto pathOf = [&](const char *key) { return robot.find(key) ? robot.at(key).path() : ""; };
            options.srdf = pathOf("srdf");
            options.jointLimits = pathOf("joint_limits");
            if (const auto packages = robot.find("packages"))
                for (const auto &[name, folder] : packages->entries())
                    options.packages[name] = folder.path();
            if (const auto arguments = robot.find("xacro_args"))
                for (const auto &[name, value] : arguments->entries())
                    options.xacroArguments[name] = value.is("") ? "" : value.text();
            const std::optional<Yaml> package = robot.find("moveit_config");
            if (!package)
                return RobotFiles::load(robot.at("file").path(), options, warnings);
            if (std::error_code ignored; !std::filesystem::is_directory(package->path(), ignored))
                package->fail("'moveit_config' must be the folder of a MoveIt package, and " + quote(package->text()) +
                              " is not a folder");
            return RobotFiles::loadPackage(package->path(), pathOf("file"), options, warnings);
        }

        class UrdfRobotReader
        {
        public:
            UrdfRobotReader(const Yaml &robot, const Yaml &environment, Scenario &scenario)
              : robot_(robot)
              , environment_(environment)
              , scenario_(scenario)
              , files_(readFiles(robot, options_, scenario.warnings))
              , scene_(environment.find("scene") ? std::optional(environment.at("scene").path()) : std::nullopt,
                       srdf_ ? srdf_->worldFrame().value_or("") : "", {options_.packages, scenario.warnings})
            {
                if (const auto request = robot.find("request"))
                    request_.emplace(request->path(), scenario.warnings);
                for (const std::optional<Yaml> &message :
                     {scene_.robotState(), request_ ? request_->root.find("start_state") : std::nullopt})
                    if (message)
                        state_.update(*message, scene_.withFixedFrames({}), scenario.warnings);
            }

            std::vector<SolidWorld::Thing> read(SpatialProblem &problem)
            {
                readJointOptions();
                chooseArmJoints(files_, options_);
                problem.arm.base = readBase();
                const Yaml start = startNode();
                const JointValues given = robot_.find("start") ? namedValues(start, true) : storedStart();
                JointValues rest = given;
                rest.insert(state_.positions.begin(), state_.positions.end());
                UrdfRobot built = UrdfRobot::read(files_, options_, rest);
                std::vector<EndEffector> hands;
                if (files_.isPackage)
                    hands = addEndEffectors(files_, options_, rest, built);
                KinematicTreePtr &tree = problem.arm.tree = built.tree();

                RobotSpec &spec = scenario_.robot;
                for (const KinematicTree::Variable &variable : tree->variables())
                    spec.start.push_back(std::clamp(0., variable.lower, variable.upper));
                spec.start = configuration(start, given, *tree, spec.start);
                scenario_.lines["start"] = start.line();
                if (environment_.find("scene") || !state_.attachments.empty())
                {
                    scene_.load(state_, *tree, spec.start, built);
                    tree = built.tree();
                }
                problem.arm.gripper = chooseGripper(hands, *tree, built);
                readGoal(problem, rest);
                for (const std::vector<double> *end : {&spec.start, &spec.goal})
                    if (!end->empty() && allowClosedFingers(*tree, *end, urdf_, built.contacts))
                        tree = built.tree();
                readLimits(problem.arm);
                readJerkAndEffort(problem.arm);
                if (request_)
                    problem.arm.constraints = request_->pathConstraints(framesAt(*tree), problem.arm);
                if (!robot_.find("start"))
                    readStoredState(start, given, problem);
                files_.moveWarningsTo(scenario_.warnings);

                std::vector<SolidWorld::Thing> things;
                for (const CollisionObject &object : scene_.objects)
                    if (!object.shapes.empty())
                        things.push_back(
                            {{object.shapesIn(Eigen::Isometry3d::Identity()), "obstacle " + quote(object.id)},
                             1.,
                             {},
                             object.id});
                return things;
            }

        private:
            const Srdf *srdf() const
            {
                return srdf_ ? &*srdf_ : nullptr;
            }

            void warn(const Yaml &at, const std::string &cause)
            {
                scenario_.warnings.push_back(at.warning(cause));
            }

            /** The gripper that the scenario describes, or else the end effector of a MoveIt package. */
            std::optional<Gripper> chooseGripper(const std::vector<EndEffector> &hands, const KinematicTree &tree,
                                                 const UrdfRobot &built)
            {
                const std::optional<Yaml> node = robot_.find("gripper");
                if (node && (!files_.isPackage || (node->isMap() && node->find("link"))))
                    return readGripper(*node, tree, built);
                if (node)
                    return readEndEffector(*node, hands);
                if (!files_.isPackage)
                    return std::nullopt;
                const EndEffector hand = endEffectorOfArm(hands);
                if (!hand.gripper && (environment_.find("objects") || environment_.find("fixtures")))
                    warn(robot_.at("moveit_config"), "the robot has no gripper: " + hand.fault);
                return hand.gripper;
            }

            /** The key that gives the start, or else that of the MoveIt file which does. */
            Yaml startNode() const
            {
                if (robot_.find("start") || (!request_ && state_.positions.empty()))
                    return robot_.at("start");
                if (state_.positions.empty())
                    robot_.at("request").fail("the 'start_state' gives no position; give the robot a 'start', or a "
                                              "'scene' with a 'robot_state'");
                return request_ ? robot_.at("request") : environment_.at("scene");
            }

            /** Checks the names in the start that MoveIt's files give, and reads its velocities. */
            void readStoredState(const Yaml &start, const JointValues &given, SpatialProblem &problem)
            {
                std::set<std::string> unknown;
                for (const auto &entry : state_.positions)
                    unknown.insert(quote(entry.first));
                for (const Xml &joint : urdf_.children("joint"))
                    unknown.erase(quote(joint.text("name")));
                std::vector<std::string> missing;
                JointValues moving;
                for (const auto &[name, velocity] : state_.velocities)
                    if (std::abs(velocity) > STILL_JOINT_SPEED && !isMimic(name) && unknown.count(quote(name)) == 0)
                        moving[name] = velocity;
                const auto &variables = problem.arm.tree->variables();
                scenario_.startVelocity.resize(moving.empty() ? 0 : variables.size());
                for (std::size_t i = 0; i < variables.size(); ++i)
                {
                    const std::string &name = variables[i].name;
                    unknown.erase(quote(name));
                    if (given.count(name) == 0)
                        missing.push_back(quote(name));
                    if (const auto entry = moving.extract(name);
                        entry && std::abs(scenario_.startVelocity[i] = entry.mapped()) > problem.arm.maxSpeed[i])
                        start.fail("at the start, the 'velocity' of " + quote(name) + " is past its limit of " +
                                   formatNumber(problem.arm.maxSpeed[i]));
                }
                if (!moving.empty())
                    start.fail("at the start, " + quote(moving.begin()->first) +
                               " has a 'velocity', but is not planned for");
                if (!unknown.empty())
                    warn(start, "the start names " + joinFew({unknown.begin(), unknown.end()}) +
                                    ", which the robot does not have");
                if (!missing.empty())
                    warn(start,
                         "the start has no position for " + joinFew(missing) + ", so 0 or the nearest limit is taken");
            }

            /** How many values the start lists; 0 if it is given in another way. */
            std::size_t listedCount() const
            {
                return robot_.find("start") && robot_.at("start").isList() ? robot_.at("start").items().size() : 0;
            }

            void readJointOptions()
            {
                options_.origin = readPlacement(robot_, "position");
                for (const Yaml &joint : robot_.itemsOf("joints"))
                    options_.joints.push_back(joint.text());
                if (const auto held = robot_.find("held"))
                    for (const auto &[name, value] : held->entries())
                        options_.held[name] = value.number();
                const std::vector<std::string> groups = srdf_ ? srdf_->groupNames() : std::vector<std::string>();
                if (const auto group = robot_.find("group"))
                {
                    options_.group = group->text();
                    if (!srdf_ || !options_.joints.empty())
                        group->fail("'group' needs an 'srdf', and takes the place of 'joints'");
                    if (!srdf_->hasGroup(options_.group))
                        group->fail("the SRDF has no group " + quote(options_.group) + suggest(options_.group, groups));
                }
                else if (request_ && options_.joints.empty() && !request_->group.empty())
                {
                    const Yaml name = request_->root.at("group_name");
                    if (!srdf_)
                        warn(name, "there is no 'srdf' to say what the 'group_name' stands for, so all joints are "
                                   "planned for");
                    else if (!srdf_->hasGroup(options_.group = request_->group))
                        name.fail("the SRDF has no group " + quote(options_.group) + suggest(options_.group, groups));
                }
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
                else if (state_.rootPose && !robot_.find("position") && !robot_.find("rpy"))
                    options_.origin = *state_.rootPose;
                else if (state_.rootPose && !state_.rootPose->matrix().isIdentity() &&
                         !state_.rootPose->isApprox(options_.origin))
                    warn(robot_, "'position' and 'rpy' take the place of the pose in MoveIt's 'multi_dof_joint_state'");
                if (drives && request_)
                    request_->compareWorkspace(scenario_.world.bounds, scenario_.warnings);
                return !drives ? Arm::Base::Fixed : base == "planar" ? Arm::Base::Planar : Arm::Base::Differential;
            }

            UrdfOptions withoutGroup() const
            {
                UrdfOptions options = options_;
                options.group.clear();
                return options;
            }

            JointValues storedStart() const
            {
                JointValues values = state_.positions;
                if (const auto &pose = state_.rootPose; pose && options_.planarBase)
                    values.insert({{"x", (*pose)(0, 3)},
                                   {"y", (*pose)(1, 3)},
                                   {"heading", std::atan2((*pose)(1, 0), (*pose)(0, 0))}});
                return values;
            }

            /** Those of a map or of a named state; none for a list. */
            JointValues namedValues(const Yaml &node, bool isStart) const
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
                const auto state = namedState(files_, options_, node.text(), isStart);
                if (!state)
                    node.fail(quote(node.text()) + " is neither a list, a map, nor a state of the SRDF" +
                              (srdf_ ? suggest(node.text(), srdf_->stateNames()) : ""));
                return *state;
            }

            std::string describeLimits(const KinematicTree::Variable &variable) const
            {
                std::string range = "limits of " + formatNumber(variable.lower) + " to " + formatNumber(variable.upper);
                const auto isSame = [&](const KinematicTree::Variable &other)
                { return other.lower == variable.lower && other.upper == variable.upper; };
                for (const Xml &joint : urdf_.children("joint"))
                    if (joint.text("name") == variable.name && moves(joint) && !isSame(variableOf(joint, false)))
                        return isSame(variableOf(joint))
                                   ? "soft " + range
                                   : range + ", which a joint that mimics it or 'joint_limits' has narrowed";
                return range;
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
                if (tool)
                    problem.goals = {{readToolGoal(*tool, problem.arm)}};
                else if (goal)
                    spec.goal = goalConfiguration(*goal, namedValues(*goal, false), tree, start);
                else
                    readRequestedGoals(node, start, problem);
                problem.statedGoal = spec.goal;
            }

            std::vector<double> goalConfiguration(const Yaml &node, const JointValues &named, const KinematicTree &tree,
                                                  const JointValues &start)
            {
                const auto restOf = [&](const std::string &name)
                {
                    const JointValues &values = options_.held.count(name) > 0 ? options_.held : start;
                    return values.count(name) > 0 ? values.at(name) : 0.;
                };
                for (const auto &[name, value] : named)
                    if (const auto isIt = [&name = name](const KinematicTree::Variable &v) { return v.name == name; };
                        std::none_of(tree.variables().begin(), tree.variables().end(), isIt) && !isMimic(name) &&
                        std::abs(value - restOf(name)) > scenario_.robot.otherTolerance)
                        node.fail("the goal moves " + quote(name) + ", which is not planned for");
                return configuration(node, named, tree, scenario_.robot.start);
            }

            /** With the robot at its start. */
            Frames framesAt(const KinematicTree &tree) const
            {
                Frames frames = scene_.withFixedFrames(scene_.frames);
                const std::vector<Eigen::Isometry3d> poses = tree.linkPoses(scenario_.robot.start.data());
                for (std::size_t i = 0; i < poses.size(); ++i)
                    if (const std::string &name = tree.links()[i].name; !name.empty())
                        frames[name] = poses[i];
                return frames;
            }

            void readRequestedGoals(const Yaml &node, const JointValues &start, SpatialProblem &problem)
            {
                const KinematicTree &tree = *problem.arm.tree;
                RobotSpec &spec = scenario_.robot;
                const Frames frames = framesAt(tree);
                for (const MoveItGoal &goal : request_->goals)
                    if (goal.positions.empty())
                        for (const ToolPose &tool : goal.toolPoses(frames, problem.arm, spec.start))
                            problem.goals.push_back({tool});
                    else
                        problem.goals.push_back(
                            goal.box(goalConfiguration(node, goal.positions, tree, start), tree, spec.otherTolerance));
                spec.goal = problem.goals[0].configuration;
            }

            bool isMimic(const std::string &name) const
            {
                const std::vector<Xml> joints = urdf_.children("joint");
                return std::any_of(joints.begin(), joints.end(),
                                   [&](const Xml &joint)
                                   { return joint.text("name") == name && (!moves(joint) || joint.find("mimic")); });
            }

            void readLimits(Arm &arm) const
            {
                const auto &variables = arm.tree->variables();
                const auto acceleration = robot_.find("max_accel");
                if (acceleration && acceleration->isList())
                    acceleration->numbers(variables.size(), variables.size());
                const auto scale = [&](auto MoveItRequest::*requested, double JointLimitsFile::*usual)
                {
                    const double otherwise = limits_ ? *limits_.*usual : 1.;
                    return request_ ? (*request_.*requested).value_or(otherwise) : otherwise;
                };
                const double speedScale = scale(&MoveItRequest::speedScale, &JointLimitsFile::speedScale),
                             accelerationScale =
                                 scale(&MoveItRequest::accelerationScale, &JointLimitsFile::accelerationScale);
                arm.maxAcceleration.clear();
                for (std::size_t i = 0; i < variables.size(); ++i)
                {
                    double most = variables[i].acceleration;
                    if (acceleration)
                        most = std::min(most,
                                        (acceleration->isList() ? acceleration->items()[i] : *acceleration).positive());
                    double speed = variables[i].speed == UNLIMITED ? 1. : variables[i].speed;
                    if (const char *key = i < 2 ? "max_speed" : "max_turn_rate"; arm.base != Arm::Base::Fixed && i < 3)
                        speed = robot_.find(key) ? robot_.at(key).positive() : i < 2 ? 1. : 2.;
                    arm.maxAcceleration.push_back(accelerationScale *
                                                  (most == UNLIMITED ? Arm().maxAcceleration[0] : most));
                    arm.maxSpeed.push_back(speedScale * speed);
                }
                if (const auto margin = robot_.find("margin"); margin && margin->nonNegative() > 0.)
                    arm.margin = readLength(*margin);
                for (const char *key : {"max_speed", "max_turn_rate"})
                    if (robot_.find(key) && arm.base == Arm::Base::Fixed)
                        robot_.at(key).fail(quote(key) +
                                            " is for a base; the joints' speed limits come from the URDF file");
            }

            void readJerkAndEffort(Arm &arm)
            {
                const std::vector<KinematicTree::Variable> &variables = arm.tree->variables();
                const auto perVariable = [&](const Yaml &node)
                {
                    if (node.isList())
                        node.numbers(variables.size(), variables.size());
                    std::vector<double> limits(variables.size());
                    for (std::size_t i = 0; i < limits.size(); ++i)
                        limits[i] = (node.isList() ? node.items()[i] : node).positive();
                    return limits;
                };
                if (const auto jerk = robot_.find("max_jerk"))
                    arm.maxJerk = perVariable(*jerk);
                arm.maxJerk.resize(variables.size(), UNLIMITED);

                const std::optional<Yaml> effort = robot_.find("max_effort");
                if (!effort && limits_ && limits_->effortWarning)
                    scenario_.warnings.push_back(*limits_->effortWarning);
                if (!effort)
                    return;
                const bool asksForOwn = !effort->isList() && lowerCase(effort->text()) == "urdf";
                arm.maxEffort = asksForOwn ? std::vector<double>(variables.size(), UNLIMITED) : perVariable(*effort);
                const auto hasMass = [](const KinematicTree::Link &link) { return link.inertia.mass > 0.; };
                if (std::none_of(arm.tree->links().begin(), arm.tree->links().end(), hasMass))
                    effort->fail("'max_effort' needs the links' masses, and the URDF file has no <inertial>");
                if (asksForOwn && std::none_of(variables.begin(), variables.end(),
                                               [](const auto &variable) { return variable.effort < UNLIMITED; }))
                    effort->fail("the URDF file gives no joint an 'effort'; give 'max_effort' as numbers");
            }

            const Yaml &robot_, &environment_;
            Scenario &scenario_;
            UrdfOptions options_;
            RobotFiles files_;
            const Xml &urdf_{files_.urdf};
            const std::optional<Srdf> &srdf_{files_.srdf};
            const std::optional<JointLimitsFile> &limits_{files_.limits};
            MoveItScene scene_;
            std::optional<MoveItRequest> request_;
            RobotState state_;  ///< the scene's, and then the request's
        };
    }  // namespace

    std::vector<SolidWorld::Thing> readUrdfRobot(const Yaml &robot, const Yaml &environment, SpatialProblem &problem,
                                                 Scenario &scenario)
    {
        robot.allowKeys({"type",       "name",         "file",          "srdf",           "packages",
                         "base",       "position",     "rpy",           "joints",         "group",
                         "held",       "start",        "goal",          "goal_tolerance", "tool_goal",
                         "request",    "max_accel",    "max_speed",     "max_turn_rate",  "gripper",
                         "holding",    "sensor_range", "joint_limits",  "margin",         "max_jerk",
                         "max_effort", "constraints",  "moveit_config", "xacro_args"});
        scenario.robot.type = "urdf";
        scenario.lines["robot"] = robot.line();
        if (const auto package = robot.find("moveit_config"))
            scenario.lines["MoveIt package"] = package->line();
        if (const auto range = robot.find("sensor_range"))
            scenario.robot.parameters["sensor_range"] = range->positive();
        return UrdfRobotReader(robot, environment, scenario).read(problem);
    }
}  // namespace ompl_tamp::detail
