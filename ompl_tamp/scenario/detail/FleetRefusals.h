#pragma once

#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail
{
    /** Throws FileError at the line of `part`, for what one robot can be asked and several cannot. */
    [[noreturn]] inline void refuseForFleet(const Scenario &scenario, const std::string &part, const std::string &what)
    {
        scenario.refuse(part, "with several robots, or a 'robot' in the bindings, " + what + " cannot be honoured");
    }

    /** Stands for each function of a Family that is about runs. */
    template <typename Made, typename... Given>
    Made notExecuted(const Scenario &fleet, const Given &.../*given*/)
    {
        fleet.refuse("scenario.robots",
                     "a plan for several robots has no executor: play the trajectories of its 'robots' on one clock");
    }
}  // namespace ompl_tamp::detail
