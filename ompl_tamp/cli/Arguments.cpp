#include <ompl_tamp/cli/Arguments.h>

#include <ompl_tamp/core/detail/OutputFile.h>
#include <ompl_tamp/core/detail/Text.h>

#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <boost/program_options/variables_map.hpp>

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

        po::options_description describe(const std::vector<Option> &options)
        {
            po::options_description description;
            for (const Option &option : options)
            {
                // Without this, `--out --tiem 5` would write a file called `--tiem`.
                const auto requireValue = [name = option.name](const std::string &value)
                {
                    if (value.empty() || value.rfind("--", 0) == 0)
                        throw UsageError("--" + name + " needs a value");
                };
                const auto requireValues = [=](const std::vector<std::string> &values)
                { std::for_each(values.begin(), values.end(), requireValue); };
                const char *name = option.name.c_str();
                if (option.value.empty())
                    description.add_options()(name, "");
                else if (repeats(option.value))
                    description.add_options()(name, po::value<std::vector<std::string>>()->notifier(requireValues));
                else
                    description.add_options()(name, po::value<std::string>()->notifier(requireValue));
            }
            return description;
        }
    }  // namespace

    Arguments::Arguments(const std::vector<std::string> &words, const std::vector<std::string> &operands,
                         const std::vector<Option> &options)
      : values_(std::make_shared<po::variables_map>())
    {
        try
        {
            const po::options_description description = describe(options);
            const int style = po::command_line_style::unix_style ^ po::command_line_style::allow_guessing;
            const po::parsed_options parsed = po::command_line_parser(words).options(description).style(style).run();
            po::store(parsed, *values_);
            po::notify(*values_);
            operands_ = po::collect_unrecognized(parsed.options, po::include_positional);
        }
        catch (const po::unknown_option &error)
        {
            std::vector<std::string> names;
            names.reserve(options.size());
            for (const Option &option : options)
                names.push_back("--" + option.name);
            const std::string name = error.get_option_name().substr(0, error.get_option_name().find('='));
            throw UsageError("unknown option " + detail::quote(name) + detail::suggest(name, names));
        }
        catch (const po::error &error)
        {
            throw UsageError(error.what());
        }
        if (operands_.size() < operands.size())
            throw UsageError("missing " + operands[operands_.size()]);
        if (operands_.size() > operands.size() && (operands.empty() || !repeats(operands.back())))
            throw UsageError("unexpected argument " + detail::quote(operands_[operands.size()]));
    }

    bool Arguments::has(const std::string &option) const
    {
        return values_->count(option) > 0;
    }

    std::vector<std::string> Arguments::all(const std::string &option) const
    {
        return has(option) ? (*values_)[option].as<std::vector<std::string>>() : std::vector<std::string>();
    }

    std::string Arguments::text(const std::string &option, const std::string &fallback) const
    {
        return has(option) ? (*values_)[option].as<std::string>() : fallback;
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
