#pragma once

#include <ompl_tamp/core/Error.h>

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace boost::program_options
{
    class variables_map;
}

namespace ompl_tamp::cli
{
    class UsageError : public Error
    {
    public:
        using Error::Error;
    };

    struct Option
    {
        std::string name;
        std::string value;  ///< placeholder in the help; empty for a switch, ending in "..." if it can be repeated
        std::string help;
    };

    /** One command's words, as Boost.Program_options reads them. Everything here throws UsageError. */
    class Arguments
    {
    public:
        /** `operands` are the names of the positional words; the last may end in "..." to take one or more. */
        Arguments(const std::vector<std::string> &words, const std::vector<std::string> &operands,
                  const std::vector<Option> &options);

        const std::vector<std::string> &operands() const
        {
            return operands_;
        }

        bool has(const std::string &option) const;

        /** The values of an option that can be repeated. */
        std::vector<std::string> all(const std::string &option) const;

        std::string text(const std::string &option, const std::string &fallback = "") const;
        double seconds(const std::string &option, double fallback) const;
        std::uint32_t whole(const std::string &option, std::uint32_t fallback, std::uint32_t low,
                            std::uint32_t high = UINT32_MAX) const;

        /** The file to write, once it is known to be writable and not an input or another output. */
        std::optional<std::filesystem::path> output(const std::string &option) const;

    private:
        std::vector<std::string> operands_;
        std::shared_ptr<boost::program_options::variables_map> values_;
        mutable std::map<std::filesystem::path, std::string> outputs_;
    };
}  // namespace ompl_tamp::cli
