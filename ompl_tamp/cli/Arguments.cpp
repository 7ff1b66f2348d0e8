#include <ompl_tamp/cli/Arguments.h>

#include <ompl_tamp/core/detail/OutputFile.h>
#include <ompl_tamp/core/detail/Text.h>

#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>

#include <algorithm>
#include <cmath>

namespace ompl_tamp::cli
{
    namespace
    {
        namespace po = boost::program_options;

        bool repeats(const std::string &placeholder)
        {
            return placeholder.find("...") != std::string::npos;
        }

        std::vector<po::option> split(const std::vector<std::string> &words, const std::vector<Option> &options)
        {
            po::options_description description;
            std::vector<std::string> names;
            for (const Option &option : options)
            {
                names.push_back("--" + option.name);
                if (option.value.empty())
                    description.add_options()(option.name.c_str(), "");
                else
                    description.add_options()(option.name.c_str(), po::value<std::string>());
            }
            try
            {
                const int style = po::command_line_style::unix_style ^ po::command_line_style::allow_guessing;
                return po::command_line_parser(words).options(description).style(style).run().options;
            }
            catch (const po::unknown_option &error)
            {
                const std::string name = error.get_option_name().substr(0, error.get_option_name().find('='));
                throw UsageError("unknown option " + detail::quote(name) + detail::suggest(name, names));
            }
            catch (const po::error &error)
            {
                throw UsageError(error.what());
            }
        }
    }  // namespace

    Arguments::Arguments(const std::vector<std::string> &words, const std::vector<std::string> &operands,
                         const std::vector<Option> &options)
    {
        for (const po::option &word : split(words, options))
        {
            const std::string value = word.value.empty() ? "" : word.value.front();
            if (word.string_key.empty())
                operands_.push_back(value);
            else if (!word.value.empty() && (value.empty() || value.rfind("--", 0) == 0))
                throw UsageError("--" + word.string_key + " needs a value");
            else
                values_[word.string_key].push_back(value);
        }
        for (const Option &option : options)
            if (all(option.name).size() > 1 && !repeats(option.value))
                throw UsageError("--" + option.name + " is given more than once");
        if (operands_.size() < operands.size())
            throw UsageError("missing " + operands[operands_.size()]);
        if (operands_.size() > operands.size() && (operands.empty() || !repeats(operands.back())))
            throw UsageError("unexpected argument " + detail::quote(operands_[operands.size()]));
    }

    bool Arguments::has(const std::string &option) const
    {
        return values_.count(option) > 0;
    }

    std::vector<std::string> Arguments::all(const std::string &option) const
    {
        return has(option) ? values_.at(option) : std::vector<std::string>();
    }

    std::string Arguments::text(const std::string &option, const std::string &fallback) const
    {
        return has(option) ? values_.at(option).back() : fallback;
    }

    double Arguments::seconds(const std::string &option, double fallback) const
    {
        const auto value = has(option) ? detail::parseNumber(text(option)) : fallback;
        if (!value || *value <= 0. || *value > 1e8)
            throw UsageError("--" + option + " takes a positive number of seconds, not " + detail::quote(text(option)));
        return *value;
    }

    std::uint32_t Arguments::whole(const std::string &option, std::uint32_t fallback, std::uint32_t low,
                                   std::uint32_t high) const
    {
        if (!has(option))
            return fallback;
        const auto value = detail::parseNumber(text(option));
        if (!value || *value != std::floor(*value) || *value < low || *value > high)
            throw UsageError("--" + option + " takes a whole number from " + std::to_string(low) + " to " +
                             std::to_string(high) + ", not " + detail::quote(text(option)));
        return static_cast<std::uint32_t>(*value);
    }

    std::optional<std::filesystem::path> Arguments::output(const std::string &option) const
    {
        namespace fs = std::filesystem;
        if (!has(option))
            return std::nullopt;
        const fs::path file = text(option);
        detail::checkWritable(file);
        std::error_code ignored;
        if (fs::is_other(file, ignored))
            return file;
        for (const std::string &input : operands_)
            if (fs::equivalent(input, file, ignored))
                throw UsageError("--" + option + " would overwrite the input " + detail::quote(input));
        const std::string &owner = outputs_.emplace(fs::weakly_canonical(fs::absolute(file)), option).first->second;
        if (owner != option)
            throw UsageError("--" + option + " and --" + owner + " name the same file");
        return file;
    }
}  // namespace ompl_tamp::cli
