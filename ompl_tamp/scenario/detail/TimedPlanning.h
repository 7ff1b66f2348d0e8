#pragma once

#include <ompl_tamp/geometry/detail/MeshDeadline.h>
#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/detail/StartFault.h>

#include <chrono>

namespace ompl_tamp::detail
{
    class Stopwatch
    {
    public:
        /** Since it was made. */
        double seconds() const
        {
            return std::chrono::duration<double>(std::chrono::steady_clock::now() - began_).count();
        }

    private:
        std::chrono::steady_clock::time_point began_{std::chrono::steady_clock::now()};
    };

    /** The result when no search could begin. */
    inline Result notBegun(const ProblemOptions &options, const std::string &reason, double preparationTime)
    {
        Result result;
        result.planner = options.planner;
        result.seed = options.seed;
        result.reason = reason;
        result.preparationTime = preparationTime;
        return result;
    }

    /** Runs `work(beginSearch)`, which sets up a problem, calls `beginSearch()` and returns the solution. All the time
        on `watch` before that call is reported as preparation, and `options.stop` ends the preparing of meshes. Being
        stopped is a result, and so is a start that is not valid if the scenario is `live`. */
    template <typename Work>
    Result timedPlanning(const Scenario &scenario, const ProblemOptions &options, const Stopwatch &watch, bool live,
                         const Work &work)
    {
        std::optional<double> preparation;
        Result result;
        try
        {
            std::optional<MeshDeadline> deadline(options.stop);
            result = work(
                [&]
                {
                    preparation = watch.seconds();
                    deadline.reset();
                });
        }
        catch (const Stopped &stopped)
        {
            result = notBegun(options, stopped.what(), 0.);
        }
        catch (const StartFault &fault)
        {
            if (!live)
                throw;
            result = notBegun(options, fault.cause, 0.);
            result.status = Result::Status::Unsolvable;
        }
        result.preparationTime = preparation.value_or(watch.seconds());
        if (result.planner.empty())
            result.planner = scenario.planner;
        return result;
    }
}  // namespace ompl_tamp::detail
