#pragma once

#include <ompl_tamp/core/detail/RrtConnect.h>
#include <ompl_tamp/planners/arm/detail/Context.h>

namespace ompl_tamp::detail::arm
{
    /** Joint paths between two configurations: RRT-Connect (Kuffner and LaValle), and then shortcuts. Under
     * constraints, steps and edges are projected onto them, as in Berenson et al., "Manipulation Planning on Constraint
     * Manifolds". */
    class PathSearch
    {
    public:
        PathSearch(const Context &context, const CollisionChecker &checker, const Constraints &constraints)
          : context_(context), checker_(checker), constraints_(constraints)
        {
        }

        /** The simplest way, if it is free: one segment, or a differential base's turn, drive and turn. */
        std::optional<Path> direct(const Joints &from, const Joints &to) const;

        /** From the first of `starts` to the first of `goals`. Each list is a free path that leads away from its first,
            and seeds a tree. It gives up after drawing `samples` configurations. */
        std::optional<Path> connect(const Path &starts, const Path &goals, std::size_t samples) const;

    private:
        class Space;
        using Tree = ConnectTree<Space>;

        Tree plant(const Path &seeds, bool inward) const;

        /** The corners between the two, and then `to`. */
        Path cornersTo(const Joints &from, const Joints &to) const;
        bool canMove(const Joints &from, const Joints &to) const;

        bool project(Joints &joints) const;

        /** Halves a straight motion, and projects its middle, until each piece keeps the constraints. Adds the ends of
           the pieces to `way`, and returns whether all are free. */
        bool addProjectedEdge(const Joints &from, const Joints &to, int halvings, Path &way) const;

        /** The path with each edge made to keep the constraints. */
        std::optional<Path> projected(Path path) const;

        double duration(const Joints &from, const Joints &to) const;

        void sample(const Tree &tree, const Joints &start, const Joints &goal, const std::vector<std::size_t> &idle,
                    Joints &target) const;
        void prune(Path &path) const;
        void shorten(Path &path) const;

        /** Keeps each joint between its first and its last value, where it has strayed and need not. */
        void restrainJoints(Path &path) const;

        const Context &context_;
        CollisionChecker checker_;
        const Constraints &constraints_;
    };
}  // namespace ompl_tamp::detail::arm
