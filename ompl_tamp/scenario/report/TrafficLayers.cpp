#include <ompl_tamp/scenario/report/TrafficLayers.h>

#include <ompl_tamp/scenario/traffic/Forecast.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Movers are drawn this many seconds apart, or else in that many frames. */
        constexpr double MOVER_FRAME = 0.1, MOST_MOVER_FRAMES = 600.;

        constexpr int DRAWN_CIRCLE_CORNERS = 20;

        std::vector<Vec2> drawnOutline(const Shape &shape)
        {
            std::vector<Vec2> corners = shape.vertices();
            for (int i = 0; shape.isCircle() && i < DRAWN_CIRCLE_CORNERS; ++i)
                corners.push_back(shape.centroid() + shape.radius() * Vec2::unit(2. * M_PI * i / DRAWN_CIRCLE_CORNERS));
            return corners;
        }

        std::vector<Vec2> arrowIn(const Shape &aisle, double direction)
        {
            const Vec2 middle = aisle.centroid();
            const Vec2 half =
                std::max(-0.7 * aisle.signedDistance(middle), 0.1 * aisle.radius()) * Vec2::unit(direction);
            const Vec2 tip = middle + half, neck = middle + 0.4 * half;
            return {middle - half, tip, neck + 0.4 * half.left(), tip, neck - 0.4 * half.left()};
        }
    }  // namespace

    std::vector<Layer> trafficLayers(const PlanarWorld &world, double duration)
    {
        Layer limits{"Speed limits", Layer::Kind::Areas, "slowness"}, aisles{"One-way aisles"};
        double slowest = UNLIMITED;
        for (const TrafficZone &zone : world.zones)
            slowest = std::min(slowest, zone.maxSpeed);
        for (const TrafficZone &zone : world.zones)
        {
            if (zone.maxSpeed < UNLIMITED)
                limits.items.push_back({drawnOutline(zone.shape), slowest / zone.maxSpeed});
            if (zone.direction)
                aisles.items.push_back({arrowIn(zone.shape, *zone.direction)});
        }

        Layer movers{"Moving obstacles", Layer::Kind::Areas};
        Forecast forecast(world.movers, {}, 0.);
        const double period = std::max(MOVER_FRAME, duration / MOST_MOVER_FRAMES);
        for (int frame = 0; !forecast.empty() && frame * period <= duration; ++frame)
        {
            forecast.update(frame * period, {});
            const double until = (frame + 1) * period <= duration ? (frame + 0.5) * period : UNLIMITED;
            for (const Shape &outline : forecast.outlines())
                movers.items.push_back(
                    {drawnOutline(outline), std::nullopt, std::max(0., frame - 0.5) * period, until});
        }

        std::vector<Layer> layers;
        for (Layer *layer : {&limits, &aisles, &movers})
            if (!layer->items.empty())
                layers.push_back(std::move(*layer));
        return layers;
    }
}  // namespace ompl_tamp::detail
