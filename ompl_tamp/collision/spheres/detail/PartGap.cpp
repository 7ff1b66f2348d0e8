#include <ompl_tamp/collision/spheres/detail/PartGap.h>

#include <ompl_tamp/geometry/detail/PointCloud.h>
#include <ompl_tamp/geometry/detail/Rigid.h>
#include <ompl_tamp/geometry/detail/SolidInternals.h>
#include <ompl_tamp/geometry/detail/TriangleTree.h>

namespace ompl_tamp::detail::spheres
{
    namespace
    {
        /** With each face moved out by `margin`, if it is a primitive. */
        std::optional<Solid> grown(const Solid &solid, double margin)
        {
            const Eigen::Vector3d size = solid.bounds().sizes().array() + 2. * margin;
            switch (solid.kind())
            {
                case Solid::Kind::Box:
                    return Solid::box(size);
                case Solid::Kind::Cylinder:
                    return Solid::cylinder(size.x() / 2., size.z());
                case Solid::Kind::Sphere:
                    return Solid::sphere(size.x() / 2.);
                default:
                    return std::nullopt;
            }
        }

        /** As partGap(), for solids whose hulls are too near to tell. For an octree, FCL's distance takes many times as
           long as its test for contact, so that test is put to a grown primitive first. */
        double concaveGap(const PlacedSolid &a, const PlacedSolid &b, const Question &question)
        {
            // A robot that stands still needs a little less than what counts as contact for one that moves.
            const double contact = std::min(question.contact, question.needed);
            const GapLevels levels = question.mayClear ? GapLevels{contact, question.needed, question.enough}
                                                       : GapLevels{contact, contact, contact};
            if (const std::optional<double> gap = meshGap(a.solid, a.pose, b.solid, b.pose, levels))
                return *gap;
            const auto touches = [&](double margin) -> std::optional<bool>
            {
                if (const std::optional<Solid> larger = grown(b.solid, margin))
                    return a.solid.collides(a.pose, *larger, b.pose);
                if (const std::optional<Solid> larger = grown(a.solid, margin))
                    return larger->collides(a.pose, b.solid, b.pose);
                return std::nullopt;
            };
            // The corners of a grown box move out by the root of three times as far as its faces.
            const std::optional<bool> meets = touches(question.contact / std::sqrt(3.));
            if (meets ? *meets : a.solid.collides(a.pose, b.solid, b.pose))
                return 0.;
            if (!question.mayClear)
                return question.contact;
            for (const double gap : {question.needed, question.contact})
                if (touches(gap) == false)
                    return gap;
            return a.solid.distance(a.pose, b.solid, b.pose);
        }
    }  // namespace

    double partGap(const SphereRobot::Part &part, const Eigen::Isometry3d &body, const Solid &other,
                   const Eigen::Isometry3d &otherPose, const Question &question, Eigen::Vector3d &normal)
    {
        const Solid &solid = part.placed.solid;
        const Eigen::Isometry3d pose = chain(body, part.placed.pose);
        if (const double gap =
                other.bounds().exteriorDistance(toLocal(otherPose, toWorld(pose, solid.bounds().center()))) -
                solid.radius();
            gap >= question.enough)
            return gap;
        if (other.kind() == Solid::Kind::Cloud)
            return SolidInternals::cloudOf(other)->gap(solid, chain(otherPose.inverse(), pose), question.contact,
                                                       question.enough);
        const Gap gap = hullGap({solid, pose}, {other, otherPose}, question, normal);
        normal = gap.normal;
        if ((solid.isConvex() && other.isConvex()) || gap.distance >= std::min(question.needed, question.contact) ||
            (gap.distance > 0. && question.hullWillDo && other.kind() != Solid::Kind::Mesh))
            return gap.distance;
        return concaveGap({solid, pose}, {other, otherPose}, question);
    }
}  // namespace ompl_tamp::detail::spheres
