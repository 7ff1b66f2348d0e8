#include <ompl_tamp/planners/uncertainty_roadmap/detail/RiskAwareSearch.h>

#include <ompl_tamp/core/detail/Seeding.h>

#include <ompl/base/OptimizationObjective.h>
#include <ompl/base/samplers/BridgeTestValidStateSampler.h>
#include <ompl/base/samplers/GaussianValidStateSampler.h>
#include <ompl/base/samplers/MaximizeClearanceValidStateSampler.h>
#include <ompl/base/samplers/MinimumClearanceValidStateSampler.h>
#include <ompl/base/samplers/ObstacleBasedValidStateSampler.h>
#include <ompl/base/samplers/UniformValidStateSampler.h>

namespace ob = ompl::base;

namespace ompl_tamp::detail::roadmap
{
    namespace
    {
        /** Rounds grow no longer after this one, so that the roadmap is still queried now and then. */
        constexpr unsigned LAST_SAMPLING_GROWTH = 16;

        /** Sampling ends here, which bounds the memory. The trees go on. */
        constexpr std::size_t MOST_SAMPLES = 100'000;
        /** The first round's samples for the roadmap. */
        constexpr double FIRST_SAMPLES = 16.;

        class CertainWorld : public SensorModel
        {
        public:
            double motionRisk(const State *, const State *, double) const override
            {
                return 0.;
            }
        };

        const SensorModel &modelOrCertainty(const SensorModelPtr &model)
        {
            static const CertainWorld certain;
            return model ? *model : certain;
        }

        /** The same space and checks under another address. OMPL's PathHybridization, which ParallelPlan runs, joins
            paths with no regard to risk and calls the result exact. It leaves out a path that belongs to another
            SpaceInformation. */
        class SeparateSpaceInformation : public ob::SpaceInformation
        {
        public:
            explicit SeparateSpaceInformation(const ob::SpaceInformationPtr &si) : SpaceInformation(si->getStateSpace())
            {
                stateValidityChecker_ = si->getStateValidityChecker();
                motionValidator_ = si->getMotionValidator();
                vssa_ = [si](const ob::SpaceInformation *)
                { return si->allocValidStateSampler(); };  // also keeps it alive
                setup_ = true;
            }
        };

        double extentOf(const ob::SpaceInformation &si)
        {
            const double extent = si.getMaximumExtent();
            if (!std::isfinite(extent) || extent <= 0.)
                throw Error("the state space must have a finite extent");
            return extent;
        }

        /** Names the protected sampler inside one of OMPL's valid-state samplers. Never instantiated. */
        template <typename Sampler>
        struct InnerSampler : Sampler
        {
            static void seed(ob::ValidStateSampler &sampler, Random &random)
            {
                if (auto *known = dynamic_cast<Sampler *>(&sampler))
                    reseed(*(known->*&InnerSampler::sampler_), random);
            }
        };

        template <typename... Samplers>
        void reseedAnyOf(ob::ValidStateSampler &sampler, Random &random)
        {
            (InnerSampler<Samplers>::seed(sampler, random), ...);
        }

        double leastRisk(const std::vector<Root> &roots)
        {
            return std::min_element(roots.begin(), roots.end(),
                                    [](const Root &a, const Root &b) { return a.risk < b.risk; })
                ->risk;
        }
    }  // namespace

    RiskAwareSearch::RiskAwareSearch(UncertaintyRoadmap &planner, Random random, const Variant &variant)
      : evaluator{*planner.getSpaceInformation(),
                  modelOrCertainty(planner.model_),
                  planner.settings_,
                  planner.utility_,
                  planner.failureCost_,
                  planner.progress_.evaluations,
                  variant,
                  extentOf(*planner.getSpaceInformation())}
      , graph(evaluator)
      , random_(random)
      , uniform_(evaluator.si.allocStateSampler())
      , planner_(planner)
      , pathSpace_(planner.model_ ? std::make_shared<SeparateSpaceInformation>(planner.getSpaceInformation())
                                  : planner.getSpaceInformation())
    {
        reseed(*uniform_, random_);
    }

    void RiskAwareSearch::clearQuery()
    {
        starts.clear();
        goals.clear();
        best_.reset();
        round = 0;
        evaluator.failureWeight = 1.;
    }

    bool RiskAwareSearch::resume(StopCondition stop)
    {
        evaluator.stop = std::move(stop);
        evaluator.model.prepare(evaluator.stop);
        updateEndRisks();
        if (!best_ || best())
            return false;
        round = 0;
        Route route = repaired(*best_);
        const double before = best_->risk;
        const double risk = evaluator.pathRisk(route);
        best_.reset();
        if (risk >= 1.)
            return false;
        offer(route, risk);
        return improveRepaired(std::move(route), risk, before);
    }

