#include <ompl_tamp/scenario/app/AppProblem.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/robots/detail/RobotTypes.h>
#include <ompl_tamp/scenario/app/IniFile.h>
#include <ompl_tamp/scenario/detail/MeshFile.h>
#include <ompl_tamp/scenario/detail/OmplPlanners.h>
#include <ompl_tamp/scenario/detail/RobotKind.h>

#include <utility>

namespace ompl_tamp::detail
{
    namespace
    {
        bool beginsWith(const std::string &text, const std::string &prefix)
        {
            return text.rfind(prefix, 0) == 0;
        }

        void checkAppKeys(const IniFile &ini)
        {
            std::vector<std::string> keys;
            for (const std::string key : {"name", "robot", "world", "control", "threshold", "solution_length"})
                keys.push_back("problem." + key);
            for (const std::string &key : appSettingNames())
                keys.push_back("problem." + key);
            for (const std::string end : {"problem.start.", "problem.goal."})
                for (const char *key : {"x", "y", "z", "theta", "axis.x", "axis.y", "axis.z"})
                    keys.push_back(end + key);
            for (const char *key : {"min.x", "min.y", "min.z", "max.x", "max.y", "max.z"})
                keys.push_back(std::string("problem.volume.") + key);
            for (const std::string key : {"time_limit", "mem_limit", "run_count", "output", "save_paths", "simplify"})
                keys.push_back("benchmark." + key);
            for (const IniFile::Entry &entry : ini.entries())
                if (!beginsWith(entry.key, "planner.") && std::find(keys.begin(), keys.end(), entry.key) == keys.end())
                    ini.fail(entry, "unknown key " + quote(entry.key) + suggest(entry.key, keys));
        }

        Mesh readAppMesh(const IniFile &ini, const std::string &key, const std::filesystem::path &folder)
        {
            const IniFile::Entry &entry = ini.at(key);
            // OMPL.app also looks in its resource folder, which is the one above its own problems.
            for (const std::filesystem::path &base : {folder, folder / ".."})
                if (std::error_code ignored; std::filesystem::is_regular_file(base / entry.value, ignored))
                    return readMesh(base / entry.value, MeshConvention::OmplApp);
            ini.fail(entry, "there is no mesh " + printable((folder / entry.value).string()));
        }

        std::vector<double> readAppState(const IniFile &ini, const std::string &name, bool spatial)
        {
            const auto get = [&](const char *key) { return ini.number("problem." + name + "." + key); };
            if (!spatial)
                return {get("x"), get("y"), wrapAngle(get("theta"))};
            const Eigen::Vector3d axis(get("axis.x"), get("axis.y"), get("axis.z"));
            const Eigen::Quaterniond turn =
                axis.norm() < 1e-9 ? Eigen::Quaterniond::Identity()
                                   : Eigen::Quaterniond(Eigen::AngleAxisd(get("theta"), axis.normalized()));
            return {get("x"), get("y"), get("z"), turn.x(), turn.y(), turn.z(), turn.w()};
        }

        void readAppRobot(const IniFile &ini, bool spatial, Scenario &scenario)
        {
            RobotSpec &robot = scenario.robot;
            const IniFile::Entry *control = ini.find("problem.control");
            robot.type = control != nullptr && !control->value.empty() ? lowerCase(control->value) : "rigid_body";
            robot.start = readAppState(ini, "start", spatial);
            robot.goal = readAppState(ini, "goal", spatial);
            scenario.lines = {{"start", ini.at("problem.start.x").line}, {"goal", ini.at("problem.goal.x").line}};
            scenario.planner = "geometric.RRTConnect";
            if (robot.type == "rigid_body")
                return;
            const bool flies = robot.type == "quadrotor" || robot.type == "blimp";
            if (!flies && robot.type != "kinematic_car" && robot.type != "dynamic_car")
                ini.fail(*control, "the control type " + quote(control->value) +
                                       " is not supported; kinematic_car, dynamic_car, quadrotor and blimp are");
            if (spatial != flies)
                ini.fail(*control, "a " + robot.type +
                                       (flies ? " moves in space, but the start has no 'z'"
                                              : " moves in the plane, but the start has a 'z'"));
            scenario.planner = "SMAP";
            scenario.lines["robot"] = control->line;
            for (const RobotType::Key &key : findRobotType(robot.type).keys)
                robot.parameters[key.name] = key.value;
            for (std::vector<double> *state : {&robot.start, &robot.goal})
            {
                if (robot.type == "blimp")  // it keeps only its heading
                    *state = {(*state)[0], (*state)[1], (*state)[2],
                              wrapAngle(2. * std::atan2((*state)[5], (*state)[6]))};
                state->resize(robot.model()->stateSize(), 0.);
            }
        }

