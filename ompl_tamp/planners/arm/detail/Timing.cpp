#include <ompl_tamp/planners/arm/detail/Timing.h>

#include <ompl_tamp/planners/arm/detail/Curves.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** A blend that has been halved this often saves next to nothing over a stop. */
        constexpr int MOST_HALVINGS = 3;

        Run blendCorners(const Context &context, const std::vector<Knot> &knots, const BlendTest &isFree)
        {
            Run run{{changesAlong(knots), knots, context.speed, context.acceleration, context.step}};
            const Schedule &schedule = run.schedule;
            for (int i = 0; i <= schedule.count() && run.blocked == 0; ++i)
            {
                const auto steps = static_cast<unsigned>(2 * schedule.halves[i]);
                const double seconds = steps * context.step;
                const Joints velocity = seconds * schedule.velocity(i - 1),
                             acceleration = seconds * schedule.velocity(i) - velocity,
                             from = knots[i].point.joints - velocity / 2.;
                if (i > 0 && i < schedule.count() && knots[i].corner &&
                    !isFree(knots[i].point, {from.data(), velocity.data(), acceleration.data()}))
                    run.blocked = i;
                run.ramps.push_back({acceleration / (seconds * seconds), steps});
                if (schedule.cruise(i) > 0)
                    run.ramps.push_back({Joints::Zero(from.size()), static_cast<unsigned>(schedule.cruise(i))});
            }
            return run;
        }

        void timeRun(const Context &context, std::vector<Knot> knots, const BlendTest &isFree, std::vector<Ramp> &ramps)
        {
            while (knots.size() > 1)
            {
                const bool steers = needsCurves(context, knots);
                const auto [schedule, found, blocked] = (steers ? driveCurves : blendCorners)(context, knots, isFree);
                if (blocked == 0)
                {
                    ramps.insert(ramps.end(), found.begin(), found.end());
                    return;
                }
                if (++knots[blocked].halvings > MOST_HALVINGS)
                {
                    timeRun(context, {knots.begin(), knots.begin() + blocked + 1}, isFree, ramps);
                    knots.erase(knots.begin(), knots.begin() + blocked);
                    continue;
                }
                // A blend cannot reach past the next knot. A turn next to a drive stays whole, so that it can be an
                // arc.
                const Joints corner = knots[blocked].point.joints, before = knots[blocked - 1].point.joints - corner,
                             after = knots[blocked + 1].point.joints - corner;
                const double reach = schedule.halves[blocked] / 2.;
                const auto onTheWayTo = [&](int end, const Joints &joints)
                {
                    Knot knot{{joints}, false};
                    knot.point.pace = knots[end].point.pace;
                    return knot;
                };
                if (!(steers && turnsOnTheSpot(after) && travels(before)))
                    knots.insert(knots.begin() + blocked + 1,
                                 onTheWayTo(blocked + 1, corner + reach / schedule.steps[blocked] * after));
                if (!(steers && turnsOnTheSpot(before) && travels(after)))
                    knots.insert(knots.begin() + blocked,
                                 onTheWayTo(blocked, corner + reach / schedule.steps[blocked - 1] * before));
            }
        }
    }  // namespace

    std::vector<Ramp> timePath(const Context &context, const std::vector<Waypoint> &path, const BlendTest &isFree)
    {
        std::vector<Knot> knots{{path.front()}};
        for (Waypoint point : path)
            if (const Joints change = context.difference(knots.back().point.joints, point.joints);
                change.norm() >= NEGLIGIBLE_CHANGE)
            {
                point.joints = knots.back().point.joints + change;
                knots.push_back({std::move(point)});
            }
        std::vector<Ramp> ramps;
        timeRun(context, std::move(knots), isFree, ramps);
        return ramps;
    }
}  // namespace ompl_tamp::detail::arm
