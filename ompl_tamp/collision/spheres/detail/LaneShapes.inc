// Convex shapes in their own frames. Each has `offset(point)`, the vector to a point from the shape's nearest one.
// SphereKernel.cpp includes this once for each instruction set.

HWY_INLINE Floats beyond(Floats value, Floats low, Floats high)
{
    return value - hn::Min(hn::Max(value, low), high);
}

struct Box
{
    Points low, high;

    HWY_INLINE Points offset(const Points &point) const
    {
        return {beyond(point.x, low.x, high.x), beyond(point.y, low.y, high.y), beyond(point.z, low.z, high.z)};
    }
};

/** Along z, about the origin. */
struct Cylinder
{
    Floats radius, bottom, top;

    HWY_INLINE Points offset(const Points &point) const
    {
        const Floats fromAxis = hn::Max(hn::Sqrt(hn::MulAdd(point.x, point.x, point.y * point.y)), radius),
                     outside = (fromAxis - radius) / fromAxis;
        return {point.x * outside, point.y * outside, beyond(point.z, bottom, top)};
    }
};

struct Dot
{
    Points place;

    HWY_INLINE Points offset(const Points &point) const
    {
        return minus(point, place);
    }
};

/** Keeps a division by a length of zero finite. */
constexpr float TINY = 1e-20F;

struct Triangle
{
    Points a, b, c;
    Points normal;  ///< a unit vector; zero if it has no area

    HWY_INLINE Points offset(const Points &point) const
    {
        Points nearest = minus(point, a);
        Floats inside = all(1.F);
        tryEdge(a, b, point, nearest, inside);
        tryEdge(b, c, point, nearest, inside);
        tryEdge(c, a, point, nearest, inside);
        return choose(all(0.F), inside, times(normal, dot(normal, minus(point, a))), nearest);
    }

private:
    /** `first` where x < y, and else `second`. */
    static HWY_INLINE Points choose(Floats x, Floats y, const Points &first, const Points &second)
    {
        return {hn::IfThenElse(x < y, first.x, second.x), hn::IfThenElse(x < y, first.y, second.y),
                hn::IfThenElse(x < y, first.z, second.z)};
    }

    /** `inside` stays positive where the point is on the inner side of the edge. */
    HWY_INLINE void tryEdge(const Points &from, const Points &to, const Points &point, Points &nearest,
                            Floats &inside) const
    {
        const Points back = minus(from, to), offset = minus(point, to);
        const Floats share = dot(offset, back) / hn::Max(dot(back, back), all(TINY));
        const Points own = minus(offset, times(back, hn::Min(hn::Max(share, all(0.F)), all(1.F))));
        nearest = choose(dot(own, own), dot(nearest, nearest), own, nearest);
        inside = hn::Min(inside, dot(cross(back, normal), offset));
    }
};

/** The least distance to a convex shape of a point that is at `offset` from it, and moves up to `shift` either way. The
    plane at the nearest point separates the two, so only the part of the shift across that plane counts. */
HWY_INLINE Floats leastDistance(const Points &offset, const Points &shift)
{
    const Floats distance = norm(offset);
    return distance - hn::Abs(dot(offset, shift)) / hn::Max(distance, all(TINY));
}
