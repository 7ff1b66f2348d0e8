#include <ompl_tamp/core/detail/RrtConnect.h>
#include <ompl_tamp/steering/detail/Guesses.h>
#include <ompl_tamp/steering/detail/PointTree.h>

namespace ompl_tamp::detail::steering
{
    namespace
    {
        /** Shares of the extent of the geometric axes: the longest edge, and the spacing of checks at first. */
        constexpr double EDGE_SHARE = 0.08, SPACING_SHARE = 0.005;

        /** The search gets more checks with each of the first attempts. The samples are bounded for the sake of the
         * linear scan. */
        constexpr std::size_t CHECKS_PER_ATTEMPT = 40000;
        constexpr unsigned MAX_ATTEMPTS = 8, MAX_SAMPLES = 15000, SHORTCUTS = 120;

        /** The share of the later attempts that go by way of a random point, to find another way round. */
        constexpr double DETOUR_SHARE = 0.35;

        /** That point lies at least this share of the way from the direct line to a uniform sample. */
        constexpr double LEAST_DETOUR = 0.2;

        /** A failed attempt may have missed an obstacle, so checks are twice as dense after this many attempts. */
        constexpr double ATTEMPTS_TO_HALVE_SPACING = 4.;
        /** They get no denser after this many. */
        constexpr unsigned LAST_DENSER_ATTEMPT = 30;

        /** The random search for a trim control. Its radius is halved after the first few trials, and goes on
         * shrinking. */
        constexpr int TRIM_TRIALS = 40;
        constexpr double TRIALS_TO_HALVE_RADIUS = 4.;

        /** No knot may have a length of zero. */
        constexpr double LEAST_HOLDS = 1e-6;

        /** Too much time is easier to repair than too little, so a guess takes this many times as long as cruising
         * would. */
        constexpr double TIME_ALLOWANCE = 1.3;

        /** The logarithm of the duration is varied by this much more with each attempt, up to 1. It is varied downwards
            by only this share of that. */
        constexpr double SPREAD_PER_ATTEMPT = 0.25, DOWNWARD_SPREAD = 0.4;

        /** RRT-Connect, with distances in the time that each axis typically takes. */
        class PathFinder
        {
        public:
            PathFinder(ChartedSystem &system, const GuessQuery &query, Random &random)
              : system_(system), chart_(system.chart), query_(query), random_(random), metric_(chart_, weights())
            {
                for (const std::size_t axis : query.obstacles.axes)
                    extent_ = std::hypot(extent_, system.survey.ranges[axis] / system.survey.rates[axis]);
                const double density = 1. + std::min(query.attempt, LAST_DENSER_ATTEMPT) / ATTEMPTS_TO_HALVE_SPACING;
                spacing_ = extent_ > 0. ? SPACING_SHARE * extent_ / density : UNLIMITED;
            }

            /** Appends a path from the last point of `path` to `end`. */
            bool extend(std::vector<Values> &path, const Values &end)
            {
                std::vector<Values> found{path.back(), end};
                if (extent_ > 0. && !isFree(found[0], found[1]))
                {
                    if (!search(found))
                        return false;
                    for (unsigned i = 0; i < SHORTCUTS; ++i)
                        shortcut(found, i % 2 == 1);
                }
                path.insert(path.end(), found.begin() + 1, found.end());
                return true;
            }

            /** A point that is random along the geometric axes, and otherwise as `base`. */
            Values sample(const Values &base)
            {
                Values point(base.size()), displacement(chart_.axes()), kept = displacement;
                system_.sample(point.data());
                chart_.minus(point.data(), base.data(), displacement.data());
                for (const std::size_t axis : query_.obstacles.axes)
                    kept[axis] = displacement[axis];
                chart_.plus(base.data(), kept.data(), 1., point.data());
                return point;
            }

            double distance(const Values &a, const Values &b)
            {
                return metric_.distance(a, b);
            }

        private:
            Values weights() const
            {
                Values weights(chart_.axes());
                for (const std::size_t axis : query_.obstacles.axes)
                    weights[axis] = 1. / system_.survey.rates[axis];
                return weights;
            }

            bool isFree(const Values &from, const Values &to)
            {
                return metric_.isFree(system_, from, to, spacing_, query_.obstacles.thin);
            }

            /** The geometric axes, for a ConnectTree. */
            struct Space
            {
                using Point = Values;

                void index(const Values &point)
                {
                    if (points)
                        points->add({point, 0});
                    else
                        points.emplace(finder.metric_, point);
                }

                std::size_t nearest(const Values &target)
                {
                    return points ? points->nearest(target) : 0;
                }

                Growth step(const Values &from, const Values &target, double length, Values &next) const
                {
                    const double apart = finder.distance(from, target);
                    next = target;
                    if (apart > length)
                        finder.chart_.interpolate(from.data(), target.data(), length / apart, next.data());
                    if (!finder.isFree(from, next))
                        return Growth::Blocked;
                    return apart > length ? Growth::Advanced : Growth::Reached;
                }

                PathFinder &finder;
                std::optional<PointTree> points{};
            };

            /** Replaces a pair of ends by a path between them. */
            bool search(std::vector<Values> &path)
            {
                const double edge = EDGE_SHARE * extent_;
                ConnectTree<Space> forward({*this}, {edge, edge}), backward({*this}, {edge, edge});
                forward.add(path[0], 0, edge);
                backward.add(path[1], 0, edge);
                const std::size_t enough =
                    system_.work + CHECKS_PER_ATTEMPT * std::min(1 + query_.attempt, MAX_ATTEMPTS);
                Values target;
                const auto draw = [&](std::size_t turn, const ConnectTree<Space> & /*growing*/)
                { return turn < MAX_SAMPLES && system_.work < enough ? &(target = sample(path[0])) : nullptr; };
                if (!growTogether(forward, backward, draw))
                    return false;
                path = joinedPath(forward, backward);
                return true;
            }

