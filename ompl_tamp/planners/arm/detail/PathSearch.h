#pragma once

#include <ompl_tamp/planners/arm/detail/Context.h>

namespace ompl_tamp::detail::arm
{
    /** Joint paths between two configurations: RRT-Connect (Kuffner and LaValle), and then shortcuts. The trees are
        lazy, as in Bohlin and Kavraki, "Path Planning Using Lazy PRM": their edges are tested at a few states, and
        only the path that is kept is shown to be free in continuous time. */
    class PathSearch
    {
    public:
        /** From the first of `starts` to the first of `goals`. Each list is a free path that leads away from its first,
            and seeds a tree. */
        PathSearch(const Context &context, const CollisionChecker &checker, const Constraints &constraints,
                   const Path &starts, const Path &goals);
        ~PathSearch();

        /** It gives up after drawing `samples` more configurations. A later call goes on with the same trees, so its
            `clearance` must be no greater. */
        std::optional<Path> connect(double clearance, std::size_t samples);

    private:
        class Trees;
        std::unique_ptr<Trees> trees_;
    };
}  // namespace ompl_tamp::detail::arm
