// Planar maps of 5 cm cells with some of them flipped, and queries on them that are judged on the true map.
#pragma once

#include <ompl_tamp/planners/uncertainty_roadmap/UncertaintyRoadmap.h>
#include <ompl_tamp/robots/JointStateSpace.h>
#include <ompl_tamp/uncertainty/GridSensorModel.h>

#include <ompl/base/ScopedState.h>

#include <set>

namespace ompl_tamp::test
{
    constexpr double MAP_CELL = 0.05, DISK_RADIUS = 0.2;

    /** A square of 12 m, whose cells are occupied where `isSolid` holds for their centres. */
    inline OccupancyGrid drawMap(const std::function<bool(Vec2)> &isSolid)
    {
        constexpr int side = 240;
        std::vector<float> cells;
        for (int row = 0; row < side; ++row)
            for (int column = 0; column < side; ++column)
                cells.push_back(isSolid(MAP_CELL * Vec2{column + 0.5, row + 0.5}) ? 1.F : 0.F);
        return {side, side, MAP_CELL, {}, std::move(cells)};
    }

    /** Rooms of 4 m in staggered rows, with a door 1 m to 1.5 m wide in every 4 m of wall. */
    inline OccupancyGrid roomsMap(int wallCells, bool turned, Random random)
    {
        const Frame2 frame = Frame2::of({{random.uniform(), random.uniform()}, turned ? random.uniform(0., M_PI) : 0.});
        const auto isWall = [&](double across, double along, std::uint64_t axis)
        {
            const double line = std::floor(across / 4.), room = std::floor(along / 4.);
            Random door = random.fork(axis).fork(std::lround(line)).fork(std::lround(room));
            const double middle = door.uniform(1., 3.);
            return across - 4. * line < wallCells * MAP_CELL &&
                   std::abs(along - 4. * room - middle) > door.uniform(0.5, 0.75);
        };
        return drawMap(
            [&](Vec2 point)
            {
                const Vec2 local = frame.toLocal(point);
                const double stagger = random.fork(2).fork(std::lround(std::floor(local.y / 4.))).uniform(0., 4.);
                return isWall(local.x + stagger, local.y, 0) || isWall(local.y, local.x, 1);
            });
    }

    /** Boxes and disks, whose sizes are spread evenly in the logarithm from `least` to 1.5 m. */
    inline OccupancyGrid furnitureMap(int count, double least, Random random)
    {
        const auto size = [&] { return least * std::pow(1.5 / least, random.uniform()); };
        std::vector<Shape> shapes;
        for (int i = 0; i < count; ++i)
        {
            const Vec2 center{random.uniform(0., 12.), random.uniform(0., 12.)};
            const double width = size(), length = width * random.uniform(1., 2.);
            shapes.push_back(i % 3 == 0 ? Shape::circle(center, width / 2.)
                                        : Shape::box(center, {length, width}, random.uniform(0., M_PI)));
        }
        return drawMap(
            [&](Vec2 point)
            {
                return std::any_of(
                    shapes.begin(), shapes.end(),
                    [&](const Shape &shape)
                    { return (point - shape.centroid()).norm() <= shape.radius() && shape.contains(point); });
            });
    }

    inline VoxelGrid flipCells(VoxelGrid grid, double rate, Random random)
    {
        for (std::size_t i = 0; i < grid.cells().size(); ++i)
            grid[i] = random.chance(rate) ? 1.F - grid[i] : grid[i];
        return grid;
    }

    /** By brute force, for a map whose origin is zero. */
    inline bool keepsClear(const OccupancyGrid &map, Vec2 from, Vec2 to, double clearance)
    {
        Box2 box;
        box.include(from);
        box.include(to);
        box = box.grown(clearance);
        const auto cellOf = [](double place, int count)
        { return std::clamp(static_cast<int>(place / MAP_CELL), 0, count - 1); };
        for (int row = cellOf(box.min.y, map.rows()); row <= cellOf(box.max.y, map.rows()); ++row)
            for (int column = cellOf(box.min.x, map.columns()); column <= cellOf(box.max.x, map.columns()); ++column)
                if (map.at(column, row) > 0.F && map.block(column, row).distance(from, to) < clearance)
                    return false;
        return true;
    }

