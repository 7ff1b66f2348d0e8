// Points, poses and twists with a value in each lane. SphereKernel.cpp includes this once for each instruction set.

using Tag = hn::CappedTag<float, MOST_LANES>;
using Floats = hn::Vec<Tag>;

struct Points
{
    Floats x, y, z;
};

struct Poses
{
    Points x, y, z, origin;
};

/** The velocity of a point p is `linear + angular × p`. */
struct Twists
{
    Points linear, angular;
};

HWY_INLINE Floats all(float value)
{
    return hn::Set(Tag(), value);
}

HWY_INLINE Points all(const float *xyz)
{
    return {all(xyz[0]), all(xyz[1]), all(xyz[2])};
}

HWY_INLINE Points centerOf(const Sphere &sphere)
{
    return {all(sphere.x), all(sphere.y), all(sphere.z)};
}

/** The difference is taken before it is rounded to single precision. */
HWY_INLINE Points allFrom(const double *origin, const double *xyz)
{
    return {all(static_cast<float>(xyz[0] - origin[0])), all(static_cast<float>(xyz[1] - origin[1])),
            all(static_cast<float>(xyz[2] - origin[2]))};
}

HWY_INLINE Floats load(const Lanes &lanes)
{
    return hn::LoadU(Tag(), lanes.at.data());
}

HWY_INLINE Points load(const Lanes *xyz)
{
    return {load(xyz[0]), load(xyz[1]), load(xyz[2])};
}

HWY_INLINE void store(Floats values, Lanes &lanes)
{
    hn::StoreU(values, Tag(), lanes.at.data());
}

HWY_INLINE void store(const Points &points, Lanes *xyz)
{
    store(points.x, xyz[0]);
    store(points.y, xyz[1]);
    store(points.z, xyz[2]);
}

/** A bit for each lane in which a < b. */
HWY_INLINE std::uint32_t less(Floats a, Floats b)
{
    std::array<std::uint8_t, 8> bits{};
    hn::StoreMaskBits(Tag(), a < b, bits.data());
    return bits[0];
}

HWY_INLINE Points minus(const Points &a, const Points &b)
{
    return {a.x - b.x, a.y - b.y, a.z - b.z};
}

HWY_INLINE Points times(const Points &a, Floats k)
{
    return {a.x * k, a.y * k, a.z * k};
}

/** a * k + b */
HWY_INLINE Points addTimes(const Points &a, Floats k, const Points &b)
{
    return {hn::MulAdd(a.x, k, b.x), hn::MulAdd(a.y, k, b.y), hn::MulAdd(a.z, k, b.z)};
}

HWY_INLINE Floats dot(const Points &a, const Points &b)
{
    return hn::MulAdd(a.x, b.x, hn::MulAdd(a.y, b.y, a.z * b.z));
}

HWY_INLINE Floats norm(const Points &a)
{
    return hn::Sqrt(dot(a, a));
}

/** A bit for each lane in which the vector is shorter than `length`. */
HWY_INLINE std::uint32_t within(const Points &vector, Floats length)
{
    return less(dot(vector, vector), length * length);
}

HWY_INLINE Points cross(const Points &a, const Points &b)
{
    return {hn::NegMulAdd(a.z, b.y, a.y * b.z), hn::NegMulAdd(a.x, b.z, a.z * b.x), hn::NegMulAdd(a.y, b.x, a.x * b.y)};
}

HWY_INLINE Points velocityAt(const Twists &twist, const Points &point)
{
    const Points turning = cross(twist.angular, point);
    return {twist.linear.x + turning.x, twist.linear.y + turning.y, twist.linear.z + turning.z};
}

HWY_INLINE Points rotate(const Poses &pose, const Points &vector)
{
    return addTimes(pose.x, vector.x, addTimes(pose.y, vector.y, times(pose.z, vector.z)));
}

HWY_INLINE Points toOuter(const Poses &pose, const Points &point)
{
    return addTimes(pose.x, point.x, addTimes(pose.y, point.y, addTimes(pose.z, point.z, pose.origin)));
}

HWY_INLINE Points rotateBack(const Poses &pose, const Points &vector)
{
    return {dot(pose.x, vector), dot(pose.y, vector), dot(pose.z, vector)};
}

HWY_INLINE Points toInner(const Poses &frame, const Points &point)
{
    return rotateBack(frame, minus(point, frame.origin));
}

HWY_INLINE Poses toInner(const Poses &frame, const Poses &pose)
{
    return {rotateBack(frame, pose.x), rotateBack(frame, pose.y), rotateBack(frame, pose.z),
            toInner(frame, pose.origin)};
}

/** Also multiplies it by `time`. */
HWY_INLINE Twists toInner(const Poses &frame, const Twists &twist, Floats time)
{
    return {times(rotateBack(frame, velocityAt(twist, frame.origin)), time),
            times(rotateBack(frame, twist.angular), time)};
}

/** By Taylor series of the half angle, to within 0.000001. */
HWY_INLINE void sinCos(Floats angle, Floats &sine, Floats &cosine)
{
    const Floats half = hn::MulAdd(hn::Round(angle * all(0.159154943F)), all(-3.14159265F), angle * all(0.5F)),
                 square = half * half;
    Floats s = all(-1.F / 39916800.F), c = all(1.F / 479001600.F);
    for (const float term : {1.F / 362880.F, -1.F / 5040.F, 1.F / 120.F, -1.F / 6.F, 1.F})
        s = hn::MulAdd(s, square, all(term));
    for (const float term : {-1.F / 3628800.F, 1.F / 40320.F, -1.F / 720.F, 1.F / 24.F, -0.5F, 1.F})
        c = hn::MulAdd(c, square, all(term));
    s = s * half;
    sine = (s + s) * c;
    cosine = (c - s) * (c + s);
}
