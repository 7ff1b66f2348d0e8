#include <ompl_tamp/collision/detail/BallCollision.h>
#include <ompl_tamp/collision/detail/PlanarCollision.h>
#include <ompl_tamp/collision/detail/TreeCollision.h>
#include <tests/support/RandomShapes.h>
#include <tests/support/Support.h>

namespace ompl_tamp::test
{
    namespace
    {
        using detail::CollisionWorldPtr;
        using detail::PlanarCollision;
        using Configuration3 = std::array<double, 3>;

        /** Obstacles among which every back end can place a disk, or a ball whose centre is in the plane. */
        PlanarWorld drawPlanarWorld(Random &random)
        {
            PlanarWorld world{{{-50., -50.}, {50., 50.}}};
            for (int i = 0; i < 6; ++i)
                world.obstacles.push_back({randomPlanarShape(random), "o" + std::to_string(i)});
            return world;
        }

        std::vector<CollisionWorldPtr> backEndsFor(const PlanarWorld &world, double radius)
        {
            std::vector<SolidObstacle> solids;
            for (std::size_t i = 0; i < world.obstacles.size(); ++i)
                solids.push_back(SolidObstacle::extruded(world.obstacles[i].shape, 50., world.obstacleLabel(i)));
            const Eigen::Vector3d far = Eigen::Vector3d::Constant(50.);
            return {std::make_shared<PlanarCollision>(std::make_shared<PlanarCollision::Fixed>(
                        detail::PlanarRobot({Shape::circle({}, radius)}), world, 1., 0., false)),
                    std::make_shared<detail::BallCollision>(radius, solids, Eigen::AlignedBox3d(-far, far)),
                    std::make_shared<detail::TreeCollision>(std::make_shared<KinematicTree>(KinematicTree::planarBody(
                                                                {{Solid::sphere(radius)}}, world.bounds, true)),
                                                            solids)};
        }
    }  // namespace

    TEST(CollisionWorld, EveryBackEndAgreesWithExactShapes)
    {
        constexpr double radius = 0.2;
        Random random(1);
        int near = 0, blocked = 0, free = 0;
        for (int trial = 0; trial < 5; ++trial)
        {
            const PlanarWorld world = drawPlanarWorld(random);
            for (const CollisionWorldPtr &backEnd : backEndsFor(world, radius))
                for (int query = 0; query < 60; ++query)
                {
                    const Vec2 a{random.uniform(0., 6.), random.uniform(0., 6.)},
                        b = a + Vec2::unit(random.uniform(-3., 3.));
                    const Configuration3 from{a.x, a.y, 0.}, to{b.x, b.y, 0.};
                    std::map<std::string, const Shape *> shapes;
                    double gap = 1., swept = 1.;
                    for (std::size_t i = 0; i < world.obstacles.size(); ++i)
                    {
                        const Shape &shape = *(shapes[world.obstacleLabel(i)] = &world.obstacles[i].shape);
                        gap = std::min(gap, shape.signedDistance(a) - radius);
                        swept = std::min(swept, shape.distance(a, b) - radius);
                    }
                    ASSERT_TRUE(std::abs(swept) < 2e-3 || backEnd->isFree(from.data(), to.data()) == (swept > 0.));
                    ++(swept > 0. ? free : blocked);
                    ASSERT_NEAR(std::max(backEnd->clearance(from.data(), 1.), 0.), std::max(gap, 0.), 0.01);
                    if (gap < 0.01 || gap > 0.9)
                        continue;
                    const detail::Proximity nearest = backEnd->nearest(from.data(), 1.);
                    const Shape &cause = *shapes.at(nearest.obstacle);
                    const Vec2 moved = a + 1e-3 * Vec2{nearest.direction.x(), nearest.direction.y()};
                    ASSERT_NEAR(cause.signedDistance(a) - radius, gap, 0.01);
                    near += cause.signedDistance(moved) - cause.signedDistance(a) > 0.9e-3 ? 1 : -10;
                }
        }
        EXPECT_GT(std::min({near, blocked, free}), 200);
    }

    TEST(PlanarCollision, ALoadAndMovableThingsCountAndTheDirectionWidensTheGap)
    {
        Random random(2);
        PlanarWorld world = drawPlanarWorld(random);
        world.bounds = {{0., 0.}, {6., 6.}};
        world.obstacles.erase(world.obstacles.begin() + 3, world.obstacles.end());
        std::vector<detail::PlanarPiece> pieces;
        for (int i = 3; i < 6; ++i)
            detail::appendPieces(world.objects.emplace_back(MovableObject{randomPlanarShape(random)}).shape, i, pieces);
        std::vector<PlanarCollision::PiecePtr> movable;
        movable.reserve(pieces.size());
        for (const detail::PlanarPiece &piece : pieces)
            movable.push_back(std::make_shared<detail::PlanarPiece>(piece));
        const Shape body = Shape::box({}, {0.5, 0.3}), load = Shape::circle({0.4, 0.}, 0.1);
        const PlanarCollision collisions(
            std::make_shared<PlanarCollision::Fixed>(detail::PlanarRobot({body}), world, 0.5, 0., true), movable,
            detail::decompose(load));
        int widened = 0;
        for (int trial = 0; trial < 1500; ++trial)
        {
            const Configuration3 at{random.uniform(0., 6.), random.uniform(0., 6.), random.uniform(-3., 3.)};
            double exact = 0.5;
            for (const Shape *part : {&body, &load})
            {
                const Shape placed = part->placed({{at[0], at[1]}, at[2]});
                exact =
                    std::min({exact, world.bounds.depth(placed.bounds().min), world.bounds.depth(placed.bounds().max)});
                for (int i = 0; i < 3; ++i)
                    exact = std::min(
                        {exact, placed.distance(world.obstacles[i].shape), placed.distance(world.objects[i].shape)});
            }
            const detail::Proximity nearest = collisions.nearest(at.data(), 0.5);
            ASSERT_EQ(collisions.clearance(at.data(), 0.5) > 0., exact > 0.);
            ASSERT_EQ(nearest.gap > 0., exact > 0.);
            ASSERT_LE(nearest.gap, exact + 1e-6);
            const Configuration3 moved{at[0] + 1e-5 * nearest.direction.x(), at[1] + 1e-5 * nearest.direction.y(),
                                       at[2]};
            if (nearest.gap > 0. && nearest.gap < 0.2)
                widened += collisions.clearance(moved.data(), 0.5) - nearest.gap > 0.99e-5 ? 1 : -10;
        }
        EXPECT_GT(widened, 200);
    }

    TEST(PlanarIndex, TheBucketsAndTheTreeAgreeWithEveryPieceInTurn)
    {
        Random random(3);
        const PlanarWorld world = drawPlanarWorld(random);
        const Box2 room{{0., 0.}, {6., 6.}};
        for (const double shortRange : {0., 0.3, 2.})
        {
            const detail::PlanarIndex index(detail::fixedPieces(world), room, shortRange);
            for (int trial = 0; trial < 1000; ++trial)
            {
                const Vec2 point{random.uniform(0., 6.), random.uniform(0., 6.)};
                double exact = std::min(0.5, room.depth(point));
                for (const Obstacle &obstacle : world.obstacles)
                    exact = std::min(exact, obstacle.shape.signedDistance(point));
                ASSERT_NEAR(std::max(0., index.clearance(point, 0.5)), std::max(0., exact), 1e-6);
            }
        }
    }
}  // namespace ompl_tamp::test
