#include <ompl_tamp/scenario/execution/Scheduling.h>

#include <ompl_tamp/scenario/execution/Docking.h>
#include <ompl_tamp/scenario/execution/TrajectoryFollower.h>
#include <ompl_tamp/scenario/traffic/SafeIntervalSearch.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A plan keeps this many metres from what moves, beside its margin, so that a run has something to spare. */
        constexpr double MOVER_CLEARANCE = 0.05;

        /** In the model's distance: this near to where its plan stops, a robot can do there what the plan does. */
        constexpr double AS_PLANNED = 1e-6;

        /** A stop from which there is no way on is reached later instead: once the next mover has passed within this
            many of the robot's radii, if one comes within that many seconds, and else by as many. */
        constexpr double STOP_RADII = 2., LATER_ARRIVAL = 4.;

        /** So many arrivals are tried at each stop, and so many in all for each motion of the plan. */
        constexpr unsigned ARRIVALS_AT_A_STOP = 3, ARRIVALS_FOR_A_MOTION = 5;

        /** A depth-first search over the safe intervals in which the robot gets to each of its stops. */
        class Scheduler
        {
        public:
            Scheduler(const PreparedTrajectory &prepared, unsigned expansions, const StopCondition &stop)
              : reference_(prepared.reference)
              , surroundings_(*prepared.scenario, prepared.scene)
              , vehicle_(prepared.vehicle ? std::make_unique<VehicleMotion>(prepared.vehicle) : nullptr)
              , course_(reference_.model, reference_.steps, reference_.tracker, vehicle_.get(), surroundings_.zones())
              , docking_(*prepared.scenario, reference_, prepared.vehicle)
              , expansions_(expansions)
              , stop_(stop)
              , arrivalsLeft_(ARRIVALS_FOR_A_MOTION * (reference_.actions.size() + 1))
            {
            }

            /** `sofar` ends after the first `done` actions, which have left `world` as it is. */
            std::optional<Trajectory> complete(const Trajectory &sofar, std::size_t done, WorldState world)
            {
                const BoundAction *action = done < reference_.actions.size() ? &reference_.actions[done] : nullptr;
                const double began = sofar.duration();
                world.setTime(began, {});
                double notBefore = 0.;
                for (unsigned tried = 0; tried < ARRIVALS_AT_A_STOP && arrivalsLeft_ > 0; ++tried)
                {
                    --arrivalsLeft_;
                    std::optional<Trajectory> further = withMotionTo(action, sofar, world, notBefore);
                    if (!further || action == nullptr)
                        return further;
                    notBefore = laterArrival(further->states.back(), further->duration() - began, world.forecast());
                    WorldState after = world;
                    after.apply(*action, further->states.back().data());
                    further->actions.emplace_back(action->action).at = further->controls.size();
                    if (std::optional<Trajectory> whole = complete(*further, done + 1, std::move(after)))
                        return whole;
                }
                return std::nullopt;
            }

        private:
            double laterArrival(const std::vector<double> &state, double arrival, const Forecast &forecast) const
            {
                const Vec2 position = reference_.model->bodyPose(state.data(), 0).position;
                for (const Forecast::Window &window :
                     forecast.collisionIntervals(position, STOP_RADII * surroundings_.lever(), UNLIMITED))
                    if (window.end > arrival && window.begin < arrival + LATER_ARRIVAL && window.end < UNLIMITED)
                        return window.end;
                return arrival + LATER_ARRIVAL;
            }

            /** Where `action` is null, the goal is meant. */
            std::optional<Trajectory> withMotionTo(const BoundAction *action, Trajectory timed, const WorldState &world,
                                                   double notBefore)
            {
                const RobotModel &model = *reference_.model;
                Course::Place place;
                place.step = timed.actions.empty() ? 0 : reference_.actions[timed.actions.size() - 1].action.at;
                course_.locate(place, timed.states.back());
                course_.setStop(action != nullptr ? action->action.at : reference_.steps.controls.size());
                surroundings_.rearrange(world.arrangement());
                const Encounters encounters(world.forecast(), surroundings_, model, {}, 0., 0.,
                                            MOVER_CLEARANCE + surroundings_.statedMargin());
                const Rollout rollout{course_, surroundings_, encounters, true};
                const auto accepts = [&](const Course::Place &end)
                {
                    return model.distance(end.state.data(), course_.plannedState(course_.stop()).data()) < AS_PLANNED ||
                           docking_.isReady(action, world, end.state.data());
                };
                SafeIntervalSearch search(rollout, world.forecast(),
                                          {UNLIMITED, expansions_, accepts, stop_, notBefore}, place);
                TimedRoute route;
                if (search.price(route) == UNLIMITED)
                    route = search.improve(route);
                if (search.price(route) == UNLIMITED)
                    return std::nullopt;
                for (Course::Values control; !course_.hasArrived(place); route.dropFirstStep())
                {
                    timed.durations.push_back(course_.advance(place, route.first(), control));
                    timed.controls.emplace_back(control.begin(), control.end());
                    timed.states.emplace_back(place.state.begin(), place.state.end());
                }
                return timed;
            }

            const Reference &reference_;
            Surroundings surroundings_;
            std::unique_ptr<const VehicleMotion> vehicle_;
            Course course_;
            Docking docking_;
            unsigned expansions_;
            const StopCondition &stop_;
            std::size_t arrivalsLeft_;
        };
    }  // namespace

    std::optional<Trajectory> throughMovers(const Scenario &scenario, const Result &plan, unsigned expansions,
                                            const StopCondition &stop)
    {
        const PreparedPlanPtr prepared = prepareMobileTrajectory(withIdealRobot(scenario), plan);
        Trajectory start;
        start.states.push_back(prepared->getReference()->steps.states[0]);
        return Scheduler(static_cast<const PreparedTrajectory &>(*prepared), expansions, stop)
            .complete(start, 0, {prepared->scenario, prepared->scene});
    }
}  // namespace ompl_tamp::detail
