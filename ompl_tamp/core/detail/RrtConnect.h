#pragma once

#include <algorithm>
#include <utility>
#include <vector>

/** Kuffner and LaValle, "RRT-Connect: An Efficient Approach to Single-Query Path Planning", in any space. */
namespace ompl_tamp::detail
{
    enum class Growth
    {
        Blocked,  ///< by an obstacle, which a shorter step may stay clear of
        Refused,  ///< for a reason that shorter steps must not get round
        Advanced,
        Reached
    };

    /** A vertex halves its own step each time that it is blocked, and its children double theirs, within this range.
        So a tree feels its way out of tight places. */
    struct StepRange
    {
        double shortest, longest;
    };

    /** One of the two trees. `Space` has a type `Point`, and these:
        - `void index(const Point &)` is told of each vertex in turn, and `nearest(const Point &)` gives the number of
       one;
        - `Growth step(const Point &from, const Point &target, double length, Point &next)` tries a step. */
    template <typename Space>
    class ConnectTree
    {
    public:
        using Point = typename Space::Point;

        ConnectTree(Space space, StepRange steps) : space_(std::move(space)), steps_(steps)
        {
        }

        /** A root is its own parent. */
        void add(Point point, std::size_t parent, double step)
        {
            space_.index(point);
            vertices_.push_back({std::move(point), parent, step});
        }

        std::size_t size() const
        {
            return vertices_.size();
        }

        const Point &operator[](std::size_t vertex) const
        {
            return vertices_[vertex].point;
        }

        const Point &newest() const
        {
            return vertices_.back().point;
        }

        /** Whether it took a step towards `target`. */
        bool extend(const Point &target)
        {
            return stepFrom(space_.nearest(target), target) >= Growth::Advanced;
        }

        /** Whether steps towards `target` got there. */
        bool connect(const Point &target)
        {
            Growth growth = stepFrom(space_.nearest(target), target);
            for (int steps = 0; growth == Growth::Advanced && steps < MOST_STEPS; ++steps)
                growth = stepFrom(size() - 1, target);
            return growth == Growth::Reached;
        }

        /** Gives up the edge to a vertex that is no root, and all that lies beyond. The space must `forget()` them. */
        void cut(std::size_t top)
        {
            std::vector<bool> isBeyond(size());
            for (std::size_t vertex = top; vertex < size(); ++vertex)
                if (vertex == top || isBeyond[vertices_[vertex].parent])
                {
                    isBeyond[vertex] = true;
                    space_.forget(vertex);
                }
        }

        /** The vertices from the newest to its root. */
        std::vector<std::size_t> branch() const
        {
            std::vector<std::size_t> way{size() - 1};
            while (vertices_[way.back()].parent != way.back())
                way.push_back(vertices_[way.back()].parent);
            return way;
        }

    private:
        /** It only matters in a space whose steps do not bring a point nearer. */
        static constexpr int MOST_STEPS = 1000;

        struct Vertex
        {
            Point point;
            std::size_t parent;
            double step;
        };

        Growth stepFrom(std::size_t from, const Point &target)
        {
            const double length = vertices_[from].step;
            Point next{};
            const Growth growth = space_.step(vertices_[from].point, target, length, next);
            if (growth == Growth::Blocked)
                vertices_[from].step = std::max(steps_.shortest, length / 2.);
            else if (growth != Growth::Refused)
                add(std::move(next), from, std::min(steps_.longest, 2. * length));
            return growth;
        }

        Space space_;
        StepRange steps_;
        std::vector<Vertex> vertices_;
    };

    /** Grows the trees until their newest vertices meet. `draw(turn, tree)` points to a target for the tree that grows,
        or is null to give up. The smaller tree is the one in a narrow passage, so it has most of the turns. */
    template <typename Space, typename Draw>
    bool growTogether(ConnectTree<Space> &fromStart, ConnectTree<Space> &fromGoal, const Draw &draw)
    {
        constexpr std::size_t LARGER_TREE_PERIOD = 4;
        for (std::size_t turn = 0;; ++turn)
        {
            const bool isStartsTurn = (fromStart.size() <= fromGoal.size()) == ((turn + 1) % LARGER_TREE_PERIOD != 0);
            ConnectTree<Space> &growing = isStartsTurn ? fromStart : fromGoal,
                               &other = isStartsTurn ? fromGoal : fromStart;
            const typename Space::Point *target = draw(turn, std::as_const(growing));
            if (target == nullptr)
                return false;
            if (growing.extend(*target) && other.connect(growing.newest()))
                return true;
        }
    }

    /** The points from the start's root to the goal's, once the trees have met. */
    template <typename Space>
    std::vector<typename Space::Point> joinedPath(const ConnectTree<Space> &fromStart,
                                                  const ConnectTree<Space> &fromGoal)
    {
        std::vector<typename Space::Point> path;
        for (const std::size_t vertex : fromStart.branch())
            path.push_back(fromStart[vertex]);
        std::reverse(path.begin(), path.end());
        path.pop_back();
        for (const std::size_t vertex : fromGoal.branch())
            path.push_back(fromGoal[vertex]);
        return path;
    }
}  // namespace ompl_tamp::detail
