#include <ompl_tamp/scenario/report/Plots.h>

#include <ompl_tamp/geometry/detail/Gap.h>
#include <ompl_tamp/robots/detail/ModelWorld.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/RobotKind.h>
#include <ompl_tamp/scenario/detail/SceneDrawing.h>
#include <ompl_tamp/scenario/fleet/Floor.h>
#include <ompl_tamp/scenario/fleet/Footprint.h>
#include <ompl_tamp/scenario/spatial/SharedBody.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>
#include <ompl_tamp/scenario/traffic/Forecast.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Clearance is measured up to this many times the radius of the largest body, or the margin. */
        constexpr double CLEARANCE_RADII = 3.;

        /** The row before the moment at which a span is measured, and the share of the way from it to the next. */
        std::pair<std::size_t, double> rowAt(const std::vector<double> &times, std::size_t span)
        {
            const double time = times.back() * static_cast<double>(span) / (PLOT_SPANS - 1);
            const std::size_t row = std::upper_bound(times.begin() + 1, times.end() - 1, time) - times.begin() - 1;
            const double length = times[row + 1] - times[row];
            return {row, length > 0. ? (time - times[row]) / length : 1.};
        }

        double marginOf(const Scenario &member)
        {
            return member.spatial && !member.spatial->standsIn ? member.spatial->arm.margin : member.robot.margin;
        }

        Json plotOfGaps(const Scenario &scenario, const Table &gaps, double range)
        {
            Json curves = Json::array();
            for (std::size_t robot = 0; robot < gaps.size(); ++robot)
                curves.push_back({{"name", curveName(scenario, robot, "clearance")},
                                  {"low", marginOf(memberOf(scenario, robot))},
                                  {"high", range},
                                  {"values", curveValues(gaps[robot])}});
            return {{"name", "Clearance"}, {"kind", "clearance"}, {"curves", curves}};
        }

        /** What is certainly there throughout, and cannot be climbed. */
        PlanarWorld wallsOf(const Scenario &member)
        {
            PlanarWorld world = worldForBodies(member);
            world.objects.clear();
            const auto isNoWall = [](const Obstacle &obstacle)
            { return !obstacle.condition.empty() || obstacle.probability < 1. || obstacle.height < UNLIMITED; };
            world.obstacles.erase(std::remove_if(world.obstacles.begin(), world.obstacles.end(), isNoWall),
                                  world.obstacles.end());
            return world;
        }

        double gapUpTo(double range, const std::vector<Shape> &first, const std::vector<Shape> &second)
        {
            for (const Shape &a : first)
                for (const Shape &b : second)
                    if ((a.centroid() - b.centroid()).norm() < a.radius() + b.radius() + range)
                        range = std::min(range, a.distance(b));
            return range;
        }

        /** A solid that moves with one of the drawing's bodies. */
        struct MeasuredSolid
        {
            std::size_t robot, body;
            PlacedSolid placed;
        };

        std::vector<MeasuredSolid> measuredSolids(const Scenario &scenario)
        {
            std::vector<MeasuredSolid> solids;
            std::size_t body = 0;
            for (std::size_t robot = 0; robot < robotCount(scenario); ++robot)
            {
                const Scenario member = memberOf(scenario, robot);
                if (member.spatial)
                {
                    // The drawing has a body for each link with a shape, in the frame of its last solid.
                    const KinematicTree &tree = *member.spatial->arm.tree;
                    const std::vector<bool> moves = movingLinks(tree);
                    for (std::size_t link = 0; link < moves.size(); ++link)
                    {
                        const std::vector<PlacedSolid> &own = tree.links()[link].solids;
                        for (std::size_t i = 0; moves[link] && i < own.size(); ++i)
                            solids.push_back({robot, body, {own[i].solid, own.back().pose.inverse() * own[i].pose}});
                        body += own.empty() ? 0 : 1;
                    }
                }
                else if (const std::optional<HeightSpan> span = spanOf(scenario, robot))
                {
                    const RobotModelPtr model = member.robot.model();
                    for (const Shape &shape : model->description().bodies)
                    {
                        for (const PlacedSolid &piece : fleet::upright(shape, {0., span->high - span->low}).pieces)
                            solids.push_back({robot, body, piece});
                        ++body;
                    }
                }
                else if (const RobotModelPtr model = member.kind->model(member))
                    solids.push_back({robot, body++, {Solid::sphere(model->description().bodies[0].radius())}});
                else
                    for (const SceneDrawing::Piece &piece : scenario.drawing->bodies)
                        solids.push_back({robot, body++, {Solid::mesh(piece.mesh)}});
            }
            return solids;
        }

        /** Without what moves on a fixture, which a gripper is meant to touch. */
        std::vector<PlacedSolid> standingSolids(const Scenario &scenario)
        {
            std::vector<PlacedSolid> solids;
            if (!scenario.spatial && !scenario.kind->model(scenario))
                for (const SceneDrawing::Piece &piece : scenario.drawing->fixed)
                    if (!piece.mesh.triangles.empty())
                        solids.push_back({Solid::mesh(piece.mesh)});
            for (const SolidWorld::Thing &thing : scenario.solids->things)
                if (thing.probability == 1. && scenario.solids->variablesMoving(thing).empty())
                    solids.insert(solids.end(), thing.obstacle.pieces.begin(), thing.obstacle.pieces.end());
            if (scenario.solids->octomap)
                solids.push_back({scenario.solids->octomap->solid});
            return solids;
        }

        /** By robot, those of them that it could touch. The floor is not among those of a robot that drives on it. */
        std::vector<std::vector<PlacedSolid>> obstaclesOfEach(const Scenario &scenario)
        {
            const std::vector<PlacedSolid> all = standingSolids(scenario);
            std::vector<std::vector<PlacedSolid>> each(robotCount(scenario));
            for (std::size_t robot = 0; robot < each.size(); ++robot)
                for (const PlacedSolid &solid : all)
                    if (const auto span = spanOf(scenario, robot);
                        !span || fleet::reaches({span->low, UNLIMITED}, solid))
                        each[robot].push_back(solid);
            return each;
        }

        /** Of a body, a share of the way between two frames. */
        Eigen::Isometry3d poseBetween(const std::vector<double> &from, const std::vector<double> &to, double share,
                                      std::size_t body)
        {
            const double *a = &from[7 * body], *b = &to[7 * body];
            return Eigen::Translation3d((1. - share) * Eigen::Vector3d(a) + share * Eigen::Vector3d(b)) *
                   Eigen::Quaterniond(a + 3).slerp(share, Eigen::Quaterniond(b + 3)).normalized();
        }

        double gapUpTo(double range, const PlacedSolid &a, const PlacedSolid &b)
        {
            return range > 0. ? std::clamp(solidGap(a.solid, a.pose, b.solid, b.pose, range), 0., range) : 0.;
        }
    }  // namespace

    void putClearancePlot(const Scenario &scenario, const Table &states, Json &data)
    {
        const std::vector<double> times = data["track"]["times"];
        if (times.size() < 2)
            return;
        const std::vector<Scenario> members = membersOf(scenario);
        std::vector<RobotModelPtr> models;
        double range = 0.;
        for (const Scenario &member : members)
            for (const Shape &body : models.emplace_back(member.robot.model())->description().bodies)
                range = std::max(range, CLEARANCE_RADII * std::max(body.radius(), member.robot.margin));
        std::vector<CollisionWorldPtr> walls(members.size());
        for (std::size_t robot = 0; robot < members.size(); ++robot)
            walls[robot] = planarWorldFor(models[robot], wallsOf(members[robot]), range);
        const Forecast movers(scenario.world.movers, {}, 0.);
        const std::size_t size = scenario.kind->model(scenario)->stateSize();

        Table gaps(members.size());
        for (std::size_t span = 0; span < PLOT_SPANS; ++span)
        {
            const auto [row, share] = rowAt(times, span);
            std::vector<double> from = states[row], to = states[row + 1];
            from.resize(size);
            to.resize(size);
            std::vector<Shape> moving;
            for (const Forecast::Scheduled &mover : movers.scheduled())
                moving.push_back(mover.obstacle.shape.placed(
                    {movers.placeOf(mover, times[row] + share * (times[row + 1] - times[row])).position -
                     mover.obstacle.shape.centroid()}));
            std::vector<std::vector<Shape>> bodies;
            for (std::size_t robot = 0, first = 0; robot < members.size(); first += models[robot++]->stateSize())
            {
                std::vector<double> state(models[robot]->stateSize());
                models[robot]->interpolate(&from[first], &to[first], share, state.data());
                const std::vector<Shape> &own = bodies.emplace_back(fleet::Footprint(*models[robot], state, 0.).shapes);
                gaps[robot].push_back(
                    gapUpTo(std::clamp(walls[robot]->clearance(state.data(), range), 0., range), own, moving));
                for (std::size_t other = 0; other < robot; ++other)
                {
                    const double gap = gapUpTo(range, own, bodies[other]);
                    for (const std::size_t either : {robot, other})
                        gaps[either].back() = std::min(gaps[either].back(), gap);
                }
            }
        }
        data["plots"].push_back(plotOfGaps(scenario, gaps, range));
    }

    void putClearancePlotOfScene(const Scenario &scenario, const Table &frames, Json &data)
    {
        const std::vector<double> times = data["track"]["times"];
        if (times.size() < 2)
            return;
        const std::vector<MeasuredSolid> solids = measuredSolids(scenario);
        const std::vector<std::vector<PlacedSolid>> obstacles = obstaclesOfEach(scenario);
        if (obstacles[0].empty() && robotCount(scenario) == 1)
            return;
        double range = 0.;
        for (const MeasuredSolid &solid : solids)
            range = std::max(range, CLEARANCE_RADII * solid.placed.solid.radius());

        Table gaps(robotCount(scenario), std::vector(PLOT_SPANS, range));
        for (std::size_t span = 0; span < PLOT_SPANS; ++span)
        {
            const auto [row, share] = rowAt(times, span);
            std::vector<PlacedSolid> placed;
            for (const auto &[robot, body, own] : solids)
            {
                placed.push_back({own.solid, poseBetween(frames[row], frames[row + 1], share, body) * own.pose});
                double &gap = gaps[robot][span];
                for (const PlacedSolid &obstacle : obstacles[robot])
                    gap = gapUpTo(gap, placed.back(), obstacle);
                for (std::size_t other = 0; solids[other].robot < robot; ++other)
                {
                    double &theirs = gaps[solids[other].robot][span];
                    const double between = gapUpTo(std::max(gap, theirs), placed.back(), placed[other]);
                    gap = std::min(gap, between);
                    theirs = std::min(theirs, between);
                }
            }
        }
        data["plots"].push_back(plotOfGaps(scenario, gaps, range));
    }
}  // namespace ompl_tamp::detail
