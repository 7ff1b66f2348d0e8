#pragma once

#include <ompl_tamp/planners/c3/Contract.h>
#include <ompl_tamp/robots/MinitaurStateSpace.h>

#include <ompl/base/Goal.h>

namespace ompl_tamp::detail::c3
{
    /** A goal as constraints, each with the sample that it came from, if any. */
    struct Alternatives
    {
        std::vector<Constraints> constraints;
        std::vector<Configuration> samples;
    };

    /** Nothing for a goal that is neither an ArrangementGoal nor sampleable. A sampled goal is probed for the variables
        that it leaves free. */
    std::optional<Alternatives> readGoal(const ompl::base::Goal &goal, const MinitaurStateSpace &space);
}  // namespace ompl_tamp::detail::c3
