#pragma once

#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/detail/Yaml.h>

/** What each kind of planner does with each key of a scenario file. */
namespace ompl_tamp::detail
{
    /** The planners that treat every key alike. These are the columns of the table. */
    enum class PlannerKind
    {
        Smap,
        OmplControl,
        ArmSmap,
        Feedback,
        Roadmap,
        OmplGeometric,
        C3
    };

    /** The letters are those of the table, and of docs/keys.md. */
    enum class Treatment : char
    {
        Honoured = 'H',
        Warned = 'W',
        Assumed = 'A',     ///< warned of, and replaced by an assumption, so that a failure is no proof
        Unmeasured = 'U',  ///< a risk that is warned of, and refused if the file states a `min_success`
        Refused = 'R',
        Absent = '-'  ///< these planners take no such scenario, or another rule speaks for them
    };

    struct KeyRule
    {
        /** The map that has the keys: "scenario", "environment", "obstacle", "object", "region", "fixture", "robot",
           "urdf" for a robot of that type, "gripper", "tool_goal", "task", "binding" or "sensor". Or "option", for
           ProblemOptions.
         */
        std::string section;

        /** "*" stands for the keys of a robot's own type that have no rule. Its model is given those. */
        std::vector<std::string> keys;

        std::string treatments;  ///< a letter for each PlannerKind
        std::string reason{};    ///< why a planner does not honour the keys

        /** If given, this decides whether the rule applies, and not whether the file has one of the keys. A program
            may have changed the scenario since, and a value such as `noise: 0` asks for nothing. */
        bool (*applies)(const Scenario &, const ProblemOptions &){nullptr};

        Treatment treatmentBy(PlannerKind kind) const
        {
            return static_cast<Treatment>(treatments.at(static_cast<std::size_t>(kind)));
        }
    };

    /** Every key has at least one rule. */
    const std::vector<KeyRule> &keyRules();

    /** Records which keys the file `root` has, with `robot` as its robot, and where each first is. */
    void noteKeys(const Yaml &root, const Yaml &robot, Scenario &scenario);

    /** Whether the file asks for a probability of success in so many words. */
    bool statesMinSuccess(const Scenario &scenario);

    struct KeyReview
    {
        std::vector<std::string> warnings;
        std::string assumed;  ///< a key that the planner replaces by an assumption, if there is one
    };

    /** Applies the rules for `options.planner`. Throws FileError for a key that it refuses. */
    KeyReview reviewKeys(const Scenario &scenario, const ProblemOptions &options, PlannerKind kind);
}  // namespace ompl_tamp::detail
