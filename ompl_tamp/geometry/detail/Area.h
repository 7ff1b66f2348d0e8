#pragma once

#include <ompl_tamp/geometry/detail/BoxTree.h>
#include <ompl_tamp/geometry/detail/Ring.h>

#include <memory>
#include <optional>

namespace ompl_tamp::detail
{
    /** A connected polygon with holes: one component of free space. */
    class Area
    {
    public:
        /** The outline first, then the holes. Each is turned so that the area lies on its left. */
        explicit Area(std::vector<Ring> rings);

        const std::vector<Ring> &rings() const
        {
            return rings_;
        }

        const Box2 &bounds() const
        {
            return bounds_;
        }

        std::size_t edgeCount() const
        {
            return edges_.size();
        }

        bool contains(Vec2 point) const;
        Vec2 nearestOnBoundary(Vec2 point) const;

        /** The distance to the boundary, from either side. */
        double clearance(Vec2 point) const
        {
            return (point - nearestOnBoundary(point)).norm();
        }

        /** `point` if it is inside, else the nearest point just inside, if one lies within `range`. */
        std::optional<Vec2> nearestInside(Vec2 point, double range) const;

        /** `point`, which is inside, moved away from the boundary until it is `wanted` clear or can get no clearer. */
        Vec2 eased(Vec2 point, double wanted) const;

        /** Whether the segment stays off the boundary. */
        bool sees(Vec2 from, Vec2 to) const;

        /** Calls `visit(a, b)` for at least the edges that meet `box`. */
        template <typename Visit>
        void forEdgesIn(const Box2 &box, const Visit &visit) const
        {
            tree_.search([&](const Box2 &other) { return box.overlaps(other); },
                         [&](std::size_t i) { visit(edges_[i].first, edges_[i].second); });
        }

    private:
        std::vector<Ring> rings_;
        std::vector<std::pair<Vec2, Vec2>> edges_;
        Box2 bounds_;
        BoxTree tree_;
    };

    using AreaPtr = std::shared_ptr<const Area>;
}  // namespace ompl_tamp::detail
