#pragma once

#include <ompl_tamp/geometry/Mesh.h>
#include <ompl_tamp/geometry/Plane.h>

/** Triangles for simple shapes, wound anticlockwise from outside. */
namespace ompl_tamp::detail
{
    Mesh prismSurface(const std::vector<Vec2> &corners, double bottom, double top);
    Mesh boxSurface(const Eigen::AlignedBox3d &box);
    Mesh cylinderSurface(double radius, double height);
    Mesh sphereSurface(double radius);
}  // namespace ompl_tamp::detail
