#include <ompl_tamp/robots/detail/TerrainRules.h>

namespace ompl_tamp::detail
{
    const std::vector<int> &TerrainRules::landings() const
    {
        return index_->landings;
    }

    int TerrainRules::objectUnder(int surface) const
    {
        return surface < index_->firstObstacle() ? surface - 1 : Configuration::NOTHING;
    }

    int TerrainRules::supportOf(int object) const
    {
        return index_->movables.at(object).support;
    }

    const Shape &TerrainRules::objectShape(int object) const
    {
        return index_->movables.at(object).shape;
    }

    bool TerrainRules::isWithinJumpHeight(double from, double to) const
    {
        return std::abs(to - from) <= robot().jumpHeight + SAME_LEVEL;
    }

    std::vector<const Shape *> TerrainRules::fixedAbove(double level) const
    {
        std::vector<const Shape *> shapes;
        for (const Obstacle &obstacle : world().obstacles)
            if (obstacle.known && obstacle.height > level + SAME_LEVEL)
                shapes.push_back(&obstacle.shape);
        for (const Shape &block : index_->cells)
            shapes.push_back(&block);
        return shapes;
    }

    double TerrainRules::roomAt(const Configuration &configuration, int surface, Vec2 point, double cap) const
    {
        const double depth = std::min(cap, index_->depthOn(configuration, surface, point));
        return depth > 0. ? index_->nearestTo(configuration, level(surface), point, depth).gap : depth;
    }

    double TerrainRules::roomFor(const Configuration &configuration, int object, const Pose2 &pose, double cap) const
    {
        double room =
            std::min(index_->depthInWorld(object, pose), index_->nearestTo(configuration, object, pose, cap).gap);
        if (const int support = supportOf(object); support != Configuration::GROUND)
        {
            const Shape &floor = world().obstacles[support - index_->firstObstacle()].shape;
            const double depth = floor.roomAround(objectShape(object).placed(pose));
            // An edge that cuts across a notch is reported as the least negative depth, however deep it cuts.
            room = std::min(room, depth == -std::numeric_limits<double>::epsilon() ? -1. : depth);
        }
        return room;
    }

    double TerrainRules::clearance(const Configuration &configuration, const Pose2 &pose, double cap) const
    {
        const double own =
            roomAt(configuration, configuration.surface, pose.position, cap + robot().radius) - robot().radius;
        if (configuration.held == Configuration::NOTHING)
            return own;
        return std::min(
            own, roomFor(configuration, configuration.held,
                         compose(pose, relative(configuration.robot, configuration.objects[configuration.held])), cap));
    }

    bool TerrainRules::canSweep(const Configuration &configuration, const Pose2 &from, const Pose2 &to,
                                double margin) const
    {
        const double turn = wrapAngle(to.heading - from.heading);
        double travel = (to.position - from.position).norm();
        if (configuration.held != Configuration::NOTHING)
            travel += std::abs(turn) *
                      ((configuration.objects[configuration.held].position - configuration.robot.position).norm() +
                       objectShape(configuration.held).radius());
        double needed = -TOUCHING;
        for (double t = 0.;;)
        {
            const Pose2 pose{from.position + t * (to.position - from.position), from.heading + t * turn};
            const double room = clearance(configuration, pose, margin + 0.6);
            if (room < needed)
                return false;
            if (t >= 1. || travel == 0.)
                return true;
            needed = std::max(needed, std::min(margin, (t == 0. ? 0.9 : 0.5) * room) - TOUCHING);
            t = std::min(1., t + std::max(room - needed, std::max(1e-3, needed / 2.)) / travel);
        }
    }

    bool TerrainRules::canJump(const Configuration &configuration, int fromSurface, Vec2 from, int toSurface, Vec2 to,
                               double margin) const
    {
        const double length = (to - from).norm(), width = robot().radius + margin - TOUCHING;
        if (configuration.held != Configuration::NOTHING || length > robot().jumpDistance ||
            !isWithinJumpHeight(level(fromSurface), level(toSurface)) ||
            roomAt(configuration, toSurface, to, 2. * width) < width)
            return false;
        const double height = std::max(level(fromSurface), level(toSurface));
        for (double flown = 0.; flown < length;)
        {
            const double room =
                index_->nearestTo(configuration, height, from + flown / length * (to - from), width + length).gap;
            if (room < width)
                return false;
            flown += std::max(room - width, 0.01);
        }
        return true;
    }

    double TerrainRules::gapTo(const Configuration &configuration, int object, Vec2 position) const
    {
        return objectShape(object).signedDistance(Frame2::of(configuration.objects[object]).toLocal(position)) -
               robot().radius;
    }

    std::optional<std::string> TerrainRules::findMisplacement(const Configuration &configuration, int object) const
    {
        if (index_->depthInWorld(object, configuration.objects[object]) < -2. * TOUCHING)
            return index_->label(topOf(object)) + " is outside the world";
        if (const auto nearest = index_->nearestTo(configuration, object, configuration.objects[object], 0.01);
            nearest.gap < -2. * TOUCHING)
            return index_->label(topOf(object)) + " overlaps " + index_->label(nearest.surface);
        return std::nullopt;
    }
}  // namespace ompl_tamp::detail
