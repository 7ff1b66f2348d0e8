#pragma once

#include <ompl_tamp/symbolic/detail/GroundTask.h>

namespace ompl_tamp::symbolic::detail
{
    /** Sets of facts of which at most one is true at the start, and of which no action makes a second true: the places
        of one object, say. Finds those that are made of up to three predicates and share at most one object, in the way
        of Helmert, "Concise Finite-Domain Representations for PDDL Planning Tasks". Gives up after about `work`. The
       task must have no conditional effects. */
    std::vector<Indices> findMutexGroups(const GroundTask &task, std::size_t work, Meter &meter);
}  // namespace ompl_tamp::symbolic::detail
