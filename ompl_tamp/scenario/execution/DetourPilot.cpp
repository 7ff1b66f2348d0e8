#include <ompl_tamp/scenario/execution/TrajectoryFollower.h>
#include <ompl_tamp/scenario/traffic/SafeIntervalSearch.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A route looks this many seconds further ahead than the robot needs to stop. A forecast of people says little
            beyond that. */
        constexpr double ROUTE_HORIZON = 3.;

        /** The expansions of one search, which take about a millisecond. */
        constexpr unsigned ROUTE_EXPANSIONS = 20;

        /** A route is kept for this many steps, unless its cost rises by that many seconds. */
        constexpr unsigned ROUTE_LIFETIME = 3;
        constexpr double ROUTE_SURPRISE = 0.1;

        /** The plan is followed without a search if its encounters are worth less than this many seconds. */
        constexpr double NEGLIGIBLE_DELAY = 0.03;

        /** Off its plan, a robot is asked whether it is at its goal within this many seconds of it. */
        constexpr double NEAR_GOAL = 1.5;

        /** A noisy robot obeys a zone from this many of a step's deviations away. */
        constexpr double ZONE_DEVIATIONS = 4.;

        class DetourPilot final : public Pilot
        {
        public:
            DetourPilot(const PreparedTrajectory &plan, TrajectoryFollower &follower, const Surroundings &surroundings)
              : plan_(plan)
              , follower_(follower)
              , surroundings_(surroundings)
              , vehicle_(plan.vehicle)
              , course_(plan.reference.model, plan.reference.steps, plan.reference.tracker, &vehicle_,
                        surroundings.zones())
              , horizon_(ROUTE_HORIZON + course_.topSpeed() / vehicle_.limits().acceleration)
              , zoneReach_(ZONE_DEVIATIONS *
                           (poseNoiseOf(*plan.scenario).position * std::sqrt(course_.model().description().step) +
                            plan.reference.uncertainty.position))
            {
            }

            std::optional<std::string> step(const Situation &now, Command &command) override
            {
                locate(now);
                if (!place_.tracking && isAtGoal(now.state))
                {
                    command.kind = Command::Kind::Reached;
                    return std::nullopt;
                }
                if (course_.hasArrived(place_))
                    return dock(now, command);
                if (place_.tracking && now.world.forecast().empty() && now.inspected)
                {
                    noteFreeRun();
                    return follow(now, command);
                }
                const Encounters encounters = encountersIn(now);
                chooseRoute({course_, surroundings_, encounters, now.inspected}, now);
                const Manoeuvre manoeuvre = route_.first();
                route_.dropFirstStep();
                const double period = course_.model().description().step;
                route_.cost -= period;
                noteProgress(course_.timeToGo(place_), period);
                if (place_.tracking && manoeuvre.isAsPlanned())
                    return follow(now, command);
                drive(manoeuvre, now, command);
                return std::nullopt;
            }

            double stop(const Situation &now, Command &command) override
            {
                locate(now);
                const Encounters encounters = encountersIn(now);
                const Rollout rollout{course_, surroundings_, encounters, false};
                const Waymark start = rollout.start(place_);
                // It keeps to its path while it brakes, unless another way to stop is safer.
                Manoeuvre best = Manoeuvre::halt();
                if (std::abs(vehicle_.twist(now.state.data()).speed) > 0.)
                {
                    double least = rollout.dangerOf(start, best = Manoeuvre::follow(0.));
                    for (const Manoeuvre &other : course_.manoeuvres())
                        if (const double danger =
                                other.speed == 0. && least > 0. ? rollout.dangerOf(start, other) : least;
                            danger < least)
                            std::tie(best, least) = std::pair(other, danger);
                }
                const Twist twist = vehicle_.twist(now.state.data());
                constexpr double CRAWL = 0.05;  // m/s; steering no longer changes where it stops
                drive(std::abs(twist.speed) < CRAWL ? Manoeuvre::halt() : best, now, command);
                return std::max(std::abs(twist.speed), std::abs(twist.turnRate));
            }

            const std::vector<double> &onPlan(const std::vector<double> &state) const override
            {
                return place_.tracking ? state : course_.plannedState(follower_.currentStep());
            }

        private:
            void locate(const Situation &now)
            {
                course_.setStop(follower_.nextStop());
                place_.step = follower_.currentStep();
                course_.locate(place_, now.state);
            }

            Encounters encountersIn(const Situation &now) const
            {
                return {now.world.forecast(),
                        surroundings_,
                        course_.model(),
                        {now.state[0], now.state[1]},
                        std::max(course_.topSpeed(), std::abs(place_.speed)),
                        horizon_,
                        0.};
            }

            bool isAtGoal(const std::vector<double> &state) const
            {
                const RobotSpec &robot = plan_.reference.guarded;
                return follower_.nextAction() == nullptr && !robot.goal.empty() &&
                       course_.timeToGo(place_) < NEAR_GOAL &&
                       robot.goalDistance(course_.model(), state.data()) <= robot.goalThreshold();
            }

            void chooseRoute(const Rollout &rollout, const Situation &now)
            {
                SafeIntervalSearch search(rollout, now.world.forecast(), {horizon_, ROUTE_EXPANSIONS, {}, now.isLate},
                                          place_);
                TimedRoute asPlanned;
                asPlanned.cost = search.price(asPlanned);
                if (asPlanned.cost <= course_.timeToGo(place_) + NEGLIGIBLE_DELAY)
                {
                    route_ = asPlanned;
                    return;
                }
                const double expected = route_.cost;
                route_.cost = route_.parts.empty() ? asPlanned.cost : search.price(route_);
                if (asPlanned.cost < route_.cost)
                    route_ = asPlanned;
                if (++routeAge_ >= ROUTE_LIFETIME || !(std::abs(route_.cost - expected) < ROUTE_SURPRISE))
                {
                    route_ = search.improve(route_);
                    routeAge_ = 0;
                }
            }

            void obeyZones(const Situation &now, Command &command) const
            {
                if (!surroundings_.zones().empty() && command.kind == Command::Kind::Control)
                    vehicle_.obey(surroundings_.zones(), zoneReach_, now.state.data(), command.duration,
                                  command.control.data());
            }

            std::optional<std::string> follow(const Situation &now, Command &command)
            {
                std::optional<std::string> cause = follower_.step(now.state, now.world, command);
                if (!cause)
                    obeyZones(now, command);
                if (command.kind == Command::Kind::Action)
                    noteFreeRun();
                return cause;
            }

            /** The follower creeps into place, unless that takes it towards a mover. */
            std::optional<std::string> dock(const Situation &now, Command &command)
            {
                place_.tracking = true;
                if (follower_.currentStep() != course_.stop())
                    follower_.seek(course_.stop());
                std::optional<std::string> cause = follow(now, command);
                if (cause || command.kind != Command::Kind::Control || now.world.forecast().empty())
                    return cause;
                std::vector<double> next = now.state;
                vehicle_.propagate(next.data(), command.control.data(), command.duration);
                if (surroundings_.threatToMovers({now.state, next}, {0., command.duration}, now.world.forecast()) > 0.)
                {
                    vehicle_.slowTo(0., now.state.data(), command.duration, command.control.data());
                    follower_.seek(course_.stop());
                    noteProgress(0., command.duration);
                }
                return std::nullopt;
            }

            void drive(const Manoeuvre &manoeuvre, const Situation &now, Command &command)
            {
                Course::Values control;
                command.kind = Command::Kind::Control;
                command.duration = course_.advance(place_, manoeuvre, control);
                command.control.assign(control.begin(), control.end());
                follower_.seek(place_.step);
                obeyZones(now, command);
            }

            const PreparedTrajectory &plan_;
            TrajectoryFollower &follower_;
            const Surroundings &surroundings_;
            VehicleMotion vehicle_;
            Course course_;
            double horizon_, zoneReach_;
            Course::Place place_;
            TimedRoute route_;
            unsigned routeAge_{0};
        };
    }  // namespace

    std::unique_ptr<Pilot> makeDetourPilot(const PreparedTrajectory &plan, TrajectoryFollower &follower,
                                           const Surroundings &surroundings)
    {
        return std::make_unique<DetourPilot>(plan, follower, surroundings);
    }
}  // namespace ompl_tamp::detail
