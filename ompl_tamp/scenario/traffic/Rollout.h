#pragma once

#include <ompl_tamp/scenario/traffic/Encounters.h>

namespace ompl_tamp::detail
{
    /** A robot's place on a Course after some predicted steps. */
    struct Waymark  // NOLINT(bugprone-exception-escape): a small_vector's move
    {
        Course::Place place;
        double time{0.};
        double clearance{0.};  ///< a lower bound, from what stands still
    };

    /** Predicts manoeuvres with the robot's own dynamics, and tests them against walls and zones. It borrows all. */
    struct Rollout
    {
        /** The beginning of a prediction. */
        Waymark start(const Course::Place &place) const;

        /** Takes one step, and sets `control`. Returns nothing if it would touch what stands still, or break a rule,
            but takes the step all the same if the robot can. */
        std::optional<Glimpse> step(Waymark &mark, const Manoeuvre &manoeuvre, Course::Values &control) const;

        /** How unsafe the robot is after one step of `first`, if it then stops in the best way that it has. It is 0 if
            the robot comes to rest before it can touch anything: Bouraine, Fraichard and Salhi's passive safety. */
        double dangerOf(const Waymark &from, const Manoeuvre &first) const;

        const Course &course;
        const Surroundings &surroundings;
        const Encounters &encounters;
        bool trustsPlan;  ///< the trajectory has been tested against all that stands still

    private:
        bool keepsClear(Waymark &mark, const Course::Place &before, const Manoeuvre &manoeuvre) const;

        /** It gives up once the danger is past `bound`. */
        double dangerOfStop(Waymark mark, const Manoeuvre &braking, double bound) const;
    };
}  // namespace ompl_tamp::detail
