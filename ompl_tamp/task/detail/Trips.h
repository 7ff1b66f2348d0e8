#pragma once

#include <ompl_tamp/symbolic/Plan.h>

#include <map>
#include <optional>
#include <vector>

namespace ompl_tamp::detail
{
    /** The actions of a task that take the robot from one location to another, such as `(move ?from ?to)`, and that at
       most add other facts, such as `(visited ?to)`. A location is the index of the fact that holds there. Each trip
       needs the one before it, so a plan's jobs can change their order only if the trips between them are made anew. */
    class Trips
    {
    public:
        /** Finds the schema whose actions in `plan` each leave the location that the last one reached. Without one,
            the task has no trips. */
        Trips(const symbolic::Task &task, const symbolic::Plan &plan);

        /** Where `action` leads, if it is a trip. */
        std::optional<std::size_t> destinationOf(symbolic::ActionId action) const;

        bool isLocation(std::size_t fact) const;

        /** Adds the fewest trips that lead from one location to another, if any do. */
        void append(symbolic::Plan &plan, std::size_t from, std::size_t to) const;

        std::optional<std::size_t> start;  ///< where the plan begins; none if there are no trips

    private:
        struct Trip
        {
            symbolic::ActionId action;
            std::size_t from, to;
        };

        /** The trip that `action` would be: it needs one fact, and swaps that for another of the same predicate, or for
         * the only one that it adds. */
        std::optional<Trip> asTrip(symbolic::ActionId action) const;

        std::size_t schemaOf(symbolic::ActionId action) const;

        const symbolic::Task &task_;
        const symbolic::detail::GroundTask &ground_;
        std::optional<std::size_t> schema_;
        std::map<std::size_t, std::vector<Trip>> departures_;  ///< from each location

        /** For each origin that has been asked about, the last trip to each location. */
        mutable std::map<std::size_t, std::map<std::size_t, Trip>> arrivals_;
    };
}  // namespace ompl_tamp::detail
