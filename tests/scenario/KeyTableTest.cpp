// No planner passes over a key of a scenario in silence.

#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/robots/detail/RobotTypes.h>
#include <ompl_tamp/scenario/OwnRules.h>
#include <ompl_tamp/scenario/detail/KeyTable.h>
#include <tests/scenario/OneJointArm.h>

#include <nlohmann/json.hpp>

#include <set>
#include <sstream>

namespace ompl_tamp::test
{
    /** Scenarios are put together as JSON, from a small one and a merge patch. */
    class ScenarioKeys : public testing::Test
    {
    protected:
        using Tree = nlohmann::json;

        void SetUp() override
        {
            ompl::msg::setLogLevel(ompl::msg::LOG_NONE);
            writeOneJointArm(scratch);
            scratch.write("d.pddl",
                          "(define (domain d) (:predicates (done)) (:action go :parameters () :effect (done)))");
            scratch.write("p.pddl", "(define (problem p) (:domain d) (:init) (:goal (done)))");
            scratch.write("map.pgm", "P2 2 2 255 255 255 255 128\n");
            scratch.write("map.yaml", "{image: map.pgm, resolution: 3, origin: [0, 0, 0], negate: 0, "
                                      "occupied_thresh: 0.65, free_thresh: 0.2}");
        }

        /** Patches may name the one `robot`, `obstacle`, `object` and `region` at the top. */
        Scenario scenarioOf(const std::string &base, const std::string &patch) const
        {
            Tree tree = Tree::parse(base);
            tree.merge_patch(Tree::parse(patch));
            tree["robots"] = Tree::array({tree["robot"]});
            tree.erase("robot");
            for (const std::string item : {"obstacle", "object", "region"})
                if (tree.contains(item))
                {
                    tree["environment"][item + "s"] = Tree::array({tree[item]});
                    tree.erase(item);
                }
            return Scenario::load(scratch.write("s.yaml", tree.dump(1)));
        }

        static std::size_t columnOf(const std::string &planner, const Scenario &scenario)
        {
            const std::map<std::string, std::size_t> columns{{"SMAP", scenario.robot.type == "urdf" ? 2 : 0},
                                                             {"control", 1},
                                                             {"ArmPlanner", 2},
                                                             {"GPRM", 3},
                                                             {"GRRT", 3},
                                                             {"UncertaintyRoadmap", 4},
                                                             {"geometric", 5},
                                                             {"C3", 6}};
            return columns.at(planner.substr(0, planner.find('.')));
        }

        /** H if the planner says nothing, and W or R if a warning or a refusal names the key. Else its message. */
        static std::string outcomeOf(const Scenario &scenario, const ProblemOptions &options, const std::string &key)
        {
            std::string warnings;
            const std::string error =
                errorOf([&] { warnings = detail::join(Problem::create(scenario, options)->warnings()); });
            const std::string &message = error == "(no error)" ? warnings : error;
            if (message.empty())
                return "H";
            if (message.find("'" + key + "'") == std::string::npos)
                return message;
            return error == "(no error)" ? "W" : "R";
        }

