#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/symbolic/Plan.h>
#include <ompl_tamp/symbolic/detail/Document.h>
#include <ompl_tamp/symbolic/detail/GroundTask.h>
#include <ompl_tamp/symbolic/detail/TemporalValidator.h>

namespace ompl_tamp::symbolic
{
    namespace
    {
        Plan readSteps(const Task &task, detail::Source source)
        {
            detail::Meter meter({});
            const detail::Document document(std::move(source), meter);
            const detail::Model &model = detail::GroundTask::of(task).model;
            Plan plan;
            for (const detail::Expression *step : detail::planSteps(document))
            {
                const Atom atom = model.spell(task.schemas(), detail::readInstance(model, document, *step));
                const std::optional<ActionId> action = task.findAction(atom);
                if (!action)
                    document.fail(*step, atom.toString() + " can never be applied");
                plan.push_back(*action);
            }
            return plan;
        }
    }  // namespace

    Plan loadPlan(const Task &task, const std::filesystem::path &file)
    {
        return readSteps(task, {file.string(), detail::readText(file, detail::MAX_FILE_BYTES)});
    }

    Plan parsePlan(const Task &task, const std::string &text)
    {
        return readSteps(task, {"plan", detail::decodeText(text, "plan")});
    }

    std::string formatPlan(const Task &task, const Plan &plan)
    {
        std::string text;
        for (const ActionId action : plan)
            text += task.action(action).toString() + '\n';
        return text;
    }

    std::string formatTimedPlan(const Task &task, const FactSet &state, const Plan &plan)
    {
        std::string text;
        FactSet now = state;
        double start = 0.;
        for (const ActionId action : plan)
        {
            const double duration = detail::writtenDuration(task, action, now);
            text += detail::formatTimedStep(task.action(action), start, duration);
            start += duration + detail::SEPARATION;
            now = task.apply(action, now);
        }
        return text;
    }

    double planCost(const Task &task, const Plan &plan)
    {
        return planCost(task, task.initialState(), plan);
    }

    double planCost(const Task &task, const FactSet &state, const Plan &plan)
    {
        const bool varies = detail::GroundTask::of(task).hasVaryingCosts;
        FactSet now = state;
        double cost = 0.;
        for (const ActionId action : plan)
        {
            cost += task.cost(action, now);
            if (varies)
                now = task.apply(action, now);
        }
        return cost;
    }

    std::optional<std::string> findFlaw(const Task &task, const FactSet &state, const Plan &plan)
    {
        FactSet now = state;
        task.derive(now);
        for (std::size_t i = 0; i < plan.size(); ++i)
        {
            if (index(plan[i]) >= task.actionCount())
                return "step " + std::to_string(i + 1) + " is not an action of the task";
            if (!task.isApplicable(plan[i], now))
                return "step " + std::to_string(i + 1) + ", " + task.action(plan[i]).toString() + ", is not applicable";
            now = task.apply(plan[i], now);
        }
        if (!task.isGoal(now))
            return "it ends without the goal " + task.unmetGoals(now).front();
        return std::nullopt;
    }

    std::optional<std::string> findFlawInText(const Task &task, const std::string &text)
    {
        const std::vector<detail::TimedStep> steps =
            detail::readTimedSteps(detail::GroundTask::of(task).model, {"plan", detail::decodeText(text, "plan")});
        const auto hasStart = [](const detail::TimedStep &step) { return step.start.has_value(); };
        const auto hasDuration = [](const detail::TimedStep &step) { return step.duration.has_value(); };
        const bool numbered = std::all_of(steps.begin(), steps.end(), hasStart);
        if (task.isTemporal() ? std::any_of(steps.begin(), steps.end(), hasDuration) : numbered)
            return detail::findFlawInTime(task, steps);

        // Without durations, the numbers only put the steps in order.
        const Plan written = parsePlan(task, text);
        std::multimap<double, ActionId> ordered;
        for (std::size_t i = 0; i < written.size(); ++i)
            ordered.emplace(numbered ? steps[i].start.value_or(0.) : 0., written[i]);
        Plan plan;
        for (const auto &[number, action] : ordered)
            plan.push_back(action);
        return findFlaw(task, task.initialState(), plan);
    }
}  // namespace ompl_tamp::symbolic
