#pragma once

#include <ompl_tamp/symbolic/detail/Logic.h>
#include <ompl_tamp/symbolic/detail/Meter.h>

#include <limits>

namespace ompl_tamp::symbolic::detail
{
    constexpr double UNREACHABLE = std::numeric_limits<double>::infinity();

    class Heuristic
    {
    public:
        virtual ~Heuristic() = default;

        /** The cost from `state` to the goal, roughly. UNREACHABLE is a proof that there is no plan. */
        virtual double estimate(const Word *state, Meter &meter) = 0;
    };
}  // namespace ompl_tamp::symbolic::detail
