#include <ompl_tamp/scenario/detail/Parameters.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/planners/detail/CheckedParam.h>

#include <cmath>

namespace ompl_tamp::detail
{
    namespace
    {
        /** OMPL reads any word as true, a negative count as a huge one, and a count of 1e3 or 1.5 as 1. */
        void setOmplParameter(ompl::base::GenericParam &parameter, std::string value)
        {
            const auto number = parseNumber(value);
            if (parameter.getRangeSuggestion() == "0,1")
            {
                const auto flag = parseFlag(value);
                if (!flag)
                    throw Error("it must be 0 or 1");
                value = *flag ? "1" : "0";
            }
            else if (parseNumber(parameter.getValue()))
            {
                if (!number || *number < 0.)
                    throw Error("it must be a number, zero or more");
                value = formatNumber(*number);
            }
            if (!parameter.setValue(value))
                throw Error("the planner does not take that value");

            // It reads back with six digits.
            const auto kept = parseNumber(parameter.getValue());
            if (number && kept && *kept == std::floor(*number) && *number - *kept > 1e-5 * *number)
                throw Error("it must be a whole number");
        }
    }  // namespace

    void setParameter(ompl::base::Planner &planner, const std::string &name, const std::string &value)
    {
        if (!planner.params().hasParam(name))
        {
            std::vector<std::string> names;
            planner.params().getParamNames(names);
            throw Error(planner.getName() + " has no parameter " + quote(name) + suggest(name, names));
        }
        try
        {
            if (auto *ours = dynamic_cast<CheckedParam *>(&planner.params()[name]))
                ours->assign(value);
            else
                setOmplParameter(planner.params()[name], value);
        }
        catch (const std::exception &error)
        {
            throw Error("cannot set " + planner.getName() + "'s " + name + " to " + quote(value) + ": " + error.what());
        }
    }
}  // namespace ompl_tamp::detail
