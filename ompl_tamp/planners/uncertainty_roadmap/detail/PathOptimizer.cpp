#include <ompl_tamp/planners/uncertainty_roadmap/detail/PathOptimizer.h>

#include <ompl_tamp/core/detail/Interval.h>
#include <ompl_tamp/planners/uncertainty_roadmap/detail/Trees.h>
#include <ompl_tamp/robots/JointStateSpace.h>

#include <numeric>
#include <utility>

namespace ompl_tamp::detail::roadmap
{
    namespace
    {
        /** The shares of the edges before and after a corner that a cut takes, the largest gains first. */
        constexpr std::array<std::pair<double, double>, 6> CORNER_CUTS{
            {{1., 0.5}, {0.5, 1.}, {0.5, 0.5}, {1., 0.2}, {0.2, 1.}, {0.25, 0.25}}};

        /** The numbers of edges that a shortcut tries to replace. Longer ones are seldom free. */
        constexpr std::array<std::size_t, 4> SHORTCUT_SPANS{6, 4, 3, 2};

        /** A corner has many cuts to try, and each may cost an approval, so it must then gain this many times more. */
        constexpr double APPROVED_CORNER_GAIN = 3.;

        /** One joint has only a part of a detour, so a smaller gain will do. A base has too few for that to pay. */
        constexpr double ONE_JOINT_GAIN = 0.4;
        constexpr unsigned LEAST_JOINTS_TO_STRAIGHTEN = 4;

        /** A repair samples within these shares of the space's extent from the blocked part, and begins with a limit on
         * risk that this many edges could share. */
        constexpr Interval REPAIR_REACH{0.01, 0.15};
        constexpr double EDGES_OF_A_REPAIR = 5.;

        /** Where along its first edge a random shortcut leaves the route, and where along its last it returns: never so
         * near a waypoint that it makes a sliver. */
        constexpr Interval LEAVING{0.2, 0.9}, RETURNING{0.1, 0.8};

        /** A state has been moved far enough once its risk is this many times less. */
        constexpr double DESCENT_GAIN = 30.;

        /** The smallest step of a state, as a share of the extent. */
        constexpr double SMALLEST_STEP = 0.003;
        /** The largest step is this many times more, since the sensor's error may be of any size. */
        constexpr double STEP_RANGE = 20.;
    }  // namespace

    PathOptimizer::PathOptimizer(const EdgeEvaluator &evaluator, ompl::base::StateSampler &sampler, Random &random,
                                 Route route)
      : evaluator_(evaluator), sampler_(sampler), random_(random), route_(std::move(route))
    {
    }

    OwnedState PathOptimizer::along(std::size_t edge, double share) const
    {
        OwnedState state = makeState(evaluator_.si);
        evaluator_.si.getStateSpace()->interpolate(route_.states[edge].get(), route_.states[edge + 1].get(), share,
                                                   state.get());
        return state;
    }

    double PathOptimizer::worstRisk(std::size_t first, std::size_t last) const
    {
        return *std::max_element(route_.risks.begin() + first, route_.risks.begin() + last);
    }

    bool PathOptimizer::replace(std::size_t first, std::size_t last, std::vector<OwnedState> between, double each)
    {
        const ompl::base::SpaceInformation &si = evaluator_.si;
        double riskLeft = approve_ ? 5e-5 : 0., costLeft = 0.;
        for (std::size_t i = first; i < last; ++i)
        {
            const State *from = route_.states[i].get(), *to = route_.states[i + 1].get();
            riskLeft += route_.risks[i];
            costLeft += evaluator_.cost(from, to, si.distance(from, to), route_.risks[i]);
        }
        const auto stop = [&](std::size_t i) {
            return (i == 0 ? route_.states[first] : i <= between.size() ? between[i - 1] : route_.states[last]).get();
        };

        // The middle edge is the new ground, so it is the likeliest to fail.
        std::vector<double> risks(between.size() + 1);
        for (std::size_t k = 0; k < risks.size(); ++k)
        {
            const std::size_t i = (k + risks.size() / 2) % risks.size();
            const std::optional<double> risk = evaluator_.motionRisk(stop(i), stop(i + 1), std::min(each, riskLeft));
            if (!risk)
                return false;
            riskLeft -= risks[i] = *risk;
            costLeft -= evaluator_.cost(stop(i), stop(i + 1), si.distance(stop(i), stop(i + 1)), *risk);
        }
        // A new waypoint must pay for itself.
        if (costLeft < (risks.size() > last - first ? 1e-4 : risks.size() < last - first ? -1e-12 : 1e-12))
            return false;
        for (std::size_t k = 0; k < risks.size(); ++k)
            if (const std::size_t i = (k + risks.size() / 2) % risks.size(); !evaluator_.canMove(stop(i), stop(i + 1)))
                return false;

        if (!approve_)
        {
            route_.splice(first, last, std::move(between), risks);
            return true;
        }
        Route changed = route_.copy(si);
        changed.splice(first, last, std::move(between), risks);
        if (!approve_(changed))
            return false;
        route_ = std::move(changed);
        return true;
    }

