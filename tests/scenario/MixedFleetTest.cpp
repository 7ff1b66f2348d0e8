#include <tests/scenario/Fleets.h>

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/scenario/Report.h>
#include <ompl_tamp/scenario/fleet/Floor.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

#include <ompl/control/PathControl.h>

namespace ompl_tamp::test
{
    using testing::HasSubstr;

    struct MixedFleets : Fleets
    {
        /** The least of `gap` for the positions of the first two robots, every 10 ms. */
        template <typename Gap>
        static double leastOf(const Trajectory &fleet, const Gap &gap)
        {
            double least = UNLIMITED;
            for (int tick = 0; 0.01 * tick <= fleet.duration(); ++tick)
                least = std::min(
                    least, gap(positionAt(fleet.robots[0], 0.01 * tick), positionAt(fleet.robots[1], 0.01 * tick)));
            return least;
        }

        /** Each robot's plan were the others far away. */
        static Result carelessPlan(const Json &json)
        {
            Result careless;
            careless.status = Result::Status::Solved;
            for (const Json &own : json["robots"])
            {
                Json alone = json;
                alone["robots"] = Json::array({own, robot("blimp", {5.4, 0.6, 0.6}, {5.4, 0.6, 0.6})});
                careless.robots.push_back(plan(load(alone)).robots.at(0));
            }
            return careless;
        }
    };

    TEST_F(MixedFleets, RobotsWhoseStepsDifferSwapPlaces)
    {
        const Json json =
            inHall({robot("blimp", {1., 3., 1.}, {5., 3., 1.}), robot("quad3d_v0", {5., 3., 1.}, {1., 3., 1.})}, 3.);
        const Scenario scenario = load(json);
        const auto problem = Problem::create(scenario);
        const Result result = problem->solve(ompl::base::timedPlannerTerminationCondition(120.));
        ASSERT_EQ(findFault(scenario, result), std::nullopt) << result.reason;
        EXPECT_TRUE(problem->controlSetup()->getSolutionPath().check());
        EXPECT_GE(leastOf(result, [](const auto &a, const auto &b) { return (a - b).norm(); }), 0.5 + 0.25 - 1e-3);
        EXPECT_EQ(simulateStalls(scenario, result, 5., {3, 1, 1, {}}).success(), 1.);
        EXPECT_THAT(findFault(scenario, carelessPlan(json)).value_or(""), HasSubstr("robot 1 touches robot 2"));
    }

    TEST_F(MixedFleets, ASlowRobotKeepsItsControlThroughoutItsStep)
    {
        const Scenario scenario =
            load(inHall({cart({1., 1., 0.}, {3., 2., 1.}, 0.5), robot("quad3d_v0", {5., 5., 1.}, {5., 5., 1.})}, 3.));
        FleetExecutor executor(scenario, plan(scenario));
        Table states{scenario.robot.start, scenario.otherRobots[0].start};
        std::vector<double> held;
        int tick = 0;
        for (Command command; (command = executor.step(states)[0]).kind == Command::Kind::Control; ++tick)
        {
            ASSERT_LT(tick, 3000);
            EXPECT_DOUBLE_EQ(command.duration, 0.01);
            if (tick % 10 == 0)
                held = command.control;
            ASSERT_EQ(command.control, held);
            scenario.robot.model()->propagate(states[0].data(), command.control.data(), command.duration);
        }
        EXPECT_TRUE(scenario.robot.atGoal(states[0], 0.01));
    }

    TEST_F(MixedFleets, ADroneAndACartKeepClearInEitherOrder)
    {
        for (const bool cartIsFirst : {true, false})
        {
            const Json wheels = cart({1., 3., 0.}, {5., 3., 0.}, 1.2),
                       drone = robot("quad3d_v0", {5., 3., 1.}, {1., 3., 1.});
            Json json = inHall(cartIsFirst ? Json{wheels, drone} : Json{drone, wheels}, 3.);
            json["environment"]["obstacles"] = Json::array({box("floor", {3., 3., -0.05}, {6., 6., 0.1})});
            const Scenario scenario = load(json);
            const Result result = plan(scenario);
            ASSERT_EQ(findFault(scenario, result), std::nullopt) << result.reason;
            const auto gap = [&](const Eigen::Vector3d &a, const Eigen::Vector3d &b)
            {
                const double above = (cartIsFirst ? b : a).z() - 1.2;
                return std::hypot(std::max(0., (a - b).head<2>().norm() - 0.2), std::max(0., above)) - 0.25;
            };
            EXPECT_GE(leastOf(result, gap), -1e-3);
            EXPECT_EQ(simulateStalls(scenario, result, 5., {3, 1, 1, {}}).success(), 1.);

            Result careless = carelessPlan(json);
            EXPECT_THAT(findFault(scenario, careless).value_or(""), HasSubstr("robot 1 touches robot 2"));
            json["robots"][cartIsFirst ? 0 : 1]["height"] = 0.3;
            EXPECT_EQ(findFault(load(json), careless), std::nullopt);

            const Scratch folder;
            writeReport(folder.path() / "plan.html", scenario, result);
            EXPECT_THAT(detail::readText(folder.path() / "plan.html"), HasSubstr("Clearance"));
        }
    }

