#include <ompl_tamp/task/detail/Packing.h>

#include <algorithm>
#include <optional>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The corners at which a rectangle may go, beside those that are there. */
        class Corners
        {
        public:
            using Slot = BottomLeftPacking::Slot;

            explicit Corners(const BottomLeftPacking &packing)
              : packing_(packing), xs_{packing.area.min.x}, ys_{packing.area.min.y}
            {
                for (const Box2 &box : packing.taken)
                    take(box);
            }

            void take(const Box2 &box)
            {
                others_.push_back(box);
                insert(box.max.x + packing_.gap.x + ROUNDING, packing_.area.min.x, xs_);
                insert(box.max.y + packing_.gap.y + ROUNDING, packing_.area.min.y, ys_);
            }

            /** From `leastX` on. Once there are `most`, it looks at no further corner. */
            std::vector<Slot> slotsFor(std::size_t item, std::size_t most, double leastX)
            {
                const BottomLeftPacking::Item &sizes = packing_.items[item];
                std::vector<Slot> slots;
                double widest = 0.;
                for (const Vec2 size : sizes)
                    widest = std::max(widest, size.x);
                for (auto x = std::lower_bound(xs_.begin(), xs_.end(), leastX); x != xs_.end() && slots.size() < most;
                     ++x)
                {
                    column_.clear();
                    for (const Box2 &other : others_)
                        if (other.max.x >= *x - packing_.gap.x && other.min.x <= *x + widest + packing_.gap.x)
                            column_.push_back(other);
                    for (auto y = ys_.begin(); y != ys_.end() && slots.size() < most;)
                    {
                        double next = UNLIMITED;
                        for (std::size_t turn = 0; turn < sizes.size(); ++turn)
                        {
                            const Slot slot{{{*x, *y}, Vec2{*x, *y} + sizes[turn]}, turn};
                            const std::optional<double> blocked = findBlockedUpTo(slot.box);
                            next = std::min(next, blocked.value_or(*y));
                            if (!blocked && (!packing_.allows || packing_.allows(item, slot)))
                                slots.push_back(slot);
                        }
                        y = std::lower_bound(y + 1, ys_.end(), next);
                    }
                }
                return slots;
            }

        private:
            static constexpr double ROUNDING = 1e-9;

            static void insert(double value, double least, std::vector<double> &sorted)
            {
                if (const auto at = std::lower_bound(sorted.begin(), sorted.end(), value);
                    value >= least && (at == sorted.end() || *at != value))
                    sorted.insert(at, value);
            }

            /** For a box in the column that is not free: the least y at which it might be. */
            std::optional<double> findBlockedUpTo(const Box2 &box) const
            {
                if (box.max.x > packing_.area.max.x + ROUNDING || box.max.y > packing_.area.max.y + ROUNDING)
                    return UNLIMITED;
                const Box2 around{box.min - packing_.gap, box.max + packing_.gap};
                for (const Box2 &other : column_)
                    if (around.overlaps(other))
                        return other.max.y + packing_.gap.y;
                return std::nullopt;
            }

            const BottomLeftPacking &packing_;
            std::vector<Box2> others_;
            std::vector<Box2> column_;  ///< those of the others that the x in hand may meet
            std::vector<double> xs_, ys_;
        };
    }  // namespace

    std::vector<BottomLeftPacking::Slot> BottomLeftPacking::slotsForFirst(std::size_t most) const
    {
        return Corners(*this).slotsFor(0, most, area.min.x);
    }

    std::vector<BottomLeftPacking::Slot> BottomLeftPacking::packInOrder() const
    {
        const auto isSame = [](Vec2 a, Vec2 b) { return a.x == b.x && a.y == b.y; };
        Corners corners(*this);
        std::vector<Slot> packed;
        for (std::size_t item = 0; item < items.size(); ++item)
        {
            // What had no room for the item before has none for its like.
            const bool isAlike = item > 0 && !allows &&
                                 std::equal(items[item].begin(), items[item].end(), items[item - 1].begin(),
                                            items[item - 1].end(), isSame);
            const std::vector<Slot> slots = corners.slotsFor(item, 1, isAlike ? packed.back().box.min.x : area.min.x);
            if (slots.empty())
                break;
            corners.take(packed.emplace_back(slots.front()).box);
        }
        return packed;
    }
}  // namespace ompl_tamp::detail
