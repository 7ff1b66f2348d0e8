#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <queue>
#include <tuple>
#include <vector>

namespace ompl_tamp::detail
{
    /** A* over numbered vertices, which is Dijkstra's search without estimates. The caller settles a vertex and offers
        its edges, until it sees a goal. An edge that is costly to test can be offered with an optimistic cost, and is
        tested only if it then comes first. (Cohen, Phillips and Likhachev, "Planning Single-Arm Manipulations with
        n-Arm Robots", call this lazy weighted A*.) A `Note` is whatever the caller keeps with an edge. */
    template <typename Note = bool>
    class GraphSearch
    {
    public:
        using Id = std::uint32_t;
        static constexpr Id NONE = UINT32_MAX;

        /** A way to `vertex`, by an edge from `parent`. A start has no parent. */
        struct Arrival
        {
            Id vertex, parent;
            double cost, estimate{0.};
            Note note{};
        };

        explicit GraphSearch(std::size_t size) : labels_(size)
        {
        }

        bool isSettled(Id vertex) const
        {
            return labels_[vertex].settled;
        }

        /** Whether a way of this cost would be the best to `vertex` so far. */
        bool improves(Id vertex, double cost) const
        {
            return !labels_[vertex].settled && cost < labels_[vertex].best.cost;
        }

        void offer(const Arrival &arrival)
        {
            if (!improves(arrival.vertex, arrival.cost))
                return;
            labels_[arrival.vertex].best = arrival;
            open_.push({arrival.cost + arrival.estimate, arrival, true});
        }

        void offerUntested(const Arrival &arrival)
        {
            if (improves(arrival.vertex, arrival.cost))
                open_.push({arrival.cost + arrival.estimate, arrival, false});
        }

        /** The next vertex whose best way is known, if any is left. `test` gets each untested arrival that comes
            first, and offers it again if its edge is sound. */
        template <typename Test>
        std::optional<Id> settle(const Test &test)
        {
            while (!open_.empty())
            {
                const Entry entry = open_.top();
                open_.pop();
                Label &label = labels_[entry.arrival.vertex];
                if (label.settled)
                    continue;
                if (entry.tested)
                {
                    label.settled = true;
                    return entry.arrival.vertex;
                }
                test(entry.arrival);
            }
            return std::nullopt;
        }

        std::optional<Id> settle()
        {
            return settle([](const Arrival &) {});
        }

        const Arrival &best(Id vertex) const
        {
            return labels_[vertex].best;
        }

        /** From a start, with both ends. */
        std::vector<Id> pathTo(Id vertex) const
        {
            std::vector<Id> path;
            for (; vertex != NONE; vertex = best(vertex).parent)
                path.push_back(vertex);
            std::reverse(path.begin(), path.end());
            return path;
        }

    private:
        struct Label
        {
            Arrival best{NONE, NONE, std::numeric_limits<double>::infinity()};
            bool settled{false};
        };

        struct Entry
        {
            double priority;
            Arrival arrival;
            bool tested;

            /** Ties are broken by number, so that every standard library gives the same path. */
            bool operator<(const Entry &other) const
            {
                return std::tie(priority, arrival.vertex, arrival.parent) >
                       std::tie(other.priority, other.arrival.vertex, other.arrival.parent);
            }
        };

        std::vector<Label> labels_;
        std::priority_queue<Entry> open_;
    };
}  // namespace ompl_tamp::detail
