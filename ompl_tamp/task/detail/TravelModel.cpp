#include <ompl_tamp/task/detail/TravelModel.h>

#include <ompl_tamp/symbolic/detail/GroundTask.h>
#include <ompl_tamp/task/detail/SequentialOrdering.h>
#include <ompl_tamp/task/detail/Trips.h>

#include <map>
#include <unordered_map>
#include <utility>

namespace ompl_tamp::detail
{
    namespace
    {
        using symbolic::ActionId;
        using symbolic::FactSet;
        using symbolic::Plan;

        /** Actions that may be tried out in the search for other arguments, for each action of the plan. */
        constexpr std::ptrdiff_t TRIALS_PER_ACTION = 100;

        /** Past this many jobs, the table of distances between them would take longer than it saves. */
        constexpr std::size_t MAX_JOBS = 2000;

        /** A fact that a plan changes this often is a resource that several jobs use in turn, such as `(free)`. */
        constexpr int RESOURCE_CHANGES = 3;

        class TravelShortener
        {
        public:
            TravelShortener(const symbolic::Task &task, const symbolic::Query &query, const TravelModel &travelModel,
                            const std::vector<Precedence> &precedences)
              : task_(task)
              , ground_(symbolic::detail::GroundTask::of(task))
              , query_(query)
              , travelModel_(travelModel)
              , precedences_(precedences)
            {
                for (const symbolic::Ban &ban : query.bans)
                    bans_.emplace(ban.action, &ban);
            }

            /** Gives each action in turn the arguments that shorten the travel most. */
            void substitute(Plan &plan)
            {
                trials_ = TRIALS_PER_ACTION * static_cast<std::ptrdiff_t>(plan.size());
                std::vector<bool> inGoal(2 * task_.factCount());
                for (const auto literal : ground_.goal.literals)
                    inGoal[literal] = true;
                FactSet state = query_.state;
                for (std::size_t i = 0; i < plan.size() && trials_ > 0; state = task_.apply(plan[i++], state))
                {
                    const auto effects = ground_.effects[index(plan[i])];
                    const TravelModel::Stop stop = travelModel_.stopOf(plan[i]);
                    const bool fixed =
                        std::any_of(effects.begin(), effects.end(), [&](auto literal) { return inGoal[literal]; }) ||
                        (stop.takes >= 0 && i + 1 < plan.size() && bringsGoal(plan[i + 1], inGoal));
                    if (!fixed && (stop.site != TravelModel::NOWHERE || std::max(stop.takes, stop.onto) >= 0))
                        substituteAt(plan, i, state);
                }
            }

            /** Cuts the plan into jobs, and finds their best order. It is cut wherever the hands are empty. A task
                may also carry things by its facts alone, so it is then cut only where the resources are idle too. They
                are taken to be idle at the end of the plan, and then at its start. */
            void reorder(Plan &plan) const
            {
                const Trips trips(task_, plan);
                std::vector<Job> jobs = jobsOf(plan, trips, {}, query_.state);
                arrange(plan, jobs, trips);

                FactSet last = query_.state;
                std::map<std::size_t, int> changes;
                std::vector<symbolic::FactId> resources;
                for (const ActionId action : plan)
                {
                    const FactSet before = std::exchange(last, task_.apply(action, last));
                    for (const std::size_t fact : changesBetween(before, last, trips))
                        if (++changes[fact] == RESOURCE_CHANGES)
                            resources.push_back(static_cast<symbolic::FactId>(fact));
                }
                for (const FactSet *idle : {&std::as_const(last), &query_.state})
                    if (const std::size_t tried = jobs.size();
                        !resources.empty() && (jobs = jobsOf(plan, trips, resources, *idle)).size() != tried)
                        arrange(plan, jobs, trips);
            }

        private:
            struct Job
            {
                std::ptrdiff_t begin, end;  ///< in the plan, without the trips that lead to the job
                int entry{TravelModel::NOWHERE}, exit{TravelModel::NOWHERE};
                bool isVisit{false};  ///< it is nothing but a trip, which meets a part of the goal
                std::optional<std::size_t> firstLocation{}, lastLocation{};  ///< if the task has trips
                std::vector<std::size_t> reads{}, changes{};  ///< facts; the second only if it leaves them changed
            };

