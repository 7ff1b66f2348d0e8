#pragma once

#include <ompl_tamp/geometry/Plane.h>

#include <cstdint>
#include <vector>

namespace ompl_tamp::detail
{
    /** Finds the boxes that may hold a point. Each column and each row of a coarse grid has a bit for every box that
        meets it, so it is cheap enough to build again whenever one object moves. */
    class StripIndex
    {
    public:
        StripIndex() = default;

        /** For boxes numbered below `count`. Boxes and points may lie outside `bounds`. */
        StripIndex(const Box2 &bounds, std::size_t count)
          : origin_(bounds.min)
          , scale_{STRIPS / bounds.size().x, STRIPS / bounds.size().y}
          , words_((count + 63) / 64)
          , bits_(2 * STRIPS * words_)
        {
        }

        void add(std::size_t item, const Box2 &box)
        {
            const auto mark = [&](std::size_t first, std::size_t last)
            {
                for (std::size_t strip = first; strip <= last; ++strip)
                    bits_[strip * words_ + item / 64] |= std::uint64_t{1} << item % 64;
            };
            mark(column(box.min), column(box.max));
            mark(row(box.min), row(box.max));
        }

        /** Calls `visit(item)`, in ascending order, for at least the boxes that hold `point`. */
        template <typename Visit>
        void forEachAt(Vec2 point, const Visit &visit) const
        {
            const std::size_t across = column(point) * words_, along = row(point) * words_;
            for (std::size_t i = 0; i < words_; ++i)
                for (std::uint64_t both = bits_[across + i] & bits_[along + i]; both != 0; both &= both - 1)
                    visit(64 * i + __builtin_ctzll(both));
        }

    private:
        static constexpr int STRIPS = 32;

        static int stripAt(double place)
        {
            return place > 0. ? static_cast<int>(std::min(place, STRIPS - 1.)) : 0;
        }

        std::size_t column(Vec2 point) const
        {
            return stripAt((point.x - origin_.x) * scale_.x);
        }

        std::size_t row(Vec2 point) const
        {
            return STRIPS + stripAt((point.y - origin_.y) * scale_.y);
        }

        Vec2 origin_, scale_;
        std::size_t words_{0};
        std::vector<std::uint64_t> bits_;  ///< by strip: the columns, then the rows
    };
}  // namespace ompl_tamp::detail
