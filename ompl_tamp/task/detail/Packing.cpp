#include <ompl_tamp/task/detail/Packing.h>

#include <algorithm>

namespace ompl_tamp::detail
{
    std::vector<BottomLeftPacking::Slot> BottomLeftPacking::slotsAmong(const std::vector<Box2> &others,
                                                                       std::size_t item, std::size_t most) const
    {
        constexpr double ROUNDING = 1e-9;
        std::vector<double> xs{area.min.x}, ys{area.min.y};
        for (const Box2 &other : others)
        {
            xs.push_back(other.max.x + gap.x + ROUNDING);
            ys.push_back(other.max.y + gap.y + ROUNDING);
        }
        std::sort(xs.begin(), xs.end());
        std::sort(ys.begin(), ys.end());

        const auto isFree = [&](const Box2 &box)
        {
            const Box2 around{box.min - gap, box.max + gap};
            return box.min.x >= area.min.x && box.min.y >= area.min.y && box.max.x <= area.max.x + ROUNDING &&
                   box.max.y <= area.max.y + ROUNDING &&
                   std::none_of(others.begin(), others.end(),
                                [&](const Box2 &other) { return around.overlaps(other); });
        };
        std::vector<Slot> slots;
        for (auto x = xs.begin(); x != xs.end() && slots.size() < most; ++x)
            for (auto y = ys.begin(); y != ys.end() && slots.size() < most; ++y)
                for (std::size_t turn = 0; turn < items[item].size(); ++turn)
                    if (const Slot slot{{{*x, *y}, Vec2{*x, *y} + items[item][turn]}, turn};
                        isFree(slot.box) && (!allows || allows(item, slot)))
                        slots.push_back(slot);
        return slots;
    }

    std::vector<BottomLeftPacking::Slot> BottomLeftPacking::slotsForFirst(std::size_t most) const
    {
        return slotsAmong(taken, 0, most);
    }

    std::vector<BottomLeftPacking::Slot> BottomLeftPacking::packInOrder() const
    {
        std::vector<Box2> others = taken;
        std::vector<Slot> packed;
        while (packed.size() < items.size())
        {
            const std::vector<Slot> slots = slotsAmong(others, packed.size(), 1);
            if (slots.empty())
                break;
            others.push_back(packed.emplace_back(slots.front()).box);
        }
        return packed;
    }
}  // namespace ompl_tamp::detail
