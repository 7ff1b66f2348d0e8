#pragma once

#include <ompl_tamp/geometry/Mesh.h>

namespace ompl_tamp::detail
{
    /** Whether two surfaces meet, by the separating axes of each pair of triangles. It is for replays, and so shares
        nothing with the planners' FCL. */
    class MeshContact
    {
    public:
        MeshContact(Mesh robot, const Mesh &world);

        bool touches(const Eigen::Isometry3d &robotPose) const;

    private:
        struct Triangle
        {
            Triangle(const Mesh &mesh, std::size_t index, const Eigen::Isometry3d &pose);
            bool meets(const Triangle &other) const;

            Eigen::Matrix3d corners;  ///< as columns
            Eigen::AlignedBox3d bounds;
        };

        Mesh robot_;
        std::vector<Triangle> world_;
    };
}  // namespace ompl_tamp::detail
