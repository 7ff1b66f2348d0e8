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

        static Json inHall(const Json &robots, double ceiling)
        {
            return {{"environment", {{"min", {0, 0, 0}}, {"max", {6, 6, ceiling}}}}, {"robots", robots}};
        }

        static Json cart(const std::vector<double> &start, const std::vector<double> &goal, double height)
        {
            Json json = robot("unicycle", start, goal);
            json["height"] = height;
            return json;
        }

        static Json box(const std::string &name, const std::vector<double> &center, const std::vector<double> &size)
        {
            return {{"name", name}, {"type", "box"}, {"center", center}, {"size", size}};
        }

        /** By straight lines between its states. */
        static Eigen::Vector3d positionAt(const Trajectory &own, double time)
        {
            std::size_t i = 0;
            for (; i < own.durations.size() && time > own.durations[i]; ++i)
                time -= own.durations[i];
            if (i == own.durations.size())
                return Eigen::Vector3d(own.states.back().data());
            const double share = time / own.durations[i];
            return (1. - share) * Eigen::Vector3d(own.states[i].data()) +
                   share * Eigen::Vector3d(own.states[i + 1].data());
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
