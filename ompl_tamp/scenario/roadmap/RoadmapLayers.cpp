#include <ompl_tamp/scenario/roadmap/RoadmapLayers.h>

#include <ompl_tamp/robots/JointStateSpace.h>
#include <ompl_tamp/uncertainty/GridSensorModel.h>

namespace ob = ompl::base;

namespace ompl_tamp::detail
{
    namespace
    {
        Vec2 groundPosition(const ob::State *state)
        {
            return {JointStateSpace::valuesOf(state)[0], JointStateSpace::valuesOf(state)[1]};
        }

        /** The outline of what lies within `margin` of the robot on a straight motion. */
        std::vector<Vec2> bandAround(const RoadmapWorld &world, const std::vector<double> &a,
                                     const std::vector<double> &b, double margin)
        {
            const Vec2 from{a[0], a[1]}, to{b[0], b[1]};
            const Solid &body = world.robot->parts()[0].placed.solid;
            const double radius =
                margin + (body.kind() == Solid::Kind::Sphere ? body.radius() : body.bounds().max().y());
            std::vector<Vec2> ring;
            for (const auto &[center, side] : {std::pair{to, -M_PI_2}, {from, M_PI_2}})
                for (int i = 0; i <= 8; ++i)
                    ring.push_back(center + radius * Vec2::unit((to - from).angle() + side + i * M_PI / 8.));
            ring.push_back(ring.front());
            return ring;
        }

    }  // namespace

    void drawBelief(const RoadmapWorld &world, const RoadmapWorld::Belief &belief, std::vector<Layer> &layers)
    {
        if (const auto &model = belief.grid)
        {
            const VoxelGrid &grid = model->posterior();
            const Eigen::Isometry3d &origin = grid.origin();
            const OccupancyGrid map(grid.size().x(), grid.size().y(), grid.resolution(),
                                    {{origin(0, 3), origin(1, 3)}, std::atan2(origin(1, 0), origin(0, 0))},
                                    grid.cells());
            Layer &layer = layers.emplace_back(Layer{"Believed occupied", Layer::Kind::Areas});
            for (const Shape &block : map.rectangles(0.5))
                layer.items.push_back({block.vertices()});
        }
        const auto &model = belief.poses;
        Layer corrected{"Obstacles as sensed", Layer::Kind::Areas};
        for (std::size_t i = 0; model != nullptr && i < world.sighted.size(); ++i)
            if (model->sightings()[i].sigma < world.sightings[i].sigma)
                for (const PlacedSolid &piece : model->sightings()[i].obstacle.pieces)
                {
                    Layer::Item &item = corrected.items.emplace_back();
                    for (const Eigen::Vector3d &vertex : piece.solid.surface().vertices)
                        if (const Eigen::Vector3d point = piece.pose * vertex; vertex.z() < 0.)
                            item.points.push_back({point.x(), point.y()});
                }
        layers.push_back(std::move(corrected));
    }

    void drawRoadmap(const ob::Planner &planner, bool byRisk, std::vector<Layer> &layers)
    {
        constexpr std::size_t mostDrawn = 10000;
        ob::PlannerData data(planner.getSpaceInformation());
        planner.getPlannerData(data);
        Layer edges{"Roadmap", Layer::Kind::Lines, byRisk ? "risk as a share of 5%" : ""};
        for (unsigned from = 0; from < data.numVertices() && edges.items.size() < mostDrawn; ++from)
        {
            std::vector<unsigned> targets;
            data.getEdges(from, targets);
            for (const unsigned to : targets)
                if (ob::Cost risk; (from < to || !data.edgeExists(to, from)) && data.getEdgeWeight(from, to, &risk))
                    edges.items.push_back({{groundPosition(data.getVertex(from).getState()),
                                            groundPosition(data.getVertex(to).getState())},
                                           byRisk ? std::optional(std::min(risk.value() / 0.05, 1.)) : std::nullopt});
        }
        layers.push_back(std::move(edges));
    }

    void drawRisks(const RoadmapWorld &world, double sensingRange, Result &result)
    {
        Layer risks{"Risk of the path's edges", Layer::Kind::Lines, "risk as a share of 5%"},
            places{"Places sensed", Layer::Kind::Lines};
        if (const auto table = result.tables.find("edge_risk"); table != result.tables.end())
            for (std::size_t i = 0; i + 1 < result.states.size(); ++i)
                risks.items.push_back({bandAround(world, result.states[i], result.states[i + 1], 0.),
                                       std::min(table->second[0][i] / 0.05, 1.)});
        if (const auto table = result.tables.find("sensed"); table != result.tables.end())
            for (std::size_t i = 0; i + 1 < table->second.size(); i += 2)
                places.items.push_back({bandAround(world, table->second[i], table->second[i + 1], sensingRange)});
        result.layers.push_back(std::move(risks));
        result.layers.push_back(std::move(places));
    }
}  // namespace ompl_tamp::detail
