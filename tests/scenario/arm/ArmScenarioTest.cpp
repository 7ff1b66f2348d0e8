#include <tests/support/ArmScenarios.h>
#include <tests/support/Support.h>

#include <ompl_tamp/scenario/RosExport.h>
#include <ompl_tamp/scenario/detail/Yaml.h>
#include <ompl_tamp/symbolic/BuiltinSolver.h>

using namespace ompl_tamp;
using test::ArmScenarios;
using testing::HasSubstr;

namespace
{
    using Json = ArmScenarios::Json;

    struct ArmScenarioTest : testing::Test
    {
        /** A plan that has passed the replay. */
        Result solve(const Json &json, const char *planner = "SMAP") const
        {
            const Scenario scenario = scenarios.load(json);
            Result result = test::planArm(scenario, 1, 120., planner);
            EXPECT_EQ(findFault(scenario, result), std::nullopt) << result.reason;
            return result;
        }

        /** The error, or else the reason why it is unsolvable. */
        std::string causeOf(const Json &json) const
        {
            return test::errorOf(
                [&]
                {
                    if (const Result result = test::planArm(scenarios.load(json), 1, 20.);
                        result.status == Result::Status::Unsolvable)
                        throw Error(result.reason);
                });
        }

        static Json cube(const std::string &name, Vec2 at)
        {
            return ArmScenarios::box(name, at, 0., {0.05, 0.05, 0.05});
        }

        Json oneCube() const
        {
            return scenarios.moving({ArmScenarios::table()},
                                    {ArmScenarios::box("start", {0.4, -0.2}, 0., {0.2, 0.2, 0.1}),
                                     ArmScenarios::box("goal", {0.4, 0.25}, 0., {0.1, 0.1, 0.1})},
                                    {cube("cube", {0.4, -0.2})}, "(at cube goal)");
        }

        /** With the arm on a base that is 30 cm high. */
        Json serving(const std::string &base, int count)
        {
            Json json = scenarios.serve(base, count, 0.3);
            json["robots"][0]["position"] = {0., 0., 0.3};
            return json;
        }

        /** With the arm's other joints held at zero. */
        static Json withJoints(Json json, const std::vector<std::string> &joints)
        {
            const std::map<std::string, double> bent{{"shoulder", 0.2}, {"elbow", 1.4}, {"pitch", 1.54}};
            Json &robot = json["robots"][0];
            robot.update({{"joints", joints}, {"start", Json::array()}});
            for (const std::string &joint : joints)
                robot["start"].push_back(bent.count(joint) > 0 ? bent.at(joint) : 0.);
            return json;
        }

        static std::vector<std::string> releases(const Result &result)
        {
            std::vector<std::string> found;
            for (const Trajectory::Action &action : result.actions)
                if (action.name == "put")
                    found.push_back(action.args[0] + " " + action.args[1]);
            return found;
        }

        test::Scratch scratch;
        ArmScenarios scenarios{ArmScenarios::stacker(test::sourcePath("demos/scenarios/stacking")), 0.8, scratch.path(),
                               1};
    };

    double secondsOf(const detail::Yaml &time)
    {
        return time.at("sec").number() + 1e-9 * std::stod(time.at("nanosec").text());
    }

    TEST_F(ArmScenarioTest, StacksRandomPilesAndRepeatsWithItsSeed)
    {
        ArmScenarios::Piles goal;
        const Json json = scenarios.stacking(test::sourcePath("demos/scenarios/stacking/domain.pddl"), 5, goal);
        const Result result = solve(json);
        EXPECT_GE(result.actions.size(), 4U);
        EXPECT_EQ(test::planArm(scenarios.load(json)).states, result.states);
    }

