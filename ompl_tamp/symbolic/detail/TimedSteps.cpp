#include <ompl_tamp/symbolic/detail/TimedSteps.h>

#include <ompl_tamp/symbolic/detail/GroundTask.h>

#include <sstream>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        /** With three to six decimals, and never an exponent. */
        std::string formatTime(double seconds)
        {
            std::ostringstream stream;
            stream.imbue(std::locale::classic());
            stream << std::fixed << seconds;
            const std::string text = stream.str();
            return text.substr(0, std::max(text.find_last_not_of('0') + 1, text.size() - 3));
        }

        /** Reads the words between two steps: the duration of `previous`, and then the next step's start. */
        std::optional<double> readTimes(const Document &document, const Expression *first, const Expression *last,
                                        TimedStep *previous)
        {
            std::string words;
            for (const Expression *word = first; word != last; ++word)
                words.append(word->word).push_back(' ');
            const auto numberIn = [&](std::string_view text)
            {
                const std::optional<double> number = parseNumber(trim(text));
                if (!number)
                    document.fail(*first,
                                  "a step is written START: (action arg ...) [DURATION], unlike " + quote(trim(words)));
                return number;
            };
            std::string_view rest = trim(words);
            if (const std::size_t close = rest.find(']'); previous != nullptr && close != rest.npos && rest[0] == '[')
            {
                previous->duration = numberIn(rest.substr(1, close - 1));
                rest = trim(rest.substr(close + 1));
            }
            if (rest.empty())
                return std::nullopt;
            return numberIn(rest.substr(0, rest.size() - (rest.back() == ':' ? 1 : 0)));
        }
    }  // namespace

    Indices readInstance(const Model &model, const Document &document, const Expression &step)
    {
        Indices instance{document.lookUp(step[0], model.schemaNames, "action")};
        document.expectArguments(step, model.schemaSignatures[instance[0]].parameters.size());
        for (const Expression &arg : step.from(1))
            instance.push_back(document.lookUp(arg, model.objects, "object"));
        return instance;
    }

    std::vector<TimedStep> readTimedSteps(const Model &model, Source source)
    {
        Meter meter({});
        const Document document(std::move(source), meter);
        std::vector<TimedStep> steps;
        const Expression *unread = document.root().begin();
        const auto readUpTo = [&](const Expression *last)
        { return readTimes(document, unread, last, steps.empty() ? nullptr : &steps.back()); };
        for (const Expression *step : planSteps(document))
        {
            const std::optional<double> start = readUpTo(step);
            steps.push_back({readInstance(model, document, *step), start, std::nullopt});
            unread = step + 1;
        }
        readUpTo(document.root().end());
        return steps;
    }

    double writtenDuration(const Task &task, ActionId action, const FactSet &state)
    {
        const GroundTask &ground = GroundTask::of(task);
        const Schema &schema = ground.model.schemas[ground.instances[ground.instanceOfAction[index(action)]][0]];
        return schema.duration ? std::max(task.duration(action, state), SHORTEST_DURATION) : 0.;
    }

    std::string formatTimedStep(const Atom &action, double start, double duration)
    {
        return formatTime(start) + ": " + action.toString() + " [" + formatTime(duration) + "]\n";
    }
}  // namespace ompl_tamp::symbolic::detail