        /** The file's volume, or else the world's extent, grown to hold the start and the goal. */
        Eigen::AlignedBox3d readVolume(const IniFile &ini, const AppProblem &app, const RobotSpec &robot)
        {
            Eigen::AlignedBox3d volume = app.world.bounds();
            const bool given = std::any_of(ini.entries().begin(), ini.entries().end(),
                                           [](const auto &entry) { return beginsWith(entry.key, "problem.volume."); });
            for (int i = 0; i < (app.isInSpace ? 3 : 2); ++i)
            {
                const std::string low = std::string("problem.volume.min.") + "xyz"[i],
                                  high = std::string("problem.volume.max.") + "xyz"[i];
                if (given && ini.number(low) >= ini.number(high))
                    ini.fail(ini.at(high), quote(high) + " must be above " + quote(low));
                volume.min()[i] = std::min({given ? ini.number(low) : volume.min()[i], robot.start[i], robot.goal[i]});
                volume.max()[i] = std::max({given ? ini.number(high) : volume.max()[i], robot.start[i], robot.goal[i],
                                            volume.min()[i] + 1e-6});
            }
            return volume;
        }

        std::string appPlannerName(const IniFile &ini, const IniFile::Entry &entry, const std::string &word,
                                   bool control)
        {
            static const std::map<std::string, std::string> renamed{{"kpiece", "kpiece1"},
                                                                    {"bkpiece", "bkpiece1"},
                                                                    {"lbkpiece", "lbkpiece1"},
                                                                    {"spars2", "sparstwo"},
                                                                    {"aps", "anytimepathshortening"}};
            std::vector<std::string> names = control ? controlPlannerNames() : geometricPlannerNames(), words;
            if (control)
                names.emplace_back("SMAP");
            for (const std::string &name : names)
                if (words.emplace_back(lowerCase(name.substr(name.find('.') + 1))) ==
                    (renamed.count(word) > 0 ? renamed.at(word) : word))
                    return name;
            ini.fail(entry, std::string("there is no ") + (control ? "control" : "geometric") + " planner " +
                                quote(word) + suggest(word, words));
        }

        /** `rrt=` adds a planner, `rrt.range=1` sets a parameter of the latest such, and `problem.sampler=gaussian`
            changes the problem for the planner before it. */
        void readAppPlanners(const IniFile &ini, bool control, std::vector<BenchmarkSpec::Entry> &planners)
        {
            std::vector<std::pair<std::string, std::string>> waiting;
            std::map<std::string, std::size_t> latest;
            std::optional<std::size_t> current;
            for (const IniFile::Entry &entry : ini.entries())
            {
                if (!beginsWith(entry.key, "planner."))
                    continue;
                const std::string key = entry.key.substr(8), word = key.substr(0, key.find('.')),
                                  rest = key.substr(std::min(key.size(), word.size() + 1));
                if (word == "problem")
                {
                    if (const auto fault = findAppSettingFault(rest, entry.value))
                        ini.fail(entry, *fault);
                    (current ? planners[*current].parameters : waiting).emplace_back(key, entry.value);
                    continue;
                }
                const std::string name = appPlannerName(ini, entry, word, control);
                if (rest.empty() || latest.count(name) == 0)
                {
                    latest[name] = planners.size();
                    planners.push_back({name, std::exchange(waiting, {})});
                }
                current = latest[name];
                if (rest == "name")
                    planners[*current].label = entry.value;
                else if (!rest.empty())
                    planners[*current].parameters.emplace_back(rest, entry.value);
            }
        }

