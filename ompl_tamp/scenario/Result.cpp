#include <ompl_tamp/scenario/Result.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/core/detail/OutputFile.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/Json.h>
#include <ompl_tamp/scenario/detail/StoredResult.h>

#include <numeric>

namespace ompl_tamp
{
    namespace
    {
        using detail::Json;

        constexpr int RESULT_FORMAT = 1;
        const std::vector<std::string> STATUS_NAMES{"solved", "timeout", "unsolvable"};
        const std::vector<std::string> OUTCOME_NAMES{"reached", "collided", "failed"};
        const std::vector<std::string> NOTE_KINDS{"seen", "replanned"};
        const std::vector<std::string> GRIPPER_WORDS{"open", "close"};

        void putTrajectory(const Trajectory &trajectory, Json &json)
        {
            for (const Trajectory &robot : trajectory.robots)
                putTrajectory(robot, json["robots"].emplace_back(Json::object()));
            if (!trajectory.robots.empty())
                return;
            Json actions = Json::array();
            for (const Trajectory::Action &action : trajectory.actions)
                actions.push_back({{"name", action.name}, {"args", action.args}, {"at", action.at}});
            json["actions"] = actions;
            for (const Trajectory::Event &event : trajectory.events)
                json["events"].push_back(
                    {{"at", event.at}, {"gripper", GRIPPER_WORDS[event.closes ? 1 : 0]}, {"object", event.object}});
            json["states"] = trajectory.states;
            if (!trajectory.controls.empty() || trajectory.states.size() <= 1)
            {
                json["controls"] = trajectory.controls;
                json["durations"] = trajectory.durations;
            }
        }

        /** A result file, whose errors name the key and the line where it first appears. */
        class ResultFile
        {
        public:
            using Node = nlohmann::json;  // the ordered kind takes quadratic time over an object's keys

            explicit ResultFile(const std::filesystem::path &file)
              : file_(file), text_(detail::readText(file, 512 * detail::MEGABYTE))
            {
                checkDepth();
                try
                {
                    root = Node::parse(text_);
                }
                catch (const Node::parse_error &error)
                {
                    const std::string what = error.what();
                    throw FileError(file, lineAt(error.byte - 1),
                                    "is not valid JSON: " + what.substr(what.find(": ") + 2, 160));
                }
                catch (const Node::exception &)
                {
                    throw FileError(file, 0, "holds a number that is out of range");
                }
                double format = 0.;
                require(root, "format", format, "a number");
                if (format != RESULT_FORMAT)
                    fail("format", "is " + detail::formatNumber(format) + ", but this version reads format 1");
            }

            [[noreturn]] void fail(const std::string &key, const std::string &cause) const
            {
                const std::size_t at = text_.find('"' + key + '"');
                throw FileError(file_, at == std::string::npos ? 0 : lineAt(at), "'" + key + "' " + cause);
            }

            template <typename T>
            bool read(const Node &node, const std::string &key, T &value, const char *kind) const
            {
                if (!node.is_object() || !node.contains(key) || node[key].is_null())
                    return false;
                try
                {
                    if constexpr (std::is_unsigned_v<T>)
                        if (const double number = node[key];
                            number < 0. || number > UINT32_MAX || number != std::floor(number))
                            fail(key, std::string("must be ") + kind);
                    value = node[key].template get<T>();
                    return true;
                }
                catch (const Node::exception &)
                {
                    fail(key, std::string("must be ") + kind);
                }
            }

            template <typename T>
            void require(const Node &node, const std::string &key, T &value, const char *kind) const
            {
                if (!read(node, key, value, kind))
                    fail(key, "is missing");
            }

            std::optional<double> probability(const Node &node, const std::string &key) const
            {
                double value = 0.;
                if (!read(node, key, value, "a number"))
                    return std::nullopt;
                if (value < 0. || value > 1.)
                    fail(key, "must be from 0 to 1");
                return value;
            }

            template <typename Enum>
            Enum choice(const Node &node, const std::string &key, const std::vector<std::string> &names) const
            {
                std::string name;
                require(node, key, name, "text");
                const auto found = std::find(names.begin(), names.end(), name);
                if (found == names.end())
                    fail(key, "cannot be " + detail::quote(name) + detail::suggest(name, names));
                return static_cast<Enum>(found - names.begin());
            }

