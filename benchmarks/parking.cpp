// The time to park a car. Parts: bays, which are our own, and tpcap, which needs that competition's cases.
#include "Harness.h"

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/scenario/Problem.h>

#include <sstream>

using namespace ompl_tamp;
using namespace ompl_tamp::benchmark;

namespace
{
    /** The competition's car, from its rear axle. */
    constexpr double NOSE = 3.76, TAIL = 0.929, HALF_WIDTH = 0.971;

    constexpr double TIME_LIMIT = 2.;

    Scenario lotFor(const Pose2 &start, const Pose2 &goal)
    {
        Scenario lot = Scenario::load(sourceFile("demos/scenarios/parking/scenario.yaml"));
        lot.world = {};
        lot.world.bounds.include(start.position);
        lot.world.bounds.include(goal.position);
        lot.world.bounds = lot.world.bounds.grown(12.);
        lot.robot.body = Shape::box({0.5 * (NOSE - TAIL), 0.}, {NOSE + TAIL, 2. * HALF_WIDTH});
        lot.robot.parameters["max_steer"] = 0.75;
        lot.robot.start = {start.position.x, start.position.y, wrapAngle(start.heading), 0., 0.};
        lot.robot.goal = {goal.position.x, goal.position.y, wrapAngle(goal.heading), 0.};
        return lot;
    }

    Obstacle between(Vec2 low, Vec2 high)
    {
        return {Shape::box(0.5 * (low + high), high - low)};
    }

    /** Beside a kerb, in a gap that is 0.5 to 1.5 m longer than the car. */
    Scenario parallelBay(Random &random)
    {
        const double spare = random.uniform(0.25, 0.75), lane = random.uniform(3.5, 6.);
        Scenario lot = lotFor({{random.uniform(-9., 6.), 1. + lane / 2.}, random.uniform(-0.1, 0.1)}, {});
        lot.world.obstacles = {between({-30., -1.}, {-TAIL - spare, 1.}), between({NOSE + spare, -1.}, {30., 1.}),
                               between({-30., -3.}, {30., -HALF_WIDTH - random.uniform(0.1, 0.3)}),
                               between({-30., 1. + lane}, {30., 3. + lane})};
        return lot;
    }

    /** Square to an aisle of 5 to 6.5 m, with 15 to 40 cm to each side. */
    template <bool NOSE_FIRST>
    Scenario squareBay(Random &random)
    {
        const double side = HALF_WIDTH + random.uniform(0.15, 0.4), aisle = random.uniform(5., 6.5);
        Scenario lot = lotFor({{random.uniform(-9., 6.), 3.9 + aisle / 2.}, random.uniform(-0.1, 0.1)},
                              NOSE_FIRST ? Pose2{{0., NOSE - TAIL}, -M_PI_2} : Pose2{{}, M_PI_2});
        lot.world.obstacles = {between({-30., -1.}, {-side, 3.9}), between({side, -1.}, {30., 3.9}),
                               between({-30., -3.}, {30., -1.1}), between({-30., 3.9 + aisle}, {30., 6. + aisle})};
        return lot;
    }

    /** One line of numbers: the start, the goal, the number of obstacles, their numbers of corners, and the corners. */
    Scenario readCase(const std::filesystem::path &file)
    {
        std::vector<double> values;
        std::istringstream text(detail::readText(file));
        for (std::string word; std::getline(text, word, ',');)
            values.push_back(std::stod(word));
        const auto pointAt = [&](std::size_t i) {
            return Vec2{values.at(i) - values[0], values.at(i + 1) - values[1]};
        };
        Scenario lot = lotFor({pointAt(0), values.at(2)}, {pointAt(3), values.at(5)});
        const auto count = static_cast<std::size_t>(values.at(6));
        for (std::size_t i = 0, next = 7 + count; i < count; ++i)
        {
            std::vector<Vec2> corners;
            for (; static_cast<double>(corners.size()) < values.at(7 + i); next += 2)
                corners.push_back(pointAt(next));
            lot.world.obstacles.push_back({Shape::polygon(corners)});
        }
        return lot;
    }

    /** A plan counts only if it passes the check. */
    Trials park(const std::vector<Scenario> &lots, const std::string &planner, double limit)
    {
        Trials trials;
        for (const Scenario &lot : lots)
        {
            const double began = cpuSeconds();
            const Result plan =
                Problem::create(lot, {planner, 1, 1, false, {}, "", "", {}})->solve(afterCpuSeconds(limit));
            trials.times.push_back(cpuSeconds() - began);
            if (!findFault(lot, plan))
                trials.durations.push_back(plan.duration());
        }
        return trials;
    }

    const Row HEAD{
        "cases", "solved", "median (ms)", "slowest (ms)", "all (ms)", "median manoeuvre (s)", "control.RRT solves"};

    Row measure(const Harness &harness, const std::string &name, const std::vector<Scenario> &lots)
    {
        const Trials ours = park(lots, "SMAP", TIME_LIMIT);
        return {name,
                ours.solved(),
                ours.milliseconds(),
                figure(1e3 * *std::max_element(ours.times.begin(), ours.times.end())),
                figure(1e3 * std::accumulate(ours.times.begin(), ours.times.end(), 0.)),
                figure(median(ours.durations)),
                park(lots, "control.RRT", harness.quick ? 0.1 : 1.).solved()};
    }

    void measureBays(const Harness &harness)
    {
        std::vector<Row> rows{HEAD};
        Random random(1);
        for (const auto &[name, make] :
             {std::pair{"parallel", &parallelBay}, std::pair{"square, tail first", &squareBay<false>},
              std::pair{"square, nose first", &squareBay<true>}})
        {
            std::vector<Scenario> lots;
            while (lots.size() < (harness.quick ? 2U : 20U))
                lots.push_back(make(random));
            rows.push_back(measure(harness, name, lots));
        }
        harness.table("parking_bays", rows);
    }

    void measureCompetition(const Harness &harness)
    {
        const auto folder = dataFile("tpcap");
        if (!folder)
            return;
        std::vector<Scenario> lots;
        for (const auto &entry : std::filesystem::directory_iterator(*folder))
            if (entry.path().extension() == ".csv")
                lots.push_back(readCase(entry.path()));
        if (!lots.empty())
            harness.table("parking_tpcap", {HEAD, measure(harness, "TPCAP", lots)});
    }
}  // namespace

int main(int argc, char **argv)
{
    return runParts(argc, argv, {{"bays", &measureBays}, {"tpcap", &measureCompetition}});
}
