#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/geometry/detail/Enclosure.h>
#include <ompl_tamp/geometry/detail/FreeSpace.h>
#include <ompl_tamp/geometry/detail/Geos.h>
#include <ompl_tamp/geometry/detail/Route.h>

#include <gtest/gtest.h>

using namespace ompl_tamp;

namespace
{
    /** On a grid, so that many edges touch or line up. */
    std::vector<Shape> gridShapes(int count, Random &random)
    {
        const auto step = [&](int most) { return 0.2 * static_cast<double>(1 + random.index(most)); };
        std::vector<Shape> shapes;
        for (int i = 0; i < count; ++i)
        {
            const Vec2 at{step(39), step(39)};
            shapes.push_back(i % 4 == 0 ? Shape::circle(at, step(3))
                             : i % 4 == 1
                                 ? Shape::polygon({{0., 0.}, {1.6, 0.}, {1.6, 0.2}, {0.2, 0.2}, {0.2, 1.}, {0., 1.}})
                                       .placed({at, M_PI_4 * step(8) / 0.2})
                                 : Shape::box(at, {step(10), step(3)}));
        }
        return shapes;
    }

    detail::FreeSpaceBuilder builderFor(const Shape &floor, const std::vector<Shape> &shapes, std::size_t count,
                                        double radius)
    {
        std::vector<const Shape *> pointers;
        for (std::size_t i = 0; i < count; ++i)
            pointers.push_back(&shapes[i]);
        return {floor, pointers, radius};
    }

    double roomAmong(const Shape &floor, const std::vector<Shape> &shapes, Vec2 point)
    {
        double room = -floor.signedDistance(point);
        for (const Shape &shape : shapes)
            room = std::min(room, shape.signedDistance(point));
        return room;
    }
}  // namespace

TEST(Enclosure, ExcludesNothingThatARandomWalkReaches)
{
    const Shape floor = Shape::box({4., 4.}, {8., 8.}), body = Shape::circle({}, 0.25);
    Random random(5);
    const auto anywhere = [&] { return Vec2{random.uniform(0., 8.), random.uniform(0., 8.)}; };
    int excluded = 0;
    for (int trial = 0; trial < 20; ++trial)
    {
        const std::vector<Shape> shapes = gridShapes(30, random);
        PlanarWorld world;
        world.bounds = floor.bounds();
        for (const Shape &shape : shapes)
            world.obstacles.push_back({shape});
        const auto slack = [&](Vec2 point) { return roomAmong(floor, shapes, point) - 0.25; };
        std::vector<Vec2> reached{anywhere()};
        while (slack(reached[0]) <= 0.)
            reached[0] = anywhere();
        const detail::Enclosure enclosure(world, 1., body, reached, {});
        for (int step = 0; step < 1000; ++step)  // no step is longer than the room that the body has
            reached.push_back(reached.back() + 0.9 * slack(reached.back()) * Vec2::unit(random.uniform(-M_PI, M_PI)));
        for (int i = 0; i < 50; ++i)
        {
            const Shape region = Shape::box({}, {0.1, 1.5}).placed({anywhere(), random.uniform(-M_PI, M_PI)});
            const Vec2 point = reached[random.index(reached.size())];
            EXPECT_FALSE(enclosure.excludes(point, 1e-9));
            EXPECT_FALSE(enclosure.excludes(Shape::box(point + Vec2{0.49, 0.}, {1., 0.01})));
            if (!enclosure.excludes(region))
                continue;
            ++excluded;
            EXPECT_TRUE(std::none_of(reached.begin(), reached.end(), [&](Vec2 at) { return region.contains(at); }));
        }
    }
    EXPECT_GT(excluded, 200);
}

TEST(FreeSpace, HoldsWhatHasRoomAndNothingElse)
{
    const detail::Geos geos;
    const std::vector<Shape> floors{Shape::box({4., 4.}, {8., 8.}), Shape::circle({4., 4.}, 4.),
                                    Shape::polygon({{0., 0.}, {8., 0.}, {8., 4.}, {4., 4.}, {4., 8.}, {0., 8.}})};
    for (unsigned seed = 1; seed <= 30; ++seed)
    {
        Random random(seed);
        const Shape &floor = floors[seed % 3];
        const std::vector<Shape> shapes = gridShapes(26, random);
        std::vector<detail::Ring> later;
        for (std::size_t i = 18; i < shapes.size(); ++i)
            detail::appendDilated(shapes[i], 0.2, later);
        const detail::FreeSpace space = subtract(geos, builderFor(floor, shapes, 18, 0.2).finish(geos), later);
        for (int i = 0; i < 300; ++i)
        {
            const Vec2 point{random.uniform(0., 8.), random.uniform(0., 8.)};
            const double room = roomAmong(floor, shapes, point);
            const auto holders =
                std::count_if(space.begin(), space.end(), [&](const auto &area) { return area->contains(point); });
            ASSERT_LE(holders, room >= 0.2 ? 1 : 0) << seed;
            ASSERT_GE(holders, room > 0.22 ? 1 : 0) << seed;
        }
    }
}

