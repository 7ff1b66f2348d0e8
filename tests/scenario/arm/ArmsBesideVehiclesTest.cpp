#include <tests/scenario/Fleets.h>

#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/scenario/Report.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/replay/ArmTrace.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>

#include <ompl/control/PathControl.h>

namespace ompl_tamp::test
{
    using testing::HasSubstr;

    struct ArmsBesideVehicles : Fleets
    {
        /** The demos' arm on the floor at (3, 3). It reaches out 0.8 m, level with a cart, in the direction `swing`. */
        static Json arm(double swing, std::optional<double> goalSwing = {})
        {
            const std::filesystem::path folder = sourcePath("demos/scenarios/stacking");
            Json json{{"type", "urdf"},
                      {"name", "arm"},
                      {"file", folder / "stacker.urdf"},
                      {"srdf", folder / "stacker.srdf"},
                      {"position", {3., 3., 0.}},
                      {"start", {swing, 1.3, 0.2, 0., 0., 0.}}};
            if (goalSwing)
                json["goal"] = {*goalSwing, 1.3, 0.2, 0., 0., 0.};
            return json;
        }

        /** A cart can only go along x = 3.5, past the arm and under two beams that the arm fits below. */
        static Json inAisle(const Json &robots)
        {
            Json json = inHall(robots, 2.);
            json["environment"]["obstacles"] = {box("west", {1.6, 3., 1.35}, {3.2, 0.2, 0.1}),
                                                box("east", {4.9, 3., 1.35}, {2.2, 0.2, 0.1})};
            return json;
        }

        static Json tallCart(double fromY, double toY)
        {
            return cart({3.5, fromY, M_PI_2}, {3.5, toY, M_PI_2}, 1.5);
        }

        static std::vector<double> jointsAt(const Trajectory &own, double time)
        {
            std::size_t i = 0;
            for (; i < own.durations.size() && time > own.durations[i]; ++i)
                time -= own.durations[i];
            return i < own.durations.size() ? detail::positionsAfter(own.states[i], own.controls[i], time)
                                            : own.states.back();
        }

        /** Whether the first robot's links ever touch the second's cylinder, without the replay or a stand-in. */
        static bool armTouchesCart(const Scenario &scenario, const Trajectory &plan)
        {
            const KinematicTree &tree = *scenario.spatial->arm.tree;
            const Solid body = Solid::cylinder(0.199, 1.5);
            for (int tick = 0; 0.005 * tick <= plan.duration(); ++tick)
            {
                const Eigen::Vector3d cart = positionAt(plan.robots[1], 0.005 * tick);
                const Eigen::Isometry3d place(Eigen::Translation3d(cart.x(), cart.y(), 0.75));
                const auto poses = tree.partPoses(jointsAt(plan.robots[0], 0.005 * tick).data());
                for (std::size_t part = 0; part < poses.size(); ++part)
                    if (body.collides(place, tree.parts()[part].placed.solid, poses[part]))
                        return true;
            }
            return false;
        }

        static void expectApartInPlanAndRuns(const Json &json, std::uint32_t seed)
        {
            const Scenario scenario = load(json);
            const Result result = plan(scenario, seed);
            ASSERT_EQ(findFault(scenario, result), std::nullopt) << result.reason;
            EXPECT_FALSE(armTouchesCart(scenario, result));
            const Simulation runs = simulateStalls(scenario, result, 3., {2, seed, 1, {}});
            EXPECT_EQ(runs.success(), 1.) << runs.runs[0].reason;
            for (const Trajectory &run : runs.runs)
                EXPECT_FALSE(armTouchesCart(scenario, run));
        }

        /** The demo, with one part of its text replaced. */
        static Scenario workCell(const std::string &from = "name", const std::string &to = "name")
        {
            const std::filesystem::path file = sourcePath("demos/scenarios/work_cell/scenario.yaml");
            std::string text = detail::readText(file);
            return Scenario::parse(text.replace(text.find(from), from.size(), to), file);
        }
    };

    TEST_F(ArmsBesideVehicles, TheyShareAnAisleByTakingTurns)
    {
        // The arm sweeps across the aisle, or begins in it, or ends in it.
        for (const auto &[from, to] : {std::pair(-1.5, 1.5), {0., 1.5}, {1.5, 0.}})
            for (std::uint32_t seed = 1; seed <= 2; ++seed)
                expectApartInPlanAndRuns(inAisle({arm(from, to), tallCart(2., 4.5)}), seed);
    }

    TEST_F(ArmsBesideVehicles, OneWithoutAGoalGivesWayToTheOther)
    {
        expectApartInPlanAndRuns(inAisle({arm(0.), tallCart(2., 4.5)}), 1);
        Json parked = tallCart(3., 3.);
        parked.erase("goal");
        expectApartInPlanAndRuns(inAisle({arm(1.5, 0.), parked}), 1);
    }

