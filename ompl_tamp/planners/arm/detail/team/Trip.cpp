#include <ompl_tamp/planners/arm/detail/team/Trip.h>

namespace ompl_tamp::detail::arm::team
{
    namespace
    {
        /** In m: about the width of a hand, of a wrist with it, and of both arms'. */
        constexpr std::array DETOUR_DEPTHS{0.1, 0.2, 0.3};

        /** A tool that travels less than this, in m, passes nobody. */
        constexpr double SHORTEST_PASSAGE = 0.15;

        /** A detour rises by this share of its depth, which keeps the hand off the arm's own base. */
        constexpr double DETOUR_RISE = 0.3;

        Path configurationsAtTicks(const Context &context, const Joints &from, const std::vector<Ramp> &ramps)
        {
            Path path{from};
            Joints position = from, velocity = Joints::Zero(from.size());
            unsigned steps = 0;
            forEachHold(ramps, 1,
                        [&](const Joints &acceleration, unsigned /*one*/)
                        {
                            accelerate(position, velocity, acceleration, context.step);
                            if (++steps % STEPS_PER_TICK == 0)
                                path.push_back(position);
                        });
            return path;
        }
    }  // namespace

    TripPtr Trip::of(const Context &context, const Leg &leg, std::optional<GripperCommand> command,
                     std::vector<Joints> others)
    {
        std::optional<std::vector<Ramp>> ramps = timeLeg(context, leg, std::nullopt);
        if (!ramps)
            return nullptr;
        const Joints &from = leg.from.joints;
        unsigned steps = 0;
        for (const Ramp &ramp : *ramps)
            steps += ramp.steps;
        if (steps % STEPS_PER_TICK > 0)
            ramps->push_back({Joints::Zero(from.size()), STEPS_PER_TICK - steps % STEPS_PER_TICK});

        const Path path = configurationsAtTicks(context, from, *ramps);
        const Mode mode(context.model, leg.from);
        const double gripperTime = command ? context.model.gripper().time : 0.;
        const int resting = static_cast<int>(std::ceil(gripperTime / context.step / STEPS_PER_TICK - 1e-9));
        return std::make_shared<Trip>(Trip{from, leg.waypoints.empty() ? from : leg.waypoints.back().joints,
                                           std::move(*ramps), Sweep::along(context.model, mode.checker().robot, path),
                                           std::max(1, static_cast<int>(path.size()) - 1 + resting),
                                           leg.from.held != NOTHING, command, leg.action, std::move(others)});
    }

    std::vector<Leg> detoursOf(const Context &context, const Leg &leg)
    {
        if (!context.kinematics || context.drives() || !leg.constraints)
            return {};
        const auto toolAt = [&](std::size_t i) { return context.kinematics->forward(leg.waypoints[i].joints.data()); };
        std::size_t last = 0;  // of the longest segment
        double longest = SHORTEST_PASSAGE;
        for (std::size_t i = 1; i < leg.waypoints.size(); ++i)
            if (const double length = (toolAt(i).translation() - toolAt(i - 1).translation()).norm(); length > longest)
                std::tie(last, longest) = std::pair(i, length);
        if (last == 0)
            return {};

        const Joints &from = leg.waypoints[last - 1].joints, &to = leg.waypoints[last].joints;
        Mode mode(context.model, leg.from);
        mode.keepMargin(leg.waypoints.front().joints, leg.waypoints.back().joints);
        const auto isOpen = [&](const Joints &a, const Joints &b)
        {
            const Joints change = context.difference(a, b);
            return mode.checker(context.settings.clearance).isFree(a, change) &&
                   (!leg.constraints->restrictPath() || leg.constraints->allowEdge(a, change));
        };
        Joints via = from + context.difference(from, to) / 2.;
        const Eigen::Isometry3d middle = context.kinematics->forward(via.data());
        Eigen::Vector3d back = context.model.robot.root - middle.translation();
        back.z() = DETOUR_RISE * back.head<2>().norm();

        std::vector<Leg> detours;
        for (const double depth : DETOUR_DEPTHS)
            if (context.solve(Eigen::Translation3d(depth * back.normalized()) * middle, via) && isOpen(from, via) &&
                isOpen(via, to))
            {
                std::vector<Waypoint> &waypoints = detours.emplace_back(leg).waypoints;
                waypoints.insert(waypoints.begin() + static_cast<std::ptrdiff_t>(last),
                                 {via, context.settings.clearance / 2.});
            }
        return detours;
    }
}  // namespace ompl_tamp::detail::arm::team
