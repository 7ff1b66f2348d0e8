#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace ompl_tamp
{
    /** \brief The value of a limit that does not apply. */
    constexpr double UNLIMITED = std::numeric_limits<double>::infinity();

    /** \brief The same direction, in [-pi, pi]. */
    inline double wrapAngle(double angle)
    {
        if (std::abs(angle) <= M_PI)
            return angle;
        return std::abs(angle) <= 3. * M_PI ? angle - std::copysign(2. * M_PI, angle)
                                            : std::remainder(angle, 2. * M_PI);
    }

    /** \brief A point or vector in the plane. */
    struct Vec2
    {
        double x{0.};  ///< in m
        double y{0.};  ///< in m

        /** \brief The unit vector at \e angle. */
        static Vec2 unit(double angle)
        {
            return {std::cos(angle), std::sin(angle)};
        }

        /** \brief The scalar product. */
        double dot(Vec2 other) const
        {
            return x * other.x + y * other.y;
        }

        /** \brief The z of the vector product: positive if \e other points to the left of this. */
        double cross(Vec2 other) const
        {
            return x * other.y - y * other.x;
        }

        /** \brief The square of its length. */
        double squaredNorm() const
        {
            return dot(*this);
        }

        /** \brief Its length. */
        double norm() const
        {
            return std::sqrt(squaredNorm());
        }

        /** \brief Its angle from the x axis, from -pi to pi. */
        double angle() const
        {
            return std::atan2(y, x);
        }

        /** \brief Turned a quarter turn anticlockwise. */
        Vec2 left() const
        {
            return {-y, x};
        }
    };

    /** \brief The sum of two vectors. */
    inline Vec2 operator+(Vec2 a, Vec2 b)
    {
        return {a.x + b.x, a.y + b.y};
    }

    /** \brief The vector from \e b to \e a. */
    inline Vec2 operator-(Vec2 a, Vec2 b)
    {
        return {a.x - b.x, a.y - b.y};
    }

    /** \brief A vector, scaled. */
    inline Vec2 operator*(double scale, Vec2 v)
    {
        return {scale * v.x, scale * v.y};
    }

    /** \brief The point of the segment from \e a to \e b that is nearest to \e point. */
    inline Vec2 nearestOnSegment(Vec2 point, Vec2 a, Vec2 b)
    {
        const Vec2 along = b - a;
        const double length2 = along.squaredNorm();
        return length2 > 0. ? a + std::clamp((point - a).dot(along) / length2, 0., 1.) * along : a;
    }

    /** \brief A position and a heading. */
    struct Pose2
    {
        Vec2 position;       ///< in m
        double heading{0.};  ///< in rad
    };

    /** \brief A pose as a rigid transform, with its sine and cosine worked out once. */
    struct Frame2
    {
        Vec2 origin;        ///< in the world
        Vec2 axis{1., 0.};  ///< its x axis in the world, as a unit vector

        /** \brief The frame whose origin and x axis are the pose's position and heading. */
        static Frame2 of(const Pose2 &pose)
        {
            return {pose.position, Vec2::unit(pose.heading)};
        }

        /** \brief A direction in this frame, as one in the world. */
        Vec2 rotate(Vec2 v) const
        {
            return v.x * axis + v.y * axis.left();
        }

        /** \brief A point in this frame, as one in the world. */
        Vec2 toWorld(Vec2 local) const
        {
            return origin + rotate(local);
        }

        /** \brief A point in the world, as one in this frame. */
        Vec2 toLocal(Vec2 world) const
        {
            return {axis.dot(world - origin), axis.cross(world - origin)};
        }
    };

    /** \brief The pose \e local, given in the frame of \e base, in the frame that \e base is given in. */
    inline Pose2 compose(const Pose2 &base, const Pose2 &local)
    {
        return {Frame2::of(base).toWorld(local.position), wrapAngle(base.heading + local.heading)};
    }

    /** \brief The pose \e pose as seen from \e base: the inverse of compose(). */
    inline Pose2 relative(const Pose2 &base, const Pose2 &pose)
    {
        return {Frame2::of(base).toLocal(pose.position), wrapAngle(pose.heading - base.heading)};
    }

    /** \brief An axis-aligned rectangle, empty by default. */
    struct Box2
    {
        Vec2 min{UNLIMITED, UNLIMITED};    ///< the lower left corner
        Vec2 max{-UNLIMITED, -UNLIMITED};  ///< the upper right corner

        /** \brief Grows just enough to hold \e point. */
        void include(Vec2 point)
        {
            min = {std::min(min.x, point.x), std::min(min.y, point.y)};
            max = {std::max(max.x, point.x), std::max(max.y, point.y)};
        }

        /** \brief A copy that reaches \e margin farther on every side. */
        Box2 grown(double margin) const
        {
            return {min - Vec2{margin, margin}, max + Vec2{margin, margin}};
        }

        /** \brief Its width and height. */
        Vec2 size() const
        {
            return max - min;
        }

        /** \brief How far inside \e point is; negative outside. */
        double depth(Vec2 point) const
        {
            return std::min(std::min(point.x - min.x, max.x - point.x), std::min(point.y - min.y, max.y - point.y));
        }

        /** \brief Whether they have a point in common. */
        bool overlaps(const Box2 &other) const
        {
            return min.x <= other.max.x && other.min.x <= max.x && min.y <= other.max.y && other.min.y <= max.y;
        }
    };
}  // namespace ompl_tamp
