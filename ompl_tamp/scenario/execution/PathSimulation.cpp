#include <ompl_tamp/scenario/execution/PathSimulation.h>

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/geometry/detail/Sweep.h>
#include <ompl_tamp/robots/JointStateSpace.h>
#include <ompl_tamp/scenario/replay/Parts.h>
#include <ompl_tamp/scenario/roadmap/RoadmapWorld.h>
#include <ompl_tamp/uncertainty/GridSensorModel.h>
#include <ompl_tamp/uncertainty/detail/ShiftRisk.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Rows of values as the states of a JointStateSpace. */
        struct Waypoints
        {
            explicit Waypoints(Table rows) : values(std::move(rows)), views(values.size())
            {
                for (std::size_t i = 0; i < values.size(); ++i)
                {
                    views[i].values = values[i].data();
                    states.push_back(&views[i]);
                }
            }

            Table values;
            std::vector<JointStateSpace::StateType> views;
            std::vector<const ompl::base::State *> states;
        };

        /** For each block of cells that a motion touches, the likeliest such cell's probability. */
        std::map<std::size_t, float> touchedBlocks(const VoxelGrid &grid, const KinematicTree &robot,
                                                   const double *from, const double *to)
        {
            constexpr int block = 6;
            const double side = grid.resolution();
            PlacedSolid cube{Solid::box({side, side, grid.isPlanar() ? 100. : side}), grid.origin()};
            std::map<std::size_t, float> blocks;
            Sweep sweep(robot, from, to);
            for (std::size_t part = 0; part < robot.parts().size(); ++part)
                if (!robot.parts()[part].levers.empty())
                    VoxelGrid::forEach(grid.cellsIn(sweep.bounds(part, Sweep::whole())),
                                       [&](const Eigen::Vector3i &cell)
                                       {
                                           const float probability = grid.cells()[grid.indexOf(cell)];
                                           if (probability <= 0.F)
                                               return;
                                           float &known = blocks[grid.indexOf(cell / block)];
                                           cube.pose.translation() = grid.center(cell);
                                           if (probability > known && !sweep.approach(part, cube, {1e-9, 1e-3, false},
                                                                                      [](const Gap &) { return true; }))
                                               known = probability;
                                       });
            return blocks;
        }

        /** Where the obstacle is, if it exists. The robot stands at its start, so a draw that covers it is made again.
         */
        std::optional<SolidObstacle> drawClearOfStart(const RoadmapWorld &world,
                                                      const PoseSensorModel::Sighting &sighting,
                                                      const std::vector<double> &start, Random &random)
        {
            constexpr int mostDraws = 1000;
            const std::vector<Eigen::Isometry3d> poses = world.robot->partPoses(start.data());
            for (int draw = 1; random.chance(sighting.probability); ++draw)
            {
                SolidObstacle obstacle =
                    sighting.obstacle.shifted(sighting.sigma * Eigen::Vector3d{random.gaussian(), random.gaussian(),
                                                                               world.planar ? 0. : random.gaussian()});
                bool covers = false;
                for (std::size_t i = 0; i < poses.size(); ++i)
                    for (const PlacedSolid &piece : obstacle.pieces)
                        if (const KinematicTree::Part &part = world.robot->parts()[i]; !part.levers.empty())
                            covers = covers || part.placed.solid.collides(poses[i], piece.solid, piece.pose);
                if (!covers || draw == mostDraws)
                    return obstacle;
            }
            return std::nullopt;
        }
    }  // namespace

    Simulation simulateGeometricPlan(const Scenario &scenario, const Result &plan, const SimulationOptions &options)
    {
        const RoadmapWorld world(scenario, true);
        const Table &states = plan.states;
        const std::unique_ptr<ReplaySteps> steps = jointSteps(scenario, world.robot, plan, true);
        if (const auto fault = faultIn([&] { steps->checkOutline(); }))
            throw Error("the plan does not fit the scenario: " + *fault);
        const std::size_t edges = std::max<std::size_t>(states.size() - 1, 1);
        const auto end = [&](std::size_t edge) { return states[std::min(edge + 1, states.size() - 1)].data(); };

        const CollisionScene certain(world.robot, world.certain);
        std::size_t clear = 0;
        while (clear < edges && certain.isFree(states[clear].data(), end(clear)))
            ++clear;
        std::vector<std::map<std::size_t, float>> blocks(edges);
        if (world.labels)
        {
            const GridSensorModel model(world.robot, *world.labels, world.errorRate, world.clutter);

            const Waypoints path(states);
            const auto underStart = touchedBlocks(model.posterior(), *world.robot, states[0].data(), states[0].data());
            for (std::size_t edge = 0; edge < clear; ++edge)
            {
                blocks[edge] = touchedBlocks(model.posterior(), *world.robot, states[edge].data(), end(edge));
                for (const auto &[block, probability] : underStart)
                    if (probability < SURELY_OBSTRUCTED && blocks[edge].count(block) > 0)
                        blocks[edge][block] = (blocks[edge][block] - probability) / (1.F - probability);
                // What no cell shows is one more block, of this edge alone.
                blocks[edge][model.posterior().cells().size() + edge] = static_cast<float>(
                    model.unseenRisk(path.states[edge], path.states[std::min(edge + 1, states.size() - 1)]));
            }
        }

        Simulation simulation;
        const bool arrives = !faultIn([&] { steps->checkGoal(states.back()); });
        for (unsigned i = 0; i < options.runs && !(options.stop && options.stop()); ++i)
        {
            Random random = Random(options.seed).fork(UINT32_MAX).fork(i);
            std::vector<SolidObstacle> drawn;
            for (const PoseSensorModel::Sighting &sighting : world.sightings)
                if (std::optional<SolidObstacle> obstacle = drawClearOfStart(world, sighting, states[0], random))
                    drawn.push_back(std::move(*obstacle));
            const CollisionScene scene(world.robot, drawn);
            // Neighbouring cells stand or fall together, so a block has one draw.
            const auto isOccupied = [&](const auto &block) { return random.fork(block.first).chance(block.second); };
            std::size_t passed = 0;
            while (passed < clear && std::none_of(blocks[passed].begin(), blocks[passed].end(), isOccupied) &&
                   (world.sightings.empty() || scene.isFree(states[passed].data(), end(passed))))
                ++passed;
            Run &run = simulation.runs.emplace_back();
            run.states.assign(states.begin(), states.begin() + std::min(passed + 2, states.size()));
            run.outcome = passed < edges ? Run::Outcome::Collided
                          : arrives      ? Run::Outcome::Reached
                                         : Run::Outcome::Failed;
        }
        return simulation;
    }
}  // namespace ompl_tamp::detail
