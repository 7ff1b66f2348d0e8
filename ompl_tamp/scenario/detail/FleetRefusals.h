#pragma once

#include <ompl_tamp/scenario/detail/Family.h>

namespace ompl_tamp::detail
{
    /** Throws FileError at the line of `part`, for what one robot can be asked and several cannot. */
    [[noreturn]] inline void refuseForFleet(const Scenario &scenario, const std::string &part, const std::string &what)
    {
        scenario.refuse(part, "with several robots, or a 'robot' in the bindings, " + what + " cannot be honoured");
    }

    /** Stands for Family::prepare. */
    inline std::shared_ptr<const PreparedPlan> refuseSingleExecutor(const Scenario &fleet, const Result & /*plan*/)
    {
        fleet.refuse("scenario.robots", "this executor runs one robot; FleetExecutor runs several");
    }
}  // namespace ompl_tamp::detail
