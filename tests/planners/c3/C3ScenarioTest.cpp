#include "../../support/LeggedWorlds.h"
#include "../../support/Support.h"

#include <ompl_tamp/scenario/Problem.h>

using namespace ompl_tamp;
namespace worlds = ompl_tamp::test::legged;

namespace
{
    Result planFor(const Scenario &scenario, unsigned seed = 1, const char *paper = "0")
    {
        ompl::msg::setLogLevel(ompl::msg::LOG_NONE);
        ProblemOptions options;
        options.seed = seed;
        options.parameters = {{"paper", paper}};
        return Problem::create(scenario, options)->solve(ompl::base::timedPlannerTerminationCondition(200.));
    }

    /** The plan and the run must both stand up to the replay. */
    ompl_tamp::Run carryOut(const Scenario &scenario, unsigned seed = 1, const char *paper = "0")
    {
        const Result plan = planFor(scenario, seed, paper);
        EXPECT_EQ(findFault(scenario, plan), std::nullopt) << plan.reason;
        ompl_tamp::Run run = simulate(scenario, plan, {1, seed, 1, {}}).runs.at(0);
        EXPECT_EQ(run.outcome, Run::Outcome::Reached) << seed;
        EXPECT_EQ(findFault(scenario, run), std::nullopt) << seed;
        return run;
    }

    long countOf(const Trajectory &motion, const std::string &name)
    {
        return std::count_if(motion.actions.begin(), motion.actions.end(),
                             [&](const auto &action) { return action.name == name; });
    }
}  // namespace

TEST(C3Scenario, TheDemosAreCarriedOut)
{
    for (const std::string name :
         {"cart", "clutter", "doorways", "hairpins", "tight_door", "hallway", "hallway_blocked"})
    {
        SCOPED_TRACE(name);
        const Scenario scenario = Scenario::load(test::sourcePath("demos/scenarios/" + name + "/scenario.yaml"));
        for (const char *paper : {"0", "1"})
            if (name != "tight_door" || paper[0] == '0')
                carryOut(scenario, 1, paper);
    }
}

TEST(C3Scenario, ReplansOnlyWhenAContractIsBroken)
{
    for (unsigned seed = 1; seed <= 4; ++seed)
    {
        const ompl_tamp::Run open = carryOut(worlds::hallway(false, Random(seed)), seed),
                             shut = carryOut(worlds::hallway(true, Random(seed)), seed);
        EXPECT_EQ(open.replans + countOf(open, "grasp"), 0);
        EXPECT_EQ(shut.replans, 1U);
        EXPECT_EQ(countOf(shut, "grasp"), 1);
    }
    Scenario sealed = worlds::hallway(true, Random(1));
    sealed.world.objects.clear();
    sealed.world.obstacles.push_back({Shape::box({5., 9.5}, {0.2, 1.5})});
    EXPECT_EQ(simulate(sealed, planFor(sealed)).runs.at(0).outcome, Run::Outcome::Failed);
}

TEST(C3Scenario, LeavesBystandersAlone)
{
    EXPECT_EQ(countOf(carryOut(worlds::doorways(5, 35, Random(1))), "grasp"), 5);
}

TEST(C3Scenario, BuildsStairsAndReusesAStep)
{
    Scenario stair = worlds::cart(Random(1));
    stair.world.obstacles = {{Shape::box({8.5, 1.5}, {3., 3.}), "stage", 3.}};
    worlds::addObject(stair, Shape::box({5., 6.}, {0.8, 0.8}), 2.);
    EXPECT_EQ(countOf(carryOut(stair), "jump"), 3);

    Scenario twice = worlds::room({12., 8.}, {6., 6.}, {1., 1.});
    twice.world.obstacles = {{Shape::box({10.5, 1.5}, {3., 3.}), "east", 2.},
                             {Shape::box({1.5, 1.5}, {3., 3.}), "west", 2.}};
    worlds::addObject(twice, Shape::box({5., 5.}, {0.8, 0.8}), 1.);
    worlds::addObject(twice, Shape::box({10.5, 1.5}, {0.3, 0.3})).goal = {11.3, 0.8};
    EXPECT_EQ(countOf(carryOut(twice), "grasp"), 3);

    for (unsigned seed = 1; seed <= 6; ++seed)
    {
        Random random(seed);
        Scenario platforms = worlds::room({11., 6.}, {0.6, 0.6}, {8.5, 3.});
        for (int i = 0; i < 4; ++i)
            platforms.world.obstacles.push_back(
                {Shape::box({2.5 + 2. * i, random.uniform(2.6, 3.4)}, {1.6, 2.}), "s" + std::to_string(i), i + 1.});
        EXPECT_EQ(countOf(carryOut(platforms, seed), "jump"), 4);
    }
}

