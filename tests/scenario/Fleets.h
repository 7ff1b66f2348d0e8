#pragma once

#include <tests/support/Support.h>

#include <ompl_tamp/scenario/FleetExecutor.h>

#include <nlohmann/json.hpp>

namespace ompl_tamp::test
{
    struct Fleets : testing::Test
    {
        using Json = nlohmann::json;

        static Json robot(const std::string &type, const std::vector<double> &start, const std::vector<double> &goal)
        {
            return {{"type", type}, {"start", start}, {"goal", goal}};
        }

        static Json inRoom(const Json &robots)
        {
            return {{"environment", {{"min", {0, 0}}, {"max", {6, 6}}}}, {"robots", robots}};
        }

        static Scenario load(const Json &json)
        {
            return Scenario::parse(json.dump(1), "fleet.yaml");
        }

        static Result plan(const Scenario &scenario, std::uint32_t seed = 1, const std::string &planner = "")
        {
            ProblemOptions options;
            options.seed = seed;
            options.planner = planner;
            return Problem::create(scenario, options)->solve(ompl::base::timedPlannerTerminationCondition(120.));
        }

        static std::string causeOf(const Json &json, const std::string &planner = "")
        {
            return errorOf([&] { throw Error(plan(load(json), 1, planner).reason); });
        }

        static Json headOn(const std::string &type)
        {
            return inRoom({robot(type, {1., 3., 0.}, {5., 3., 0.}), robot(type, {5., 3., M_PI}, {1., 3., M_PI})});
        }
    };
}  // namespace ompl_tamp::test