            /** Puts the jobs of `plan` in their best order. */
            void arrange(Plan &plan, const std::vector<Job> &jobs, const Trips &trips) const
            {
                const std::size_t count = jobs.size();
                if (count < 2 || count > MAX_JOBS)
                    return;
                SequentialOrdering problem(count);
                keepPrecedences(plan, jobs, problem);
                if (!findPrecedences(jobs, problem))
                    return;
                for (std::size_t from = 0; from <= count; ++from)
                    for (std::size_t to = 0; to < count; ++to)
                        if (from == count || (from != to && problem.precedes[to * count + from] == 0))
                            problem.cost(from, to) = travelModel_.distance(
                                from < count ? jobs[from].exit : travelModel_.robot, jobs[to].entry);

                const auto arranged = [&](const SequentialOrdering::Order &order)
                {
                    Plan result;
                    std::optional<std::size_t> location = trips.start;
                    for (const std::size_t number : order)
                    {
                        const Job &job = jobs[number];
                        if (location)
                            trips.append(result, *std::exchange(location, job.lastLocation), *job.firstLocation);
                        result.insert(result.end(), plan.begin() + job.begin, plan.begin() + job.end);
                    }
                    return result;
                };
                // The precedences see plain facts only. If more is at play, such as a battery, each change is tried
                // out.
                const double cost = costOf(plan);
                const auto isValid = [&](const SequentialOrdering::Order &order)
                { return costOf(arranged(order)) <= cost + 1e-9; };
                const SequentialOrdering::Order order = problem.solve();
                Plan best = arranged(isValid(order) ? order : problem.solve(isValid));
                // New trips may take another road than the plan's, even between jobs that keep their order.
                if (!trips.start || (costOf(best) <= cost + 1e-9 && travelOf(best) < travelOf(plan)))
                    plan = std::move(best);
            }

            bool bringsGoal(ActionId action, const std::vector<bool> &inGoal) const
            {
                const auto effects = ground_.effects[index(action)];
                return std::any_of(effects.begin(), effects.end(), [&](auto literal) { return inGoal[literal]; });
            }

            /** Whether a trip makes a fact of the goal true, other than the robot's location. */
            bool meetsGoalOnArrival(ActionId trip, const FactSet &before, const Trips &trips) const
            {
                const auto &goal = ground_.goal.literals;
                const auto isMet = [&](auto literal)
                {
                    const std::size_t fact = symbolic::detail::factOf(literal);
                    return !trips.isLocation(fact) && !before.test(static_cast<symbolic::FactId>(fact)) &&
                           std::count(goal.begin(), goal.end(), literal) > 0;
                };
                const auto effects = ground_.effects[index(trip)];
                return std::any_of(effects.begin(), effects.end(), isMet);
            }

            bool isAllowed(ActionId action, const FactSet &state) const
            {
                const auto holds = [&](symbolic::FactId fact) { return state.test(fact); };
                for (auto [at, end] = bans_.equal_range(action); at != end; ++at)
                    if (const symbolic::Ban &ban = *at->second;
                        std::all_of(ban.whileTrue.begin(), ban.whileTrue.end(), holds) &&
                        std::none_of(ban.whileFalse.begin(), ban.whileFalse.end(), holds))
                        return false;
                return task_.isApplicable(action, state);
            }

            /** By the task's own metric; infinite unless the plan answers the query. */
            double costOf(const Plan &plan) const
            {
                FactSet state = query_.state;
                double cost = 0.;
                for (const ActionId action : plan)
                {
                    if (!isAllowed(action, state))
                        return std::numeric_limits<double>::infinity();
                    cost += task_.cost(action, state);
                    state = task_.apply(action, state);
                }
                const bool opens = std::count(query_.notFirst.begin(), query_.notFirst.end(), plan.front()) == 0;
                return opens && task_.isGoal(state) ? cost : std::numeric_limits<double>::infinity();
            }

            /** Where the robot is at each action. */
            std::vector<int> sitesOf(const Plan &plan) const
            {
                std::vector<int> sites, objects = travelModel_.objects;
                for (const ActionId action : plan)
                {
                    const TravelModel::Stop stop = travelModel_.stopOf(action);
                    int site = sites.empty() ? travelModel_.robot : sites.back();
                    if (const int object = std::max(stop.takes, stop.onto); object >= 0)
                        site = objects[object];
                    else if (stop.site != TravelModel::NOWHERE)
                        site = travelModel_.nearestPart ? travelModel_.nearestPart(stop.site, site) : stop.site;
                    sites.push_back(site);
                    if (stop.leaves >= 0)
                        objects[stop.leaves] = sites.back();
                }
                return sites;
            }

