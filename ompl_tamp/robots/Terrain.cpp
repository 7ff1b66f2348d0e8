#include <ompl_tamp/robots/Terrain.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/geometry/detail/BoxTree.h>
#include <ompl_tamp/geometry/detail/Convex.h>

namespace ompl_tamp
{
    namespace
    {
        /** Things written down as touching may overlap by this much. */
        constexpr double TOUCHING = 5e-4;
        constexpr double SAME_LEVEL = 1e-9;
    }  // namespace

    struct Terrain::Data
    {
        static constexpr int MAP = -1;

        struct Piece
        {
            detail::Convex convex;
            double top;
            int surface;  ///< of the obstacle that it is part of, or MAP
        };

        struct Movable
        {
            Shape shape;
            std::vector<detail::Convex> pieces;
            int support;
        };

        /** The least gap found so far, and the surface that names its cause. */
        struct Nearest
        {
            double gap;
            int surface{MAP};

            void offer(double other, int cause)
            {
                if (other < gap)
                    *this = {other, cause};
            }
        };

        PlanarWorld world;
        MinitaurParameters robot;
        std::vector<Shape> cells{};
        std::vector<Piece> pieces{};
        detail::BoxTree tree{};
        std::vector<Movable> movables{};
        std::vector<double> levels{};
        std::vector<int> landings{};

        int firstObstacle() const
        {
            return topOf(static_cast<int>(world.objects.size()));
        }

        int highestObstacleAt(Vec2 point) const
        {
            int highest = Configuration::GROUND;
            for (std::size_t i = 0; i < world.obstacles.size(); ++i)
                if (const Obstacle &o = world.obstacles[i];
                    o.known && o.height < UNLIMITED && o.height > levels[highest] && o.shape.contains(point))
                    highest = firstObstacle() + static_cast<int>(i);
            return highest;
        }

        void index(const Shape &shape, double top, int surface, std::vector<Box2> &boxes)
        {
            const Box2 whole = shape.bounds();
            for (const detail::Convex &convex : detail::decompose(shape))
            {
                pieces.push_back({convex, top, surface});
                Box2 &box = boxes.emplace_back(convex.round ? whole : Box2{});
                for (std::size_t i = 0; i < 4 && !convex.round; ++i)
                    box.include(convex.corner(i));
            }
        }

        Nearest nearestTo(const Configuration &at, double level, Vec2 point, double cap) const
        {
            Nearest nearest{cap};
            tree.around(point, nearest.gap,
                        [&](std::size_t i)
                        {
                            if (pieces[i].top > level + SAME_LEVEL)
                                nearest.offer(pieces[i].convex.distance(point, nearest.gap), pieces[i].surface);
                        });
            for (int i = 0; i < static_cast<int>(at.objects.size()); ++i)
                if (const double range = nearest.gap + movables[i].shape.radius();
                    (at.objects[i].position - point).squaredNorm() < range * range && i != at.held &&
                    levels[topOf(i)] > level + SAME_LEVEL)
                    nearest.offer(movables[i].shape.signedDistance(Frame2::of(at.objects[i]).toLocal(point)), topOf(i));
            return nearest;
        }

        Nearest nearestTo(const Configuration &at, int object, const Pose2 &pose, double cap) const
        {
            const double level = levels[movables[object].support] + SAME_LEVEL;
            const Frame2 frame = Frame2::of(pose);
            Nearest nearest{cap};
            for (const detail::Convex &local : movables[object].pieces)
            {
                const detail::Convex body = local.placed(frame);
                tree.around(body.center, body.radius + cap,
                            [&](std::size_t i)
                            {
                                if (pieces[i].top > level)
                                    nearest.offer(separation(body, pieces[i].convex, nearest.gap), pieces[i].surface);
                            });
                for (int i = 0; i < static_cast<int>(at.objects.size()); ++i)
                    if (const double range = nearest.gap + body.radius + movables[i].shape.radius();
                        (at.objects[i].position - body.center).squaredNorm() < range * range && i != object &&
                        levels[topOf(i)] > level)
                        for (const detail::Convex &other : movables[i].pieces)
                            nearest.offer(separation(body, other.placed(Frame2::of(at.objects[i])), nearest.gap),
                                          topOf(i));
            }
            return nearest;
        }

        double depthOn(const Configuration &at, int surface, Vec2 point) const
        {
            const double inWorld = world.bounds.depth(point);
            if (surface == Configuration::GROUND)
                return inWorld;
            if (surface >= firstObstacle())
                return std::min(inWorld, -world.obstacles[surface - firstObstacle()].shape.signedDistance(point));
            const Vec2 local = Frame2::of(at.objects[surface - 1]).toLocal(point);
            return std::min(inWorld, -movables[surface - 1].shape.signedDistance(local));
        }

        double depthInWorld(int object, const Pose2 &pose) const
        {
            double depth = UNLIMITED;
            for (const detail::Convex &piece : movables[object].pieces)
                depth = std::min(depth, piece.placed(Frame2::of(pose)).depthIn(world.bounds));
            return depth;
        }

