#include <ompl_tamp/scenario/spatial/ConstraintReader.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/robots/arm/detail/PathBounds.h>
#include <ompl_tamp/scenario/detail/ScenarioSections.h>
#include <ompl_tamp/scenario/spatial/SpatialYaml.h>
#include <ompl_tamp/task/detail/Lookup.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A line that is given by its direction reaches this far both ways, in m. */
        constexpr double ENDLESS_LINE = 1e4;

        constexpr const char *FOR_ARMS_ONLY = "'constraints' are for a URDF robot";

        Eigen::Vector3d readDirection(const Yaml &node)
        {
            if (!node.isList() && !node.isMap())
                return readAxis(node);
            if (readVector(node).isZero(0.))
                node.fail("a direction must not be zero");
            return readVector(node).normalized();
        }

        PathConstraint readLine(const Yaml &node, double tolerance)
        {
            node.allowKeys({"from", "to", "direction"});
            if (!node.find("direction"))
                return PathConstraint::line(readVector(node.at("from")), readVector(node.at("to")), tolerance);
            if (node.find("from") || node.find("to"))
                node.fail("a line has 'from' and 'to', or else a 'direction' from where the motion begins");
            const Eigen::Vector3d end = ENDLESS_LINE * readDirection(node.at("direction"));
            PathConstraint line = PathConstraint::line(-end, end, tolerance);
            line.regionsFromStart = true;
            return line;
        }

        PathConstraint readPlane(const Yaml &node, double tolerance)
        {
            node.allowKeys({"point", "normal"});
            const std::optional<Yaml> point = node.find("point");
            PathConstraint plane = PathConstraint::plane(point ? readVector(*point) : Eigen::Vector3d::Zero(),
                                                         readDirection(node.at("normal")), tolerance);
            plane.regionsFromStart = !point;
            return plane;
        }

        PathConstraint readCircularArc(const Yaml &node, double tolerance)
        {
            node.allowKeys({"center", "axis", "from", "angle"});
            const double angle = node.find("angle") ? node.at("angle").number() : 2. * M_PI;
            if (std::abs(angle) > 2. * M_PI + 1e-3)
                node.at("angle").fail("an arc's 'angle' is in radians, and at most a full turn");
            const Eigen::Vector3d axis = std::copysign(1., angle) * readDirection(node.at("axis")),
                                  from = readVector(node.at("from")), offset = from - readVector(node.at("center")),
                                  spoke = offset - offset.dot(axis) * axis;
            if (spoke.norm() <= tolerance)
                node.at("from").fail("'from' is on the arc's axis");
            Eigen::Isometry3d frame{Eigen::Translation3d(from - spoke)};
            frame.linear() << spoke.normalized(), axis.cross(spoke.normalized()), axis;
            PathConstraint constraint;
            constraint.arc = {frame, spoke.norm(), std::min(std::abs(angle), 2. * M_PI), tolerance};
            return constraint;
        }

        PathConstraint readPositionPart(const Yaml &node, const SolidWorld &world)
        {
            const auto line = node.find("line"), plane = node.find("plane"), arc = node.find("arc"),
                       inside = node.find("inside"), stated = node.find("tolerance");
            const std::array given{line.has_value(), plane.has_value(), arc.has_value(), inside.has_value()};
            if (std::count(given.begin(), given.end(), true) > 1)
                node.fail(
                    "a constraint has one of 'line', 'plane', 'arc' and 'inside'; for more, list more constraints");
            if (stated && !line && !plane && !arc)
                stated->fail("'tolerance' is for a 'line', a 'plane' or an 'arc'");
            const double tolerance = stated ? readLength(*stated) : PathConstraint::CircularArc().tolerance;
            if (line)
                return readLine(*line, tolerance);
            if (plane)
                return readPlane(*plane, tolerance);
            if (arc)
                return readCircularArc(*arc, tolerance);
            PathConstraint constraint;
            if (inside && inside->isMap())
                constraint.regions = {readSolid(*inside, {})};
            else if (inside)
                constraint.regions = {
                    world.regions[lookUp(world.regions, inside->text(), "there is no region")].placed};
            return constraint;
        }

        void readOrientationPart(const Yaml &node, PathConstraint &constraint)
        {
            const auto rpy = node.find("rpy"), axis = node.find("axis"), direction = node.find("direction"),
                       tolerance = node.find("angle_tolerance");
            if (direction && (!axis || rpy))
                direction->fail("'direction' is where an 'axis' of the link points, and takes the place of 'rpy'");
            if (tolerance && tolerance->isList())
                constraint.axisTolerances = readTolerances(*tolerance);
            else if (tolerance || rpy || axis)
                constraint.angleTolerance = tolerance ? tolerance->positive() : ToolPose().angleTolerance;
            if (rpy)
                constraint.orientation = readPlacement(node, "").linear();
            if (!axis)
                return;
            const auto frameAlong = [](const Eigen::Vector3d &z)
            { return (Eigen::Matrix3d() << z.unitOrthogonal(), z.cross(z.unitOrthogonal()), z).finished(); };
            constraint.axis = readDirection(*axis);
            if (direction)
                constraint.orientation =
                    frameAlong(readDirection(*direction)) * frameAlong(*constraint.axis).transpose();
        }

        PathConstraint readConstraint(const Yaml &node, const SolidWorld &world)
        try
        {
            node.allowKeys({"link", "offset", "line", "plane", "arc", "inside", "tolerance", "rpy", "axis", "direction",
                            "angle_tolerance", "max_speed", "joints"});
            PathConstraint constraint = readPositionPart(node, world);
            readOrientationPart(node, constraint);
            if (const auto link = node.find("link"))
                constraint.link = link->text();
            if (const auto offset = node.find("offset"))
                constraint.offset = readVector(*offset);
            if (const auto speed = node.find("max_speed"))
                constraint.maxSpeed = speed->positive();
            if (const auto joints = node.find("joints"))
                for (const auto &[name, range] : joints->entries())
                    constraint.joints[name] = {range.numbers(2, 2)[0], range.numbers(2, 2)[1]};
            if (constraint.regions.empty() && !constraint.arc && !constraint.axisTolerances &&
                constraint.angleTolerance == M_PI && constraint.maxSpeed == UNLIMITED && constraint.joints.empty())
                node.fail("this constrains nothing");
            return constraint;
        }
        catch (const std::invalid_argument &error)
        {
            node.fail(error.what());
        }
    }  // namespace

    void requireSoundConstraint(const PathConstraint &constraint, const Arm &arm, const Yaml &node)
    try
    {
        arm::requireSound(arm, constraint);
    }
    catch (const std::invalid_argument &error)
    {
        node.fail(error.what());
    }

    std::vector<PathConstraint> readConstraints(const Yaml &list, const Arm &arm, const SolidWorld &world)
    {
        std::vector<PathConstraint> constraints;
        for (const Yaml &node : list.items())
            requireSoundConstraint(constraints.emplace_back(readConstraint(node, world)), arm, node);
        return constraints;
    }

    std::vector<PathConstraint> parseConstraints(const std::string &text, const std::string &source,
                                                 const Scenario &scenario)
    {
        if (!scenario.spatial)
            throw Error(source + ": " + FOR_ARMS_ONLY);
        return readConstraints(Yaml::parse(text, source), scenario.spatial->arm, *scenario.solids);
    }

    void readActionConstraints(const Yaml &task, Scenario &scenario)
    {
        const std::optional<Yaml> actions = task.find("actions");
        if (!actions)
            return;
        for (const auto &[action, binding] : actions->entries())
            if (const std::optional<Yaml> list = binding.find("constraints"))
            {
                if (!scenario.spatial)
                    list->fail(FOR_ARMS_ONLY);
                const auto problem = std::make_shared<SpatialProblem>(*scenario.spatial);
                problem->actionConstraints[action] = readConstraints(*list, problem->arm, *scenario.solids);
                scenario.spatial = problem;
            }
    }
}  // namespace ompl_tamp::detail
