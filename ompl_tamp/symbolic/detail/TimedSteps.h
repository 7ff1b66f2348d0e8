#pragma once

#include <ompl_tamp/symbolic/detail/Document.h>
#include <ompl_tamp/symbolic/detail/Model.h>

namespace ompl_tamp::symbolic::detail
{
    /** A line of a plan file: `START: (action arg ...) [DURATION]`. */
    struct TimedStep
    {
        Indices instance;  ///< a schema, then objects
        std::optional<double> start, duration;
    };

    /** The schema and the objects that a step names. Throws FileError. */
    Indices readInstance(const Model &model, const Document &document, const Expression &step);

    /** In the order of the file. Throws FileError. */
    std::vector<TimedStep> readTimedSteps(const Model &model, Source source);
}  // namespace ompl_tamp::symbolic::detail
