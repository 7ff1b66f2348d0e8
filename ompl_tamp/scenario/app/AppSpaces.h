#pragma once

#include <ompl_tamp/scenario/app/AppProblem.h>

#include <ompl/base/OptimizationObjective.h>
#include <ompl/base/ScopedState.h>

namespace ompl_tamp::detail
{
    using AppSettings = std::map<std::string, std::string>;

    /** The space of an OMPL.app problem, with its validity checker, set up as `settings` ask. For a car it has
        controls. */
    ompl::base::SpaceInformationPtr makeAppSpace(const Scenario &scenario, const AppSettings &settings);

    /** Unless `optimize`, or the file gives a threshold, any solution satisfies it. */
    ompl::base::OptimizationObjectivePtr makeAppObjective(const ompl::base::SpaceInformationPtr &si,
                                                          const AppSettings &settings, bool optimize);

    ompl::base::ScopedState<> makeAppState(const ompl::base::SpaceInformationPtr &si,
                                           const std::vector<double> &values);
}  // namespace ompl_tamp::detail
