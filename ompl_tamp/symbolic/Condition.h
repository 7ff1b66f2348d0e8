#pragma once

#include <ompl_tamp/symbolic/FactSet.h>

#include <memory>

namespace ompl_tamp::symbolic
{
    namespace detail
    {
        struct Conjunction;
    }

    /** \brief A PDDL formula over one task's facts, made by Task::parseCondition(). Cheap to copy. */
    class Condition
    {
    public:
        /** \brief The condition that always holds. */
        Condition() = default;

        /** \brief Whether the formula is true in \e state. */
        bool holds(const FactSet &state) const;

        /** \brief The facts that the formula mentions, in order and without repeats. */
        std::vector<FactId> facts() const;

    private:
        friend class Task;
        std::shared_ptr<const detail::Conjunction> formula_;
    };
}  // namespace ompl_tamp::symbolic
