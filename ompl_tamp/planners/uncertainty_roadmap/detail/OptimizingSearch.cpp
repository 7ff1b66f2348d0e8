#include <ompl_tamp/planners/uncertainty_roadmap/detail/OptimizingSearch.h>

#include <ompl_tamp/robots/JointStateSpace.h>
#include <ompl_tamp/robots/detail/TreeGrowth.h>

namespace ob = ompl::base;

namespace ompl_tamp::detail::roadmap
{
    namespace
    {
        /** An edge at least this risky is always repaired. */
        constexpr double BLOCKED_RISK = 0.99;

        /** Rounds take turns to ask the trees for edges this many times safer than the best route: a modest gain, and a
         * large one. */
        constexpr std::array<double, 2> SAFER_BY{3., 10.};

        /** A route has about this many risky edges, so the trees begin with a limit on risk that they could share. */
        constexpr double EDGES_SHARING_RISK = 20.;
        /** An edge may always have this share of the risk at the route's ends. */
        constexpr double END_RISK_SHARE = 0.25;

        /** The trees stop growing from round to round here, which bounds their memory. */
        constexpr unsigned LAST_GROWING_ROUND = 14;

        /** Perturbing is cheap, so it goes on until the risk is this many times less than is required: a model is never
         * quite right. */
        constexpr double SAFETY_FACTOR = 10.;

        /** The most batches of perturbations. Each has an attempt for every edge. */
        constexpr int PERTURBING_BATCHES = 4;
        /** Each round adds this many more attempts to a batch. */
        constexpr unsigned ATTEMPTS_A_ROUND = 4;
        /** Rounds after this one add no more. */
        constexpr unsigned LAST_PERTURBING_ROUND = 20;

        /** It ends when a batch leaves more than this share of the risk: sooner in the first round, when the trees may
         * do better. */
        constexpr double FIRST_STALL = 0.4, LATER_STALL = 0.7;

        /** The first round's targets for the trees. Short rounds let them begin again with another limit on risk. In a
         * certain world there is no such limit, and beginning again only loses work. */
        constexpr double FIRST_TARGETS = 400., CERTAIN_TARGETS = 10'000.;

        /** A route with more risk than this is likelier than not to be blocked. */
        constexpr double DOUBTFUL_RISK = 0.5;
        /** A route with more risk than this is almost sure to be blocked. */
        constexpr double HOPELESS_RISK = 0.8;

        /** The shares of its length that a shortcut must save: at least, and to be worth judging the whole route for.
         */
        constexpr double LEAST_GAIN = 0.008, LARGE_GAIN = 0.02;

        /** A round of shortening takes about as long as a round of sampling. */
        constexpr int SHORTENING_BATCHES = 30;
    }  // namespace

    Route OptimizingSearch::repair(Route route, double worstBefore)
    {
        // An observation often puts the route just inside an obstacle. Edges that were already as risky are left alone.
        PathOptimizer optimizer(evaluator, *uniform_, random_, std::move(route));
        optimizer.repair(std::clamp(worstBefore, DOUBTFUL_RISK, BLOCKED_RISK));
        return std::move(optimizer.route());
    }

    bool OptimizingSearch::improveRepaired(Route &&route, double risk, double riskBefore)
    {
        // Before an observation, perturbing is only worth its time if it is likely to make that needless.
        if (!sensingFollows() || (!isSafeEnough(risk) && isSafeEnough(risk / 2.)))
            perturb(route, risk);
        finish(std::move(route), risk);
        return sensingFollows() && (risk < riskBefore || isSafeEnough(risk));
    }

    void OptimizingSearch::improve(Route &&route, double risk)
    {
        if (!sensingFollows() || risk <= DOUBTFUL_RISK)
            perturb(route, risk);
        finish(std::move(route), risk);
    }

