#include <ompl_tamp/planners/arm/detail/Slots.h>

#include <algorithm>
#include <array>
#include <optional>
#include <set>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        using Rectangle = Eigen::AlignedBox2d;

        /** From room for open fingers down to what a servo can be trusted with. */
        constexpr std::array PACKING_GAPS{0.1, 0.06, 0.03, 0.012, 0.005, 0.002};

        /** In metres, about what a servo can place to. */
        constexpr double GAP_RESOLUTION = 5e-4;

        constexpr double ROUNDING = 1e-8;

        constexpr std::size_t MOST_PACKED = 12;

        /** Reach is probed at this spacing in m, which is about a hand's, and at no more points along a side than that.
         */
        constexpr double REACH_CELL = 0.06, MOST_REACH_CELLS = 32.;

        /** Up to this many rectangles, choosing gaps takes less than the motions to one of them. */
        constexpr std::size_t FEW_RECTANGLES = 8;

        Vec2 planar(const Eigen::Vector2d &point)
        {
            return {point.x(), point.y()};
        }

        Box2 planar(const Rectangle &rectangle)
        {
            return {planar(rectangle.min()), planar(rectangle.max())};
        }

        /** The runs of cells, along y, whose centres are out of reach. */
        std::vector<Rectangle> findOutOfReach(const Rectangle &area, const Packer::Reach &reaches)
        {
            const Eigen::Array2d counts = (area.sizes() / REACH_CELL).array().ceil().max(1.).min(MOST_REACH_CELLS),
                                 cell = area.sizes().array() / counts;
            std::vector<Rectangle> runs;
            for (int x = 0; x < static_cast<int>(counts.x()); ++x)
            {
                bool goesOn = false;
                for (int y = 0; y < static_cast<int>(counts.y()); ++y)
                {
                    const Eigen::Vector2d corner = area.min() + (cell * Eigen::Array2d(x, y)).matrix();
                    const Rectangle own(corner, corner + cell.matrix());
                    const bool isOut = !reaches(own.center());
                    if (isOut)
                        (goesOn ? runs.back() : runs.emplace_back()).extend(own);
                    goesOn = isOut;
                }
            }
            return runs;
        }

        /** Chooses the gaps that leave the jaws most room. */
        struct GapChooser
        {
            /** A slot for each size, in their order; nothing unless all fit. */
            std::optional<std::vector<BottomLeftPacking::Slot>> pack(const Eigen::Vector2d &gap) const
            {
                double demand = 0.;
                for (const Eigen::Vector2d &size : sizes)
                    demand += (size + gap).prod();
                if (demand > (area.size().x + gap.x()) * (area.size().y + gap.y()) + ROUNDING)
                    return std::nullopt;
                auto slots = BottomLeftPacking{area, taken, items, planar(gap)}.packInOrder();
                return slots.size() == items.size() ? std::optional(std::move(slots)) : std::nullopt;
            }

            /** Those of the gaps with which all fit, until enough of them begin differently. */
            std::vector<Packing> packWith(const std::vector<Eigen::Vector2d> &candidates) const
            {
                std::vector<Packing> packings;
                std::set<std::pair<double, double>> firsts;
                for (auto gap = candidates.begin(); gap != candidates.end() && firsts.size() < MOST_PACKED / 2; ++gap)
                    if (auto slots = pack(*gap))
                    {
                        firsts.emplace(slots->front().box.min.x, slots->front().box.min.y);
                        packings.push_back({*gap, std::move(*slots)});
                    }
                return packings;
            }

            /** The slots of an earlier packing that are still free, if there is one for each size. */
            std::optional<Packing> leftOf(const Packing &earlier) const
            {
                const Vec2 around = planar(earlier.gap) - Vec2{GAP_RESOLUTION, GAP_RESOLUTION};
                std::vector<BottomLeftPacking::Slot> open;
                for (const BottomLeftPacking::Slot &slot : earlier.slots)
                    if (const Box2 needed{slot.box.min - around, slot.box.max + around};
                        std::none_of(taken.begin(), taken.end(), [&](const Box2 &box) { return needed.overlaps(box); }))
                        open.push_back(slot);
                Packing left{earlier.gap, {}};
                for (const Eigen::Vector2d &size : sizes)
                {
                    const auto slot = std::find_if(open.begin(), open.end(),
                                                   [&](const BottomLeftPacking::Slot &own)
                                                   { return (own.box.size() - planar(size)).norm() < ROUNDING; });
                    if (slot == open.end())
                        return std::nullopt;
                    left.slots.push_back(*slot);
                    open.erase(slot);
                }
                return left;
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

    Packer::Choice &Packer::choiceFor(const Rectangle &area, double level, const Reach &reaches)
    {
        const auto known =
            std::find_if(choices_.begin(), choices_.end(),
                         [&](const Choice &choice) { return choice.level == level && choice.area.isApprox(area); });
        if (known != choices_.end())
            return *known;
        return choices_.emplace_back(
            Choice{area, level, reaches ? findOutOfReach(area, reaches) : std::vector<Rectangle>()});
    }

    std::vector<Slot> Packer::packFirst(const Rectangle &area, const std::vector<Rectangle> &taken,
                                        const std::vector<Eigen::Vector2d> &sizes, bool afresh, const Reach &reaches,
                                        double level)
    {
        GapChooser packer{sizes, jaws_, planar(area)};
        for (const Rectangle &other : taken)
            packer.taken.push_back(planar(other));
        for (const Eigen::Vector2d &size : sizes)
            packer.items.push_back({planar(size)});

        std::vector<Packing> packings;
        if (taken.size() + sizes.size() > FEW_RECTANGLES)
        {
            Choice &choice = choiceFor(area, level, reaches);
            const Packing *last = choice.packing && !afresh ? &*choice.packing : nullptr;
            if (std::optional<Packing> left = last != nullptr ? packer.leftOf(*last) : std::nullopt)
                packings = {std::move(*left)};
            else
            {
                GapChooser within = packer;
                for (const Rectangle &other : choice.outOfReach)
                    within.taken.push_back(planar(other));
                if (last != nullptr)
                    packings = within.packWith({last->gap});
                if (packings.empty())
                    packings = within.packWith(within.gaps());
            }
            if (packings.empty())
                choice.outOfReach.clear();
            else
                choice.packing = packings[0];
        }
        if (packings.empty())
            packings = packer.packWith(packer.gaps());

        std::vector<Slot> firsts, others;
        for (const auto &[gap, packed] : packings)
        {
            // The slot of any object of the same size will do, if the first is out of reach.
            for (std::size_t i = 0; i < std::min(packed.size(), MOST_PACKED); ++i)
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