TEST(FreeSpace, RoutesJoinAnyTwoPointsOfAComponentAndKeepClear)
{
    const detail::Geos geos;
    const Shape floor = Shape::box({4., 4.}, {8., 8.});
    int routes = 0;
    for (unsigned seed = 1; seed <= 30; ++seed)
    {
        Random random(seed);
        const std::vector<Shape> shapes = gridShapes(22, random);
        const detail::FreeSpace space = builderFor(floor, shapes, shapes.size(), 0.2).finish(geos);
        for (const detail::AreaPtr &area : space)
        {
            // Corners are the hardest ends.
            const detail::Ring &ring = area->rings().front();
            const auto from = area->nearestInside(ring[random.index(ring.size())], 0.01),
                       to = area->nearestInside(ring[random.index(ring.size())], 0.01);
            if (!from || !to)
                continue;
            const std::vector<Vec2> route = roomyRoute(geos, *area, *from, *to, 0.25);
            ASSERT_GE(route.size(), 2U) << seed;
            EXPECT_EQ((route.front() - *from).norm() + (route.back() - *to).norm(), 0.);
            for (std::size_t i = 1; i < route.size(); ++i)
                for (const Shape &shape : shapes)
                    ASSERT_GE(shape.distance(route[i - 1], route[i]), 0.2) << seed;
            ++routes;
        }
    }
    EXPECT_GT(routes, 60);
}

TEST(FreeSpace, TheShortestRouteRoundASquareHasItsClosedForm)
{
    const detail::Area area({{{0., 0.}, {10., 0.}, {10., 10.}, {0., 10.}}, {{4., 4.}, {6., 4.}, {6., 7.}, {4., 7.}}});
    const std::vector<Vec2> route = shortestRoute(area, {1., 5.}, {9., 5.});
    ASSERT_EQ(route.size(), 4U);
    EXPECT_NEAR((route[1] - Vec2{4., 4.}).norm() + (route[2] - Vec2{6., 4.}).norm(), 0., 1e-6);
    EXPECT_NEAR(area.clearance(area.eased({1e-6, 1e-6}, 0.3)), 0.3, 0.02);
}

TEST(FreeSpace, AGapIsOpenOnlyIfItIsWiderThanTheDisk)
{
    const detail::Geos geos;
    for (const double gap : {0.39, 0.4, 0.401})
    {
        const std::vector<Shape> wall{Shape::box({2., 0.5}, {0.2, 1.}), Shape::box({2., 2.5 + gap}, {0.2, 3.})};
        EXPECT_EQ(builderFor(Shape::box({2., 2.}, {4., 4.}), wall, 2, 0.2).finish(geos).size(), gap > 0.4 ? 1U : 2U);
    }
}

TEST(FreeSpace, AnInterruptedBuildGoesOnFromWhereItWas)
{
    const detail::Geos geos;
    Random random(1);
    const std::vector<Shape> shapes = gridShapes(150, random);
    const Shape floor = Shape::box({4., 4.}, {12., 12.});
    detail::FreeSpaceBuilder builder = builderFor(floor, shapes, shapes.size(), 0.05);
    int stops = 0;
    for (bool done = false; !done && stops < 1000;)
        try
        {
            done = !builder.finish(geos, [] { return true; }).empty();
        }
        catch (const Stopped &)
        {
            ++stops;
        }
    EXPECT_GT(stops, 5);
    EXPECT_LT(stops, 100);
    EXPECT_EQ(builder.finish(geos).size(), builderFor(floor, shapes, shapes.size(), 0.05).finish(geos).size());
}

TEST(FreeSpace, RestoringAWindowIsTheSameAsNeverRemovingIt)
{
    const detail::Geos geos;
    const Shape floor = Shape::box({4., 4.}, {8., 8.});
    constexpr double RADIUS = 0.15;
    for (unsigned seed = 1; seed <= 20; ++seed)
    {
        Random random(seed);
        std::vector<Shape> shapes = gridShapes(25, random);
        const detail::FreeSpace empty = builderFor(floor, shapes, 0, RADIUS).finish(geos),
                                all = builderFor(floor, shapes, shapes.size(), RADIUS).finish(geos);
        const Box2 box = shapes.back().bounds().grown(2. * RADIUS);
        shapes.pop_back();
        std::vector<detail::Ring> others;
        for (const Shape &shape : shapes)
            detail::appendDilated(shape, RADIUS, others);
        const detail::FreeSpace restored =
            restore(geos, all, empty, Shape::box(0.5 * (box.min + box.max), box.size()).vertices(), others);
        for (int i = 0; i < 500; ++i)
        {
            const Vec2 point{random.uniform(box.min.x - 1., box.max.x + 1.),
                             random.uniform(box.min.y - 1., box.max.y + 1.)};
            const double room = roomAmong(floor, shapes, point);
            if (room < 0.99 * RADIUS || room > 1.1 * RADIUS)
            {
                EXPECT_EQ(componentNear(restored, point, 0.) != nullptr, room > RADIUS) << seed;
            }
        }
    }
}