            double travelOf(const Plan &plan) const
            {
                double sum = 0.;
                int here = travelModel_.robot;
                for (const int site : sitesOf(plan))
                    sum += travelModel_.distance(std::exchange(here, site), site);
                return sum;
            }

            /** The plan with `other` as its action number `first`. A later action that this spoils gets the same change
               of arguments. Empty if that does not repair it. */
            Plan withAction(Plan plan, std::size_t first, ActionId other, FactSet state)
            {
                const symbolic::Atom old = task_.action(plan[first]), fresh = task_.action(other);
                plan[first] = other;
                for (std::size_t i = first; i < plan.size(); state = task_.apply(plan[i++], state), --trials_)
                {
                    if (isAllowed(plan[i], state))
                        continue;
                    symbolic::Atom renamed = task_.action(plan[i]);
                    for (std::string &arg : renamed.args)
                        if (const auto found = std::find(old.args.begin(), old.args.end(), arg);
                            found != old.args.end())
                            arg = fresh.args[found - old.args.begin()];
                    const auto action = task_.findAction(renamed);
                    if (!action || !isAllowed(*action, state))
                        return {};
                    plan[i] = *action;
                }
                return task_.isGoal(state) ? plan : Plan();
            }

            void substituteAt(Plan &plan, std::size_t i, const FactSet &state)
            {
                const auto schemaOf = [&](ActionId action)
                { return *ground_.instances[ground_.instanceOfAction[index(action)]].begin(); };
                const Plan given = plan;
                std::optional<std::pair<double, double>> best;  // travel and cost
                for (const ActionId other : task_.applicableActions(state))
                    if (other != given[i] && schemaOf(other) == schemaOf(given[i]) && --trials_ > 0)
                        if (Plan changed = withAction(given, i, other, state); !changed.empty())
                        {
                            if (!best)
                                best.emplace(travelOf(given), costOf(given));
                            if (const double travel = travelOf(changed);
                                travel < best->first - 1e-9 && costOf(changed) <= best->second + 1e-9)
                            {
                                best->first = travel;
                                plan = std::move(changed);
                            }
                        }
            }

            void noteReads(ActionId action, Job &job) const
            {
                for (const auto literal : ground_.preconditions[index(action)])
                    job.reads.push_back(symbolic::detail::factOf(literal));
                for (auto [at, end] = bans_.equal_range(action); at != end; ++at)
                    for (const auto *facts : {&at->second->whileTrue, &at->second->whileFalse})
                        for (const symbolic::FactId fact : *facts)
                            job.reads.push_back(index(fact));
            }

            /** The basic facts that differ, other than the robot's location. */
            std::vector<std::size_t> changesBetween(const FactSet &a, const FactSet &b, const Trips &trips) const
            {
                std::vector<std::size_t> facts;
                for (std::size_t word = 0; word < (task_.factCount() + 63) / 64; ++word)
                    for (std::uint64_t bits = a.words()[word] ^ b.words()[word]; bits != 0; bits &= bits - 1)
                        if (const std::size_t fact = 64 * word + __builtin_ctzll(bits);
                            fact < task_.basicFactCount() && !trips.isLocation(fact))
                            facts.push_back(fact);
                return facts;
            }

