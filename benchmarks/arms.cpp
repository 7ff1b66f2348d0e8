// Tasks of arms. Parts: `families`, `cubes` (from 10 to 100), `blocks` (beside a given plan) and `motions` (beside
// OMPL).
#include "ArmHarness.h"
#include "GivenArmPlan.h"

#include <ompl_tamp/symbolic/detail/Process.h>

#include <ompl_tamp/planners/arm/ArmPlanner.h>

using namespace ompl_tamp;
using namespace ompl_tamp::benchmark;
using test::ArmScenarios;
using Json = ArmScenarios::Json;

namespace
{

    Result planWithFcl(const Scenario &scenario)
    {
        const double began = cpuSeconds();
        std::vector<SolidObstacle> obstacles;
        for (const auto &thing : scenario.solids->things)
            obstacles.push_back(thing.obstacle);
        const CollisionScene scene(scenario.spatial->arm.tree, obstacles);
        Result result;
        result.states = FclMotions(scene.robot(), [&](const double *joints) { return !scene.findContact(joints); })
                            .plan(detail::arm::jointsOf(scenario.robot.start),
                                  detail::arm::jointsOf(scenario.robot.goal), 5., true);
        result.time = cpuSeconds() - began;
        result.status = result.states.empty() ? Result::Status::Timeout : Result::Status::Solved;
        return result;
    }

    std::string largest(const std::vector<double> &values, double factor = 1.)
    {
        return figure(factor * *std::max_element(values.begin(), values.end()));
    }

    void runMotions(const Harness &harness)
    {
        const auto problems = dataFile("motionbenchmaker"), panda = dataFile("robots/panda");
        if (!problems || !panda)
            return;
        std::vector<std::filesystem::path> requests = motionBenchMakerRequests(*problems);
        requests.resize(harness.quick ? std::min<std::size_t>(requests.size(), 3) : requests.size());

        const symbolic::detail::PrivateFolder folder;
        std::vector<Row> rows{
            {"robot", "planner", "solved", "median (ms)", "longest (ms)", "median length (rad)", "mean length (rad)"}};
        for (const bool spheres : {true, false})
        {
            std::map<std::string, Trials> trials;  // `durations` holds the lengths
            for (const std::filesystem::path &request : requests)
            {
                const Json files = motionBenchMakerProblem(request, *panda, spheres);
                const Scenario scenario = Scenario::parse(files.dump(), folder.path() / "scenario.yaml");

                const auto add = [&](const char *name, const Result &result)
                {
                    trials[name].times.push_back(result.time);
                    if (result.status == Result::Status::Solved)
                        trials[name].durations.push_back(jointLength(result.states, scenario.robot.start.size()));
                };
                for (std::uint32_t seed = 1; seed <= 2; ++seed)
                {
                    add("UncertaintyRoadmap", timedPlan(scenario, seed, "UncertaintyRoadmap"));
                    add("ArmPlanner", timedPlan(scenario, seed));
                }
                add("RRTConnect, FCL and OMPL's simplifier", planWithFcl(scenario));
            }
            for (const auto &[name, own] : trials)
                rows.push_back({spheres ? "spheres" : "meshes", name, own.solved(), own.milliseconds(),
                                largest(own.times, 1e3), figure(median(own.durations)),
                                figure(std::accumulate(own.durations.begin(), own.durations.end(), 0.) /
                                       static_cast<double>(own.durations.size()))});
        }
        harness.table("arms_motions", rows);
    }

    Json competitionBlocks(ArmScenarios &scenarios, const std::filesystem::path &problem)
    {
        return scenarios.blocks(problem.parent_path() / "domain.pddl", problem,
                                {{"pick-up", {{"grasp", "x"}}},
                                 {"unstack", {{"grasp", "x"}}},
                                 {"put-down", {{"release", "x"}, {"onto", "table"}}},
                                 {"stack", {{"release", "x"}, {"onto", "y"}}}});
    }

