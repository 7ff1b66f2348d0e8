#include <tests/scenario/arm/Kitchen.h>

#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/scenario/PlanExecutor.h>
#include <ompl_tamp/scenario/RosExport.h>
#include <ompl_tamp/scenario/arm/ArmAnimation.h>
#include <ompl_tamp/scenario/detail/SceneDrawing.h>

#include <ompl/control/PathControl.h>

namespace ompl_tamp::test
{
    using testing::ElementsAre;
    using testing::HasSubstr;

    struct Fixtures : Kitchen
    {
        /** A pose in the frame of the scenario's fixture. */
        static Eigen::Vector3d inFixture(const Json &json, const Eigen::Vector3d &local)
        {
            const Json &fixture = json["environment"]["fixtures"][0];
            return Eigen::Vector3d(fixture["position"][0], fixture["position"][1], fixture["position"][2]) +
                   Eigen::AngleAxisd(fixture["rpy"][2].get<double>(), Eigen::Vector3d::UnitZ()) * local;
        }

        static Json standingAt(const std::string &name, const Eigen::Vector3d &at, double height)
        {
            return ArmScenarios::box(name, {at.x(), at.y()}, at.z(), {0.04, 0.04, height});
        }

        /** Where the report draws a body, in each frame. */
        std::vector<Eigen::Vector3d> drawnTrack(const Json &json, const Trajectory &plan, const std::string &body) const
        {
            const Scenario scenario = load(json);
            const auto &bodies = scenario.drawing->bodies;
            const auto index =
                std::find_if(bodies.begin(), bodies.end(), [&](const auto &piece) { return piece.name == body; }) -
                bodies.begin();
            std::vector<Eigen::Vector3d> track;
            for (const std::vector<Eigen::Isometry3d> &frame : detail::ArmAnimation(scenario, plan).frames)
                track.emplace_back(frame.at(index).translation());
            return track;
        }
    };

    TEST_F(Fixtures, ADrawerIsOpenedFilledAndShutWhetherOrNotThePddlSaysThatItMustBeOpen)
    {
        for (std::uint32_t seed = 1; seed <= 4; ++seed)
        {
            const Json json = drawn(seed).drawer(seed % 2 == 0);
            const Result plan = solve(json, seed);
            ASSERT_THAT(namesOf(plan), ElementsAre("open", "take", "put", "shut"));
            ASSERT_EQ(plan.events.size(), 6U);
            EXPECT_EQ(plan.events[0].object, "chest/handle");

            double farthest = 0.;
            const std::vector<Eigen::Vector3d> drawer = drawnTrack(json, plan, "chest/drawer");
            for (const Eigen::Vector3d &at : drawer)
                farthest = std::max(farthest, (at - drawer[0]).norm());
            EXPECT_NEAR(farthest, 0.18, 1e-4);
            EXPECT_LT((drawer.back() - drawer[0]).norm(), 1e-4);
            // The item has ridden in under the chest's top.
            EXPECT_LT((drawnTrack(json, plan, "item").back() - inFixture(json, {0.11, 0., 0.09})).norm(), 0.15);
        }
    }

    TEST_F(Fixtures, ADoorIsOpenedOnItsArcAndOnlyIfItIsInTheWay)
    {
        for (std::uint32_t seed = 1; seed <= 4; ++seed)
        {
            Json json = drawn(seed).cupboard(false);
            const Result plan = solve(json, seed);
            ASSERT_THAT(namesOf(plan), ElementsAre("open", "take", "put", "shut"));
            const Scenario scenario = load(json);
            const detail::ArmTrace trace(scenario);
            const auto fromHinge = [&](std::size_t state) {
                return (trace.toolAt(plan.states[state].data()).translation() - inFixture(json, {0., 0.15, 0.}))
                    .head<2>()
                    .norm();
            };
            for (std::size_t i = plan.events[0].at; i <= plan.events[1].at; ++i)
                EXPECT_NEAR(fromHinge(i), fromHinge(plan.events[0].at), 5e-4);

            json["environment"]["objects"] = Json::array({standingAt("item", {0.25, -0.4, 0.}, 0.05)});
            EXPECT_THAT(namesOf(solve(json, seed)), ElementsAre("take", "put"));
        }
    }

