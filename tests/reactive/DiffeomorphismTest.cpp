#include "../support/LeggedWorlds.h"

#include <ompl_tamp/geometry/detail/FreeSpace.h>
#include <ompl_tamp/geometry/detail/Geos.h>
#include <ompl_tamp/reactive/detail/Law.h>

#include <gtest/gtest.h>

using namespace ompl_tamp;
using namespace ompl_tamp::detail::reactive;

namespace
{
    /** Boxes that overlap each other and the walls, or now and then a maze. */
    detail::AreaPtr randomArea(unsigned seed)
    {
        Random random(seed);
        Scenario scenario = seed % 5 == 0 ? test::legged::maze(4, 2., random) : Scenario();
        for (unsigned i = 0; seed % 5 != 0 && i < 4 + seed % 10; ++i)
        {
            // One draw to a statement, since compilers evaluate arguments in different orders.
            const Vec2 center{random.uniform(0., 8.), random.uniform(0., 8.)};
            const Vec2 size{random.uniform(0.2, 2.), random.uniform(0.2, 1.)};
            scenario.world.obstacles.push_back({Shape::box(center, size, random.uniform(0., 3.))});
        }
        std::vector<const Shape *> shapes;
        for (const Obstacle &obstacle : scenario.world.obstacles)
            shapes.push_back(&obstacle.shape);
        const auto space = detail::FreeSpaceBuilder(Shape::box({4., 4.}, {8., 8.}), shapes, 0.2).finish(detail::Geos());
        return *std::max_element(space.begin(), space.end(),
                                 [](const auto &a, const auto &b) { return a->edgeCount() < b->edgeCount(); });
    }

    Vec2 pointIn(const detail::Area &area, double clearance, Random &random)
    {
        for (;;)
            if (const Vec2 point{random.uniform(0., 8.), random.uniform(0., 8.)};
                area.contains(point) && area.clearance(point) > clearance)
                return point;
    }

    /** The distance to the model space's boundary; negative outside it. */
    double modelClearance(const Diffeomorphism &map, Vec2 point)
    {
        double least = -Shape::polygon(map.hull()).signedDistance(point);
        for (const Disk &disk : map.disks())
            least = std::min(least, (point - disk.center).norm() - disk.radius);
        return least;
    }
}  // namespace

TEST(Diffeomorphism, PreservesOrientationAndStaysInTheModelSpace)
{
    int moved = 0;
    for (unsigned seed = 1; seed <= 25; ++seed)
    {
        Random random(seed);
        const detail::AreaPtr area = randomArea(seed);
        const Diffeomorphism map(*area, seed % 2 == 0 ? 0.5 : 0.12);
        ASSERT_EQ(map.disks().size(), area->rings().size() - 1);
        for (int i = 0; i < 400; ++i)
        {
            const Vec2 point = pointIn(*area, 1e-3, random);
            const Image image = map(point);
            ASSERT_GT(image.determinant(), 0.) << seed;
            ASSERT_GT(modelClearance(map, image.point()), 0.) << seed;
            moved += (image.point() - point).norm() > 0.01 ? 1 : 0;
        }
    }
    EXPECT_GT(moved, 500);
}

TEST(Diffeomorphism, TakesTheBoundaryOntoTheHullAndTheCircles)
{
    // Seeds 14 and 48 have edges of under a millimetre, where a collar narrows to a corner.
    for (unsigned seed = 1; seed <= 50; ++seed)
    {
        const detail::AreaPtr area = randomArea(seed);
        const Diffeomorphism map(*area, 0.5);
        for (const detail::Ring &ring : area->rings())
            for (std::size_t i = 0; i < ring.size(); ++i)
            {
                const Vec2 edge = ring[(i + 1) % ring.size()] - ring[i];
                EXPECT_NEAR(modelClearance(map, map(ring[i] + 0.37 * edge).point()), 0., 1e-4) << seed;
            }
    }
}

TEST(Diffeomorphism, DerivativesAndTheLiftMatchFiniteDifferences)
{
    constexpr double h = 1e-7;
    for (unsigned seed = 1; seed <= 10; ++seed)
    {
        Random random(seed);
        const detail::AreaPtr area = randomArea(seed);
        const Diffeomorphism map(*area, 0.5);
        for (int i = 0; i < 200; ++i)
        {
            const Pose2 pose{pointIn(*area, 0.05, random), random.uniform(-3., 3.)};
            const Vec2 t = Vec2::unit(pose.heading);
            const Image here = map(pose.position), ahead = map(pose.position + h * t),
                        behind = map(pose.position - h * t);
            const Vec2 first = here.push(t), second{here.x.twiceAlong(t), here.y.twiceAlong(t)};
            EXPECT_LT((0.5 / h * (ahead.point() - behind.point()) - first).norm(), 1e-5 * (1. + first.norm()));
            EXPECT_LT((0.5 / h * (ahead.push(t) - behind.push(t)) - second).norm(), 1e-4 * (1. + second.norm()));

            const Velocity velocity{0.4, -0.7};
            const auto modelHeading = [&](double time)
            {
                const Pose2 then = advanced(pose, velocity, time);
                return Lift(map(then.position), then.heading).heading.angle();
            };
            const Lift lift(here, pose.heading);
            const double rate = lift.bend * velocity.forward + lift.swing * velocity.turn;
            EXPECT_NEAR(wrapAngle(modelHeading(h) - modelHeading(-h)) / (2. * h), rate, 1e-4 * (1. + std::abs(rate)));
        }
    }
}

TEST(Diffeomorphism, TheLawAloneLeadsOutOfAU)
{
    const Shape u =
        Shape::polygon({{3., 2.}, {6., 2.}, {6., 6.}, {3., 6.}, {3., 5.5}, {5.5, 5.5}, {5.5, 2.5}, {3., 2.5}});
    const detail::AreaPtr area =
        std::make_shared<detail::Area>(std::vector{Shape::box({4., 4.}, {8., 8.}).vertices(), u.vertices()});
    const Diffeomorphism map(*area, 0.5);
    ASSERT_EQ(map.depth(), 2);
    const Vec2 goal{7.2, 4.3};
    Random random(1);
    for (int run = 0; run < 5; ++run)
    {
        Pose2 pose{{random.uniform(3.5, 5.), random.uniform(3., 5.)}, random.uniform(-3., 3.)};
        for (int tick = 0; tick < 40000 && (pose.position - goal).norm() > 0.05; ++tick)
        {
            const Image here = map(pose.position);
            LocalFreeSpace free(here.point(), 1.5);
            free.avoid(map);
            const Limits limits{std::min(0.4, area->clearance(pose.position) / 0.02), 1., 2.};
            const Velocity velocity = steerUnicycle(here, pose.heading, free, map(goal).point(), limits);
            ASSERT_LE(std::abs(velocity.turn), 1. + 1e-9);
            pose = advanced(pose, velocity, 0.01);
            ASSERT_GE(u.signedDistance(pose.position), 0.);
        }
        EXPECT_LE((pose.position - goal).norm(), 0.05) << run;
    }
}
