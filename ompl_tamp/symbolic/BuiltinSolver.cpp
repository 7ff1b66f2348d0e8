#include <ompl_tamp/symbolic/BuiltinSolver.h>
#include <ompl_tamp/symbolic/detail/BestFirstSearch.h>
#include <ompl_tamp/symbolic/detail/GreedySearch.h>
#include <ompl_tamp/symbolic/detail/LandmarkCut.h>
#include <ompl_tamp/symbolic/detail/Shortening.h>

namespace ompl_tamp::symbolic
{
    using detail::Search;

    class BuiltinSolver::Portfolio
    {
    };

    BuiltinSolver::BuiltinSolver(std::size_t memoryLimit) : memoryLimit_(memoryLimit)
    {
    }

    BuiltinSolver::~BuiltinSolver() = default;

    Answer BuiltinSolver::solve(const TaskPtr &task, const Query &query)
    {
        detail::checkQuery(task, query);
        if (task->isGoal(query.state))
            return {Outcome::Solved};
        try
        {
            detail::Meter meter(query.stop);
            const detail::Rules rules(task->ground(), query.bans, meter);
            const detail::Relaxation relaxation(rules, meter);
            const detail::Job job{rules, query, rules.openings(query), meter, memoryLimit_};
            detail::RelaxedPlan relaxedPlan(task->ground(), relaxation);
            detail::LandmarkCut cut(task->ground(), relaxation);
            std::unique_ptr<Search> search;
            if (query.effort == Effort::Optimal)
                search = std::make_unique<detail::BestFirstSearch>(job, cut, 1.);
            else
                search = std::make_unique<detail::GreedySearch>(job, relaxedPlan);
            const Search::Status status = search->advance(SIZE_MAX);
            if (status != Search::Status::Found)
                return {status == Search::Status::Exhausted ? Outcome::Unsolvable : Outcome::GaveUp, {}, "no plan"};
            Plan plan = search->plan();
            detail::dropNeedlessActions(job, plan, 10'000'000);
            return {Outcome::Solved, plan};
        }
        catch (const Stopped &)
        {
            return {Outcome::OutOfTime, {}, "the time ran out"};
        }
    }
}  // namespace ompl_tamp::symbolic