    TEST_F(ArmScenarioTest, MovesNoBlockMoreOftenThanTheShortestPlanDoes)
    {
        // The first plan that the symbolic search finds for these is longer.
        const std::filesystem::path domain = test::sourcePath("demos/scenarios/stacking/domain.pddl");
        std::size_t found = 0, first = 0, shortest = 0;
        for (std::uint64_t seed = 1; seed <= 6; ++seed)
        {
            ArmScenarios::Piles goal;
            ArmScenarios own(ArmScenarios::stacker(domain.parent_path()), 0.8, scratch.path(), seed);
            found += test::planArm(own.load(own.stacking(domain, 7, goal))).actions.size();
            const symbolic::TaskPtr task = symbolic::Task::load(domain, scratch.path() / "problem.pddl");
            symbolic::BuiltinSolver solver;
            first += solver.solve(task, {task->initialState()}).plan.size();
            shortest += solver.solve(task, {task->initialState(), {}, {}, symbolic::Effort::Optimal}).plan.size();
        }
        EXPECT_GT(first, shortest);
        EXPECT_EQ(found, shortest);
    }

    TEST_F(ArmScenarioTest, FillsAShelfFromTheBackSoThatNothingIsMovedTwice)
    {
        EXPECT_EQ(solve(scenarios.restock(5)).actions.size(), 10U);
    }

    TEST_F(ArmScenarioTest, LeavesRoomInATraySoThatNothingIsMovedTwice)
    {
        EXPECT_EQ(solve(scenarios.tray(5)).actions.size(), 10U);
    }

    TEST_F(ArmScenarioTest, MovesWhatIsInTheWayThoughTheGoalDoesNotMentionIt)
    {
        EXPECT_THAT(releases(solve(scenarios.shelf(1))),
                    testing::ElementsAre(testing::StartsWith("can0"), "can1 goal"));
    }

    TEST_F(ArmScenarioTest, EachKindOfTightTaskIsSolvedInAFewAttempts)
    {
        for (std::uint32_t seed = 1; seed <= 3; ++seed)
            for (int kind = 0; kind < 3; ++kind)
            {
                const Json json = kind == 0   ? scenarios.shelf(2)
                                  : kind == 1 ? scenarios.restock(3)
                                              : scenarios.regrasp();
                ProblemOptions options;
                options.seed = seed;
                options.parameters = {{"max_iterations", "3"}};
                const Result result = Problem::create(scenarios.load(json), options)
                                          ->solve(ompl::base::timedPlannerTerminationCondition(120.));
                EXPECT_EQ(result.status, Result::Status::Solved) << result.reason;
            }
    }

    TEST_F(ArmScenarioTest, LearnsTheOrderInWhichNothingIsInTheWay)
    {
        // Four cubes each go to the next one's place, so one must wait in the spare place, and only one.
        std::vector<Json> regions{ArmScenarios::box("spare", {0.2, 0.4}, 0., {0.08, 0.08, 0.06})}, cubes;
        std::string goal;
        for (int i = 0; i < 4; ++i)
        {
            const Vec2 at = 0.42 * Vec2::unit(0.45 * i - 0.9);
            regions.push_back(ArmScenarios::box("r" + std::to_string(i), at, 0., {0.08, 0.08, 0.06}));
            cubes.push_back(cube("c" + std::to_string(i), at));
            goal += "(at c" + std::to_string(i) + " r" + std::to_string((i + 1) % 4) + ")";
        }
        EXPECT_EQ(releases(solve(scenarios.moving({ArmScenarios::table()}, regions, cubes, goal))).size(), 5U);

        // The places in a cubby are behind each other, and the nearest is the least travel away.
        Json json = scenarios.restock(2);
        const Json shelf = json["environment"]["regions"][1];
        regions = {json["environment"]["regions"][0]};
        for (const auto &[name, x] : {std::pair{"front", 0.52}, {"back", 0.61}})
            regions.push_back(ArmScenarios::box(name, {x, shelf["center"][1]}, 0.24, {0.07, 0.07, 0.2}));
        for (const double side : {-0.085, 0.085})
            json["environment"]["obstacles"].push_back(ArmScenarios::box(
                side < 0. ? "near" : "far", {0.63, shelf["center"][1].get<double>() + side}, 0.24, {0.3, 0.01, 0.27}));
        // Without this lintel, a can that is tipped over would pass above the other.
        json["environment"]["obstacles"].push_back(
            ArmScenarios::box("lintel", {0.52, shelf["center"][1]}, 0.45, {0.08, 0.16, 0.06}));
        for (const auto &[front, back] : {std::pair<std::string, std::string>{"can0", "can1"}, {"can1", "can0"}})
            EXPECT_THAT(releases(solve(
                            scenarios.moving(json["environment"]["obstacles"], regions, json["environment"]["objects"],
                                             ("(at " + front).append(" front) (at ").append(back).append(" back)")))),
                        testing::ElementsAre(back + " back", front + " front"));
    }

