#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/geometry/detail/TileGrid.h>
#include <tests/support/Support.h>

#include <map>

namespace ompl_tamp::test
{
    TEST(TileGrid, KeepsItsCellsApartInAWorldOfAnySize)
    {
        for (const double size : {10., 1e4, 1e8})
        {
            detail::TileGrid<int> grid({{-size, -size}, {size, size}}, 0.05);
            std::map<std::pair<int, int>, int> visits;
            Random random;
            for (int i = 0; i < 2000; ++i)
            {
                const double reach = i % 2 == 0 ? 1. : size;
                const Vec2 point{random.uniform(-reach, reach), random.uniform(-reach, reach)};
                const auto index = grid.locate(point);
                ASSERT_LT((grid.center(index) - point).norm(), grid.side());
                ASSERT_EQ(++grid[index], (++visits[{index.column, index.row}]));
            }
        }
    }
}  // namespace ompl_tamp::test
