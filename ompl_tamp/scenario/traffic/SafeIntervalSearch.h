#pragma once

#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/scenario/traffic/Rollout.h>

#include <queue>
#include <unordered_set>

namespace ompl_tamp::detail
{
    /** Manoeuvres in order, each for a number of steps. After the last, the robot follows its trajectory. */
    struct TimedRoute
    {
        struct Part
        {
            Manoeuvre manoeuvre;
            unsigned steps;
        };

        Manoeuvre first() const
        {
            return parts.empty() ? Manoeuvre::follow() : parts.front().manoeuvre;
        }

        void dropFirstStep()
        {
            if (!parts.empty() && --parts.front().steps == 0)
                parts.erase(parts.begin());
        }

        std::vector<Part> parts;

        /** The seconds to the stop, with what the route's encounters are worth. UNLIMITED if it is blocked. */
        double cost{UNLIMITED};
    };

    /** Plans in space and time, after Phillips and Likhachev, "SIPP: Safe Interval Path Planning for Dynamic
        Environments". A state of the search is a cell, a heading and a speed with one of that cell's safe intervals,
        and it is kept only at its first arrival. The edges are the manoeuvres of a Course. Only a robot at rest can
        wait, so from there an edge is offered once for each time at which it opens. */
    class SafeIntervalSearch
    {
    public:
        struct Settings
        {
            /** A route ends after this many seconds, and the rest is estimated. UNLIMITED asks for the whole way. */
            double horizon;

            unsigned expansions;

            /** If given, a route must end in a state that it accepts, and may not touch an obstacle with a known path.
                Otherwise the robot is under way: it must be able to stop after the first step, and the least harmful
                route is taken if all touch something. */
            std::function<bool(const Course::Place &)> accepts{};

            StopCondition stop{};  ///< ends the search with the best route so far
            double notBefore{0.};  ///< a whole route takes at least this many seconds
        };

        /** It borrows the first two. */
        SafeIntervalSearch(const Rollout &rollout, const Forecast &forecast, Settings settings,
                           const Course::Place &start);

        /** What `route` costs from the start. The danger of its first step is in that. */
        double price(const TimedRoute &route) const;

        /** The best route that it finds, or else `incumbent`, whose cost must be right. Call it once. */
        TimedRoute improve(TimedRoute incumbent);

    private:
        struct Node  // NOLINT(bugprone-exception-escape): a small_vector's move
        {
            Waymark mark;
            double penalty;  ///< the cost so far, beyond the time
            std::uint32_t parent;
            unsigned waited;  ///< the steps before the manoeuvre
            TimedRoute::Part part;
        };

        /** A manoeuvre from a node, with no regard to the movers, so that it can be tried at any time. */
        struct Edge
        {
            std::vector<Glimpse> glimpses;
            Waymark end;
        };

        bool isOver(const Waymark &mark) const;
        bool isAcceptable(const Waymark &end) const;
        double penaltyOf(const Glimpse &robot, double time) const;
        double costOf(const Waymark &end, double penalty) const;

        /** Goes on for up to `steps`. Returns the penalty, or UNLIMITED if it is blocked or would exceed `bound`. */
        double drive(Waymark &mark, const Manoeuvre &manoeuvre, unsigned steps, double bound) const;

        std::uint64_t keyOf(const Waymark &mark) const;
        void offer(const Node &node);

        /** Keeps the route that goes on from a node with `last` until it is over, if that is the best so far. */
        void finish(std::uint32_t id, const Manoeuvre &last);

        void keep(const Node &last);
        void expand(std::uint32_t id);

        /** Offers an edge from a node at rest, at each later time at which it opens. */
        void offerLater(std::uint32_t id, const Manoeuvre &manoeuvre, unsigned steps);

        const Rollout &rollout_;
        const Course &course_;
        const Forecast &forecast_;
        Settings settings_;
        unsigned edgeSteps_;
        std::vector<Node> nodes_;
        std::vector<double> dangers_;  ///< the price of each manoeuvre as the first step
        std::priority_queue<std::pair<double, std::uint32_t>, std::vector<std::pair<double, std::uint32_t>>,
                            std::greater<>>
            open_;
        std::unordered_set<std::uint64_t> closed_;
        TimedRoute best_;
    };
}  // namespace ompl_tamp::detail
