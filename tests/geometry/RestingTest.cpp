#include <tests/support/GraspScenarios.h>
#include <tests/support/Support.h>

#include <ompl_tamp/geometry/detail/Mass.h>
#include <ompl_tamp/geometry/detail/Seat.h>
#include <ompl_tamp/geometry/detail/Stance.h>
#include <ompl_tamp/geometry/detail/TriangleTree.h>

namespace ompl_tamp::test
{
    namespace
    {
        Solid joined(const Pieces &pieces)
        {
            Mesh whole;
            for (const Mesh &piece : pieces)
                whole.append(piece, Eigen::Isometry3d::Identity());
            return Solid::mesh(whole);
        }

        Eigen::Vector3d anyVector(Random &random)
        {
            return {random.gaussian(), random.gaussian(), random.gaussian()};
        }

        Eigen::Isometry3d anyPoseWithin(double distance, Random &random)
        {
            return Eigen::Translation3d(distance * anyVector(random)) *
                   Eigen::AngleAxisd(random.uniform(0., M_PI), anyVector(random).normalized());
        }
    }  // namespace

    TEST(TriangleTree, PutsAGapAmongItsLevelsWhereFclDoes)
    {
        Random random(4);
        const std::vector<Solid> solids{joined(tote(0.2, 0.15, 0.08)), joined(householdShapes().at("bracket")),
                                        joined(householdShapes().at("bottle")), Solid::box({0.03, 0.05, 0.02}),
                                        Solid::sphere(0.02)};
        const detail::GapLevels levels{1e-3, 0.01, 0.02};
        std::array<int, 3> counts{};
        for (int i = 0; i < 1500; ++i)
        {
            const Solid &mesh = solids[random.index(3)], &other = solids[random.index(solids.size())];
            const Eigen::Isometry3d first = anyPoseWithin(0.03, random), second = anyPoseWithin(0.04, random);
            const double truth = mesh.distance(first, other, second),
                         gap = detail::meshGap(other, second, mesh, first, levels).value_or(NAN);
            EXPECT_LE(gap, truth + 1e-5);
            for (const double level : {levels.contact, levels.needed})
                EXPECT_TRUE(gap >= level || truth < 1.02 * level) << gap << " for " << truth;
            ++counts[truth < levels.contact ? 0 : 1 + static_cast<int>(truth >= levels.needed)];
        }
        EXPECT_THAT(counts, testing::Each(testing::Gt(50)));
    }

    TEST(TriangleTree, ARayCrossesABallWhereTheClosedFormSays)
    {
        Random random(5);
        const Solid ball = Solid::sphere(1.);
        for (int i = 0; i < 300; ++i)
        {
            const Eigen::Vector3d direction = anyVector(random).normalized(),
                                  nearest = random.uniform(0., 0.8) * direction.unitOrthogonal();
            const auto hits = detail::TriangleTree::of(ball).crossings(nearest - 2. * direction, direction, 4.);
            ASSERT_EQ(hits.size(), 2U);
            EXPECT_NEAR(hits[0].distance, 2. - std::sqrt(1. - nearest.squaredNorm()), 0.005);
            EXPECT_GT(hits[1].normal.dot(nearest + (hits[1].distance - 2.) * direction), 0.99);
        }
    }

    TEST(Mass, OfAConeIsAsTheClosedFormHoweverItIsWound)
    {
        Mesh cone = lathed({{0., 0.}, {1., 0.}, {0., 2.}}, 200);
        for (int turn = 0; turn < 2; ++turn)
        {
            const detail::Mass mass = detail::Mass::of(Solid::mesh(cone));
            EXPECT_NEAR(mass.volume, 2. * M_PI / 3., 1e-3);
            EXPECT_LT((mass.center - Eigen::Vector3d(0., 0., 0.5)).norm(), 1e-9);
            for (auto &triangle : cone.triangles)
                std::swap(triangle[0], triangle[1]);
        }
    }

    TEST(Stance, AMeshOfABoxHasTheFacesAndTheBoundsOfThatBoxWhateverItsAxes)
    {
        Random random(6);
        for (int i = 0; i < 20; ++i)
        {
            Mesh mesh;
            mesh.append(boxAt({0., 0., 0.}, {0.1, 0.06, 0.02}), anyPoseWithin(0.5, random));
            const Solid solid = Solid::mesh(mesh);
            ASSERT_EQ(detail::stableFaces(solid).size(), 6U);
            const Eigen::Matrix3d flat =
                detail::standingOn(detail::stableFaces(solid)[0], anyPoseWithin(0., random).linear());
            const Eigen::Vector3d half = detail::Stance::of(solid, flat).half;
            EXPECT_NEAR(half.z(), 0.01, 1e-9);
            EXPECT_NEAR(half.head<2>().maxCoeff(), 0.05, 1e-5);
            EXPECT_NEAR(detail::stabilityMargin(solid, Eigen::Isometry3d(flat)), 0.03, 1e-9);
        }
    }

    TEST(Seat, IsWhereTheFacesMeetAndNotWhereTheirHullsDo)
    {
        const Solid open = joined(tote(0.2, 0.2, 0.05)), plank = Solid::box({0.3, 0.04, 0.01}),
                    cube = Solid::box({0.04, 0.04, 0.01});
        const auto seatAt = [&](const Solid &upper, double x, double bottom)
        {
            return detail::Seat::between(upper, Eigen::Isometry3d(Eigen::Translation3d(x, 0., bottom + 0.005)), open,
                                         Eigen::Isometry3d::Identity(), 1e-3);
        };
        const auto insetAt = [&](const Solid &upper, double x, double bottom)
        {
            const std::optional<detail::Seat> seat = seatAt(upper, x, bottom);
            return seat ? seat->inset({x, 0., 0.}) : NAN;
        };
        EXPECT_NEAR(insetAt(cube, 0., 0.005), 0.02, 1e-9);  // on the floor
        EXPECT_FALSE(seatAt(cube, 0., 0.05));               // over the opening
        EXPECT_NEAR(insetAt(plank, 0., 0.05), 0.02, 1e-9);  // across the rim
        EXPECT_LT(insetAt(plank, 0.06, 0.05), -0.03);       // on one wall alone
        EXPECT_EQ(detail::levelTops(open, Eigen::Isometry3d::Identity()).size(), 2U);
    }
}  // namespace ompl_tamp::test
