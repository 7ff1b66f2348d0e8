// What Hazards works out from the whole world, once: the distance fields, the digest, and what is connected.

#include <ompl_tamp/uncertainty/detail/Hazards.h>

#include <ompl_tamp/core/detail/Digest.h>
#include <ompl_tamp/geometry/detail/Enclosure.h>

#include <thread>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A hazard with a probability above this is likely. */
        constexpr double LIKELY_HAZARD = 0.5;

        /** The distance fields have this many cells to the robot's outer radius. */
        constexpr double FIELD_CELLS_PER_RADIUS = 4.;

        /** Clearance from the likely hazards alone adds this share of its excess, up to this many outer radii. */
        constexpr double LIKELY_CLEARANCE_SHARE = 0.25, MOST_LIKELY_CLEARANCE_RADII = 4.;

        void pollMapScan(const StopCondition &stop)
        {
            if (stop && stop())
                throw Stopped("stopped while the map was being read");
        }

        bool hasUnlikelyHazard(const PlanarWorld &world, const StopCondition &stop)
        {
            const auto isUnlikely = [](double probability) { return probability > 0. && probability <= LIKELY_HAZARD; };
            for (int row = 0; world.map && row < world.map->rows(); ++row)
            {
                pollMapScan(stop);
                for (int column = 0; column < world.map->columns(); ++column)
                    if (isUnlikely(world.map->at(column, row)))
                        return true;
            }
            return std::any_of(world.obstacles.begin(), world.obstacles.end(),
                               [&](const Obstacle &obstacle) { return isUnlikely(obstacle.probability); });
        }

        void digestShape(Digest &digest, const Shape &shape)
        {
            digest << shape.centroid().x << shape.centroid().y << shape.radius();
            for (const Vec2 vertex : shape.vertices())
                digest << vertex.x << vertex.y;
        }

        /** Only the places where the value changes enter the digest, which makes a real map quick. */
        void digestMap(Digest &digest, const OccupancyGrid &map, const StopCondition &stop)
        {
            digest << map.columns() << map.rows() << map.resolution() << map.origin().position.x
                   << map.origin().position.y << map.origin().heading;
            float last = 0.F;
            for (int row = 0; row < map.rows(); ++row)
            {
                pollMapScan(stop);
                for (int column = 0; column < map.columns(); ++column)
                    if (map.at(column, row) != last)
                        digest << 1. * row * map.columns() + column << (last = map.at(column, row));
            }
        }
    }  // namespace

    void Hazards::prepare(const StopCondition &stop)
    {
        std::unique_lock lock(preparing_, std::defer_lock);
        while (!lock.try_lock())
        {
            if (stop && stop())
                throw Stopped("stopped while another planner was building the distance field");
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
        if (fields_)
            return;

        const double cell = footprint_.outer / FIELD_CELLS_PER_RADIUS;
        auto fields =
            std::make_unique<Fields>(Fields{DistanceField(world_, 0., cell, stop), {}, {}, computeIdentity(stop)});
        if (hasUnlikelyHazard(world_, stop))
            fields->likely.emplace(world_, LIKELY_HAZARD, cell, stop);

        fields->stride = fields->any.values();
        const auto outer = static_cast<float>(footprint_.outer);
        for (float &value : fields->stride)
            value = value > outer ? std::sqrt(value * value - outer * outer) : -1e30F;
        fields_ = std::move(fields);
        ready_.store(fields_.get(), std::memory_order_release);
    }

    double Hazards::clearance(Vec2 position) const
    {
        const Fields *known = fields();
        if (known == nullptr)
            return UNLIMITED;
        const double any = known->any.at(position);
        if (!known->likely)
            return any - footprint_.inner;
        // An uncertain area may have to be crossed. Inside it, the clearance must still grow away from the walls.
        const double likely = known->likely->at(position);
        return any + std::min(LIKELY_CLEARANCE_SHARE * (likely - any), MOST_LIKELY_CLEARANCE_RADII * footprint_.outer) -
               footprint_.inner;
    }

    bool Hazards::separates(const std::vector<Vec2> &starts, Vec2 goal, double reach, const StopCondition &stop) const
    {
        return Enclosure(world_, 1., body_, starts, stop).excludes(goal, reach);
    }

    std::string Hazards::identity() const
    {
        const Fields *known = fields();
        return known != nullptr ? known->identity : computeIdentity({});
    }

    std::string Hazards::computeIdentity(const StopCondition &stop) const
    {
        Digest digest;
        digest << bounds().min.x << bounds().min.y << bounds().max.x << bounds().max.y << footprint_.margin;
        digestShape(digest, body_);
        for (const Obstacle &obstacle : world_.obstacles)
            digestShape(digest << obstacle.probability, obstacle.shape);
        if (world_.map)
            digestMap(digest, *world_.map, stop);
        return digest.hex();
    }
}  // namespace ompl_tamp::detail
