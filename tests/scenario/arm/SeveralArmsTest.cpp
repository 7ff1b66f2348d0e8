#include <tests/support/Support.h>
#include <tests/support/TwoArmScenarios.h>

#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/scenario/FleetExecutor.h>
#include <ompl_tamp/scenario/arm/ArmAnimation.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/replay/JoinedArms.h>
#include <ompl_tamp/scenario/spatial/SpatialYaml.h>

#include <ompl/control/PathControl.h>

#include <regex>

namespace ompl_tamp::test
{
    using testing::HasSubstr;

    struct SeveralArms : testing::Test
    {
        using Json = TwoArmScenarios::Json;

        TwoArmScenarios drawn(std::uint64_t seed = 1) const
        {
            Json robot = ArmScenarios::stacker(sourcePath("demos/scenarios/stacking"));
            robot["start"] = {0., -0.3, 1.6, 0., 1.84, 0.};
            robot["gripper"]["time"] = 0.2;
            return {robot, 0.8, sourcePath("demos/scenarios/two_arms"), folder.path(), seed};
        }

        /** A plan that has passed the replay. */
        Result solve(const Json &json, std::uint32_t seed = 1) const
        {
            const Scenario scenario = drawn().load(json);
            Result result = planArm(scenario, seed);
            EXPECT_EQ(findFault(scenario, result), std::nullopt) << result.reason;
            return result;
        }

        std::string faultIn(const Json &json, const Result &plan) const
        {
            return findFault(drawn().load(json), plan).value_or("none");
        }

        /** The error, or else the reason why there is no plan. */
        std::string causeOf(const Json &json, const char *planner = "SMAP") const
        {
            return errorOf([&] { throw Error(planArm(drawn().load(json), 1, 120., planner).reason); });
        }

        /** The robot first rests for a while. */
        static void delay(Trajectory &own, double seconds)
        {
            own.states.insert(own.states.begin(), own.states[0]);
            own.controls.insert(own.controls.begin(), std::vector<double>(own.controls[0].size()));
            own.durations.insert(own.durations.begin(), seconds);
            for (Trajectory::Action &action : own.actions)
                ++action.at;
            for (Trajectory::Event &event : own.events)
                ++event.at;
        }

        /** Each arm swings through the middle of the table, from one side to the other. */
        Json crossing() const
        {
            Json json = drawn().bare();
            for (Json &robot : json["robots"])
                robot.update({{"start", {-1., 0.9, 0.7, 0., 1.54, 0.}}, {"goal", {1., 0.9, 0.7, 0., 1.54, 0.}}});
            return json;
        }

        Scratch folder;
    };

    TEST_F(SeveralArms, TheyShareATableAndFinishSoonerThanOne)
    {
        for (std::uint32_t seed = 1; seed <= 2; ++seed)
        {
            const double alone = solve(drawn(seed).sharedTable(4, true), seed).duration();
            const Result plan = solve(drawn(seed).sharedTable(4), seed);
            ASSERT_EQ(plan.robots.size(), 2U);
            EXPECT_EQ(plan.robots[0].actions.size(), 4U);
            EXPECT_LT(plan.duration(), 0.85 * alone);
        }
    }

    TEST_F(SeveralArms, AnObjectIsHandedOverWhenNeitherCanDoTheTransferAlone)
    {
        for (std::uint32_t seed = 1; seed <= 3; ++seed)
        {
            const Json json = drawn(seed).handover();
            const Result plan = solve(json, seed);
            std::vector<std::string> names;
            for (const detail::FleetAction &timed : detail::actionsInOrder(plan))
                names.push_back(timed.action->name + std::to_string(timed.robot));
            ASSERT_THAT(names, testing::ElementsAre("take0", "pass0", "put1"));

            // The report's baton never jumps.
            Scenario scenario = drawn().load(json);
            scenario.drawing = detail::drawingOf(detail::joinedArm(scenario).tree, *scenario.solids);
            const detail::ArmAnimation animation(scenario, detail::joinedTrajectory(plan));
            for (std::size_t i = 1; i < animation.frames.size(); ++i)
                ASSERT_LT(
                    (animation.frames[i].back().translation() - animation.frames[i - 1].back().translation()).norm(),
                    0.2);
            // It is never turned over, since that would shift it on the pads.
            for (const std::vector<Eigen::Isometry3d> &frame : animation.frames)
                ASSERT_GT(frame.back()(2, 2), 0.);
        }
    }

