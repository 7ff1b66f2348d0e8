#pragma once

#include <ompl_tamp/scenario/convoy/Driver.h>

namespace ompl_tamp::detail::convoy
{
    /** The executor's period, in s. Throws FileError if some robot's step is no multiple of it. */
    double tickOf(const Scenario &fleet);

    /** That of each robot. `plan` must have passed the replay. Throws Error if it cannot be run. */
    std::vector<std::unique_ptr<Driver>> driversOf(const Scenario &fleet, const Trajectory &plan,
                                                   std::optional<double> tolerance);
}  // namespace ompl_tamp::detail::convoy