        std::string label(int surface) const
        {
            if (surface == MAP)
                return "an occupied cell of the map";
            if (surface == Configuration::GROUND)
                return "the world";
            return surface >= firstObstacle() ? world.obstacleLabel(surface - firstObstacle())
                                              : "object " + detail::quote(world.objects[surface - 1].name);
        }
    };

    Configuration Configuration::movedTo(const Pose2 &pose) const
    {
        Configuration moved = *this;
        moved.robot = {pose.position, wrapAngle(pose.heading)};
        if (held != NOTHING)
            moved.objects[held] = compose(pose, relative(robot, objects[held]));
        return moved;
    }

    Terrain::Terrain(PlanarWorld world, const MinitaurParameters &robot)
    {
        detail::requirePositive("the world's width", world.bounds.size().x);
        detail::requirePositive("the world's height", world.bounds.size().y);
        detail::requirePositive("the robot's radius", robot.radius);
        detail::requirePositive("the robot's speed", robot.maxSpeed);
        detail::requirePositive("the robot's turn rate", robot.maxTurnRate);
        detail::requirePositive("the robot's reach", robot.reach);
        detail::requireNonNegative("the height of a jump", robot.jumpHeight);
        detail::requireNonNegative("the distance of a jump", robot.jumpDistance);

        auto data = std::make_shared<Data>(Data{std::move(world), robot});
        data->levels.resize(data->firstObstacle(), 0.);
        data->landings.push_back(Configuration::GROUND);
        std::vector<Box2> boxes;
        for (const Obstacle &obstacle : data->world.obstacles)
        {
            const int surface = static_cast<int>(data->levels.size());
            data->levels.push_back(obstacle.height);
            if (obstacle.known)
                data->index(obstacle.shape, obstacle.height, surface, boxes);
            if (obstacle.known && obstacle.probability == 1. && obstacle.height < UNLIMITED && !obstacle.name.empty())
                data->landings.push_back(surface);
        }
        if (data->world.map)
            data->cells = data->world.map->rectangles(std::numeric_limits<float>::min());
        for (const Shape &block : data->cells)
            data->index(block, UNLIMITED, Data::MAP, boxes);
        data->tree = detail::BoxTree(boxes);

        for (const MovableObject &object : data->world.objects)
        {
            const int top = topOf(static_cast<int>(data->movables.size()));
            const int support = data->highestObstacleAt(object.shape.centroid());
            const Shape local = object.shape.placed({-1. * object.shape.centroid(), 0.});
            data->movables.push_back({local, detail::decompose(local), support});
            data->levels[top] = data->levels[support] + object.height;
            if (object.height < UNLIMITED && !object.name.empty())
                data->landings.push_back(top);
        }
        data_ = std::move(data);
    }

    const PlanarWorld &Terrain::world() const
    {
        return data_->world;
    }

    const MinitaurParameters &Terrain::robot() const
    {
        return data_->robot;
    }

    Configuration Terrain::configurationAt(const Pose2 &pose) const
    {
        Configuration at{{pose.position, wrapAngle(pose.heading)}, data_->highestObstacleAt(pose.position)};
        for (const MovableObject &object : world().objects)
        {
            at.objects.push_back({object.shape.centroid(), 0.});
            if (const int top = static_cast<int>(at.objects.size());
                level(top) < UNLIMITED && level(top) > level(at.surface) && object.shape.contains(pose.position))
                at.surface = top;
        }
        return at;
    }

    int Terrain::surfaceCount() const
    {
        return static_cast<int>(data_->levels.size());
    }

    const std::vector<int> &Terrain::landings() const
    {
        return data_->landings;
    }

    int Terrain::objectUnder(int surface) const
    {
        return surface < data_->firstObstacle() ? surface - 1 : Configuration::NOTHING;
    }

    int Terrain::supportOf(int object) const
    {
        return data_->movables.at(object).support;
    }

    double Terrain::level(int surface) const
    {
        return data_->levels.at(surface);
    }

    std::string Terrain::surfaceName(int surface) const
    {
        if (surface == Configuration::GROUND)
            return "ground";
        return surface < data_->firstObstacle() ? world().objects.at(surface - 1).name
                                                : world().obstacles.at(surface - data_->firstObstacle()).name;
    }

    Shape Terrain::outline(const Configuration &configuration, int surface) const
    {
        if (surface == Configuration::GROUND)
            return Shape::box(0.5 * (world().bounds.min + world().bounds.max), world().bounds.size());
        return surface < data_->firstObstacle() ? objectShape(surface - 1).placed(configuration.objects[surface - 1])
                                                : world().obstacles.at(surface - data_->firstObstacle()).shape;
    }

    const Shape &Terrain::objectShape(int object) const
    {
        return data_->movables.at(object).shape;
    }

    std::vector<const Shape *> Terrain::fixedAbove(double level) const
    {
        std::vector<const Shape *> shapes;
        for (const Obstacle &obstacle : world().obstacles)
            if (obstacle.known && obstacle.height > level + SAME_LEVEL)
                shapes.push_back(&obstacle.shape);
        for (const Shape &block : data_->cells)
            shapes.push_back(&block);
        return shapes;
    }

