#include <tests/scenario/arm/TwoLinkArm.h>

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/geometry/detail/MeshDeadline.h>
#include <ompl_tamp/geometry/detail/PointCloud.h>
#include <ompl_tamp/geometry/detail/SolidInternals.h>
#include <ompl_tamp/geometry/detail/Surfaces.h>
#include <ompl_tamp/scenario/Scene.h>

namespace ompl_tamp::test
{
    namespace
    {
        using Eigen::Isometry3d;
        using Eigen::Translation3d;
        using Eigen::Vector3d;
        using testing::HasSubstr;
        using SceneTest = TwoLinkArm;

        TEST_F(SceneTest, AnEditedScenePlansAsItsFileDoes)
        {
            const auto file = folder.write("live.yaml", "robots: [{type: urdf, file: arm.urdf, start: [0, 0]}]");
            ProblemOptions options;
            options.planner = "SMAP";

            Scene scene = Scene::load(file);
            scene.setObstacle("ball", {Solid::sphere(0.1), Isometry3d(Translation3d(0.6, 0.6, 0.))});
            SceneQuery query;
            query.goal = {1.6, 0.};
            const ScenePlan plan = scene.plan(query, options);
            const std::optional<std::string> fault = findFault(*plan.scenario, plan.result);

            EXPECT_EQ(fault, std::nullopt);
            const Scenario fresh = load("start: [0, 0], goal: [1.6, 0]",
                                        "obstacles: [{name: ball, type: sphere, center: [0.6, 0.6, 0], radius: 0.1}]");
            EXPECT_EQ(plan.result.states, solve(fresh).states);
            EXPECT_GT(plan.result.preparationTime, 0.);

            scene.setObstacle("BALL", {Solid::sphere(0.1), Isometry3d(Translation3d(0.8, 0., 0.))});
            const Result blocked = scene.plan(query, options).result;
            EXPECT_EQ(blocked.status, Result::Status::Unsolvable);
            EXPECT_THAT(blocked.reason, HasSubstr("at the start"));
            EXPECT_EQ(findFault(*plan.scenario, plan.result), std::nullopt);
            EXPECT_THAT(errorOf(
                            [&] {
                                scene.setObstacle(Obstacle{Shape::circle({}, 1.), "disk"});
                            }),
                        HasSubstr("in space"));
            EXPECT_EQ(scene.obstacleNames(), std::vector<std::string>{"BALL"});
        }

        TEST(PointCloudTest, AgreesWithItsBallsOneByOne)
        {
            Random random(3);
            const auto somewhere = [&](double most) {
                return Vector3d{random.uniform(-most, most), random.uniform(-most, most), random.uniform(-most, most)};
            };
            std::vector<Vector3d> points(400);
            for (Vector3d &point : points)
                point = somewhere(0.5);
            const Solid ball = Solid::sphere(0.01);
            const PlacedSolid hole{Solid::box({0.5, 0.5, 2.})};
            const Solid cloud =
                detail::SolidInternals::solidOf(detail::PointCloud(points, 0.01).without({hole}, 0., false));
            Mesh fork = detail::boxSurface({Vector3d(-0.1, -0.1, -0.02), Vector3d(0.1, -0.08, 0.02)});
            fork.append(Mesh(fork), Isometry3d(Translation3d(0., 0.18, 0.)));
            int contacts = 0, trials = 0;
            for (const Solid &solid :
                 {Solid::sphere(0.06), Solid::box({0.2, 0.05, 0.1}), Solid::cylinder(0.04, 0.2), Solid::mesh(fork)})
                for (int i = 0; i < 25; ++i, ++trials)
                {
                    const Isometry3d pose =
                        Translation3d(somewhere(0.6)) * Eigen::AngleAxisd(i, somewhere(1.).normalized());
                    double least = UNLIMITED;
                    for (const Vector3d &point : points)
                        if (const Isometry3d at{Translation3d(point)}; !ball.collides(at, hole.solid, hole.pose))
                            least = std::min(least, ball.distance(at, solid, pose));
                    const Isometry3d origin = Isometry3d::Identity();
                    contacts += least == 0. ? 1 : 0;
                    EXPECT_EQ(solid.collides(pose, cloud, origin), least == 0.);
                    EXPECT_NEAR(cloud.distance(origin, solid, pose), least, 1e-4);
                    const double bound = detail::solidGap(solid, pose, cloud, origin, UNLIMITED);
                    EXPECT_LE(bound, least + 1e-6);
                    EXPECT_EQ(bound > 0., least > 0.);
                }
            EXPECT_GT(contacts, 10);
            EXPECT_LT(contacts, trials - 10);
        }

        TEST(MeshDeadlineTest, EndsTheBuildingOfAHierarchy)
        {
            Mesh mesh;
            for (int i = 0; i < 100; ++i)
                mesh.append(detail::boxSurface({Vector3d::Zero(), Vector3d::Ones()}),
                            Isometry3d(Translation3d(2. * i, 0., 0.)));
            {
                int polls = 0;
                const detail::MeshDeadline deadline([&] { return ++polls == 2; });
                EXPECT_THROW(Solid::mesh(mesh), Stopped);
            }
            EXPECT_EQ(Solid::mesh(mesh).bounds().max().x(), 199.);
        }
    }  // namespace
}  // namespace ompl_tamp::test
