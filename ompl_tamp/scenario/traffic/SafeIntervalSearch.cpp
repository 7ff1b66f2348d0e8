#include <ompl_tamp/scenario/traffic/SafeIntervalSearch.h>

#include <ompl_tamp/core/Random.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** An edge lasts this many seconds, in which a mobile robot changes its speed or its heading by much. */
        constexpr double EDGE_TIME = 0.8;

        /** The weight of the time to go. It makes the search go deep before it goes wide. */
        constexpr double GREED = 1.4;

        /** States are told apart by cells of this share of the robot's size, by sectors of the heading, and by shares
            of the top speed. */
        constexpr double CELL_SHARE = 0.5, KEY_SECTOR = M_PI / 10., KEY_SPEED_SHARE = 0.4;

        /** The spacing of the departures that are tried, in s. */
        constexpr double DEPARTURE_SPACING = 0.2;
        /** The most departures at which an edge is offered. */
        constexpr unsigned MOST_OPENINGS = 3;

        /** An edge is open if its encounters are worth less than this many seconds. */
        constexpr double OPEN_EDGE = 0.3;

        /** The seconds that any danger in the first step costs, and each unit of it. No delay is worth as much. */
        constexpr double ANY_DANGER_PRICE = 2e3, DANGER_PRICE = 1e6;

        /** A step with no route after it costs more than any route, and less than any danger. */
        constexpr double LAST_RESORT_PRICE = ANY_DANGER_PRICE / 2.;

        /** Under way, a second in contact with an obstacle whose path is known costs this many. */
        constexpr double COLLISION_PRICE = 100.;

        /** A robot that follows its trajectory arrives within this many times the estimate, plus some seconds. */
        constexpr double LOST_FACTOR = 3.;
        /** The number of those seconds. */
        constexpr double LOST_SECONDS = 10.;

        constexpr unsigned TO_THE_END = std::numeric_limits<unsigned>::max();

        /** A whole route is improved for this many more expansions. */
        constexpr unsigned PATIENCE = 150;

        double priceOfDanger(double danger)
        {
            return danger > 0. ? ANY_DANGER_PRICE + DANGER_PRICE * danger : 0.;
        }
    }  // namespace

    SafeIntervalSearch::SafeIntervalSearch(const Rollout &rollout, const Forecast &forecast, Settings settings,
                                           const Course::Place &start)
      : rollout_(rollout)
      , course_(rollout.course)
      , forecast_(forecast)
      , settings_(std::move(settings))
      , edgeSteps_(static_cast<unsigned>(std::ceil(EDGE_TIME / course_.model().description().step - 1e-6)))
      , nodes_{{rollout.start(start), 0., 0, 0, {Manoeuvre::halt(), 0}}}
    {
    }

    bool SafeIntervalSearch::isOver(const Waymark &mark) const
    {
        return mark.time >= settings_.horizon - 1e-6 || course_.hasArrived(mark.place);
    }

    bool SafeIntervalSearch::isAcceptable(const Waymark &end) const
    {
        return !settings_.accepts || (end.time >= settings_.notBefore && settings_.accepts(end.place));
    }

    double SafeIntervalSearch::penaltyOf(const Glimpse &robot, double time) const
    {
        const double discomfort = rollout_.encounters.discomfort(robot, time);
        if (!rollout_.encounters.collides(robot, time))
            return discomfort;
        return settings_.accepts ? UNLIMITED : discomfort + COLLISION_PRICE * robot.duration;
    }

    double SafeIntervalSearch::costOf(const Waymark &end, double penalty) const
    {
        return end.time + penalty + course_.timeToGo(end.place);
    }

    double SafeIntervalSearch::drive(Waymark &mark, const Manoeuvre &manoeuvre, unsigned steps, double bound) const
    {
        const double lost = mark.time + LOST_FACTOR * course_.timeToGo(mark.place) + LOST_SECONDS;
        Course::Values control;
        double penalty = 0.;
        for (unsigned step = 0; step < steps && !isOver(mark); ++step)
        {
            const std::optional<Glimpse> robot = rollout_.step(mark, manoeuvre, control);
            if (!robot || (steps == TO_THE_END && mark.time > lost))
                return UNLIMITED;
            penalty += penaltyOf(*robot, mark.time);
            if (!(penalty < bound))
                return UNLIMITED;
        }
        return penalty;
    }

    double SafeIntervalSearch::price(const TimedRoute &route) const
    {
        Waymark mark = nodes_[0].mark;
        double penalty = settings_.accepts ? 0. : priceOfDanger(rollout_.dangerOf(mark, route.first()));
        for (const auto &[manoeuvre, steps] : route.parts)
            penalty += drive(mark, manoeuvre, steps, UNLIMITED);
        penalty += drive(mark, Manoeuvre::follow(), TO_THE_END, UNLIMITED);
        return penalty < UNLIMITED && isAcceptable(mark) ? costOf(mark, penalty) : UNLIMITED;
    }

    std::uint64_t SafeIntervalSearch::keyOf(const Waymark &mark) const
    {
        const Course::Place &place = mark.place;
        const double lever = rollout_.surroundings.lever(), cell = CELL_SHARE * lever;
        const Pose2 pose = course_.model().bodyPose(place.state.data(), 0);
        const Vec2 index{std::round(pose.position.x / cell), std::round(pose.position.y / cell)};
        // The intervals that have begun or ended tell the safe ones apart, and the times between them too.
        double borders = 0.;
        for (const Forecast::Window &window : forecast_.collisionIntervals(cell * index, lever + cell, mark.time))
            borders += window.end < mark.time ? 2. : 1.;
        const double speed =
            std::abs(place.speed) < 1e-3 ? 0. : std::ceil(place.speed / (KEY_SPEED_SHARE * course_.topSpeed())) + 100.;
        // A trajectory may pass one place twice.
        const double progress = place.tracking ? -1. - static_cast<double>(place.step)
                                               : std::floor(course_.timeToGo({{}, place.step}) / (4. * EDGE_TIME));
        std::uint64_t key = 0;
        for (const double value : {index.x, index.y, wrapAngle(pose.heading) / KEY_SECTOR, speed, borders, progress})
            key = Random::mix(key + static_cast<std::uint64_t>(std::llround(value)));
        return key;
    }

    void SafeIntervalSearch::keep(const Node &last)
    {
        const double cost = costOf(last.mark, last.penalty);
        if (!(cost < best_.cost) || !isAcceptable(last.mark))
            return;
        best_ = {{}, cost};
        for (const Node *node = &last; node != nodes_.data(); node = &nodes_[node->parent])
        {
            if (node->part.steps != TO_THE_END || !node->part.manoeuvre.isAsPlanned())
                best_.parts.push_back(node->part);
            if (node->waited > 0)
                best_.parts.push_back({Manoeuvre::halt(), node->waited});
        }
        std::reverse(best_.parts.begin(), best_.parts.end());
    }

    void SafeIntervalSearch::offer(const Node &node)
    {
        if (node.penalty == UNLIMITED)
            return;
        if (isOver(node.mark))
            return keep(node);
        const double toGo = course_.timeToGo(node.mark.place);
        if (node.mark.time + node.penalty + toGo >= best_.cost)
            return;
        open_.emplace(node.mark.time + node.penalty + GREED * toGo, static_cast<std::uint32_t>(nodes_.size()));
        nodes_.push_back(node);
    }

    void SafeIntervalSearch::finish(std::uint32_t id, const Manoeuvre &last)
    {
        Node end{nodes_[id].mark, nodes_[id].penalty, id, 0, {last, TO_THE_END}};
        end.penalty += drive(end.mark, last, TO_THE_END, best_.cost - costOf(end.mark, end.penalty));
        if (!last.isAsPlanned())
            end.part.steps = 1 + static_cast<unsigned>((end.mark.time - nodes_[id].mark.time) / EDGE_TIME * edgeSteps_);
        keep(end);
    }

    void SafeIntervalSearch::offerLater(std::uint32_t id, const Manoeuvre &manoeuvre, unsigned steps)
    {
        const Node from = nodes_[id];
        Edge edge{{}, from.mark};
        const double lost = from.mark.time + LOST_FACTOR * course_.timeToGo(from.mark.place) + LOST_SECONDS;
        const double *state = from.mark.place.state.data();
        const Vec2 origin = course_.model().bodyPose(state, 0).position;
        double extent = 0.;
        for (Course::Values control; edge.glimpses.size() < steps && !course_.hasArrived(edge.end.place);)
        {
            const std::optional<Glimpse> robot = rollout_.step(edge.end, manoeuvre, control);
            if (!robot || edge.end.time > lost)
                return;
            extent = std::max(extent, (edge.glimpses.emplace_back(*robot).frames[0].origin - origin).norm());
        }
        const double period = course_.model().description().step, duration = edge.end.time - from.mark.time;
        const auto penaltyAt = [&](double time)
        {
            double penalty = steps == TO_THE_END && time + duration < settings_.notBefore ? UNLIMITED : 0.;
            for (auto robot = edge.glimpses.begin(); robot != edge.glimpses.end() && penalty < OPEN_EDGE; ++robot)
                penalty += penaltyOf(*robot, time += robot->duration);
            return penalty;
        };
        if (steps == TO_THE_END && (penaltyAt(from.mark.time) < OPEN_EDGE || !settings_.accepts(edge.end.place)))
            return;

        // Nothing changes after the last mover has come or gone.
        const std::vector<Forecast::Window> windows =
            forecast_.collisionIntervals(origin, extent + 2. * rollout_.surroundings.lever(), settings_.horizon);
        double last = 0.;
        if (!windows.empty())
            last = windows.back().end < UNLIMITED ? windows.back().end : forecast_.lastChange();
        last = std::min(std::max(last, settings_.notBefore) + DEPARTURE_SPACING, settings_.horizon - duration);

        const auto stride = static_cast<unsigned>(std::ceil(DEPARTURE_SPACING / period - 1e-6));
        const Glimpse waiting = rollout_.encounters.glimpse(state, state, period);
        bool wasOpen = penaltyAt(from.mark.time) < OPEN_EDGE;
        double time = from.mark.time, penalty = from.penalty;
        for (unsigned waited = 1, openings = 0; time < last && openings < MOST_OPENINGS; ++waited)
        {
            penalty += penaltyOf(waiting, time += period);
            if (!(time + penalty + duration < best_.cost))
                return;  // its own safe interval is over, or it is too late
            if (waited % stride != 0)
                continue;
            const double onEdge = penaltyAt(time);
            if (std::exchange(wasOpen, onEdge < OPEN_EDGE) || !wasOpen)
                continue;
            ++openings;
            offer({{edge.end.place, time + duration, edge.end.clearance},
                   penalty + onEdge,
                   id,
                   waited,
                   {manoeuvre, steps}});
        }
    }

    void SafeIntervalSearch::expand(std::uint32_t id)
    {
        const Node from = nodes_[id];
        const std::vector<Manoeuvre> &manoeuvres = course_.manoeuvres();
        const bool underWay = !settings_.accepts;
        const bool mayWait = course_.isAtRest(from.mark.place) && (id > 0 || !underWay || dangers_[1] == 0.);
        if (id > 0)
        {
            finish(id, Manoeuvre::follow());
            if (underWay)
                finish(id, from.part.manoeuvre.speed == 0. ? Manoeuvre::halt() : Manoeuvre::veer(0., 1.));
        }
        if (mayWait && !underWay)
            offerLater(id, Manoeuvre::follow(), TO_THE_END);
        for (std::size_t i = 0; i < manoeuvres.size(); ++i)
        {
            // Under way, the first edges give the robot something to do however little time there is.
            if (id == 0 && i > 2 && settings_.stop && settings_.stop())
                return;
            Node next{from.mark, from.penalty + (id == 0 ? dangers_[i] : 0.), id, 0, {manoeuvres[i], edgeSteps_}};
            if (next.penalty >= best_.cost)
                continue;
            next.penalty += drive(next.mark, manoeuvres[i], edgeSteps_, best_.cost - next.penalty);
            offer(next);
            if (mayWait && manoeuvres[i].speed != 0. && (!underWay || manoeuvres[i].isAsPlanned()))
                offerLater(id, manoeuvres[i], edgeSteps_);
        }
    }

    TimedRoute SafeIntervalSearch::improve(TimedRoute incumbent)
    {
        best_ = std::move(incumbent);
        const bool underWay = !settings_.accepts;
        for (const Manoeuvre &manoeuvre : course_.manoeuvres())
        {
            const bool isLate = dangers_.size() > 2 && settings_.stop && settings_.stop();
            const double danger = isLate ? UNLIMITED : underWay ? rollout_.dangerOf(nodes_[0].mark, manoeuvre) : 0.;
            dangers_.push_back(priceOfDanger(danger));
        }
        // If every route is blocked further on, one safest step is still better than any other.
        const auto safest = std::min_element(dangers_.begin() + 1, dangers_.end());
        if (const double cost = *safest + LAST_RESORT_PRICE + costOf(nodes_[0].mark, 0.); underWay && cost < best_.cost)
            best_ = {{{course_.manoeuvres()[safest - dangers_.begin()], 1}}, cost};
        closed_.insert(keyOf(nodes_[0].mark));
        expand(0);
        for (unsigned left = settings_.expansions; left > 0 && !open_.empty() && !(settings_.stop && settings_.stop());)
        {
            const std::uint32_t id = open_.top().second;
            open_.pop();
            const Node &node = nodes_[id];
            if (costOf(node.mark, node.penalty) >= best_.cost)
                continue;
            // A robot that has just stopped where it was may still stay there to the horizon.
            if (!closed_.insert(keyOf(node.mark)).second)
            {
                if (underWay && node.parent == 0 && node.part.manoeuvre.speed == 0.)
                    finish(id, Manoeuvre::halt());
                continue;
            }
            expand(id);
            left = std::min(left - 1, best_.cost < UNLIMITED ? PATIENCE : left);
        }
        return best_;
    }
}  // namespace ompl_tamp::detail
