#include <tests/support/FlippedMaps.h>

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/robots/JointStateSpace.h>
#include <ompl_tamp/uncertainty/GridSensorModel.h>
#include <ompl_tamp/uncertainty/LabelSensorModel.h>
#include <ompl_tamp/uncertainty/PoseSensorModel.h>

#include <ompl/base/ScopedState.h>

#include <gtest/gtest.h>

#include <deque>

namespace ob = ompl::base;
using namespace ompl_tamp;

class SensorModels : public testing::Test
{
protected:
    const ob::State *at(double x, double y)
    {
        return (states.emplace_back(si) = std::vector{x, y}).get();
    }

    static SolidObstacle slab(Vec2 center, Vec2 size)
    {
        return SolidObstacle::extruded(Shape::box(center, size), 50.);
    }

    /** A wall at x = 2, three cells thick, with a door from y = 1.3 to 2.7. */
    static VoxelGrid wallWithDoor(int layers, double errorRate, std::uint64_t seed)
    {
        VoxelGrid grid({80, 80, layers}, 0.05, Eigen::Isometry3d(Eigen::Translation3d(0., 0., -0.025 * layers)));
        grid.occupy(slab({2.025, 0.65}, {0.15, 1.3}));
        grid.occupy(slab({2.025, 3.35}, {0.15, 1.3}));
        return test::flipCells(grid, errorRate, Random(seed));
    }

    KinematicTreePtr ball = std::make_shared<KinematicTree>(
        KinematicTree::planarBody({{Solid::sphere(0.2)}}, {{-5., -5.}, {5., 5.}}, false));
    ob::SpaceInformationPtr si = makeSpaceInformation(std::make_shared<CollisionScene>(ball));
    std::deque<ob::ScopedState<>> states;
};

TEST_F(SensorModels, PoseErrorBesideAWallIsTheGaussianTailOnceForAllEdges)
{
    for (const bool planar : {true, false})
        for (const double gap : {-0.05, 0.1, 0.25})
        {
            const PoseSensorModel model(ball, {{slab({0., -1.2 - gap}, {40., 2.}), 0.1}}, planar);
            const double tail = std::erfc(gap / 0.1 / std::sqrt(2.)) / 2.;
            EXPECT_NEAR(model.motionRisk(at(-1., 0.), at(1., 0.), 1.), tail, 0.04 * tail);
            EXPECT_NEAR(model.pathRisk({at(-1., 0.), at(0., 0.), at(0.5, 0.), at(1., 0.)}), tail, 0.05 * tail);
        }
}

TEST_F(SensorModels, PoseRiskBoundsWhatDrawnWorldsGiveOnAPathAroundAnObstacle)
{
    const std::vector<const ob::State *> path{at(-0.65, -1.), at(-0.6, 0.6), at(0.6, 0.7), at(0.6, -1.)};
    const SolidObstacle box = slab({}, {0.5, 0.5});
    for (const SolidObstacle &obstacle : {box, SolidObstacle{{{Solid::mesh(Solid::box({0.5, 0.5, 3.}).surface())}}}})
    {
        constexpr int draws = 3000;
        Random random;
        double hits = 0.;
        for (int draw = 0; draw < draws; ++draw)
        {
            const Shape moved = Shape::box({0.1 * random.gaussian(), 0.1 * random.gaussian()}, {0.5, 0.5});
            const auto touches = [&](const ob::State *a, const ob::State *b)
            {
                const double *p = JointStateSpace::valuesOf(a), *q = JointStateSpace::valuesOf(b);
                return moved.distance({p[0], p[1]}, {q[0], q[1]}) < 0.2;
            };
            hits += std::adjacent_find(path.begin(), path.end(), touches) != path.end() ? 1. : 0.;
        }
        const double stated = PoseSensorModel(ball, {{obstacle, 0.1}}, true).pathRisk(path);
        EXPECT_GT(stated, hits / draws - 0.02);
        EXPECT_LT(stated, (obstacle.pieces[0].solid.isConvex() ? 1.3 : 3.5) * hits / draws);
    }
}

TEST_F(SensorModels, AnObservationBearsOnlyOnMotionsNearIt)
{
    PoseSensorModel model(ball, {{slab({-3., 0.}, {1., 1.}), 0.1}, {slab({3., 0.}, {1., 1.}), 0.1, 0.3}}, true);
    EXPECT_NEAR(model.motionRisk(at(3., -2.), at(3., 2.), 1.), 0.3, 1e-6);
    const std::uint64_t before = model.revision();
    model.observe(0, {slab({-3., 0.1}, {1., 1.})});
    EXPECT_TRUE(model.hasChanged(before, at(-2., -1.), at(-2., 1.)));
    EXPECT_FALSE(model.hasChanged(before, at(2., -1.), at(2., 1.)));
    EXPECT_EQ(model.motionRisk(at(-2.29, -1.), at(-2.29, 1.), 1.), 0.);
    EXPECT_EQ(model.motionRisk(at(-2.31, -1.), at(-2.31, 1.), 1.), 1.);
    model.markChanged();
    EXPECT_TRUE(model.hasChanged(before, at(2., -1.), at(2., 1.)));
}

