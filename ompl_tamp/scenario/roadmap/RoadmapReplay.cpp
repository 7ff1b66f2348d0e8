#include <ompl_tamp/scenario/roadmap/RoadmapReplay.h>

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Sweep.h>
#include <ompl_tamp/robots/JointStateSpace.h>
#include <ompl_tamp/scenario/roadmap/RoadmapWorld.h>
#include <ompl_tamp/uncertainty/GridSensorModel.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** No point of the robot moves farther than this between the states that a replay tests. */
        constexpr double REPLAY_STEP = 0.002;

        std::optional<std::string> findFaultInValues(const Scenario &scenario, const KinematicTree &robot,
                                                     const Table &states)
        {
            const auto &variables = robot.variables();
            for (std::size_t i = 0; i < states.size(); ++i)
            {
                const std::string where = "state " + std::to_string(i);
                if (states[i].size() < variables.size() || states[i].size() > scenario.robot.start.size())
                    return where + " has " + std::to_string(states[i].size()) + " values, not " +
                           std::to_string(variables.size());
                for (std::size_t k = 0; k < variables.size(); ++k)
                    if (!variables[k].wraps &&
                        !(states[i][k] >= variables[k].lower - 1e-9 && states[i][k] <= variables[k].upper + 1e-9))
                        return where + " has " + quote(variables[k].name) + " outside its limits";
            }
            for (std::size_t k = 0; k < variables.size(); ++k)
                if (std::abs(robot.change(k, scenario.robot.start[k], states[0][k])) > 1e-4)
                    return "it does not begin at the start";
            return std::nullopt;
        }

        bool endsAtGoal(const Scenario &scenario, const KinematicTree &robot, std::vector<double> state)
        {
            const std::vector<double> &goal = scenario.robot.goal;
            // A geometric path has no speeds, so any that the goal asks for are taken as met.
            for (std::size_t k = state.size(); k < goal.size(); ++k)
                state.push_back(goal[k]);
            if (!scenario.spatial)
                return scenario.robot.atGoal(state, 1e-6);
            for (std::size_t k = 0; k < goal.size(); ++k)
                if (std::abs(robot.change(k, state[k], goal[k])) > scenario.robot.otherTolerance + 1e-6)
                    return false;
            return true;
        }

        /** By FCL at closely spaced states, which shares nothing with the planner's test of a motion. */
        std::optional<std::string> findContactAlong(const RoadmapWorld &world, const Table &states)
        {
            const KinematicTree &robot = *world.robot;
            std::vector<double> between(robot.variables().size());
            for (std::size_t i = 0; i < std::max<std::size_t>(states.size() - 1, 1); ++i)
            {
                const double *from = states[i].data(), *to = states[std::min(i + 1, states.size() - 1)].data();
                const Sweep sweep(robot, from, to);
                std::vector<SolidObstacle> near;
                std::copy_if(world.certain.begin(), world.certain.end(), std::back_inserter(near),
                             [reach = sweep.bounds()](const SolidObstacle &o) { return o.bounds().intersects(reach); });
                const CollisionScene scene(world.robot, std::move(near));
                double travel = REPLAY_STEP;
                for (std::size_t part = 0; part < robot.parts().size(); ++part)
                    travel = std::max(travel, sweep.travel(part));
                const auto steps = static_cast<std::size_t>(std::min(1e6, std::ceil(travel / REPLAY_STEP)));
                for (std::size_t step = 0; step <= steps; ++step)
                {
                    robot.interpolate(from, to, static_cast<double>(step) / steps, between.data());
                    if (const auto contact = scene.findContact(between.data()))
                        return (step == 0 ? "at state " : "after state ") + std::to_string(i) + ", " + *contact;
                }
            }
            return std::nullopt;
        }

        std::optional<std::string> findFaultInPath(const Scenario &scenario, const RoadmapWorld &world,
                                                   const Table &states)
        {
            if (auto fault = findFaultInValues(scenario, *world.robot, states))
                return fault;
            if (auto contact = findContactAlong(world, states))
                return contact;
            if (!endsAtGoal(scenario, *world.robot, states.back()))
                return "it does not end at the goal";
            return std::nullopt;
        }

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
    }  // namespace

    std::optional<std::string> findFaultInGeometricPlan(const Scenario &scenario, const Result &result)
    {
        const RoadmapWorld world(scenario, true);
        if (auto fault = findFaultInPath(scenario, world, result.states))
            return fault;
        if (const auto model = world.makeModel(); scenario.sensor && model && result.tables.count("sensed") == 0 &&
                                                  model->pathRisk(Waypoints(result.states).states) > 0.999)
            return "by what the sensor observed, it is all but sure to be obstructed";
        return std::nullopt;
    }

    std::optional<std::string> findFaultInGeometricRun(const Scenario &scenario, const Run &run)
    {
        if (run.outcome != Run::Outcome::Reached)
            return run.outcome == Run::Outcome::Collided ? "it collided" : "it did not reach the goal";
        return findFaultInPath(scenario, RoadmapWorld(scenario, true), run.states);
    }

    Simulation simulateGeometricPlan(const Scenario &scenario, const Result &plan, const SimulationOptions &options)
    {
        const RoadmapWorld world(scenario, true);
        const Table &states = plan.states;
        if (const auto fault = findFaultInValues(scenario, *world.robot, states))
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
            for (std::size_t edge = 0; edge < clear; ++edge)
            {
                blocks[edge] = touchedBlocks(model.posterior(), *world.robot, states[edge].data(), end(edge));
                // What no cell shows is one more block, of this edge alone.
                blocks[edge][model.posterior().cells().size() + edge] = static_cast<float>(
                    model.unseenRisk(path.states[edge], path.states[std::min(edge + 1, states.size() - 1)]));
            }
        }

        Simulation simulation;
        const bool arrives = endsAtGoal(scenario, *world.robot, states.back());
        for (unsigned i = 0; i < options.runs && !(options.stop && options.stop()); ++i)
        {
            Random random = Random(options.seed).fork(UINT32_MAX).fork(i);
            std::vector<SolidObstacle> drawn;
            for (const PoseSensorModel::Sighting &sighting : world.sightings)
                if (random.chance(sighting.probability))
                {
                    const Eigen::Vector3d shift{random.gaussian(), random.gaussian(),
                                                world.planar ? 0. : random.gaussian()};
                    drawn.push_back(sighting.obstacle.shifted(sighting.sigma * shift));
                }
            const CollisionScene scene(world.robot, std::move(drawn));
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
