#include <ompl_tamp/scenario/app/IniFile.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/core/detail/Text.h>

#include <cmath>
#include <sstream>

namespace ompl_tamp::detail
{
    IniFile::IniFile(std::filesystem::path file) : file_(std::move(file))
    {
        std::istringstream lines(readText(file_, MEGABYTE));
        std::string section;
        int number = 1;
        for (std::string whole; std::getline(lines, whole); ++number)
        {
            const std::string_view line = trim(std::string_view(whole).substr(0, whole.find('#')));
            const std::size_t equals = line.find_first_of("=:");  // Python's writer, in OMPL.app's GUI, allows both
            if (line.empty() || line.front() == ';')
                continue;
            if (line.front() == '[' && line.back() == ']' && line.size() < 100)
                section = lowerCase(trim(line.substr(1, line.size() - 2))) + ".";
            else if (equals == std::string_view::npos || equals == 0)
                throw FileError(file_, number, "expected [section] or key = value, not " + quote(line));
            else
                entries_.push_back({section + lowerCase(trim(line.substr(0, equals))),
                                    std::string(trim(line.substr(equals + 1))), number});
        }
    }

    void IniFile::fail(const Entry &entry, const std::string &cause) const
    {
        throw FileError(file_, entry.line, cause);
    }

    const IniFile::Entry *IniFile::find(const std::string &key) const
    {
        const Entry *found = nullptr;
        for (const Entry &entry : entries_)
            if (entry.key == key)
            {
                if (found != nullptr)
                    fail(entry, quote(key) + " is given twice");
                found = &entry;
            }
        return found;
    }

    const IniFile::Entry &IniFile::at(const std::string &key) const
    {
        const Entry *entry = find(key);
        const std::size_t dot = key.find('.');
        if (entry == nullptr)
            throw FileError(file_, 0, "[" + key.substr(0, dot) + "] needs " + quote(key.substr(dot + 1)));
        return *entry;
    }

    double IniFile::number(const std::string &key) const
    {
        const Entry &entry = at(key);
        const auto value = parseNumber(entry.value);
        if (!value || std::abs(*value) > 1e8)
            fail(entry, quote(key) + " must be a number up to 1e8 in size, not " + quote(entry.value) +
                            (entry.value.find(',') != std::string::npos ? "; write a decimal point, not a comma" : ""));
        return *value;
    }

    std::optional<double> IniFile::positive(const std::string &key) const
    {
        if (find(key) == nullptr)
            return std::nullopt;
        if (number(key) <= 0.)
            fail(at(key), quote(key) + " must be positive, not " + at(key).value);
        return number(key);
    }
}  // namespace ompl_tamp::detail
