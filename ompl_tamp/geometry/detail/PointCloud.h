#pragma once

#include <ompl_tamp/geometry/detail/Gap.h>

namespace ompl_tamp::detail
{
    /** Balls of one radius, in a k-d tree whose nodes have bounding boxes and spheres. Copies share the tree, and so
        does a cloud from which some points have been dropped. Threads may share it. */
    class PointCloud
    {
    public:
        /** Throws std::invalid_argument unless there are points, they are finite and the radius is positive. */
        PointCloud(std::vector<Eigen::Vector3d> points, double radius);

        /** How many points are left. */
        std::size_t size() const
        {
            return (*kept_)[0];
        }

        /** Of the balls, with those that were dropped. */
        Eigen::AlignedBox3d bounds() const;

        /** Drops the points whose balls come within `gap` of a solid. A mesh is only a surface, unless the solids are
            `filled`. */
        PointCloud without(const std::vector<PlacedSolid> &solids, double gap, bool filled) const;

        // In these, `pose` is that of `other` in the cloud's frame.

        bool collides(const Solid &other, const Eigen::Isometry3d &pose) const;

        /** Zero if they touch. */
        double distance(const Solid &other, const Eigen::Isometry3d &pose) const;

        /** A lower bound on the gap up to `enough`, which is far quicker. Only where the gap is within `contact` is
            the result that too, and it is then no bound. */
        double gap(const Solid &other, const Eigen::Isometry3d &pose, double contact, double enough) const;

        /** A small box for each ball, or for an even share of them if they are too many to draw. */
        Mesh surface() const;

    private:
        struct Tree;

        template <typename Enter, typename Visit>
        void search(const Solid &other, const Eigen::Isometry3d &pose, const double &range, const Enter &enter,
                    const Visit &visit) const;

        std::shared_ptr<const Tree> tree_;
        std::shared_ptr<const std::vector<bool>> dropped_;        ///< by point
        std::shared_ptr<const std::vector<std::uint32_t>> kept_;  ///< how many points each node has left
    };
}  // namespace ompl_tamp::detail