TEST_F(SensorModels, AGridTellsAWallFromADoorThroughNoise)
{
    for (const int layers : {1, 12})
        for (const double rate : {0., 0.05, 0.2})
        {
            const GridSensorModel model(ball, wallWithDoor(layers, rate, 5), rate);
            EXPECT_LT(model.pathRisk({at(0.5, 2.), at(3.5, 2.)}), 0.05) << layers << " " << rate;
            for (const double y : {0.4, 0.8, 1.3, 2.7, 3.2})
                EXPECT_GT(model.motionRisk(at(0.5, y), at(3.5, y), 1.), 0.5) << layers << " " << rate << " " << y;
        }
}

TEST_F(SensorModels, AGridShowsAWallOneCellThickAndItsDoorAtAnyAngle)
{
    for (int turn = 0; turn < 7; ++turn)
    {
        const Frame2 frame = Frame2::of({{6., 6.}, 0.47 * turn});
        const OccupancyGrid map = test::drawMap(
            [&](Vec2 point)
            {
                const Vec2 local = frame.toLocal(point);
                return local.y >= 0. && local.y < test::MAP_CELL && std::abs(local.x) > 0.9;
            });
        const GridSensorModel model(ball, test::flipCells(VoxelGrid(map), 0.2, Random(turn)), 0.2);
        const auto riskAcross = [&](double along)
        {
            const Vec2 from = frame.toWorld({along, -1.}), to = frame.toWorld({along, 1.});
            return model.pathRisk({at(from.x, from.y), at(to.x, to.y)});
        };
        EXPECT_LT(riskAcross(0.), 0.1) << turn;
        for (int step = 3; step < 12; ++step)
            EXPECT_GT(std::min(riskAcross(0.5 * step), riskAcross(-0.5 * step)), 0.2) << turn << " " << step;
    }
}

TEST_F(SensorModels, ClutterThatAGridCannotShowCountsByTheAreaSweptUntilItIsObserved)
{
    const VoxelGrid blank = test::flipCells(VoxelGrid(test::drawMap([](Vec2) { return false; })), 0.2, Random());
    const std::vector<const ob::State *> path{at(1., 6.), at(11., 6.)};
    const double without = GridSensorModel(ball, blank, 0.2).pathRisk(path);
    EXPECT_LT(without, 0.01);
    GridSensorModel model(ball, blank, 0.2, 0.05);
    // Specks are 1 to 4 cells wide, and the robot 0.4 m.
    const double poisson = 1. - std::exp(-0.05 * 10. * (0.4 + 0.125));
    EXPECT_NEAR(model.pathRisk(path), poisson, 0.5 * poisson);
    const double whole = model.unseenRisk(path[0], path[1]);
    const auto observeUpTo = [&](double x)
    {
        model.observe({Eigen::Vector3d(0., 5., -1.), Eigen::Vector3d(x, 7., 1.)},
                      [](const Eigen::Vector3d &) { return 0.; });
    };
    observeUpTo(6.);
    EXPECT_NEAR(1. - model.unseenRisk(path[0], path[1]), std::sqrt(1. - whole), 0.005);
    observeUpTo(12.);
    EXPECT_EQ(model.pathRisk(path), 0.);
    EXPECT_THROW(GridSensorModel(ball, blank, 0.2, -1.), std::invalid_argument);
}

TEST_F(SensorModels, AGridOfAnyShapeAndContentGivesProbabilities)
{
    Random random;
    for (int trial = 0; trial < 84; ++trial)
    {
        const auto side = [&] { return 1 + static_cast<int>(random.index(trial % 3 == 0 ? 4 : 40)); };
        VoxelGrid grid({side(), side(), trial % 2 == 0 ? 1 : 1 + side() / 4}, 0.05, Eigen::Isometry3d::Identity());
        const double marked = random.uniform(-0.2, 1.2);
        for (std::size_t i = 0; i < grid.cells().size(); ++i)
            grid[i] = random.chance(0.05) ? 0.25F : random.chance(marked) ? 1.F : 0.F;
        const double rate = std::array{0., 1e-7, 1e-6, 3e-3, 0.1, 0.3, 0.4999}[trial % 7];
        const GridSensorModel model(ball, grid, rate);
        for (std::size_t i = 0; i < grid.cells().size(); ++i)
        {
            const float value = model.posterior().cells()[i];
            ASSERT_TRUE(grid[i] == 0.25F ? value == 0.25F : value >= 0.F && value <= 1.F) << trial << " " << value;
            ASSERT_TRUE(rate > 1e-6 || std::abs(value - grid[i]) < 0.6F) << trial << " " << value;
        }
        const double risk = model.pathRisk({at(0., 0.), at(1., 1.)});
        EXPECT_TRUE(risk >= 0. && risk <= 1.) << trial;
    }
}

