#include <ompl_tamp/planners/detail/Query.h>

#include <ompl/base/ProblemDefinition.h>

namespace ob = ompl::base;

namespace ompl_tamp::detail
{
    std::optional<std::string> findFlaw(const ob::SpaceInformation &si, const ob::State *state,
                                        const Diagnosis &diagnosis)
    {
        // OMPL's bounds let NaN through.
        std::vector<double> values;
        si.getStateSpace()->copyToReals(values, state);
        if (!std::all_of(values.begin(), values.end(), [](double value) { return std::isfinite(value); }))
            return "it has a value that is not finite";
        if (!si.satisfiesBounds(state))
            return "it is out of bounds";
        if (auto flaw = diagnosis ? diagnosis(state) : std::nullopt)
            return flaw;
        if (!si.isValid(state))
            return "the validity checker refuses it";
        return std::nullopt;
    }

    std::vector<const ob::State *> validStarts(const ob::ProblemDefinition &problem, const Diagnosis &diagnosis)
    {
        std::vector<const ob::State *> starts;
        std::string first;
        for (unsigned i = 0; i < problem.getStartStateCount(); ++i)
            if (const auto flaw = findFlaw(*problem.getSpaceInformation(), problem.getStartState(i), diagnosis); !flaw)
                starts.push_back(problem.getStartState(i));
            else if (i == 0)
                first = *flaw;
        if (starts.empty())
            throw RefusedQuery(ob::PlannerStatus::INVALID_START, "the start is not valid: " + first);
        return starts;
    }

    void requireSampleableGoal(const ob::ProblemDefinition &problem)
    {
        if (!problem.getGoal()->hasType(ob::GOAL_SAMPLEABLE_REGION))
            throw RefusedQuery(ob::PlannerStatus::UNRECOGNIZED_GOAL_TYPE,
                               "the goal must be a GoalSampleableRegion, which gives the planner targets");
    }

    void refuseGoal(const std::string &flaw)
    {
        throw RefusedQuery(ob::PlannerStatus::INVALID_GOAL, "the goal is not valid: " + flaw);
    }
}  // namespace ompl_tamp::detail
