#include <ompl_tamp/python/Supervisor.h>
#include <ompl_tamp/symbolic/Schedule.h>
#include <ompl_tamp/symbolic/Solver.h>

namespace ompl_tamp::python
{
    namespace
    {
        using symbolic::Task;

        /** pybind11 cannot hold a pointer to a constant, and a task has nothing that could change it. */
        std::shared_ptr<Task> readTask(const std::string &domain, const std::string &problem, bool areFiles)
        {
            Supervisor supervisor;
            symbolic::TaskPtr task;
            supervisor.run(
                [&]
                {
                    task = areFiles ? Task::load(domain, problem, supervisor.stop())
                                    : Task::parse(domain, problem, supervisor.stop());
                });
            return std::const_pointer_cast<Task>(task);
        }

        py::tuple solveTask(const std::shared_ptr<Task> &task, const std::string &solver, int effort, double seconds,
                            const py::object &progress)
        {
            Supervisor supervisor(seconds, progress);
            const symbolic::Query query{
                task->initialState(), {}, {}, static_cast<symbolic::Effort>(effort), supervisor.stop()};
            symbolic::Answer answer;
            supervisor.run([&] { answer = symbolic::makeSolver(solver)->solve(task, query); });
            const symbolic::Plan &plan = answer.plan;
            return py::make_tuple(
                static_cast<int>(answer.outcome), toText(answer.reason), toText(formatPlan(*task, plan)),
                toText(task->isTemporal() ? formatTimedPlan(*task, query.state, plan) : formatPlan(*task, plan)),
                planCost(*task, plan));
        }

        py::object flawIn(const Task &task, const std::string &plan)
        {
            const auto flaw = findFlawInText(task, plan);
            return flaw ? py::object(toText(*flaw)) : py::none();
        }

        py::str scheduleOf(const Task &task, const std::string &text)
        {
            const symbolic::Plan plan = parsePlan(task, text);
            if (const auto flaw = findFlaw(task, task.initialState(), plan))
                throw Error("the plan cannot be scheduled: " + *flaw);
            return toText(formatSchedule(task, task.initialState(), plan));
        }

        py::list warningsOf(const Task &task)
        {
            py::list warnings;
            for (const std::string &warning : task.warnings())
                warnings.append(toText(warning));
            return warnings;
        }
    }  // namespace

    void bindPddl(py::module_ &module)
    {
        py::class_<Task, std::shared_ptr<Task>>(module, "Task")
            .def(py::init(&readTask))
            .def("solve", &solveTask)
            .def("check", &flawIn)
            .def("schedule", &scheduleOf)
            .def("warnings", &warningsOf);
    }
}  // namespace ompl_tamp::python