    TEST_F(ArmsBesideVehicles, TheReplayAgreesWithBruteForceOnPlansMadeApart)
    {
        const Json sweeping = arm(-1.5, 1.5);
        int touching = 0;
        for (const double fromY : {0.5, 1.2, 1.9, 2.6, 4.4})
        {
            const Json driving = tallCart(fromY, 5.5);
            Json away = sweeping;
            away["position"] = {1., 1., 0.};
            Result careless = plan(load(inHall({sweeping, cart({5., 1., 0.}, {5., 1., 0.}, 1.5)}, 2.)));
            careless.robots.at(1) = plan(load(inHall({away, driving}, 2.))).robots.at(1);
            const Scenario scenario = load(inHall({sweeping, driving}, 2.));
            const bool touches = armTouchesCart(scenario, careless);
            touching += touches ? 1 : 0;
            EXPECT_THAT(findFault(scenario, careless).value_or("none"),
                        HasSubstr(touches ? "of robot 'arm' touches the robot of robot 2" : "none"));
        }
        EXPECT_THAT(touching, testing::AllOf(testing::Gt(0), testing::Lt(5)));
    }

    TEST_F(ArmsBesideVehicles, TheResultKeepsTheOrderOfTheFileAndThePathIsValid)
    {
        const Scenario scenario = load(inHall({robot("car1_v0", {1., 1., 0., 0.}, {5., 1.5, 0., 0.}), arm(-1.5, 1.5),
                                               robot("blimp", {1., 3., 0.6}, {5., 3., 0.6})},
                                              2.));
        const auto problem = Problem::create(scenario);
        const Result result = problem->solve(ompl::base::timedPlannerTerminationCondition(120.));
        ASSERT_EQ(findFault(scenario, result), std::nullopt) << result.reason;
        EXPECT_EQ(result.robots[0].states[0], scenario.robot.start);
        EXPECT_EQ(result.robots[1].states[0].size(), 12U);
        EXPECT_TRUE(problem->controlSetup()->getSolutionPath().check());
        EXPECT_THAT(problem->warnings(), testing::Not(testing::Contains(HasSubstr("'min'"))));

        const Scratch folder;
        writeReport(folder.path() / "plan.html", scenario, result);
        EXPECT_THAT(detail::readText(folder.path() / "plan.html"), HasSubstr("robot 3: clearance"));
    }

    TEST_F(ArmsBesideVehicles, TheyShareOneTaskAndKeepItsOrderWhenLate)
    {
        const Scenario scenario = workCell();
        Result result = plan(scenario);
        ASSERT_EQ(findFault(scenario, result), std::nullopt) << result.reason;
        const Simulation runs = simulateStalls(scenario, result, 5., {2, 1, 1, {}});
        EXPECT_EQ(runs.success(), 1.);
        for (const Trajectory *each : std::array<const Trajectory *, 3>{&result, runs.runs.data(), &runs.runs[1]})
        {
            std::vector<std::string> names;
            for (const detail::FleetAction &timed : detail::actionsInOrder(*each))
                if (timed.action->name != "take")
                    names.push_back(timed.action->name);
            EXPECT_THAT(names, testing::ElementsAre("arrive", "pack", "pack", "pack", "inspect", "leave", "ship"));
        }

        // The drone is then over the tray, but too high.
        EXPECT_THAT(findFault(workCell("0.3, 0.45]", "0.3, 0.2]"), result).value_or(""),
                    HasSubstr("not in 'over_tray'"));
        result.robots[1].actions[0].at = 0;
        EXPECT_THAT(findFault(scenario, result).value_or(""), HasSubstr("'dock'"));
    }

    TEST_F(ArmsBesideVehicles, WhatCannotBeDoneGetsItsCause)
    {
        const auto reasonFor = [](const std::string &from, const std::string &to)
        {
            const Result result = plan(workCell(from, to));
            return result.status == Result::Status::Unsolvable ? result.reason : "no proof";
        };
        EXPECT_THAT(reasonFor("take: {robot: r", "take: {robot: cart"), HasSubstr("robot 'cart' has no gripper"));
        EXPECT_THAT(reasonFor("inspect: {robot: r", "inspect: {robot: packer"), HasSubstr("no base that drives"));
        EXPECT_THAT(reasonFor("inspect: {robot: r", "inspect: {robot: cart"), HasSubstr("does not reach 'over_tray'"));
        EXPECT_THAT(reasonFor("[0.5, 1.4, 1.6]", "[0.5, 6, 1.6]"), HasSubstr("robot 'cart' finds no way even alone"));

        EXPECT_THAT(causeOf(inRoom({arm(0., 1.), robot("unicycle", {1., 1., 0.}, {2., 1.})})),
                    HasSubstr("three values each"));
        EXPECT_THAT(causeOf(inAisle({arm(0., 1.), tallCart(3., 5.)})), HasSubstr("at the start of robot 'arm'"));
        EXPECT_THAT(causeOf(inAisle({arm(0., 1.), tallCart(1., 5.), tallCart(2., 5.)})),
                    HasSubstr("robot 2 and robot 3 would overlap at their goals"));
        EXPECT_THAT(causeOf(inAisle({arm(1., 0.), tallCart(1., 3.)})), HasSubstr("robot 2 would overlap robot 'arm'"));
        EXPECT_THAT(causeOf(inAisle({arm(1.), cart({1., 1., 0.}, {3., 3.}, 0.04)})),
                    HasSubstr("robot 2 would overlap robot 'arm'"));
        EXPECT_THAT(causeOf(inAisle({arm(1.), cart({3.1, 3., 0.}, {1., 1.}, 0.04)})),
                    HasSubstr("robot 2 touches an arm"));
        Json noisy = tallCart(1., 2.);
        noisy["noise"] = 0.1;
        EXPECT_THAT(causeOf(inAisle({arm(0., 1.), noisy})), HasSubstr("'noise'"));
    }
}  // namespace ompl_tamp::test
