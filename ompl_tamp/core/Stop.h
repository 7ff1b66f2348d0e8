#pragma once

#include <ompl_tamp/core/Error.h>

#include <functional>

namespace ompl_tamp
{
    /** \brief Polled during long work, which ends soon after it returns true. An empty function never stops. */
    using StopCondition = std::function<bool()>;

    /** \brief Thrown by work that has no partial result to return when its StopCondition fires. */
    class Stopped : public Error
    {
    public:
        using Error::Error;
    };
}  // namespace ompl_tamp