    double Terrain::roomAt(const Configuration &configuration, int surface, Vec2 point, double cap) const
    {
        const double depth = std::min(cap, data_->depthOn(configuration, surface, point));
        return depth > 0. ? data_->nearestTo(configuration, level(surface), point, depth).gap : depth;
    }

    double Terrain::roomFor(const Configuration &configuration, int object, const Pose2 &pose, double cap) const
    {
        double room =
            std::min(data_->depthInWorld(object, pose), data_->nearestTo(configuration, object, pose, cap).gap);
        if (const int support = supportOf(object); support != Configuration::GROUND)
        {
            const Shape &floor = world().obstacles[support - data_->firstObstacle()].shape;
            const double depth = floor.roomAround(objectShape(object).placed(pose));
            // An edge that cuts across a notch is reported as the least negative depth, however deep it cuts.
            room = std::min(room, depth == -std::numeric_limits<double>::epsilon() ? -1. : depth);
        }
        return room;
    }

    double Terrain::clearance(const Configuration &configuration, const Pose2 &pose, double cap) const
    {
        const double own =
            roomAt(configuration, configuration.surface, pose.position, cap + robot().radius) - robot().radius;
        if (configuration.held == Configuration::NOTHING)
            return own;
        return std::min(
            own, roomFor(configuration, configuration.held,
                         compose(pose, relative(configuration.robot, configuration.objects[configuration.held])), cap));
    }

    bool Terrain::canSweep(const Configuration &configuration, const Pose2 &from, const Pose2 &to, double margin) const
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

    bool Terrain::canJump(const Configuration &configuration, int fromSurface, Vec2 from, int toSurface, Vec2 to,
                          double margin) const
    {
        const double length = (to - from).norm(), width = robot().radius + margin - TOUCHING;
        if (configuration.held != Configuration::NOTHING || length > robot().jumpDistance ||
            !(std::abs(level(toSurface) - level(fromSurface)) <= robot().jumpHeight + SAME_LEVEL) ||
            roomAt(configuration, toSurface, to, 2. * width) < width)
            return false;
        const double height = std::max(level(fromSurface), level(toSurface));
        for (double flown = 0.; flown < length;)
        {
            const double room =
                data_->nearestTo(configuration, height, from + flown / length * (to - from), width + length).gap;
            if (room < width)
                return false;
            flown += std::max(room - width, 0.01);
        }
        return true;
    }

    double Terrain::gapTo(const Configuration &configuration, int object, Vec2 position) const
    {
        return objectShape(object).signedDistance(Frame2::of(configuration.objects[object]).toLocal(position)) -
               robot().radius;
    }

    std::optional<std::string> Terrain::findMisplacement(const Configuration &configuration, int object) const
    {
        if (data_->depthInWorld(object, configuration.objects[object]) < -2. * TOUCHING)
            return data_->label(topOf(object)) + " is outside the world";
        if (const auto nearest = data_->nearestTo(configuration, object, configuration.objects[object], 0.01);
            nearest.gap < -2. * TOUCHING)
            return data_->label(topOf(object)) + " overlaps " + data_->label(nearest.surface);
        return std::nullopt;
    }

    std::optional<std::string> Terrain::findContact(const Configuration &configuration) const
    {
        const int count = static_cast<int>(world().objects.size());
        if (configuration.objects.size() != world().objects.size() || configuration.held < Configuration::NOTHING ||
            configuration.held >= count || configuration.surface < 0 || configuration.surface >= surfaceCount() ||
            level(configuration.surface) == UNLIMITED)
            return "the state names a surface or an object that the world does not have";
        const double width = robot().radius - 2. * TOUCHING;
        if (!(data_->depthOn(configuration, configuration.surface, configuration.robot.position) >= width))
            return "the robot is over the edge of " + data_->label(configuration.surface);
        if (const auto nearest =
                data_->nearestTo(configuration, level(configuration.surface), configuration.robot.position, width);
            nearest.gap < width)
            return "the robot overlaps " + data_->label(nearest.surface);
        if (configuration.held != Configuration::NOTHING &&
            (supportOf(configuration.held) != configuration.surface ||
             !(gapTo(configuration, configuration.held, configuration.robot.position) <= robot().reach + TOUCHING)))
            return data_->label(topOf(configuration.held)) + " is held from out of reach";
        for (int i = 0; i < count; ++i)
        {
            const Pose2 &pose = configuration.objects[i];
            if (pose.heading == 0. && (pose.position - world().objects[i].shape.centroid()).squaredNorm() == 0.)
                continue;
            if (!(roomFor(configuration, i, pose, 0.01) >= -2. * TOUCHING))
                return findMisplacement(configuration, i)
                    .value_or(data_->label(topOf(i)) + " is over the edge of " + data_->label(supportOf(i)));
        }
        return std::nullopt;
    }
}  // namespace ompl_tamp
