#pragma once

#include <ompl_tamp/symbolic/detail/Search.h>

namespace ompl_tamp::symbolic::detail
{
    /** Drops each action, with those that then become inapplicable, if the rest is still a plan (Nakhost and Mueller,
        "Action Elimination and Plan Neighborhood Graph Search"). Does about `work` at most. `plan` stays valid if this
        throws Stopped. */
    void dropNeedlessActions(const Job &job, Plan &plan, std::size_t work);
}  // namespace ompl_tamp::symbolic::detail
