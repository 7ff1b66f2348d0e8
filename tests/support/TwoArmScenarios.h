#pragma once

// Seeded scenarios for two arms that face each other, for the tests and the benchmarks.
#include "ArmScenarios.h"

namespace ompl_tamp::test
{
    class TwoArmScenarios
    {
    public:
        using Json = ArmScenarios::Json;

        /** Places are laid out for an arm that reaches 0.85 m, and multiplied by `scale`. `demo` has the domain. */
        TwoArmScenarios(Json robot, double scale, std::filesystem::path demo, std::filesystem::path folder,
                        std::uint64_t seed)
          : robot_(std::move(robot)), scale_(scale), demo_(std::move(demo)), folder_(std::move(folder)), random_(seed)
        {
        }

        Scenario load(const Json &scenario) const
        {
            return Scenario::parse(scenario.dump(1), folder_ / "scenario.yaml");
        }

        /** Without a task. */
        Json bare() const
        {
            Json west = robot_, east = robot_;
            west["name"] = "west";
            east.update({{"name", "east"}, {"position", {scale_ * APART, 0., 0.}}, {"rpy", {0., 0., M_PI}}});
            return {{"environment", {{"obstacles", {ArmScenarios::box("table", {0.5, 0.}, -0.04, {2.2, 1.8, 0.04})}}}},
                    {"robots", {west, east}}};
        }

        /** Cubes between the arms go into a tray that both reach. With `alone`, the task has only one of the arms. */
        Json sharedTable(int count, bool alone = false)
        {
            Json cubes = Json::array();
            for (int i = 0; i < count; ++i)
            {
                const auto [row, column] = std::div(i, 2);
                cubes.push_back(ArmScenarios::box(
                    "c" + std::to_string(i), {scale_ * APART / 2. + 0.14 * (column - 0.5), 0.12 * row - 0.4 * scale_},
                    0., {0.04, 0.04, 0.04}, random_.uniform(0., M_PI_2)));
            }
            return moving(cubes, {APART / 2., -0.25}, {APART / 2., 0.35}, alone ? "west" : "west east");
        }

        /** Only one arm reaches the baton, and only the other its place. */
        Json handover()
        {
            const Vec2 source{-0.15, -0.5};
            return moving(Json::array({ArmScenarios::box("baton", scale_ * source, 0., {0.2, 0.03, 0.03},
                                                         random_.uniform(-1., 1.))}),
                          source, {APART + 0.15, 0.5}, "west east");
        }

    private:
        static constexpr double APART = 1.15;

        Json moving(const Json &objects, Vec2 source, Vec2 target, const std::string &arms) const
        {
            std::string names, facts = arms == "west" ? "(free west)" : "(free west) (free east)", goal;
            for (const Json &object : objects)
            {
                const std::string name = object.at("name");
                names += name + " ";
                facts += "(in " + name + " source)";
                goal += "(in " + name + " target)";
            }
            detail::writeFile(folder_ / "problem.pddl",
                              "(define (problem p) (:domain passing) (:objects " + arms + " - arm " + names +
                                  "- item source target - place) (:init " + facts + ") (:goal (and " + goal + ")))");
            Json scenario = bare();
            scenario["environment"]["objects"] = objects;
            scenario["environment"]["regions"] = {ArmScenarios::box("source", scale_ * source, 0., {0.3, 0.3, 0.1}),
                                                  ArmScenarios::box("target", scale_ * target, 0., {0.3, 0.3, 0.1})};
            scenario["task"] = {{"domain", demo_ / "domain.pddl"},
                                {"problem", folder_ / "problem.pddl"},
                                {"actions",
                                 {{"take", {{"robot", "r"}, {"grasp", "x"}}},
                                  {"put", {{"robot", "r"}, {"release", "x"}, {"in", "p"}}},
                                  {"pass", {{"robot", "r"}, {"give", "x"}, {"to", "s"}}}}}};
            return scenario;
        }

        Json robot_;
        double scale_;
        std::filesystem::path demo_, folder_;
        Random random_;
    };
}  // namespace ompl_tamp::test
