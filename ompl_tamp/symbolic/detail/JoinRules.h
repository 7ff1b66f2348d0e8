#pragma once

#include <ompl_tamp/symbolic/detail/Meter.h>
#include <ompl_tamp/symbolic/detail/Model.h>

namespace ompl_tamp::symbolic::detail
{
    /** An action's precondition, or the condition of one of its effects. */
    struct JoinRule
    {
        Index schema, effect;                ///< effect 0 stands for the action itself
        std::vector<Variable> variables;     ///< by slot
        std::vector<const Pattern *> atoms;  ///< must all have been reached
        std::vector<const Formula *> rest;
        bool canWait{false};  ///< whether `rest` can turn true when more is reached
    };

    /** A model's conditions, each split into the atoms that a join can match and the rest. They point into the model.
     */
    struct JoinRules
    {
        JoinRules(const Model &model, Meter &meter);

        std::vector<bool> added, deleted;  ///< by predicate: whether any effect does that
        std::vector<JoinRule> rules;
        Indices firstRule;                                           ///< by schema; its effects' rules follow
        std::vector<std::vector<std::pair<Index, Index>>> triggers;  ///< by predicate: a rule and its atom

    private:
        void add(const Model &model, Index schema, Index effect, Meter &meter);
        void split(const Formula &formula, JoinRule &rule, Meter &meter) const;
        bool canTurnTrue(const Formula &formula) const;
    };
}  // namespace ompl_tamp::symbolic::detail
