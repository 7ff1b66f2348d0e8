#pragma once

#include <ompl_tamp/symbolic/detail/Search.h>

namespace ompl_tamp::symbolic::detail
{
    /** Drops each action, with those that then become inapplicable, if the rest is still a plan (Nakhost and Mueller,
        "Action Elimination and Plan Neighborhood Graph Search"). Its work is bounded. `plan` stays valid if this
        throws Stopped. */
    void dropNeedlessActions(const Job &job, Plan &plan);
}  // namespace ompl_tamp::symbolic::detail
