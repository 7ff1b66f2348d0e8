#include <ompl_tamp/geometry/Solid.h>

#include <ompl_tamp/geometry/detail/Rigid.h>
#include <ompl_tamp/geometry/detail/Surfaces.h>

#include <stdexcept>

namespace ompl_tamp
{
    Solid::Solid(Kind kind, const Eigen::AlignedBox3d &bounds, double radius, std::shared_ptr<const Geometry> geometry,
                 std::shared_ptr<const Mesh> mesh)
      : kind_(kind), bounds_(bounds), radius_(radius), geometry_(std::move(geometry)), mesh_(std::move(mesh))
    {
    }

    Eigen::Vector3d Solid::support(const Eigen::Vector3d &direction) const
    {
        const Eigen::Vector3d &low = bounds_.min(), &high = bounds_.max();
        if (kind_ == Kind::Sphere)
            return radius_ * direction.normalized();
        if (kind_ == Kind::Cylinder)
        {
            const double across = direction.head<2>().norm(), scale = across > 1e-150 ? high.x() / across : 0.;
            return {scale * direction.x(), scale * direction.y(), std::copysign(high.z(), direction.z())};
        }
        if (!mesh_)
            return (direction.array() > 0.).select(high, low);
        const Eigen::Vector3d *farthest = mesh_->vertices.data();
        double most = -UNLIMITED;
        for (const Eigen::Vector3d &vertex : mesh_->vertices)
            if (const double along = vertex.dot(direction); along > most)
            {
                most = along;
                farthest = &vertex;
            }
        return *farthest;
    }

    Mesh Solid::surface() const
    {
        switch (kind_)
        {
            case Kind::Box:
                return detail::boxSurface(bounds_);
            case Kind::Sphere:
                return detail::sphereSurface(radius_);
            case Kind::Cylinder:
                return detail::cylinderSurface(bounds_.max().x(), bounds_.sizes().z());
            case Kind::Octree:
                return octreeSurface();
            default:
                return *mesh_;
        }
    }

    Eigen::AlignedBox3d PlacedSolid::bounds() const
    {
        // A box with NaN in it would meet nothing, so the solid would be passed through.
        if (!detail::isRigid(pose))
            throw std::invalid_argument("a solid's pose must be finite, and must not scale it");
        Eigen::AlignedBox3d box;
        for (int axis = 0; axis < 3; ++axis)
            for (const double sign : {-1., 1.})
                box.extend(pose * solid.support(sign * pose.linear().row(axis).transpose()));
        return box;
    }
}  // namespace ompl_tamp
