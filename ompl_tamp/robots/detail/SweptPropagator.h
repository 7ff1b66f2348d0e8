#pragma once

namespace ompl_tamp::detail
{
    /** Marks a propagator that checks the whole of each step itself, and gives an invalid state if it is not free.
        A planner need not look between its steps. */
    class SweptPropagator
    {
    public:
        virtual ~SweptPropagator() = default;
    };
}  // namespace ompl_tamp::detail
