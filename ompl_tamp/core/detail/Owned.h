#pragma once

#include <ompl/control/SpaceInformation.h>

#include <memory>

/** States and controls that free themselves. The space information must outlive them. */
namespace ompl_tamp::detail
{
    struct FreeState
    {
        const ompl::base::SpaceInformation *si{nullptr};

        void operator()(ompl::base::State *state) const
        {
            si->freeState(state);
        }
    };

    struct FreeControl
    {
        const ompl::control::SpaceInformation *si{nullptr};

        void operator()(ompl::control::Control *control) const
        {
            si->freeControl(control);
        }
    };

    using OwnedState = std::unique_ptr<ompl::base::State, FreeState>;
    using OwnedControl = std::unique_ptr<ompl::control::Control, FreeControl>;

    inline OwnedState makeState(const ompl::base::SpaceInformation &si, const ompl::base::State *source = nullptr)
    {
        return {source != nullptr ? si.cloneState(source) : si.allocState(), {&si}};
    }

    inline OwnedControl makeControl(const ompl::control::SpaceInformation &si,
                                    const ompl::control::Control *source = nullptr)
    {
        return {source != nullptr ? si.cloneControl(source) : si.allocControl(), {&si}};
    }
}  // namespace ompl_tamp::detail
