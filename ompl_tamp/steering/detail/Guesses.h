#pragma once

#include <ompl_tamp/steering/detail/ChartedSystem.h>
#include <ompl_tamp/steering/detail/Transcription.h>

#include <optional>

/** First guesses for trajectory optimization. They avoid obstacles, but need not obey the dynamics. */
namespace ompl_tamp::detail::steering
{
    struct GuessQuery
    {
        const Values &start, &end;
        const Obstacles &obstacles;
        unsigned attempt;  ///< later ones search for longer, and vary more
    };

    /** A path by RRT-Connect and shortcuts along the geometric axes, with a guess at its timing. It suits a robot that
        can move in any direction if it is given time. */
    std::optional<Transcription> guessFromPath(ChartedSystem &system, const GuessQuery &query, Random &random);

    /** Two trees of random controls, one from each end, joined across the smallest free gap between them, as in
        Ortiz-Haro, Hoenig, Hartmann, Toussaint and Righetti, "iDb-RRT". It suits a robot that cannot move sideways or
        stop. */
    std::optional<Transcription> guessFromTrees(ChartedSystem &system, const GuessQuery &query, Random &random);
}  // namespace ompl_tamp::detail::steering
