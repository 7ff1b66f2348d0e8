#include <ompl_tamp/planners/uncertainty_roadmap/detail/Polisher.h>

#include <numeric>

namespace ompl_tamp::detail::roadmap
{
    Polisher::Polisher(const Assessor &assessor, ompl::base::StateSampler &sampler, Random &random, Route route)
      : assessor_(assessor), sampler_(sampler), random_(random), route_(std::move(route))
    {
    }

    OwnedState Polisher::along(std::size_t edge, double share) const
    {
        OwnedState state = makeState(assessor_.si);
        assessor_.si.getStateSpace()->interpolate(route_.states[edge].get(), route_.states[edge + 1].get(), share,
                                                  state.get());
        return state;
    }

    double Polisher::worstRisk(std::size_t first, std::size_t last) const
    {
        return *std::max_element(route_.risks.begin() + first, route_.risks.begin() + last);
    }

    bool Polisher::replace(std::size_t first, std::size_t last, std::vector<OwnedState> between, double each)
    {
        const ompl::base::SpaceInformation &si = assessor_.si;
        double riskLeft = 0., costLeft = 0.;
        for (std::size_t i = first; i < last; ++i)
        {
            const State *from = route_.states[i].get(), *to = route_.states[i + 1].get();
            riskLeft += route_.risks[i];
            costLeft += assessor_.cost(from, to, si.distance(from, to), route_.risks[i]);
        }
        const auto stop = [&](std::size_t i) {
            return (i == 0 ? route_.states[first] : i <= between.size() ? between[i - 1] : route_.states[last]).get();
        };

        // The middle edge is the new ground, so it is the likeliest to fail.
        std::vector<double> risks(between.size() + 1);
        for (std::size_t k = 0; k < risks.size(); ++k)
        {
            const std::size_t i = (k + risks.size() / 2) % risks.size();
            const std::optional<double> risk = assessor_.motionRisk(stop(i), stop(i + 1), std::min(each, riskLeft));
            if (!risk)
                return false;
            riskLeft -= risks[i] = *risk;
            costLeft -= assessor_.cost(stop(i), stop(i + 1), si.distance(stop(i), stop(i + 1)), *risk);
        }
        // A new waypoint must pay for itself.
        if (costLeft < (risks.size() > last - first ? 1e-4 : risks.size() < last - first ? -1e-12 : 1e-12))
            return false;
        for (std::size_t i = 0; i < risks.size(); ++i)
            if (!si.satisfiesBounds(stop(i + 1)) || !si.checkMotion(stop(i), stop(i + 1)))
                return false;

        route_.risks.insert(route_.risks.erase(route_.risks.begin() + first, route_.risks.begin() + last),
                            risks.begin(), risks.end());
        route_.states.insert(route_.states.erase(route_.states.begin() + first + 1, route_.states.begin() + last),
                             std::make_move_iterator(between.begin()), std::make_move_iterator(between.end()));
        return true;
    }

    void Polisher::prune()
    {
        for (std::size_t first = 0; first + 2 < route_.states.size(); ++first)
            for (std::size_t skip = 4; skip >= 2;)
                if (first + skip >= route_.states.size() ||
                    !replace(first, first + skip, {}, worstRisk(first, first + skip)))
                    skip /= 2;
    }

    void Polisher::shortcut(unsigned attempts)
    {
        for (unsigned attempt = 0; attempt < attempts && route_.risks.size() > 1; ++attempt)
        {
            const std::size_t first = random_.index(route_.risks.size() - 1);
            const std::size_t last = std::min(first + 2 + random_.index(2), route_.risks.size());
            const std::size_t kind = random_.index(3);
            std::vector<OwnedState> between;
            if (kind != 0)
                between.push_back(along(first, random_.uniform(0.2, 0.9)));
            if (kind != 1)
                between.push_back(along(last - 1, random_.uniform(0.1, 0.8)));
            replace(first, last, std::move(between), worstRisk(first, last));
        }
    }

    bool Polisher::relax(OwnedState &state, double risk, double scale)
    {
        constexpr int steps = 4;
        const ompl::base::SpaceInformation &si = assessor_.si;
        const double before = risk;
        OwnedState trial = makeState(si);
        for (int step = 0; step < steps && risk > before / 30.; ++step)
        {
            sampler_.sampleUniform(trial.get());
            const double share = std::min(1., scale / si.distance(state.get(), trial.get()));
            si.getStateSpace()->interpolate(state.get(), trial.get(), share, trial.get());
            if (const double lower = assessor_.stateRisk(trial.get(), risk); lower < risk && si.isValid(trial.get()))
            {
                risk = lower;
                std::swap(state, trial);
            }
        }
        return risk < before;
    }

    void Polisher::bend(unsigned attempts, double enough)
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
                if (const double risk = assessor_.stateRisk(along(edge, (probe + phase) / probes).get(), 1.);
                    risk > worst)
                    std::tie(share, worst) = std::pair((probe + phase) / probes, risk);
            OwnedState state = along(edge, share);
            if (worst <= 0. || !relax(state, worst, assessor_.extent * 0.003 * std::pow(20., random_.uniform())))
                continue;

            // The relaxed state takes the place of the nearer waypoint, or else becomes a new one.
            const auto tryBetween = [&](std::size_t first, std::size_t last)
            {
                std::vector<OwnedState> between;
                between.push_back(makeState(assessor_.si, state.get()));
                return replace(first, last, std::move(between), 1.);
            };
            const std::size_t nearer = share < 0.5 ? edge : edge + 1;
            if (nearer == 0 || nearer == risks.size() || !tryBetween(nearer - 1, nearer + 1))
                tryBetween(edge, edge + 1);
        }
    }
}  // namespace ompl_tamp::detail::roadmap
