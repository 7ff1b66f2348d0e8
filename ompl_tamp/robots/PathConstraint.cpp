#include <ompl_tamp/robots/PathConstraint.h>

#include <stdexcept>

namespace ompl_tamp
{
    namespace
    {
        /** The side of the box that stands for a plane, in m. No robot gets to its edge. */
        constexpr double PLANE_SIDE = 1e5;

        /** A frame at `origin` whose z is along `direction`. */
        Eigen::Isometry3d frameAlong(const Eigen::Vector3d &origin, const Eigen::Vector3d &direction, const char *fault)
        {
            if (!(direction.norm() > 0.) || !(origin + direction).allFinite())
                throw std::invalid_argument(fault);
            const Eigen::Vector3d z = direction.normalized(), x = z.unitOrthogonal();
            Eigen::Isometry3d frame{Eigen::Translation3d(origin)};
            frame.linear() << x, z.cross(x), z;
            return frame;
        }
    }  // namespace

    PathConstraint PathConstraint::line(const Eigen::Vector3d &from, const Eigen::Vector3d &to, double tolerance)
    {
        const Eigen::Isometry3d frame =
            frameAlong((from + to) / 2., to - from, "a line needs two finite points that differ");
        PathConstraint constraint;
        constraint.regions = {{Solid::cylinder(tolerance, (to - from).norm() + 2. * tolerance), frame}};
        return constraint;
    }

    PathConstraint PathConstraint::upright(const Eigen::Vector3d &axis, double angle)
    {
        PathConstraint constraint;
        constraint.axis = axis;
        constraint.orientation =
            frameAlong(Eigen::Vector3d::Zero(), axis, "an axis must be finite, and not zero").linear().transpose();
        constraint.angleTolerance = angle;
        return constraint;
    }

    PathConstraint PathConstraint::plane(const Eigen::Vector3d &point, const Eigen::Vector3d &normal, double tolerance)
    {
        const Eigen::Isometry3d frame =
            frameAlong(point, normal, "a plane needs a finite point, and a normal that is not zero");
        PathConstraint constraint;
        constraint.regions = {{Solid::box({PLANE_SIDE, PLANE_SIDE, 2. * tolerance}), frame}};
        return constraint;
    }
}  // namespace ompl_tamp
