#pragma once

#include <ompl_tamp/geometry/Shape.h>

#include <functional>

namespace ompl_tamp::detail
{
    /** Bottom-left packing of rectangles: each goes to the free corner with the least x, and of those the least y. */
    struct BottomLeftPacking
    {
        /** The size of a thing in each of the ways that it may be turned. */
        using Item = std::vector<Vec2>;

        struct Slot
        {
            Box2 box;
            std::size_t turn;
        };

        /** Optional: a further test of a slot for the item of that number. */
        using Allows = std::function<bool(std::size_t item, const Slot &)>;

        /** The best slots for the first item. Once there are `most`, it looks at no further corner. */
        std::vector<Slot> slotsForFirst(std::size_t most) const;

        /** The best slot for each item in turn, for as long as they fit. */
        std::vector<Slot> packInOrder() const;

        Box2 area;
        const std::vector<Box2> &taken;
        const std::vector<Item> &items;
        Vec2 gap;  ///< between two rectangles, along each axis
        Allows allows{};
    };
}  // namespace ompl_tamp::detail
