// The executor among people: how often it arrives and how soon, and how long its steps take.
// Parts: recorded, steps, replanning.
#include "../tests/support/Crowds.h"
#include "Harness.h"

#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/spatial/SceneOf.h>

#include <fstream>

using namespace ompl_tamp;
using namespace ompl_tamp::benchmark;
using namespace ompl_tamp::test;

namespace
{
    constexpr double STEP_TIME = 0.02, TOP_SPEED = 1.2;

    Result planOnOneThread(const Scenario &scenario)
    {
        return Problem::create(scenario, {"SMAP", 1, 1, false, {}, "", "", {}})->solve(afterCpuSeconds(10.));
    }

    PlanExecutorSettings withStepTime()
    {
        PlanExecutorSettings settings;
        settings.stepTime = STEP_TIME;
        return settings;
    }

    /** The peer, a dynamic window: it holds each of 77 twists for 2.5 s among people who
        keep their velocities, and takes the one that gets nearest to the goal with room to spare. */
    Command sampleTwists(const Scenario &scenario, const Observation &now)
    {
        if (scenario.robot.atGoal(now.state))
            return {Command::Kind::Reached};
        const Vec2 goal{scenario.robot.goal[0], scenario.robot.goal[1]};
        Command best;
        double least = UNLIMITED;
        for (int sample = 0; sample < 77; ++sample)
        {
            const int gear = sample / 11, side = sample % 11 - 5;
            Pose2 pose{{now.state[0], now.state[1]}, now.state[2]};
            double speed = now.state[3], turn = now.state[4], cost = 0.;
            std::vector<double> first;
            for (int step = 1; step <= 25; ++step)
            {
                const double left = (goal - pose.position).norm();
                const double wanted = std::min(TOP_SPEED * gear / 6., std::sqrt(1.6 * std::max(0., left - 0.15)));
                const double push = std::clamp(10. * (wanted - speed), -1., 1.);
                const double twist = std::clamp(10. * ((step <= 10 ? 0.3 * side : 0.) - turn), -2., 2.);
                if (first.empty())
                    first = {push, twist};
                pose = {pose.position + 0.1 * speed * Vec2::unit(pose.heading), pose.heading + 0.1 * turn};
                speed += 0.1 * push;
                turn += 0.1 * twist;
                cost += 0.1 * left + (scenario.world.bounds.depth(pose.position) < 0.4 ? 100. : 0.);
                for (const Mover &person : now.movers)
                {
                    const Eigen::Vector3d center =
                        person.center + 0.1 * step * person.velocity.value_or(Eigen::Vector3d::Zero());
                    const double gap = (Vec2{center.x(), center.y()} - pose.position).norm() - 0.375 - person.radius;
                    cost += std::max(0., 0.1 + 0.015 * step - gap) * (0.3 + speed) * 20. / (2. + step);
                }
            }
            if (cost < least)
                std::tie(least, best.control) = std::pair(cost, first);
        }
        return best;
    }

    /** The crossings of one controller. */
    struct Tally
    {
        template <typename Controller>
        void cross(const Scenario &scenario, const std::vector<Track> &tracks, double begins, double range,
                   unsigned seed, const Controller &controller)
        {
            const RobotSpec &robot = scenario.robot;
            const double straight =
                std::hypot(robot.goal[0] - robot.start[0], robot.goal[1] - robot.start[1]) / TOP_SPEED;
            const CrowdRun run = runAmong(scenario, tracks, begins, 3. * straight + 5., range, Random(seed),
                                          [&](const Observation &now)
                                          {
                                              const double began = benchmark::now(), used = cpuSeconds();
                                              Command command = controller(now);
                                              processor.push_back(cpuSeconds() - used);
                                              longest = std::max(longest, benchmark::now() - began);
                                              return command;
                                          });
            ++runs;
            faults += run.atFault ? 1 : 0;
            touches += run.touched ? 1 : 0;
            if (run.arrived)
                ratios.push_back(run.duration / straight);
        }

