#include <ompl_tamp/scenario/execution/Timing.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/robots/Vehicle.h>
#include <ompl_tamp/robots/detail/Vehicles.h>
#include <ompl_tamp/scenario/detail/Family.h>
#include <ompl_tamp/scenario/execution/Follower.h>
#include <ompl_tamp/scenario/replay/ArmTrace.h>
#include <ompl_tamp/scenario/replay/Replay.h>

#include <utility>

namespace ompl_tamp::detail
{
    namespace
    {
        /** An edge or a turn that is shorter than this, in metres or radians, is no motion. */
        constexpr double NEGLIGIBLE_MOTION = 1e-9;

        /** No phase of a profile is shorter than this many seconds, so that rounding its ends changes nothing. */
        constexpr double SHORTEST_PHASE = 1e-3;

        /** A robot that has no limits of its own moves at this speed, in m/s. */
        constexpr double DISK_SPEED = 0.5;

        /** Calls `addEdge(i)` to time the edge from waypoint i, and moves the actions to the new states. */
        template <typename AddEdge>
        void timeEdges(const Trajectory &path, Trajectory &timed, const AddEdge &addEdge)
        {
            std::vector<std::size_t> places{0};
            for (std::size_t i = 0; i + 1 < path.states.size(); ++i)
            {
                addEdge(i);
                places.push_back(timed.states.size() - 1);
            }
            timed.actions = path.actions;
            for (Trajectory::Action &action : timed.actions)
                action.at = places.at(action.at);
        }

        /** Holds the acceleration `scale * change` for `duration`. */
        void addPhase(Trajectory &timed, const std::vector<double> &change, double scale, double duration)
        {
            std::vector<double> &control = timed.controls.emplace_back(change);
            for (double &acceleration : control)
                acceleration *= scale;
            std::vector<double> state = positionsAfter(timed.states.back(), control, duration);
            for (std::size_t k = 0; k < control.size(); ++k)
                state.push_back(timed.states.back()[control.size() + k] + duration * control[k]);
            timed.states.push_back(std::move(state));
            timed.durations.push_back(duration);
        }

        void addTrapezoid(Trajectory &timed, const Arm &arm, const std::vector<double> &target)
        {
            // The speed and the acceleration are in shares of the edge.
            std::vector<double> change;
            double speed = UNLIMITED, acceleration = UNLIMITED, longest = 0.;
            for (std::size_t k = 0; k < arm.tree->variables().size(); ++k)
            {
                const double length =
                    std::abs(change.emplace_back(arm.tree->change(k, timed.states.back()[k], target[k])));
                longest = std::max(longest, length);
                speed = std::min(speed, arm.maxSpeed[k] / length);
                acceleration = std::min(acceleration, arm.maxAcceleration[k] / length);
            }
            if (longest < NEGLIGIBLE_MOTION)
                return;
            double ramp = std::max(SHORTEST_PHASE, std::min(speed / acceleration, 1. / std::sqrt(acceleration)));
            double cruise = std::max(0., 1. / speed - ramp);
            if (cruise < SHORTEST_PHASE)
                ramp += std::exchange(cruise, 0.);
            acceleration = 1. / (ramp * (ramp + cruise));
            addPhase(timed, change, acceleration, ramp);
            if (cruise > 0.)
                addPhase(timed, change, 0., cruise);
            addPhase(timed, change, -acceleration, ramp);
        }

        VehicleLimits turningLimits(const Scenario &scenario)
        {
            const auto si = scenario.robot.model()->makeVehicle(scenario.world.bounds);
            if (const auto vehicle = si ? vehicleOf(si) : nullptr; vehicle && std::isinf(vehicle->limits().curvature))
                return vehicle->limits();
            throw Error("a robot of type '" + scenario.robot.type +
                        "' cannot drive a path of straight edges, since it cannot turn on the spot; plan with SMAP");
        }
    }  // namespace

    Trajectory timeArmPath(const Scenario &scenario, const Trajectory &path)
    {
        const Arm &arm = scenario.spatial->arm;
        Trajectory timed;
        std::vector<double> &start = timed.states.emplace_back(path.states.front());
        start.resize(arm.tree->variables().size());
        start.resize(2 * start.size());
        timeEdges(path, timed, [&](std::size_t i) { addTrapezoid(timed, arm, path.states[i + 1]); });
        return timed;
    }

    Trajectory timePlanarPath(const Scenario &scenario, const Trajectory &path)
    {
        const bool hasWheels = !scenario.robot.model()->description().controls.empty();
        const VehicleLimits limits = hasWheels ? turningLimits(scenario) : VehicleLimits{DISK_SPEED};
        Trajectory timed;
        timed.states = {path.states.front()};
        timed.states.front().resize(hasWheels ? 3 : 2);
        const auto turnTo = [&](double heading)
        {
            const std::vector<double> here = timed.states.back();
            if (const double turn = wrapAngle(heading - here[2]); std::abs(turn) > NEGLIGIBLE_MOTION)
            {
                timed.states.push_back({here[0], here[1], here[2] + turn});
                timed.durations.push_back(std::abs(turn) / limits.turnRate);
            }
        };
        const auto addEdge = [&](std::size_t i)
        {
            const std::vector<double> &to = path.states[i + 1];
            const Vec2 shift{to[0] - path.states[i][0], to[1] - path.states[i][1]};
            if (shift.norm() > NEGLIGIBLE_MOTION)
            {
                if (hasWheels)
                    turnTo(shift.angle());
                std::vector<double> end = timed.states.back();
                std::copy_n(to.begin(), 2, end.begin());
                timed.states.push_back(std::move(end));
                timed.durations.push_back(shift.norm() / limits.speed);
            }
            const bool stops = i + 2 == path.states.size() ||
                               std::any_of(path.actions.begin(), path.actions.end(),
                                           [&](const Trajectory::Action &action) { return action.at == i + 1; });
            if (hasWheels && stops && to.size() > 2)
                turnTo(to[2]);
        };
        timeEdges(path, timed, addEdge);

        // Only a round robot covers the same ground at every heading.
        if (!scenario.robot.body.isCircle())
            if (const ReplayVerdict verdict = replay(withoutHiddenObstacles(scenario), timed, GEOMETRIC_PATH);
                verdict.contact)
                throw Error("the path slides sideways, and the robot has no room to face along it; plan with SMAP");
        return timed;
    }

    std::optional<Trajectory> nominalRun(const Scenario &scenario, const Result &plan)
    {
        const Scenario calm = withIdealRobot(withoutHiddenObstacles(scenario));
        Simulation simulation = simulate(calm, plan, {1, plan.seed, 1, {}});
        Run &run = simulation.runs.at(0);
        if (run.controls.empty())
            return std::nullopt;
        if (run.outcome != Run::Outcome::Reached)
            throw Error("the plan has no path to export: without noise, its run does not reach the goal");
        return std::move(run);
    }
}  // namespace ompl_tamp::detail
