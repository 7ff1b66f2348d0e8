#include <ompl_tamp/scene/detail/SolidWorld.h>

#include <ompl_tamp/collision/detail/BallCollision.h>

namespace ompl_tamp::detail
{
    VoxelGrid Octomap::grid() const
    {
        const Eigen::Vector3d cell = Eigen::Vector3d::Constant(resolution);
        VoxelGrid labels({solid.bounds().min() - cell, solid.bounds().max() + cell}, resolution);
        for (const Eigen::AlignedBox3d &cube : cubes)
            VoxelGrid::forEach(labels.cellsIn({cube.min() + cell / 2., cube.max() - cell / 4.}),
                               [&](const Eigen::Vector3i &place) { labels[labels.indexOf(place)] = 1.F; });
        return labels;
    }

    std::vector<SolidObstacle> SolidWorld::presentObstacles() const
    {
        std::vector<SolidObstacle> present;
        for (const Thing &thing : things)
            if (thing.probability > 0.)
                present.push_back(thing.obstacle);
        if (octomap)
            present.push_back({{{octomap->solid}}, "the OctoMap"});
        return present;
    }

    bool SolidWorld::hidesAnything() const
    {
        return std::any_of(things.begin(), things.end(), [](const Thing &thing) { return thing.isHidden(); });
    }

    CollisionWorldPtr SolidWorld::collisionsOfBall(double radius, bool boundsAreForCenter) const
    {
        return std::make_shared<BallCollision>(radius, presentObstacles(),
                                               boundsAreForCenter ? SolidWorld().bounds : bounds);
    }
}  // namespace ompl_tamp::detail
