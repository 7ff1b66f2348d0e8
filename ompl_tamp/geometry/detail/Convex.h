#pragma once

#include <ompl_tamp/geometry/Shape.h>

#include <array>
#include <vector>

namespace ompl_tamp::detail
{
    /** A circle, triangle or convex quadrilateral: the fixed-size piece that collision tests run on.
        A triangle repeats a corner and a normal. */
    struct Convex
    {
        Vec2 center;
        double radius{0.};  ///< of a circle about `center` that holds the piece
        bool round{false};  ///< the piece is that circle
        std::array<double, 4> x{}, y{}, normalX{}, normalY{};

        Vec2 corner(std::size_t i) const
        {
            return {x[i], y[i]};
        }

        Convex placed(const Frame2 &frame) const
        {
            Convex moved{frame.toWorld(center), radius, round};
            const double c = frame.axis.x, s = frame.axis.y;
            for (std::size_t i = 0; i < 4; ++i)
            {
                moved.x[i] = frame.origin.x + c * x[i] - s * y[i];
                moved.y[i] = frame.origin.y + s * x[i] + c * y[i];
                moved.normalX[i] = c * normalX[i] - s * normalY[i];
                moved.normalY[i] = s * normalX[i] + c * normalY[i];
            }
            return moved;
        }

        /** The exact signed distance from `point`, or any value from `enough` up if it is at least that. */
        double distance(Vec2 point, double enough = UNLIMITED) const;

        Box2 bounds() const;

        /** How far inside `box` the piece is; negative if it sticks out. */
        double depthIn(const Box2 &box) const;
    };

    /** A lower bound on the gap between two pieces, negative exactly when they overlap.
        The work ends early once the bound reaches `enough`. */
    double separation(const Convex &a, const Convex &b, double enough = UNLIMITED);

    /** The unit vector along which moving `a` raises separation(a, b) fastest. */
    Vec2 separatingAxis(const Convex &a, const Convex &b);

    /** The exact gap between two pieces; negative when they overlap. */
    double exactGap(const Convex &a, const Convex &b);

    /** The radius of the smallest circle about the origin that holds `shape`. */
    inline double outerRadiusOf(const Shape &shape)
    {
        double farthest = shape.isCircle() ? shape.centroid().norm() + shape.radius() : 0.;
        for (const Vec2 corner : shape.vertices())
            farthest = std::max(farthest, corner.norm());
        return farthest;
    }

    /** Pieces that together cover exactly `shape`. */
    std::vector<Convex> decompose(const Shape &shape);
}  // namespace ompl_tamp::detail
