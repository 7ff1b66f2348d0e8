// The vectorised motion test, against FCL at dense samples and against closed forms.
#include <ompl_tamp/collision/CollisionScene.h>
#include <ompl_tamp/collision/spheres/detail/MotionTest.h>
#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/geometry/detail/PointCloud.h>
#include <ompl_tamp/geometry/detail/SolidInternals.h>
#include <ompl_tamp/robots/JointStateSpace.h>

#include <gtest/gtest.h>
#include <ompl/base/ScopedState.h>

namespace ompl_tamp::detail::spheres
{
    namespace
    {
        using Eigen::Vector3d;
        using JointType = KinematicTree::Joint::Type;

        Vector3d drawVector(Random &random, double low, double high)
        {
            return Vector3d{random.uniform(low, high), random.uniform(low, high), random.uniform(low, high)};
        }

        Eigen::Isometry3d drawPose(Random &random, const Vector3d &center)
        {
            const Vector3d axis = drawVector(random, -1., 1.).normalized();
            return Eigen::Translation3d(center) * Eigen::AngleAxisd(random.uniform(-M_PI, M_PI), axis);
        }

        /** The mesh is two boxes apart, so its hull holds space that it does not. */
        Solid drawSolid(Random &random, double size)
        {
            const Vector3d sides = drawVector(random, size / 5., size);
            Mesh mesh;
            switch (random.index(4))
            {
                case 0:
                    return Solid::sphere(sides.x() / 2.);
                case 1:
                    return Solid::box(sides);
                case 2:
                    return Solid::cylinder(sides.x() / 2., sides.z());
                default:
                    for (int piece = 0; piece < 2; ++piece)
                        mesh.append(Solid::box(sides / 2.).surface(),
                                    drawPose(random, drawVector(random, -size / 3., size / 3.)));
                    return Solid::mesh(mesh);
            }
        }

        /** Five joints on four variables: one slides, and one mimics. */
        KinematicTreePtr drawRobot(Random &random, bool ofBalls = false)
        {
            std::vector<KinematicTree::Link> links{{"root"}};
            for (std::size_t i = 0; i < 5; ++i)
            {
                const KinematicTree::Joint joint{i == 2 ? JointType::Prismatic : JointType::Revolute,
                                                 i % 4,
                                                 drawVector(random, -1., 1.).normalized(),
                                                 drawPose(random, {0.1, 0., 0.25}),
                                                 i == 4   ? -0.7
                                                 : i == 2 ? 0.1
                                                          : 1.,
                                                 0.1};
                links.push_back({"link" + std::to_string(i), i, joint, {}});
                for (std::size_t count = 1 + random.index(ofBalls ? 12 : 2); count > 0; --count)
                    links.back().solids.push_back(
                        {ofBalls ? Solid::sphere(random.uniform(0.005, 0.04)) : drawSolid(random, 0.14),
                         drawPose(random, drawVector(random, -0.05, 0.05))});
            }
            return std::make_shared<KinematicTree>(
                std::vector<KinematicTree::Variable>{{"a", -4., 4.}, {"b", -4., 4.}, {"c", -4., 4.}, {"d", -4., 4.}},
                links);
        }

        double gapByFcl(const KinematicTree &tree, const std::vector<PlacedSolid> &obstacles,
                        const double *configuration, double enough)
        {
            const std::vector<Eigen::Isometry3d> poses = tree.partPoses(configuration);
            double least = enough;
            const auto measure = [&](std::size_t part, const Solid &other, const Eigen::Isometry3d &pose)
            {
                const Solid &solid = tree.parts()[part].placed.solid;
                if ((poses[part] * solid.bounds().center() - pose * other.bounds().center()).norm() <
                    solid.radius() + other.radius() + least)
                    least = std::min(least, solid.distance(poses[part], other, pose));
            };
            for (std::size_t part = 0; part < poses.size(); ++part)
                for (const PlacedSolid &obstacle : obstacles)
                    measure(part, obstacle.solid, obstacle.pose);
            for (const auto &[a, b] : tree.selfPairs())
                measure(a, tree.parts()[b].placed.solid, poses[b]);
            return least;
        }

