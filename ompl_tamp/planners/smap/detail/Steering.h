#pragma once

#include <ompl_tamp/planners/smap/detail/ArcSearch.h>
#include <ompl_tamp/planners/smap/detail/Grower.h>
#include <ompl_tamp/planners/smap/detail/Policy.h>
#include <ompl_tamp/planners/smap/detail/TargetSampler.h>

namespace ompl_tamp::detail::smap
{
    /** The default trajectory generator for a Vehicle: plans arcs through the workspace, and drives them with a
       tracking controller. What it adds to the tree is propagated and checked like any other branch. */
    class Steering
    {
    public:
        Steering(const Context &context, Tree &tree, Grower &grower, TargetSampler &targets);

        /** Later attempts search more finely and at random. Later rounds of optimization polish for longer. */
        Outcome steer(const Group &group, Move move, unsigned attempt, std::size_t round);

    private:
        /** Sets `margin`, as a share of the workspace's. */
        ArcSearchSettings settingsFor(unsigned attempt, std::size_t round, double &margin);

        std::shared_ptr<const Workspace> sampledWorkspace(const Group &group, Move move, unsigned attempt);
        std::optional<ArcPath> planPath(Leg &leg, ArcSearch &search, const ArcSearchSettings &settings,
                                        unsigned attempt, std::size_t round);

        bool command(const Twist &wanted);

        /** Commands `wanted` until the vehicle's motion stops changing; false if it is blocked first. */
        bool settle(const Twist &wanted);

        /** Makes the move happen here, if it is an event. Returns whether it is done. */
        bool finish();

        /** Drives `path` from the tip. `boldness` scales how far the robot may stray at each joint. */
        bool follow(const Leg &leg, const ArcPath &path, double boldness, const Twist &arrival);

        const Context &context_;
        Tree &tree_;
        Grower &grower_;
        TargetSampler &targets_;
        OwnedControl control_;
        std::optional<Box2> area_;
    };
}  // namespace ompl_tamp::detail::smap
