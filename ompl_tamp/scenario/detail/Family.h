#pragma once

#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/detail/KeyTable.h>

namespace ompl_tamp::detail
{
    /** The planners that share a way to set up a scenario, to check a result and to execute it. Each family has a
        folder of its own beside this one. */
    struct Family
    {
        std::vector<std::string> planners;

        /** The problem, with `options.planner`, spelt as in `planners`, set on its SimpleSetup. Problem::create()
            then sets the planner's `seed` and `threads`, if it has them, and the user's parameters. */
        std::unique_ptr<Problem> (*makeProblem)(const Scenario &, const ProblemOptions &);

        /** Called with a solved result that has at least one state. */
        std::optional<std::string> (*findFault)(const Scenario &, const Result &);

        /** It hands its runs to collectRuns(). */
        Simulation (*simulate)(const Scenario &, const Result &, const SimulationOptions &);

        /** Checks one executed run; null if the general replay of a trajectory serves. */
        std::optional<std::string> (*findFaultInRun)(const Scenario &, const Run &){nullptr};

        /** If given, the family is only for the scenarios that pass; the first family that has a planner gets it. */
        bool (*claims)(const Scenario &){nullptr};

        /** The column of the table of keys for one of its planners; null if its files have other keys. */
        PlannerKind (*kindOf)(const std::string &planner){nullptr};
    };

    Family appFamily();
    Family armFamily();
    Family taskFamily();
    Family feedbackFamily();
    Family roadmapFamily();
    Family c3Family();

    const std::vector<Family> &families();

    /** Each obstacle that `isOut` leaves an impossible speck behind, so that the others keep their numbers in messages
        and results. */
    Scenario withoutObstacles(Scenario scenario, const std::function<bool(const Obstacle &)> &isOut);

    /** What planners, the check of a plan and the executor are given: only runs meet the hidden obstacles. */
    Scenario withoutHiddenObstacles(Scenario scenario);
}  // namespace ompl_tamp::detail
