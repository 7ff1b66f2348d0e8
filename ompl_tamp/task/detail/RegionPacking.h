#pragma once

#include <ompl_tamp/task/detail/PickPlaceModel.h>

namespace ompl_tamp::detail
{
    /** Places for the held object in a region that leave room for more. */
    struct Packing
    {
        std::vector<Pose2> places;  ///< of the object, the best first
        double gap{0.};             ///< that they keep to the other objects
        Vec2 inwards;               ///< from the open side of the region towards its back
    };

    /** Bottom-left packing of bounding boxes, from the corner that is hardest to reach. The gap is the widest with
       which the objects in `later` would still fit. */
    Packing pack(const PickPlaceModel &model, const Scene &scene, const Shape &region, const std::vector<int> &later);

    /** The directions of a shape's first few edges; for a circle, just 0. */
    std::vector<double> edgeAngles(const Shape &shape);
}  // namespace ompl_tamp::detail
