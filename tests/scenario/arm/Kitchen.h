#pragma once

#include <tests/support/ConstrainedScenarios.h>
#include <tests/support/Support.h>

#include <ompl_tamp/scenario/replay/ArmTrace.h>

namespace ompl_tamp::test
{
    /** Scenarios with constraints and fixtures, for the demos' six-axis arm. */
    struct Kitchen : testing::Test
    {
        using Json = ArmScenarios::Json;

        static Json robot()
        {
            return ArmScenarios::stacker(sourcePath("demos/scenarios/stacking"));
        }

        ConstrainedScenarios drawn(std::uint64_t seed = 1) const
        {
            return {robot(), 0.8, sourcePath("demos/scenarios/kitchen"), folder.path(), seed};
        }

        Scenario load(const Json &json) const
        {
            return drawn().load(json);
        }

        /** A plan that has passed the replay. */
        Result solve(const Json &json, std::uint32_t seed = 1) const
        {
            const Scenario scenario = load(json);
            Result result = planArm(scenario, seed);
            EXPECT_EQ(findFault(scenario, result), std::nullopt) << result.reason;
            return result;
        }

        std::string faultIn(const Json &json, const Result &plan) const
        {
            return findFault(load(json), plan).value_or("none");
        }

        /** The error, or else the reason why one attempt found no plan. */
        std::string causeOf(const Json &json) const
        {
            return errorOf(
                [&]
                {
                    ProblemOptions options;
                    options.planner = "ArmPlanner";
                    options.parameters = {{"max_attempts", "1"}};
                    throw Error(Problem::create(load(json), options)
                                    ->solve(ompl::base::timedPlannerTerminationCondition(120.))
                                    .reason);
                });
        }

        /** The tool's poses, one for each TICK. */
        std::vector<Eigen::Isometry3d> toolTrack(const Json &json, const Trajectory &plan) const
        {
            const Scenario scenario = load(json);
            const detail::ArmTrace trace(scenario);
            std::vector<Eigen::Isometry3d> track;
            for (std::size_t i = 0; i < plan.controls.size(); ++i)
                for (int tick = 0; tick < std::lround(plan.durations[i] / TICK); ++tick)
                    track.push_back(
                        trace.toolAt(detail::positionsAfter(plan.states[i], plan.controls[i], tick * TICK).data()));
            return track;
        }

        static std::vector<std::string> namesOf(const Trajectory &plan)
        {
            std::vector<std::string> names;
            names.reserve(plan.actions.size());
            for (const Trajectory::Action &action : plan.actions)
                names.push_back(action.name);
            return names;
        }

        static constexpr double TICK = 0.002;

        Scratch folder;
    };
}  // namespace ompl_tamp::test