            void readTrajectory(const Node &node, Trajectory &trajectory) const
            {
                read(node, "states", trajectory.states, "a list of lists of numbers");
                read(node, "controls", trajectory.controls, "a list of lists of numbers");
                read(node, "durations", trajectory.durations, "a list of numbers");
                std::vector<Node> actions;
                read(node, "actions", actions, "a list");
                for (const Node &entry : actions)
                {
                    Trajectory::Action &action = trajectory.actions.emplace_back();
                    require(entry, "name", action.name, "text");
                    read(entry, "args", action.args, "a list of names");
                    require(entry, "at", action.at, "the index of a state");
                }
                std::vector<Node> events;
                read(node, "events", events, "a list");
                for (const Node &entry : events)
                {
                    Trajectory::Event &event = trajectory.events.emplace_back();
                    require(entry, "at", event.at, "the index of a state");
                    event.closes = choice<bool>(entry, "gripper", GRIPPER_WORDS);
                    require(entry, "object", event.object, "a name");
                }
                std::vector<Node> robots;
                read(node, "robots", robots, "a list");
                for (const Node &entry : robots)
                    readTrajectory(entry, trajectory.robots.emplace_back());
            }

            Node root;

        private:
            /** The parser's own hook for this takes quadratic time over a list of objects, such as the runs. */
            void checkDepth() const
            {
                int depth = 0;
                bool inString = false;
                for (std::size_t at = 0; at < text_.size(); ++at)
                    if (const char c = text_[at]; c == '"')
                        inString = !inString;
                    else if (inString)
                        at += c == '\\' ? 1 : 0;
                    else if (c == ']' || c == '}')
                        --depth;
                    else if ((c == '[' || c == '{') && ++depth > 16)
                        throw FileError(file_, lineAt(at), "is nested deeper than the limit of 16 levels");
            }

            int lineAt(std::size_t offset) const
            {
                return 1 + static_cast<int>(
                               std::count(text_.begin(), text_.begin() + std::min(offset, text_.size()), '\n'));
            }

            const std::filesystem::path &file_;
            std::string text_;
        };

        Result readPlan(const ResultFile &in)
        {
            if (in.root.contains("runs"))
                in.fail("runs", "shows that this file is from 'simulate'; a plan from 'plan' is needed");
            Result result;
            in.read(in.root, "planner", result.planner, "text");
            result.status = in.choice<Result::Status>(in.root, "status", STATUS_NAMES);
            in.read(in.root, "reason", result.reason, "text");
            in.read(in.root, "seed", result.seed, "a whole number");
            in.read(in.root, "time", result.time, "a number");
            in.read(in.root, "preparation_time", result.preparationTime, "a number");
            result.successProbability = in.probability(in.root, "success_probability");
            in.read(in.root, "figures", result.figures, "names with numbers");
            in.read(in.root, "parameters", result.parameters, "names with text");
            in.read(in.root, "tables", result.tables, "names with lists of lists of numbers");
            in.readTrajectory(in.root, result);
            return result;
        }

        Simulation readRuns(const ResultFile &in)
        {
            if (!in.root.contains("runs") || !in.root["runs"].is_array())
                in.fail("runs", "must be a list");
            Simulation simulation;
            in.read(in.root, "figures", simulation.figures, "names with numbers");
            for (const ResultFile::Node &node : in.root["runs"])
            {
                Run &run = simulation.runs.emplace_back();
                run.outcome = in.choice<Run::Outcome>(node, "outcome", OUTCOME_NAMES);
                in.read(node, "replans", run.replans, "a whole number");
                in.read(node, "figures", run.figures, "names with numbers");
                run.survival = in.probability(node, "survival").value_or(1.);
                in.read(node, "reason", run.reason, "text");
                std::vector<ResultFile::Node> notes;
                in.read(node, "notes", notes, "a list");
                for (const ResultFile::Node &entry : notes)
                {
                    Run::Note &note = run.notes.emplace_back();
                    in.require(entry, "time", note.time, "a number");
                    note.kind = in.choice<Run::Note::Kind>(entry, "kind", NOTE_KINDS);
                    in.require(entry, "text", note.text, "text");
                }
                in.readTrajectory(node, run);
            }
            return simulation;
        }