        Row row(const std::string &crowd, const std::string &controller) const
        {
            return {crowd,
                    controller,
                    std::to_string(ratios.size()) + " of " + std::to_string(runs),
                    std::to_string(faults),
                    std::to_string(touches),
                    figure(std::accumulate(ratios.begin(), ratios.end(), 0.) / static_cast<double>(ratios.size())),
                    figure(1e3 * median(processor)),
                    figure(1e3 * *std::max_element(processor.begin(), processor.end())),
                    figure(1e3 * longest)};
        }

        unsigned runs{0}, faults{0}, touches{0};
        std::vector<double> ratios, processor;
        double longest{0.};
    };

    const Row HEAD{"crowd",
                   "controller",
                   "arrive",
                   "at fault",
                   "touched by anyone",
                   "time over straight",
                   "median step (ms)",
                   "longest (ms)",
                   "longest by the wall clock (ms)"};

    /** Both controllers make the same crossings. */
    struct Contest
    {
        void cross(const Scenario &scenario, const std::vector<Track> &tracks, double begins, double range,
                   unsigned seed)
        {
            PlanExecutor executor(scenario, planOnOneThread(scenario), withStepTime());
            ours.cross(scenario, tracks, begins, range, seed,
                       [&](const Observation &now) { return executor.step(now); });
            peer.cross(scenario, tracks, begins, range, seed,
                       [&](const Observation &now) { return sampleTwists(scenario, now); });
        }

        void addRows(const std::string &crowd, std::vector<Row> &rows) const
        {
            rows.push_back(ours.row(crowd, "executor"));
            rows.push_back(peer.row(crowd, "dynamic window"));
        }

        Tally ours, peer;
    };

    /** The format of the ETH and UCY sets: a frame, a person, x, z, y and three rates. Ten frames are 0.4 s. */
    std::vector<Track> readTracks(const std::filesystem::path &file)
    {
        std::map<double, Track> people;
        std::ifstream text(file);
        for (std::array<double, 8> row{};
             text >> row[0] >> row[1] >> row[2] >> row[3] >> row[4] >> row[5] >> row[6] >> row[7];)
            people[row[1]].path.push_back({0.04 * row[0], {row[2], row[4]}});
        std::vector<Track> tracks;
        tracks.reserve(people.size());
        for (const auto &person : people)
            tracks.push_back(person.second);
        return tracks;
    }

    /** With two more copies, which are later by a third of the recording each. One is turned a quarter round. */
    std::vector<Track> tripled(const std::vector<Track> &tracks, Vec2 center, double length)
    {
        std::vector<Track> all = tracks;
        for (const int copy : {1, 2})
            for (Track track : tracks)
            {
                const double later = copy * length / 3.;
                const double shift = track.path.front().time + later > length ? later - length : later;
                for (auto &[time, position] : track.path)
                {
                    time += shift;
                    position = copy == 1 ? center + (position - center).left() : position;
                }
                all.push_back(std::move(track));
            }
        return all;
    }

    void measureRecorded(const Harness &harness)
    {
        const auto file = dataFile("ucy/zara02.txt");
        if (!file)
            return;
        const std::vector<Track> recorded = readTracks(*file);
        Box2 square;
        double length = 0.;
        for (const Track &track : recorded)
            for (const auto &[time, position] : track.path)
            {
                square.include(position);
                length = std::max(length, time);
            }
        std::vector<Row> rows{HEAD};
        for (const bool dense : {false, true})
        {
            const std::vector<Track> tracks =
                dense ? tripled(recorded, 0.5 * (square.min + square.max), length) : recorded;
            Contest contest;
            for (unsigned seed = 1; seed <= (harness.quick ? 10U : 500U); ++seed)
            {
                Random random(seed);
                const Box2 busy = square.grown(-1.);
                const auto drawn = [&] {
                    return Vec2{random.uniform(busy.min.x, busy.max.x), random.uniform(busy.min.y, busy.max.y)};
                };
                std::array<Vec2, 2> ends{drawn(), drawn()};
                double Vec2::*along = seed % 2 == 0 ? &Vec2::x : &Vec2::y;
                ends[seed / 2 % 2].*along = square.min.*along;
                ends[1 - seed / 2 % 2].*along = square.max.*along;
                contest.cross(crossingOf(square.grown(2.), ends[0], ends[1]), tracks, random.uniform(0., length - 40.),
                              7., seed);
            }
            contest.addRows(dense ? "Zara 2, three times over" : "Zara 2", rows);
        }
        harness.table("movers_recorded", rows);
    }

