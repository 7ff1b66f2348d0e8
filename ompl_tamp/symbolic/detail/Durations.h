#pragma once

#include <ompl_tamp/symbolic/detail/Model.h>

namespace ompl_tamp::symbolic::detail
{
    /** Sets the duration that plans take for a durative action, and adds to its precondition that its bounds leave room
        for one. Throws FileError for a bound at the end that the action's own start changes. */
    void chooseDuration(const Model &model, Schema &schema);

    /** Whether another duration within the action's bounds might have another outcome. */
    bool dependsOnChosenDuration(const Schema &schema);
}  // namespace ompl_tamp::symbolic::detail
