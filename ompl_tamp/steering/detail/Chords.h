#pragma once

#include <ompl/base/StateSpace.h>

#include <vector>

namespace ompl_tamp::detail
{
    /** Whether `space` is a Dubins or a Reeds-Shepp space, which joins two states by curves. */
    bool joinsByCurves(const ompl::base::StateSpace &space);

    /** The straight way between two nearby states of a robot with dynamics. That is the space's own way, unless the
        space or a part of it joins states by curves: there a step that ends slightly off the curves becomes a long
       loop.
     */
    class Chords
    {
    public:
        explicit Chords(const ompl::base::StateSpace &space);

        double length(const ompl::base::State *from, const ompl::base::State *to) const;

        /** As StateSpace::validSegmentCount(). */
        unsigned segments(const ompl::base::State *from, const ompl::base::State *to) const;

        /** How many of the space's longest valid segments the chord is long, not rounded. */
        double exactSegments(const ompl::base::State *from, const ompl::base::State *to) const;

        void interpolate(const ompl::base::State *from, const ompl::base::State *to, double share,
                         ompl::base::State *between) const;

    private:
        const ompl::base::StateSpace &space_;
        std::vector<Chords> parts_;  ///< of a compound space
        bool curved_;                ///< the space or a part of it joins states by curves
    };
}  // namespace ompl_tamp::detail
