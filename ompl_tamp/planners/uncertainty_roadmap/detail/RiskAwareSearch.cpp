#include <ompl_tamp/planners/uncertainty_roadmap/detail/RiskAwareSearch.h>

#include <ompl_tamp/core/detail/Seeding.h>
#include <ompl_tamp/robots/JointStateSpace.h>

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
        /** Sampling ends here, which bounds the memory. The trees go on. */
        constexpr std::size_t MOST_SAMPLES = 100'000;
        /** The first round's samples for the roadmap and targets for the trees, and the factor from round to round.
           Short rounds let the trees begin again with another limit on risk. */
        constexpr double FIRST_SAMPLES = 16., FIRST_TARGETS = 400., ROUND_GROWTH = 1.5;
        /** In a certain world there is no such limit, and beginning again only loses work. */
        constexpr double CERTAIN_TARGETS = 10'000.;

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

        /** In a JointStateSpace, the variables that move little of the robot and are the same at both states. */
        std::vector<std::size_t> idleFingers(const ob::SpaceInformation &si, const State *start, const State *goal)
        {
            constexpr double smallShare = 0.2;  // of the largest weight
            const auto *space = dynamic_cast<const JointStateSpace *>(si.getStateSpace().get());
            std::vector<std::size_t> idle;
            if (space == nullptr)
                return idle;
            std::vector<double> sweeps = space->weights();
            for (std::size_t i = 0; i < sweeps.size(); ++i)
                sweeps[i] *= std::min(1., space->getBounds().high[i] - space->getBounds().low[i]);
            for (std::size_t i = 0; i < sweeps.size(); ++i)
                if (sweeps[i] < smallShare * *std::max_element(sweeps.begin(), sweeps.end()) &&
                    JointStateSpace::valuesOf(start)[i] == JointStateSpace::valuesOf(goal)[i])
                    idle.push_back(i);
            return idle;
        }

        double leastRisk(const std::vector<Root> &roots)
        {
            return std::min_element(roots.begin(), roots.end(),
                                    [](const Root &a, const Root &b) { return a.risk < b.risk; })
                ->risk;
        }
    }  // namespace

    RiskAwareSearch::RiskAwareSearch(UncertaintyRoadmap &planner, Random random)
      : evaluator{*planner.getSpaceInformation(),
                  modelOrCertainty(planner.model_),
                  planner.settings_,
                  planner.utility_,
                  planner.failureCost_,
                  planner.progress_.evaluations,
                  planner.getPaper(),
                  extentOf(*planner.getSpaceInformation())}
      , graph(evaluator)
      , planner_(planner)
      , pathSpace_(planner.model_ ? std::make_shared<SeparateSpaceInformation>(planner.getSpaceInformation())
                                  : planner.getSpaceInformation())
      , random_(random)
      , uniform_(evaluator.si.allocStateSampler())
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
        double risk = evaluator.pathRisk(route);
        best_.reset();
        if (risk >= 1.)
            return false;
        offer(route, risk);
        if (evaluator.paper)
            return false;
        // Before an observation, perturbing is only worth its time if it is likely to make that needless.
        if (!planner_.sensingFollows_ || (!isSafeEnough(risk) && isSafeEnough(risk / 2.)))
            perturb(route, risk);
        finish(std::move(route), risk);
        return planner_.sensingFollows_ && (risk < before || isSafeEnough(risk));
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
        if (evaluator.paper)
            return route;
        // An observation often puts the route just inside an obstacle. What was as risky before is no news.
        PathOptimizer optimizer(evaluator, *uniform_, random_, std::move(route));
        optimizer.repair(std::clamp(worstBefore, 0.5, 0.99));
        return std::move(optimizer.route());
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
        const bool first = !best_, tooRisky = first || !isSafeEnough(best_->risk);
        // The least expected cost can miss a path that is safe enough.
        if (!first && tooRisky && !evaluator.paper)
            evaluator.failureWeight = std::min(2. * evaluator.failureWeight, 1e6);
        if (tooRisky && !evaluator.paper)
            growTrees();
        else if (best_ && !evaluator.paper)
            shorten(best_->route.copy(evaluator.si), best_->risk);
        // Any route will do to be sensed.
        const bool anyWillDo = first || (planner_.sensingFollows_ && !evaluator.paper);
        const bool served = tooRisky && best_ && (anyWillDo || isSafeEnough(best_->risk));
        if (!served)
            addSamples(
                std::min(MOST_SAMPLES - std::min(MOST_SAMPLES, graph.size()),
                         static_cast<std::size_t>(FIRST_SAMPLES * std::pow(ROUND_GROWTH, std::min(round, 16U)))));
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

    void RiskAwareSearch::growTrees()
    {
        // A route that is likely to be blocked sets no standard.
        const bool toBeat = best_ && best_->risk <= 0.8;
        const double high =
            std::min(evaluator.settings.threshold, toBeat ? best_->risk / (round % 2 == 0 ? 3. : 10.) : 1.);
        const double low =
            std::max({(1. - evaluator.settings.minSuccess) / 20., startRisk_ / 4., endRisks_.second / 4., 1e-5});
        const auto targets = static_cast<std::size_t>(std::max(
            planner_.model_ ? 0. : CERTAIN_TARGETS, FIRST_TARGETS * std::pow(ROUND_GROWTH, std::min(round, 14U))));
        const std::vector<std::size_t> idle = idleFingers(evaluator.si, graph.state(starts[0]), graph.state(goals[0]));
        const auto draw = [&](State *state)
        {
            uniform_->sampleUniform(state);
            // Fingers that move at random mostly meet each other. Every third round lets them, in case they must.
            for (std::size_t i = 0; i < idle.size() && round % 3 != 2; ++i)
                state->as<JointStateSpace::StateType>()->values[idle[i]] =
                    JointStateSpace::valuesOf(graph.state(starts[0]))[idle[i]];
        };
        if (std::optional<Route> route =
                connectTrees(evaluator, rootsOf(starts), rootsOf(goals), low, high, targets, draw, random_))
        {
            graph.add(*route);
            consider(std::move(*route));
        }
    }

    bool RiskAwareSearch::optimize(Route &route, double &risk, const std::function<void(PathOptimizer &)> &change)
    {
        PathOptimizer optimizer(evaluator, *uniform_, random_, route.copy(evaluator.si));
        change(optimizer);
        if (optimizer.route().risks == route.risks && evaluator.cost(optimizer.route()) == evaluator.cost(route))
            return true;
        if (!offerIfNoRiskier(optimizer.route(), risk))
            return false;
        route = std::move(optimizer.route());
        return true;
    }

    bool RiskAwareSearch::offerIfNoRiskier(const Route &changed, double &risk)
    {
        // Edges share obstacles, so only the whole route's risk can say that a change added none.
        const double after = evaluator.pathRisk(changed);
        if (after > risk)
            return false;
        offer(changed, risk = after);
        return true;
    }

    void RiskAwareSearch::shorten(Route route, double risk)
    {
        // Small batches, so that one change that adds risk takes few others with it.
        for (int batch = 0; batch < 30; ++batch)
            optimize(route, risk, [](PathOptimizer &optimizer) { optimizer.shortcut(3); });
    }

    void RiskAwareSearch::consider(Route route)
    {
        double risk = evaluator.pathRisk(route);
        offer(route, risk);
        if (evaluator.paper)
            return;
        if (!planner_.sensingFollows_ || risk <= 0.5)
            perturb(route, risk);
        finish(std::move(route), risk);
    }

    void RiskAwareSearch::perturb(Route &route, double &risk)
    {
        if (route.risks.empty())
            return;
        // Perturbing is cheap, so it goes on well past what is required: a model is never quite right.
        const double ends = endRisks_.first + endRisks_.second,
                     enough = std::max((1. - evaluator.settings.minSuccess) / 10., ends);
        const auto attempts = static_cast<unsigned>(4 + route.risks.size() + 4 * std::min(round, 20U));
        for (int batch = 0; batch < 4 && risk > enough; ++batch)
        {
            const double before = risk;
            optimize(route, risk,
                     [&](PathOptimizer &optimizer)
                     {
                         optimizer.reduceVertices();
                         optimizer.perturb(attempts, std::max(enough / 4., startRisk_ + endRisks_.second));
                     });
            if (risk > (round == 0 ? 0.4 : 0.7) * before)
                break;
        }
    }

    void RiskAwareSearch::finish(Route route, double risk)
    {
        if (risk > best_->risk)
            return;
        if (isSafeEnough(risk) && !route.risks.empty())
        {
            evaluator.failureWeight = 1.;
            const bool kept = optimize(route, risk,
                                       [](PathOptimizer &optimizer)
                                       {
                                           optimizer.reduceVertices();
                                           optimizer.shortcutGreedily(0.008);
                                       });
            // Judging the whole route after each change is slow, so it is for large gains, or if the batch failed.
            const auto approve = [&](const Route &shorter) { return offerIfNoRiskier(shorter, risk); };
            PathOptimizer(evaluator, *uniform_, random_, std::move(route))
                .shortcutGreedily(kept ? 0.02 : 0.008, approve);
        }
        graph.add(best_->route);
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
