#pragma once

#include <ompl_tamp/planners/c3/Contract.h>
#include <ompl_tamp/planners/c3/detail/Way.h>

#include <set>

namespace ompl_tamp::detail::c3
{
    /** The share of a tolerance, or of the reach, that a plan uses. The rest is for the errors of execution. */
    constexpr double PLANNED_SHARE = 0.7;

    /** An object that has to go to one of some places. */
    struct Delivery
    {
        std::vector<Constraints::Value> targets;
        bool blocked{false};  ///< something else should happen first
    };

    /** What remains to be done from one component in one arrangement. It only orders the search, and never prunes. */
    struct RelaxedSolution
    {
        double price{0.};
        std::set<int> blockers;
        std::map<int, Delivery> deliveries;
        std::vector<Spot> landings;  ///< of the jumps that lead somewhere
        Vec2 focus;                  ///< where the robot should go next
        double beyond{0.};           ///< the length of its way from there on
        bool lost{false};            ///< no way was found to something, so any object or jump may help
    };

    /** From the ways that the robot and the objects would take if anything could be moved. */
    RelaxedSolution relaxByComponents(FreeSpaces &freeSpaces, const Configuration &at, const Constraints &goal,
                                      Random random);

    /** From straight-line distances alone. */
    RelaxedSolution relaxByDistance(const Configuration &at, const Constraints &goal);

    /** In words. A solution by distance is always `lost`, so that is mentioned only `byComponents`. */
    std::string describeWorkLeft(const Terrain &terrain, const RelaxedSolution &relaxed, bool byComponents);

    /** How far from a goal's middle the planner may aim. */
    inline double slackOf(const Constraints::Value &value)
    {
        return PLANNED_SHARE * value.tolerance;
    }

    /** The radius of the widest disk that goes wherever the robot goes with `object`. */
    double narrowWidth(const FreeSpaces &freeSpaces, int object);

    /** The radius of the disk round the robot and `object`, held by its nearest side. */
    double fullWidth(const FreeSpaces &freeSpaces, int object);

    /** The gap that the robot leaves at a grasp. */
    inline double graspGap(const TerrainRules &terrain)
    {
        return PLANNED_SHARE * terrain.robot().reach;
    }
}  // namespace ompl_tamp::detail::c3
