#pragma once

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/geometry/KinematicTree.h>

/** How the trees of RRT-Connect choose targets among many joints, for the arm planner and for UncertaintyRoadmap. */
namespace ompl_tamp::detail
{
    /** The variables that move little of the robot and are the same at both ends. Fingers and a head that stay as they
        are would only get in the way by moving, so most targets should leave them alone. */
    inline std::vector<std::size_t> idleJoints(const KinematicTree &robot, const double *weights, const double *start,
                                               const double *goal)
    {
        constexpr double smallShare = 0.2;  // of what the largest joint moves
        std::vector<double> sweeps;
        for (const KinematicTree::Variable &variable : robot.variables())
            sweeps.push_back(weights[sweeps.size()] * std::min(1., variable.upper - variable.lower));
        std::vector<std::size_t> idle;
        for (std::size_t i = 0; i < sweeps.size(); ++i)
            if (start[i] == goal[i] && sweeps[i] < smallShare * *std::max_element(sweeps.begin(), sweeps.end()))
                idle.push_back(i);
        return idle;
    }

    /** The share of its targets that a tree in a narrow passage draws by stretch(). */
    constexpr double STRETCHED_SHARE = 0.6;

    /** Turns a uniform sample into a target for a tree of `count` configurations, which `vertex` gives in the order of
        their adding. The result may be outside the limits.

        Among many joints, hardly any uniform sample leads along a narrow passage. But a tree that is inside one has its
        shape. So the target continues the line from any vertex through one of the newest, which is the stretch move of
        Goodman and Weare, "Ensemble Samplers with Affine Invariance". */
    template <typename Vertex>
    void stretch(const KinematicTree &robot, std::size_t count, const Vertex &vertex, Random &random, double *target)
    {
        // These were best on MotionBenchMaker's shelves and cages, and half or twice of each does about as well. A
        // little of the uniform sample stays, or the tree could not leave the subspace of its first vertices.
        constexpr double mostStretch = 3., mostNoise = 0.07;
        constexpr int drawsForNewest = 4;
        std::size_t newest = 0;
        for (int i = 0; i < drawsForNewest; ++i)
            newest = std::max(newest, random.index(count));
        const double *from = vertex(random.index(count)), *through = vertex(newest);
        const double beyond = random.uniform(0., mostStretch), noise = random.uniform(0., mostNoise);
        for (std::size_t i = 0; i < robot.variables().size(); ++i)
            target[i] = through[i] + beyond * robot.change(i, from[i], through[i]) +
                        noise * robot.change(i, through[i], target[i]);
    }
}  // namespace ompl_tamp::detail
