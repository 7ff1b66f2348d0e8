// Speed limits and one-way aisles, from regions and from Nav2's masks.
#include "Floors.h"

#include <ompl_tamp/geometry/detail/ZoneIndex.h>
#include <ompl_tamp/scenario/execution/TaskRollouts.h>

namespace ompl_tamp::test
{
    namespace
    {
        const std::string SLOW_BAND =
            "regions: [{name: dock, type: box, center: [6, 3], size: [2, 6], max_speed: 0.3}]";

        /** A wall with a door straight ahead, which is an aisle, and another to the side. */
        std::string aisleTowards(const std::string &direction)
        {
            return "obstacles: [{type: box, center: [6, 1.1], size: [2, 2.2]}, {type: box, center: [6, 4.1], size: [2, "
                   "0.6]}], regions: [{name: aisle, type: box, center: [6, 3], size: [2, 1.8], direction: " +
                   direction + "}]";
        }

        double fastestBetween(const Scenario &scenario, const Trajectory &run, double low, double high)
        {
            double fastest = 0.;
            forEachMoment(scenario, run,
                          [&](double, const Pose2 &pose, Vec2 velocity)
                          {
                              if (pose.position.x > low && pose.position.x < high)
                                  fastest = std::max(fastest, velocity.norm());
                          });
            return fastest;
        }

        double yAtMiddle(const Trajectory &run)
        {
            return (*std::find_if(run.states.begin(), run.states.end(),
                                  [](const auto &state) { return state[0] > 6.; }))[1];
        }

        /** A mask of cells of 1 m over the floor, whose grey levels `greyAt` gives. */
        Scenario withMask(const Scratch &scratch, const std::string &key, const std::string &mode,
                          const std::function<int(int x, int y)> &greyAt)
        {
            std::string image = "P2 12 6 255\n";
            for (int y = 5; y >= 0; --y)
                for (int x = 0; x < 12; ++x)
                    image += std::to_string(greyAt(x, y)) + " ";
            scratch.write("mask.pgm", image);
            scratch.write("mask.yaml",
                          "{image: mask.pgm, resolution: 1, origin: [0, 0, 0], negate: 0, occupied_thresh: 1, "
                          "free_thresh: 0, mode: " +
                              mode + "}");
            return Scenario::load(scratch.write(
                "s.yaml", "environment: {min: [0, 0], max: [12, 6], " + key +
                              "}\nrobots: [{type: unicycle, max_speed: 2, start: [1, 3], goal: [11, 3]}]"));
        }
    }  // namespace

    TEST(Zones, EveryRobotSlowsDownInsideAndAVehicleOnlyThere)
    {
        for (const std::string &robot : {UNICYCLE, CAR, DRIVE, TRAILER})
        {
            const Scenario scenario = floorWith(SLOW_BAND, robot);
            const Result plan = planOf(scenario);
            ASSERT_EQ(findFault(scenario, plan), std::nullopt) << robot << plan.reason;
            EXPECT_LE(fastestBetween(scenario, plan, 5., 7.), 0.3 + 1e-4) << robot;
            EXPECT_GT(fastestBetween(scenario, plan, 5., 7.), 0.29) << robot;
            EXPECT_EQ(fastestBetween(scenario, plan, 0., 4.) > 0.95, robot != TRAILER) << robot;
            EXPECT_THAT(Problem::create(scenario)->warnings(), testing::IsEmpty());
        }
    }

    TEST(Zones, ASmallSlowPatchIsDrivenRound)
    {
        const Scenario scenario =
            floorWith("regions: [{name: spill, type: circle, center: [6, 3], radius: 1, max_speed: 0.1}]", DRIVE);
        const Result plan = planOf(scenario);
        EXPECT_EQ(findFault(scenario, plan), std::nullopt);
        EXPECT_LT(plan.duration(), 16.);  // the 2 m through it alone take 20 s
    }

    TEST(Zones, AnAisleIsTakenOnlyInItsDirection)
    {
        for (const std::string &robot : {UNICYCLE, CAR, DRIVE, TRAILER})
            for (const bool along : {true, false})
            {
                const Scenario scenario = floorWith(aisleTowards(along ? "0" : "3.14159"), robot);
                const Result plan = planOf(scenario);
                ASSERT_EQ(findFault(scenario, plan), std::nullopt) << robot << plan.reason;
                EXPECT_EQ(yAtMiddle(plan) < 3.8, along) << robot;
            }
    }

    TEST(Zones, TheReplayFindsAPlanThatIgnoresThem)
    {
        const Result plan = planOf(floorWith("", DRIVE));
        EXPECT_THAT(findFault(floorWith(SLOW_BAND, DRIVE), plan).value_or(""),
                    testing::HasSubstr("goes at 1.2 m/s where the limit is 0.3 in 'dock'"));
        EXPECT_THAT(findFault(floorWith(aisleTowards("2"), DRIVE), plan).value_or(""),
                    testing::HasSubstr("goes the wrong way in 'aisle'"));
        EXPECT_EQ(findFault(floorWith(aisleTowards("1.5"), DRIVE), plan), std::nullopt);
    }

