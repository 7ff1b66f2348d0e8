#pragma once

#include <Eigen/Geometry>

#include <array>
#include <cstdint>
#include <vector>

namespace ompl_tamp
{
    /** \brief Triangles in space, each as three indices into \e vertices. */
    struct Mesh
    {
        std::vector<Eigen::Vector3d> vertices;                ///< in m
        std::vector<std::array<std::uint32_t, 3>> triangles;  ///< the corners of each

        /** \brief Adds \e other, placed at \e pose. */
        void append(const Mesh &other, const Eigen::Isometry3d &pose)
        {
            const auto first = static_cast<std::uint32_t>(vertices.size());
            for (const Eigen::Vector3d &vertex : other.vertices)
                vertices.emplace_back(pose * vertex);
            for (const auto &[a, b, c] : other.triangles)
                triangles.push_back({first + a, first + b, first + c});
        }
    };
}  // namespace ompl_tamp
