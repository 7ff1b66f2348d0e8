#pragma once

#include <ompl_tamp/planners/smap/detail/Tree.h>

#include <ompl/datastructures/NearestNeighbors.h>

namespace ompl_tamp::detail::smap
{
    /** Finds a group's members by place. It takes in new members only when asked, so a group that steering gets
        through at once never pays for one. */
    class VertexIndex
    {
    public:
        /** The index of a group that has members, made on first use. */
        static VertexIndex &of(Group &group, const Tree &tree, const Context &context);

        VertexIndex(const Group &group, const Tree &tree, const Context &context);

        VertexId nearest(const State *state);

        /** A member, with probability inverse to the number in its ball. The balls cover the members greedily. */
        VertexId sparse();

    private:
        struct Point
        {
            const State *state;
            std::uint32_t id;

            bool operator==(const Point &other) const
            {
                return state == other.state;
            }

            bool operator!=(const Point &other) const
            {
                return state != other.state;
            }

            friend std::ostream &operator<<(std::ostream &out, const Point &point)
            {
                return out << point.id;
            }
        };
        using Neighbors = std::unique_ptr<ompl::NearestNeighbors<Point>>;

        Neighbors makeNeighbors() const;

        const Group &group_;
        const Tree &tree_;
        const Context &context_;
        Neighbors members_, centers_;
        std::vector<std::vector<VertexId>> balls_;
        std::size_t covered_{0};
    };
}  // namespace ompl_tamp::detail::smap
