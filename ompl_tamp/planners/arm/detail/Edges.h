#pragma once

#include <ompl_tamp/planners/arm/detail/Context.h>

namespace ompl_tamp::detail::arm
{
    /** The simplest ways between two configurations: one segment, or a differential base's turn, drive and turn. Under
        constraints they are projected onto those, as in Berenson et al., "Manipulation Planning on Constraint
        Manifolds". */
    class Edges
    {
    public:
        Edges(const Context &context, const CollisionChecker &checker, const Constraints &constraints)
          : context(context), checker(checker), constraints(constraints), change_(context.home.size())
        {
        }

        /** With both of its ends, if it is free. */
        std::optional<Path> between(const Joints &from, const Joints &to) const;

        // If these find a contact, and there are no constraints, they set `gradient` to that of its gap.

        /** In continuous time. */
        bool isFree(const Joints &from, const Joints &to, Joints *gradient = nullptr) const;

        /** At a few states that are at most about `spacing` apart, in how far the robot moves. That is several times
            quicker. Under constraints it is always true. */
        bool seemsFree(const Joints &from, const Joints &to, double spacing, Joints *gradient = nullptr) const;

        /** A spacing at which the test takes only its fewest states. */
        static constexpr double COARSEST = UNLIMITED;

        /** Whether each is one segment. */
        bool areStraight() const
        {
            return context.model.arm.base != Arm::Base::Differential && !constraints.restrictPath();
        }

        /** How many times slower each variable is than the mean of all; 1 for those that are quicker. */
        Joints slowness() const
        {
            return (context.speed.mean() / context.speed.array()).max(1.);
        }

        /** The corners between the two, and then `to`. */
        Path cornersTo(const Joints &from, const Joints &to) const;

        /** Onto the constraints, if there are any. */
        bool project(Joints &joints) const;

        /** The path with each edge made to keep the constraints. */
        std::optional<Path> projected(Path path) const;

        /** As Context::difference(), without allocating. It holds until the next call of any of these. */
        const Joints &change(const Joints &from, const Joints &to) const
        {
            context.putDifference(from, to, change_);
            return change_;
        }

        /** Whether `test(from, change)` holds for each segment of an edge. */
        template <typename Test>
        bool holdsForSegments(const Joints &from, const Joints &to, const Test &test) const
        {
            if (context.model.arm.base != Arm::Base::Differential)
                return test(from, change(from, to));
            const Path corners = cornersTo(from, to);
            for (std::size_t i = corners.size(); i-- > 0;)
                if (const Joints &before = i > 0 ? corners[i - 1] : from; !test(before, change(before, corners[i])))
                    return false;
            return true;
        }

        /** A differential base reverses only this far, if that saves turning. */
        static constexpr double LONGEST_REVERSE = 1.;

        const Context &context;
        CollisionChecker checker;
        const Constraints &constraints;

    private:
        /** Halves a straight motion, and projects its middle, until each piece keeps the constraints. Adds the ends of
            the pieces to `way`, and returns whether all are free. */
        bool addProjectedEdge(const Joints &from, const Joints &to, int halvings, Path &way) const;

        mutable Joints change_;
    };
}  // namespace ompl_tamp::detail::arm