    TEST_F(SeveralArms, OneRobotWithTwoGrippersIsListedOnceForEach)
    {
        const auto bodyOf = [](const std::string &file, const std::string &side)
        {
            const std::string text = detail::readText(sourcePath("demos/scenarios/stacking") / file);
            const std::size_t begin = text.find('>', text.find("<robot")) + 1;
            return std::regex_replace(text.substr(begin, text.rfind("</robot") - begin),
                                      std::regex(R"(\b(name|\w*link|group)=")"), "$&" + side);
        };
        Json json = drawn().handover();
        std::string
            urdf =
                R"(<link name="rail"><collision><origin xyz="0.46 0 0"/><geometry><box size="0.9 0.04 0.04"/></geometry></collision></link>)",
            srdf;
        for (Json &robot : json["robots"])
        {
            const std::string side = robot["name"],
                              origin = side == "west" ? "" : R"(xyz="0.92 0 0" rpy="0 0 3.14159")";
            urdf += bodyOf("stacker.urdf", side) +
                    detail::join({R"(<joint type="fixed" name=")", side, R"("><parent link="rail"/><child link=")",
                                  side, R"(pedestal"/><origin )", origin, "/></joint>"},
                                 "");
            srdf += bodyOf("stacker.srdf", side);
            robot.erase("position");
            robot.erase("rpy");
            robot.update({{"file", "both.urdf"}, {"srdf", "both.srdf"}, {"group", side + "arm"}});
            robot["gripper"]["link"] = side + "palm";
        }
        folder.write("both.urdf", "<robot name='both'>" + urdf + "</robot>");
        folder.write("both.srdf", "<robot name='both'>" + srdf + "</robot>");
        EXPECT_EQ(detail::actionsInOrder(solve(json)).size(), 3U);

        json["robots"][1]["group"] = "westarm";
        json["robots"][1]["gripper"]["link"] = "westpalm";
        EXPECT_THAT(causeOf(json), HasSubstr("both move link"));
    }

    TEST_F(SeveralArms, TheReplayFindsWhatIsWrongWithAHandover)
    {
        const Json json = drawn().handover();
        const Result plan = solve(json);
        Result late = plan;
        delay(late.robots[1], 0.3);
        EXPECT_THAT(faultIn(json, late), HasSubstr("(pass west east baton)"));
        Result unheld = plan;
        unheld.robots[1].events.erase(unheld.robots[1].events.begin());
        EXPECT_THAT(faultIn(json, unheld), HasSubstr("closes the gripper on 'baton'"));
        Result alone = plan;
        alone.robots.pop_back();
        EXPECT_THAT(faultIn(json, alone), HasSubstr("a trajectory for each of the 2"));
    }

    TEST_F(SeveralArms, WithoutATaskTheyPassEachOtherAndTheReplayTellsIfTheyDoNot)
    {
        const Json json = crossing();
        solve(json);

        Result careless;
        for (const Json &robot : json["robots"])
        {
            Json own = json;
            own["robots"] = Json::array({robot});
            careless.robots.push_back(planArm(drawn().load(own)));
        }
        careless.status = Result::Status::Solved;
        EXPECT_THAT(faultIn(json, careless), testing::ContainsRegex("of robot 'west' touches .* of robot 'east'"));
        delay(careless.robots[1], careless.robots[0].duration());
        EXPECT_EQ(faultIn(json, careless), "none");
    }

    TEST_F(SeveralArms, ThePlannersPathIsValidInTheJointSpaceAndTheResultCanBeStored)
    {
        const Scenario scenario = Scenario::load(sourcePath("demos/scenarios/two_arms/scenario.yaml"));
        const auto problem = Problem::create(scenario);
        const Result plan = problem->solve(ompl::base::timedPlannerTerminationCondition(120.));
        ASSERT_EQ(plan.status, Result::Status::Solved) << plan.reason;
        EXPECT_TRUE(problem->controlSetup()->getSolutionPath().check());
        EXPECT_NEAR(problem->controlSetup()->getSolutionPath().length(), plan.duration(), 1e-6);
        plan.save(folder.path() / "plan.json");
        EXPECT_EQ(findFault(scenario, Result::load(folder.path() / "plan.json")), std::nullopt);
    }

