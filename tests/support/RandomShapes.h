#pragma once

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/geometry/Shape.h>

namespace ompl_tamp::test
{
    /** A circle, a box or a star-shaped, usually concave polygon, somewhere in [0, 6] squared. */
    inline Shape randomPlanarShape(Random &random)
    {
        const Vec2 center{random.uniform(0., 6.), random.uniform(0., 6.)};
        if (random.chance(0.25))
            return Shape::circle(center, random.uniform(0.1, 0.8));
        if (random.chance(0.4))
            return Shape::box(center, {random.uniform(0.02, 2.), random.uniform(0.1, 1.)}, random.uniform(0., 3.));
        std::vector<Vec2> points(4 + random.index(6));
        for (std::size_t i = 0; i < points.size(); ++i)
            points[i] = center + random.uniform(0.2, 1.) * Vec2::unit(-2. * M_PI * static_cast<double>(i) /
                                                                      static_cast<double>(points.size()));
        return Shape::polygon(points);
    }
}  // namespace ompl_tamp::test