    TEST_F(ArmScenarioTest, LiftsAnObjectAwayFromAWallThatItTouches)
    {
        Json json = oneCube();
        json["environment"]["obstacles"].push_back(ArmScenarios::box("wall", {0.435, -0.2}, 0., {0.02, 0.3, 0.25}));
        EXPECT_EQ(solve(json).actions.size(), 2U);
    }

    TEST_F(ArmScenarioTest, AnArmWithFewerThanSixJointsTurnsItsGraspsAndPlacementsToSuit)
    {
        const std::vector<std::string> four{"swing", "shoulder", "elbow", "pitch"},
            five{"swing", "shoulder", "elbow", "pitch", "twist"};
        EXPECT_EQ(solve(withJoints(scenarios.shelf(1), five)).actions.size(), 4U);

        // With no twist, the jaws are square to this cube only within the 3 degrees that a grasp allows.
        Json json = withJoints(oneCube(), four);
        json["environment"]["objects"][0]["rpy"][2] = std::atan2(-0.2, 0.4) + 0.03;
        EXPECT_EQ(solve(json).actions.size(), 2U);

        // Nor can it take this pose of the tool exactly.
        json.erase("task");
        json["robots"][0]["tool_goal"] = {{"position", {0.3, 0.3, 0.2}}, {"rpy", {0., 3.14, 0.79}}};
        for (const char *planner : {"SMAP", "UncertaintyRoadmap"})
            EXPECT_EQ(solve(json, planner).status, Result::Status::Solved) << planner;
    }

    TEST_F(ArmScenarioTest, RegraspsWhenNoGraspSuitsBothEnds)
    {
        EXPECT_GE(releases(solve(scenarios.regrasp())).size(), 2U);
    }

    TEST_F(ArmScenarioTest, ADifferentialBaseCarriesThroughADoorwayWhereASlidingOneIsFaulted)
    {
        Json json = serving("planar", 1);
        const Result sliding = solve(json);
        json["robots"][0]["base"] = "differential";
        EXPECT_THAT(findFault(scenarios.load(json), sliding).value_or(""), HasSubstr("slides sideways"));
        EXPECT_EQ(solve(json).actions.size(), 2U);
    }

    TEST_F(ArmScenarioTest, ADifferentialBaseDrivesCurvesWithoutSlidingAndStopsOnlyForActions)
    {
        constexpr int count = 9, samples = 10;
        for (const auto &[speed, turnRate, acceleration] : {std::array{1., 2., 5.}, {0.4, 3., 0.5}, {2., 0.5, 2.}})
        {
            Json json = serving("differential", 1);
            json["robots"][0].update({{"max_speed", speed}, {"max_turn_rate", turnRate}, {"max_accel", acceleration}});
            const Result plan = solve(json);
            ASSERT_EQ(plan.actions.size(), 2U);
            Eigen::VectorXd position = Eigen::VectorXd::Map(plan.states[0].data(), count), velocity = 0. * position;
            double slip = 0., onCurves = 0.;
            int stops = 0;
            for (std::size_t i = 0; i < plan.controls.size(); ++i)
            {
                const auto control = Eigen::VectorXd::Map(plan.controls[i].data(), count);
                const double time = plan.durations[i] / samples;
                const bool moved = velocity.norm() > 1e-6;
                for (int sample = 0; sample < samples; ++sample)
                {
                    position += time * (velocity + time / 2. * control);
                    velocity += time * control;
                    slip = std::max(slip, std::abs(Vec2::unit(position[2]).cross({velocity[0], velocity[1]})));
                    onCurves += time * velocity.head<2>().norm() * (std::abs(velocity[2]) > 0.1 ? 1. : 0.);
                }
                stops += moved && velocity.norm() <= 1e-6 ? 1 : 0;
                EXPECT_LE(control.cwiseAbs().maxCoeff(), acceleration + 1e-9);
                EXPECT_LE(velocity.head<2>().cwiseAbs().maxCoeff(), speed + 1e-9);
                EXPECT_LE(std::abs(velocity[2]), turnRate + 1e-9);
            }
            EXPECT_LT((position - Eigen::VectorXd::Map(plan.states.back().data(), count)).norm(), 1e-8);
            EXPECT_LT(slip, 0.007);
            EXPECT_GT(onCurves, 0.2);
            EXPECT_EQ(stops, 3) << "at the grasp, the release and the end";
        }
    }

