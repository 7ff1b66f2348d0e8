#pragma once

#include <ompl_tamp/geometry/Shape.h>

#include <vector>

/** Closed outlines as plain lists of corners. */
namespace ompl_tamp::detail
{
    using Ring = std::vector<Vec2>;

    /** Zero for the zero vector. */
    inline Vec2 direction(Vec2 v)
    {
        const double length = v.norm();
        return length > 0. ? 1. / length * v : Vec2{};
    }

    /** Positive if the ring runs anticlockwise. */
    double signedArea(const Ring &ring);
    Vec2 centroidOf(const Ring &ring);
    Box2 boundsOf(const Ring &ring);
    bool encloses(const Ring &ring, Vec2 point);

    /** For an anticlockwise ring. */
    bool isConvex(const Ring &ring);

    /** Anticlockwise, without collinear corners. It has fewer than three if the points are in a line. */
    Ring convexHull(Ring points);

    /** The part of a convex ring on the side of `through` that `inward` points to. */
    Ring clipped(const Ring &ring, Vec2 through, Vec2 inward);

    /** A convex ring that holds every point within `distance` of a convex ring, a segment or a point. Its sides are at
        that distance, and its corners at most DILATION_EXCESS times as far. */
    Ring dilated(const Ring &convex, double distance);
    constexpr double DILATION_EXCESS = 1.083;

    /** Convex rings that together hold every point within `distance` of `shape`. */
    void appendDilated(const Shape &shape, double distance, std::vector<Ring> &rings);

    /** Points along a ring, its corners among them, at most `spacing` apart. */
    std::vector<Vec2> pointsAlong(const Ring &ring, double spacing);
}  // namespace ompl_tamp::detail
