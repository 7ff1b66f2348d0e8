#pragma once

#include <ompl_tamp/execution/detail/SuccessTest.h>
#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail
{
    /** The simulator's runs of a plan with controls, in which a run that would have to replan has failed. `scenario`
        has no hidden obstacles, and must outlive the result. Throws Stopped.

        A noisy planar robot's runs go through the vector kernel, a block at a time, wherever the executor would only
       track its reference. Each has an executor of its own for the approach to an action, the action, and the goal. */
    SuccessTest::Sampler rolloutsOfTask(const Scenario &scenario, const Result &plan, const StopCondition &stop);

    /** The same with every step left to the executor. */
    SuccessTest::Sampler scalarRolloutsOfTask(const Scenario &scenario, const Result &plan, const StopCondition &stop);
}  // namespace ompl_tamp::detail
