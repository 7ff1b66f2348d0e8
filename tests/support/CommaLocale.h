#pragma once

#include <tests/support/Support.h>

#include <clocale>
#include <cstdlib>
#include <locale>
#include <map>

namespace ompl_tamp::test
{
    /** While it lives, German is the C locale, and the one that the environment gives to other programs. */
    class CommaLocale
    {
    public:
        CommaLocale()
        {
            // Few machines have it installed, so it is compiled here.
            runCommand({"env", "localedef", "-i", "de_DE", "-f", "ISO-8859-1", folder_.path() / "de_DE"});
            for (const auto &[name, value] : Variables{{"LOCPATH", folder_.path()}, {"LC_ALL", "de_DE"}})
            {
                const char *old = std::getenv(name.c_str());
                before_[name] = old != nullptr ? old : "";
                ::setenv(name.c_str(), value.c_str(), 1);
            }
            available_ = std::setlocale(LC_ALL, "") != nullptr;
        }

        CommaLocale(const CommaLocale &) = delete;
        CommaLocale &operator=(const CommaLocale &) = delete;

        ~CommaLocale()
        {
            for (const auto &[name, value] : before_)
                value.empty() ? ::unsetenv(name.c_str()) : ::setenv(name.c_str(), value.c_str(), 1);
            std::setlocale(LC_ALL, "C");
        }

        bool isAvailable() const
        {
            return available_;
        }

    private:
        using Variables = std::map<std::string, std::string>;

        Scratch folder_;
        Variables before_;
        bool available_{false};
    };

    /** While it lives, new streams write and read 1234.5 as 1.234,5. */
    class CommaStreams
    {
    public:
        CommaStreams() = default;
        CommaStreams(const CommaStreams &) = delete;
        CommaStreams &operator=(const CommaStreams &) = delete;

        ~CommaStreams()
        {
            std::locale::global(before_);
        }

    private:
        struct Punctuation : std::numpunct<char>
        {
            char do_decimal_point() const override
            {
                return ',';
            }

            char do_thousands_sep() const override
            {
                return '.';
            }

            std::string do_grouping() const override
            {
                return "\3";
            }
        };

        // The locale owns its facet.
        std::locale before_{std::locale::global(std::locale(std::locale::classic(), new Punctuation))};
    };
}  // namespace ompl_tamp::test
