#pragma once

#include <ompl/base/Planner.h>

namespace ompl_tamp::detail
{
    /** Sets a parameter of one of our planners or of OMPL's, as strictly for both. Throws Error with the reason. */
    void setParameter(ompl::base::Planner &planner, const std::string &name, const std::string &value);
}  // namespace ompl_tamp::detail
