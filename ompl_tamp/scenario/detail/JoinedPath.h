#pragma once

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/robots/detail/Values.h>
#include <ompl_tamp/scenario/Result.h>

#include <ompl/control/PathControl.h>

namespace ompl_tamp::detail
{
    /** The joined trajectory of several robots as OMPL's path, in spaces of real vectors. Any further values of a state
        are those of `start`, and any of a control are zero. */
    inline ompl::base::PathPtr pathOfJoined(const ompl::base::SpaceInformationPtr &space,
                                            const ompl::base::State *start, const Trajectory &joined)
    {
        const auto &si = static_cast<const ompl::control::SpaceInformation &>(*space);
        const auto path = std::make_shared<ompl::control::PathControl>(space);
        const OwnedState state = makeState(si, start);
        const OwnedControl control = makeControl(si);
        std::fill_n(values(control.get()), si.getControlSpace()->getDimension(), 0.);
        path->append(start);
        for (std::size_t i = 0; i < joined.controls.size(); ++i)
        {
            std::copy(joined.states[i + 1].begin(), joined.states[i + 1].end(), values(state.get()));
            std::copy(joined.controls[i].begin(), joined.controls[i].end(), values(control.get()));
            path->append(state.get(), control.get(), joined.durations[i]);
        }
        return path;
    }
}  // namespace ompl_tamp::detail