        BenchmarkSpec readAppBenchmark(const IniFile &ini, bool control)
        {
            BenchmarkSpec spec{
                {}, ini.positive("benchmark.time_limit"), ini.positive("benchmark.mem_limit"), std::nullopt, true};
            if (ini.find("benchmark.run_count") != nullptr)
            {
                const double runs = ini.number("benchmark.run_count");
                if (runs < 0. || runs != std::floor(runs))
                    ini.fail(ini.at("benchmark.run_count"), "'run_count' must be a whole number");
                spec.runs = static_cast<unsigned>(runs);
            }
            if (const IniFile::Entry *simplify = ini.find("benchmark.simplify"))
            {
                if (!parseFlag(simplify->value))
                    ini.fail(*simplify, "'simplify' must be 0 or 1, not " + quote(simplify->value));
                spec.simplify = *parseFlag(simplify->value);
            }
            readAppPlanners(ini, control, spec.planners);
            return spec;
        }
    }  // namespace

    Scenario readAppFile(const std::filesystem::path &file)
    {
        const IniFile ini(file);
        checkAppKeys(ini);
        const bool spatial = ini.find("problem.start.z") != nullptr || ini.find("problem.goal.z") != nullptr;
        Scenario scenario;
        scenario.file = file;
        scenario.name = ini.find("problem.name") != nullptr ? ini.at("problem.name").value : file.stem().string();
        readAppRobot(ini, spatial, scenario);
        const bool controlled = scenario.robot.type != "rigid_body";
        scenario.benchmark = readAppBenchmark(ini, controlled);

        Mesh robot = readAppMesh(ini, "problem.robot", file.parent_path());
        const Mesh world = readAppMesh(ini, "problem.world", file.parent_path());
        Eigen::Vector3d center = Eigen::Vector3d::Zero();
        for (const Eigen::Vector3d &vertex : robot.vertices)
            center += vertex / static_cast<double>(robot.vertices.size());
        center.z() *= spatial ? 1. : 0.;
        for (Eigen::Vector3d &vertex : robot.vertices)
            vertex -= center;

        const auto app = std::make_shared<AppProblem>(AppProblem{Solid::mesh(robot), Solid::mesh(world), spatial});
        app->flyer = spatial && controlled ? scenario.robot.model() : nullptr;
        app->volume = readVolume(ini, *app, scenario.robot);
        app->threshold = scenario.robot.positionTolerance =
            ini.positive("problem.threshold").value_or(controlled ? 0.5 : app->threshold);
        if (controlled && ini.find("problem.threshold") == nullptr)
            scenario.warnings.push_back(
                file.string() +
                ": no 'threshold' is given, so 0.5 is used: OMPL.app's 1e-6 is out of a control planner's reach");
        for (const std::string &name : appSettingNames())
            if (const IniFile::Entry *entry = ini.find("problem." + name))
            {
                if (const auto fault = findAppSettingFault(name, entry->value))
                    ini.fail(*entry, *fault);
                app->settings[name] = entry->value;
            }
        if (app->settings.count("statespace") > 0 && lowerCase(app->settings["statespace"]) == "dubins" && !controlled)
            scenario.planner = "geometric.RRT";  // its distance is not symmetric
        for (const std::string key : {"problem.solution_length", "benchmark.output", "benchmark.save_paths"})
            if (const IniFile::Entry *entry = ini.find(key))
                scenario.warnings.emplace_back(FileError(file, entry->line, quote(key) + " is not used").what());

        scenario.world.bounds = {{app->volume.min().x(), app->volume.min().y()},
                                 {app->volume.max().x(), app->volume.max().y()}};
        scenario.kind = controlled ? &drivenMeshKind() : &rigidMeshKind();
        scenario.app = app;
        describeMeshes(robot, world, scenario);
        return scenario;
    }
}  // namespace ompl_tamp::detail
