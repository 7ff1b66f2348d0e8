#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail
{
    /** Throws FileError for a key that one arm can be given, and several cannot. */
    void requireRulesOfArmFleet(const Scenario &fleet);

    /** Holds each arm to the rules for one, and then all of them to one task and to keeping clear of each other. */
    std::optional<std::string> findFaultInArmFleet(const Scenario &fleet, const Result &plan);
}  // namespace ompl_tamp::detail
