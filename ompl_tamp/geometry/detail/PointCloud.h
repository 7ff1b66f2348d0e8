#pragma once

#include <ompl_tamp/geometry/detail/BoxNode.h>
#include <ompl_tamp/geometry/detail/Gap.h>

namespace ompl_tamp::detail
{
    /** Balls of one radius, in a hierarchy of boxes. Copies share the tree, and so
        does a cloud from which some points have been dropped. Threads may share it. */
    class PointCloud
    {
    public:
        /** Throws std::invalid_argument unless there are points, they are finite and the radius is positive. */
        PointCloud(std::vector<Eigen::Vector3d> points, double radius);

        /** How many points are left. */
        std::size_t size() const
        {
            return size_;
        }

        double radius() const
        {
            return tree_->ball.radius();
        }

        /** They hold the points that were dropped too. */
        const std::vector<BoxNode> &nodes() const
        {
            return tree_->nodes;
        }

        const Eigen::Vector3d &point(std::size_t index) const
        {
            return tree_->points[index];
        }

        bool isEmptied(std::size_t node) const
        {
            return (*emptied_)[node];
        }

        bool isDropped(std::size_t index) const
        {
            return (*dropped_)[index];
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
        struct Tree
        {
            Solid ball;
            std::vector<Eigen::Vector3d> points;
            std::vector<BoxNode> nodes{};
        };

        template <typename Enter, typename Visit>
        void search(const Solid &other, const Eigen::Isometry3d &pose, const double &range, const Enter &enter,
                    const Visit &visit) const;

        std::shared_ptr<const Tree> tree_;
        std::shared_ptr<const std::vector<bool>> dropped_;  ///< by point
        std::shared_ptr<const std::vector<bool>> emptied_;  ///< by node: whether all its points are dropped
        std::size_t size_;
    };
}  // namespace ompl_tamp::detail
