#pragma once

#include <ompl_tamp/geometry/detail/TriangleTree.h>

namespace ompl_tamp::detail
{
    /** The triangles of the points' convex hull, wound anticlockwise from outside. None for fewer than four points. */
    std::vector<Triangle3> hullFaces(std::vector<Eigen::Vector3d> points);
}  // namespace ompl_tamp::detail
