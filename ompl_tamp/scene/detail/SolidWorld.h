#pragma once

#include <ompl_tamp/collision/CollisionScene.h>
#include <ompl_tamp/collision/VoxelGrid.h>
#include <ompl_tamp/collision/detail/CollisionWorld.h>
#include <ompl_tamp/task/arm/ArmScene.h>

namespace ompl_tamp::detail
{
    /** The occupied cells of an OctoMap. What it does not know is free. */
    struct Octomap
    {
        /** Its cells as labels, with a rim of free ones. Throws std::invalid_argument if there are too many. */
        VoxelGrid grid() const;

        Solid solid;
        double resolution;
        std::vector<Eigen::AlignedBox3d> cubes;
    };

    /** The solids of a scene, for an arm or a robot that flies. It is the counterpart in space of a PlanarWorld. */
    struct SolidWorld
    {
        struct Thing
        {
            SolidObstacle obstacle;
            double probability{1.};
            std::optional<double> sigma{};  ///< if it differs from the sensor's
            std::string name{};
            bool known{true};

            bool isHidden() const
            {
                return !known && probability > 0.;
            }
        };

        /** The obstacles that may be there, and then the OctoMap. */
        std::vector<SolidObstacle> presentObstacles() const;

        bool hidesAnything() const;

        /** The view of a ball, which may leave the bounds if they are only for its centre. */
        CollisionWorldPtr collisionsOfBall(double radius, bool boundsAreForCenter) const;

        Eigen::AlignedBox3d bounds{Eigen::Vector3d::Constant(-UNLIMITED), Eigen::Vector3d::Constant(UNLIMITED)};
        std::vector<Thing> things;
        std::shared_ptr<const Octomap> octomap;  ///< may be null
        std::vector<NamedSolid> objects,
            regions;  ///< the objects are where they are at the start, and the regions are boxes
    };
}  // namespace ompl_tamp::detail
