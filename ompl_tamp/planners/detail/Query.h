#pragma once

#include <ompl_tamp/core/Error.h>

#include <ompl/base/PlannerStatus.h>

#include <functional>
#include <optional>
#include <vector>

namespace ompl::base
{
    class ProblemDefinition;
    class SpaceInformation;
    class State;
}  // namespace ompl::base

/** The checks of starts and goals that all the planners share. */
namespace ompl_tamp::detail
{
    /** A query that cannot be planned for. PlannerBase::solve() returns its status, and keeps its reason. */
    class RefusedQuery : public Error
    {
    public:
        RefusedQuery(ompl::base::PlannerStatus::StatusType status, const std::string &reason)
          : Error(reason), status(status)
        {
        }

        ompl::base::PlannerStatus::StatusType status;
    };

    /** What a planner's own model has against a state that is within the bounds, such as "the robot overlaps ...". */
    using Diagnosis = std::function<std::optional<std::string>(const ompl::base::State *)>;

    /** Why a path can neither begin nor end at `state`, if there is a reason. */
    std::optional<std::string> findFlaw(const ompl::base::SpaceInformation &si, const ompl::base::State *state,
                                        const Diagnosis &diagnosis = {});

    /** The starts that have no flaw. Throws RefusedQuery if there is none. */
    std::vector<const ompl::base::State *> validStarts(const ompl::base::ProblemDefinition &problem,
                                                       const Diagnosis &diagnosis = {});

    /** Throws RefusedQuery unless the goal is a GoalSampleableRegion. */
    void requireSampleableGoal(const ompl::base::ProblemDefinition &problem);

    [[noreturn]] void refuseGoal(const std::string &flaw);
}  // namespace ompl_tamp::detail