    TEST_F(ArmScenarioTest, TheOrderAndTheChoiceOfActionsFollowTravel)
    {
        // Each cube's place is beside the next one, and the hand starts over `c`, so only one order wastes no travel.
        const auto spot = [](const std::string &name, double bearing) {
            return ArmScenarios::box(name, 0.42 * Vec2::unit(bearing), 0., {0.08, 0.08, 0.1});
        };
        const std::vector<Json> regions{ArmScenarios::box("start", {0.3, 0.}, 0., {1., 1.2, 0.1}), spot("p", 0.4),
                                        spot("q", 1.2), spot("r", 2.)};
        const std::vector<Json> cubes{cube("a", 0.42 * Vec2::unit(0.8)), cube("b", 0.42 * Vec2::unit(1.6)),
                                      cube("c", {0.42, 0.})};
        EXPECT_THAT(
            releases(solve(scenarios.moving({ArmScenarios::table()}, regions, cubes, "(at a q) (at b r) (at c p)"))),
            testing::ElementsAre("c p", "a q", "b r"));
        EXPECT_THAT(
            releases(solve(scenarios.moving({ArmScenarios::table()}, regions, cubes, "(or (at b p) (at b r))"))),
            testing::ElementsAre("b r"));
        EXPECT_THAT(releases(solve(
                        scenarios.moving({ArmScenarios::table()}, regions, cubes, "(or (at a p) (at b p) (at c p))"))),
                    testing::ElementsAre("c p"));
    }

