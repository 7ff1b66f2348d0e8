#include <ompl_tamp/steering/detail/TrajectoryOptimizer.h>

namespace ompl_tamp::detail::steering
{
    namespace
    {
        /** The search along an axis begins at this share of the way to its bound, and ends with this many bisections.
         */
        constexpr double FIRST_REACH_SHARE = 0x1p-14;
        constexpr int REACH_BISECTIONS = 4;

        /** The search stops this short of a bound, so that rounding does not take it outside. */
        constexpr double INSIDE_BOUNDS = 1. - 1e-12;

        /** The target leaves an axis free if it covers this share of the axis's range. */
        constexpr double FREE_AXIS_SHARE = 0.999;

        /** The terminal set is this share of the target's size. The rest is left for errors. */
        constexpr double TERMINAL_SHARE = 0.5;

        /** How far a target reaches from `center` along one axis, up to `most`: by doubling and then bisection. */
        template <typename Test>
        double reachOf(const Chart &chart, const Values &center, std::size_t axis, double most, const Test &inside)
        {
            const auto reaches = [&](double share)
            {
                Values point = center;
                chart.nudge(point.data(), axis, share * most);
                return inside(point);
            };
            double in = 0., out = FIRST_REACH_SHARE;
            for (; out <= 1. && reaches(out); out *= 2.)
                in = out;
            for (int i = 0; i < REACH_BISECTIONS && in < 1.; ++i)
                (reaches((in + out) / 2.) ? in : out) = (in + out) / 2.;
            return in * most;
        }
    }  // namespace

    void aimAt(MotionQuery &query, ChartedSystem &system, const ompl::base::State *target)
    {
        const Chart &chart = system.chart;
        Values start(chart.size()), home(chart.axes());
        Values &center = query.end.center = start, &halfWidths = query.end.halfWidths = home;
        system.read(query.start, start.data());
        system.read(target, center.data());

        // What the chart leaves out, such as a flag that arriving sets, is the target's.
        const OwnedState probe = makeState(system.si, target);
        const auto inside = [&](const Values &point)
        {
            system.tick();
            for (std::size_t i = 0; i < point.size(); ++i)
                *system.si.getStateSpace()->getValueAddressAtIndex(probe.get(), system.survey.valueIndices[i]) =
                    point[i];
            return query.arrives(probe.get()) && system.si.isValid(probe.get());
        };

        // The second pass measures from the middle that the first has found.
        std::size_t constrained = 0;
        for (int pass = 0; pass < 2; ++pass)
            for (std::size_t axis = 0; axis < chart.axes(); ++axis)
            {
                const double back =
                    chart.isBounded(axis) ? chart.low[axis] - center[axis] : -system.survey.ranges[axis] / 2.;
                const double ahead = chart.isBounded(axis) ? chart.high[axis] - center[axis] : -back;
                const double low = reachOf(chart, center, axis, back * INSIDE_BOUNDS, inside),
                             high = reachOf(chart, center, axis, ahead * INSIDE_BOUNDS, inside);
                const bool free = high - low > FREE_AXIS_SHARE * (ahead - back);
                halfWidths[axis] = free ? UNLIMITED : (high - low) / 2.;
                constrained += pass == 1 && !free ? 1 : 0;

                // A free axis is guessed to end as it began: at rest and level, as a rule.
                Values moved = center;
                chart.minus(start.data(), center.data(), home.data());
                chart.nudge(moved.data(), axis, free ? home[axis] : (low + high) / 2.);
                if (inside(moved))
                    center = moved;
            }

        // A convex target that holds the segments along all n constrained axes also holds a box of 1/n of their
        // lengths.
        for (double &half : halfWidths)
            half *= TERMINAL_SHARE / static_cast<double>(std::max<std::size_t>(constrained, 1));
        query.obstacles.axes = findGeometricAxes(system, start, center);
    }
}  // namespace ompl_tamp::detail::steering