TEST_F(SensorModels, LabelsStopEarlyOnlyPastTheLimit)
{
    si->setup();
    int reads = 0;
    const auto noisyStripes = [&](const ob::State *state)
    {
        ++reads;
        const double x = JointStateSpace::valuesOf(state)[0];
        return (std::sin(x) > 0.9) != Random(std::llround(1e9 * x)).chance(0.2);
    };
    const LabelSensorModel model(si, noisyStripes, {0.2, 0.1, 0.5, 0.01, 0.2});
    Random random;
    int saved = 0;
    for (int trial = 0; trial < 300; ++trial)
    {
        const ob::State *from = at(random.uniform(-5., 5.), 0.), *to = at(random.uniform(-5., 5.), 0.);
        const double limit = random.uniform();
        reads = 0;
        const double exact = model.motionRisk(from, to, 1.);
        saved += std::exchange(reads, 0);
        const double limited = model.motionRisk(from, to, limit);
        saved -= reads;
        EXPECT_TRUE(exact > limit ? limited > limit : limited == exact) << trial;
    }
    EXPECT_GT(saved, 0);
}

TEST_F(SensorModels, AGridThatSaysNextToNothingPromisesLittle)
{
    EXPECT_GT(GridSensorModel(ball, wallWithDoor(1, 0.47, 1), 0.47).pathRisk({at(0.5, 0.5), at(3.5, 0.5)}), 0.3);
    // A wall one cell thick would not show here, so 10 m of seemingly open floor is not safe.
    const VoxelGrid blank = test::flipCells(VoxelGrid(test::drawMap([](Vec2) { return false; })), 0.3, Random());
    EXPECT_GT(GridSensorModel(ball, blank, 0.3).pathRisk({at(1., 6.), at(11., 6.)}), 0.1);
    EXPECT_THROW(GridSensorModel(ball, wallWithDoor(1, 0., 1), 0.5), std::invalid_argument);
}

TEST_F(SensorModels, AGridResumesAfterEveryStopAndTakesObservations)
{
    GridSensorModel model(ball, wallWithDoor(1, 0.2, 2), 0.2);
    int stops = 0;
    for (bool ready = false; !ready && stops < 1000;)
        try
        {
            model.prepare([polls = 0]() mutable { return ++polls > 3; });
            ready = true;
        }
        catch (const Stopped &)
        {
            ++stops;
        }
    EXPECT_GT(stops, 2);
    EXPECT_LT(stops, 1000);
    EXPECT_EQ(model.posterior().cells(), GridSensorModel(ball, wallWithDoor(1, 0.2, 2), 0.2).posterior().cells());
    model.observe(model.sweptBounds(at(1., 0.4), at(3., 1.)), [](const Eigen::Vector3d &) { return 0.; });
    EXPECT_EQ(model.motionRisk(at(1.2, 0.7), at(2.8, 0.7), 1.), 0.);
    EXPECT_TRUE(model.hasChanged(0, at(1.2, 0.7), at(2.8, 0.7)));
    EXPECT_FALSE(model.hasChanged(0, at(1.2, 3.), at(2.8, 3.)));
}

TEST_F(SensorModels, LabelsGiveThePosteriorOfBruteForce)
{
    si->getStateSpace()->setLongestValidSegmentFraction(0.21 / si->getMaximumExtent());
    si->setup();
    const std::array<bool, 6> labels{false, true, true, false, false, true};
    const auto test = [&](const ob::State *state)
    { return labels.at(std::lround(5. * JointStateSpace::valuesOf(state)[0])); };
    const LabelSensorModel::Parameters p{0.2, 0.3, 0.5, 0.1, 0.25};
    double total = 0., clean = 0.;
    for (unsigned truth = 0; truth < 64; ++truth)
    {
        double weight = (truth & 1) != 0 ? p.prior : 1. - p.prior;
        for (unsigned i = 0; i < 6; ++i)
        {
            const bool here = (truth >> i & 1) != 0, next = (truth >> (i + 1) & 1) != 0;
            const double change = here ? p.exit : p.entry;
            weight *= (here == labels[i] ? 0.8 : 0.2) * (i == 5 ? 1. : here != next ? change : 1. - change);
        }
        total += weight;
        clean += truth == 0 ? weight : 0.;
    }
    EXPECT_NEAR(LabelSensorModel(si, test, p).motionRisk(at(0., 0.), at(1., 0.), 1.), 1. - clean / total, 1e-9);
    const double obstructed = 0.3 * std::pow(0.5, 6), free = 0.7 * std::pow(0.2 * 0.8, 3);
    EXPECT_NEAR(
        LabelSensorModel(si, test, p, LabelSensorModel::Inference::NaiveBayes).motionRisk(at(0., 0.), at(1., 0.), 1.),
        obstructed / (obstructed + free), 1e-9);

    const auto strip = [](const ob::State *state) { return JointStateSpace::valuesOf(state)[0] > 3.; };
    EXPECT_NEAR(LabelSensorModel::estimate(si, {strip}, 0.1, 2.).prior, 0.2, 0.04);
}