        /** A box, a ball, a mesh or a cloud, with the gap from a point to it by brute force. */
        struct KnownSolid
        {
            Solid solid;
            std::function<double(const Vector3d &)> gap;
        };

        double gapToSegment(const Vector3d &point, const Vector3d &a, const Vector3d &b)
        {
            return (a + std::clamp((point - a).dot(b - a) / (b - a).squaredNorm(), 0., 1.) * (b - a) - point).norm();
        }

        double gapToTriangle(const Vector3d &point, const Vector3d &a, const Vector3d &b, const Vector3d &c)
        {
            Eigen::Matrix3d basis;
            basis << b - a, c - a, (b - a).cross(c - a).normalized();
            if (const Vector3d own = basis.inverse() * (point - a);
                own.head<2>().minCoeff() >= 0. && own.head<2>().sum() <= 1.)
                return std::abs(own.z());
            return std::min({gapToSegment(point, a, b), gapToSegment(point, b, c), gapToSegment(point, c, a)});
        }

        KnownSolid drawKnownSolid(Random &random, int kind)
        {
            const Vector3d half = drawVector(random, 0.01, 0.2);
            if (kind == 0)
                return {Solid::box(2. * half),
                        [=](const Vector3d &point) { return (point.cwiseAbs() - half).cwiseMax(0.).norm(); }};
            if (kind == 1)
                return {Solid::cylinder(half.x(), 2. * half.z()), [=](const Vector3d &point) {
                            return std::hypot(std::max(0., point.head<2>().norm() - half.x()),
                                              std::max(0., std::abs(point.z()) - half.z()));
                        }};
            Mesh mesh;
            for (std::uint32_t i = 0; i < 60; i += 3)
            {
                const Vector3d corner = drawVector(random, -0.3, 0.3);
                mesh.vertices.insert(mesh.vertices.end(), {corner, corner + drawVector(random, -0.1, 0.1),
                                                           corner + drawVector(random, -0.1, 0.1)});
                mesh.triangles.push_back({i, i + 1, i + 2});
            }
            constexpr double radius = 0.004;
            const auto gap = [kind, corners = mesh.vertices](const Vector3d &point)
            {
                double least = UNLIMITED;
                for (std::size_t i = 0; i < corners.size(); i += kind == 2 ? 3 : 1)
                    least = std::min(least, kind == 2 ? gapToTriangle(point, corners[i], corners[i + 1], corners[i + 2])
                                                      : (point - corners[i]).norm() - radius);
                return least;
            };
            return {kind == 2 ? Solid::mesh(mesh) : SolidInternals::solidOf(PointCloud(mesh.vertices, radius)), gap};
        }

        /** A ball of 1 mm on the end of a bar of 1 m that turns about z. */
        KinematicTree pointer()
        {
            const PlacedSolid tip{Solid::sphere(0.001), Eigen::Isometry3d(Eigen::Translation3d(1., 0., 0.))};
            return {{{"angle"}}, {{"root"}, {"bar", 0, {JointType::Revolute}, {tip}}}};
        }

        bool passes(const SphereRobot &robot, const Solid &solid, const Vector3d &center, std::array<double, 3> motion,
                    double padding = 0.)
        {
            Obstacles obstacles;
            obstacles.add(solid, Eigen::Isometry3d(Eigen::Translation3d(center)));
            return isFree(robot, obstacles, {motion.data(), &motion[1], &motion[2]}, padding);
        }
    }  // namespace

    TEST(TreeCollision, ClearanceIsATightLowerBoundOnFclsGap)
    {
        Random random(8);
        int measured = 0;
        for (int world = 0; world < 10; ++world)
        {
            const KinematicTreePtr tree = drawRobot(random);
            std::vector<PlacedSolid> solids;
            std::vector<SolidObstacle> named;
            while (solids.size() < 15)
                named.push_back({{solids.emplace_back(PlacedSolid{Solid::box(drawVector(random, 0.05, 0.3)),
                                                                  drawPose(random, drawVector(random, -1., 1.))})}});
            const auto si = makeSpaceInformation(std::make_shared<CollisionScene>(tree, named));
            ompl::base::ScopedState<> state(si);
            for (int trial = 0; trial < 20; ++trial)
            {
                for (unsigned k = 0; k < 4; ++k)
                    state[k] = random.uniform(-3., 3.);
                const double exact = gapByFcl(*tree, solids, state.reals().data(), 10.),
                             bound = si->getStateValidityChecker()->clearance(state.get());
                ASSERT_LE(bound, exact + 1e-3);  // FCL's own tolerance
                ASSERT_GE(bound, exact - 0.15);  // the hollow of a mesh
                measured += exact > 0.02 && bound > 0.95 * exact ? 1 : 0;
            }
        }
        EXPECT_GT(measured, 60);
    }

