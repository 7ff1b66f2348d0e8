#include <ompl_tamp/scenario/traffic/Rollout.h>

#include <ompl_tamp/robots/detail/VehicleStep.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** In the model's distance: nearer than this a robot is where its plan has been tested. */
        constexpr double AS_TESTED = 1e-3;

        /** The overlap that the replay forgives, in m. */
        constexpr double FORGIVEN_OVERLAP = 5e-4;

        /** A step into a wall at 1 m/s is as dangerous as a whole stop that ends deep inside a mover. */
        constexpr double WALL_DANGER = 1.;

        /** No stop takes more seconds than this. */
        constexpr double LONGEST_BRAKING = 20.;
    }  // namespace

    Waymark Rollout::start(const Course::Place &place) const
    {
        return {place, 0., surroundings.clearance(place.state.data(), UNLIMITED)};
    }

    bool Rollout::keepsClear(Waymark &mark, const Course::Place &before, const Manoeuvre &manoeuvre) const
    {
        const RobotModel &model = course.model();
        const double *from = before.state.data(), *to = mark.place.state.data();
        double travel = 0.;
        for (std::size_t body = 0; body < surroundings.bodies().size(); ++body)
        {
            const Pose2 a = model.bodyPose(from, body), b = model.bodyPose(to, body);
            travel = std::max(travel, (b.position - a.position).norm() +
                                          surroundings.lever() * std::abs(wrapAngle(b.heading - a.heading)));
        }
        double previous = std::exchange(mark.clearance, mark.clearance - travel);
        if (mark.clearance > surroundings.margin() || travel == 0.)
            return true;
        const double *planned = course.plannedState(mark.place.step).data();
        if (trustsPlan && mark.place.tracking && model.distance(to, planned) < AS_TESTED)
            return true;

        mark.clearance = surroundings.clearance(to, UNLIMITED);
        if (mark.clearance < surroundings.margin())
        {
            // Within the margin it may come no nearer, unless it stops, or the plan itself goes there.
            previous = surroundings.clearance(from, UNLIMITED);
            const bool isFreeToChoose = manoeuvre.kind == Manoeuvre::Kind::Veer && manoeuvre.speed != 0.;
            double least = isFreeToChoose ? surroundings.margin() : 0.;
            if (!isFreeToChoose && manoeuvre.speed != 0. && !mark.place.tracking && surroundings.statedMargin() > 0.)
                least = std::max(0., surroundings.clearance(planned, surroundings.statedMargin()));
            if (mark.clearance < std::min(previous, least) - 1e-9)
                return trustsPlan && mark.place.tracking &&
                       surroundings.clearance(planned, UNLIMITED) < -FORGIVEN_OVERLAP;  // it takes a chance there
        }
        return previous <= 0. || previous + mark.clearance >= travel || surroundings.isFree(from, to);
    }

    std::optional<Glimpse> Rollout::step(Waymark &mark, const Manoeuvre &manoeuvre, Course::Values &control) const
    {
        const Course::Place before = mark.place;
        const double duration = course.advance(mark.place, manoeuvre, control);
        mark.time += duration;
        if (duration == 0. || !keepsClear(mark, before, manoeuvre))
            return std::nullopt;
        const double *from = before.state.data(), *to = mark.place.state.data();
        if (!surroundings.zones().empty() && !(before.tracking && mark.place.tracking))
        {
            const RobotModel &model = course.model();
            const double speed = mark.place.speed;
            if (!VehicleStep{model.bodyPose(from, 0), model.bodyPose(to, 0), speed, speed, std::abs(speed), duration}
                     .obeys(surroundings.zones()))
                return std::nullopt;
        }
        return encounters.glimpse(from, to, duration);
    }

    double Rollout::dangerOfStop(Waymark mark, const Manoeuvre &braking, double bound) const
    {
        Course::Values control;
        double danger = 0.;
        // Once it no longer drives, it stops turning too.
        while (danger <= bound && !course.isAtRest(mark.place) && mark.time < LONGEST_BRAKING)
        {
            const bool drives = std::abs(mark.place.speed) > 1e-6;
            const std::optional<Glimpse> robot = step(mark, drives ? braking : Manoeuvre::halt(), control);
            if (!robot)
                return danger + WALL_DANGER * (1. + std::abs(mark.place.speed));
            danger += encounters.threat(*robot, mark.time);
        }
        return danger;
    }

    double Rollout::dangerOf(const Waymark &from, const Manoeuvre &first) const
    {
        Waymark mark = from;
        Course::Values control;
        const std::optional<Glimpse> robot = step(mark, first, control);
        if (!robot)
            return WALL_DANGER * (2. + std::abs(mark.place.speed));
        double least = UNLIMITED;
        for (const Manoeuvre &braking : course.manoeuvres())
            if (braking.speed == 0. && least > 0.)
                least = std::min(least, dangerOfStop(mark, braking, least));
        return encounters.threat(*robot, mark.time) + least;
    }
}  // namespace ompl_tamp::detail
