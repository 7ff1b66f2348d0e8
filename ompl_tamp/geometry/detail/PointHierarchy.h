#pragma once

#include <ompl_tamp/geometry/detail/BoxNode.h>

#include <vector>

namespace ompl_tamp::detail
{
    /** Sorts finite points along a Morton curve, and cuts that into a hierarchy, in about linear time. See Lauterbach
       et al., "Fast BVH Construction on GPUs". */
    std::vector<BoxNode> sortIntoHierarchy(std::vector<Eigen::Vector3d> &points);
}  // namespace ompl_tamp::detail