    double PathOptimizer::length(std::size_t first, std::size_t last) const
    {
        double sum = 0.;
        for (std::size_t i = first; i < last; ++i)
            sum += evaluator_.si.distance(route_.states[i].get(), route_.states[i + 1].get());
        return sum;
    }

    bool PathOptimizer::cut(std::size_t first, std::size_t last, std::vector<OwnedState> between, double leastGain)
    {
        double gain = length(first, last);
        const State *from = route_.states[first].get();
        for (const OwnedState &state : between)
            gain -= evaluator_.si.distance(std::exchange(from, state.get()), state.get());
        const double lastEdge = evaluator_.si.distance(from, route_.states[last].get());
        gain -= lastEdge;
        return gain > leastGain && tried_.emplace(gain, lastEdge).second &&
               replace(first, last, std::move(between), approve_ ? 1. : worstRisk(first, last));
    }

    bool PathOptimizer::cutCorner(std::size_t corner, double leastGain)
    {
        for (const auto &[before, after] : CORNER_CUTS)
        {
            std::vector<OwnedState> between;
            if (before < 1.)
                between.push_back(along(corner - 1, 1. - before));
            if (after < 1.)
                between.push_back(along(corner, after));
            if (cut(corner - 1, corner + 1, std::move(between), leastGain))
                return true;
        }
        return false;
    }

    int PathOptimizer::straightenJoints(double leastGain)
    {
        const JointStateSpace *space = evaluator_.joints;
        if (space == nullptr || space->getDimension() < LEAST_JOINTS_TO_STRAIGHTEN)
            return 0;
        const OwnedState chord = makeState(evaluator_.si);
        int changes = 0;
        for (std::size_t joint = 0; joint < space->getDimension(); ++joint)
            for (std::size_t span = route_.risks.size(); span >= 2; span = (span + 1) / 2)
                for (std::size_t first = 0; first + 2 <= route_.risks.size(); first += span / 2)
                {
                    const std::size_t last = std::min(first + span, route_.risks.size());
                    std::vector<OwnedState> between;
                    for (std::size_t i = first + 1; i < last; ++i)
                    {
                        space->interpolate(route_.states[first].get(), route_.states[last].get(),
                                           length(first, i) / (length(first, last) + 1e-12), chord.get());
                        between.push_back(makeState(evaluator_.si, route_.states[i].get()));
                        between.back()->as<JointStateSpace::StateType>()->values[joint] =
                            JointStateSpace::valuesOf(chord.get())[joint];
                    }
                    changes += cut(first, last, std::move(between), leastGain) ? 1 : 0;
                }
        return changes;
    }

    void PathOptimizer::shortcutGreedily(double share, const std::function<bool(const Route &)> &approve)
    {
        approve_ = approve;
        const double leastGain = share * length(0, route_.risks.size());
        for (int pass = 0, changes = 1; pass < 3 && changes > 0; ++pass)
        {
            changes = 0;
            for (std::size_t first = 0; first + 2 < route_.states.size(); ++first)
                for (const std::size_t skip : SHORTCUT_SPANS)
                    if (first + skip < route_.states.size() && cut(first, first + skip, {}, leastGain))
                    {
                        ++changes;
                        break;
                    }
            for (std::size_t corner = route_.states.size() - 1; corner-- > 1;)
                changes += cutCorner(corner, approve ? APPROVED_CORNER_GAIN * leastGain : leastGain) ? 1 : 0;
            changes += approve ? 0 : straightenJoints(ONE_JOINT_GAIN * leastGain);
        }
        approve_ = {};
    }

