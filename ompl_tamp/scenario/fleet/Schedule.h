#pragma once

#include <ompl_tamp/scenario/fleet/Mobile.h>
#include <ompl_tamp/symbolic/Task.h>

namespace ompl_tamp::detail::fleet
{
    /** Where each robot is at each of its own steps. No two meet, even if each stays for good where its last route
     * ends. */
    class Schedule
    {
    public:
        /** It has the opening of each, which may meet others: see findMeetings(). */
        explicit Schedule(const std::vector<Mobile> &robots);

        const State &lastState(std::size_t robot) const;

        /** By robot, where its last route ends. */
        const std::vector<FootprintPtr> &ends() const
        {
            return ends_;
        }

        /** The number of the robot's steps. */
        int length(std::size_t robot) const
        {
            return static_cast<int>(moments_[robot].size());
        }

        /** The first of the robot's steps at which all have ended. */
        int stepAfterAll(std::size_t robot) const;

        /** The route must lead on from the robot's last, and be clear of the others' ends(). It gets the fewest waits
                    that keep it clear of their motions too. There always are such, since it can wait until they have
           all ended.
                 */
        void add(std::size_t robot, Route given);

        /** Where the other robots are when they meet one that sets out from its start on this route after `delay`. */
        std::vector<const Footprint *> findMeetings(std::size_t robot, const Route &route, int delay) const;

        /** Puts such a route in place of all the robot's. */
        void put(std::size_t robot, const RoutePtr &route, int delay);

        /** Takes a robot out of the world, until it is put() back. */
        void remove(std::size_t robot);

        /** The robot stays where it is until it has so many steps. */
        void extend(std::size_t robot, int steps);

        /** The robot does an action where it ends, at no step before `earliest`. Returns the step. */
        int act(std::size_t robot, const symbolic::Atom &action, int earliest);

        const Footprint &footprintAt(std::size_t robot, int step) const
        {
            return step < length(robot) ? *moments_[robot][step].footprint : *ends_[robot];
        }

        /** Its `robots` have a state for each step. */
        Trajectory trajectory() const;

    private:
        Trajectory trajectoryOf(std::size_t robot) const;

        /** A robot at the beginning of a step. */
        struct Moment
        {
            /** Most robots are far apart, which this shows without a look at their footprints. */
            bool mayMeet(const Moment &other) const
            {
                return (center - other.center).squaredNorm() < (reach + other.reach) * (reach + other.reach);
            }

            const Footprint *footprint;
            const Route *route;  ///< null while it stays where the one before has ended
            int index;           ///< of the route's state
            bool waits;          ///< in this step
            Vec2 center{footprint->center};
            double reach{footprint->radius + footprint->padding};
        };

        /** The steps of `other` that are at the same time as this one of `robot`: the first, and one past the last. A
         * moment stands for half a step to either side. */
        std::pair<int, int> stepsDuring(std::size_t robot, int step, std::size_t other) const;

        bool isFree(std::size_t robot, const Moment &moment, int time) const;

        /** By the delay and the route's state, whether the robot can be there. The last delay takes it to the end. */
        std::vector<std::vector<bool>> reachable(std::size_t robot, const Route &route) const;

        const std::vector<Mobile> *robots_;
        std::vector<std::vector<Moment>> moments_;
        std::vector<FootprintPtr> ends_;
        std::vector<std::vector<Trajectory::Action>> actions_;
        std::vector<std::vector<RoutePtr>> routes_;  ///< which keep all that the moments point to
    };
}  // namespace ompl_tamp::detail::fleet