    bool OptimizingSearch::searchBesideRoadmap()
    {
        if (best_ && isSafeEnough(best_->risk))
        {
            shorten(best_->route.copy(evaluator.si), best_->risk);
            return false;
        }
        const bool first = !best_;
        // The least expected cost can miss a path that is safe enough.
        if (!first)
            evaluator.failureWeight = std::min(2. * evaluator.failureWeight, 1e6);
        growTrees();
        // Any route will do to be sensed.
        return best_ && (first || sensingFollows() || isSafeEnough(best_->risk));
    }

    void OptimizingSearch::growTrees()
    {
        // A route that is likely to be blocked sets no standard.
        const bool toBeat = best_ && best_->risk <= HOPELESS_RISK;
        const double high =
            std::min(evaluator.settings.threshold, toBeat ? best_->risk / SAFER_BY[round % SAFER_BY.size()] : 1.);
        const double low = std::max({(1. - evaluator.settings.minSuccess) / EDGES_SHARING_RISK,
                                     END_RISK_SHARE * startRisk_, END_RISK_SHARE * endRisks_.second, 1e-5});
        const auto targets = static_cast<std::size_t>(
            std::max(isUncertain() ? 0. : CERTAIN_TARGETS,
                     FIRST_TARGETS * std::pow(ROUND_GROWTH, std::min(round, LAST_GROWING_ROUND))));
        std::vector<std::size_t> idle;
        if (const JointStateSpace *joints = evaluator.joints)
            idle = idleJoints(*joints->robot(), joints->weights().data(),
                              JointStateSpace::valuesOf(graph.state(starts[0])),
                              JointStateSpace::valuesOf(graph.state(goals[0])));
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

    bool OptimizingSearch::optimize(Route &route, double &risk, const std::function<void(PathOptimizer &)> &change)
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

    bool OptimizingSearch::offerIfNoRiskier(const Route &changed, double &risk)
    {
        // Edges share obstacles, so only the whole route's risk can say that a change added none.
        const double after = evaluator.pathRisk(changed);
        if (after > risk)
            return false;
        offer(changed, risk = after);
        return true;
    }

    void OptimizingSearch::shorten(Route route, double risk)
    {
        // Small batches, so that one change that adds risk takes few others with it.
        for (int batch = 0; batch < SHORTENING_BATCHES; ++batch)
            optimize(route, risk, [](PathOptimizer &optimizer) { optimizer.shortcut(3); });
    }

    void OptimizingSearch::perturb(Route &route, double &risk)
    {
        if (route.risks.empty())
            return;
        const double ends = endRisks_.first + endRisks_.second,
                     enough = std::max((1. - evaluator.settings.minSuccess) / SAFETY_FACTOR, ends);
        const auto attempts = static_cast<unsigned>(
            route.risks.size() + std::size_t{ATTEMPTS_A_ROUND} * (1 + std::min(round, LAST_PERTURBING_ROUND)));
        for (int batch = 0; batch < PERTURBING_BATCHES && risk > enough; ++batch)
        {
            const double before = risk;
            optimize(route, risk,
                     [&](PathOptimizer &optimizer)
                     {
                         optimizer.reduceVertices();
                         optimizer.perturb(attempts, std::max(END_RISK_SHARE * enough, startRisk_ + endRisks_.second));
                     });
            if (risk > (round == 0 ? FIRST_STALL : LATER_STALL) * before)
                break;
        }
    }

    void OptimizingSearch::finish(Route route, double risk)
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
                                           optimizer.shortcutGreedily(LEAST_GAIN);
                                       });
            // Judging the whole route after each change is slow, so it is for large gains, or if the batch failed.
            const auto approve = [&](const Route &shorter) { return offerIfNoRiskier(shorter, risk); };
            PathOptimizer(evaluator, *uniform_, random_, std::move(route))
                .shortcutGreedily(kept ? LARGE_GAIN : LEAST_GAIN, approve);
        }
        graph.add(best_->route);
    }
}  // namespace ompl_tamp::detail::roadmap