    bool PathOptimizer::bypass(std::size_t first, std::size_t last, double limit)
    {
        constexpr std::size_t targets = 150;
        const ompl::base::SpaceInformation &si = evaluator_.si;
        const State *from = route_.states[first].get(), *to = route_.states[last].get();
        const Root start{from, evaluator_.stateRisk(from, 1.)}, goal{to, evaluator_.stateRisk(to, 1.)};
        const auto drawNear = [&](State *state)
        {
            const OwnedState center = along(first + random_.index(last - first), random_.uniform());
            sampler_.sampleUniform(state);
            const double reach = evaluator_.extent * REPAIR_REACH.draw(random_);
            si.getStateSpace()->interpolate(center.get(), state, std::min(1., reach / si.distance(center.get(), state)),
                                            state);
        };
        const double low =
            std::max({(1. - evaluator_.settings.minSuccess) / EDGES_OF_A_REPAIR, start.risk, goal.risk, 1e-5});
        std::optional<Route> way =
            connectTrees(evaluator_, {start}, {goal}, low, std::min(limit, evaluator_.settings.threshold), targets,
                         drawNear, random_);
        if (!way)
            return false;
        way->states.pop_back();
        way->states.erase(way->states.begin());
        route_.splice(first, last, std::move(way->states), way->risks);
        return true;
    }

    void PathOptimizer::repair(double limit)
    {
        for (std::size_t last = route_.risks.size(); last > 0;)
        {
            std::size_t first = last;
            while (first > 0 && route_.risks[first - 1] > limit)
                --first;
            if (first < last && !bypass(first, last, limit))
                return;
            last = std::min(first, last - 1);
        }
    }

    void PathOptimizer::reduceVertices()
    {
        for (std::size_t first = 0; first + 2 < route_.states.size(); ++first)
            for (std::size_t skip = 4; skip >= 2;)
                if (first + skip >= route_.states.size() ||
                    !replace(first, first + skip, {}, worstRisk(first, first + skip)))
                    skip /= 2;
    }

    void PathOptimizer::shortcut(unsigned attempts)
    {
        for (unsigned attempt = 0; attempt < attempts && route_.risks.size() > 1; ++attempt)
        {
            const std::size_t first = random_.index(route_.risks.size() - 1);
            const std::size_t last = std::min(first + 2 + random_.index(2), route_.risks.size());
            const std::size_t kind = random_.index(3);
            std::vector<OwnedState> between;
            if (kind != 0)
                between.push_back(along(first, LEAVING.draw(random_)));
            if (kind != 1)
                between.push_back(along(last - 1, RETURNING.draw(random_)));
            replace(first, last, std::move(between), worstRisk(first, last));
        }
    }

    bool PathOptimizer::descend(OwnedState &state, double risk, double scale)
    {
        constexpr int steps = 4;
        const ompl::base::SpaceInformation &si = evaluator_.si;
        const double before = risk;
        OwnedState trial = makeState(si);
        for (int step = 0; step < steps && risk > before / DESCENT_GAIN; ++step)
        {
            sampler_.sampleUniform(trial.get());
            const double share = std::min(1., scale / si.distance(state.get(), trial.get()));
            si.getStateSpace()->interpolate(state.get(), trial.get(), share, trial.get());
            if (const double lower = evaluator_.stateRisk(trial.get(), risk); lower < risk && si.isValid(trial.get()))
            {
                risk = lower;
                std::swap(state, trial);
            }
        }
        return risk < before;
    }

    void PathOptimizer::perturb(unsigned attempts, double enough)
    {
        constexpr int probes = 3;
        const std::vector<double> &risks = route_.risks;
        for (unsigned attempt = 0; attempt < attempts; ++attempt)
        {
            const double total = std::accumulate(risks.begin(), risks.end(), 0.);
            if (total <= enough)
                return;
            std::size_t edge = 0;
            for (double pick = random_.uniform(0., total); edge + 1 < risks.size() && (pick -= risks[edge]) > 0.;)
                ++edge;

            double share = 0.5, worst = 0.;
            const double phase = random_.uniform();
            for (int probe = 0; probe < probes; ++probe)
                if (const double risk = evaluator_.stateRisk(along(edge, (probe + phase) / probes).get(), 1.);
                    risk > worst)
                    std::tie(share, worst) = std::pair((probe + phase) / probes, risk);
            OwnedState state = along(edge, share);
            if (worst <= 0. ||
                !descend(state, worst, evaluator_.extent * SMALLEST_STEP * std::pow(STEP_RANGE, random_.uniform())))
                continue;

            // The new state takes the place of the nearer waypoint, or else becomes a new one.
            const auto tryBetween = [&](std::size_t first, std::size_t last)
            {
                std::vector<OwnedState> between;
                between.push_back(makeState(evaluator_.si, state.get()));
                return replace(first, last, std::move(between), 1.);
            };
            const std::size_t nearer = share < 0.5 ? edge : edge + 1;
            if (nearer == 0 || nearer == risks.size() || !tryBetween(nearer - 1, nearer + 1))
                tryBetween(edge, edge + 1);
        }
    }
}  // namespace ompl_tamp::detail::roadmap
