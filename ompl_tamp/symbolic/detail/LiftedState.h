#pragma once

#include <ompl_tamp/symbolic/detail/GroundTask.h>

#include <set>

namespace ompl_tamp::symbolic::detail
{
    /** A state in which formulas are evaluated as they were read. It has every atom and function term, also those that
        grounding has left out. */
    class LiftedState
    {
    public:
        /** Atoms and function terms, each as a head and objects. */
        struct Reads
        {
            std::set<Indices> atoms, terms;
        };

        /** What a formula is evaluated with. */
        struct Scope
        {
            Binding binding{};
            double duration{0.};
            Time from{Time::Start}, to{Time::Start};  ///< a condition for any other time counts as true
            Reads *reads{nullptr};  ///< collects all that is evaluated, and what its derived atoms depend on
        };

        explicit LiftedState(const Task &task);

        bool holds(const Formula &formula, Scope &scope) const;
        double valueOf(const Quantity &quantity, const Scope &scope) const;
        double valueOf(const Indices &term) const;

        /** Call derive() after the last of these. */
        void set(const Indices &atom, bool truth);
        void setValue(const Indices &term, double value);
        void derive();

    private:
        Index findFact(const Indices &atom) const;
        bool holdsAtom(const Indices &atom) const;
        void noteRead(const Indices &atom, Reads &reads) const;

        const GroundTask &task_;
        FactSet facts_;
        std::map<Indices, bool> otherAtoms_;  ///< those that have been set, and are no fact
        std::map<Indices, double> values_;    ///< those that have been set
    };
}  // namespace ompl_tamp::symbolic::detail
