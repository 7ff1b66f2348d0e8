#include <ompl_tamp/scenario/fleet/Rerouting.h>

#include <ompl_tamp/scenario/fleet/Insertion.h>

namespace ompl_tamp::detail::fleet
{
    namespace
    {
        /** The search ends once so many tries for each robot have gained nothing. */
        constexpr std::size_t TRIES_PER_ROBOT = 30;

        /** So many robots at most are taken out together. */
        constexpr std::size_t LARGEST_NEIGHBOURHOOD = 2;

        /** The polls of its stop condition that SMAP gets for a route. */
        constexpr std::size_t REROUTING_POLLS = 1000;

        /** A copy of a robot that is shrunk loses up to this share of its size. */
        constexpr double MOST_SHRINKING = 0.95;

        class Rerouter
        {
        public:
            Rerouter(const std::vector<Mobile> &robots, ProblemOptions options, Random &random)
              : robots_(robots), options_(std::move(options)), random_(random), direct_(robots.size())
            {
                options_.optimize = true;
            }

            /** With new routes for these robots, if their durations sum to no more than before. */
            std::optional<Schedule> replace(Schedule schedule, const std::vector<std::size_t> &neighbourhood)
            {
                int spare = 0;  // in ticks
                for (const std::size_t robot : neighbourhood)
                {
                    if (!directRoute(robot))
                        return std::nullopt;
                    spare += ticksLost(schedule, robot);
                    schedule.remove(robot);
                }
                std::vector<FootprintPtr> hint;
                if (neighbourhood.size() > 1)
                    hint = halfwayRound(schedule, neighbourhood[0], neighbourhood[1]);
                for (const std::size_t robot : neighbourhood)
                {
                    const auto find = [&](const std::vector<FootprintPtr> &obstacles)
                    { return obstacles.empty() ? direct_[robot] : plan(robot, obstacles); };
                    const int longest =
                        (direct_[robot]->steps() * robots_[robot].stride + spare) / robots_[robot].stride;
                    if (!insertRoute(schedule, robot, longest, std::exchange(hint, {}), find, random_))
                        return std::nullopt;
                    spare -= ticksLost(schedule, robot);
                }
                return schedule;
            }

        private:
            RoutePtr plan(std::size_t robot, const std::vector<FootprintPtr> &obstacles)
            {
                options_.seed = drawSeed(random_);
                Result ignored;
                return robots_[robot].plan(robots_[robot].spec(), obstacles, options_, REROUTING_POLLS, ignored);
            }

            /** Its route were it alone. Null if none is found. */
            const RoutePtr &directRoute(std::size_t robot)
            {
                if (!direct_[robot])
                    direct_[robot] = plan(robot, {});
                return direct_[robot];
            }

            /** The robot that goes first would go straight, and leave the other to swerve by twice as much, which takes
                longer than if both did. So it gets a shrunken copy of the other, where their direct routes meet. */
            std::vector<FootprintPtr> halfwayRound(Schedule schedule, std::size_t first, std::size_t second)
            {
                schedule.put(second, direct_[second], 0);
                const std::vector<const Footprint *> met = schedule.findMeetings(first, *direct_[first], 0);
                if (met.empty())
                    return {};
                const Footprint &other = *met[random_.index(met.size())];
                double smallest = UNLIMITED;
                for (const Shape &shape : other.shapes)
                    smallest = std::min(smallest, shape.radius());
                return {std::make_shared<Footprint>(other.grown(-random_.uniform(0., MOST_SHRINKING) * smallest))};
            }

            /** Beside its direct route. */
            int ticksLost(const Schedule &schedule, std::size_t robot) const
            {
                return (schedule.length(robot) - direct_[robot]->steps()) * robots_[robot].stride;
            }

            const std::vector<Mobile> &robots_;
            ProblemOptions options_;
            Random &random_;
            std::vector<RoutePtr> direct_;
        };
    }  // namespace

    void reroute(const std::vector<Mobile> &robots, Schedule schedule, const ProblemOptions &options, Random &random,
                 const std::function<void(Trajectory)> &offer)
    {
        std::vector<std::size_t> movers;
        for (std::size_t robot = 0; robot < robots.size(); ++robot)
            if (!robots[robot].spec().goal.empty())
                movers.push_back(robot);
        Rerouter rerouter(robots, options, random);
        for (std::size_t idle = 0; idle < TRIES_PER_ROBOT * movers.size() && !options.stop(); ++idle)
        {
            std::vector<std::size_t> neighbourhood;
            for (const std::size_t size = 1 + random.index(std::min(LARGEST_NEIGHBOURHOOD, movers.size()));
                 neighbourhood.size() < size;)
            {
                const std::size_t next = neighbourhood.size();
                std::swap(movers[next], movers[next + random.index(movers.size() - next)]);
                neighbourhood.push_back(movers[next]);
            }
            std::optional<Schedule> changed = rerouter.replace(schedule, neighbourhood);
            if (!changed)
                continue;
            int gain = 0;
            for (const std::size_t robot : neighbourhood)
                gain += (schedule.length(robot) - changed->length(robot)) * robots[robot].stride;
            schedule = std::move(*changed);
            if (gain == 0)
                continue;
            idle = 0;
            offer(schedule.trajectory());
        }
    }
}  // namespace ompl_tamp::detail::fleet
