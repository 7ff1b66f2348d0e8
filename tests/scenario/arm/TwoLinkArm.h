#pragma once

#include <tests/support/Support.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

namespace ompl_tamp::test
{
    /** Scenarios for an arm in the plane z = 0, whose two links are 0.5 m long. Each is a bar of 0.4 by 0.04 m. */
    struct TwoLinkArm : testing::Test
    {
        static std::string urdf(const std::string &limits = "velocity='1'", const std::string &more = "")
        {
            const std::string
                bar = "<collision><origin xyz='0.25 0 0'/><geometry><box size='0.4 0.04 0.04'/></geometry></collision>",
                turns = "<axis xyz='0 0 1'/><limit lower='-3' upper='3' " + limits + "/></joint>\n";
            return "<robot name='two'><link name='base'/><link name='upper'>" + bar + "</link><link name='fore'>" +
                   bar +
                   "</link><link name='tip'/>\n"
                   "<joint name='j1' type='revolute'><parent link='base'/><child link='upper'/>" +
                   turns +
                   "<joint name='j2' type='revolute'><parent link='upper'/><child link='fore'/><origin xyz='0.5 0 "
                   "0'/>" +
                   turns +
                   "<joint name='end' type='fixed'><parent link='fore'/><child link='tip'/><origin xyz='0.5 0 "
                   "0'/></joint>\n" +
                   more + "</robot>";
        }

        void SetUp() override
        {
            folder.write("arm.urdf", urdf());
        }

        Scenario load(const std::string &robot, const std::string &environment = "") const
        {
            return Scenario::load(folder.write(
                "s.yaml", "environment: {" + environment + "}\nrobots: [{type: urdf, file: arm.urdf, " + robot + "}]"));
        }

        std::string errorOfLoading(const std::string &robot, const std::string &environment = "") const
        {
            return errorOf([&] { load(robot, environment); });
        }

        static Result attempt(const Scenario &scenario, const std::string &planner = "SMAP", std::uint32_t seed = 1)
        {
            ProblemOptions options;
            options.planner = planner;
            options.seed = seed;
            return Problem::create(scenario, options)->solve(ompl::base::timedPlannerTerminationCondition(120.));
        }

        /** A plan that has passed the replay. */
        static Result solve(const Scenario &scenario, const std::string &planner = "SMAP", std::uint32_t seed = 1)
        {
            Result result = attempt(scenario, planner, seed);
            EXPECT_EQ(findFault(scenario, result), std::nullopt) << planner << ": " << result.reason;
            return result;
        }

        static Vec2 tipAt(const std::vector<double> &state)
        {
            return 0.5 * (Vec2::unit(state[0]) + Vec2::unit(state[0] + state[1]));
        }

        static std::string text(double value)
        {
            return detail::formatNumber(value);
        }

        Scratch folder;
    };
}  // namespace ompl_tamp::test