    TEST_F(MixedFleets, OnlyALowCartDrivesUnderABeam)
    {
        Json json = inHall({cart({1., 3., 0.}, {5., 3., 0.}, 0.5), robot("quad3d_v0", {1., 3., 2.}, {1., 1., 2.})}, 3.);
        json["environment"]["obstacles"] = Json::array({box("beam", {3., 3., 0.8}, {0.3, 6., 0.2})});
        const Result result = plan(load(json));
        ASSERT_EQ(findFault(load(json), result), std::nullopt) << result.reason;

        json["robots"][0]["height"] = 0.75;
        EXPECT_THAT(findFault(load(json), result).value_or(""), HasSubstr("'beam'"));
        EXPECT_THAT(causeOf(json), HasSubstr("robot 1 finds no way even alone"));

        json["robots"][0].erase("height");
        EXPECT_THAT(load(json).warnings, testing::Contains(HasSubstr("has no 'height', so it is taken to be 0.4 m")));
        json["robots"][1]["height"] = 1.;
        EXPECT_THAT(causeOf(json), HasSubstr("'height' is for a robot that drives"));
    }

    TEST_F(MixedFleets, OnlyARunMeetsAHiddenObstacle)
    {
        for (const bool isOnFloor : {true, false})
        {
            Json json = inHall({cart({1., 2., 0.}, {5., 2., 0.}, 0.5), robot("blimp", {1., 5., 1.}, {5., 5., 1.})}, 3.);
            json["environment"]["obstacles"] = Json::array({box("crate", {3., isOnFloor ? 2. : 5., 1.}, {1., 1., 2.})});
            json["environment"]["obstacles"][0]["known"] = false;
            const Scenario scenario = load(json);
            const Result result = plan(scenario);
            ASSERT_EQ(findFault(scenario, result), std::nullopt);
            EXPECT_EQ(simulate(scenario, result, {1, 1, 1, {}}).runs.at(0).outcome, ompl_tamp::Run::Outcome::Collided);
        }
    }

    TEST_F(MixedFleets, EachActionGoesToARobotThatCanGetThere)
    {
        Scenario scenario = Scenario::load(sourcePath("demos/scenarios/stocktake/scenario.yaml"));
        Result result = plan(scenario);
        ASSERT_EQ(findFault(scenario, result), std::nullopt) << result.reason;
        for (const Trajectory &own : result.robots)
            EXPECT_FALSE(own.actions.empty());
        for (const Trajectory::Action &action : result.robots[0].actions)
            EXPECT_THAT(action.args.back(), HasSubstr("low"));
        EXPECT_EQ(simulateStalls(scenario, result, 5., {2, 1, 1, {}}).success(), 1.);
    }

    TEST_F(MixedFleets, RobotsThatCannotStopCrossThoseThatCan)
    {
        const Scenario scenario = load(
            inRoom({robot("unicycle1_v1", {1., 3., 0.}, {5., 3., 0.}), robot("unicycle", {3., 1., M_PI_2}, {3., 5.}),
                    robot("unicycle1_v0", {5., 3., M_PI}, {1., 3., M_PI})}));
        for (std::uint32_t seed = 1; seed <= 3; ++seed)
        {
            const Result result = plan(scenario, seed);
            ASSERT_EQ(findFault(scenario, result), std::nullopt) << result.reason;
            for (const std::vector<double> &control : result.robots[0].controls)
                ASSERT_GE(control[0], 0.25 - 1e-6);
        }
        Json aimless = headOn("unicycle1_v1");
        aimless["robots"][1].erase("goal");
        EXPECT_THAT(causeOf(aimless), HasSubstr("cannot stand still or hover and has no 'goal'"));
    }

    TEST(FloorSection, HoldsWhatAPostOfThatHeightTouchesAndLittleMore)
    {
        Random random(1);
        const detail::HeightSpan span{0., 0.6};
        const Solid post = Solid::cylinder(1e-3, 0.6), widePost = Solid::cylinder(0.04, 0.62);
        int touches = 0;
        for (int trial = 0; trial < 24; ++trial)
        {
            const Eigen::Vector3d size{random.uniform(0.2, 1.), random.uniform(0.2, 1.), random.uniform(0.2, 1.)};
            const std::array solids{Solid::box(size), Solid::sphere(size.x()), Solid::cylinder(size.x(), size.y()),
                                    Solid::mesh(Solid::box(size).surface())};
            const Eigen::Quaterniond turn(random.gaussian(), random.gaussian(), random.gaussian(), random.gaussian());
            const PlacedSolid placed{solids[trial % 4],
                                     Eigen::Translation3d(0., 0., random.uniform(0., 1.)) * turn.normalized()};
            detail::SolidWorld airspace;
            airspace.bounds = {Eigen::Vector3d(-2., -2., 0.), Eigen::Vector3d(2., 2., 3.)};
            airspace.things = {{{{placed}}}};
            const std::vector<Obstacle> section = detail::fleet::sectionOf(airspace, span).obstacles;
            for (int draw = 0; draw < 200; ++draw)
            {
                const Vec2 point{random.uniform(-1., 1.), random.uniform(-1., 1.)};
                const Eigen::Isometry3d place(Eigen::Translation3d(point.x, point.y, 0.3));
                double gap = UNLIMITED;
                for (const Obstacle &obstacle : section)
                    gap = std::min(gap, obstacle.shape.signedDistance(point));
                if (post.collides(place, placed.solid, placed.pose))
                {
                    ++touches;
                    ASSERT_LE(gap, 1e-3) << trial;
                }
                else if (!widePost.collides(place, placed.solid, placed.pose))
                {
                    ASSERT_GT(gap, 0.) << trial;
                }
            }
        }
        EXPECT_GT(touches, 300);
    }
}  // namespace ompl_tamp::test
