#pragma once

#include <string>

namespace ompl_tamp::detail
{
    /** The robot cannot be at its start. In a file that is a mistake, but in a live scene it is an answer, so an error
        for it can also be caught as this. */
    struct StartFault
    {
        std::string cause;
    };

    template <typename Base>
    struct StartError : Base, StartFault
    {
        StartError(const Base &error, const std::string &cause) : Base(error), StartFault{cause}
        {
        }
    };
}  // namespace ompl_tamp::detail
