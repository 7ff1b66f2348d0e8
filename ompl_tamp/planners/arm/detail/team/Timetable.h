#pragma once

#include <ompl_tamp/planners/arm/detail/team/Trip.h>

namespace ompl_tamp::detail::arm::team
{
    /** When each arm makes each of its trips. No two meet, even if each stays for good where its last one ends. */
    class Timetable
    {
    public:
        struct Booking
        {
            TripPtr trip;
            int begin;

            int end() const
            {
                return begin + trip->ticks;
            }
        };

        /** The ways to make one trip. They must be clear of the other arms where those end. */
        struct Wish
        {
            std::vector<TripPtr> ways;
            int earliestArrival{0};  ///< of the motion
            int earliestEnd{0};
        };

        explicit Timetable(std::size_t robots) : bookings_(robots), moments_(robots)
        {
        }

        const std::vector<Booking> &bookings(std::size_t robot) const
        {
            return bookings_[robot];
        }

        int end(std::size_t robot) const
        {
            return static_cast<int>(moments_[robot].size());
        }

        /** When the last robot is done. */
        int end() const;

        /** The bookings with which a robot is soonest through the wishes, in their order, with waits between them. It
           is A* over the trip and the tick, as in safe interval path planning along a fixed route. There always are
           some, since it can wait for all the others to end; unless it `hasCancelled` its last trip, which they counted
           on. */
        std::optional<std::vector<Booking>> find(std::size_t robot, const std::vector<Wish> &wishes,
                                                 bool hasCancelled) const;

        void add(std::size_t robot, const Booking &booking);
        void cancelLast(std::size_t robot);

        /** An object or a vehicle that later trips take to be gone may be there until `tick`. */
        void keepClear(const spheres::Sphere &ball, int tick);

        /** The first tick from which no arm comes near the ball; or none but `robot`, once that has ended. */
        int whenClear(std::optional<std::size_t> robot, const spheres::Sphere &ball) const;

    private:
        /** A robot at one tick of a trip; at 0 while it waits to begin it. */
        struct Moment
        {
            const Trip *trip;
            int tick;

            const Sweep &sweep() const
            {
                return trip->sweeps[std::min(tick, trip->movingTicks())];
            }

            /** Whether it rests, with an empty hand, at this configuration. */
            bool restsAt(const Joints &joints) const;
        };

        bool isFree(std::size_t robot, const Moment &moment, int time) const;
        bool canMake(std::size_t robot, const Trip &trip, int begin) const;
        bool canStayAfter(std::size_t robot, const Booking &last) const;

        std::vector<std::vector<Booking>> bookings_;
        std::vector<std::vector<Moment>> moments_;  ///< by robot and time
        std::vector<std::pair<spheres::Sphere, int>> leftovers_;
    };
}  // namespace ompl_tamp::detail::arm::team
