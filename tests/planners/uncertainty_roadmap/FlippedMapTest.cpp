#include <tests/support/FlippedMaps.h>

#include <ompl_tamp/planners/uncertainty_roadmap/SimulatedSensor.h>

#include <gtest/gtest.h>

using namespace ompl_tamp;

namespace
{
    const Box2 MAP_AREA{{0., 0.}, {12., 12.}};

    struct Outcomes
    {
        double solved{0.}, valid{0.}, stated{0.}, variance{0.};
    };

    Outcomes planOnTwelve(const std::function<OccupancyGrid(Random)> &draw)
    {
        Outcomes sums;
        for (int query = 0; query < 12; ++query)
        {
            Random random(query);
            const OccupancyGrid truth = draw(random.fork(1));
            const auto ends = test::drawQuery(truth, MAP_AREA, random);
            const test::MapVerdict verdict =
                test::planOnMap(truth, MAP_AREA, test::flipCells(VoxelGrid(truth), 0.2, random), 0.2, 0., ends, 2);
            sums.solved += verdict.solved ? 1. : 0.;
            sums.valid += verdict.valid ? 1. : 0.;
            sums.stated += verdict.stated;
            sums.variance += verdict.stated * (1. - verdict.stated);
        }
        return sums;
    }
}  // namespace

TEST(FlippedMap, PlainMapsAreSolved)
{
    const Outcomes sums = planOnTwelve([](Random random) { return test::roomsMap(3, true, random); });
    EXPECT_GE(sums.solved, 9.);
    EXPECT_GE(sums.valid, 11.);
}

TEST(FlippedMap, WhatIsStatedHoldsAmongThinWallsAndSmallObstacles)
{
    for (const Outcomes &sums : {planOnTwelve([](Random random) { return test::roomsMap(1, true, random); }),
                                 planOnTwelve([](Random random) { return test::furnitureMap(60, 0.08, random); })})
    {
        EXPECT_GE(sums.valid, sums.stated - 2.5 * std::sqrt(sums.variance));
        EXPECT_GT(sums.stated, 4.);
    }
}

TEST(FlippedMap, SensingMakesAWayThroughClutterSafe)
{
    Random random;
    const OccupancyGrid truth = test::furnitureMap(60, 0.08, random.fork(1));
    const auto robot = test::diskIn(MAP_AREA);
    const auto model =
        std::make_shared<GridSensorModel>(robot, test::flipCells(VoxelGrid(truth), 0.2, random), 0.2, 0.2);
    const auto planner = test::poseOnMap(model, robot, test::drawQuery(truth, MAP_AREA, random), 1);
    const ompl::base::PlannerTerminationCondition never = ompl::base::plannerNonTerminatingCondition();
    GuidedSensing sensing(planner, {100, 10.});
    ASSERT_EQ(sensing.plan(never), ompl::base::PlannerStatus::APPROXIMATE_SOLUTION);
    EXPECT_EQ(sensing.run(simulatedSensor(model, VoxelGrid(truth), 1.), never),
              ompl::base::PlannerStatus::EXACT_SOLUTION);
    EXPECT_TRUE(test::isValidOn(truth, planner->getSolution()->path));
}
