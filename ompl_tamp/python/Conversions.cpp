#include <ompl_tamp/python/Conversions.h>

#include <ompl_tamp/core/Error.h>

namespace ompl_tamp::python
{
    using namespace py::literals;

    namespace
    {
        const std::vector<std::string> STATUSES{"solved", "timeout", "unsolvable"};
        const std::vector<std::string> OUTCOMES{"reached", "collided", "failed"};
        const std::vector<std::string> NOTE_KINDS{"seen", "replanned"};

        template <typename Enum>
        Enum choiceOf(const py::handle &word, const std::vector<std::string> &words)
        {
            const auto found = std::find(words.begin(), words.end(), word.cast<std::string>());
            if (found == words.end())
                throw Error("there is no status or outcome " + py::repr(word).cast<std::string>());
            return static_cast<Enum>(found - words.begin());
        }

        py::list eventsOf(const Trajectory &trajectory)
        {
            py::list events;
            for (const Trajectory::Event &event : trajectory.events)
                events.append(py::make_tuple(event.at, event.closes ? "close" : "open", toText(event.object)));
            return events;
        }

        py::dict trajectoryFields(const Trajectory &trajectory)
        {
            py::list actions, robots;
            for (const Trajectory &own : trajectory.robots)
                robots.append(py::dict(**trajectoryFields(own), "events"_a = eventsOf(own)));
            for (const Trajectory::Action &action : trajectory.actions)
            {
                py::list args;
                for (const std::string &arg : action.args)
                    args.append(toText(arg));
                actions.append(py::make_tuple(toText(action.name), py::tuple(args), action.at));
            }
            return py::dict("states"_a = toBlock(trajectory.states), "controls"_a = toBlock(trajectory.controls),
                            "durations"_a = toBlock({trajectory.durations}), "actions"_a = actions,
                            "robots"_a = robots);
        }

        void readTrajectory(const py::handle &source, Trajectory &trajectory)
        {
            trajectory.states = source.attr("states").cast<Table>();
            trajectory.controls = source.attr("controls").cast<Table>();
            trajectory.durations = source.attr("durations").cast<std::vector<double>>();
            using Action = std::tuple<std::string, std::vector<std::string>, std::size_t>;
            for (auto &[name, args, at] : source.attr("actions").cast<std::vector<Action>>())
                trajectory.actions.push_back({std::move(name), std::move(args), at});
            using Event = std::tuple<std::size_t, py::str, std::string>;
            for (auto &[at, word, object] : py::getattr(source, "events", py::list()).cast<std::vector<Event>>())
                trajectory.events.push_back({at, choiceOf<bool>(word, {"open", "close"}), std::move(object)});
            for (const py::handle own : py::getattr(source, "robots", py::list()))
                readTrajectory(own, trajectory.robots.emplace_back());
        }
    }  // namespace

    py::str toText(const std::string &bytes)
    {
        return py::reinterpret_steal<py::str>(
            PyUnicode_DecodeUTF8(bytes.data(), static_cast<Py_ssize_t>(bytes.size()), "replace"));
    }

    py::tuple toBlock(const Table &rows)
    {
        const std::size_t columns = rows.empty() ? 0 : rows.front().size();
        std::string bytes;
        bytes.reserve(rows.size() * columns * sizeof(double));
        for (const std::vector<double> &row : rows)
        {
            if (row.size() != columns)
                throw Error("the rows of a table differ in length");
            bytes.append(reinterpret_cast<const char *>(row.data()), columns * sizeof(double));
        }
        return py::make_tuple(rows.size(), columns, py::bytearray(bytes));
    }

    py::dict toFields(const Result &result)
    {
        py::dict tables, parameters;
        for (const auto &[name, rows] : result.tables)
            tables[toText(name)] = toBlock(rows);
        for (const auto &[name, value] : result.parameters)
            parameters[toText(name)] = toText(value);

        return py::dict(**trajectoryFields(result), "events"_a = eventsOf(result), "planner"_a = result.planner,
                        "status"_a = STATUSES[static_cast<int>(result.status)], "reason"_a = toText(result.reason),
                        "seed"_a = result.seed, "time"_a = result.time, "preparation_time"_a = result.preparationTime,
                        "success_probability"_a = result.successProbability, "figures"_a = result.figures,
                        "parameters"_a = parameters, "tables"_a = tables);
    }

    py::dict toFields(const Simulation &simulation)
    {
        py::list runs;
        for (const Run &run : simulation.runs)
        {
            py::list notes;
            for (const Run::Note &note : run.notes)
                notes.append(py::make_tuple(note.time, NOTE_KINDS[static_cast<int>(note.kind)], toText(note.text)));
            runs.append(py::dict(**trajectoryFields(run), "outcome"_a = OUTCOMES[static_cast<int>(run.outcome)],
                                 "replans"_a = run.replans, "survival"_a = run.survival, "figures"_a = run.figures,
                                 "notes"_a = notes, "reason"_a = toText(run.reason)));
        }
        return py::dict("runs"_a = runs, "figures"_a = simulation.figures);
    }

    Result toResult(const py::handle &result)
    {
        Result made;
        readTrajectory(result, made);

        made.planner = result.attr("planner").cast<std::string>();
        made.status = choiceOf<Result::Status>(result.attr("status"), STATUSES);
        made.reason = result.attr("reason").cast<std::string>();
        made.seed = result.attr("seed").cast<std::uint32_t>();
        made.time = result.attr("time").cast<double>();
        made.preparationTime = result.attr("preparation_time").cast<double>();
        made.successProbability = result.attr("success_probability").cast<std::optional<double>>();
        made.figures = result.attr("figures").cast<decltype(made.figures)>();
        made.parameters = result.attr("parameters").cast<decltype(made.parameters)>();
        made.tables = result.attr("tables").cast<decltype(made.tables)>();
        return made;
    }

    Run toRun(const py::handle &run)
    {
        Run made;
        readTrajectory(run, made);
        made.outcome = choiceOf<Run::Outcome>(run.attr("outcome"), OUTCOMES);
        made.replans = run.attr("replans").cast<unsigned>();
        made.survival = run.attr("survival").cast<double>();
        made.figures = run.attr("figures").cast<std::map<std::string, double>>();
        using Note = std::tuple<double, py::str, std::string>;
        for (auto &[time, kind, text] : py::getattr(run, "notes", py::list()).cast<std::vector<Note>>())
            made.notes.push_back({time, choiceOf<Run::Note::Kind>(kind, NOTE_KINDS), std::move(text)});
        made.reason = run.attr("reason").cast<std::string>();
        return made;
    }

    Simulation toSimulation(const py::handle &simulation)
    {
        Simulation made;
        for (const py::handle run : simulation.attr("runs"))
            made.runs.push_back(toRun(run));
        made.figures = simulation.attr("figures").cast<decltype(made.figures)>();
        return made;
    }
}  // namespace ompl_tamp::python