    void measureSteps(const Harness &harness)
    {
        const Box2 square{{0., 0.}, {20., 20.}};
        Contest contest;
        for (unsigned seed = 1; seed <= (harness.quick ? 5U : 100U); ++seed)
        {
            Random random(seed);
            const std::vector<Track> tracks = strollers(50, square, 70., random);
            contest.cross(crossingOf(square.grown(4.), {-1., random.uniform(2., 18.)}, {21., random.uniform(2., 18.)}),
                          tracks, 0., UNLIMITED, seed);
        }
        std::vector<Row> rows{HEAD};
        contest.addRows("50 strollers, all in sight", rows);
        harness.table("movers_steps", rows);
    }

    /** The longest step of a run in which something blocks the goal or the next object for 2 s, so that no plan is
     * found. */
    double longestStepWhileShut(const Scenario &scenario, const Result &plan, const Observation &blocker,
                                PlanExecutorSettings settings, bool &arrived)
    {
        settings.sightingLifetime = 0.5;
        settings.replanTime = 1.;
        PlanExecutor executor(scenario, plan, settings);
        const RobotModelPtr model = detail::sceneOf(scenario)->robots[0]->dynamics;
        std::vector<double> state = plan.states.front();
        double longest = 0.;
        for (double time = 0.;;)
        {
            Observation seen = time > 0.5 && time < 2.5 ? blocker : Observation();
            seen.state = state;
            const double began = now();
            const Command &command = executor.step(seen);
            longest = std::max(longest, now() - began);
            if (command.kind == Command::Kind::Reached || command.kind == Command::Kind::Failed)
            {
                arrived = arrived && command.kind == Command::Kind::Reached;
                return longest;
            }
            if (command.kind == Command::Kind::Control)
                model->propagate(state.data(), command.control.data(), command.duration);
            time += command.duration;
        }
    }

    void measureReplanning(const Harness &harness)
    {
        std::vector<Row> rows{{"robot", "longest step without a limit (ms)", "with 20 ms", "both arrive"}};
        const Scenario car = Scenario::parse("environment: {min: [0, 0], max: [30, 10]}\n"
                                             "robots: [{type: car, start: [1, 5, 0], goal: [28, 5]}]",
                                             "car.yaml");
        const Scenario drone = Scenario::parse(
            "environment: {min: [0, 0, 0], max: [12, 6, 4]}\nrobots: [{type: quad3d_v0, start: [1, 3, 2], "
            "goal: [11, 3, 2, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0], goal_tolerance: [0.2, 0.3, 0.3]}]",
            "drone.yaml");
        const Scenario arm = Scenario::load(sourceFile("demos/scenarios/stacking/scenario.yaml"));
        Observation post, ball, lid;
        lid.obstaclesInSpace = {
            {Solid::box({0.2, 0.2, 0.02}), Eigen::Isometry3d(Eigen::Translation3d(0.2, 0.32, 0.125))}};
        post.obstacles = {Shape::circle({28., 5.}, 0.5)};
        ball.obstaclesInSpace = {{Solid::sphere(0.5), Eigen::Isometry3d(Eigen::Translation3d(11., 3., 2.))}};
        for (const auto &[scenario, blocker] : {std::pair{&car, &post}, {&drone, &ball}, {&arm, &lid}})
        {
            const Result plan = planOnOneThread(*scenario);
            bool arrived = true;
            const double blocking = longestStepWhileShut(*scenario, plan, *blocker, {}, arrived);
            const double limited = longestStepWhileShut(*scenario, plan, *blocker, withStepTime(), arrived);
            rows.push_back(
                {scenario->robot.type, figure(1e3 * blocking), figure(1e3 * limited), arrived ? "yes" : "no"});
        }
        harness.table("movers_replanning", rows);
    }
}  // namespace

int main(int argc, char **argv)
{
    return runParts(argc, argv,
                    {{"recorded", &measureRecorded}, {"steps", &measureSteps}, {"replanning", &measureReplanning}});
}