    TEST_F(Fixtures, WhatADoorWouldStrikeIsMovedOrNamed)
    {
        Json json = drawn().cupboard();
        const Result unaware = solve(json);
        const Json bottle = standingAt("bottle", inFixture(json, {-0.2, 0.05, 0.}), 0.16);
        Json walled = json;
        walled["environment"]["obstacles"].push_back(bottle);
        EXPECT_THAT(causeOf(walled), HasSubstr("would strike obstacle 'bottle'"));
        EXPECT_THAT(faultIn(walled, unaware), HasSubstr("obstacle 'bottle'"));

        json["environment"]["objects"].push_back(bottle);
        drawn().cupboard(false);  // for its domain, in which the bottle can be put down with the door shut
        folder.write("problem.pddl", "(define (problem job) (:domain cell) (:objects item bottle - thing cupboard - "
                                     "furniture) (:init (idle)) (:goal (and (done item) (not (open cupboard)))))");
        EXPECT_THAT(solve(json).actions.at(0).args, ElementsAre("bottle"));
    }

    TEST_F(Fixtures, WhatIsTooTallForADrawerIsLaidDownOrRefused)
    {
        Json json = drawn().drawer();
        json["environment"]["objects"] = Json::array({standingAt("item", {0.28, -0.34, 0.}, 0.12)});
        EXPECT_EQ(solve(json).status, Result::Status::Solved);
        json["environment"]["objects"][0]["max_tilt"] = 0.1;
        EXPECT_THAT(causeOf(json), HasSubstr("(put item chest)"));
    }

    TEST_F(Fixtures, TheReplayRefusesAStrokeThatDoesNotFit)
    {
        const Json json = drawn().drawer();
        const Result plan = solve(json);
        Json changed = json;
        changed["task"]["actions"]["open"]["to"] = 0.2;
        EXPECT_THAT(faultIn(changed, plan), HasSubstr("'chest/slide' is at 0.18, and not at 0.2"));

        std::string urdf = detail::readText(sourcePath("demos/scenarios/kitchen/chest.urdf"));
        changed = json;
        changed["environment"]["fixtures"][0]["file"] =
            folder.write("askew.urdf", urdf.replace(urdf.find("-1 0 0"), 6, "-1 0.05 0"));
        EXPECT_THAT(faultIn(changed, plan), HasSubstr("the hand leaves the way"));

        Result tampered = plan;
        tampered.events.erase(tampered.events.begin(), tampered.events.begin() + 2);
        EXPECT_NE(faultIn(json, tampered), "none");
        changed = json;
        changed["robots"][0]["gripper"]["time"] = 1.;
        EXPECT_THAT(faultIn(changed, plan), HasSubstr("does not wait for the gripper"));
    }

    TEST_F(Fixtures, ABaseStandsWhereTheWholeStrokeIsInReach)
    {
        for (const char *base : {"planar", "differential"})
        {
            Json json = drawn().drawer();
            json["environment"].update({{"min", {-2., -2.}}, {"max", {2., 2.}}});
            json["environment"]["obstacles"] =
                Json::array({ArmScenarios::box("table", {0.6, 0.}, -0.04, {0.7, 1.6, 0.04})});
            json["robots"][0].update(
                {{"base", base}, {"position", {0., 0., -0.1}}, {"start", {-1.5, 1., 2., 0., 0.2, 1.4, 0., 1.54, 0.}}});
            const Result plan = solve(json);
            ASSERT_GE(plan.events.size(), 2U);
            for (std::size_t k = 0; k < 3; ++k)
                EXPECT_NEAR(plan.states[plan.events[0].at][k], plan.states[plan.events[1].at][k], 1e-6);
        }
    }

    TEST_F(Fixtures, OmplChecksThePathAndEachExportKeepsTheHandle)
    {
        const Scenario scenario = load(drawn().drawer());
        const auto problem = Problem::create(scenario);
        const Result plan = problem->solve(ompl::base::timedPlannerTerminationCondition(120.));
        EXPECT_TRUE(problem->definition()->getSolutionPath()->check());

        saveRosMessages(folder.path() / "ros.yaml", scenario, plan);
        EXPECT_THAT(folder.read("ros.yaml"), HasSubstr("then: {gripper: close, object: \"chest/handle\"}"));
        Result stored = plan;
        plan.saveMatrix(folder.path() / "plan.txt");
        stored.loadMatrix(folder.path() / "plan.txt", 12);
        EXPECT_EQ(findFault(scenario, stored), std::nullopt);
    }

