#pragma once

#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/task/detail/JobSharing.h>

namespace ompl_tamp::detail
{
    /** The robots and their roles, without `secondsFor`. Throws FileError for a binding that names no robot of the
        scenario, and for one that needs a robot and names none. */
    Crew crewOf(const Scenario &fleet, const symbolic::Task &task, const Names &objects);
}  // namespace ompl_tamp::detail
