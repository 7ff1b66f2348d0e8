#pragma once

#include <ompl_tamp/collision/VoxelGrid.h>
#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/uncertainty/GridSensorModel.h>
#include <ompl_tamp/uncertainty/PoseSensorModel.h>

namespace ompl_tamp::detail
{
    /** A planar or a spatial scenario as solids, sorted by what is known of them. Planar shapes become tall prisms. */
    struct RoadmapWorld
    {
        /** Obstacles with `known: false` are left out unless `withHidden`. Throws FileError if the scenario is not one
            for a geometric planner. */
        RoadmapWorld(const Scenario &scenario, bool withHidden);

        /** What a planner is given: nothing hidden, and a planar robot's `margin` among what is certain. */
        static RoadmapWorld withMargin(const Scenario &scenario);

        /** At most one is set, and none if all is certain. */
        struct Belief
        {
            std::shared_ptr<GridSensorModel> grid;
            std::shared_ptr<PoseSensorModel> poses;

            std::shared_ptr<WorkspaceSensorModel> model() const
            {
                return grid ? std::shared_ptr<WorkspaceSensorModel>(grid) : poses;
            }
        };

        Belief makeBelief() const;

        /** Every obstacle where it was seen, and every marked cell, as a planner that trusts them has it. */
        std::vector<SolidObstacle> atFaceValue(const Scenario &scenario) const;

        /** Each listed obstacle, whatever is known of it. */
        std::vector<PoseSensorModel::Sighting> listed;

        KinematicTreePtr robot;
        bool planar;
        std::vector<SolidObstacle> certain;

        /** At most one of these two holds anything. Listed obstacles come first among the sightings. */
        std::vector<PoseSensorModel::Sighting> sightings;
        std::optional<VoxelGrid> labels;
        double errorRate{0.}, clutter{0.};

        std::vector<std::size_t> sighted;  ///< the place in `listed` of each listed sighting
    };

    /** The scenario's map or OctoMap as a grid. Throws FileError if it has neither. */
    VoxelGrid gridOf(const Scenario &scenario);
}  // namespace ompl_tamp::detail
