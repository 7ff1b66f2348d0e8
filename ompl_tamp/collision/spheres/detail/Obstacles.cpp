#include <ompl_tamp/collision/spheres/detail/Obstacles.h>

#include <ompl_tamp/geometry/detail/SolidInternals.h>
#include <ompl_tamp/geometry/detail/TriangleTree.h>

namespace ompl_tamp::detail::spheres
{
    void Obstacles::add(const Solid &solid, const Eigen::Isometry3d &pose)
    {
        const std::size_t index = sources.size();
        sources.push_back({&solid, pose});
        Primitive &primitive = primitives.emplace_back();
        primitive.triangles = solid.kind() == Solid::Kind::Mesh ? &TriangleTree::of(solid) : nullptr;
        primitive.cloud = SolidInternals::cloudOf(solid);
        if (index % GROUP == 0)
        {
            groups.emplace_back();
            for (std::size_t i = 0; i < GROUP; ++i)
                leaveOut(index + i);
        }
        move(index, pose);
    }

    void Obstacles::move(std::size_t index, const Eigen::Isometry3d &pose)
    {
        const Solid &solid = *sources[index].solid;
        sources[index].pose = pose;
        const bool ball = solid.kind() == Solid::Kind::Sphere;
        const Eigen::Vector3d center = pose * solid.bounds().center(), half = solid.bounds().sizes() / 2.;
        Primitive &primitive = primitives[index];
        Eigen::Map<Eigen::Matrix3f>(primitive.axes.data()) = pose.linear().cast<float>();
        Eigen::Map<Eigen::Vector3d>(primitive.center.data()) = center;
        Eigen::Map<Eigen::Vector3f>(primitive.half.data()) = (ball ? 0.F : 1.F) * half.cast<float>();
        primitive.rounding = ball ? static_cast<float>(solid.radius()) : 0.F;
        primitive.cylinder = solid.kind() == Solid::Kind::Cylinder;
        primitive.exact = ball || primitive.cylinder || solid.kind() == Solid::Kind::Box;

        // The box is widened by what single precision may lose of it, and of the box that it is compared with.
        const Eigen::Vector3d extent = (pose.linear().cwiseAbs() * half).cwiseMin(solid.radius()),
                              reach =
                                  extent + 2. * std::numeric_limits<float>::epsilon() * (center.cwiseAbs() + extent);
        const Eigen::Vector3f low = (center - reach).cast<float>(), high = (center + reach).cast<float>();
        Group &group = groups[index / GROUP];
        group.bounds.extend(low).extend(high);
        for (int axis = 0; axis < 3; ++axis)
        {
            group.low[axis][index % GROUP] = low[axis];
            group.high[axis][index % GROUP] = high[axis];
        }
    }

    void Obstacles::leaveOut(std::size_t index)
    {
        groups[index / GROUP].low[0][index % GROUP] = std::numeric_limits<float>::max();
        groups[index / GROUP].high[0][index % GROUP] = std::numeric_limits<float>::lowest();
    }
}  // namespace ompl_tamp::detail::spheres
