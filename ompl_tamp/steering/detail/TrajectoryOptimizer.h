#pragma once

#include <ompl_tamp/steering/detail/MultipleShooting.h>
#include <ompl_tamp/steering/detail/StepChecker.h>

namespace ompl_tamp::detail::steering
{
    /** One motion to be found: from a state into a set. */
    struct MotionQuery
    {
        const ompl::base::State *start;
        StateTest arrives;
        StateTest allows{};       ///< a test of validity beside the validity checker's, or none
        bool endsEarly{true};     ///< at the first state that arrives, rather than in the terminal set
        bool shorten{false};      ///< minimize the duration
        double limit{UNLIMITED};  ///< on the duration, in holds
        TerminalSet end{};
        Obstacles obstacles{};
    };

    /** Sets the terminal set and the geometric axes of `query`, by probing around a state that arrives. */
    void aimAt(MotionQuery &query, ChartedSystem &system, const ompl::base::State *target);

    /** Turns guesses into trajectories that the propagator really follows. It belongs to one thread. */
    class TrajectoryOptimizer
    {
    public:
        TrajectoryOptimizer(const ompl::control::SpaceInformation &si, const Survey &survey)
          : system(si, survey), checker_(si), current_(makeState(si)), next_(makeState(si))
        {
        }

        /** Knots of whole holds whose controls lead, valid at every step, from the start to a state that arrives.
           Nothing if the guess led to none within the limit. `system` must have begun the query. Throws Stopped. */
        std::optional<Transcription> solve(const MotionQuery &query, const Transcription &guess, Random &random);

        ChartedSystem system;
        bool metThinObstacle{false};  ///< set when the optimizer's own checks prove to have missed one

    private:
        /** The trajectory on as many equal knots as its dynamics call for. */
        Transcription remesh(const Transcription &trajectory) const;

        /** Descends with a weight on time. Returns the last trajectory on the way that was roughly closed. */
        std::optional<Transcription> contract(MultipleShooting &shooting, double weight, int steps) const;

        /** Refines the knots, and lowers the weight of time step by step. False if the result cannot be within the
         * limit. */
        bool shorten(MultipleShooting &shooting, const MotionQuery &query, double weight, Random &random) const;

        /** Finishes with the least whole number of holds that works. */
        std::optional<Transcription> round(MultipleShooting &shooting, const MotionQuery &query);

        /** Closes the defects with whole holds, and follows the result. */
        std::optional<Transcription> finish(MultipleShooting &shooting, const MotionQuery &query);

        /** Follows the trajectory under feedback, which an unstable robot needs however small the defects are. If that
            fails, `shooting` is told of the places that were not valid, and `learnt` says whether they were new. */
        std::optional<Transcription> follow(MultipleShooting &shooting, const MotionQuery &query, bool finely,
                                            bool &learnt);

        StepChecker checker_;
        OwnedState current_, next_;
    };
}  // namespace ompl_tamp::detail::steering
