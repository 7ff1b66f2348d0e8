#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail
{
    /** Throws FileError for what one robot in the plane can be asked, and several cannot. */
    void requireRulesOfFleet(const Scenario &fleet);

    /** Holds each robot to the rules for one, and then all of them to one task and to keeping clear of each other. */
    std::optional<std::string> findFaultInFleet(const Scenario &fleet, const Result &plan);
}  // namespace ompl_tamp::detail
