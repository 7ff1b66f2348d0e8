#include <ompl_tamp/planners/c3/detail/Trace.h>

#include <ompl_tamp/geometry/detail/Route.h>
#include <ompl_tamp/planners/c3/detail/Motions.h>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        /** Each state of a traced push turns the load by about this much, in rad. */
        constexpr double TRACE_TURN = 0.1;

        class Tracer
        {
        public:
            Tracer(FreeSpaces &freeSpaces, std::vector<Configuration> &states)
              : freeSpaces_(freeSpaces), states_(states)
            {
            }

            void goTo(const Pose2 &pose)
            {
                const Pose2 now = states_.back().robot;
                if ((pose.position - now.position).norm() > 1e-12 ||
                    std::abs(wrapAngle(pose.heading - now.heading)) > 1e-12)
                    states_.push_back(states_.back().movedTo(pose));
            }

            void goStraight(Vec2 to, double heading)
            {
                goTo({states_.back().robot.position, heading});
                goTo({to, heading});
            }

            bool follow(const std::optional<Manoeuvre> &manoeuvre, const Pose2 &target)
            {
                if (!manoeuvre || (manoeuvre->area && !navigate(*manoeuvre->area, manoeuvre->pivot)))
                    return false;
                goStraight(target.position, manoeuvre->travel);
                goTo(target);
                return true;
            }

        private:
            bool navigate(const Area &area, Vec2 to)
            {
                const Configuration from = states_.back();
                const reactive::PairDisk disk =
                    from.held == NOTHING ? reactive::PairDisk{} : pairDiskOf(freeSpaces_.terrain, from);
                const Vec2 start = disk.center(from.robot);
                const auto route = shortestRoute(area, area.nearestInside(start, UNLIMITED).value_or(start),
                                                 area.nearestInside(to, 0.).value_or(to), freeSpaces_.stop);
                for (const Vec2 corner : route)
                    if (const Vec2 leg = corner - disk.center(states_.back().robot); leg.norm() >= 1e-9)
                        from.held == NOTHING ? goStraight(corner, leg.angle()) : tow(disk, corner);
                goTo({to, states_.back().robot.heading});
                return !route.empty();
            }

            /** The robot trails the disk's centre on a tractrix. */
            void tow(const reactive::PairDisk &disk, Vec2 to)
            {
                const Vec2 leg = to - disk.center(states_.back().robot);
                double error = wrapAngle(states_.back().robot.heading - leg.angle());
                for (double left = leg.norm(); left > 0.;)
                {
                    const double step =
                        std::abs(error) < 1e-4
                            ? left
                            : std::min(left, TRACE_TURN * disk.lead / std::max(std::abs(std::sin(error)), TRACE_TURN));
                    left -= step;
                    error = 2. * std::atan(std::tan(error / 2.) * std::exp(-step / disk.lead));
                    const double heading = leg.angle() + error;
                    goTo({to - left * direction(leg) - disk.lead * Vec2::unit(heading), heading});
                }
            }

            FreeSpaces &freeSpaces_;
            std::vector<Configuration> &states_;
        };
    }  // namespace

    std::optional<Trace> traceOf(FreeSpaces &freeSpaces, const C3Settings &settings, const Plan &plan)
    {
        SamplingContext context{freeSpaces, settings.contract, Samples(Random())};
        const Contracts contracts(context, settings.extras);
        Trace trace{{plan.start}, {}};
        std::vector<Configuration> &states = trace.states;
        Tracer tracer(freeSpaces, states);
        for (const Step &step : plan.steps)
        {
            freeSpaces.poll();
            const Configuration from = states.back();
            const std::size_t first = states.size() - 1;
            trace.firsts.push_back(first);
            if (step.action == "move" || step.action == "push")
            {
                if (!tracer.follow(
                        (step.action == "move" ? findWalk : findPush)(freeSpaces, settings.contract, from, step.target),
                        step.target))
                    return std::nullopt;
            }
            else if (step.action == "grasp")
                states.push_back(from.movedTo(step.target));
            else if (step.action == "release")
                states.push_back(contracts.named("release").effect(from, {"release", step.subject, from.robot}));

            // The step's own effect ends it, so that rounding along the way does not add up.
            const bool arrived = states.size() > first + 1 && (step.action == "move" || step.action == "push");
            (arrived ? states.back() : states.emplace_back()) = contracts.named(step.action).effect(from, step);
        }
        return trace;
    }
}  // namespace ompl_tamp::detail::c3
