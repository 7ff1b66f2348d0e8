#include <ompl_tamp/geometry/Solid.h>

#include <ompl_tamp/geometry/detail/PointCloud.h>
#include <ompl_tamp/geometry/detail/Rigid.h>
#include <ompl_tamp/geometry/detail/SolidInternals.h>
#include <ompl_tamp/geometry/detail/SupportMap.h>
#include <ompl_tamp/geometry/detail/Surfaces.h>

#include <stdexcept>

namespace ompl_tamp
{
    Solid::Solid(Kind kind, const Eigen::AlignedBox3d &bounds, double radius, std::shared_ptr<const Geometry> geometry,
                 std::shared_ptr<const Mesh> mesh)
      : kind_(kind), bounds_(bounds), radius_(radius), geometry_(std::move(geometry)), mesh_(std::move(mesh))
    {
        // Fewer are as quick to scan. More would cost too much memory, and are a room rather than a link.
        constexpr std::size_t fewest = 40, most = 200'000;
        if (mesh_ && mesh_->vertices.size() >= fewest && mesh_->vertices.size() <= most)
            supports_ = std::make_shared<detail::SupportMap>(mesh_->vertices);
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
        if (supports_)
            return supports_->farthest(direction);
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
            case Kind::Cloud:
                return detail::SolidInternals::cloudOf(*this)->surface();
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