    Route RiskAwareSearch::repaired(const Best &stale)
    {
        Route route = stale.route.copy(evaluator.si);
        double worstBefore = 0.;
        for (std::size_t i = 0; i < route.risks.size(); ++i)
        {
            worstBefore = std::max(worstBefore, route.risks[i]);
            if (const State *from = route.states[i].get(), *to = route.states[i + 1].get();
                evaluator.model.hasChanged(stale.revision, from, to))
                route.risks[i] = evaluator.motionRisk(from, to, 1.).value_or(1.);
        }
        return repair(std::move(route), worstBefore);
    }

    void RiskAwareSearch::updateEndRisks()
    {
        evaluator.startIsFree = starts.size() == 1;
        startRisk_ = leastRisk(rootsOf(starts));
        endRisks_ = {startRisk_, leastRisk(rootsOf(goals))};
        if (evaluator.startIsFree && startRisk_ > 0.)
            endRisks_.first = std::min(startRisk_, evaluator.model.pathRiskFromFreeStart({graph.state(starts[0])}));
        if (std::count(goals.begin(), goals.end(), starts[0]) > 0)
            endRisks_.second = std::min(endRisks_.first, endRisks_.second);
    }

    std::vector<Root> RiskAwareSearch::rootsOf(const std::vector<Graph::Id> &vertices)
    {
        std::vector<Root> roots;
        roots.reserve(vertices.size());
        for (const Graph::Id vertex : vertices)
            roots.push_back({graph.state(vertex), graph.risk(vertex)});
        return roots;
    }

    void RiskAwareSearch::query()
    {
        updateEndRisks();
        if (std::optional<Route> route = graph.findRoute(starts, goals))
            consider(std::move(*route));
    }

    bool RiskAwareSearch::grow()
    {
        const bool served = searchBesideRoadmap();
        if (!served)
            addSamples(std::min(MOST_SAMPLES - std::min(MOST_SAMPLES, graph.size()),
                                static_cast<std::size_t>(
                                    FIRST_SAMPLES * std::pow(ROUND_GROWTH, std::min(round, LAST_SAMPLING_GROWTH)))));
        ++round;
        return !served;
    }

    void RiskAwareSearch::addSamples(std::size_t count)
    {
        if (!sampler_)
        {
            sampler_ = evaluator.si.allocValidStateSampler();
            reseedAnyOf<ob::UniformValidStateSampler, ob::GaussianValidStateSampler, ob::BridgeTestValidStateSampler,
                        ob::ObstacleBasedValidStateSampler, ob::MaximizeClearanceValidStateSampler,
                        ob::MinimumClearanceValidStateSampler>(*sampler_, random_);
        }
        const OwnedState state = makeState(evaluator.si);
        const double limit = evaluator.settings.threshold;
        for (std::size_t i = 0; i < count; ++i)
        {
            evaluator.poll();
            if (!sampler_->sample(state.get()) || !evaluator.si.satisfiesBounds(state.get()))
                continue;
            if (const double risk = evaluator.stateRisk(state.get(), limit); risk <= limit)
                graph.add(state.get(), risk);
        }
        planner_.progress_.vertices = graph.size();
    }

    void RiskAwareSearch::consider(Route route)
    {
        const double risk = evaluator.pathRisk(route);
        offer(route, risk);
        improve(std::move(route), risk);
    }

    bool RiskAwareSearch::isBetter(const Route &route, double risk) const
    {
        if (!best_ || risk > best_->risk)
            return !best_;
        const ob::ProblemDefinition &definition = *planner_.getProblemDefinition();
        if (isSafeEnough(best_->risk) && definition.hasOptimizationObjective())
        {
            const ob::OptimizationObjectivePtr &objective = definition.getOptimizationObjective();
            return objective->isCostBetterThan(pathOf(route).cost(objective), pathOf(best_->route).cost(objective));
        }
        return risk < best_->risk || evaluator.cost(route) < evaluator.cost(best_->route);
    }

    void RiskAwareSearch::offer(const Route &route, double risk)
    {
        if (!isBetter(route, risk))
            return;
        best_ = {route.copy(evaluator.si), risk, evaluator.model.revision()};
        planner_.progress_.success = 1. - risk;
    }

    ompl::geometric::PathGeometric RiskAwareSearch::pathOf(const Route &route) const
    {
        ompl::geometric::PathGeometric path(pathSpace_);
        for (const OwnedState &state : route.states)
            path.append(state.get());
        return path;
    }
}  // namespace ompl_tamp::detail::roadmap
