#include <ompl_tamp/scenario/Result.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/core/detail/OutputFile.h>
#include <ompl_tamp/core/detail/Text.h>

#include <sstream>

namespace ompl_tamp
{
    void Trajectory::saveMatrix(const std::filesystem::path &file) const
    {
        std::string text;
        for (std::size_t i = 0; i < states.size(); ++i)
        {
            std::vector<double> row = states[i];
            if (!controls.empty() && i == 0)
                row.resize(row.size() + controls[0].size() + 1, 0.);
            else if (!controls.empty())
            {
                row.insert(row.end(), controls.at(i - 1).begin(), controls.at(i - 1).end());
                row.push_back(durations.at(i - 1));
            }
            for (const double &value : row)
                text += detail::formatNumber(value) + (&value == &row.back() ? "\n" : " ");
        }
        detail::writeFile(file, text);
    }

    void Trajectory::loadMatrix(const std::filesystem::path &file, std::size_t dimension)
    {
        *this = {};
        std::istringstream lines(detail::readText(file));
        std::size_t width = 0;
        int number = 1;
        for (std::string line; std::getline(lines, line); ++number)
        {
            std::vector<double> row;
            std::istringstream words(line);
            for (std::string word; words >> word;)
            {
                const auto value = detail::parseNumber(word);
                if (!value)
                    throw FileError(file, number, detail::quote(word) + " is not a finite number with a decimal point");
                row.push_back(*value);
            }
            if (row.empty())
                continue;
            if (states.empty())
                width = row.size() > dimension + 1 ? row.size() : dimension;
            if (row.size() != width)
                throw FileError(
                    file, number,
                    "has " + std::to_string(row.size()) + " numbers where " + std::to_string(width) + " are needed");
            if (width > dimension && !states.empty())
            {
                controls.emplace_back(row.begin() + dimension, row.end() - 1);
                durations.push_back(row.back());
            }
            states.emplace_back(row.begin(), row.begin() + dimension);
        }
    }
}  // namespace ompl_tamp