    TEST_F(Fixtures, TheExecutorWorksTheHandleAndGoesOnAfterLosingIt)
    {
        const Json json = drawn().drawer();
        const Scenario scenario = load(json);
        const Result plan = solve(json);
        const ompl_tamp::Run run = simulate(scenario, plan).runs.at(0);
        EXPECT_EQ(findFault(scenario, run), std::nullopt);
        EXPECT_THAT(namesOf(run), ElementsAre("grasp", "release", "open", "take", "put", "grasp", "release", "shut"));

        PlanExecutor executor(scenario, plan);
        Observation observation{plan.states[0]};
        std::vector<std::string> steps, causes;
        for (int sinceGrasp = 0;;)
        {
            const Command &command = executor.step(observation);
            observation.holding.reset();
            causes.insert(causes.end(), command.replanned.begin(), command.replanned.end());
            if (command.kind == Command::Kind::Action)
                steps.push_back(command.action);
            else if (command.kind != Command::Kind::Control)
            {
                ASSERT_EQ(command.kind, Command::Kind::Reached) << command.reason;
                break;
            }
            std::vector<double> &state = observation.state;
            for (std::size_t k = 0; k < command.control.size(); ++k)
            {
                state[k] += command.duration * (state[6 + k] + command.duration * command.control[k] / 2.);
                state[6 + k] += command.duration * command.control[k];
            }
            if (steps.size() == 1 && ++sinceGrasp == 30)
                observation.holding = "";
        }
        EXPECT_THAT(causes, ElementsAre(HasSubstr("does not hold 'chest/handle'")));
        EXPECT_THAT(steps, ElementsAre("grasp", "grasp", "release", "open", "take", "put", "grasp", "release", "shut"));
    }

    TEST_F(Fixtures, WhatMakesNoSenseIsNamedWithItsLine)
    {
        const std::vector<std::pair<const char *, const char *>> faults{
            {R"({"task": {"actions": {"open": {"to": 0.5}}}})", "outside its limits of 0 to 0.2"},
            {R"({"task": {"actions": {"open": {"to": null}}}})", "all of 'move', 'to' and 'by'"},
            {R"({"task": {"actions": {"open": {"move": "chest/slid"}}}})", "'chest/slide'"},
            {R"({"task": {"actions": {"open": {"by": "chest/body"}}}})", "which does not move it"},
            {R"({"task": {"actions": {"open": {"grasp": "item"}}}})", "cannot have 'grasp'"},
            {R"({"fixture": {"start": {"slide": 1}}})", "outside its limits"},
            {R"({"fixture": {"start": [0, 0]}})", "'start'"},
            {R"({"fixture": {"name": "a/b"}})", "without a slash"},
            {R"({"fixture": {"name": "table"}})", "used twice"},
            {R"({"object": {"sigma": 0.001}})", "'move' cannot be planned in a scene with a 'sigma'"},
            {R"({"object": {"max_tilt": 15}})", "in radians"}};
        for (const auto &[text, cause] : faults)
        {
            Json json = drawn().drawer(), patch = Json::parse(text);
            for (const std::string item : {"fixture", "object"})
                json["environment"][item + "s"][0].merge_patch(patch.value(item, Json::object()));
            json["task"].merge_patch(patch.value("task", Json::object()));
            EXPECT_THAT(causeOf(json),
                        testing::AllOf(testing::ContainsRegex("scenario.yaml:[0-9]+: "), HasSubstr(cause)));
        }
        Json far = drawn().drawer();
        far["environment"]["fixtures"][0]["position"] = {2., 0., 0.};
        EXPECT_THAT(causeOf(far), HasSubstr("'chest/handle' is out of reach"));
    }

    TEST_F(Fixtures, AStartValueOpensADrawerForEveryPlanner)
    {
        Json json = drawn().drawer();
        json.erase("task");
        const Eigen::Vector3d at = inFixture(json, {-0.185, 0., 0.09});
        json["robots"][0]["tool_goal"] = {{"position", {at.x(), at.y(), 0.05}}, {"rpy", {0., M_PI, 0.}}};
        for (const char *planner : {"ArmPlanner", "UncertaintyRoadmap"})
            for (const double slide : {0., 0.2})
            {
                json["environment"]["fixtures"][0]["start"] = {{"slide", slide}};
                EXPECT_EQ(planArm(load(json), 1, 120., planner).status == Result::Status::Solved, slide == 0.)
                    << planner;
            }
    }
}  // namespace ompl_tamp::test