    TEST_F(ArmScenarioTest, OneObjectIsCarriedAtATimeThoughThePddlAllowsMore)
    {
        const Json json = scenarios.tray(3);
        scratch.write("domain.pddl", R"((define (domain carrying) (:types thing place) (:constants start - place)
    (:predicates (at ?t - thing ?p - place) (carried ?t - thing) (facing ?p - place))
    (:action turn :parameters (?a ?b - place) :precondition (facing ?a) :effect (and (not (facing ?a)) (facing ?b)))
    (:action take :parameters (?t - thing ?p - place) :precondition (and (facing ?p) (at ?t ?p))
      :effect (and (carried ?t) (not (at ?t ?p))))
    (:action put :parameters (?t - thing ?p - place) :precondition (and (facing ?p) (carried ?t))
      :effect (and (at ?t ?p) (not (carried ?t))))))");
        scratch.write("problem.pddl",
                      R"((define (problem p) (:domain carrying) (:objects cube0 cube1 cube2 - thing tray - place)
    (:init (facing start) (at cube0 start) (at cube1 start) (at cube2 start)) (:goal (forall (?t - thing) (at ?t tray)))))");
        EXPECT_EQ(solve(json).actions.size(), 11U);
    }

    TEST_F(ArmScenarioTest, ABaseVisitsRoomsInTheOrderOfTheirDistance)
    {
        Json json = serving("differential", 0);
        scratch.write("domain.pddl",
                      "(define (domain d) (:predicates (in ?r) (seen ?r)) (:action go :parameters (?a ?b)"
                      " :precondition (in ?a) :effect (and (not (in ?a)) (in ?b) (seen ?b))))");
        scratch.write("problem.pddl",
                      "(define (problem p) (:domain d) (:objects r0 r1 r2 r3) (:init (in r0)) (:goal (and "
                      "(seen r1) (seen r2) (seen r3))))");
        json["task"]["actions"] = {{"go", {{"at", "b"}}}};
        json["environment"] = {{"min", {0., 0.}}, {"max", {12., 4.}}};
        for (const auto &[name, x] : {std::pair{"r0", 2.}, {"r1", 8.}, {"r2", 11.}, {"r3", 5.}})
            json["environment"]["regions"].push_back(ArmScenarios::box(name, {x, 2.}, 0., {1., 1., 1.}));
        std::string order;
        for (const Trajectory::Action &action : solve(json).actions)
            order += action.args[1];
        EXPECT_EQ(order, "r3r1r2");
    }

    TEST_F(ArmScenarioTest, EveryKindOfPlannerReachesAPoseOfTheTool)
    {
        Json json = oneCube();
        json.erase("task");
        json["environment"]["obstacles"].push_back(ArmScenarios::box("post", {0.35, 0.2}, 0., {0.05, 0.05, 0.6}));
        json["robots"][0]["tool_goal"] = {{"position", {0.1, 0.45, 0.1}}, {"rpy", {M_PI, 0., 0.}}};
        for (const char *planner : {"SMAP", "UncertaintyRoadmap", "geometric.RRTConnect"})
            EXPECT_EQ(solve(json, planner).status, Result::Status::Solved) << planner;
        json["robots"][0]["tool_goal"]["position"][1] = 2.;
        EXPECT_THAT(causeOf(json), HasSubstr("out of reach"));
    }

    TEST_F(ArmScenarioTest, APlanWithNothingToDoIsStillATrajectory)
    {
        Json json = oneCube();
        json.erase("task");
        json["robots"][0]["goal"] = json["robots"][0]["start"];
        const Result plan = solve(json);
        EXPECT_EQ(plan.controls, Table(1, std::vector<double>(6)));
        EXPECT_EQ(plan.duration(), 0.);
    }

    TEST_F(ArmScenarioTest, EachFaultOfTheSceneGetsItsCauseWithoutASearch)
    {
        const auto with = [&](const char *path, const Json &value)
        {
            Json json = oneCube();
            json[Json::json_pointer(path)] = value;
            return causeOf(json);
        };
        EXPECT_THAT(with("/environment/objects/0/center/2", 0.04),
                    testing::ContainsRegex("scenario.yaml:[0-9]+: object 'cube' floats"));
        EXPECT_THAT(with("/environment/objects/0/center/2", 0.02),
                    HasSubstr("object 'cube' overlaps obstacle 'table'"));
        EXPECT_THAT(with("/robots/0/gripper/opening", 0.04), HasSubstr("too wide for jaws that open to 0.04 m"));
        EXPECT_THAT(with("/robots/0/gripper/link", "plam"), HasSubstr("no link 'plam'"));
        EXPECT_THAT(with("/environment/regions/1/center/0", 0.98), HasSubstr("region 'goal' is out of reach"));
        EXPECT_THAT(with("/environment/regions/1/size/0", 0.03), HasSubstr("does not fit in region 'goal'"));
        EXPECT_THAT(with("/environment/regions/1/center/2", 0.3), HasSubstr("no level top"));
        EXPECT_THAT(with("/task/actions/put/onto", "shelf"), HasSubstr("no object or obstacle 'shelf'"));
        EXPECT_THAT(with("/robots/0/holding", "ball"), HasSubstr("no object 'ball'"));
        EXPECT_THAT(with("/robots/0/start/1", 1.5), HasSubstr("at the start, link"));
    }

    TEST_F(ArmScenarioTest, ATaskIsSolvedAnywhereInTheWorldAndInAnyHall)
    {
        for (const double shift : {200., -1e4, 5e5})
        {
            Json json = oneCube();
            json["robots"][0]["position"] = {shift, shift, 0.};
            for (const char *kind : {"obstacles", "objects", "regions"})
                for (Json &solid : json["environment"][kind])
                    for (const int axis : {0, 1})
                        solid["center"][axis] = solid["center"][axis].get<double>() + shift;
            EXPECT_EQ(solve(json).actions.size(), 2U) << shift;
        }
        for (const char *base : {"planar", "differential"})
        {
            Json json = serving(base, 1);
            json["environment"]["max"] = {3000., 3000.};
            EXPECT_EQ(solve(json).actions.size(), 2U) << base;
        }
    }

    TEST_F(ArmScenarioTest, WhatIsSolvedPassesTheReplayOnATiltedCubeAThinMatOrWithAMargin)
    {
        for (const double tilt : {0.01, 0.0436, 0.05})
        {
            Json json = oneCube();
            json["environment"]["objects"][0]["rpy"] = {tilt, 0., 0.};
            solve(json);
        }
        Json json = oneCube();
        json["environment"]["obstacles"].push_back(ArmScenarios::box("mat", {0.4, 0.25}, 0., {0.2, 0.2, 0.0005}));
        json["task"]["actions"]["put"]["onto"] = "mat";
        solve(json);
        json["environment"]["obstacles"].push_back(ArmScenarios::box("wall", {0.45, 0.03}, 0., {0.2, 0.02, 0.2}));
        json["robots"][0]["margin"] = 0.03;
        solve(json);
    }

    TEST_F(ArmScenarioTest, APlaceThatIsTakenUpNamesWhatTakesIt)
    {
        Json json = oneCube();
        json["environment"]["obstacles"].push_back(ArmScenarios::box("crate", {0.37, 0.25}, 0., {0.05, 0.2, 0.3}));
        json["environment"]["regions"][1]["size"][0] = 0.1;
        json["environment"]["obstacles"].push_back(ArmScenarios::box("pillar", {0.44, 0.25}, 0., {0.04, 0.2, 0.3}));
        EXPECT_THAT(causeOf(json), testing::AllOf(HasSubstr("no room for object 'cube' in region 'goal'"),
                                                  HasSubstr("obstacle 'crate'")));
    }

    TEST_F(ArmScenarioTest, TheReplayRefusesEachBrokenRule)
    {
        const Json json = oneCube();
        const Result sound = solve(json);
        const auto inScene = [&](const char *path, const Json &value)
        {
            Json changed = json;
            changed[Json::json_pointer(path)] = value;
            return findFault(scenarios.load(changed), sound).value_or("(none)");
        };
        EXPECT_THAT(inScene("/robots/0/max_accel", 2.), HasSubstr("past its limit"));
        EXPECT_THAT(inScene("/robots/0/start/0", 0.1), HasSubstr("does not begin at the start"));
        EXPECT_THAT(inScene("/robots/0/gripper/opening", 0.04), HasSubstr("too wide"));

        EXPECT_THAT(inScene("/environment/objects/0/rpy/2", 0.07), HasSubstr("not square"));
        EXPECT_THAT(inScene("/environment/objects/0/center", {0.405, -0.195, 0.025}), HasSubstr("not centred"));
        EXPECT_THAT(inScene("/environment/obstacles/0/center/2", -0.022), HasSubstr("does not rest"));
        EXPECT_THAT(inScene("/environment/regions/1/center/1", 0.4), HasSubstr("not wholly inside"));
        EXPECT_THAT(inScene("/environment/obstacles/1", ArmScenarios::box("sheet", {0.5, 0.1}, 0., {0.6, 0.001, 1.})),
                    HasSubstr("touches obstacle 'sheet'"));

        const auto inPlan = [&](const std::function<void(Result &)> &change)
        {
            Result changed = sound;
            change(changed);
            return findFault(scenarios.load(json), changed).value_or("(none)");
        };
        EXPECT_THAT(inPlan([](Result &r) { r.states[2][1] += 0.001; }), HasSubstr("does not lead"));
        EXPECT_THAT(inPlan([](Result &r) { --r.actions[0].at; }), HasSubstr("not at rest"));
        EXPECT_THAT(inPlan([](Result &r) { r.actions.pop_back(); }), HasSubstr("ends without (at cube goal)"));
        EXPECT_THAT(inPlan([](Result &r) { r.actions[0].args[1] = "goal"; }), HasSubstr("precondition"));
        EXPECT_THAT(inPlan([](Result &r) { r.controls[1].pop_back(); }), HasSubstr("it needs states"));
    }

    TEST_F(ArmScenarioTest, RosMessagesHoldThePlanSplitAtTheGrippersEvents)
    {
        const Json json = serving("differential", 1);
        const Result plan = solve(json);
        saveRosMessages(scratch.path() / "plan.yaml", scenarios.load(json), plan);
        const std::vector<detail::Yaml> segments = detail::Yaml::load(scratch.path() / "plan.yaml").itemsOf("segments");
        ASSERT_EQ(segments.size(), 3U);
        EXPECT_EQ(segments[0].at("then").at("gripper").text(), "close");
        EXPECT_EQ(segments[1].at("then").at("gripper").text(), "open");
        EXPECT_EQ(segments[1].at("then").at("object").text(), "can0");
        EXPECT_FALSE(segments[2].find("then"));

        std::size_t state = 0;
        double total = 0.;
        for (const detail::Yaml &segment : segments)
        {
            EXPECT_EQ(segment.at("joint_trajectory").at("joint_names").items().at(0).text(), "swing");
            const std::vector<detail::Yaml> points = segment.at("joint_trajectory").itemsOf("points");
            for (const detail::Yaml &point : points)
            {
                const std::vector<double> &expected = plan.states.at(state++);
                EXPECT_NEAR(point.at("positions").numbers(6, 6)[1], expected[4], 1e-9);
                EXPECT_NEAR(point.at("velocities").numbers(6, 6)[1], expected[9 + 4], 1e-9);
            }
            total += secondsOf(points.back().at("time_from_start"));
            const std::vector<double> &end = plan.states[--state];

            std::optional<Vec2> last;
            const std::vector<detail::Yaml> poses = segment.at("path").itemsOf("poses");
            for (const detail::Yaml &stamped : poses)
            {
                const detail::Yaml position = stamped.at("pose").at("position");
                const Vec2 place{position.at("x").number(), position.at("y").number()};
                EXPECT_LE((place - last.value_or(place)).norm(), 0.1);
                last = place;
            }
            const detail::Yaml turn = poses.back().at("pose").at("orientation");
            EXPECT_LT((last.value_or(Vec2()) - Vec2{end[0], end[1]}).norm(), 1e-8);
            EXPECT_NEAR(wrapAngle(2. * std::atan2(turn.at("z").number(), turn.at("w").number()) - end[2]), 0., 1e-8);
        }
        EXPECT_EQ(state + 1, plan.states.size());
        EXPECT_NEAR(total, plan.duration(), 1e-6);
    }

    TEST_F(ArmScenarioTest, ATimedPlanPassesTheCheckAsAMatrix)
    {
        const std::filesystem::path file = scratch.write("s.yaml", oneCube().dump()),
                                    path = scratch.path() / "plan.path";
        ASSERT_EQ(test::runProgram({"plan", file, "--path", path}).status, 0);
        const test::Finished check = test::runProgram({"check", file, path});
        EXPECT_EQ(check.status, 0) << check.out;
    }

    TEST_F(ArmScenarioTest, TheProgramWritesACarsPathAndRefusesADronesBeforeItPlans)
    {
        const std::filesystem::path out = scratch.path() / "path.yaml";
        const auto run = [&](const std::string &robot)
        {
            const auto file =
                scratch.write("s.yaml", "environment: {min: [0, 0], max: [6, 4]}\nrobots: [" + robot + "]");
            return test::runProgram({"plan", file, "--ros", out});
        };
        EXPECT_THAT(run("{type: quad2d_v0, start: [1, 1, 0, 0, 0, 0], goal: [2, 2, 0, 0, 0, 0]}").err,
                    HasSubstr("ROS messages can be written for"));
        EXPECT_FALSE(std::filesystem::exists(out));
        ASSERT_EQ(run("{type: car, start: [1, 1], goal: [5, 3]}").status, 0);
        const detail::Yaml end = detail::Yaml::load(out).itemsOf("segments").at(0).at("path").itemsOf("poses").back();
        EXPECT_NEAR(end.at("pose").at("position").at("x").number(), 5., 0.3);
    }
}  // namespace
