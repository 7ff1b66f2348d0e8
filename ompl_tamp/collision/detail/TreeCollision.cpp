#include <ompl_tamp/collision/detail/TreeCollision.h>

#include <ompl_tamp/core/detail/Text.h>

#include <boost/container/small_vector.hpp>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Passing this near may count as contact, so that a sweep's halving ends. */
        constexpr double SWEEP_TOLERANCE = 1e-4;

        /** Over a longer reach and travel than this, in m, the spheres' single precision is too coarse. */
        constexpr double FARTHEST_SPHERE = 15.;

        /** The box of a long motion holds far more than the motion meets, so it is halved while it holds more pieces
            than this, down to that share of the motion. */
        constexpr std::size_t CROWD = 8;
        constexpr double SHORTEST_SHARE = 1e-4;
    }  // namespace

    TreeCollision::TreeCollision(KinematicTreePtr robot, const std::vector<SolidObstacle> &obstacles)
      : robot_(std::move(robot)), index_(obstacles)
    {
        // A single body sweeps a hull that GJK tests at once.
        const auto &parts = robot_->parts();
        if (std::count_if(parts.begin(), parts.end(),
                          [](const KinematicTree::Part &part) { return !part.levers.empty(); }) < 2)
            return;
        spheres_ = &spheres::SphereRobot::of(*robot_);
        double farthest = spheres_->extent;
        for (std::size_t i = 0; i < spheres_->baseAxes.size(); ++i)
        {
            const KinematicTree::Variable &range = robot_->variables()[spheres_->joints[i].variable];
            farthest += (range.upper - range.lower) / 2.;
        }
        if (farthest > FARTHEST_SPHERE)
            spheres_ = nullptr;
        else
            for (const SolidIndex::Piece &piece : index_.pieces)
                primitives_.add(piece.placed.solid, piece.placed.pose);
    }

    bool TreeCollision::avoidsObstacles(Sweep &sweep, std::size_t part, const Sweep::Span &span) const
    {
        const bool divisible = span.length > SHORTEST_SHARE &&
                               sweep.travel(part) * span.length > 2. * robot_->parts()[part].placed.solid.radius();
        const Eigen::AlignedBox3d reach = sweep.bounds(part, span);
        const Box2 outline{{reach.min().x(), reach.min().y()}, {reach.max().x(), reach.max().y()}};
        boost::container::small_vector<std::uint32_t, 2 * CROWD> near;
        const auto isCrowded = [&] { return divisible && near.size() > CROWD; };
        index_.tree.search([&](const Box2 &box) { return box.overlaps(outline) && !isCrowded(); },
                           [&](std::uint32_t piece)
                           {
                               if (reach.intersects(index_.pieces[piece].bounds))
                                   near.push_back(piece);
                           });
        if (isCrowded())
        {
            const auto [first, second] = sweep.halves(span);
            return avoidsObstacles(sweep, part, first) && avoidsObstacles(sweep, part, second);
        }
        const std::function<bool(const Gap &)> accept = [](const Gap &) { return true; };
        return std::all_of(
            near.begin(), near.end(),
            [&](std::uint32_t piece) {
                return sweep.approach(part, index_.pieces[piece].placed, {1e-9, SWEEP_TOLERANCE, false}, accept, span);
            });
    }

    bool TreeCollision::isFree(const double *from, const double *to) const
    {
        if (spheres_ != nullptr)
        {
            boost::container::small_vector<double, 32> change(robot_->variables().size());
            for (std::size_t i = 0; i < change.size(); ++i)
                change[i] = robot_->change(i, from[i], to[i]);
            return spheres::isFree(*spheres_, primitives_, {from, change.data()});
        }
        Sweep sweep(*robot_, from, to);
        // The last links move most, so they are the likeliest to end the test.
        for (std::size_t part = robot_->parts().size(); part-- > 0;)
            if (!robot_->parts()[part].levers.empty() && !avoidsObstacles(sweep, part, Sweep::whole()))
                return false;
        return std::all_of(robot_->selfPairs().begin(), robot_->selfPairs().end(),
                           [&](const KinematicTree::Pair &pair) { return sweep.staysApart(pair, SWEEP_TOLERANCE); });
    }

    std::string TreeCollision::label(std::size_t part) const
    {
        const auto &parts = robot_->parts();
        return parts.size() == 1 ? "the robot" : "link " + quote(robot_->links()[parts[part].link].name);
    }

    Proximity TreeCollision::nearest(const double *configuration, double cap) const
    {
        if (!Eigen::VectorXd::Map(configuration, static_cast<Eigen::Index>(robot_->variables().size())).allFinite())
            throw std::invalid_argument("a configuration must be finite");
        const auto &parts = robot_->parts();
        const std::vector<Eigen::Isometry3d> poses = robot_->partPoses(configuration);
        Proximity nearest{cap};
        const auto offer = [&](std::size_t part, const Solid &other, const Eigen::Isometry3d &pose, const auto &name)
        {
            const Solid &own = parts[part].placed.solid;
            if (const double gap = solidGap(own, poses[part], other, pose, std::max(nearest.gap, 1e-9));
                gap < nearest.gap)
                nearest = {gap, name(), hullGap({own, poses[part]}, {other, pose}, UNLIMITED).normal};
        };
        for (std::size_t part = parts.size(); part-- > 0;)
            if (const Solid &own = parts[part].placed.solid; !parts[part].levers.empty())
                index_.around(poses[part] * own.bounds().center(), own.radius() + std::max(nearest.gap, 0.),
                              [&](const SolidIndex::Piece &piece) {
                                  offer(part, piece.placed.solid, piece.placed.pose,
                                        [&] { return index_.labels[piece.obstacle]; });
                              });
        for (const KinematicTree::Pair &pair : robot_->selfPairs())
            offer(pair.second, parts[pair.first].placed.solid, poses[pair.first], [&] { return label(pair.first); });
        return nearest;
    }

    std::optional<std::string> TreeCollision::findContact(const double *configuration) const
    {
        const auto &parts = robot_->parts();
        const std::vector<Eigen::Isometry3d> poses = robot_->partPoses(configuration);
        std::optional<std::string> contact;
        for (std::size_t part = 0; part < parts.size() && !contact; ++part)
            if (const Solid &own = parts[part].placed.solid; !parts[part].levers.empty())
                index_.around(poses[part] * own.bounds().center(), own.radius(),
                              [&](const SolidIndex::Piece &piece)
                              {
                                  if (!contact && own.collides(poses[part], piece.placed.solid, piece.placed.pose))
                                      contact = label(part) + " touches " + index_.labels[piece.obstacle];
                              });
        for (const auto &[a, b] : robot_->selfPairs())
            if (!contact && parts[a].placed.solid.collides(poses[a], parts[b].placed.solid, poses[b]))
                contact = label(a) + " touches " + label(b);
        return contact;
    }
}  // namespace ompl_tamp::detail
