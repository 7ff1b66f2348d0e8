#include <ompl_tamp/collision/detail/PlanarCollision.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/core/detail/Text.h>

#include <boost/container/small_vector.hpp>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A body's origin may move on an arc. Over one short motion that is barely longer than its chord. */
        constexpr double ARC_OVER_CHORD = 1.05;

        double largestRadius(const std::vector<Convex> &pieces)
        {
            double largest = 0.;
            for (const Convex &piece : pieces)
                largest = std::max(largest, piece.radius);
            return largest;
        }

        /** The direction into `bounds` from the side that `piece` is nearest to, or farthest over. */
        Vec2 inwards(const Convex &piece, const Box2 &bounds)
        {
            const Box2 box = piece.bounds();
            const Vec2 low = box.min - bounds.min, high = bounds.max - box.max;
            return std::min(low.x, high.x) < std::min(low.y, high.y) ? Vec2{low.x < high.x ? 1. : -1., 0.}
                                                                     : Vec2{0., low.y < high.y ? 1. : -1.};
        }
    }  // namespace

    double leverOf(const std::vector<Convex> &pieces)
    {
        double farthest = 0.;
        for (const Convex &piece : pieces)
            for (std::size_t i = 0; i < 4; ++i)
                farthest =
                    std::max(farthest, piece.round ? piece.center.norm() + piece.radius : piece.corner(i).norm());
        return farthest;
    }

    PlanarRobot::PlanarRobot(const std::vector<Shape> &shapes)
      : poseOf(
            [](const double *values, std::size_t) {
                return Pose2{{values[0], values[1]}, values[2]};
            })
      , interpolate(
            [](const double *from, const double *to, double share, double *between)
            {
                for (int i = 0; i < 3; ++i)
                    between[i] = from[i] + share * (i < 2 ? to[i] - from[i] : wrapAngle(to[i] - from[i]));
            })
    {
        for (const Shape &shape : shapes)
            bodies.push_back(decompose(shape));
    }

    PlanarCollision::Fixed::Fixed(PlanarRobot robot, const PlanarWorld &world, double horizon, double margin,
                                  bool objectsMove)
      : robot(std::move(robot)), horizon(horizon), margin(margin), firstObject(static_cast<int>(world.obstacles.size()))
    {
        requirePositive("the world's width", world.bounds.size().x);
        requirePositive("the world's height", world.bounds.size().y);
        double largest = 0.;
        for (const std::vector<Convex> &body : this->robot.bodies)
            largest = std::max({largest, levers.emplace_back(leverOf(body)), largestRadius(body)});
        for (std::size_t i = 0; i < world.obstacles.size(); ++i)
            labels.push_back(world.obstacleLabel(i));
        std::vector<PlanarPiece> pieces = fixedPieces(world);
        for (const MovableObject &object : world.objects)
        {
            if (objectsMove)
                largest = std::max(largest, largestRadius(decompose(object.shape)));
            else
                appendPieces(object.shape, static_cast<int>(labels.size()), pieces);
            labels.push_back("object " + quote(object.name));
        }
        // A little more, so that rounding sends no query to the slower tree.
        walls = PlanarIndex(std::move(pieces), world.bounds, 1.001 * (horizon + margin + largest));
    }

    PlanarCollision::PlanarCollision(std::shared_ptr<const Fixed> fixed, std::vector<PiecePtr> movable,
                                     std::vector<Convex> load, double loadOverlap)
      : fixed_(std::move(fixed))
      , movable_(std::move(movable))
      , nearby_(fixed_->walls.bounds(), movable_.size())
      , load_(std::move(load))
      , loadOverlap_(loadOverlap)
      , lever_(std::max(fixed_->levers[0], leverOf(load_)))
    {
        double largest = largestRadius(load_);
        for (const std::vector<Convex> &body : fixed_->robot.bodies)
            largest = std::max(largest, largestRadius(body));
        for (std::size_t i = 0; i < movable_.size(); ++i)
        {
            const Convex &piece = movable_[i]->convex;
            nearby_.add(
                i, Box2{piece.center, piece.center}.grown(piece.radius + fixed_->horizon + fixed_->margin + largest));
        }
    }

    inline NearestPiece PlanarCollision::nearestTo(const Convex &placed, double cap, double wallMargin) const
    {
        NearestPiece found = fixed_->walls.nearest(placed, cap + wallMargin);
        found.gap -= wallMargin;
        nearby_.forEachAt(
            placed.center,
            [&](std::size_t i)
            {
                const PlanarPiece &other = *movable_[i];
                const double kept = other.owner < fixed_->firstObject ? wallMargin : 0.;
                if (const double apart = std::max(found.gap, 0.) + kept + placed.radius + other.convex.radius;
                    (placed.center - other.convex.center).squaredNorm() < apart * apart)
                    found.offer(separation(placed, other.convex, found.gap + kept) - kept, other);
            });
        return found;
    }

    NearestPiece PlanarCollision::nearestMovable(Vec2 point, double cap, int except) const
    {
        NearestPiece found{cap};
        nearby_.forEachAt(point,
                          [&](std::size_t i)
                          {
                              const PlanarPiece &other = *movable_[i];
                              if (const double apart = std::max(found.gap, 0.) + other.convex.radius;
                                  (point - other.convex.center).squaredNorm() < apart * apart && other.owner != except)
                                  found.offer(other.convex.distance(point, found.gap), other);
                          });
        return found;
    }

    double PlanarCollision::clearance(const std::vector<Convex> &pieces, const Frame2 &frame, double cap,
                                      double wallMargin) const
    {
        for (const Convex &piece : pieces)
            cap = std::min(cap, nearestTo(piece.placed(frame), cap, wallMargin).gap);
        return cap;
    }

    double PlanarCollision::clearance(const Frame2 &frame, double cap) const
    {
        const double own = clearance(fixed_->robot.bodies[0], frame, std::min(cap, fixed_->horizon));
        return own < 0. || load_.empty() ? own : std::min(own, clearance(load_, frame, own) + loadOverlap_);
    }

    template <typename Visit>
    bool PlanarCollision::forEachBody(const double *configuration, const Visit &visit) const
    {
        const PlanarRobot &robot = fixed_->robot;
        for (std::size_t body = 0; body < robot.bodies.size(); ++body)
        {
            const Frame2 frame = Frame2::of(robot.poseOf(configuration, body));
            if (!std::isfinite(frame.origin.x + frame.origin.y + frame.axis.x))
                return false;
            visit(robot.bodies[body], frame, 0.);
            if (body == 0 && !load_.empty())
                visit(load_, frame, loadOverlap_);
        }
        return true;
    }

    double PlanarCollision::clearance(const double *configuration, double cap) const
    {
        double least = std::min(cap, fixed_->horizon);
        const auto keepOff = [&](const std::vector<Convex> &pieces, const Frame2 &frame, double overlap)
        {
            if (least >= 0.)
                least = std::min(least, clearance(pieces, frame, least) + overlap);
        };
        return forEachBody(configuration, keepOff) ? least : -1.;
    }

    Proximity PlanarCollision::nearest(const double *configuration, double cap) const
    {
        Proximity nearest{std::min(cap, fixed_->horizon)};
        const auto keepOff = [&](const std::vector<Convex> &pieces, const Frame2 &frame, double overlap)
        {
            for (const Convex &piece : pieces)
            {
                const Convex placed = piece.placed(frame);
                const auto [gap, cause] = nearestTo(placed, nearest.gap, 0.);
                if (gap + overlap >= nearest.gap)
                    continue;
                const Vec2 away =
                    cause != nullptr ? separatingAxis(placed, cause->convex) : inwards(placed, fixed_->walls.bounds());
                nearest = {gap + overlap,
                           cause == nullptr                   ? "the edge of the world"
                           : cause->owner == PlanarPiece::MAP ? "an occupied or unknown cell of the map"
                                                              : fixed_->labels[cause->owner],
                           {away.x, away.y, 0.}};
            }
        };
        return forEachBody(configuration, keepOff) ? nearest : Proximity{-1., "the edge of the world"};
    }

    bool PlanarCollision::isFree(const double *from, const double *to) const
    {
        const PlanarRobot &robot = fixed_->robot;
        double travel = 0.;
        for (std::size_t body = 0; body < robot.bodies.size(); ++body)
        {
            const Pose2 a = robot.poseOf(from, body), b = robot.poseOf(to, body);
            travel = std::max(
                travel, ARC_OVER_CHORD * (b.position - a.position).norm() +
                            (body == 0 ? lever_ : fixed_->levers[body]) * std::abs(wrapAngle(b.heading - a.heading)));
        }
        const auto clearanceAt = [&](double share, double cap)
        {
            boost::container::small_vector<double, 16> between(robot.dimension);
            robot.interpolate(from, to, share, between.data());
            return clearance(between.data(), cap);
        };
        return travel < UNLIMITED &&
               isFreeBetween({0., clearance(from, travel)}, {1., clearance(to, travel)}, travel, clearanceAt);
    }
}  // namespace ompl_tamp::detail
