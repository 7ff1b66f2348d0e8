#pragma once

#include <ompl/base/State.h>

namespace ompl_tamp::detail
{
    /** A propagator that checks the whole of each step itself, and marks the state if the step was not free. */
    class SweptPropagator
    {
    public:
        virtual ~SweptPropagator() = default;

        /** Whether the step that led to `state`, or an earlier one, hit something. */
        virtual bool hasCrashed(const ompl::base::State *state) const = 0;

        /** False if the user has replaced the validity checker, which may then refuse more than the propagator sees. */
        virtual bool coversValidityChecker() const = 0;
    };
}  // namespace ompl_tamp::detail
