#include <ompl_tamp/symbolic/BuiltinSolver.h>
#include <ompl_tamp/symbolic/detail/Portfolio.h>

namespace ompl_tamp::symbolic
{
    BuiltinSolver::BuiltinSolver(std::size_t memoryLimit) : memoryLimit_(memoryLimit)
    {
    }

    BuiltinSolver::~BuiltinSolver() = default;

    Answer BuiltinSolver::solve(const TaskPtr &task, const Query &query)
    {
        detail::checkQuery(task, query);
        if (task->isGoal(query.state))
            return {Outcome::Solved, {}, {}};
        if (!portfolio_ || portfolio_->task() != task)
            portfolio_ = std::make_unique<detail::Portfolio>(task, memoryLimit_);
        try
        {
            return portfolio_->solve(query);
        }
        catch (const Stopped &)
        {
            return {Outcome::OutOfTime, {}, "the symbolic search was stopped before it found a plan"};
        }
    }
}  // namespace ompl_tamp::symbolic
