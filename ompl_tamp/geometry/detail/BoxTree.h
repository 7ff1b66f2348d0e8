#pragma once

#include <ompl_tamp/geometry/Plane.h>

#include <cstdint>
#include <numeric>
#include <vector>

namespace ompl_tamp::detail
{
    inline double squaredDistanceTo(const Box2 &box, Vec2 point)
    {
        return Vec2{std::max({box.min.x - point.x, 0., point.x - box.max.x}),
                    std::max({box.min.y - point.y, 0., point.y - box.max.y})}
            .squaredNorm();
    }

    /** A hierarchy of bounding boxes that takes microseconds to build, for geometry that lives briefly or is queried at
        any range. */
    class BoxTree
    {
    public:
        BoxTree() = default;

        /** `coherent` says that neighbours in the list are neighbours in the plane, which spares the sorting. */
        explicit BoxTree(const std::vector<Box2> &boxes, bool coherent = false) : items_(boxes.size())
        {
            std::iota(items_.begin(), items_.end(), 0U);
            nodes_.reserve(boxes.size());
            if (!boxes.empty())
                split(boxes, 0, items_.size(), coherent);
        }

        /** The items, with those that are close in the plane close in the list. */
        const std::vector<std::uint32_t> &order() const
        {
            return items_;
        }

        /** Calls `visit(item)` for at least the items whose box `wanted(box)` accepts. */
        template <typename Wanted, typename Visit>
        void search(const Wanted &wanted, const Visit &visit) const
        {
            for (std::size_t i = 0; i < nodes_.size();)
            {
                const Node &node = nodes_[i];
                if (!wanted(node.box))
                    i = node.next;
                else if (node.next == ++i)
                    std::for_each(items_.begin() + node.first, items_.begin() + node.last, visit);
            }
        }

        /** Visits at least the items within `range` of `point`, nearer ones early. `visit` may lower `range`. */
        template <typename Visit>
        void around(Vec2 point, const double &range, const Visit &visit, std::size_t i = 0) const
        {
            if (nodes_.empty() || squaredDistanceTo(nodes_[i].box, point) > range * range)
                return;
            if (nodes_[i].next == i + 1)
            {
                std::for_each(items_.begin() + nodes_[i].first, items_.begin() + nodes_[i].last, visit);
                return;
            }
            std::size_t near = i + 1, far = nodes_[near].next;
            if (squaredDistanceTo(nodes_[far].box, point) < squaredDistanceTo(nodes_[near].box, point))
                std::swap(near, far);
            around(point, range, visit, near);
            around(point, range, visit, far);
        }

    private:
        /** In depth-first order; `next` is the node after all of its descendants. */
        struct Node
        {
            Box2 box;
            std::uint32_t first, last, next;
        };

        void split(const std::vector<Box2> &boxes, std::uint32_t first, std::uint32_t last, bool coherent)
        {
            Box2 all;
            for (std::uint32_t i = first; i < last; ++i)
            {
                all.include(boxes[items_[i]].min);
                all.include(boxes[items_[i]].max);
            }
            const std::size_t index = nodes_.size();
            nodes_.push_back({all, first, last, 0});
            if (last - first > 4)
            {
                const Vec2 axis = all.size().x > all.size().y ? Vec2{1., 0.} : Vec2{0., 1.};
                const auto key = [&](std::uint32_t item) { return axis.dot(boxes[item].min + boxes[item].max); };
                const std::uint32_t middle = (first + last) / 2;
                if (!coherent)
                    std::nth_element(items_.begin() + first, items_.begin() + middle, items_.begin() + last,
                                     [&](std::uint32_t a, std::uint32_t b) { return key(a) < key(b); });
                split(boxes, first, middle, coherent);
                split(boxes, middle, last, coherent);
            }
            nodes_[index].next = nodes_.size();
        }

        std::vector<std::uint32_t> items_;
        std::vector<Node> nodes_;
    };
}  // namespace ompl_tamp::detail