            /** A job ends where the hands are empty, and the `resources` are as in `idle`. */
            std::vector<Job> jobsOf(const Plan &plan, const Trips &trips,
                                    const std::vector<symbolic::FactId> &resources, const FactSet &idle) const
            {
                const std::vector<int> sites = sitesOf(plan);
                std::vector<Job> jobs;
                Job job{0, 0};
                job.firstLocation = job.lastLocation = trips.start;
                FactSet before = query_.state, state = before;
                const auto isIdle = [&](symbolic::FactId fact) { return state.test(fact) == idle.test(fact); };
                bool holding = travelModel_.holding;
                for (const ActionId &action : plan)
                {
                    const TravelModel::Stop stop = travelModel_.stopOf(action);
                    const bool isLast = &action == &plan.back();
                    const auto destination = trips.destinationOf(action);
                    const bool visits = destination && meetsGoalOnArrival(action, state, trips);
                    state = task_.apply(action, state);
                    if (destination)
                        job.lastLocation = destination;
                    const bool leadsToJob = destination && job.begin == job.end;
                    job.exit = sites[job.end++];
                    if (leadsToJob)
                    {
                        job.begin = job.end;
                        job.firstLocation = destination;
                        job.isVisit = visits;
                        if (!isLast && !visits)
                            continue;
                    }
                    if (job.entry == TravelModel::NOWHERE &&
                        (stop.takes >= 0 || stop.site != TravelModel::NOWHERE || trips.start || isLast))
                        job.entry = job.exit;
                    noteReads(action, job);
                    holding = stop.takes >= 0 || (holding && stop.leaves < 0);
                    const bool busy = holding || !std::all_of(resources.begin(), resources.end(), isIdle);
                    if ((busy || job.entry == TravelModel::NOWHERE) && !isLast)
                        continue;
                    job.changes = changesBetween(std::exchange(before, state), state, trips);
                    Job next{job.end, job.end};
                    next.firstLocation = next.lastLocation = job.lastLocation;
                    jobs.push_back(std::exchange(job, next));
                }
                return jobs;
            }

            void keepPrecedences(const Plan &plan, const std::vector<Job> &jobs, SequentialOrdering &problem) const
            {
                const auto jobOf = [&](ActionId action)
                {
                    const auto hasIt = [&](const Job &job)
                    { return std::count(plan.begin() + job.begin, plan.begin() + job.end, action) > 0; };
                    return static_cast<std::size_t>(std::find_if(jobs.begin(), jobs.end(), hasIt) - jobs.begin());
                };
                for (const Precedence &precedence : precedences_)
                    if (const std::size_t first = jobOf(precedence.first), second = jobOf(precedence.second);
                        first < second && second < jobs.size())
                        problem.precedes[first * jobs.size() + second] = 1;
            }

            /** Two jobs keep their order if one changes what the other reads or changes. False if all do. */
            bool findPrecedences(const std::vector<Job> &jobs, SequentialOrdering &problem) const
            {
                const std::size_t count = jobs.size();
                std::unordered_map<std::size_t, std::vector<std::size_t>> changers;
                for (std::size_t i = 0; i < count; ++i)
                    for (const std::size_t fact : jobs[i].changes)
                        changers[fact].push_back(i);
                for (std::size_t i = 0; i < count; ++i)
                    for (const auto *facts : {&jobs[i].reads, &jobs[i].changes})
                        for (const std::size_t fact : *facts)
                            if (const auto found = changers.find(fact); found != changers.end())
                                for (const std::size_t other : found->second)
                                    if (other != i)
                                        problem.precedes[std::min(i, other) * count + std::max(i, other)] = 1;
                for (std::size_t i = 1; i < count && travelModel_.holding; ++i)
                    problem.precedes[i] = 1;
                // A plan that ends with a trip, such as the one home, still does.
                for (std::size_t i = 0; i + 1 < count && jobs.back().begin == jobs.back().end && !jobs.back().isVisit;
                     ++i)
                    problem.precedes[i * count + count - 1] = 1;
                for (std::size_t i = 1; i < count; ++i)
                    if (problem.precedes[(i - 1) * count + i] == 0)
                        return true;
                return false;
            }

            const symbolic::Task &task_;
            const symbolic::detail::GroundTask &ground_;
            const symbolic::Query &query_;
            const TravelModel &travelModel_;
            const std::vector<Precedence> &precedences_;
            std::multimap<ActionId, const symbolic::Ban *> bans_;
            std::ptrdiff_t trials_{0};
        };
    }  // namespace

    Plan shortenTravel(const symbolic::Task &task, const symbolic::Query &query, const TravelModel &travelModel,
                       Plan plan, const std::vector<Precedence> &precedences)
    {
        TravelShortener shortener(task, query, travelModel, precedences);
        shortener.reorder(plan);
        const Plan reordered = plan;
        shortener.substitute(plan);
        if (plan != reordered)
            shortener.reorder(plan);
        return plan;
    }
}  // namespace ompl_tamp::detail
