#pragma once

#include <ompl_tamp/execution/detail/LoopModel.h>
#include <ompl_tamp/planners/c3/Executor.h>
#include <ompl_tamp/reactive/SimulatedMinitaur.h>
#include <ompl_tamp/robots/detail/TerrainRules.h>
#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail
{
    /** Refuses a `sensor_range` that ends inside the robot, or inside what `plan` has it carry. */
    void requireSight(const Scenario &scenario, const Result &plan = {});

    /** The table of a result that holds the boxes which its robot keeps out of, for want of a fix. A row is the two
        corners of one. */
    inline const std::string CLOSED_BOXES = "closed";

    /** `scenario` as `plan` is to be run in it: without what it takes its chances with, and with those boxes. */
    Scenario asPlannedFor(const Scenario &scenario, const Result &plan);

    /** A scenario in C3's terms. */
    struct LeggedScene
    {
        /** Throws FileError for a scenario that is not for C3, or whose start or objects overlap something. */
        explicit LeggedScene(const Scenario &scenario);

        /** With a margin and a tolerance that suit the noise, and the parameters that `plan` was made with. */
        ExecutorSettings executorSettings(const Result &plan = {}) const;

        /** The steps behind a plan's waypoints and actions. Throws Error if they do not fit. */
        std::vector<Step> stepsOf(const Result &plan) const;

        /** How a result names a step. */
        Trajectory::Action actionOf(const std::string &action, int subject, std::size_t at) const;

        LoopModelPtr loop;     ///< null unless the robot is imperfect
        TerrainRules terrain;  ///< with a shorter reach for a robot that is unsure where it is
        Configuration start;
        Constraints goal;  ///< that the robot must believe it has met
        GaitSettings gait;
    };
}  // namespace ompl_tamp::detail
