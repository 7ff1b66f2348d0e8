#include <ompl_tamp/geometry/CollisionScene.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/BoxTree.h>
#include <ompl_tamp/geometry/detail/Convex.h>
#include <ompl_tamp/geometry/detail/Sweep.h>
#include <ompl_tamp/geometry/spheres/detail/MotionTest.h>

#include <boost/container/small_vector.hpp>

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

    namespace
    {
        /** Passing this near may count as contact, so that a sweep's halving ends. */
        constexpr double SWEEP_TOLERANCE = 1e-4;

        /** Covering meshes takes milliseconds, and a replay makes a scene of the same robot after each action. */
        detail::spheres::SphereRobot spheresOf(const KinematicTreePtr &robot)
        {
            thread_local std::weak_ptr<const KinematicTree> last;
            thread_local std::optional<detail::spheres::SphereRobot> spheres;
            if (!spheres || last.lock() != robot)
            {
                spheres.emplace(*robot);
                last = robot;
            }
            return *spheres;
        }
    }  // namespace

    /** The obstacles' pieces, with a broad phase: a hierarchy of their boxes as seen from above. */
    struct CollisionScene::Pieces
    {
        struct Piece
        {
            PlacedSolid placed;
            Eigen::AlignedBox3d bounds;
            std::size_t obstacle;
        };

        explicit Pieces(const std::vector<SolidObstacle> &obstacles)
        {
            std::vector<Box2> outlines;
            for (std::size_t i = 0; i < obstacles.size(); ++i)
                for (const PlacedSolid &placed : obstacles[i].pieces)
                {
                    const Eigen::AlignedBox3d box = list.emplace_back(Piece{placed, placed.bounds(), i}).bounds;
                    outlines.push_back({{box.min().x(), box.min().y()}, {box.max().x(), box.max().y()}});
                }
            tree = detail::BoxTree(outlines);
        }

        /** Whether a part of this radius stays clear throughout `span`. */
        bool areAvoided(detail::Sweep &sweep, std::size_t part, double radius, const detail::Sweep::Span &span) const
        {
            // The box of a long motion holds far more than the motion meets, so it is halved while it is crowded.
            constexpr std::size_t crowd = 8;
            constexpr double shortestShare = 1e-4;
            const bool divisible = span.length > shortestShare && sweep.travel(part) * span.length > 2. * radius;
            const Eigen::AlignedBox3d reach = sweep.bounds(part, span);
            boost::container::small_vector<std::uint32_t, 2 * crowd> near;
            const auto isCrowded = [&] { return divisible && near.size() > crowd; };
            tree.search(
                [&](const Box2 &box)
                {
                    return box.min.x <= reach.max().x() && box.max.x >= reach.min().x() &&
                           box.min.y <= reach.max().y() && box.max.y >= reach.min().y() && !isCrowded();
                },
                [&](std::uint32_t piece)
                {
                    if (reach.intersects(list[piece].bounds))
                        near.push_back(piece);
                });
            if (isCrowded())
            {
                const auto [first, second] = sweep.halves(span);
                return areAvoided(sweep, part, radius, first) && areAvoided(sweep, part, radius, second);
            }
            const std::function<bool(const detail::Gap &)> accept = [](const detail::Gap &) { return true; };
            return std::all_of(
                near.begin(), near.end(),
                [&](std::uint32_t piece) {
                    return sweep.approach(part, list[piece].placed, {1e-9, SWEEP_TOLERANCE, false}, accept, span);
                });
        }

        std::vector<Piece> list;
        detail::BoxTree tree;
    };

    CollisionScene::CollisionScene(KinematicTreePtr robot, std::vector<SolidObstacle> obstacles)
      : robot_(std::move(robot)), obstacles_(std::move(obstacles))
    {
        if (!robot_)
            throw std::invalid_argument("a collision scene needs a robot");
        pieces_ = std::make_shared<Pieces>(obstacles_);

        // A single body sweeps a hull that GJK tests at once. Far from the origin, single precision is too coarse.
        constexpr double farthest = 15.;
        const auto &parts = robot_->parts();
        if (std::count_if(parts.begin(), parts.end(),
                          [](const KinematicTree::Part &part) { return !part.levers.empty(); }) < 2)
            return;
        const auto scene = std::make_shared<detail::SphereScene>(detail::SphereScene{spheresOf(robot_)});
        if (scene->robot.extent > farthest)
            return;
        scene->solids.reserve(pieces_->list.size());
        for (const SolidObstacle &obstacle : obstacles_)
            for (const PlacedSolid &piece : obstacle.pieces)
                scene->obstacles.add(scene->solids.emplace_back(piece.solid), piece.pose);
        spheres_ = scene;
    }

    bool CollisionScene::isFree(const double *from, const double *to) const
    {
        if (spheres_)
        {
            boost::container::small_vector<double, 32> change(robot_->variables().size());
            for (std::size_t i = 0; i < change.size(); ++i)
                change[i] = robot_->change(i, from[i], to[i]);
            return detail::spheres::isFree(spheres_->robot, spheres_->obstacles, {from, change.data()});
        }
        detail::Sweep sweep(*robot_, from, to);
        // The last links move most, so they are the likeliest to end the test.
        for (std::size_t part = robot_->parts().size(); part-- > 0;)
            if (!robot_->parts()[part].levers.empty() &&
                !pieces_->areAvoided(sweep, part, robot_->parts()[part].placed.solid.radius(), detail::Sweep::whole()))
                return false;
        return std::all_of(robot_->selfPairs().begin(), robot_->selfPairs().end(),
                           [&](const KinematicTree::Pair &pair) { return sweep.staysApart(pair, SWEEP_TOLERANCE); });
    }

    std::optional<std::string> CollisionScene::findContact(const double *configuration) const
    {
        const auto &parts = robot_->parts();
        const std::vector<Eigen::Isometry3d> poses = robot_->partPoses(configuration);
        const auto label = [&](std::size_t part)
        { return parts.size() == 1 ? "the robot" : "link " + detail::quote(robot_->links()[parts[part].link].name); };
        for (std::size_t part = 0; part < parts.size(); ++part)
        {
            const Solid &solid = parts[part].placed.solid;
            const Eigen::Vector3d center = poses[part] * solid.bounds().center();
            for (const Pieces::Piece &piece : pieces_->list)
                if (const PlacedSolid &other = piece.placed; !parts[part].levers.empty() &&
                                                             piece.bounds.exteriorDistance(center) <= solid.radius() &&
                                                             solid.collides(poses[part], other.solid, other.pose))
                    return label(part) + " touches " + obstacles_[piece.obstacle].label;
        }
        for (const auto &[a, b] : robot_->selfPairs())
            if (parts[a].placed.solid.collides(poses[a], parts[b].placed.solid, poses[b]))
                return label(a) + " touches " + label(b);
        return std::nullopt;
    }
}  // namespace ompl_tamp