    TEST(SphereMotions, AgreeWithFclOnRandomRobotsAndCurves)
    {
        constexpr int samples = 150;
        constexpr double near = 0.01;  // more than a point moves in half a sample
        Random random(3);
        int free = 0, blocked = 0;
        for (int world = 0; world < 25; ++world)
        {
            const KinematicTreePtr tree = drawRobot(random);
            std::vector<PlacedSolid> solids;
            std::vector<SolidObstacle> named;
            while (solids.size() < 40)  // more than one group of the broad phase
                named.push_back({{solids.emplace_back(
                    PlacedSolid{drawSolid(random, 0.25), drawPose(random, drawVector(random, -1., 1.))})}});
            Obstacles obstacles;
            for (const PlacedSolid &placed : solids)
                obstacles.add(placed.solid, placed.pose);
            const SphereRobot robot(*tree);
            const CollisionScene scene(tree, named);
            for (int trial = 0; trial < 16; ++trial)
            {
                const auto draw = [&](double most)
                { return Eigen::Vector4d(Eigen::Vector4d::NullaryExpr([&] { return random.uniform(-most, most); })); };
                const Eigen::Vector4d from = draw(3.), velocity = draw(0.5), acceleration = draw(trial % 2 * 0.7);
                const Eigen::Vector4d jerk = draw(trial % 4 == 3 ? 3. : 0.);
                const bool verdict =
                    isFree(robot, obstacles, {from.data(), velocity.data(), acceleration.data(), jerk.data()});
                bool touches = false, comesNear = false;
                for (int i = 0; i <= samples && !touches; ++i)
                {
                    const double t = 1. * i / samples;
                    const Eigen::Vector4d at = from + t * velocity + t * t / 2. * acceleration + t * t * t / 6. * jerk;
                    touches = scene.findContact(at.data()).has_value();
                    comesNear = touches || comesNear ||
                                (!verdict && i % 2 == 0 && gapByFcl(*tree, solids, at.data(), near) < near);
                }
                EXPECT_TRUE(verdict ? !touches : comesNear)
                    << "world " << world << ", trial " << trial << ": " << verdict;
                ++(verdict ? free : blocked);
            }
        }
        EXPECT_GT(free, 60);
        EXPECT_GT(blocked, 60);
    }

