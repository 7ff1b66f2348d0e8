#include <ompl_tamp/scenario/spatial/MoveItRequest.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/robots/arm/detail/PathBounds.h>
#include <ompl_tamp/scenario/spatial/ConstraintReader.h>
#include <ompl_tamp/scenario/spatial/SpatialYaml.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** MoveIt takes a tolerance of zero, which no inverse kinematics can meet. This is its own default, in rad. */
        constexpr double LEAST_ANGLE_TOLERANCE = 1e-4;

        void refuseConstraints(const Yaml &request, const char *key)
        {
            if (const auto constraints = request.find(key))
                for (const auto &[kind, list] : constraints->entries())
                    if (list.isList() && !list.items().empty())
                        list.fail(quote(key) + " are not supported");
        }

        /** The keys of a `moveit_msgs/Constraints`. */
        void checkConstraintKeys(const Yaml &node, std::vector<std::string> &warnings)
        {
            node.expectKeys({"name", "joint_constraints", "position_constraints", "orientation_constraints",
                             "visibility_constraints"},
                            warnings);
            if (!node.itemsOf("visibility_constraints").empty())
                node.at("visibility_constraints").fail("'visibility_constraints' are not supported");
            for (const Yaml &constraint : node.itemsOf("joint_constraints"))
                constraint.expectKeys({"joint_name", "position", "tolerance_above", "tolerance_below", "weight"},
                                      warnings);
            for (const Yaml &constraint : node.itemsOf("position_constraints"))
                constraint.expectKeys({"header", "link_name", "target_point_offset", "constraint_region", "weight"},
                                      warnings);
            for (const Yaml &constraint : node.itemsOf("orientation_constraints"))
                constraint.expectKeys(
                    {"header", "link_name", "orientation", "absolute_x_axis_tolerance", "absolute_y_axis_tolerance",
                     "absolute_z_axis_tolerance", "parameterization", "weight"},
                    warnings);
        }

        /** With its constraints on joints. */
        MoveItGoal jointGoalOf(const Yaml &node)
        {
            MoveItGoal goal{node};
            for (const Yaml &constraint : node.itemsOf("joint_constraints"))
            {
                const std::string name = constraint.at("joint_name").text();
                goal.positions[name] = constraint.at("position").number();
                for (const auto &[key, side] :
                     {std::pair{"tolerance_below", &goal.below}, {"tolerance_above", &goal.above}})
                    (*side)[name] = constraint.find(key) ? constraint.at(key).nonNegative() : 0.;
            }
            return goal;
        }

        MoveItGoal readMoveItGoal(const Yaml &node, std::vector<std::string> &warnings)
        {
            checkConstraintKeys(node, warnings);
            MoveItGoal goal = jointGoalOf(node);
            const std::vector<Yaml> positions = node.itemsOf("position_constraints"),
                                    orientations = node.itemsOf("orientation_constraints");
            const bool onPose = !positions.empty() || !orientations.empty();
            if (onPose && !goal.positions.empty())
                node.fail("a goal with constraints on both joints and poses is not supported");
            if ((!onPose && goal.positions.empty()) || positions.size() > 1 || orientations.size() > 1 ||
                (positions.size() + orientations.size() == 2 &&
                 positions[0].at("link_name").text() != orientations[0].at("link_name").text()))
                node.fail("a goal needs 'joint_constraints', or else at most one of 'position_constraints' and one of "
                          "'orientation_constraints', on the same link");
            return goal;
        }

        void readOrientationConstraint(const Yaml &constraint, const Frames &frames, ToolPose &tool)
        {
            const Eigen::Matrix3d axes = lookUpFrame(constraint, frames).linear();
            tool.pose.linear() = axes * readQuaternion(constraint.at("orientation")).toRotationMatrix();
            Eigen::Vector3d tolerances = Eigen::Vector3d::Constant(UNLIMITED);
            for (int axis = 0; axis < 3; ++axis)
                if (const auto tolerance = constraint.find(std::string("absolute_") + "xyz"[axis] + "_axis_tolerance"))
                    tolerances[axis] = std::max(tolerance->nonNegative(), LEAST_ANGLE_TOLERANCE);
            // An axis that is left out is held as tightly as any other.
            tool.axisTolerances = tolerances.array().isInf().select(
                std::min(tolerances.minCoeff(), ToolPose().angleTolerance), tolerances);
            if (const auto form = constraint.find("parameterization"); form && form->oneOf({"0", "1"}) == "1")
                tool.rotationVectorAxes = axes;
        }

        std::vector<ToolPose> readPositionConstraint(const Yaml &constraint, const Frames &frames, ToolPose tool)
        {
            if (const auto offset = constraint.find("target_point_offset"))
                tool.offset += readVector(*offset);
            const Yaml volume = constraint.at("constraint_region");
            const std::vector<Yaml> primitives = volume.itemsOf("primitives"),
                                    poses = volume.itemsOf("primitive_poses");
            if (!volume.itemsOf("meshes").empty() || std::any_of(primitives.begin(), primitives.end(), isCone))
                volume.fail("a 'constraint_region' may have boxes, spheres and cylinders, but no cone or mesh");
            if (primitives.empty() || poses.size() != primitives.size())
                volume.fail("'constraint_region' needs a primitive and its pose");
            std::vector<ToolPose> tools(primitives.size(), tool);
            for (std::size_t i = 0; i < tools.size(); ++i)
            {
                const PlacedSolid region{readPrimitive(primitives[i]),
                                         lookUpFrame(constraint, frames) * readRosPose(poses[i])};
                tools[i].pose.translation() = region.pose.translation();
                tools[i].region = region;
            }
            return tools;
        }

        /** A link's pose with nothing bounded. MoveIt knows nothing of the tool point, so it is that of the link's
         * origin. */
        ToolPose freePoseOf(const Yaml &link, const Arm &arm, const Eigen::Isometry3d &pose)
        {
            ToolPose tool{link.text(), pose, UNLIMITED, M_PI};
            if (arm.gripper && arm.gripper->link == tool.link)
                tool.offset = -arm.gripper->offset * arm.gripper->approach;
            return tool;
        }

        /** A constraint along a path that is given in the frame of a link would have to move with it. */
        void requireFixedFrame(const Yaml &constraint, const KinematicTree &tree)
        {
            const std::string frame = constraint.find("header") ? readRosName(constraint.at("header"), "frame_id") : "";
            for (std::size_t i = 0; i < tree.links().size(); ++i)
                for (std::optional<std::size_t> link = i; link && !frame.empty() && tree.links()[i].name == frame;
                     link = tree.links()[*link].parent)
                    if (tree.links()[*link].joint.type != KinematicTree::Joint::Type::Fixed)
                        constraint.at("header").fail("a path constraint must be in a frame that stands still, and " +
                                                     quote(frame) + " moves");
        }

        PathConstraint readPosePathConstraint(const Yaml &node, const Frames &frames, const Arm &arm)
        {
            requireFixedFrame(node, *arm.tree);
            ToolPose tool = freePoseOf(node.at("link_name"), arm, Eigen::Isometry3d::Identity());
            if (!node.find("constraint_region"))
            {
                readOrientationConstraint(node, frames, tool);
                return arm::asConstraint(tool);
            }
            const std::vector<ToolPose> choices = readPositionConstraint(node, frames, tool);
            PathConstraint constraint = arm::asConstraint(choices[0]);
            for (std::size_t i = 1; i < choices.size(); ++i)
                constraint.regions.push_back(arm::asConstraint(choices[i]).regions[0]);
            return constraint;
        }
    }  // namespace

    std::vector<ToolPose> MoveItGoal::toolPoses(const Frames &frames, const Arm &arm,
                                                const std::vector<double> &start) const
    {
        const std::vector<Yaml> places = node.itemsOf("position_constraints"),
                                orientations = node.itemsOf("orientation_constraints");
        const Yaml link = (places.empty() ? orientations : places)[0].at("link_name");
        // What the goal leaves free is preferred as it is at the start.
        ToolPose tool =
            freePoseOf(link, arm, arm.tree->linkPoses(start.data())[findLink(*arm.tree, link.text(), link)]);
        if (!orientations.empty())
            readOrientationConstraint(orientations[0], frames, tool);
        return places.empty() ? std::vector{tool} : readPositionConstraint(places[0], frames, tool);
    }

    arm::Target MoveItGoal::box(std::vector<double> configuration, const KinematicTree &tree, double tolerance) const
    {
        arm::Target target{std::nullopt, std::move(configuration)};
        bool hasRoom = false;
        for (const auto &[stated, side] : {std::pair{&below, &target.below}, {&above, &target.above}})
            for (const KinematicTree::Variable &variable : tree.variables())
            {
                const double room = stated->count(variable.name) > 0 ? std::max(tolerance, stated->at(variable.name))
                                                                     : variable.upper - variable.lower;
                side->push_back(room > arm::SERVO_TOLERANCE ? room : 0.);
                hasRoom = hasRoom || side->back() > 0.;
            }
        return hasRoom ? target : arm::Target{std::nullopt, target.configuration};
    }

    MoveItRequest::MoveItRequest(const std::filesystem::path &file, std::vector<std::string> &warnings)
      : root(Yaml::load(file)), group(readRosName(root, "group_name"))
    {
        root.expectKeys(
            {"workspace_parameters", "start_state", "goal_constraints", "path_constraints", "trajectory_constraints",
             "reference_trajectories", "pipeline_id", "planner_id", "group_name", "num_planning_attempts",
             "allowed_planning_time", "max_velocity_scaling_factor", "max_acceleration_scaling_factor",
             "cartesian_speed_limited_link", "cartesian_speed_end_effector_link", "max_cartesian_speed"},
            warnings);
        refuseConstraints(root, "trajectory_constraints");
        if (const auto constraints = root.find("path_constraints"))
            checkConstraintKeys(*constraints, warnings);
        for (const auto &[key, scale] : {std::pair{"max_velocity_scaling_factor", &speedScale},
                                         {"max_acceleration_scaling_factor", &accelerationScale}})
            if (root.find(key) && root.at(key).probability() > 0.)
                *scale = root.at(key).probability();
        for (const Yaml &goal : root.at("goal_constraints").items())
            goals.push_back(readMoveItGoal(goal, warnings));
        if (goals.empty())
            root.at("goal_constraints").fail("'goal_constraints' is empty");
    }

    std::vector<PathConstraint> MoveItRequest::pathConstraints(const Frames &frames, const Arm &arm) const
    {
        std::vector<PathConstraint> constraints;
        const auto add = [&](PathConstraint constraint, const Yaml &node)
        { requireSoundConstraint(constraints.emplace_back(std::move(constraint)), arm, node); };
        if (const std::optional<Yaml> path = root.find("path_constraints"))
        {
            for (const char *kind : {"position_constraints", "orientation_constraints"})
                for (const Yaml &node : path->itemsOf(kind))
                    add(readPosePathConstraint(node, frames, arm), node);
            const MoveItGoal joints = jointGoalOf(*path);
            PathConstraint ranges;
            for (const auto &[name, position] : joints.positions)
                ranges.joints[name] = {position - joints.below.at(name), position + joints.above.at(name)};
            if (!ranges.joints.empty())
                add(ranges, path->at("joint_constraints"));
        }
        if (const auto speed = root.find("max_cartesian_speed"); speed && speed->number() > 0.)
        {
            // The field for the link was renamed between ROS 1 and ROS 2. Without one, it is the gripper's.
            PathConstraint slow;
            for (const char *key : {"cartesian_speed_limited_link", "cartesian_speed_end_effector_link"})
                if (!readRosName(root, key).empty())
                    slow = arm::asConstraint(freePoseOf(root.at(key), arm, Eigen::Isometry3d::Identity()));
            slow.maxSpeed = speed->number();
            add(slow, *speed);
        }
        return constraints;
    }

    void MoveItRequest::compareWorkspace(const Box2 &area, std::vector<std::string> &warnings) const
    {
        const std::optional<Yaml> workspace = root.find("workspace_parameters");
        if (!workspace || !workspace->find("min_corner") || !workspace->find("max_corner"))
            return;
        const Eigen::Vector3d low = readVector(workspace->at("min_corner")),
                              high = readVector(workspace->at("max_corner"));
        if (low != high &&
            (low.x() > area.min.x || low.y() > area.min.y || high.x() < area.max.x || high.y() < area.max.y))
            warnings.push_back(workspace->warning(
                "the 'workspace_parameters' are not used: the base drives within the environment's 'min' and 'max'"));
    }
}  // namespace ompl_tamp::detail
