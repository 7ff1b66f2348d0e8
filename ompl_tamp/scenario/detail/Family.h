#pragma once

#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/detail/KeyTable.h>

namespace ompl_tamp::detail
{
    class PreparedPlan;

    /** The planners that share a way to set up a scenario, to check a result and to execute it. */
    struct Family
    {
        std::vector<std::string> planners;

        /** Their column of the table of keys; none if their files have other keys. */
        std::optional<PlannerKind> column;

        /** The problem, with `options.planner`, spelt as in `planners`, set on its SimpleSetup. Problem::create()
            then sets the planner's `seed` and `threads`, if it has them, and the user's parameters. */
        std::unique_ptr<Problem> (*makeProblem)(const Scenario &, const ProblemOptions &);

        /** Called with a solved result that has at least one state. */
        std::optional<std::string> (*findFault)(const Scenario &, const Result &);

        std::optional<std::string> (*findFaultInRun)(const Scenario &, const Run &);

        /** Makes a solved result ready for the executor. Throws Error if it does not fit. */
        std::shared_ptr<const PreparedPlan> (*prepare)(const Scenario &, const Result &);

        /** It hands its runs to collectRuns(). */
        Simulation (*simulate)(const Scenario &, const Result &, const SimulationOptions &);

        /** If given: the same path at a share of its speed, for plans that leave nothing to feedback. */
        Result (*slowed)(Result, double share){nullptr};

        bool hasAllControls{false};   ///< no other family's plans have any, whatever planner a result names
        std::string settingPrefix{};  ///< parameters that begin so are the problem's, and not the planner's
    };

    Family smapFamily();
    Family omplControlFamily();
    Family gprmFamily();
    Family grrtFamily();
    Family roadmapFamily();
    Family omplGeometricFamily();
    Family c3Family();
    Family smapArmFamily();
    Family armPlannerFamily();
    Family armFleetFamily();
    Family rigidMeshFamily();
    Family smapMeshFamily();
    Family omplControlMeshFamily();

    struct PlannerChoice
    {
        const Family *family;
        std::string planner;  ///< as the family spells it
    };

    /** `name` may be in any letter case, or empty for the scenario's. Throws Error if it does not suit the robot. */
    PlannerChoice choosePlanner(const Scenario &scenario, const std::string &name);

    /** What made a result, which says that `name` did. One from another program may name any planner, or none, and the
        scenario then says how to judge it. */
    PlannerChoice makerOf(const Scenario &scenario, const Trajectory &result, const std::string &name);

    /** Replaces each obstacle for which `isOut` holds by a tiny one with a probability of zero, so that the others keep
        their numbers in messages and results. */
    Scenario withoutObstacles(Scenario scenario, const std::function<bool(const Obstacle &)> &isOut);

    /** What planners, the check of a plan and the executor are given: only runs meet the hidden obstacles. */
    Scenario withoutHiddenObstacles(Scenario scenario);
}  // namespace ompl_tamp::detail
