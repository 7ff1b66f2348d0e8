#include <ompl_tamp/scenario/Result.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/core/detail/OutputFile.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/Json.h>
#include <ompl_tamp/scenario/detail/StoredResult.h>
#include <ompl_tamp/scenario/replay/ArmTrace.h>

#include <sstream>

namespace ompl_tamp
{
    namespace
    {
        /** OMPL prints six significant digits, and so is off by up to half of the last. */
        constexpr int PRINTED_DIGITS = 6;
        constexpr double PRINTED_ROUNDING = 5e-6;

        /** No note of ours nests deeper, and the parser's values are freed and copied by recursion. */
        constexpr int DEEPEST_NOTE = 4;

        std::string noteLine(const std::string &key, const detail::Json &value)
        {
            return "# " + key + ": " + detail::dump(value) + "\n";
        }

        /** A matrix has no events, so an arm's actions are written where its gripper is told. */
        std::string matrixText(Trajectory path)
        {
            if (!path.robots.empty())
                throw Error("OMPL's matrix format holds one robot; save a plan for several as JSON");
            detail::addHandleSteps(path);
            detail::moveActionsToEvents(path);
            std::string text;
            for (std::size_t i = 0; i < path.states.size(); ++i)
            {
                std::vector<double> row = path.states[i];
                if (!path.controls.empty() && i == 0)
                    row.resize(row.size() + path.controls[0].size() + 1, 0.);
                else if (!path.controls.empty())
                {
                    row.insert(row.end(), path.controls.at(i - 1).begin(), path.controls.at(i - 1).end());
                    row.push_back(path.durations.at(i - 1));
                }
                for (const double &value : row)
                    text += detail::formatNumber(value) + (&value == &row.back() ? "\n" : " ");
            }
            for (const Trajectory::Action &action : path.actions)
                text += noteLine("action", {{"name", action.name}, {"args", action.args}, {"at", action.at}});
            return text;
        }

        /** Takes in a comment if it is one of our notes. Throws Error if its value is wrong. */
        void readNote(std::string_view comment, Result &plan)
        {
            const std::size_t colon = comment.find(':');
            const std::string key(detail::trim(comment.substr(0, colon)));
            if (colon == std::string_view::npos ||
                (key != "action" && key != "planner" && key != "success_probability" && key != "table"))
                return;
            const auto wrong = [&] { return Error("the note " + detail::quote(key) + " cannot be read"); };
            try
            {
                const auto value = nlohmann::json::parse(comment.substr(colon + 1), [&](int depth, auto, auto &)
                                                         { return depth <= DEEPEST_NOTE ? true : throw wrong(); });
                if (key == "planner")
                    plan.planner = value.get<std::string>();
                else if (key == "table")
                    plan.tables[value.at("name").get<std::string>()] = value.at("rows").get<Table>();
                else if (key == "action" && value.at("at").is_number_unsigned())
                    plan.actions.push_back({value.at("name").get<std::string>(),
                                            value.at("args").get<std::vector<std::string>>(),
                                            value.at("at").get<std::size_t>()});
                else if (key == "success_probability" && value.get<double>() >= 0. && value.get<double>() <= 1.)
                    plan.successProbability = value.get<double>();
                else
                    throw wrong();
            }
            catch (const nlohmann::json::exception &)
            {
                throw wrong();
            }
        }

        int significantDigits(std::string_view number)
        {
            int digits = 0;
            for (const char c : number.substr(0, number.find_first_of("eE")))
                digits += (c >= '1' && c <= '9') || (c == '0' && digits > 0) ? 1 : 0;
            return digits;
        }

        Result readMatrix(const std::filesystem::path &file, std::size_t dimension)
        {
            Result plan;
            std::istringstream lines(detail::readText(file));
            std::size_t width = 0;
            int number = 1, digits = 0;
            for (std::string line; std::getline(lines, line); ++number)
            {
                if (const std::size_t hash = line.find('#'); hash != std::string::npos)
                    try
                    {
                        readNote(std::string_view(line).substr(hash + 1), plan);
                        line.resize(hash);
                    }
                    catch (const Error &error)
                    {
                        throw FileError(file, number, error.what());
                    }
                std::vector<double> row;
                std::istringstream words(line);
                for (std::string word; words >> word;)
                {
                    const auto value = detail::parseNumber(word);
                    if (!value)
                        throw FileError(file, number,
                                        detail::quote(word) + " is not a finite number with a decimal point");
                    row.push_back(*value);
                    digits = std::max(digits, significantDigits(word));
                }
                if (row.empty())
                    continue;
                if (plan.states.empty())
                    width = row.size() > dimension + 1 ? row.size() : dimension;
                if (row.size() != width)
                    throw FileError(file, number,
                                    "has " + std::to_string(row.size()) + " numbers where " + std::to_string(width) +
                                        " are needed");
                if (width > dimension && !plan.states.empty())
                {
                    plan.controls.emplace_back(row.begin() + dimension, row.end() - 1);
                    plan.durations.push_back(row.back());
                }
                plan.states.emplace_back(row.begin(), row.begin() + dimension);
            }
            plan.rounding = digits <= PRINTED_DIGITS ? PRINTED_ROUNDING : 0.;
            return plan;
        }
    }  // namespace

    void Trajectory::saveMatrix(const std::filesystem::path &file) const
    {
        detail::writeFile(file, matrixText(*this));
    }

    void Trajectory::loadMatrix(const std::filesystem::path &file, std::size_t dimension)
    {
        Result plan = readMatrix(file, dimension);
        *this = std::move(static_cast<Trajectory &>(plan));
    }

    void detail::saveMatrixWithNotes(const Result &plan, const std::string &usualPlanner,
                                     const std::filesystem::path &file)
    {
        std::string text = matrixText(plan);
        if (lowerCase(plan.planner) != lowerCase(usualPlanner))
            text += noteLine("planner", plan.planner);
        if (plan.successProbability)
            text += noteLine("success_probability", *plan.successProbability);
        for (const auto &[name, rows] : plan.tables)
            text += noteLine("table", {{"name", name}, {"rows", rows}});
        writeFile(file, text);
    }

    Result detail::loadMatrixWithNotes(const std::filesystem::path &file, const std::vector<double> &start)
    {
        Result plan = readMatrix(file, start.size());
        plan.status = Result::Status::Solved;
        for (std::size_t i = 0; i < start.size() && !plan.states.empty(); ++i)
            if (double &value = plan.states[0][i]; std::abs(value - start[i]) <= plan.rounding * std::abs(start[i]))
                value = start[i];
        return plan;
    }
}  // namespace ompl_tamp