        /** JSON has no infinity, and a null would not read back. */
        Json finiteFigures(const std::map<std::string, double> &figures)
        {
            Json json = Json::object();
            for (const auto &[name, value] : figures)
                if (std::isfinite(value))
                    json[name] = value;
            return json;
        }
    }  // namespace

    Json detail::toJson(const Result &result)
    {
        Json json{{"format", RESULT_FORMAT},
                  {"planner", result.planner},
                  {"status", STATUS_NAMES[static_cast<int>(result.status)]},
                  {"seed", result.seed},
                  {"time", result.time}};
        if (result.preparationTime > 0.)
            json["preparation_time"] = result.preparationTime;
        if (!result.reason.empty())
            json["reason"] = result.reason;
        if (result.successProbability)
            json["success_probability"] = *result.successProbability;
        json["figures"] = finiteFigures(result.figures);
        json["parameters"] = result.parameters;
        putTrajectory(result, json);
        if (!result.tables.empty())
            json["tables"] = result.tables;
        return json;
    }

    Json detail::toJson(const Run &run)
    {
        Json json{{"outcome", OUTCOME_NAMES[static_cast<int>(run.outcome)]},
                  {"replans", run.replans},
                  {"survival", run.survival}};
        if (!run.figures.empty())
            json["figures"] = finiteFigures(run.figures);
        if (!run.reason.empty())
            json["reason"] = run.reason;
        for (const Run::Note &note : run.notes)
            json["notes"].push_back(
                {{"time", note.time}, {"kind", NOTE_KINDS[static_cast<int>(note.kind)]}, {"text", note.text}});
        putTrajectory(run, json);
        return json;
    }

    std::string detail::dump(const Json &json)
    {
        return json.dump(-1, ' ', false, Json::error_handler_t::replace);
    }

    double Trajectory::duration() const
    {
        double longest = std::accumulate(durations.begin(), durations.end(), 0.);
        for (const Trajectory &robot : robots)
            longest = std::max(longest, robot.duration());
        return longest;
    }

    std::variant<Result, Simulation> detail::loadPlanOrRuns(const std::filesystem::path &file)
    {
        const ResultFile in(file);
        if (in.root.contains("runs"))
            return readRuns(in);
        return readPlan(in);
    }

    Result Result::load(const std::filesystem::path &file)
    {
        return readPlan(ResultFile(file));
    }

    void Result::save(const std::filesystem::path &file) const
    {
        detail::writeFile(file, detail::dump(detail::toJson(*this)) + "\n");
    }

    double Simulation::success() const
    {
        double sum = 0.;
        for (const Run &run : runs)
            sum += run.outcome == Run::Outcome::Reached ? run.survival : 0.;
        return runs.empty() ? 0. : sum / static_cast<double>(runs.size());
    }

    Simulation Simulation::load(const std::filesystem::path &file)
    {
        return readRuns(ResultFile(file));
    }

    void Simulation::save(const std::filesystem::path &file) const
    {
        detail::RunWriter writer(file);
        for (const Run &run : runs)
            writer.add(run);
        writer.finish(*this);
    }

    detail::RunWriter::RunWriter(const std::filesystem::path &file) : draft_(file)
    {
        draft_.write("{\"format\":" + std::to_string(RESULT_FORMAT) + ",\"runs\":[");
    }

    void detail::RunWriter::add(const Run &run)
    {
        draft_.write((std::exchange(empty_, false) ? "\n" : ",\n") + dump(toJson(run)));
    }

    void detail::RunWriter::finish(const Simulation &simulation)
    {
        const Json totals{{"success", simulation.success()}, {"figures", finiteFigures(simulation.figures)}};
        draft_.write("\n]," + dump(totals).substr(1) + "\n");
        draft_.commit();
    }
}  // namespace ompl_tamp
