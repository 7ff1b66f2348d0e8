#include <ompl_tamp/robots/arm/detail/ToolRegion.h>

#include <ompl_tamp/geometry/detail/Rigid.h>
#include <ompl_tamp/robots/arm/detail/Excess.h>

#include <stdexcept>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        Eigen::Vector3d drawInBox(const Eigen::Vector3d &half, Random &random)
        {
            return half.cwiseProduct(
                Eigen::Vector3d{random.uniform(-1., 1.), random.uniform(-1., 1.), random.uniform(-1., 1.)});
        }

        Eigen::Vector3d drawInBall(double radius, Random &random)
        {
            const Eigen::Vector3d direction{random.gaussian(), random.gaussian(), random.gaussian()};
            return radius * std::cbrt(random.uniform()) * direction.normalized();
        }

        Eigen::Matrix3d rotationBy(const Eigen::Vector3d &vector)
        {
            return Eigen::AngleAxisd(vector.norm(), vector.normalized()).toRotationMatrix();
        }

        /** A free turn stays free. */
        double scaledAngle(double tolerance, double scale)
        {
            return tolerance >= M_PI ? UNLIMITED : scale * tolerance;
        }
    }  // namespace

    bool isPrimitive(const Solid &solid)
    {
        return solid.kind() == Solid::Kind::Box || solid.kind() == Solid::Kind::Sphere ||
               solid.kind() == Solid::Kind::Cylinder;
    }

    double depthInside(const Solid &primitive, const Eigen::Vector3d &point)
    {
        const Eigen::Vector3d &half = primitive.bounds().max();
        if (primitive.kind() == Solid::Kind::Sphere)
            return half.x() - point.norm();
        if (primitive.kind() == Solid::Kind::Cylinder)
            return std::min(half.x() - point.head<2>().norm(), half.z() - std::abs(point.z()));
        return (half - point.cwiseAbs()).minCoeff();
    }

    ToolRegion::ToolRegion(ToolPose goal) : goal_(std::move(goal))
    {
        const auto &axes = goal_.axisTolerances;
        if (!(goal_.positionTolerance > 0. && goal_.angleTolerance > 0.) || (axes && !(axes->array() > 0.).all()))
            throw std::invalid_argument("the goal's tolerance must be positive");
        if (!isRigid(goal_.pose) || !goal_.offset.allFinite() || (goal_.region && !isRigid(goal_.region->pose)))
            throw std::invalid_argument("the goal's pose must be finite and rigid");
        if (goal_.region && !isPrimitive(goal_.region->solid))
            throw std::invalid_argument("the goal's region must be a box, a sphere or a cylinder");
    }

    Eigen::Vector3d ToolRegion::positionExcess(const Eigen::Vector3d &position, double scale) const
    {
        if (!goal_.region)
            return outsideBall<Eigen::Vector3d>(position - goal_.pose.translation(), scale * goal_.positionTolerance);
        const auto &[solid, pose] = *goal_.region;
        return outsidePrimitive(solid.kind(), scale * solid.bounds().max(), toLocal(pose, position));
    }

    Eigen::Vector3d ToolRegion::angleExcess(const Eigen::Matrix3d &orientation, double scale) const
    {
        if (!goal_.axisTolerances)
            return outsideBall(rotationVector(goal_.pose.linear().transpose() * orientation),
                               scaledAngle(goal_.angleTolerance, scale));
        return outsideBox(
            angleErrors(goal_.pose.linear(), orientation, goal_.rotationVectorAxes),
            goal_.axisTolerances->unaryExpr([&](double tolerance) { return scaledAngle(tolerance, scale); }));
    }

    ToolRegion::Excess ToolRegion::excess(const Eigen::Isometry3d &tool, double scale) const
    {
        Excess excess;
        excess << positionExcess(toWorld(tool, goal_.offset), scale), angleExcess(tool.linear(), scale);
        return excess;
    }

    Eigen::Isometry3d ToolRegion::preferred() const
    {
        return goal_.pose * Eigen::Translation3d(-goal_.offset);
    }

    Eigen::Vector3d ToolRegion::samplePosition(Random &random) const
    {
        // A free position is drawn within an arm's length of the preferred one.
        constexpr double armsLength = 1.;
        if (!goal_.region)
            return goal_.pose.translation() +
                   drawInBall(std::isinf(goal_.positionTolerance) ? armsLength : goal_.positionTolerance, random);
        for (;;)
            if (const Eigen::Vector3d local = drawInBox(goal_.region->solid.bounds().max(), random);
                depthInside(goal_.region->solid, local) >= 0.)
                return toWorld(goal_.region->pose, local);
    }

    Eigen::Matrix3d ToolRegion::sampleOrientation(Random &random) const
    {
        if (!goal_.axisTolerances)
            return goal_.pose.linear() * rotationBy(drawInBall(std::min(goal_.angleTolerance, M_PI), random));
        Eigen::Vector3d half = goal_.axisTolerances->cwiseMin(M_PI);
        if (goal_.rotationVectorAxes)
            return rotationBy(*goal_.rotationVectorAxes * drawInBox(half, random)) * goal_.pose.linear();
        half.y() = std::min(half.y(), M_PI_2);
        const Eigen::Vector3d angles = drawInBox(half, random);
        Eigen::Matrix3d orientation = goal_.pose.linear();
        for (int axis = 0; axis < 3; ++axis)
            orientation *= rotationBy(angles[axis] * Eigen::Vector3d::Unit(axis));
        return orientation;
    }

    Eigen::Isometry3d ToolRegion::sample(Random &random) const
    {
        Eigen::Isometry3d pose(Eigen::Translation3d(samplePosition(random)));
        pose.linear() = sampleOrientation(random);
        return pose.translate(-goal_.offset);
    }

    double ToolRegion::play(const Eigen::Vector3d &point) const
    {
        const double shift = goal_.region ? (goal_.region->pose.translation() - goal_.pose.translation()).norm() +
                                                goal_.region->solid.radius()
                                          : goal_.positionTolerance,
                     turn = std::min(M_PI, goal_.axisTolerances ? goal_.axisTolerances->sum() : goal_.angleTolerance);
        return shift + 2. * std::sin(turn / 2.) * (point - goal_.offset).norm();
    }
}  // namespace ompl_tamp::detail::arm
