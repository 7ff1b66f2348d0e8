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

    /** What a plan file states for an action that starts in `state`. */
    double writtenDuration(const Task &task, ActionId action, const FactSet &state);

    /** One line of such a file. */
    std::string formatTimedStep(const Atom &action, double start, double duration);
}  // namespace ompl_tamp::symbolic::detail
