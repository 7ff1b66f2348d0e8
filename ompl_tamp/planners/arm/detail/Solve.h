#pragma once

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/planners/arm/detail/Settings.h>
#include <ompl_tamp/planners/smap/TaskPath.h>
#include <ompl_tamp/planners/smap/detail/Context.h>

#include <ompl/base/Planner.h>

namespace ompl_tamp::detail::arm
{
    /** A status, and the reason unless it is exact. */
    using Verdict = std::pair<ompl::base::PlannerStatus, std::string>;

    struct Context;
    struct Obstruction;
    struct Situation;
    class GoalSet;

    /** What keeps the robot from the goal wherever the objects and other robots are moved to, if anything does. */
    std::optional<Obstruction> findObstruction(const Context &context, const Situation &start, const GoalSet &goals);

    /** The effort of an attempt, which grows with the number that have failed. */
    int effortAfter(unsigned failures);

    /** ArmPlanner's algorithm. SMAP hands an ArmWorld to it too. */
    class Search
    {
    public:
        /** `progress` must outlive this. */
        explicit Search(smap::Progress &progress) : progress_(progress)
        {
        }

        /** Whether the space is an ArmWorld's. */
        static bool suits(const ompl::base::SpaceInformation &si);

        /** What such a space asks for that its propagator does not test, so that only this search keeps it. */
        static std::optional<std::string> findOwnRule(const ompl::base::SpaceInformation &si);

        /** Solutions go to the planner's problem definition. */
        Verdict solve(const ompl::base::Planner &planner, Random &random,
                      const ompl::base::PlannerTerminationCondition &ptc);

        /** The last solution, whole or partial. */
        void addTo(ompl::base::PlannerData &data) const;

        void clear();

        Settings settings;

    private:
        smap::Progress &progress_;
        std::shared_ptr<TaskPath> path_;
        bool reachesGoal_{false};
    };
}  // namespace ompl_tamp::detail::arm
