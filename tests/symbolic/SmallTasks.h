#pragma once

#include <ompl_tamp/symbolic/BuiltinSolver.h>

namespace ompl_tamp::test
{
    /** From the sections of a domain and of a problem. */
    inline symbolic::TaskPtr taskOf(const std::string &domain, const std::string &problem)
    {
        return symbolic::Task::parse("(define (domain d) " + domain + ")",
                                     "(define (problem p) (:domain d) " + problem + ")");
    }

    inline symbolic::Answer answerTo(const symbolic::TaskPtr &task, symbolic::Effort effort = symbolic::Effort::Optimal)
    {
        return symbolic::BuiltinSolver().solve(task, {task->initialState(), {}, {}, effort});
    }
}  // namespace ompl_tamp::test
