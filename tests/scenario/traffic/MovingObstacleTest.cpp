// Obstacles that have a path in a scenario.
#include "Floors.h"

#include <ompl_tamp/scenario/traffic/Forecast.h>
#include <tests/support/Crowds.h>

#include <ompl/control/PathControl.h>

namespace ompl_tamp::test
{
    namespace
    {
        std::string ballWith(const std::string &center, const std::string &path, const std::string &more = "")
        {
            return "{type: circle, radius: 0.3, center: " + center + ", path: " + path + more + "}";
        }

        const std::string HEAD_ON = "obstacles: [" + ballWith("[10, 3]", "[[12, -2, 3]]") + "]";

        /** It fills the floor's width until it has slid away after 15 s. */
        const std::string GATE = "obstacles: [{name: gate, type: box, center: [6, 3], size: [0.4, 6], "
                                 "path: [[0, 6, 3], [15, 6, 3], [17, 6, 9]]}]";

        double leastGapToMovers(const Scenario &scenario, const Trajectory &run)
        {
            double least = UNLIMITED;
            forEachMoment(scenario, run,
                          [&](double time, const Pose2 &pose, Vec2)
                          {
                              for (const MovingObstacle &mover : scenario.world.movers)
                              {
                                  const Shape there =
                                      mover.shape.placed({Track{mover.path}.at(time) - mover.shape.centroid()});
                                  least = std::min(least, scenario.robot.body.placed(pose).distance(there));
                              }
                          });
            return least;
        }

        /** A plan that is sound by the replay and by brute force, and whose run is too. */
        Result soundPlanOf(const Scenario &scenario)
        {
            Result plan = planOf(scenario, {}, 200000);
            EXPECT_EQ(findFault(scenario, plan), std::nullopt) << scenario.robot.type << ": " << plan.reason;
            if (plan.status != Result::Status::Solved)
                return plan;
            EXPECT_GT(leastGapToMovers(scenario, plan), 0.04) << scenario.robot.type;
            const ompl_tamp::Run run = simulate(scenario, plan).runs.at(0);
            EXPECT_EQ(run.outcome, ompl_tamp::Run::Outcome::Reached) << scenario.robot.type;
            EXPECT_NEAR(run.duration(), plan.duration(), 0.11) << scenario.robot.type;
            return plan;
        }
    }  // namespace

    TEST(Forecast, HasTheCollisionIntervalsThatSamplingFinds)
    {
        Random random(3);
        for (int trial = 0; trial < 20; ++trial)
        {
            const std::vector<Track> tracks = strollers(4, {{-2., -2.}, {2., 2.}}, 8., random);
            std::vector<MovingObstacle> movers;
            movers.reserve(tracks.size());
            for (const Track &track : tracks)
                movers.push_back({Shape::circle({}, 0.4), track.path});
            detail::Forecast forecast(movers, {}, 0.);
            forecast.update(1., {});
            const auto windows = forecast.collisionIntervals({0.3, 0.}, 0.5, 10.);
            for (int sample = 0; sample < 200; ++sample)
            {
                const double time = random.uniform(0., 10.);
                const auto touches = [&](const Track &track) {
                    return (track.at(1. + time) - Vec2{0.3, 0.}).norm() < 0.9;
                };
                const auto holds = [&](const auto &window) { return window.begin <= time && time <= window.end; };
                ASSERT_EQ(std::count_if(windows.begin(), windows.end(), holds),
                          std::any_of(tracks.begin(), tracks.end(), touches) ? 1 : 0);
            }
        }
    }

    TEST(MovingObstacles, AVehicleStepsAsideForOneThatComesHeadOn)
    {
        for (const std::string &robot : {UNICYCLE, CAR, DRIVE})
            EXPECT_LT(soundPlanOf(floorWith(HEAD_ON, robot)).duration(), planOf(floorWith("", robot)).duration() + 2.)
                << robot;
    }

    TEST(MovingObstacles, AnyRobotThatCanWaitDoesSoUntilAGateOpens)
    {
        for (const auto &[robot, speed] : {std::pair{UNICYCLE, 1.}, {CAR, 1.5}, {DRIVE, 1.2}, {TRAILER, 0.5}})
        {
            // The gate is past the middle after 16 s, and the goal is 5 m behind it.
            const double duration = soundPlanOf(floorWith(GATE, robot)).duration();
            EXPECT_GT(duration, 15. + 5. / speed) << robot;
            EXPECT_LT(duration, 19. + 6. / speed) << robot;
        }
    }

    TEST(MovingObstacles, InACorridorAVehicleWaitsInAnAlcove)
    {
        // The corridor is 1 m wide. The ball comes down all of it, and its only alcove is at x = 5.
        const std::string corridor =
            "obstacles: [{type: box, center: [6, 1.25], size: [12, 2.5]}, {type: box, center: [2.1, 4.75], "
            "size: [4.2, 2.5]}, {type: box, center: [8.9, 4.75], size: [6.2, 2.5]}, " +
            ballWith("[11.5, 3]", "[[26, -1.5, 3]]") + "]";
        for (const std::string &robot : {UNICYCLE, DRIVE})
        {
            const Result plan = soundPlanOf(floorWith(corridor, robot));
            EXPECT_TRUE(
                std::any_of(plan.states.begin(), plan.states.end(), [](const auto &state) { return state[1] > 3.5; }));
        }
    }

