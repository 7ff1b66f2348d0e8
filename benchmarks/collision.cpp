// What each special structure behind the collision interface gains over the general one that it stands in for.
#include <benchmarks/Harness.h>
#include <ompl_tamp/collision/detail/BallCollision.h>
#include <ompl_tamp/collision/detail/PlanarCollision.h>
#include <ompl_tamp/collision/detail/TreeCollision.h>
#include <ompl_tamp/core/Random.h>

namespace ompl_tamp::benchmark
{
    namespace
    {
        using detail::PlanarCollision;

        constexpr double SIDE = 20., RADIUS = 0.3, HORIZON = 0.6;

        /** Boxes that cover a tenth of the floor. */
        PlanarWorld scatter(int count)
        {
            Random random(1);
            PlanarWorld world{{{0., 0.}, {SIDE, SIDE}}};
            const double side = SIDE * std::sqrt(0.1 / count);
            for (int i = 0; i < count; ++i)
                world.obstacles.push_back({Shape::box({random.uniform(0., SIDE), random.uniform(0., SIDE)},
                                                      {side, side}, random.uniform(0., 3.))});
            return world;
        }

        /** The least of five rounds, for one query at a random place. */
        template <typename Query>
        double nanoseconds(const Harness &harness, const Query &query)
        {
            const int count = harness.quick ? 2000 : 50000;
            double least = UNLIMITED;
            for (int round = 0; round < 5; ++round)
            {
                Random random(2);
                const double began = cpuSeconds();
                double sum = 0.;
                for (int i = 0; i < count; ++i)
                    sum += query(Vec2{random.uniform(0., SIDE), random.uniform(0., SIDE)});
                least = std::isnan(sum) ? sum : std::min(least, cpuSeconds() - began);
            }
            return 1e9 * least / count;
        }

        void structures(const Harness &harness)
        {
            std::vector<Row> rows{{"Structure", "In place of", "Boxes", "Query (ns)", "Times faster"}};
            for (const int count : {10, 100, 1000})
            {
                const auto compare = [&](const char *name, const auto &special, const char *other, const auto &general)
                {
                    const double time = nanoseconds(harness, special);
                    rows.push_back({name, other, std::to_string(count), figure(time),
                                    figure(nanoseconds(harness, general) / time)});
                };
                const PlanarWorld world = scatter(count);
                const Shape body = Shape::box({}, {0.48, 0.36});
                const detail::Convex piece = detail::decompose(body).front();
                const detail::PlanarIndex buckets(detail::fixedPieces(world), world.bounds, 1.001 * (HORIZON + RADIUS)),
                    tree(buckets.pieces(), world.bounds);
                compare(
                    "buckets", [&](Vec2 at) { return buckets.clearance(piece.placed({at}), HORIZON); },
                    "the box hierarchy", [&](Vec2 at) { return tree.clearance(piece.placed({at}), HORIZON); });

                // An arrangement of objects is made at each action, and few are asked more than this.
                constexpr int QUERIES_AN_ARRANGEMENT = 100;
                const auto floor = std::make_shared<PlanarCollision::Fixed>(
                    detail::PlanarRobot({body}), PlanarWorld{world.bounds}, HORIZON, 0., true);
                std::vector<PlanarCollision::PiecePtr> movable;
                for (const detail::PlanarPiece &object : buckets.pieces())
                    movable.push_back(std::make_shared<detail::PlanarPiece>(object));
                PlanarCollision strips;
                detail::PlanarIndex rebuilt;
                int asked = 0;
                compare(
                    "strips",
                    [&](Vec2 at)
                    {
                        if (asked++ % QUERIES_AN_ARRANGEMENT == 0)
                            strips = PlanarCollision(floor, movable);
                        return strips.clearance(Frame2{at}, HORIZON);
                    },
                    "a hierarchy built anew",
                    [&](Vec2 at)
                    {
                        if (asked++ % QUERIES_AN_ARRANGEMENT == 0)
                            rebuilt = detail::PlanarIndex(buckets.pieces(), world.bounds);
                        return rebuilt.clearance(piece.placed({at}), HORIZON);
                    });

                std::vector<SolidObstacle> solids;
                for (const Obstacle &obstacle : world.obstacles)
                    solids.push_back(SolidObstacle::extruded(obstacle.shape, 2.));
                const detail::BallCollision ball(
                    RADIUS, solids, {Eigen::Vector3d::Constant(-SIDE), Eigen::Vector3d::Constant(2. * SIDE)});
                const detail::TreeCollision link(std::make_shared<KinematicTree>(KinematicTree::planarBody(
                                                     {{Solid::sphere(RADIUS)}}, world.bounds, true)),
                                                 solids);
                const auto stepIn = [](const detail::CollisionWorld &backEnd)
                {
                    return [&](Vec2 at) {
                        return backEnd.isFree(std::array{at.x, at.y, 0.}.data(),
                                              std::array{at.x + 0.05, at.y, 0.}.data())
                                   ? 1.
                                   : 0.;
                    };
                };
                compare("a ball", stepIn(ball), "a tree of one link", stepIn(link));
            }
            harness.table("collision", rows);
        }
    }  // namespace
}  // namespace ompl_tamp::benchmark

int main(int argc, char **argv)
{
    return ompl_tamp::benchmark::runParts(argc, argv, {{"structures", ompl_tamp::benchmark::structures}});
}