    TEST(SphereMotions, KeepJustTheGapThatBruteForceFindsOnLongCurves)
    {
        constexpr int samples = 400;
        Random random(5);
        int measured = 0, selfBlocked = 0;
        for (int trial = 0; trial < 160; ++trial)
        {
            const KinematicTreePtr tree = drawRobot(random, true);
            const SphereRobot robot(*tree);
            const auto draw = [&](double most)
            { return Eigen::Vector4d(Eigen::Vector4d::NullaryExpr([&] { return random.uniform(-most, most); })); };
            const Eigen::Vector4d from = draw(3.), velocity = draw(2.), acceleration = draw(trial / 4 % 2 * 2.);
            const Motion motion{from.data(), velocity.data(), acceleration.data()};
            const KnownSolid known = drawKnownSolid(random, trial % 4);
            const Eigen::Isometry3d pose = drawPose(random, drawVector(random, -0.7, 0.7)), inverse = pose.inverse();
            double gap = UNLIMITED, ownGap = UNLIMITED;
            for (int i = 0; i <= samples; ++i)
            {
                const double t = 1. * i / samples;
                const Eigen::Vector4d at = from + t * velocity + t * t / 2. * acceleration;
                const std::vector<Eigen::Isometry3d> poses = tree->partPoses(at.data());
                const auto radiusOf = [&](std::size_t part) { return tree->parts()[part].placed.solid.radius(); };
                for (std::size_t part = 0; part < poses.size(); ++part)
                    if (const Vector3d center = inverse * poses[part].translation();
                        known.solid.bounds().exteriorDistance(center) - radiusOf(part) < gap)
                        gap = std::min(gap, known.gap(center) - radiusOf(part));
                for (const auto &[a, b] : tree->selfPairs())
                    ownGap = std::min(
                        ownGap, (poses[a].translation() - poses[b].translation()).norm() - radiusOf(a) - radiusOf(b));
            }
            // The samples overestimate a gap, by less than this.
            constexpr double sampling = 2e-3;
            SCOPED_TRACE(trial);
            if (ownGap < sampling)
            {
                EXPECT_TRUE(ownGap > 0. || !isFree(robot, {}, motion));
                ++selfBlocked;
                continue;
            }
            Obstacles obstacles;
            obstacles.add(known.solid, pose);
            EXPECT_FALSE(isFree(robot, obstacles, motion, std::max(0., gap + 1e-6)));
            if (gap < sampling)
                continue;
            EXPECT_TRUE(isFree(robot, obstacles, motion, gap - sampling));
            EXPECT_TRUE(isFreeAtSamples(robot, obstacles, motion, gap - sampling, 24));
            EXPECT_FALSE(isFreeAtSamples(robot, obstacles, motion, gap + 1e-5, samples) &&
                         isFree(robot, obstacles, {from.data()}, gap + 1e-5));
            ++measured;
        }
        EXPECT_GT(measured, 50);
        EXPECT_GT(selfBlocked, 5);
    }

    TEST(SphereMotions, NeverTunnelThroughFoil)
    {
        const SphereRobot robot(pointer());
        const Solid foil = Solid::box({0.01, 1e-5, 0.01});
        Random random(1);
        for (int i = 0; i < 200; ++i)
            EXPECT_FALSE(passes(robot, foil, {1., 0., 0.}, {-random.uniform(0.01, 2.9), 3., 0.}));
    }

    TEST(SphereMotions, TellATenthOfAMillimetre)
    {
        const SphereRobot robot(pointer());
        const Solid wall = Solid::box({1., 1., 1.});
        EXPECT_TRUE(passes(robot, wall, {1.5011, 0., 0.}, {-1.3, 2., 0.}));
        EXPECT_FALSE(passes(robot, wall, {1.50099, 0., 0.}, {-1.3, 2., 0.}));
        EXPECT_TRUE(passes(robot, wall, {1.5111, 0., 0.}, {-1.3, 2., 0.}, 0.01));
        EXPECT_FALSE(passes(robot, wall, {1.5109, 0., 0.}, {-1.3, 2., 0.}, 0.01));
    }

    TEST(SphereMotions, APrimitivePassesThroughAMeshsSlotJustIfItHasRoom)
    {
        // Each is 0.1 wide, and slides along z between two plates of one mesh, whose hull it is deep inside.
        for (const Solid &solid : {Solid::box({0.1, 0.1, 0.1}), Solid::cylinder(0.05, 0.1), Solid::sphere(0.05)})
            for (const double padding : {0., 0.001})
                for (const double spare : {-1e-4, 2e-4})
                    for (const bool meshMoves : {false, true})
                    {
                        Mesh plates;
                        for (const double side : {-1., 1.})
                            plates.append(
                                Solid::box({0.02, 0.3, 0.2}).surface(),
                                Eigen::Isometry3d(Eigen::Translation3d(side * (0.06 + padding + spare), 0., 0.)));
                        const Solid slot = Solid::mesh(plates);
                        const KinematicTree slider({{"z", -1., 1.}},
                                                   {{"root"},
                                                    {"slider",
                                                     0,
                                                     {JointType::Prismatic},
                                                     {{meshMoves ? slot : solid, Eigen::Isometry3d::Identity()}}}});
                        EXPECT_EQ(passes(SphereRobot(slider), meshMoves ? solid : slot, Vector3d::Zero(),
                                         {-0.4, 0.8, 0.}, padding),
                                  spare > 0.)
                            << static_cast<int>(solid.kind()) << ", " << padding << ", " << meshMoves;
                    }
    }

