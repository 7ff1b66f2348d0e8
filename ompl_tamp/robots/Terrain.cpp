#include <ompl_tamp/robots/Terrain.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/robots/detail/TerrainRules.h>

namespace ompl_tamp
{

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

        const auto requireHeights = [](const auto &things)
        {
            for (const auto &thing : things)
                if (thing.height != UNLIMITED)
                    detail::requireNonNegative("a height", thing.height);
        };
        requireHeights(world.obstacles);
        requireHeights(world.objects);
        index_ = std::make_shared<detail::TerrainIndex>(std::move(world), robot);
    }

    const PlanarWorld &Terrain::world() const
    {
        return index_->world;
    }

    const MinitaurParameters &Terrain::robot() const
    {
        return index_->robot;
    }

    Configuration Terrain::configurationAt(const Pose2 &pose) const
    {
        Configuration at{{pose.position, wrapAngle(pose.heading)}, index_->highestObstacleAt(pose.position)};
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
        return static_cast<int>(index_->levels.size());
    }

    double Terrain::level(int surface) const
    {
        return index_->levels.at(surface);
    }

    std::string Terrain::surfaceName(int surface) const
    {
        if (surface == Configuration::GROUND)
            return "ground";
        return surface < index_->firstObstacle() ? world().objects.at(surface - 1).name
                                                 : world().obstacles.at(surface - index_->firstObstacle()).name;
    }

    Shape Terrain::outline(const Configuration &configuration, int surface) const
    {
        if (surface == Configuration::GROUND)
            return Shape::box(0.5 * (world().bounds.min + world().bounds.max), world().bounds.size());
        return surface < index_->firstObstacle()
                   ? index_->movables.at(surface - 1).shape.placed(configuration.objects.at(surface - 1))
                   : world().obstacles.at(surface - index_->firstObstacle()).shape;
    }

    std::optional<std::string> Terrain::findContact(const Configuration &configuration) const
    {
        const int count = static_cast<int>(world().objects.size());
        if (configuration.objects.size() != world().objects.size() || configuration.held < Configuration::NOTHING ||
            configuration.held >= count || configuration.surface < 0 || configuration.surface >= surfaceCount() ||
            level(configuration.surface) == UNLIMITED)
            return "the state names a surface or an object that the world does not have";
        if (!std::isfinite(configuration.robot.heading))
            return "the robot's heading is not finite";
        const detail::TerrainRules rules(*this);
        const double width = robot().radius - 2. * detail::TerrainRules::TOUCHING;
        if (!(index_->depthOn(configuration, configuration.surface, configuration.robot.position) >= width))
            return "the robot is over the edge of " + index_->label(configuration.surface);
        if (const auto nearest =
                index_->nearestTo(configuration, level(configuration.surface), configuration.robot.position, width);
            nearest.gap < width)
            return "the robot overlaps " + index_->label(nearest.surface);
        if (configuration.held != Configuration::NOTHING &&
            (rules.supportOf(configuration.held) != configuration.surface ||
             !(rules.gapTo(configuration, configuration.held, configuration.robot.position) <=
               robot().reach + detail::TerrainRules::TOUCHING)))
            return index_->label(topOf(configuration.held)) + " is held from out of reach";
        for (int i = 0; i < count; ++i)
        {
            const Pose2 &pose = configuration.objects[i];
            if (pose.heading == 0. && (pose.position - world().objects[i].shape.centroid()).squaredNorm() == 0.)
                continue;
            if (!(rules.roomFor(configuration, i, pose, 0.01) >= -2. * detail::TerrainRules::TOUCHING))
                return rules.findMisplacement(configuration, i)
                    .value_or(index_->label(topOf(i)) + " is over the edge of " + index_->label(rules.supportOf(i)));
        }
        return std::nullopt;
    }
}  // namespace ompl_tamp