    TEST(Zones, ANoisyRobotKeepsToThemAsOftenAsItsPlanClaims)
    {
        for (const std::string &robot : {UNICYCLE, DRIVE})
        {
            const Scenario scenario = floorWith(SLOW_BAND, robot + ", noise: 0.01", 3., "min_success: 0.9");
            const Result plan = planOf(scenario);
            ASSERT_EQ(plan.status, Result::Status::Solved) << robot << plan.reason;
            EXPECT_EQ(plan.planner, "SMAP");
            unsigned sound = 0;
            for (const ompl_tamp::Run &run : simulate(scenario, plan, {40, 7, 1, {}}).runs)
                sound += !findFault(scenario, run) && fastestBetween(scenario, run, 5., 7.) < 0.301 ? 1 : 0;
            EXPECT_GE(sound, 35U) << robot;
        }
    }

    TEST(Zones, ARunThatBreaksARuleIsNoSuccess)
    {
        // Its executor can slow down, but it is too late for that at the border.
        const Scenario scenario = floorWith(SLOW_BAND, DRIVE + ", noise: 0.001");
        const Result plan = planOf(floorWith("", DRIVE));
        const auto rollouts = detail::rolloutsOfTask(scenario, plan, {});
        EXPECT_THAT(rollouts.run(Random(1), 1, {}), testing::ElementsAre(0.));
    }

    TEST(Zones, TheExecutorOfAPathSlowsDownInThem)
    {
        const Scenario scenario = scenarioOf("environment: {min: [0, 0], max: [12, 6], " + SLOW_BAND +
                                             "}\nrobots: [{type: disk, start: [1, 3], goal: [11, 3]}]");
        OwnRobot robot(scenario);
        ASSERT_EQ(robot.run(scenario, planOf(scenario)).kind, Command::Kind::Reached);
        std::array<double, 2> fastest{};
        for (std::size_t k = 0; k < robot.log.controls.size(); ++k)
        {
            double &record = fastest[std::abs(robot.log.states[k][0] - 6.) < 1. ? 1 : 0];
            record = std::max(record, std::hypot(robot.log.controls[k][0], robot.log.controls[k][1]));
        }
        EXPECT_NEAR(fastest[0], 0.5, 0.02);
        EXPECT_NEAR(fastest[1], 0.3, 1e-6);
    }

    TEST(Masks, AKeepOutMaskIsAWall)
    {
        const Scratch scratch;
        const Scenario scenario = withMask(scratch, "keepout_mask: mask.yaml", "trinary",
                                           [](int x, int y) { return x == 6 && y < 5 ? 0 : 255; });
        const Result plan = planOf(scenario);
        EXPECT_EQ(findFault(scenario, plan), std::nullopt);
        EXPECT_GT(yAtMiddle(plan), 5.);
        EXPECT_THAT(findFault(scenario, planOf(floorWith("", UNICYCLE))).value_or(""),
                    testing::HasSubstr("keep-out 1"));
    }

    TEST(Masks, EachCellOfASpeedMaskHasNav2sLimit)
    {
        const Scratch scratch;
        const auto valueAt = [](int x, int y) { return (x * 7 + y * 3) % 5 * 20; };
        for (const bool percent : {true, false})
        {
            const Scenario scenario =
                withMask(scratch,
                         percent ? "speed_mask: {file: mask.yaml, type: percent, base: 100, multiplier: -1}"
                                 : "speed_mask: {file: mask.yaml, type: 2, multiplier: 0.01}",
                         "raw", valueAt);
            const detail::ZoneIndex zones(scenario.world.zones);
            for (int x = 0; x < 12; ++x)
                for (int y = 0; y < 6; ++y)
                {
                    const double value = valueAt(x, y), limit = percent ? 2. * (100. - value) / 100. : 0.01 * value;
                    EXPECT_DOUBLE_EQ(zones.speedLimit({x + 0.5, y + 0.5}), value == 0. ? UNLIMITED : limit);
                }
            EXPECT_EQ(findFault(scenario, planOf(scenario)), std::nullopt);
        }
    }

    TEST(Masks, BadOnesAreRefusedWithTheirCause)
    {
        const Scratch scratch;
        const auto errorWith = [&](const std::string &key)
        { return errorOf([&] { withMask(scratch, key, "raw", [](int, int) { return 50; }); }); };
        EXPECT_THAT(errorWith("speed_mask: mask.yaml"), testing::HasSubstr("s.yaml:1: 'speed_mask' needs its 'file'"));
        EXPECT_THAT(errorWith("speed_mask: {file: mask.yaml, type: 1, multiplier: -1}"),
                    testing::HasSubstr("below zero"));
        EXPECT_THAT(errorWith("keepout_mask: none.yaml"), testing::HasSubstr("none.yaml"));
        EXPECT_THAT(errorWith("regions: [{name: r, type: circle, center: [1, 1], radius: 1, max_speed: 0}]"),
                    testing::HasSubstr("max_speed"));
    }
}  // namespace ompl_tamp::test