        /** Every planner takes this robot. */
        const std::string legged = R"({"environment": {"min": [0, 0], "max": [6, 6]},
            "robot": {"type": "minitaur", "start": [1, 1], "goal": [2, 1]},
            "obstacle": {"type": "box", "center": [1, 4], "size": [1, 1]},
            "object": {"name": "tin", "type": "circle", "center": [1, 1.35], "radius": 0.1}})";
        const std::string arm = R"({"environment": {},
            "robot": {"type": "urdf", "file": "arm.urdf", "start": [-1], "goal": [1]},
            "obstacle": {"type": "box", "center": [2, 0, 0], "size": [1, 1, 1]}})";
        const std::string task = R"("task": {"domain": "d.pddl", "problem": "p.pddl")";
        Scratch scratch;
    };

    TEST_F(ScenarioKeys, EveryKeyThatAReaderTakesHasARule)
    {
        // A reader lists the keys that it takes when it meets one that is like none of them.
        const std::string stray = R"("zzzzzzzzzzzz": 1)";
        const std::string flyer = R"({"environment": {"min": [0, 0, 0], "max": [6, 6, 6]},
            "robot": {"type": "quad3d_v0", "start": [1, 1, 1], "goal": [2, 1, 1]}})";
        std::vector<std::tuple<std::string, std::string, std::string>> places{
            {"scenario", legged, "{" + stray + "}"},
            {"urdf", arm, R"({"robot": {)" + stray + "}}"},
            {"gripper", arm, R"({"robot": {"gripper": {)" + stray + "}}}"},
            {"tool_goal", arm, R"({"robot": {"goal": null, "tool_goal": {)" + stray + "}}}"},
            {"task", legged, R"({"task": {)" + stray + "}}"},
            {"fixture", arm, R"({"environment": {"fixtures": [{)" + stray + "}]}}"},
            {"binding", legged, "{" + task + R"(, "actions": {"go": {)" + stray + "}}}}"}};
        for (const char *model : {"grid", "pose"})
            places.emplace_back("sensor", legged, Tree{{"sensor", {{"model", model}, {"zzzzzzzzzzzz", 1}}}}.dump());
        const auto withStray = [](const std::string &section, const std::string &type) {
            return Tree{{section, {{"type", type}, {"name", "it"}, {"zzzzzzzzzzzz", 1}}}}.dump();
        };
        for (const std::string &base : {legged, arm, flyer})
        {
            places.emplace_back("environment", base, R"({"environment": {)" + stray + "}}");
            for (const std::string section : {"obstacle", "object", "region"})
                for (const char *type : {"box", "circle", "polygon", "sphere", "cylinder", "mesh"})
                    places.emplace_back(section, base, withStray(section, type));
        }
        std::set<std::string> modelKeys;
        for (const auto &types : {detail::wheeledTypes(), detail::swingingTypes(), detail::flyingTypes()})
            for (const RobotType &type : types)
            {
                places.emplace_back("robot", legged, withStray("robot", type.name));
                for (const RobotType::Key &key : type.keys)
                    modelKeys.insert(key.name);
            }

        std::set<std::pair<std::string, std::string>> ruled;
        std::set<std::string> sections, sectionsSeen{"option"};
        for (const detail::KeyRule &rule : detail::keyRules())
        {
            sections.insert(rule.section);
            for (const std::string &key : rule.keys)
                ruled.emplace(rule.section, key);
        }
        for (const auto &place : places)
        {
            const std::string &section = std::get<0>(place), marker = "expected one of: ";
            const std::string error = errorOf([&] { scenarioOf(std::get<1>(place), std::get<2>(place)); });
            if (error.find("'zzzzzzzzzzzz'") == std::string::npos)
                continue;  // this world has no such shape, or no objects
            ASSERT_THAT(error, testing::HasSubstr(marker));
            sectionsSeen.insert(section);
            std::istringstream keys(error.substr(error.find(marker) + marker.size()));
            for (std::string key; std::getline(keys >> std::ws, key, ',');)
                EXPECT_TRUE(ruled.count({section, key}) > 0 || (section == "robot" && modelKeys.count(key) > 0))
                    << "keyRules() has no rule for '" << key << "' of the " << section;
        }
        EXPECT_EQ(sectionsSeen, sections);
    }

    TEST_F(ScenarioKeys, EveryPlannerHonoursWarnsOfOrRefusesEach)
    {
        struct Example
        {
            std::string section, key;
            const std::string &base;
            std::string patch;
            std::string outcomes;  ///< in the table's columns; a dash where those planners take no such scenario
        };
        const std::string tin =
            R"({"obstacle": {"type": "box", "center": [3, 0, -0.5], "size": [1, 1, 1], "radius": null},
            "object": {"name": "tin", "type": "sphere", "center": [3, 0, 0.02], "radius": 0.02, )";
        const std::string pose = R"("sensor": {"model": "pose", "sigma": 0.01})",
                          grid =
                              R"("sensor": {"model": "grid", "error_rate": 0.1}, "environment": {"map": "map.yaml"})",
                          armTask = R"({"robot": {"goal": null}, )" + task;
        const std::vector<Example> examples{
            {"scenario", "name", legged,
             R"({"name": "all", "planner": "SMAP", "obstacle": {"name": "post", "angle": 1, "known": false},
                 "robot": {"name": "r", "radius": 0.2, "goal_tolerance": 0.1, "sensor_range": 3, "noise": 0}})",
             "HH-HHHH"},
            {"urdf", "max_accel", arm,
             R"({"obstacle": {"rpy": [0, 0, 1], "sigma": 0, "probability": 1}, "robot": {"max_accel": 1, "base": "fixed",
                 "position": [0, 0, 0], "joints": ["j"], "goal_tolerance": 0.1, "sensor_range": 3}})",
             "--H-HH-"},
            {"scenario", "task", legged, "{" + task + "}}", "HH-RRRR"},
            {"scenario", "task", arm, armTask + "}}", "--H-RR-"},
            {"scenario", "sensor", legged, "{" + pose + "}", "RR-RHWR"},
            {"scenario", "sensor", arm, "{" + pose + "}", "--R-HW-"},
            {"scenario", "min_success", legged, R"({"min_success": 0.8})", "HH-HHWH"},
            {"scenario", "min_success", arm, R"({"min_success": 0.8})", "--W-HW-"},
            {"environment", "min", arm, R"({"environment": {"min": [-2, -2], "max": [2, 2]}})", "--W-WW-"},
            {"environment", "unknown", legged, R"({"environment": {"unknown": 0.5}})", "WW-WWWW"},
            {"environment", "unknown", legged, R"({"environment": {"map": "map.yaml", "unknown": 0.5}})", "HH-HHWH"},
            {"environment", "regions", legged,
             R"({"region": {"name": "bay", "type": "circle", "center": [3, 1], "radius": 1}})", "WW-WWWW"},
            {"environment", "regions", arm,
             R"({"region": {"name": "bay", "type": "box", "center": [3, 1, 0], "size": [1, 1, 1]}})", "--W-WW-"},
            {"environment", "keepout_mask", legged, R"({"environment": {"keepout_mask": "map.yaml"}})", "HH-HHHH"},
            {"environment", "speed_mask", legged,
             R"({"environment": {"speed_mask": {"file": "speeds.yaml", "type": 1}}})", "HH-RHHR"},
            {"region", "max_speed", legged,
             R"({"region": {"name": "bay", "type": "circle", "center": [3, 1], "radius": 1, "max_speed": 0.1}})",
             "HH-RHHR"},
            {"region", "direction", legged,
             R"({"region": {"name": "bay", "type": "circle", "center": [3, 1], "radius": 1, "direction": 0}})",
             "HH-RRRR"},
            {"obstacle", "path", legged, R"({"obstacle": {"path": [[5, 4, 4]]}})", "HH-RRRR"},
            {"obstacle", "probability", legged, R"({"obstacle": {"probability": 0.5}})", "HH-HHWH"},
            {"obstacle", "probability", legged, R"({"obstacle": {"probability": 0.5}, )" + grid + "}", "----WW-"},
            {"obstacle", "probability", arm, R"({"obstacle": {"probability": 0.5}})", "--W-HW-"},
            {"obstacle", "sigma", arm, R"({"obstacle": {"sigma": 0.1}})", "--H-HW-"},
            {"obstacle", "sigma", arm, R"({"obstacle": {"sigma": 0.1}, "min_success": 0.9})", "--H-HW-"},
            {"object", "sigma", arm, tin + R"("sigma": 0.01}})", "--H-WW-"},
            {"object", "sigma", arm, tin + R"("sigma": 0.01}, "min_success": 0.9})", "--H-RW-"},
            {"object", "grasps", arm, tin + R"("grasps": [{"position": [0, 0, 0]}]}})", "--H-WW-"},
            {"obstacle", "sigma", arm,
             R"({"obstacle": {"sigma": 0.1}, "min_success": 0.9, "sensor": {"model": "grid", "error_rate": 0.1}})",
             "----R--"},
            {"obstacle", "height", legged, R"({"obstacle": {"height": 0.5}})", "WW-WWWH"},
            {"object", "height", legged, R"({"object": {"height": 0.5}})", "WW-WWWH"},
            {"object", "goal", legged, R"({"object": {"goal": [3, 3], "goal_tolerance": 0.2}})", "RR-RRRH"},
            {"object", "goal_tolerance", legged, R"({"object": {"goal_tolerance": 0.2}})", "WW-WWWW"},
            {"robot", "type", legged, R"({"robot": {"type": "car"}})", "HH-HWW-"},
            {"robot", "type", legged, R"({"robot": {"type": "car1_v0"}})", "HH--RR-"},
            {"robot", "type", legged,
             R"({"robot": {"type": "quad3d_v0", "start": [1, 1, 1], "goal": [2, 1, 1]}, "obstacle": null, "object": null,
                 "environment": {"min": [0, 0, 0], "max": [6, 6, 6]}})",
             "H---RR-"},
            {"robot", "goal_tolerance", legged, R"({"robot": {"goal": null, "goal_tolerance": 1}, )" + task + "}}",
             "WW-----"},
            {"robot", "goal_tolerance", legged,
             R"({"robot": {"goal": null, "goal_tolerance": 1}, "object": {"goal": [3, 3]}})", "------W"},
            {"robot", "holding", legged, R"({"robot": {"holding": "tin"}})", "HH-RRRH"},
            {"robot", "holding", legged, R"({"robot": {"type": "car1_v0", "holding": "tin"}})", "RR-----"},
            {"robot", "noise", legged, R"({"robot": {"noise": 0.01}})", "HH-HWWH"},
            {"robot", "noise", legged, R"({"robot": {"noise": 0.01}, "min_success": 0.9})", "HH-HRWH"},
            {"robot", "footprint", legged, R"({"robot": {"footprint": [[0.2, 0], [-0.1, 0.1], [-0.1, -0.1]]}})",
             "HH-H--W"},
            {"robot", "margin", legged, R"({"robot": {"margin": 0.1}})", "HH-HHHH"},
            {"robot", "margin", legged, R"({"robot": {"margin": 0.1}, )" + pose + "}", "----WW-"},
            {"object", "open_side", legged,
             R"({"object": {"type": "box", "size": [0.2, 0.2], "radius": null, "open_side": 0}})", "WW-WWWW"},
            {"robot", "delay", legged, R"({"robot": {"delay": 0.1}})", "HH-HWWH"},
            {"robot", "delay", legged, R"({"robot": {"delay": 0.1}, "min_success": 0.9})", "HH-HRWH"},
            {"robot", "lag", legged, R"({"robot": {"lag": 0.1}})", "HH-HWWH"},
            {"robot", "measurement_noise", legged, R"({"robot": {"measurement_noise": [0, 0.1]}})", "HH-HWWH"},
            {"robot", "disturbance", legged, R"({"robot": {"type": "quad2d_v0", "disturbance": 0.1}})", "HH--WW-"},
            {"region", "localized", legged,
             R"({"region": {"name": "bay", "type": "circle", "center": [3, 1], "radius": 1, "localized": false}})",
             "HH-HWWH"},
            {"robot", "jump_height", legged, R"({"robot": {"jump_height": 0.5}})", "WW-WWWH"},
            {"robot", "max_speed", legged, R"({"robot": {"max_speed": 0.3}})", "HH-HWWH"},
            {"urdf", "goal_tolerance", arm,
             R"({"robot": {"goal": null, "goal_tolerance": 0.1, "tool_goal": {"link": "tip", "position": [0, 0, 0]}}})",
             "--W-WW-"},
            {"urdf", "constraints", arm, R"({"robot": {"constraints": [{"link": "tip", "max_speed": 1}]}})", "--H-RR-"},
            {"urdf", "max_jerk", arm, R"({"robot": {"max_jerk": 20}})", "--H-WW-"},
            {"urdf", "max_effort", arm, R"({"robot": {"max_effort": "urdf"}})", "--H-RR-"},
            {"object", "mass", arm,
             R"({"obstacle": {"center": [0, 0, -1], "size": [1, 1, 0.1]},
                 "object": {"name": "tin", "type": "box", "center": [0, 0, -0.9], "size": [0.1, 0.1, 0.1], "mass": 1}})",
             "--W-WW-"},
            {"urdf", "margin", arm, R"({"robot": {"margin": 0.01}})", "--H-RR-"},
            {"urdf", "request", arm, R"({"robot": {"start": null, "goal": null, "request": "request.yaml"}})",
             "--H-WW-"},
            {"urdf", "holding", arm,
             R"({"object": {"name": "tin", "type": "box", "center": [0.3, 0, 1], "size": [0.02, 0.02, 0.02]}, "robot":
                 {"holding": "tin", "gripper": {"link": "tip", "approach": "z", "closing": "y", "opening": 0.1}}})",
             "--H-RR-"},
            {"task", "solver", legged, "{" + task + R"(, "solver": "builtin"}})", "HW-----"},
            {"task", "reach", legged, "{" + task + R"(, "reach": 0.2, "action_speed": 0.1}})", "HH-----"},
            {"task", "reach", arm, armTask + R"(, "reach": 0.2}})", "--W----"},
            {"option", "solver", legged, "{}", "HW-WWWW"},
            {"option", "param", arm, "{}", "--W----"},
            {"option", "rules", arm,
             R"({"robot": {"gripper": {"link": "tip", "approach": "z", "closing": "y", "opening": 0.1}}})", "--H-RR-"},
            {"option", "truth", legged, "{}", "WW-W-RW"},
            {"option", "truth", arm, "{}", "--W--R-"}};

        scratch.write("speeds.yaml", "{image: map.pgm, resolution: 3, origin: [0, 0, 0], occupied_thresh: 1, "
                                     "free_thresh: 0, mode: scale}");
        scratch.write("request.yaml", "start_state: {joint_state: {name: [j], position: [0], velocity: [0.5]}}\n"
                                      "goal_constraints: [{joint_constraints: [{joint_name: j, position: 1}]}]");

        std::set<std::tuple<std::string, std::string, std::size_t>> shown;
        for (const Example &example : examples)
        {
            const Scenario given = scenarioOf(example.base, example.patch);
            const Scenario scenario = example.key == "rules" ? withRules(given, {}) : given;
            ProblemOptions options;
            if (example.section == "option" && example.key == "solver")
                options.solver = "builtin";
            else if (example.key == "param")
                options.parameters = {{"extensions", "3"}};
            else if (example.key == "truth")
                options.truth = scenario.file;
            for (const std::string &planner : Problem::plannerNames())
            {
                const std::size_t column = columnOf(options.planner = planner, scenario);
                const bool lacksGoal = scenario.robot.goal.empty() && planner.find("Syclop") != std::string::npos;
                if (example.outcomes[column] == '-' || lacksGoal || (planner == "ArmPlanner" && example.key == "param"))
                    continue;
                EXPECT_EQ(outcomeOf(scenario, options, example.key), example.outcomes.substr(column, 1))
                    << planner << " with " << example.patch;
                if (example.outcomes[column] != 'H')
                    shown.emplace(example.section, example.key, column);
            }
        }
        for (const detail::KeyRule &rule : detail::keyRules())
            for (std::size_t column = 0; column < 7; ++column)
            {
                const std::string key = rule.keys.front() == "*" ? "max_speed" : rule.keys.front();
                const char letter = rule.treatments.at(column);
                EXPECT_TRUE(letter == 'H' || letter == '-' || shown.count({rule.section, key, column}) > 0)
                    << "no example shows " << rule.section << "." << key << " in column " << column;
            }
    }

    TEST_F(ScenarioKeys, AnAssumptionProvesNothingUnsolvable)
    {
        const auto statusWith = [&](const std::string &probability)
        {
            ProblemOptions options;
            options.planner = "SMAP";
            const std::string atTheGoal =
                R"({"obstacle": {"center": [0.27, 0.42, 0], "size": [0.1, 0.1, 0.1], "probability": )";
            return Problem::create(scenarioOf(arm, atTheGoal + probability + "}}"), options)
                ->solve(ompl::base::timedPlannerTerminationCondition(300.))
                .status;
        };
        EXPECT_EQ(statusWith("1"), Result::Status::Unsolvable);
        EXPECT_EQ(statusWith("0.02"), Result::Status::Timeout);
    }

    TEST_F(ScenarioKeys, TheProgramPrintsTheWarningWithItsLine)
    {
        const auto file = scratch.write("s.yaml", "environment: {min: [0, 0], max: [4, 4]}\nrobots:\n- type: minitaur\n"
                                                  "  start: [1, 1]\n  goal: [3, 1]\n  jump_height: 0.5\n");
        const Finished planned = runProgram({"plan", file, "--planner", "SMAP"});
        EXPECT_EQ(planned.status, 0);
        EXPECT_THAT(planned.err, testing::HasSubstr("s.yaml:6: SMAP does not use 'jump_height'"));
    }

    TEST_F(ScenarioKeys, TheManualHasEachRuleThatIsNotSimplyHonoured)
    {
        const std::string page = detail::readText(sourcePath("docs/keys.md"));
        for (const detail::KeyRule &rule : detail::keyRules())
        {
            std::string row = "| " + rule.section + " | `" + detail::join(rule.keys, "`, `") + "` |";
            for (const char letter : rule.treatments)
                row += std::string{' ', letter, ' ', '|'};
            if (!rule.reason.empty())
            {
                EXPECT_TRUE(page.find(row + " " + rule.reason + " |") != std::string::npos) << row;
            }
        }
    }
}  // namespace ompl_tamp::test
