#include <ompl_tamp/planners/arm/detail/team/Timetable.h>

#include <queue>
#include <set>

namespace ompl_tamp::detail::arm::team
{
    namespace
    {
        /** For each wish, the least ticks that it and those after it take; and a zero. */
        std::vector<int> ticksLeft(const std::vector<Timetable::Wish> &wishes)
        {
            std::vector<int> left(wishes.size() + 1);
            for (std::size_t i = wishes.size(); i-- > 0;)
            {
                const auto isQuicker = [](const TripPtr &a, const TripPtr &b) { return a->ticks < b->ticks; };
                left[i] =
                    left[i + 1] + (*std::min_element(wishes[i].ways.begin(), wishes[i].ways.end(), isQuicker))->ticks;
            }
            return left;
        }

        /** A node of the search: so many wishes are met at some time, if the step from its parent proves free. */
        struct Stage
        {
            std::size_t met;
            int time;
            std::size_t parent;
            TripPtr trip;  ///< null for a wait of one tick
        };
    }  // namespace

    bool Timetable::Moment::restsAt(const Joints &joints) const
    {
        const bool hasArrived = tick >= trip->movingTicks();
        return !trip->isLoaded && (tick == 0 || hasArrived) && (hasArrived ? trip->to : trip->from) == joints;
    }

    int Timetable::end() const
    {
        int last = 0;
        for (std::size_t robot = 0; robot < moments_.size(); ++robot)
            last = std::max(last, end(robot));
        return last;
    }

    bool Timetable::isFree(std::size_t robot, const Moment &moment, int time) const
    {
        for (std::size_t other = 0; other < moments_.size(); ++other)
        {
            if (other == robot || time >= end(other))
                continue;
            const Moment &theirs = moments_[other][time];
            const bool wasPlannedFor =
                theirs.restsAt(moment.trip->others[other]) || moment.restsAt(theirs.trip->others[robot]);
            if (!wasPlannedFor && moment.sweep().meets(theirs.sweep()))
                return false;
        }
        return std::none_of(leftovers_.begin(), leftovers_.end(),
                            [&](const auto &leftover)
                            { return time < leftover.second && moment.sweep().meets(leftover.first); });
    }

    bool Timetable::canMake(std::size_t robot, const Trip &trip, int begin) const
    {
        // A meeting lasts several ticks, so a coarse pass finds most.
        constexpr int stride = 4;
        for (int first = 0; first < stride; ++first)
            for (int tick = first; tick < trip.ticks; tick += stride)
                if (!isFree(robot, {&trip, tick}, begin + tick))
                    return false;
        return true;
    }

    bool Timetable::canStayAfter(std::size_t robot, const Booking &last) const
    {
        for (int time = last.end(); time < end(); ++time)
            if (!isFree(robot, {last.trip.get(), last.trip->ticks}, time))
                return false;
        return true;
    }

    std::optional<std::vector<Timetable::Booking>> Timetable::find(std::size_t robot, const std::vector<Wish> &wishes,
                                                                   bool hasCancelled) const
    {
        const std::vector<int> left = ticksLeft(wishes);
        std::vector<Stage> stages{{0, end(robot), 0, nullptr}};
        std::priority_queue<std::pair<int, std::size_t>> open;  // the soonest end first, and of those the newest stage
        open.emplace(0, 0);
        std::set<std::pair<std::size_t, int>> closed;
        const auto offer = [&](Stage stage)
        {
            open.emplace(-stage.time - left[stage.met], stages.size());
            stages.push_back(std::move(stage));
        };
        const auto isReached = [&](const Stage &stage)
        {
            if (!stage.trip)
                return (stage.met == 0 && !hasCancelled) || stage.time == end(robot) ||
                       isFree(robot, {wishes[stage.met].ways[0].get(), 0}, stage.time - 1);
            const Booking booking{stage.trip, stage.time - stage.trip->ticks};
            return canMake(robot, *stage.trip, booking.begin) &&
                   (stage.met < wishes.size() || canStayAfter(robot, booking));
        };

        while (!open.empty())
        {
            std::size_t index = open.top().second;
            open.pop();
            const Stage stage = stages[index];
            if (closed.count({stage.met, stage.time}) > 0 || !isReached(stage))
                continue;
            closed.emplace(stage.met, stage.time);
            if (stage.met == wishes.size())
            {
                std::vector<Booking> found;
                for (; index > 0; index = stages[index].parent)
                    if (const TripPtr &trip = stages[index].trip)
                        found.insert(found.begin(), {trip, stages[index].time - trip->ticks});
                return found;
            }
            const Wish &wish = wishes[stage.met];
            offer({stage.met, stage.time + 1, index, nullptr});
            for (const TripPtr &way : wish.ways)
                if (stage.time + way->movingTicks() >= wish.earliestArrival &&
                    stage.time + way->ticks >= wish.earliestEnd)
                    offer({stage.met + 1, stage.time + way->ticks, index, way});
        }
        return std::nullopt;
    }

    void Timetable::add(std::size_t robot, const Booking &booking)
    {
        bookings_[robot].push_back(booking);
        for (int time = end(robot); time < booking.end(); ++time)
            moments_[robot].push_back({booking.trip.get(), std::max(0, time - booking.begin)});
    }

    void Timetable::cancelLast(std::size_t robot)
    {
        bookings_[robot].pop_back();
        moments_[robot].resize(bookings_[robot].empty() ? 0 : bookings_[robot].back().end());
    }

    void Timetable::keepClear(const spheres::Sphere &ball, int tick)
    {
        leftovers_.emplace_back(ball, tick);
    }

    int Timetable::whenClear(std::optional<std::size_t> robot, const spheres::Sphere &ball) const
    {
        for (int time = end(); time-- > (robot ? end(*robot) : 0);)
            for (std::size_t other = 0; other < moments_.size(); ++other)
                if (other != robot && time < end(other) && moments_[other][time].sweep().meets(ball))
                    return time + 1;
        return 0;
    }
}  // namespace ompl_tamp::detail::arm::team