    /** Answers with a plan that is known already. */
    class KnownPlan : public symbolic::Solver
    {
    public:
        explicit KnownPlan(std::vector<Trajectory::Action> actions) : actions_(std::move(actions))
        {
        }

        symbolic::Answer solve(const symbolic::TaskPtr &task, const symbolic::Query &query) override
        {
            if (!(query.state == task->initialState()))
                return {};
            symbolic::Answer answer{symbolic::Outcome::Solved};
            for (const Trajectory::Action &action : actions_)
                if (const auto id = task->findAction({action.name, action.args}))
                    answer.plan.push_back(*id);
            return answer;
        }

    private:
        std::vector<Trajectory::Action> actions_;
    };

    bool followWithSmap(const Scenario &scenario, const Result &plan, double &began)
    {
        ProblemOptions options;
        options.planner = "ArmPlanner";
        options.seed = plan.seed;
        const auto problem = Problem::create(scenario, options);
        problem->planner()->as<ArmPlanner>()->setSolver(std::make_shared<KnownPlan>(plan.actions));
        began = cpuSeconds();
        return problem->solve(ompl::base::timedPlannerTerminationCondition(ARM_TIME_LIMIT)).status ==
               Result::Status::Solved;
    }

    void runBlocks(const Harness &harness)
    {
        const auto problem = dataFile("ipc/blocks/probBLOCKS-9-0.pddl"), panda = dataFile("robots/panda");
        if (!problem || !panda)
            return;
        const symbolic::detail::PrivateFolder folder;
        std::vector<Row> rows{{"robot", "planner", "solved", "median (ms)", "times ArmPlanner's"}};
        for (const bool spheres : {true, false})
        {
            std::array<Trials, 4> trials;
            for (std::uint32_t seed = 1; seed <= (harness.quick ? 1U : 101U); ++seed)
            {
                ArmScenarios scenarios(ArmScenarios::panda(*panda, spheres), 1., folder.path(), seed);
                const Scenario scenario = scenarios.load(competitionBlocks(scenarios, *problem));
                const Result plan = timedPlan(scenario, seed);
                trials[0].times.push_back(plan.time);
                if (plan.status != Result::Status::Solved)
                    continue;
                trials[0].durations.push_back(plan.duration());
                for (const int peer : {1, 2, 3})
                {
                    double began = cpuSeconds();
                    if (peer == 1 ? followWithSmap(scenario, plan, began)
                                  : GivenArmPlan(scenario, peer == 2, seed).run(plan.actions))
                        trials[peer].durations.push_back(0.);
                    trials[peer].times.push_back(cpuSeconds() - began);
                }
            }
            const std::array names{"ArmPlanner", "ArmPlanner, given the plan", "RRTConnect, given the plan",
                                   "the same, unsimplified"};
            for (std::size_t i = 0; i < trials.size(); ++i)
                rows.push_back({spheres ? "spheres" : "meshes", names[i], trials[i].solved(), trials[i].milliseconds(),
                                figure(median(trials[i].times) / median(trials[0].times))});
        }
        harness.table("arms_blocks", rows);
    }

    Json fetch(const std::filesystem::path &folder)
    {
        Json joints = Json::array();
        for (const std::string name : {"torso_lift", "shoulder_pan", "shoulder_lift", "upperarm_roll", "elbow_flex",
                                       "forearm_roll", "wrist_flex", "wrist_roll"})
            joints.push_back(name + "_joint");
        return {{"type", "urdf"},
                {"file", folder / "fetch_spherized.urdf"},
                {"srdf", folder / "fetch.srdf"},
                {"joints", joints},
                {"start", {0.1, 1.32, 1.4, -0.2, 1.72, 0., 1.66, 0.}},
                {"max_accel", 1},
                {"gripper", {{"link", "gripper_link"}, {"approach", "x"}, {"closing", "y"}, {"opening", 0.1}}}};
    }

