#pragma once

#include <ompl_tamp/core/Error.h>

#include <optional>

namespace ompl_tamp::detail
{
    /** A fault in a result, as opposed to one in the scenario. */
    class Fault : public Error
    {
    public:
        using Error::Error;
    };

    class ContactFault : public Fault
    {
    public:
        using Fault::Fault;
    };

    /** What `check` finds, if anything. */
    template <typename Check>
    std::optional<std::string> faultIn(const Check &check)
    {
        try
        {
            check();
            return std::nullopt;
        }
        catch (const Fault &fault)
        {
            return fault.what();
        }
    }
}  // namespace ompl_tamp::detail
