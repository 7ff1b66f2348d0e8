#pragma once

#include <ompl_tamp/geometry/Solid.h>

#include <algorithm>

namespace ompl_tamp::detail
{
    class PointCloud;
    class TriangleTree;
}  // namespace ompl_tamp::detail

namespace ompl_tamp::detail::spheres
{
    /** Solids as flat data for the collision kernel, with the boxes of a broad phase. It borrows the solids. */
    struct Obstacles
    {
        /** The broad phase can pass over this many at once. It is a multiple of every vector's size. */
        static constexpr std::size_t GROUP = 32;

        /** A box or a cylinder along z, grown by `rounding`. Unless it is `exact`, it only holds the solid. */
        struct Primitive
        {
            std::array<float, 9> axes;
            std::array<double, 3> center;  ///< single precision would be a millimetre out at 10 km
            std::array<float, 3> half;
            float rounding;
            bool cylinder, exact;
            const TriangleTree *triangles;  ///< of a mesh
            const PointCloud *cloud;
        };

        struct Group
        {
            std::array<std::array<float, GROUP>, 3> low, high;  ///< by axis; empty for a solid that is left out
            Eigen::AlignedBox3f bounds;
        };

        struct Source
        {
            const Solid *solid;
            Eigen::Isometry3d pose;
        };

        /** A link of the robot, as its clusters name it, and the index of a solid. */
        using LinkAndSolid = std::pair<std::uint32_t, std::uint32_t>;

        /** The gap that the margin asks for between the two. */
        float marginBetween(std::uint32_t link, std::uint32_t solid) const
        {
            const bool applies = margin > 0.F && solid >= firstWithMargin &&
                                 !std::binary_search(excused.begin(), excused.end(), LinkAndSolid(link, solid));
            return applies ? margin : 0.F;
        }

        void add(const Solid &solid, const Eigen::Isometry3d &pose);

        /** Moves a solid, and brings it back if it was left out. */
        void move(std::size_t index, const Eigen::Isometry3d &pose);
        void leaveOut(std::size_t index);

        std::vector<Primitive> primitives;
        std::vector<Group> groups;
        std::vector<Source> sources;

        /** The robot keeps `margin` from the solids that are numbered `firstWithMargin` and up, except in the pairs
            that are `excused`, which are sorted. */
        float margin{0.F};
        std::uint32_t firstWithMargin{0};
        std::vector<LinkAndSolid> excused;
    };
}  // namespace ompl_tamp::detail::spheres
