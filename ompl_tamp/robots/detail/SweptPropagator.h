#pragma once

#include <ompl/base/SpaceInformation.h>
#include <ompl/base/State.h>
#include <ompl/control/Control.h>

namespace ompl_tamp::detail
{

    /** A propagator of the library's own, which knows the world and can prove the whole of a step free. Any number of
            threads may use it. */
    class SweptPropagator
    {
    public:
        virtual ~SweptPropagator() = default;

        /** Propagates, and tells whether the step touched nothing, in continuous time. `state` and `result` differ. */
        virtual bool sweep(const ompl::base::State *state, const ompl::control::Control *control, double duration,
                           ompl::base::State *result) const = 0;

        /** Moves the robot in place, with no regard for the world or for events. */
        virtual void integrate(ompl::base::State *state, const ompl::control::Control *control,
                               double duration) const = 0;

        /** False if the user has replaced the validity checker, which may then refuse more than the propagator sees. */
        bool coversValidityChecker() const
        {
            return spaces_.getStateValidityChecker() == checker_;
        }

    protected:
        /** `si` already has the validity checker that goes with this. */
        explicit SweptPropagator(const ompl::base::SpaceInformation &si)
          : spaces_(si), checker_(si.getStateValidityChecker())
        {
        }

    private:
        const ompl::base::SpaceInformation &spaces_;
        ompl::base::StateValidityCheckerPtr checker_;
    };
}  // namespace ompl_tamp::detail