TEST(C3Scenario, SwapsObjectsAndFetchesOneFromBehindAnother)
{
    Scenario swap = worlds::room({6., 6.}, {0.5, 0.5});
    worlds::addObject(swap, Shape::box({2., 3.}, {0.5, 0.5})).goal = {4., 3.};
    worlds::addObject(swap, Shape::circle({4., 3.}, 0.3)).goal = {2., 3.};
    EXPECT_EQ(countOf(carryOut(swap), "grasp"), 3);

    Scenario closet = worlds::room({8., 6.}, {1., 1.});
    worlds::addDoorway(closet, {6.5, 0.}, {6.5, 3.}, {6.5, 6.}, 1., 3.);
    worlds::addObject(closet, Shape::box({5.5, 3.}, {0.5, 0.5})).goal = {5.5, 3.};
    worlds::addObject(closet, Shape::box({7.2, 3.}, {0.5, 0.5})).goal = {2., 5.};
    EXPECT_EQ(countOf(carryOut(closet), "grasp"), 3);
}

TEST(C3Scenario, CarriesAnObjectFromAWallThroughADoorThatItsDiskDoesNotFit)
{
    for (unsigned seed = 1; seed <= 4; ++seed)
    {
        Scenario scenario = worlds::room({8., 6.}, {2., 1.}, {1., 5., 2.});
        worlds::addDoorway(scenario, {4., 0.}, {4., Random(seed).uniform(1.5, 4.5)}, {4., 6.}, 0.8, 0.6);
        worlds::addObject(scenario, Shape::box({0.275, 3.}, {0.55, 0.55})).goal = {6.5, 1.};
        EXPECT_EQ(carryOut(scenario, seed).replans, 0U);
    }
}

TEST(C3Scenario, HoldsUpUnderNoise)
{
    for (unsigned seed = 1; seed <= 2; ++seed)
        for (Scenario scenario :
             {worlds::doorways(3, 3, Random(seed)), worlds::cart(Random(seed)), worlds::hallway(true, Random(seed))})
        {
            scenario.robot.parameters["noise"] = 0.05;
            carryOut(scenario, seed);
        }
}

TEST(C3Scenario, TheReplayNamesEachKindOfFault)
{
    const Scenario scenario = worlds::cart(Random(1));
    const Result plan = planFor(scenario);
    const ompl_tamp::Run run = simulate(scenario, plan).runs.at(0);
    const auto expect = [&](const std::function<void(Scenario &, ompl_tamp::Run &)> &spoil, const char *fault)
    {
        Scenario changed = scenario;
        ompl_tamp::Run spoilt = run;
        spoil(changed, spoilt);
        EXPECT_THAT(findFault(changed, spoilt).value_or(""), testing::HasSubstr(fault));
    };
    expect([](auto &s, auto &) { s.robot.parameters["jump_distance"] = 0.3; }, "too high or too long");
    expect([](auto &s, auto &) { s.world.obstacles[0].height = 2.5; }, "too high or too long");
    expect(
        [](auto &s, auto &) {
            s.world.obstacles[1].shape = Shape::box({5., 4.}, {0.8, 8.});
        },
        "hits obstacle 'ledge'");
    expect(
        [](auto &s, auto &) {
            s.world.obstacles[0].shape = Shape::box({7.8, 1.5}, {1.6, 3.});
        },
        "hits the edge of obstacle 'stage'");
    expect([](auto &s, auto &) { s.robot.goal = {8., 1.}; }, "does not end at the goal");
    expect([](auto &s, auto &) { s.world.objects[0].goal = Vec2{1., 7.}; }, "'o0' does not end at its goal");
    expect([](auto &, auto &r) { r.actions.front().at = 1; }, "out of reach");
    expect([](auto &, auto &r) { r.actions.pop_back(); }, "away from the next state");
    expect([](auto &, auto &r) { r.actions.back().args = {"o0"}; }, "the jump hits obstacle 'stage'");
    expect([](auto &, auto &r) { r.actions.push_back(r.actions.back()); }, "before it has landed");
    expect([](auto &, auto &r) { r.controls[3][0] = 0.5; }, "past its limit");
    expect([](auto &, auto &r) { r.states[4].pop_back(); }, "has 3 values in a state");
    EXPECT_THROW(simulate(worlds::tightDoor(Random(1)), plan), Error);
}

