#include <ompl_tamp/planners/uncertainty_roadmap/detail/EdgeEvaluator.h>

#include <ompl_tamp/core/detail/Require.h>

namespace ompl_tamp::detail::roadmap
{
    namespace
    {
        double checkedRisk(double risk)
        {
            if (!(risk >= -1e-9 && risk <= 1. + 1e-9))
                throw Error("the sensor model gave " + formatNumber(risk) + " as a probability");
            return std::clamp(risk, 0., 1.);
        }
    }  // namespace

    std::vector<const State *> Route::view() const
    {
        std::vector<const State *> pointers;
        pointers.reserve(states.size());
        for (const OwnedState &state : states)
            pointers.push_back(state.get());
        return pointers;
    }

    Route Route::copy(const ompl::base::SpaceInformation &si) const
    {
        Route other{{}, risks};
        for (const OwnedState &state : states)
            other.states.push_back(makeState(si, state.get()));
        return other;
    }

    void Route::splice(std::size_t first, std::size_t last, std::vector<OwnedState> between,
                       const std::vector<double> &edgeRisks)
    {
        risks.insert(risks.erase(risks.begin() + first, risks.begin() + last), edgeRisks.begin(), edgeRisks.end());
        states.insert(states.erase(states.begin() + first + 1, states.begin() + last),
                      std::make_move_iterator(between.begin()), std::make_move_iterator(between.end()));
    }

    void EdgeEvaluator::poll() const
    {
        if (stop && stop())
            throw Stopped("stopped");
    }

    double EdgeEvaluator::stateRisk(const State *state, double limit) const
    {
        poll();
        return checkedRisk(model.stateRisk(state, limit));
    }

    std::optional<double> EdgeEvaluator::motionRisk(const State *from, const State *to, double limit) const
    {
        poll();
        evaluations.fetch_add(1, std::memory_order_relaxed);
        const double risk = checkedRisk(model.motionRisk(from, to, limit));
        return risk <= limit ? std::optional(risk) : std::nullopt;
    }

    bool EdgeEvaluator::canMove(const State *from, const State *to) const
    {
        return si.satisfiesBounds(to) && (knownValidator || si.isValid(to)) && si.checkMotion(from, to);
    }

    double EdgeEvaluator::pathRisk(const Route &route) const
    {
        const double risk = startIsFree ? model.pathRiskFromFreeStart(route.view()) : model.pathRisk(route.view());
        return std::ceil(checkedRisk(risk) * 1e4 - 1e-9) / 1e4;
    }

    double EdgeEvaluator::utility(const State *from, const State *to, double length) const
    {
        if (!utilityOf)
            return variant.utilityByLength ? extent / std::max(length, 1e-9 * extent) : 1.;
        const double value = utilityOf(from, to);
        return value > 0. && std::isfinite(value) ? value : requirePositive("an edge's utility", value);
    }

    double EdgeEvaluator::failureCost(const State *from, const State *to) const
    {
        return failureCostOf ? requireNonNegative("an edge's cost", failureCostOf(from, to)) : settings.failureCost;
    }

    double EdgeEvaluator::cost(const State *from, const State *to, double length, double risk) const
    {
        const double free = std::max(1. - risk, variant.leastFreeShare);
        return risk * failureWeight * failureCost(from, to) + free / utility(from, to, length);
    }

    double EdgeEvaluator::cost(const Route &route) const
    {
        double sum = 0.;
        for (std::size_t i = 0; i < route.risks.size(); ++i)
        {
            const State *from = route.states[i].get(), *to = route.states[i + 1].get();
            sum += cost(from, to, si.distance(from, to), route.risks[i]);
        }
        return sum;
    }

    double EdgeEvaluator::heuristic(double distance) const
    {
        if (!variant.utilityByLength)
            return distance;
        return utilityOf ? 0. : distance / extent;
    }
}  // namespace ompl_tamp::detail::roadmap
