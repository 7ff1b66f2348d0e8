#include <ompl_tamp/scenario/replay/MeshContact.h>

namespace ompl_tamp::detail
{
    MeshContact::Triangle::Triangle(const Mesh &mesh, std::size_t index, const Eigen::Isometry3d &pose)
    {
        for (int i = 0; i < 3; ++i)
        {
            corners.col(i) = pose * mesh.vertices[mesh.triangles[index][i]];
            bounds.extend(corners.col(i));
        }
    }

    bool MeshContact::Triangle::meets(const Triangle &other) const
    {
        const auto separates = [&](const Eigen::Vector3d &axis)
        {
            const Eigen::Vector3d a = corners.transpose() * axis, b = other.corners.transpose() * axis;
            return a.minCoeff() > b.maxCoeff() || b.minCoeff() > a.maxCoeff();
        };
        const auto edge = [](const Triangle &triangle, int i) -> Eigen::Vector3d
        { return triangle.corners.col((i + 1) % 3) - triangle.corners.col(i); };
        // With the normal as a fourth edge, the cross products also hold the axes that coplanar triangles need.
        std::array<Eigen::Vector3d, 4> mine, theirs;
        for (int i = 0; i < 3; ++i)
        {
            mine[i] = edge(*this, i);
            theirs[i] = edge(other, i);
        }
        mine[3] = mine[0].cross(mine[1]);
        theirs[3] = theirs[0].cross(theirs[1]);
        if (separates(mine[3]) || separates(theirs[3]))
            return false;
        for (const Eigen::Vector3d &a : mine)
            for (const Eigen::Vector3d &b : theirs)
                if (separates(a.cross(b)))
                    return false;
        return true;
    }

    MeshContact::MeshContact(Mesh robot, const Mesh &world) : robot_(std::move(robot))
    {
        for (std::size_t i = 0; i < world.triangles.size(); ++i)
            world_.emplace_back(world, i, Eigen::Isometry3d::Identity());
    }

    bool MeshContact::touches(const Eigen::Isometry3d &robotPose) const
    {
        std::vector<Triangle> robot;
        Eigen::AlignedBox3d all;
        for (std::size_t i = 0; i < robot_.triangles.size(); ++i)
            all.extend(robot.emplace_back(robot_, i, robotPose).bounds);
        for (const Triangle &fixed : world_)
            if (fixed.bounds.intersects(all))
                for (const Triangle &moving : robot)
                    if (fixed.bounds.intersects(moving.bounds) && fixed.meets(moving))
                        return true;
        return false;
    }
}  // namespace ompl_tamp::detail
