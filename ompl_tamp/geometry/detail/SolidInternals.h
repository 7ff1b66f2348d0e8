#pragma once

#include <ompl_tamp/core/detail/Memo.h>
#include <ompl_tamp/geometry/KinematicTree.h>

namespace ompl_tamp::detail
{
    class PointCloud;

    /** What only the library itself does with solids, and with trees of them. */
    struct SolidInternals
    {
        /** As Solid::mesh(), for a movable object. FCL's hierarchy, which only a replay needs of it, is left until
         * then. */
        static Solid objectMesh(Mesh mesh);

        /** The surface of a mesh or a prism, about the centre of its bounds and scaled along each axis, as an
         * objectMesh(). */
        static Solid centredCopy(const Solid &solid, const Eigen::Vector3d &scale);

        /** The cloud must have a point. */
        static Solid solidOf(PointCloud cloud);

        /** Null unless the solid is of that kind. */
        static const PointCloud *cloudOf(const Solid &solid);

        /** From a point in an octree's frame to its nearest occupied cell, up to `cap`. It needs no FCL. */
        static double distanceToCells(const Solid &octree, const Eigen::Vector3d &point, double cap);

        /** Copies share it, so what it holds must not hold a copy. */
        static Memo &memoOf(const Solid &solid);

        static Memo &memoOf(const KinematicTree &tree)
        {
            return *tree.memo_;
        }
    };
}  // namespace ompl_tamp::detail
