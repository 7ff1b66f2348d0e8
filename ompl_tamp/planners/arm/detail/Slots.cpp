#include <ompl_tamp/planners/arm/detail/Slots.h>

#include <ompl_tamp/task/detail/Packing.h>

#include <algorithm>
#include <array>
#include <optional>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        using Rectangle = Eigen::AlignedBox2d;

        /** From room for open fingers down to what a servo can be trusted with. */
        constexpr std::array PACKING_GAPS{0.1, 0.06, 0.03, 0.012, 0.005, 0.002};

        /** In metres, about what a servo can place to. */
        constexpr double GAP_RESOLUTION = 5e-4;

        constexpr std::size_t MOST_PACKED = 12;

        Vec2 planar(const Eigen::Vector2d &point)
        {
            return {point.x(), point.y()};
        }

        /** Chooses the gaps that leave the jaws most room. */
        struct GapChooser
        {
            /** A slot for each size, in their order; nothing unless all fit. */
            std::optional<std::vector<BottomLeftPacking::Slot>> pack(const Eigen::Vector2d &gap) const
            {
                auto slots = BottomLeftPacking{area, taken, items, planar(gap)}.packInOrder();
                return slots.size() == items.size() ? std::optional(std::move(slots)) : std::nullopt;
            }

            /** Grows a gap with which all fit along one axis, by bisection. */
            Eigen::Vector2d widened(Eigen::Vector2d gap, int axis, double most = PACKING_GAPS.front()) const
            {
                while (most - gap[axis] > GAP_RESOLUTION)
                {
                    Eigen::Vector2d trial = gap;
                    trial[axis] = (gap[axis] + most) / 2.;
                    (pack(trial) ? gap[axis] : most) = trial[axis];
                }
                return gap;
            }

            /** Slot::room, for the first rectangle. */
            double room(const Eigen::Vector2d &gap) const
            {
                const Eigen::Array2d size = sizes[0];
                return std::min(jaws.reach, (size <= jaws.opening).select(size / 2. + gap.array(), 0.).maxCoeff());
            }

            /** To pack with, the best first. None if not all fit. */
            std::vector<Eigen::Vector2d> gaps() const
            {
                std::vector<Eigen::Vector2d> list;
                for (const double x : PACKING_GAPS)
                    for (const double y : PACKING_GAPS)
                        list.emplace_back(x, y);
                std::stable_sort(list.begin(), list.end(),
                                 [](const auto &a, const auto &b)
                                 { return a.sum() + a.minCoeff() > b.sum() + b.minCoeff(); });
                list.erase(list.begin(), std::find_if(list.begin(), list.end(),
                                                      [&](const auto &gap) { return pack(gap).has_value(); }));
                // Fingers need room along one axis only, and a millimetre may be what lets them in.
                for (int axis = 0; axis < 2 && !list.empty() && room(list.front()) < jaws.reach; ++axis)
                {
                    const Eigen::Vector2d narrowest = Eigen::Vector2d::Constant(PACKING_GAPS.back());
                    const double needed = jaws.reach - sizes[0][axis] / 2. + 2. * GAP_RESOLUTION;
                    const Eigen::Vector2d gap = widened(widened(widened(narrowest, axis, needed), 1 - axis), axis);
                    list.insert(room(gap) > room(list.front()) ? list.begin() : list.begin() + 1, gap);
                }
                return list;
            }

            const std::vector<Eigen::Vector2d> &sizes;
            Jaws jaws;
            Box2 area;
            std::vector<Box2> taken{};
            std::vector<BottomLeftPacking::Item> items{};
        };
    }  // namespace

    std::vector<Slot> packFirst(const Rectangle &area, const std::vector<Rectangle> &taken,
                                const std::vector<Eigen::Vector2d> &sizes, const Jaws &jaws)
    {
        GapChooser packer{sizes, jaws, {planar(area.min()), planar(area.max())}};
        for (const Rectangle &other : taken)
            packer.taken.push_back({planar(other.min()), planar(other.max())});
        for (const Eigen::Vector2d &size : sizes)
            packer.items.push_back({planar(size)});

        std::vector<Slot> firsts, others;
        for (const Eigen::Vector2d &gap : packer.gaps())
        {
            if (firsts.size() == MOST_PACKED / 2)
                break;
            const auto packed = packer.pack(gap).value_or(std::vector<BottomLeftPacking::Slot>());
            // The slot of any object of the same size will do, if the first is out of reach.
            for (std::size_t i = 0; i < packed.size(); ++i)
            {
                const Vec2 center = 0.5 * (packed[i].box.min + packed[i].box.max);
                const Slot slot{{center.x, center.y}, packer.room(gap)};
                const auto isSame = [&](const Slot &other) { return other.center == slot.center; };
                if (auto &list = i == 0 ? firsts : others;
                    sizes[i].isApprox(sizes[0]) && std::none_of(list.begin(), list.end(), isSame))
                    list.push_back(slot);
            }
        }
        firsts.insert(firsts.end(), others.begin(), others.end());
        std::stable_sort(firsts.begin(), firsts.end(), [](const Slot &a, const Slot &b) { return a.room > b.room; });
        firsts.resize(std::min(firsts.size(), MOST_PACKED));
        return firsts;
    }
}  // namespace ompl_tamp::detail::arm
