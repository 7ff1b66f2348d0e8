#pragma once

// What the benchmarks of arms share.
#include "../tests/support/ArmScenarios.h"
#include "Harness.h"

namespace ompl_tamp::benchmark
{
    constexpr double ARM_TIME_LIMIT = 20.;

    /** A plan that passed the replay, with the CPU time of its search. Reading files is not timed, for any planner.
        The time of the replay is added to `checks`. */
    inline Result timedPlan(const Scenario &scenario, std::uint32_t seed, const char *planner = "ArmPlanner",
                            double limit = ARM_TIME_LIMIT, std::vector<double> *checks = nullptr)
    {
        ProblemOptions options;
        options.planner = planner;
        options.seed = seed;
        const auto problem = Problem::create(scenario, options);
        const double began = cpuSeconds();
        Result result = problem->solve(ompl::base::timedPlannerTerminationCondition(limit));
        result.time = cpuSeconds() - began;
        if (const auto fault = result.status == Result::Status::Solved ? findFault(scenario, result) : std::nullopt)
            throw Error(std::string(planner) + " gave a faulty plan: " + *fault);
        if (checks != nullptr)
            checks->push_back(cpuSeconds() - began - result.time);
        return result;
    }

    /** In radians, as MotionBenchMaker's users give it. */
    inline double jointLength(const Table &path, std::size_t count)
    {
        double sum = 0.;
        for (std::size_t i = 1; i < path.size(); ++i)
            sum += Eigen::VectorXd::NullaryExpr(static_cast<Eigen::Index>(count),
                                                [&](Eigen::Index k) { return path[i][k] - path[i - 1][k]; })
                       .norm();
        return sum;
    }

    inline std::vector<std::filesystem::path> motionBenchMakerRequests(const std::filesystem::path &folder)
    {
        std::vector<std::filesystem::path> requests;
        for (const auto &entry : std::filesystem::recursive_directory_iterator(folder))
            if (entry.path().filename().string().rfind("request", 0) == 0)
                requests.push_back(entry.path());
        std::sort(requests.begin(), requests.end());
        return requests;
    }

    inline std::filesystem::path sceneBeside(const std::filesystem::path &request)
    {
        return request.parent_path() / ("scene" + request.filename().string().substr(7));
    }

    inline nlohmann::json motionBenchMakerProblem(const std::filesystem::path &request,
                                                  const std::filesystem::path &panda, bool spheres)
    {
        nlohmann::json robot = test::ArmScenarios::panda(panda, spheres);
        robot.erase("start");
        robot["request"] = request;
        return {{"environment", {{"scene", sceneBeside(request)}}}, {"robots", {robot}}};
    }

    inline void add(const Result &plan, Trials &trials)
    {
        trials.times.push_back(plan.time);
        if (plan.status == Result::Status::Solved)
            trials.durations.push_back(plan.duration());
    }

    struct BenchmarkedArm
    {
        std::string name;
        test::ArmScenarios::Json json;
        double scale;  ///< of its reach, beside a Panda's
    };

    /** The demos' arm; and a Panda, if its files are there. */
    inline std::vector<BenchmarkedArm> benchmarkedArms()
    {
        std::vector<BenchmarkedArm> all{
            {"six-axis", test::ArmScenarios::stacker(sourceFile("demos/scenarios/stacking")), 0.8}};
        if (const auto panda = dataFile("robots/panda"))
            all.push_back({"Panda", test::ArmScenarios::panda(*panda, true), 1.});
        return all;
    }
}  // namespace ompl_tamp::benchmark