    TEST(MovingObstacles, ATaskIsDoneAmongThemWithItsLoad)
    {
        Scenario scenario = demoScenario("sort");
        // Each comes in from the left, and is where the plan without them is after so many seconds.
        const Result still = planOf(scenario);
        for (const unsigned seconds : {6, 13, 20})
        {
            const Vec2 there{still.states[10 * seconds][0], still.states[10 * seconds][1]};
            scenario.world.movers.push_back(
                {Shape::circle({}, 0.15),
                 {{seconds - 10., there - Vec2{8., 0.}}, {seconds + 10., there + Vec2{8., 0.}}}});
        }
        EXPECT_THAT(findFault(scenario, still).value_or(""), testing::HasSubstr("meets moving obstacle"));
        EXPECT_EQ(soundPlanOf(scenario).actions.size(), 8U);
    }

    TEST(MovingObstacles, TheSetupOfTheProblemHasTheTimedPath)
    {
        const auto problem = Problem::create(floorWith(GATE, DRIVE));
        ASSERT_EQ(problem->controlSetup()->solve(60.), ompl::base::PlannerStatus::EXACT_SOLUTION);
        EXPECT_TRUE(problem->controlSetup()->getSolutionPath().check());
        EXPECT_GT(problem->controlSetup()->getSolutionPath().length(), 19.);
    }

    TEST(MovingObstacles, TheReplayFindsAMeetingBetweenTwoStates)
    {
        // The robot is at x = 6.05 after 5.05 s, and the ball crosses the floor within that step.
        Result plan;
        plan.status = Result::Status::Solved;
        plan.states = {{1., 3., 0.}, {6., 3., 0.}, {6.1, 3., 0.}, {11., 3., 0.}};
        plan.controls.assign(3, {1., 0.});
        plan.durations = {5., 0.1, 4.9};
        const auto faultWith = [&](const std::string &x)
        {
            const std::string ball =
                ballWith("[" + x + ", -9]", "[[5.04, " + x + ", -9], [5.06, " + x + ", 15]]", ", name: shot");
            return findFault(floorWith("obstacles: [" + ball + "]", UNICYCLE), plan).value_or("");
        };
        EXPECT_THAT(faultWith("6.53"), testing::HasSubstr("meets moving obstacle 'shot' after 5.05 s"));
        EXPECT_EQ(faultWith("6.57"), "");
    }

    TEST(MovingObstacles, AHiddenOneIsSeenInARunAndAvoided)
    {
        const Scenario scenario = floorWith(
            "obstacles: [" + ballWith("[10, 3]", "[[12, -2, 3]]", ", known: false") + "]", DRIVE + ", sensor_range: 5");
        const Result plan = planOf(scenario);
        EXPECT_EQ(leastGapToMovers(scenario, plan), 0.);
        const ompl_tamp::Run run = simulate(scenario, plan).runs.at(0);
        EXPECT_EQ(run.outcome, ompl_tamp::Run::Outcome::Reached);
        EXPECT_EQ(findFault(scenario, run), std::nullopt);
        EXPECT_GT(leastGapToMovers(scenario, run), 0.1);
    }

    TEST(MovingObstacles, ANoisyRobotsPlanAmongThemIsCertified)
    {
        const Scenario scenario = floorWith(HEAD_ON, UNICYCLE + ", noise: 0.02", 3., "min_success: 0.9");
        const Result plan = planOf(scenario);
        ASSERT_EQ(plan.status, Result::Status::Solved) << plan.reason;
        unsigned sound = 0;
        for (const ompl_tamp::Run &run : simulate(scenario, plan, {40, 7, 1, {}}).runs)
            sound += findFault(scenario, run) ? 0 : 1;
        EXPECT_GE(sound, 35U);
    }

    TEST(MovingObstacles, OneThatStaysInTheWayLeavesNoPlanAndABadPathIsRefused)
    {
        const Result plan =
            planOf(floorWith("obstacles: [{type: box, center: [6, 9], size: [0.4, 6], path: [[1, 6, 3]]}]", UNICYCLE),
                   {}, 3000);
        EXPECT_EQ(plan.status, Result::Status::Timeout);
        EXPECT_THAT(plan.reason, testing::HasSubstr("obstacles that move"));
        const auto errorWith = [](const std::string &path)
        { return errorOf([&] { floorWith("obstacles: [" + ballWith("[5, 5]", path) + "]", UNICYCLE); }); };
        EXPECT_THAT(errorWith("[[2, 1, 1], [2, 3, 3]]"),
                    testing::HasSubstr("test.yaml:1: the times of a 'path' must rise"));
        EXPECT_THAT(errorWith("[[0, 1, 1]]"), testing::HasSubstr("at the obstacle's centre"));
        EXPECT_THAT(errorWith("[]"), testing::HasSubstr("at least one row"));
        EXPECT_THAT(errorWith("[[1, 1, 1]], probability: 0.5"), testing::HasSubstr("cannot have 'probability'"));
    }
}  // namespace ompl_tamp::test
