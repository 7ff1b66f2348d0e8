#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/planners/arm/detail/Slots.h>

#include <gtest/gtest.h>

namespace ompl_tamp::test
{
    TEST(Packing, LeavesTheFingersRoomWhereverAGridWould)
    {
        using Eigen::Vector2d;
        Random random(3);
        for (int trial = 0; trial < 200; ++trial)
        {
            const detail::arm::Jaws jaws{0.08, random.uniform(0.045, 0.09)};
            const Vector2d size{random.uniform(0.03, 0.07), random.uniform(0.03, 0.07)},
                counts{2. + static_cast<double>(random.index(2)), 2. + static_cast<double>(random.index(2))};
            const int closing = trial % 2;
            Vector2d gap = Vector2d::Constant(0.004);
            gap[closing] = jaws.reach - size[closing] / 2. + 0.002;
            const Eigen::AlignedBox2d area(Vector2d::Zero(), counts.cwiseProduct(size + gap) - gap);

            std::vector<Eigen::AlignedBox2d> taken;
            for (std::vector<Vector2d> left(static_cast<std::size_t>(counts.prod()), size); !left.empty();
                 left.pop_back())
            {
                const auto slots = detail::arm::Packer(jaws).packFirst(area, taken, left, true);
                ASSERT_FALSE(slots.empty()) << trial;
                const auto isFreeAlong = [&](int axis)
                {
                    Vector2d half = size / 2.;
                    half[axis] = jaws.reach - 1e-9;
                    const Eigen::AlignedBox2d fingers(slots[0].center - half, slots[0].center + half);
                    return std::none_of(taken.begin(), taken.end(),
                                        [&](const auto &other) { return fingers.intersects(other); });
                };
                EXPECT_TRUE(isFreeAlong(0) || isFreeAlong(1)) << trial;
                taken.emplace_back(slots[0].center - (0.5 - 1e-12) * size, slots[0].center + (0.5 - 1e-12) * size);
                EXPECT_TRUE(area.contains(taken.back())) << trial;
            }
        }
    }
}  // namespace ompl_tamp::test
