#pragma once

#include <ompl_tamp/geometry/Plane.h>

namespace ompl_tamp::detail::reactive
{
    /** A function of the plane at one point, with its first and second derivatives: forward automatic differentiation.
        Eigen's nested AutoDiffScalar would carry nine numbers where symmetry leaves six. */
    struct Jet
    {
        double value{0.}, x{0.}, y{0.}, xx{0.}, xy{0.}, yy{0.};

        /** f of this, given f and its two derivatives at `value`. */
        Jet through(double f, double slope, double curve) const
        {
            return {f,
                    slope * x,
                    slope * y,
                    slope * xx + curve * x * x,
                    slope * xy + curve * x * y,
                    slope * yy + curve * y * y};
        }

        double along(Vec2 t) const
        {
            return x * t.x + y * t.y;
        }

        double twiceAlong(Vec2 t) const
        {
            return xx * t.x * t.x + 2. * xy * t.x * t.y + yy * t.y * t.y;
        }
    };

    inline Jet operator+(const Jet &a, const Jet &b)
    {
        return {a.value + b.value, a.x + b.x, a.y + b.y, a.xx + b.xx, a.xy + b.xy, a.yy + b.yy};
    }

    inline Jet operator+(Jet a, double constant)
    {
        a.value += constant;
        return a;
    }

    inline Jet operator*(double scale, const Jet &a)
    {
        return {scale * a.value, scale * a.x, scale * a.y, scale * a.xx, scale * a.xy, scale * a.yy};
    }

    inline Jet operator*(const Jet &a, const Jet &b)
    {
        return {a.value * b.value,
                a.x * b.value + a.value * b.x,
                a.y * b.value + a.value * b.y,
                a.xx * b.value + 2. * a.x * b.x + a.value * b.xx,
                a.xy * b.value + a.x * b.y + a.y * b.x + a.value * b.xy,
                a.yy * b.value + 2. * a.y * b.y + a.value * b.yy};
    }

    inline Jet reciprocal(const Jet &a)
    {
        const double r = 1. / a.value;
        return a.through(r, -r * r, 2. * r * r * r);
    }

    /** A map of the plane at one point. */
    struct Image
    {
        Jet x, y;

        static Image identity(Vec2 point)
        {
            return {{point.x, 1., 0.}, {point.y, 0., 1.}};
        }

        Vec2 point() const
        {
            return {x.value, y.value};
        }

        double determinant() const
        {
            return x.x * y.y - x.y * y.x;
        }

        /** The Jacobian times `t`. */
        Vec2 push(Vec2 t) const
        {
            return {x.along(t), y.along(t)};
        }

        /** The inverse of push(). */
        Vec2 pull(Vec2 u) const
        {
            return 1. / determinant() * Vec2{y.y * u.x - x.y * u.y, x.x * u.y - y.x * u.x};
        }
    };
}  // namespace ompl_tamp::detail::reactive
