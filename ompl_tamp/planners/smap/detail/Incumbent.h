#pragma once

#include <ompl_tamp/planners/smap/TaskPath.h>
#include <ompl_tamp/planners/smap/detail/Grower.h>

#include <ompl/base/OptimizationObjective.h>

namespace ompl_tamp::detail::smap
{
    /** Turns branches of the tree into verified paths, and keeps the best solution. */
    class Incumbent
    {
    public:
        Incumbent(const Context &context, Tree &tree, Grower &grower) : context_(context), tree_(tree), grower_(grower)
        {
        }

        /** The path to `last`, with its steps checked finely. If one is not free after all, it is cut off the
            tree, steps are checked finely from then on, and the result is null. `verify` false skips the looking. */
        std::shared_ptr<TaskPath> trace(VertexId last, const ompl::base::SpaceInformationPtr &si, bool verify = true);

        /** Keeps `candidate` if it is the first or the cheapest. */
        bool offer(const std::shared_ptr<TaskPath> &candidate, const ompl::base::OptimizationObjectivePtr &objective);

        /** The clock at which a trajectory can no longer win. */
        unsigned deadline() const;

        /** Roots the empty tree part of the way along the solution, so that only the rest is planned again. False if
            there is no such place. If `steered`, the place is that of an action. */
        bool rootAtRandomPoint(bool steered);

        /** The first and the last state of the solution's motion for `move` from `facts`, if it has one. */
        std::optional<std::pair<std::size_t, std::size_t>> findLeg(const FactSet &facts, Move move) const;

        std::shared_ptr<TaskPath> path;
        ompl::base::Cost cost;

    private:
        void copyPrefix(TaskPath &to, std::size_t states) const;

        const Context &context_;
        Tree &tree_;
        Grower &grower_;
        bool byDuration_{false};
    };
}  // namespace ompl_tamp::detail::smap
