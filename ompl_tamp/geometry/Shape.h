#pragma once

#include <ompl_tamp/geometry/Plane.h>

#include <vector>

namespace ompl_tamp
{
    /** \brief A solid circle or simple polygon. The factories throw std::invalid_argument for anything else. */
    class Shape
    {
    public:
        /** \brief A disk. */
        static Shape circle(Vec2 center, double radius);

        /** \brief A rectangle with sides of \e size, turned about its centre by \e angle. */
        static Shape box(Vec2 center, Vec2 size, double angle = 0.);

        /** \brief May be concave and wind either way. Repeated neighbouring points are dropped. */
        static Shape polygon(std::vector<Vec2> points);

        /** \brief False for a polygon. */
        bool isCircle() const
        {
            return vertices_.empty();
        }

        /** \brief Anticlockwise; empty for a circle. */
        const std::vector<Vec2> &vertices() const
        {
            return vertices_;
        }

        /** \brief The centre of its area. */
        Vec2 centroid() const
        {
            return centroid_;
        }

        /** \brief The radius of the smallest circle about the centroid that holds the shape. */
        double radius() const
        {
            return radius_;
        }

        /** \brief The smallest axis-aligned rectangle that holds it. */
        Box2 bounds() const;

        /** \brief This shape, taken as given in the frame of \e pose. */
        Shape placed(const Pose2 &pose) const;

        /** \brief The distance from \e point to the outline; negative inside. */
        double signedDistance(Vec2 point) const;

        /** \brief Whether \e point is inside it, or on its outline. */
        bool contains(Vec2 point) const
        {
            return signedDistance(point) <= 0.;
        }

        /** \brief The gap to \e other; zero if they touch or overlap. */
        double distance(const Shape &other) const;

        /** \brief The gap to the segment from \e a to \e b; zero if they touch or overlap. */
        double distance(Vec2 a, Vec2 b) const;

        /** \brief The room between \e inner and this outline if it lies wholly inside, else a negative number. */
        double roomAround(const Shape &inner) const;

    private:
        Shape() = default;
        explicit Shape(std::vector<Vec2> vertices);

        /** The distance between the outline of this polygon and a segment. */
        double outlineDistance(Vec2 a, Vec2 b) const;
        double outlineDistance(const Shape &polygon) const;

        std::vector<Vec2> vertices_;
        Vec2 centroid_;
        double radius_{0.};
    };
}  // namespace ompl_tamp
