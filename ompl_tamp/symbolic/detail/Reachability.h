#pragma once

#include <ompl_tamp/symbolic/detail/Meter.h>
#include <ompl_tamp/symbolic/detail/Model.h>

namespace ompl_tamp::symbolic::detail
{
    /** What can happen if no action ever deletes anything. */
    struct Reachable
    {
        TupleTable atoms;    ///< a predicate, then objects; the initial atoms come first
        TupleTable actions;  ///< a schema, then objects
        TupleTable effects;  ///< an action, the number of a nested effect in its schema, then that effect's objects
    };

    /** Joins preconditions against the atoms reached so far, so that the work follows the size of the result and not
        the number of ways to fill the parameters. Throws FileError past the limits. */
    Reachable explore(const Model &model, Meter &meter);
}  // namespace ompl_tamp::symbolic::detail