TEST(C3Scenario, BadScenariosAreRefusedAtTheirLine)
{
    const test::Scratch scratch;
    const auto errorWith = [&](const std::string &object, const std::string &robot)
    {
        const auto file = scratch.write(
            "bad.yaml", "environment:\n  min: [0, 0]\n  max: [6, 6]\n"
                        "  obstacles: [{name: wall, type: box, center: [3, 3], size: [1, 4]}]\n  objects: [" +
                            object + "]\nrobots: [{type: minitaur, " + robot + "}]\n");
        return test::errorOf([&] { Problem::create(Scenario::load(file)); });
    };
    EXPECT_THAT(errorWith("{name: a, type: circle, center: [3, 3], radius: 0.2}", "start: [1, 1], goal: [5, 5]"),
                testing::HasSubstr("bad.yaml:5: object 'a' overlaps obstacle 'wall'"));
    EXPECT_THAT(errorWith("{name: a, type: polygon, points: [[1, 4], [2, 5], [2, 4], [1, 5]]}", "start: [1, 1]"),
                testing::HasSubstr("bad.yaml:5: the polygon crosses"));
    EXPECT_THAT(errorWith("", "start: [2.4, 3], goal: [5, 5]"),
                testing::HasSubstr("bad.yaml:6: at its start the robot overlaps obstacle 'wall'"));
    EXPECT_THAT(errorWith("", "start: [1, 1]"), testing::HasSubstr("nothing to do"));
}

TEST(C3Scenario, BuildsAStairOfFourCarts)
{
    const Scenario scenario = Scenario::load(test::sourcePath("benchmarks/scenarios/tower/scenario.yaml"));
    EXPECT_GE(countOf(carryOut(scenario), "jump"), 5);
}

TEST(C3Scenario, ClearsACorridorThroughACrowd)
{
    for (unsigned seed = 1; seed <= 3; ++seed)
    {
        Random random(seed);
        Scenario scenario =
            Scenario::parse("environment: {min: [0, 0], max: [14, 6], objects: [{name: crate, type: box, "
                            "center: [1.5, 3], size: [0.4, 0.4], goal: [12.5, 3]}]}\n"
                            "robots: [{type: minitaur, start: [1, 1, 0]}]",
                            "crowd.yaml");
        for (int column = 0; column < 8; ++column)
            for (int row = 0; row < 5; ++row)
            {
                const Vec2 at{3.5 + column + random.uniform(-0.15, 0.15),
                              0.7 + 1.15 * row + random.uniform(-0.15, 0.15)};
                scenario.world.objects.push_back(
                    {Shape::box(at, {0.4, 0.4}, random.uniform(0., 1.5)), "b" + std::to_string(5 * column + row)});
            }
        // Each column has to give way once, and at most two of its boxes are then in the corridor.
        EXPECT_LE(countOf(carryOut(scenario, seed), "grasp"), 1 + 2 * 8);
    }
}
