#pragma once

#include <ompl_tamp/geometry/Solid.h>

/** Triangles for simple shapes, wound anticlockwise from outside. */
namespace ompl_tamp::detail
{
    Mesh prismSurface(const std::vector<Vec2> &corners, double bottom, double top);
    Mesh boxSurface(const Eigen::AlignedBox3d &box);
    Mesh cylinderSurface(double radius, double height, std::uint32_t sides = 20);
    Mesh sphereSurface(double radius, std::uint32_t rings = 8, std::uint32_t around = 14);

    /** A solid's surface, with a round one in facets that stray from it by about a thousandth of its radius. */
    Mesh fineSurface(const Solid &solid);
}  // namespace ompl_tamp::detail