    void runFamilies(const Harness &harness)
    {
        const symbolic::detail::PrivateFolder folder;
        std::vector<Row> rows{
            {"family", "robot", "solved", "median (ms)", "longest (ms)", "actions", "duration (s)", "check (ms)"}};
        const auto run = [&](const char *family, const char *name, const Json &robot, double scale,
                             const std::function<Json(ArmScenarios &)> &draw)
        {
            std::vector<double> checks;
            Trials trials;
            for (std::uint32_t seed = 1; seed <= (harness.quick ? 1U : 11U); ++seed)
            {
                ArmScenarios scenarios(robot, scale, folder.path(), seed);
                const Scenario scenario = scenarios.load(draw(scenarios));
                const Result plan = timedPlan(scenario, seed, "ArmPlanner", ARM_TIME_LIMIT, &checks);
                trials.times.push_back(plan.time);
                if (plan.status != Result::Status::Solved)
                    continue;
                trials.durations.push_back(plan.duration());
                trials.actions.push_back(static_cast<double>(plan.actions.size()));
            }
            rows.push_back({family, name, trials.solved(), trials.milliseconds(), largest(trials.times, 1e3),
                            figure(median(trials.actions)), figure(median(trials.durations)),
                            figure(1e3 * median(checks))});
        };
        const auto runFixed = [&](const char *name, const Json &robot, double scale)
        {
            ArmScenarios::Piles goal;
            run("stacking", name, robot, scale,
                [&](ArmScenarios &s)
                { return s.stacking(sourceFile("demos/scenarios/stacking/domain.pddl"), 9, goal); });
            run("tray", name, robot, scale, [](ArmScenarios &s) { return s.tray(6); });
            run("shelf", name, robot, scale, [](ArmScenarios &s) { return s.shelf(2); });
            run("restock", name, robot, scale, [](ArmScenarios &s) { return s.restock(3); });
            run("regrasp", name, robot, scale, [](ArmScenarios &s) { return s.regrasp(); });
        };
        runFixed("six-axis", ArmScenarios::stacker(sourceFile("demos/scenarios/stacking")), 0.8);
        if (const auto robots = dataFile("robots"))
        {
            runFixed("Panda, spheres", ArmScenarios::panda(*robots / "panda", true), 1.);
            runFixed("Panda, meshes", ArmScenarios::panda(*robots / "panda", false), 1.);
            run("serve", "Fetch, planar", fetch(*robots / "fetch"), 1.,
                [](ArmScenarios &s) { return s.serve("planar", 3, 0.75); });
            run("serve", "Fetch, differential", fetch(*robots / "fetch"), 1.,
                [](ArmScenarios &s) { return s.serve("differential", 3, 0.75); });
        }
        harness.table("arms_families", rows);
        std::cout << "Peak memory: " << figure(peakMegabytes()) << " MB.\n\n";
    }

    void runCubes(const Harness &harness)
    {
        const auto panda = dataFile("robots/panda");
        if (!panda)
            return;
        const symbolic::detail::PrivateFolder folder;
        const ArmScenarios scenarios(ArmScenarios::panda(*panda, true), 1., folder.path(), 1);
        std::vector<Row> rows{{"cubes", "solved", "median (ms)", "for each action (ms)", "peak memory (MB)"}};
        for (const std::size_t count : {10, 30, 100})
        {
            const Scenario scenario = scenarios.load(scenarios.sweep(count));
            Trials trials;
            for (std::uint32_t seed = 1; seed <= (harness.quick ? 1U : 5U); ++seed)
                add(timedPlan(scenario, seed), trials);
            rows.push_back({std::to_string(count), trials.solved(), trials.milliseconds(),
                            figure(1e3 * median(trials.times) / static_cast<double>(2 * count)),
                            figure(peakMegabytes())});
        }
        harness.table("arms_cubes", rows);
    }
}  // namespace

int main(int argc, char **argv)
{
    return runParts(
        argc, argv,
        {{"families", &runFamilies}, {"cubes", &runCubes}, {"blocks", &runBlocks}, {"motions", &runMotions}});
}