    TEST(SphereMotions, SeeWhereAParabolaTurnsBack)
    {
        // From -0.5 with a speed of 2 and an acceleration of -4, the angle peaks at 0 and ends where it began.
        const SphereRobot robot(pointer());
        const Solid wall = Solid::box({1., 1., 1.});
        EXPECT_FALSE(passes(robot, wall, {1., 0.5009, 0.}, {-0.5, 2., -4.}));
        EXPECT_TRUE(passes(robot, wall, {1., 0.5012, 0.}, {-0.5, 2., -4.}));
    }

    TEST(SphereMotions, ALoadMeetsWhatTheBareRobotPasses)
    {
        const SphereRobot bare(pointer());
        const SphereRobot loaded =
            bare.withLoad(1, {Solid::box({0.1, 0.1, 0.1}), Eigen::Isometry3d(Eigen::Translation3d(1., 0., -0.06))});
        const Solid kerb = Solid::box({1., 0.01, 0.2});
        EXPECT_TRUE(passes(bare, kerb, {1., 0., -0.2095}, {-1., 2., 0.}));
        EXPECT_FALSE(passes(loaded, kerb, {1., 0., -0.2095}, {-1., 2., 0.}));
        EXPECT_TRUE(passes(loaded, kerb, {1., 0., -0.2105}, {-1., 2., 0.}));
    }

    TEST(SupportMap, GivesTheFarthestVertexOfAMesh)
    {
        Random random(4);
        for (const double thickness : {1., 0.})
        {
            Mesh mesh{{}, {{0, 1, 2}}};
            while (mesh.vertices.size() < 500)
                mesh.vertices.emplace_back(
                    drawVector(random, -1., 1.).normalized().cwiseProduct(Vector3d(3., 1., thickness)));
            const Solid solid = Solid::mesh(mesh);
            for (int trial = 0; trial < 300; ++trial)
            {
                // Half of them lie on the edges of cells.
                const Vector3d drawn = drawVector(random, -2., 2.),
                               direction = trial % 2 == 0 ? drawn : Vector3d(drawn.array().round());
                double most = -UNLIMITED;
                for (const Vector3d &vertex : mesh.vertices)
                    most = std::max(most, vertex.dot(direction));
                EXPECT_NEAR(solid.support(direction).dot(direction), most, 1e-12);
            }
        }
    }

    TEST(BroadPhase, ADiskAmongManyPostsAgreesWithTheDistanceToASegment)
    {
        Random random(2);
        std::vector<Vec2> posts;
        std::vector<SolidObstacle> obstacles;
        while (posts.size() < 600)
            obstacles.push_back(SolidObstacle::extruded(
                Shape::circle(posts.emplace_back(Vec2{random.uniform(0., 100.), random.uniform(0., 100.)}), 0.05),
                10.));
        const CollisionScene scene(std::make_shared<KinematicTree>(KinematicTree::planarBody(
                                       {{Solid::sphere(0.1)}}, {{0., 0.}, {100., 100.}}, false)),
                                   obstacles);
        int free = 0;
        for (int trial = 0; trial < 300; ++trial)
        {
            const std::array from{random.uniform(0., 100.), random.uniform(0., 100.)},
                to{random.uniform(0., 100.), random.uniform(0., 100.)};
            const Vec2 start{from[0], from[1]}, along = Vec2{to[0], to[1]} - start;
            double gap = UNLIMITED;
            for (const Vec2 post : posts)
                gap = std::min(
                    gap, (start + std::clamp((post - start).dot(along) / along.squaredNorm(), 0., 1.) * along - post)
                                 .norm() -
                             0.15);
            const bool verdict = scene.isFree(from.data(), to.data());
            EXPECT_TRUE(verdict ? gap > 0. : gap < 2e-4) << gap;
            free += verdict ? 1 : 0;
        }
        EXPECT_GT(free, 50);
        EXPECT_LT(free, 250);
    }
}  // namespace ompl_tamp::detail::spheres
