#pragma once

#include <ompl_tamp/symbolic/detail/FormulaGrounder.h>

namespace ompl_tamp::symbolic::detail
{
    /** Grounds one action after another into a task. A durative action becomes one that does the same from its start to
        its end, with nothing else happening in between. */
    class ActionBuilder
    {
    public:
        ActionBuilder(GroundTask &task, FormulaGrounder &formulas, Meter &meter)
          : task_(task), formulas_(formulas), meter_(meter)
        {
        }

        /** For each action: begin(), addEffect() for those at the start, addEffect() for those at the end, and
            finish(). `binding` has the parameters, and an effect's own variables. */
        void begin(const Schema &schema, const Binding &binding);
        void addEffect(const Effect &effect, const Binding &binding);

        /** The action's number, or NONE if it can never be applied. */
        Index finish(Index instance, Binding &binding);

    private:
        void addAssignment(const Assignment &assignment, const Conjunction &condition, bool atEnd,
                           const Binding &binding);
        void addUpdate(Update update);
        void addCost(const Conjunction &condition, Arithmetic amount, int line);

        /** By PDDL's rules an action is not applicable if it would use a value that is undefined. */
        void requireDefined(const Conjunction &condition, const Arithmetic &value);

        /** Nor is it if it changes the term in `tuple_` twice at one time, other than by adding and subtracting. */
        void requireNoConflict(const Assignment &assignment, const Conjunction &condition, bool atEnd);

        /** Why `assignment` can never be calculated. */
        std::string explainUndefined(const Assignment &assignment, const Binding &binding) const;

        /** Adds the start's effects, less the adds that the end undoes. */
        void mergeStart();
        void store(ConditionalEffect effect);

        /** The conditions of the effects so far on one function term. */
        struct Writes
        {
            Choice all, overwriting;
        };

        GroundTask &task_;
        FormulaGrounder &formulas_;
        Meter &meter_;

        const Schema *schema_{nullptr};
        Conjunction precondition_;
        Indices changes_, tuple_, literals_;
        Extras extras_;
        double cost_{0.};
        std::map<Literal, Choice> endDeletes_;               ///< with their conditions
        std::map<std::pair<bool, Indices>, Writes> writes_;  ///< by whether they are at the end, and by term
        std::string defect_;  ///< what is wrong with a numeric effect, if that rules the action out
    };
}  // namespace ompl_tamp::symbolic::detail
