#include <ompl_tamp/geometry/detail/Surfaces.h>

namespace ompl_tamp::detail
{
    Mesh prismSurface(const std::vector<Vec2> &corners, double bottom, double top)
    {
        Mesh mesh;
        const auto count = static_cast<std::uint32_t>(corners.size());
        for (const double z : {bottom, top})
            for (const Vec2 corner : corners)
                mesh.vertices.emplace_back(corner.x, corner.y, z);
        for (std::uint32_t i = 0; i < count; ++i)
        {
            const std::uint32_t next = (i + 1) % count;
            mesh.triangles.push_back({i, next, count + next});
            mesh.triangles.push_back({i, count + next, count + i});
            if (i == 0 || next == 0)
                continue;
            mesh.triangles.push_back({0, next, i});
            mesh.triangles.push_back({count, count + i, count + next});
        }
        return mesh;
    }

    Mesh boxSurface(const Eigen::AlignedBox3d &box)
    {
        const Eigen::Vector3d &low = box.min(), &high = box.max();
        return prismSurface({{low.x(), low.y()}, {high.x(), low.y()}, {high.x(), high.y()}, {low.x(), high.y()}},
                            low.z(), high.z());
    }

    Mesh cylinderSurface(double radius, double height, std::uint32_t sides)
    {
        std::vector<Vec2> corners(sides);
        for (std::size_t i = 0; i < corners.size(); ++i)
            corners[i] = radius * Vec2::unit(2. * M_PI * i / corners.size());
        return prismSurface(corners, -height / 2., height / 2.);
    }

    Mesh sphereSurface(double radius, std::uint32_t rings, std::uint32_t around)
    {
        Mesh mesh;
        for (std::uint32_t ring = 0; ring <= rings; ++ring)
            for (std::uint32_t i = 0; i < around; ++i)
            {
                const Vec2 point = radius * std::sin(M_PI * ring / rings) * Vec2::unit(2. * M_PI * i / around);
                mesh.vertices.emplace_back(point.x, point.y, -radius * std::cos(M_PI * ring / rings));
                const std::uint32_t here = ring * around + i, next = ring * around + (i + 1) % around;
                if (ring > 0 && ring < rings)
                    mesh.triangles.push_back({here, next, next + around});
                if (ring + 1 < rings)
                    mesh.triangles.push_back({here, next + around, here + around});
            }
        return mesh;
    }

    Mesh fineSurface(const Solid &solid)
    {
        constexpr std::uint32_t sides = 64;
        if (solid.kind() == Solid::Kind::Sphere)
            return sphereSurface(solid.radius(), sides / 2, sides);
        if (solid.kind() == Solid::Kind::Cylinder)
            return cylinderSurface(solid.bounds().max().x(), solid.bounds().sizes().z(), sides);
        return solid.surface();
    }
}  // namespace ompl_tamp::detail
