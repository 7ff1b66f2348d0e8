#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/geometry/OccupancyGrid.h>
#include <ompl_tamp/geometry/detail/Convex.h>
#include <ompl_tamp/geometry/detail/CostToGo.h>
#include <tests/support/RandomShapes.h>
#include <tests/support/Support.h>

#include <set>

namespace ompl_tamp::test
{
    namespace
    {
        std::vector<Vec2> outlineSamples(const Shape &shape)
        {
            std::vector<Vec2> points;
            const std::vector<Vec2> &corners = shape.vertices();
            for (int k = 0; k < 400; ++k)
                if (shape.isCircle())
                    points.push_back(shape.centroid() + shape.radius() * Vec2::unit(k * M_PI / 200.));
                else
                    for (std::size_t i = 0; i < corners.size(); ++i)
                        points.push_back(corners[i] + k / 400. * (corners[(i + 1) % corners.size()] - corners[i]));
            return points;
        }
    }  // namespace

    TEST(Shape, MatchesClosedForms)
    {
        const Shape ell = Shape::polygon({{0, 0}, {0, 2}, {1, 2}, {1, 1}, {2, 1}, {2, 0}, {0, 0}});
        EXPECT_NEAR(ell.centroid().x, 5. / 6., 1e-12);
        EXPECT_NEAR(ell.signedDistance({1.5, 1.75}), 0.5, 1e-12);
        EXPECT_NEAR(ell.signedDistance({0.25, 1.5}), -0.25, 1e-12);
        EXPECT_NEAR(ell.distance(Shape::circle({3., 2.}, 1.)), M_SQRT2 - 1., 1e-12);
        // Every corner of this bar is inside, but it cuts across the notch.
        EXPECT_LT(ell.roomAround(Shape::box({1.15, 1.15}, {1.6, 0.02}, -M_PI_4)), 0.);
        EXPECT_NEAR(ell.roomAround(Shape::box({0.5, 0.5}, {0.4, 0.4})), 0.3, 1e-12);
    }

    TEST(Shape, RefusesWhatIsNotAShape)
    {
        EXPECT_THAT(errorOf(
                        [] {
                            Shape::polygon({{0, 0}, {2, 2}, {2, 0}, {0, 2}});
                        }),
                    testing::HasSubstr("itself at (1, 1)"));
        EXPECT_THROW(Shape::polygon({{0, 0}, {1, 1}, {2, 2}}), std::invalid_argument);
        EXPECT_THROW(Shape::box({}, {1., -1.}), std::invalid_argument);
        EXPECT_THROW(Shape::circle({std::nan(""), 0.}, 1.), std::invalid_argument);
    }

    TEST(Shape, DistanceMatchesSampledOutlines)
    {
        Random random(1);
        for (int trial = 0; trial < 150; ++trial)
        {
            const Shape a = randomPlanarShape(random), b = randomPlanarShape(random);
            double sampled = b.signedDistance(outlineSamples(a).front());
            for (const Vec2 point : outlineSamples(b))
                sampled = std::min(sampled, a.signedDistance(point));
            EXPECT_NEAR(a.distance(b), std::max(0., sampled), 0.007);
        }
    }

    TEST(OccupancyGrid, RectanglesCoverEachOccupiedCellOnce)
    {
        Random random(3);
        std::vector<float> cells(20 * 15);
        for (float &cell : cells)
            cell = random.chance(0.6) ? 1.F : 0.2F;
        const OccupancyGrid grid(20, 15, 0.1, {{1., 2.}, 0.7}, cells);
        const std::vector<Shape> rectangles = grid.rectangles(0.5);
        for (int row = 0; row < 15; ++row)
            for (int column = 0; column < 20; ++column)
            {
                const auto covers = [&](const Shape &shape)
                { return shape.contains(grid.block(column, row).centroid()); };
                EXPECT_EQ(std::count_if(rectangles.begin(), rectangles.end(), covers),
                          grid.at(column, row) > 0.5F ? 1 : 0);
            }
    }

    TEST(RadixHeap, GivesKeysInTheOrderOfASortedSet)
    {
        Random random(3);
        detail::RadixHeap<std::uint32_t> heap;
        std::multiset<std::uint32_t> sorted;
        for (std::uint32_t last = 0, round = 0; round < 5000; ++round)
            if (sorted.empty() || random.chance(0.55))
            {
                const auto key = last + static_cast<std::uint32_t>(random.index(std::size_t{1} << random.index(20)));
                heap.push(key, *sorted.insert(key));
            }
            else
            {
                ASSERT_EQ(last = heap.pop(), sorted.extract(sorted.begin()).value());
                ASSERT_EQ(heap.empty(), sorted.empty());
            }
    }

    TEST(CostToGo, GoesRoundAWallAndNotThroughASlantedOne)
    {
        const auto costs = [](const Shape &wall)
        {
            detail::CostToGo field({{0., 0.}, {10., 10.}}, 0.1,
                                   [&](Vec2 at) { return wall.contains(at) ? UNLIMITED : 1.; }, {1.05, 5.05}, {});
            field.addGoals({{9., 5.}, {9.1, 5.1}}, [](Vec2 at) { return (at - Vec2{9.05, 5.05}).norm() < 0.01; });
            return field.from({1.05, 5.05});
        };
        EXPECT_NEAR(costs(Shape::box({5., 4.5}, {0.2, 9.})), 8. * M_SQRT2, 0.2);
        EXPECT_EQ(costs(Shape::box({5., 5.}, {20., 0.1}, M_PI_4)), UNLIMITED);
    }
}  // namespace ompl_tamp::test
