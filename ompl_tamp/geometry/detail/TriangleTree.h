#pragma once

#include <ompl_tamp/geometry/detail/BoxNode.h>
#include <ompl_tamp/geometry/detail/Gap.h>

#include <optional>

namespace ompl_tamp::detail
{
    struct Triangle3
    {
        /** Its length is twice the area. */
        Eigen::Vector3d areaVector() const
        {
            return (corners[1] - corners[0]).cross(corners[2] - corners[0]);
        }

        Eigen::AlignedBox3d bounds() const
        {
            return Eigen::AlignedBox3d(corners[0]).extend(corners[1]).extend(corners[2]);
        }

        std::array<Eigen::Vector3d, 3> corners;
    };

    /** A surface in a hierarchy of axis-aligned boxes, which is far quicker to build than FCL's. A mesh that is wound
        inside out is turned, so that the area vectors point outwards. Threads may share it. */
    class TriangleTree
    {
    public:
        struct Hit
        {
            double distance;
            Eigen::Vector3d normal;
        };

        explicit TriangleTree(const Mesh &mesh);

        /** That of a mesh, or of a convex solid's fineSurface(). The solid keeps it. */
        static const TriangleTree &of(const Solid &solid);

        const std::vector<Triangle3> &triangles() const
        {
            return triangles_;
        }

        const std::vector<BoxNode> &nodes() const
        {
            return nodes_;
        }

        /** Calls `visit(triangle)` for at least those in the boxes that `enters(box)` accepts. */
        template <typename Enters, typename Visit>
        void search(const Enters &enters, const Visit &visit) const
        {
            for (std::size_t i = 0; i < nodes_.size();)
                if (const BoxNode &node = nodes_[i]; !enters(node.box))
                    i = node.next;
                else if (node.next == ++i)
                    std::for_each(triangles_.begin() + node.first, triangles_.begin() + node.last, visit);
        }

        /** Calls `visit(triangle)`, with the triangle placed at `pose`, for at least those that then meet `box`. The
         * visitor may shrink the box. */
        template <typename Visit>
        void within(const Eigen::Isometry3d &pose, const Eigen::AlignedBox3d &box, const Visit &visit) const
        {
            const Eigen::Matrix3d spread = pose.linear().cwiseAbs();
            const auto enters = [&](const Eigen::AlignedBox3d &node)
            {
                return ((pose * node.center() - box.center()).cwiseAbs() - (spread * node.sizes() + box.sizes()) / 2.)
                           .maxCoeff() <= 0.;
            };
            search(enters,
                   [&](const Triangle3 &own)
                   {
                       const Triangle3 placed{{pose * own.corners[0], pose * own.corners[1], pose * own.corners[2]}};
                       if (placed.bounds().intersects(box))
                           visit(placed);
                   });
        }

        /** Where a segment along a unit vector crosses the surface, the nearest first. */
        std::vector<Hit> crossings(const Eigen::Vector3d &from, const Eigen::Vector3d &direction, double length) const;

    private:
        struct Item
        {
            Eigen::Vector3f center;
            std::uint32_t index;
        };

        Eigen::AlignedBox3d split(const Mesh &mesh, std::vector<Item> &items, std::uint32_t first, std::uint32_t last);

        std::vector<Triangle3> triangles_;
        std::vector<BoxNode> nodes_;
    };

    /** A lower bound on the gap between a mesh and a mesh or a convex solid; nothing for other kinds. It lies among
        the levels where the true gap does. */
    std::optional<double> meshGap(const Solid &a, const Eigen::Isometry3d &poseA, const Solid &b,
                                  const Eigen::Isometry3d &poseB, const GapLevels &levels);
}  // namespace ompl_tamp::detail