    TEST_F(SeveralArms, StalledArmsNeitherCollideNorDeadlock)
    {
        for (const bool handsOver : {false, true})
        {
            const Json json = handsOver ? drawn().handover() : drawn().sharedTable(4);
            const Scenario scenario = drawn().load(json);
            const Result plan = solve(json);
            EXPECT_LT(simulate(scenario, plan).runs.at(0).duration(), 1.5 * plan.duration());
            const Simulation stalled = simulateStalls(scenario, plan, 5., {4, 1, 1, {}});
            for (const ompl_tamp::Run &run : stalled.runs)
            {
                EXPECT_EQ(run.outcome, Run::Outcome::Reached) << run.reason;
                EXPECT_GT(run.figures.at("stalled_seconds"), 0.);
                EXPECT_EQ(run.robots[1].events.size(), plan.robots[1].events.size());
            }
            stalled.save(folder.path() / "runs.json");
            ompl_tamp::Run stored = Simulation::load(folder.path() / "runs.json").runs.at(0);
            EXPECT_EQ(findFault(scenario, stored), std::nullopt);
            stored.robots[1].events.pop_back();
            EXPECT_NE(findFault(scenario, stored), std::nullopt);
        }
    }

    TEST_F(SeveralArms, AnArmThatIsHaltedWithoutWarningIsWaitedFor)
    {
        const Json json = crossing();
        const Scenario scenario = drawn().load(json);
        const Result plan = solve(json);
        const Arm both = detail::joinedArm(scenario);
        const FleetExecutor prepared(scenario, plan);
        int waits = 0;
        for (int trial = 0; trial < 12; ++trial)
        {
            const int halted = trial % 2, haltsAt = 15 * trial;
            FleetExecutor executor = prepared;
            Table states{plan.robots[0].states[0], plan.robots[1].states[0]};
            int arrived = 0;
            for (int tick = 0; tick < 2000 && arrived < 2; ++tick)
            {
                const std::vector<Command> &commands = executor.step(states);
                std::vector<double> positions;
                arrived = 0;
                for (int robot = 0; robot < 2; ++robot)
                {
                    const Command &command = commands[robot];
                    ASSERT_NE(command.kind, Command::Kind::Failed) << command.reason;
                    arrived += command.kind == Command::Kind::Reached ? 1 : 0;
                    waits += tick > haltsAt + 300 && robot != halted && !command.reason.empty() ? 1 : 0;
                    const bool isHalted = robot == halted && tick >= haltsAt && tick < haltsAt + 400;
                    for (std::size_t k = 0; k < command.control.size(); ++k)
                    {
                        ASSERT_LE(std::abs(command.control[k]), both.maxAcceleration[k] + 1e-9);
                        double &speed = states[robot][6 + k];
                        states[robot][k] += isHalted ? 0. : 0.01 * (speed + 0.005 * command.control[k]);
                        speed = isHalted ? 0. : speed + 0.01 * command.control[k];
                    }
                    positions.insert(positions.end(), states[robot].begin(), states[robot].begin() + 6);
                }
                const std::vector<Eigen::Isometry3d> poses = both.tree->partPoses(positions.data());
                for (const auto &[a, b] : both.tree->selfPairs())
                    ASSERT_FALSE(both.tree->parts()[a].placed.solid.collides(
                        poses[a], both.tree->parts()[b].placed.solid, poses[b]));
            }
            EXPECT_EQ(arrived, 2);
        }
        EXPECT_GT(waits, 0);

        Table strayed{plan.robots[0].states[0], plan.robots[1].states[0]};
        strayed[1][1] += 0.05;
        EXPECT_THAT(FleetExecutor(prepared).step(strayed)[0].reason, HasSubstr("robot 'east' has strayed"));
    }

    TEST_F(SeveralArms, WhatCannotBeDoneGetsItsCauseAtOnce)
    {
        Json json = crossing();
        EXPECT_THAT(causeOf(json, "UncertaintyRoadmap"), HasSubstr("plans for one robot"));
        for (Json &robot : json["robots"])
            robot["goal"][0] = 0.;
        EXPECT_THAT(causeOf(json), HasSubstr("at the goals, link 'west/"));
        for (Json &robot : json["robots"])
            robot["start"] = robot["goal"];
        EXPECT_THAT(causeOf(json), HasSubstr("at the start of robot 'west'"));

        json = drawn().handover();
        json["environment"]["regions"][1]["center"][0] = 3.;
        EXPECT_THAT(causeOf(json), HasSubstr("no robot can do the task; (put "));
        json = drawn().handover();
        json["task"]["actions"]["take"].erase("robot");
        EXPECT_THAT(causeOf(json), HasSubstr("must say which 'robot' does it"));
        json = drawn().handover();
        json["environment"]["objects"][0]["sigma"] = 0.002;
        EXPECT_THAT(causeOf(json), HasSubstr("'sigma' cannot be honoured"));
    }
}  // namespace ompl_tamp::test
