#pragma once

#include <ompl/base/Planner.h>

namespace ompl_tamp::detail
{
    /** Sets a parameter of one of our planners or of OMPL's, as strictly for both. Throws Error with the reason. */
    void setParameter(ompl::base::Planner &planner, const std::string &name, const std::string &value);

    /** Our planners have a `seed`. OMPL's draw from its one global stream instead, and are left alone. */
    inline bool hasSeed(const ompl::base::Planner &planner)
    {
        return planner.params().hasParam("seed");
    }

    inline void setSeed(ompl::base::Planner &planner, std::uint32_t seed)
    {
        if (hasSeed(planner))
            setParameter(planner, "seed",
                         std::to_string(seed != 0 ? seed : UINT32_MAX));  // to a planner, 0 means "any"
    }
}  // namespace ompl_tamp::detail
