#include <ompl_tamp/scenario/fleet/Schedule.h>

namespace ompl_tamp::detail::fleet
{
    Schedule::Schedule(const std::vector<Mobile> &robots)
      : robots_(&robots), moments_(robots.size()), ends_(robots.size()), actions_(robots.size()), routes_(robots.size())
    {
        for (std::size_t robot = 0; robot < robots.size(); ++robot)
        {
            const auto opening = std::make_shared<Route>(robots[robot].opening());

            opening->footprints.push_back(robots[robot].footprintAt(opening->states.back()));
            put(robot, opening, 0);
        }
    }

    void Schedule::put(std::size_t robot, const RoutePtr &route, int delay)
    {
        moments_[robot].assign(delay, {route->footprints[0].get(), route.get(), 0, true});
        for (int index = 0; index < route->steps(); ++index)
            moments_[robot].push_back({route->footprints[index].get(), route.get(), index, false});
        routes_[robot].push_back(route);
        ends_[robot] = route->footprints.back();
    }

    void Schedule::remove(std::size_t robot)
    {
        moments_[robot].clear();
        ends_[robot] = std::make_shared<Footprint>();
    }

    const State &Schedule::lastState(std::size_t robot) const
    {
        return routes_[robot].back()->states.back();
    }

    std::pair<int, int> Schedule::stepsDuring(std::size_t robot, int step, std::size_t other) const
    {
        const int own = (*robots_)[robot].stride, theirs = (*robots_)[other].stride;
        if (own == theirs)
            return {step, step + 1};
        // In half ticks.
        const int begin = (2 * step - 1) * own, end = (2 * step + 1) * own;
        return {std::max(0, begin + theirs) / (2 * theirs), (end + theirs - 1) / (2 * theirs) + 1};
    }

    int Schedule::stepAfterAll(std::size_t robot) const
    {
        int step = 0;
        for (std::size_t other = 0; other < moments_.size(); ++other)
            if (length(other) > 0)
                step = std::max(step, stepsDuring(other, length(other) - 1, robot).second);
        return step;
    }

    bool Schedule::isFree(std::size_t robot, const Moment &moment, int time) const
    {
        for (std::size_t other = 0; other < moments_.size(); ++other)
            for (auto [step, end] = stepsDuring(robot, time, other);
                 other != robot && step < std::min(end, length(other)); ++step)
            {
                const Moment &theirs = moments_[other][step];
                if (!moment.mayMeet(theirs))
                    continue;
                const bool wasPlannedFor =
                    moment.route->goesRound(other, theirs.footprint) ||
                    (theirs.route != nullptr && theirs.route->goesRound(robot, moment.footprint));
                if (!wasPlannedFor && moment.footprint->meets(*theirs.footprint))
                    return false;
            }
        return true;
    }

    std::vector<std::vector<bool>> Schedule::reachable(std::size_t robot, const Route &route) const
    {
        const int begin = length(robot), last = route.steps();
        const auto isFreeAt = [&](int index, int time) {
            return isFree(robot, {route.footprints[index].get(), &route, index, false}, time);
        };
        int earliestEnd = stepAfterAll(robot);  // after which nobody passes there
        while (earliestEnd > begin + last && isFreeAt(last, earliestEnd - 1))
            --earliestEnd;

        std::vector<std::vector<bool>> reached;
        for (int delay = 0; delay == 0 || !reached.back().back(); ++delay)
        {
            std::vector<bool> now(last + 1);
            for (int index = 0; index <= last; ++index)
            {
                const int time = begin + index + delay;
                const bool comes =
                    index == 0 || now[index - 1] || (delay > 0 && reached.back()[index] && route.isAtRest[index]);
                now[index] = comes && (index < last || time >= earliestEnd) && (index == 0 || isFreeAt(index, time));
            }
            reached.push_back(std::move(now));
        }
        return reached;
    }

    void Schedule::add(std::size_t robot, Route given)
    {
        if (given.steps() == 0)
            return;
        given.others = ends_;
        const FootprintPtr first = ends_[robot];
        given.footprints.push_back(ends_[robot] = (*robots_)[robot].footprintAt(given.states.back()));
        const Route &route = *routes_[robot].emplace_back(std::make_shared<Route>(std::move(given)));
        const std::vector<std::vector<bool>> reached = reachable(robot, route);

        // Going back from the end, it waits only where it must, so that it waits as early as it can.
        std::vector<Moment> backwards;
        for (int delay = static_cast<int>(reached.size()) - 1, index = route.steps(); delay + index > 0;)
        {
            const bool waits = index == 0 || !reached[delay][index - 1];
            --(waits ? delay : index);
            backwards.push_back(
                {index == 0 && waits ? first.get() : route.footprints[index].get(), &route, index, waits});
        }
        moments_[robot].insert(moments_[robot].end(), backwards.rbegin(), backwards.rend());
    }

    std::vector<const Footprint *> Schedule::findMeetings(std::size_t robot, const Route &route, int delay) const
    {
        std::vector<const Footprint *> met;
        for (std::size_t other = 0; other < moments_.size(); ++other)
        {
            const int last = std::max(stepsDuring(other, length(other), robot).second - 1, delay + route.steps());
            for (int time = 0; other != robot && time <= last; ++time)
                for (auto [step, end] = stepsDuring(robot, time, other); step < end; ++step)
                    if (const Footprint &theirs = footprintAt(other, step);
                        theirs.meets(*route.footprints[std::clamp(time - delay, 0, route.steps())]))
                        met.push_back(&theirs);
        }
        return met;
    }

    void Schedule::extend(std::size_t robot, int steps)
    {
        moments_[robot].resize(std::max(steps, length(robot)), {ends_[robot].get(), nullptr, 0, true});
    }

    int Schedule::act(std::size_t robot, const symbolic::Atom &action, int earliest)
    {
        const int step = std::max(earliest, length(robot));
        extend(robot, step + 1);
        actions_[robot].push_back({action.name, action.args, static_cast<std::size_t>(step)});
        return step;
    }

    Trajectory Schedule::trajectory() const
    {
        Trajectory all;
        for (std::size_t robot = 0; robot < moments_.size(); ++robot)
            all.robots.push_back(trajectoryOf(robot));
        return all;
    }

    Trajectory Schedule::trajectoryOf(std::size_t robot) const
    {
        const Mobile &mobile = (*robots_)[robot];
        Trajectory trajectory;
        trajectory.states = {mobile.spec().start};
        trajectory.actions = actions_[robot];
        for (const Moment &moment : moments_[robot])
        {
            trajectory.controls.push_back(moment.waits ? mobile.restControl : moment.route->controls[moment.index]);
            trajectory.states.push_back(moment.waits ? trajectory.states.back()
                                                     : moment.route->states[moment.index + 1]);
            trajectory.durations.push_back(mobile.model->description().step);
        }
        return trajectory;
    }
}  // namespace ompl_tamp::detail::fleet
