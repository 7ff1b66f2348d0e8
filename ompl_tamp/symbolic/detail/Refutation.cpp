#include <ompl_tamp/symbolic/detail/Refutation.h>

#include <ompl_tamp/symbolic/detail/Durations.h>
#include <ompl_tamp/symbolic/detail/RootCause.h>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        /** An action that is ruled out by its numeric effects, and would bring about something that nothing else does.
         */
        std::string findInvalidAchiever(const Rules &rules, const RelaxedPlan &heuristic)
        {
            for (const auto &[literal, defect] : rules.task().invalidAchievers)
                if (rules.isNeeded(literal) && !heuristic.reaches(Conjunction::of(literal)))
                    return defect;
            return {};
        }
    }  // namespace

    std::optional<Answer> refute(const Rules &rules, RelaxedPlan &heuristic, const Word *state, Meter &meter)
    {
        const std::optional<std::size_t> part = heuristic.findUnreachableGoal(state, meter);
        if (!part)
            return std::nullopt;
        const Goal &goal = rules.task().model.goals[*part];
        const std::string invalid = rules.task().goal.isFalse() ? "" : findInvalidAchiever(rules, heuristic);
        const std::string cause =
            invalid.empty() && rules.bans().empty() ? findRootCause(rules.task(), goal.formula, state, meter) : invalid;
        // Overlapping actions might do without that one, so this is no proof. But concurrency is not what to look at.
        const bool isOpen = !invalid.empty() && rules.task().model.isTemporal;
        constexpr std::size_t MOST_SHOWN = 200;
        return Answer{isOpen ? Outcome::GaveUp : Outcome::Unsolvable,
                      {},
                      "no sequence of allowed actions reaches the goal " + goal.text.substr(0, MOST_SHOWN) +
                          (goal.text.size() > MOST_SHOWN ? "..." : "") + (cause.empty() ? "" : ": " + cause)};
    }

    Answer allowForConcurrency(const GroundTask &task, Answer answer)
    {
        const bool proved = task.goal.isFalse() && !task.model.startsMayInterlock;
        if (answer.outcome != Outcome::Unsolvable || !task.model.isTemporal || proved)
            return answer;
        const std::vector<Schema> &schemas = task.model.schemas;
        const bool chosen = std::any_of(schemas.begin(), schemas.end(), &dependsOnChosenDuration);
        return {Outcome::GaveUp,
                {},
                "with one action at a time, " + answer.reason + "; the task may need " +
                    (chosen ? "other durations within their bounds, or concurrency" : "concurrency")};
    }
}  // namespace ompl_tamp::symbolic::detail
