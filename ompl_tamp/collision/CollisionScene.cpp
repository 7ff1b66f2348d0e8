#include <ompl_tamp/collision/CollisionScene.h>

#include <ompl_tamp/collision/detail/TreeCollision.h>
#include <ompl_tamp/geometry/detail/Convex.h>

namespace ompl_tamp
{
    SolidObstacle SolidObstacle::extruded(const Shape &shape, double height, std::string label)
    {
        SolidObstacle obstacle{{}, std::move(label)};
        for (const detail::Convex &piece : detail::decompose(shape))
        {
            Eigen::Isometry3d pose(Eigen::Translation3d(piece.center.x, piece.center.y, 0.));
            if (piece.round)
            {
                obstacle.pieces.push_back({Solid::cylinder(piece.radius, height), pose});
                continue;
            }
            std::vector<Vec2> corners;
            for (std::size_t i = 0; i < 4; ++i)
                if ((piece.corner(i) - piece.corner((i + 1) % 4)).squaredNorm() > 0.)
                    corners.push_back(piece.corner(i) - piece.center);
            const Vec2 along = corners[1] - corners[0], across = corners[2] - corners[1];
            if (corners.size() == 4 && (corners[0] + corners[2]).norm() + (corners[1] + corners[3]).norm() < 1e-10 &&
                std::abs(along.dot(across)) < 1e-10)
                obstacle.pieces.push_back({Solid::box({along.norm(), across.norm(), height}),
                                           pose.rotate(Eigen::AngleAxisd(along.angle(), Eigen::Vector3d::UnitZ()))});
            else
                obstacle.pieces.push_back({Solid::prism(corners, height), pose});
        }
        return obstacle;
    }

    Eigen::AlignedBox3d SolidObstacle::bounds() const
    {
        Eigen::AlignedBox3d box;
        for (const PlacedSolid &piece : pieces)
            box.extend(piece.bounds());
        return box;
    }

    SolidObstacle SolidObstacle::shifted(const Eigen::Vector3d &shift) const
    {
        SolidObstacle copy = *this;
        for (PlacedSolid &piece : copy.pieces)
            piece.pose.pretranslate(shift);
        return copy;
    }

    CollisionScene::CollisionScene(KinematicTreePtr robot, const std::vector<SolidObstacle> &obstacles)
      : robot_(std::move(robot))
    {
        if (!robot_)
            throw std::invalid_argument("a collision scene needs a robot");
        world_ = std::make_shared<detail::TreeCollision>(robot_, obstacles);
    }

    bool CollisionScene::isFree(const double *from, const double *to) const
    {
        return world_->isFree(from, to);
    }

    double CollisionScene::clearance(const double *configuration, double cap) const
    {
        return world_->clearance(configuration, cap);
    }

    std::optional<std::string> CollisionScene::findContact(const double *configuration) const
    {
        return world_->findContact(configuration);
    }
}  // namespace ompl_tamp
