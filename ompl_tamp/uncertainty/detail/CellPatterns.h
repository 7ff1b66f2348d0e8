#pragma once

#include <Eigen/Core>

#include <vector>

namespace ompl_tamp::detail
{
    /** A small obstacle that may be centred on a cell. */
    struct CellPattern
    {
        std::vector<Eigen::Vector3i> cells;
        double cost;  ///< minus the prior log-odds of there being one at a given cell

        /** A much longer line through it. Unless that looks like a wall, the cost is higher by up to as much as the
            evidence falls short. So a weak stretch of a thin wall is not taken for a door, while a door stays open. */
        std::vector<Eigen::Vector3i> context{};
    };

    /** The prior on what a grid holds. Patterns are as long as they must be to stand out at the given error rate. */
    struct CellPatterns
    {
        /** `information` is the evidence that a label is expected to give, in nats. */
        CellPatterns(bool planar, double information);

        std::vector<CellPattern> solids;  ///< blocks, walls and beams

        /** The outlines that a laser sees of pillars. How common they are is estimated from the map itself. */
        std::vector<CellPattern> outlines;

        double wallCells{0.};  ///< the size of the pattern for a usual wall
    };
}  // namespace ompl_tamp::detail