    /** Two points with 0.5 m of room, and a way between them with 0.3 m. They are the farthest apart of five pairs. */
    inline std::array<Vec2, 2> drawQuery(const OccupancyGrid &map, const Box2 &area, Random &random)
    {
        const auto drawPoint = [&]
        {
            for (;;)
                if (const Vec2 point{random.uniform(area.min.x, area.max.x), random.uniform(area.min.y, area.max.y)};
                    area.depth(point) > 0.5 && keepsClear(map, point, point, 0.5))
                    return point;
        };
        constexpr double step = 0.15;
        for (;;)
        {
            std::array<Vec2, 2> ends{};
            for (int pair = 0; pair < 5; ++pair)
                if (const std::array other{drawPoint(), drawPoint()};
                    (other[0] - other[1]).norm() > (ends[0] - ends[1]).norm())
                    ends = other;
            std::set<std::pair<int, int>> seen;
            for (std::vector<std::pair<int, int>> open{{0, 0}}; !open.empty();)
            {
                const auto [x, y] = open.back();
                open.pop_back();
                const Vec2 point = ends[0] + Vec2{step * x, step * y};
                if (!seen.emplace(x, y).second || area.depth(point) < 0.3 || !keepsClear(map, point, point, 0.3))
                    continue;
                if ((point - ends[1]).norm() < step)
                    return ends;
                open.insert(open.end(), {{x + 1, y}, {x - 1, y}, {x, y + 1}, {x, y - 1}});
            }
        }
    }

    inline bool isValidOn(const OccupancyGrid &map, const ompl::geometric::PathGeometric &path)
    {
        for (unsigned i = 1; i < path.getStateCount(); ++i)
            if (const double *a = JointStateSpace::valuesOf(path.getState(i - 1)),
                *b = JointStateSpace::valuesOf(path.getState(i));
                !keepsClear(map, {a[0], a[1]}, {b[0], b[1]}, DISK_RADIUS))
                return false;
        return true;
    }

    inline KinematicTreePtr diskIn(const Box2 &area)
    {
        return std::make_shared<KinematicTree>(
            KinematicTree::planarBody({{Solid::sphere(DISK_RADIUS)}}, area.grown(-DISK_RADIUS), false));
    }

    /** With a `min_success` of 0.95. */
    inline std::shared_ptr<UncertaintyRoadmap> poseOnMap(const SensorModelPtr &model, const KinematicTreePtr &robot,
                                                         const std::array<Vec2, 2> &ends, unsigned patience)
    {
        const auto si = makeSpaceInformation(std::make_shared<CollisionScene>(robot));
        ompl::base::ScopedState<> start(si), goal(si);
        start = {ends[0].x, ends[0].y};
        goal = {ends[1].x, ends[1].y};
        const auto problem = std::make_shared<ompl::base::ProblemDefinition>(si);
        problem->setStartAndGoalStates(start, goal);
        auto planner = std::make_shared<UncertaintyRoadmap>(si, model);
        planner->params().setParams({{"min_success", "0.95"}, {"patience", std::to_string(patience)}, {"seed", "1"}});
        planner->setProblemDefinition(problem);
        return planner;
    }

    struct MapVerdict
    {
        bool solved{false}, valid{false};
        double stated{0.};
    };

    /** Plans for a disk on `seen`, and judges the path on `truth`. */
    inline MapVerdict planOnMap(const OccupancyGrid &truth, const Box2 &area, VoxelGrid seen, double errorRate,
                                double clutter, const std::array<Vec2, 2> &ends, unsigned patience)
    {
        const KinematicTreePtr robot = diskIn(area);
        const auto planner = poseOnMap(std::make_shared<GridSensorModel>(robot, std::move(seen), errorRate, clutter),
                                       robot, ends, patience);
        const ompl::base::PlannerStatus status = planner->solve(
            ompl::base::PlannerTerminationCondition([&] { return planner->getEvaluationCount() > 100000; }));
        const UncertaintyRoadmap::Solution *solution = planner->getSolution();
        if (solution == nullptr)
            return {};
        return {status == ompl::base::PlannerStatus::EXACT_SOLUTION, isValidOn(truth, solution->path),
                solution->successProbability};
    }
}  // namespace ompl_tamp::test
