#pragma once

#include <ompl/base/GenericParam.h>
#include <ompl/util/Console.h>

#include <functional>
#include <stdexcept>
#include <string>

namespace ompl_tamp::detail
{
    /** A parameter whose owner parses its text. OMPL's own read "-1" as 4294967295 and "off" as true. */
    class CheckedParam : public ompl::base::GenericParam
    {
    public:
        /** `set` throws std::invalid_argument for a value that it does not take. */
        CheckedParam(const std::string &name, std::function<void(const std::string &)> set,
                     std::function<std::string()> get)
          : GenericParam(name), set_(std::move(set)), get_(std::move(get))
        {
        }

        /** As setValue(), but the reason for a refusal is thrown instead of logged. */
        void assign(const std::string &value)
        {
            set_(value);
        }

        bool setValue(const std::string &value) override
        {
            try
            {
                assign(value);
                return true;
            }
            catch (const std::invalid_argument &error)
            {
                OMPL_ERROR("%s", error.what());
                return false;
            }
        }

        std::string getValue() const override
        {
            return get_();
        }

    private:
        std::function<void(const std::string &)> set_;
        std::function<std::string()> get_;
    };
}  // namespace ompl_tamp::detail
