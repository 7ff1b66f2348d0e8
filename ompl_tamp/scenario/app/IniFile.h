#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace ompl_tamp::detail
{
    /** Sections of `key = value` lines with `#` comments. Keys are kept in lower case, as `section.key`. */
    class IniFile
    {
    public:
        struct Entry
        {
            std::string key, value;
            int line;
        };

        /** Throws FileError, as do the accessors. */
        explicit IniFile(std::filesystem::path file);

        /** In the file's order. */
        const std::vector<Entry> &entries() const
        {
            return entries_;
        }

        /** Null if the key is absent. A key that is looked up may not be repeated. */
        const Entry *find(const std::string &key) const;
        const Entry &at(const std::string &key) const;
        double number(const std::string &key) const;
        std::optional<double> positive(const std::string &key) const;

        [[noreturn]] void fail(const Entry &entry, const std::string &cause) const;

    private:
        std::filesystem::path file_;
        std::vector<Entry> entries_;
    };
}  // namespace ompl_tamp::detail
