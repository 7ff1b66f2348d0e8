#include <ompl_tamp/scenario/spatial/MoveItRequest.h>

#include <ompl_tamp/core/detail/Text.h>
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

        MoveItGoal readMoveItGoal(const Yaml &node, std::vector<std::string> &warnings)
        {
            node.expectKeys({"name", "joint_constraints", "position_constraints", "orientation_constraints",
                             "visibility_constraints"},
                            warnings);
            if (!node.itemsOf("visibility_constraints").empty())
                node.at("visibility_constraints").fail("'visibility_constraints' are not supported");
            MoveItGoal goal{node};
            for (const Yaml &constraint : node.itemsOf("joint_constraints"))
            {
                constraint.expectKeys({"joint_name", "position", "tolerance_above", "tolerance_below", "weight"},
                                      warnings);
                const std::string name = constraint.at("joint_name").text();
                goal.positions[name] = constraint.at("position").number();
                for (const auto &[key, side] :
                     {std::pair{"tolerance_below", &goal.below}, {"tolerance_above", &goal.above}})
                    (*side)[name] = constraint.find(key) ? constraint.at(key).nonNegative() : 0.;
            }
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
            for (const Yaml &constraint : positions)
                constraint.expectKeys({"header", "link_name", "target_point_offset", "constraint_region", "weight"},
                                      warnings);
            for (const Yaml &constraint : orientations)
                constraint.expectKeys(
                    {"header", "link_name", "orientation", "absolute_x_axis_tolerance", "absolute_y_axis_tolerance",
                     "absolute_z_axis_tolerance", "parameterization", "weight"},
                    warnings);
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
    }  // namespace

    std::vector<ToolPose> MoveItGoal::toolPoses(const Frames &frames, const Arm &arm,
                                                const std::vector<double> &start) const
    {
        const std::vector<Yaml> places = node.itemsOf("position_constraints"),
                                orientations = node.itemsOf("orientation_constraints");
        const Yaml link = (places.empty() ? orientations : places)[0].at("link_name");
        // What the goal leaves free is preferred as it is at the start.
        ToolPose tool{link.text(), arm.tree->linkPoses(start.data())[findLink(*arm.tree, link.text(), link)], UNLIMITED,
                      M_PI};
        if (arm.gripper && arm.gripper->link == tool.link)  // MoveIt knows nothing of the tool point
            tool.offset = -arm.gripper->offset * arm.gripper->approach;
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
        for (const char *key : {"path_constraints", "trajectory_constraints"})
            refuseConstraints(root, key);
        if (const auto speed = root.find("max_cartesian_speed"); speed && speed->number() > 0.)
            speed->fail("'max_cartesian_speed' is not supported; slow the joints with 'max_velocity_scaling_factor'");
        for (const auto &[key, scale] : {std::pair{"max_velocity_scaling_factor", &speedScale},
                                         {"max_acceleration_scaling_factor", &accelerationScale}})
            if (root.find(key) && root.at(key).probability() > 0.)
                *scale = root.at(key).probability();
        for (const Yaml &goal : root.at("goal_constraints").items())
            goals.push_back(readMoveItGoal(goal, warnings));
        if (goals.empty())
            root.at("goal_constraints").fail("'goal_constraints' is empty");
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