            /** Straightens a random part of the path: along all axes, or if `partial` along one, which takes out
                needless turns (Geraerts and Overmars, "Creating High-quality Paths for Motion Planning"). */
            void shortcut(std::vector<Values> &path, bool partial)
            {
                if (path.size() < 3)
                    return;
                const std::size_t first = random_.index(path.size() - 2),
                                  last = first + 2 + random_.index(path.size() - first - 2);
                const std::size_t axis = query_.obstacles.axes[random_.index(query_.obstacles.axes.size())];
                std::vector<Values> part(path.begin() + first, path.begin() + last + 1);
                Values straight = part[0], displacement(chart_.axes());
                for (std::size_t i = 1; i < part.size(); ++i)
                {
                    chart_.interpolate(path[first].data(), path[last].data(),
                                       static_cast<double>(i) / static_cast<double>(last - first), straight.data());
                    chart_.minus(straight.data(), part[i].data(), displacement.data());
                    if (partial)
                        chart_.nudge(part[i].data(), axis, displacement[axis]);
                    else
                        part[i] = straight;
                    if (!system_.isValid(part[i].data()))
                        return;
                }
                for (std::size_t i = 1; i < part.size(); ++i)
                    if (!isFree(part[i - 1], part[i]))
                        return;
                std::move(part.begin() + 1, part.end() - 1, path.begin() + first + 1);
            }

            ChartedSystem &system_;
            const Chart &chart_;
            const GuessQuery &query_;
            Random &random_;
            Metric metric_;
            double extent_{0.}, spacing_;
        };

        /** The control that keeps a robot nearest to `point`, such as the one that hovers, by random search. */
        Values trimControl(ChartedSystem &system, const Values &point, Metric &metric, Random &random)
        {
            const Survey &survey = system.survey;
            Values best(survey.controlCount()), trial = best, next = point;
            double least = UNLIMITED;
            for (int i = 0; i < TRIM_TRIALS; ++i)
            {
                system.sampleControl(trial.data(), random);
                for (std::size_t k = 0; k < best.size(); ++k)
                    if (i == 0)
                        trial[k] = (survey.controlLow[k] + survey.controlHigh[k]) / 2.;
                    else
                        trial[k] =
                            best[k] + (trial[k] - best[k]) * TRIALS_TO_HALVE_RADIUS / (TRIALS_TO_HALVE_RADIUS + i);
                system.roll(point.data(), trial.data(), 1., next.data());
                if (const double drift = metric.distance(next, point); drift < least || i == 0)
                {
                    least = drift;
                    best = trial;
                }
            }
            return best;
        }
    }  // namespace

    std::optional<Transcription> guessFromPath(ChartedSystem &system, const GuessQuery &query, Random &random)
    {
        const Survey &survey = system.survey;
        const Chart &chart = system.chart;
        PathFinder finder(system, query, random);
        std::vector<Values> path{query.start};
        if (query.attempt > 1 && random.chance(DETOUR_SHARE))
        {
            Values via = query.start, anywhere = via;
            system.sample(anywhere.data());
            chart.interpolate(query.start.data(), query.end.data(), random.uniform(), via.data());
            chart.interpolate(via.data(), anywhere.data(), random.uniform(LEAST_DETOUR, 1.), via.data());
            if (system.isValid(via.data()))
                finder.extend(path, via);
        }
        const std::size_t direct = path.size() - 1;
        if (!finder.extend(path, query.end))
            return std::nullopt;

        // The axes that validity does not depend on change evenly along the way.
        Values weights(chart.axes()), even = query.start, displacement(chart.axes());
        std::transform(survey.rates.begin(), survey.rates.end(), weights.begin(),
                       [](double rate) { return 1. / rate; });
        for (std::size_t i = 1; i + 1 < path.size(); ++i)
        {
            const std::size_t first = i < direct ? 0 : direct, last = i < direct ? direct : path.size() - 1;
            chart.interpolate(path[first].data(), path[last].data(),
                              static_cast<double>(i - first) / static_cast<double>(last - first), even.data());
            chart.minus(path[i].data(), even.data(), displacement.data());
            Values kept(chart.axes());
            for (const std::size_t axis : query.obstacles.axes)
                kept[axis] = displacement[axis];
            chart.plus(even.data(), kept.data(), 1., path[i].data());
        }

        Metric inTime(chart, weights);
        const Values trim = trimControl(system, query.start, inTime, random);
        Transcription guess;
        for (std::size_t i = 0; i + 1 < path.size(); ++i)
            guess.push_back({path[i], trim, inTime.distance(path[i], path[i + 1]) + LEAST_HOLDS});
        guess.push_back({query.end, {}, 0.});

        const double cruising = durationOf(guess), spread = std::min(SPREAD_PER_ATTEMPT * query.attempt, 1.);
        const double duration = (TIME_ALLOWANCE * cruising + survey.timeScale) *
                                std::exp(random.uniform(-DOWNWARD_SPREAD * spread, spread));
        for (Knot &knot : guess)
            knot.holds *= duration / cruising;
        return guess;
    }
}  // namespace ompl_tamp::detail::steering
