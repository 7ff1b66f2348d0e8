#pragma once

#include <ompl_tamp/collision/CollisionScene.h>
#include <ompl_tamp/geometry/detail/BoxTree.h>

namespace ompl_tamp::detail
{
    /** The broad phase for what is fixed in space: a hierarchy of the pieces' boxes, as seen from above. */
    struct SolidIndex
    {
        struct Piece
        {
            PlacedSolid placed;
            Eigen::Isometry3d toLocal;
            Eigen::AlignedBox3d bounds;
            std::size_t obstacle;
        };

        /** Throws std::invalid_argument for a pose that is not finite and rigid. */
        explicit SolidIndex(const std::vector<SolidObstacle> &obstacles)
        {
            std::vector<Box2> outlines;
            for (const SolidObstacle &obstacle : obstacles)
            {
                for (const PlacedSolid &placed : obstacle.pieces)
                {
                    const Eigen::AlignedBox3d box = placed.bounds();
                    pieces.push_back({placed, placed.pose.inverse(), box, labels.size()});
                    outlines.push_back({{box.min().x(), box.min().y()}, {box.max().x(), box.max().y()}});
                }
                labels.push_back(obstacle.label);
            }
            tree = BoxTree(outlines);
        }

        /** Visits the pieces whose boxes are within `range` of `point`, nearer ones early. `visit` may lower `range`.
         */
        template <typename Visit>
        void around(const Eigen::Vector3d &point, const double &range, const Visit &visit) const
        {
            tree.around({point.x(), point.y()}, range,
                        [&](std::size_t i)
                        {
                            if (pieces[i].bounds.squaredExteriorDistance(point) <= range * range)
                                visit(pieces[i]);
                        });
        }

        std::vector<Piece> pieces;
        std::vector<std::string> labels;  ///< by obstacle
        BoxTree tree;
    };
}  // namespace ompl_tamp::detail
