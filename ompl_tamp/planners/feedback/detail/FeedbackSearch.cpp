#include <ompl_tamp/planners/feedback/detail/FeedbackSearch.h>

#include <ompl_tamp/core/detail/Seeding.h>
#include <ompl_tamp/execution/ArrivalGoal.h>
#include <ompl_tamp/execution/detail/ImperfectVehicle.h>
#include <ompl_tamp/planners/feedback/detail/GridRoute.h>
#include <ompl_tamp/robots/PoseGoal.h>
#include <ompl_tamp/robots/Vehicle.h>

#include <ompl/base/goals/GoalLazySamples.h>

#include <thread>

namespace ob = ompl::base;

namespace ompl_tamp::detail
{
    namespace
    {
        /** The goal's own samples: in a batch while none is free, at most before it is called invalid, and in each
         * later round. */
        constexpr unsigned GOAL_BATCH = 16, MOST_GOAL_SAMPLES = 10000, ROUND_GOAL_SAMPLES = 4;

        /** Tolerances differ from one value to the next, so this share of the values keep the sample's. */
        constexpr double KEPT_VALUE_SHARE = 0.3;

        /** The watched policy's success is lowered by this in each round, so that one lucky pilot does not hold the
         * sampler's attention for good. */
        constexpr double WATCH_DECAY = 0.01;

        /** One rollout without noise says as much as this many with it. */
        constexpr double NOISELESS_WORTH = 64.;

        /** Most queries are solved in this many rounds, and measures for hard ones would only cost them time. */
        constexpr unsigned EASY_ROUNDS = 3;

        /** States drawn within the goal's tolerance: at first if its samples are in contact, at most before the goal
            is called invalid, and in each later round. */
        constexpr unsigned TOLERANCE_DRAWS = 512, MOST_TOLERANCE_DRAWS = 32768, ROUND_TOLERANCE_DRAWS = 8;

        /** Each goal node costs edges in every round, so no more are drawn within the tolerance beyond this many. */
        constexpr std::size_t MOST_GOAL_NODES = 12;

        /** This many routes that fail without noise show that the controller is too fast for the room. */
        constexpr unsigned UNTRACEABLE_ROUTES = 12;

        /** A route over the map is roomy with this many times the noise's spread, or the neighbourhood, to spare. */
        constexpr double ROOMY_SPREADS = 4., ROOMY_NEIGHBOURHOODS = 2.5;
    }  // namespace

    FeedbackSearch::FeedbackSearch(FeedbackContext &context)
      : context_(context)
      , graph_(context)
      , sampling_(NodeSampler::create(context, graph_))
      , sample_(makeState(*context.si))
      , certifier_(context)
      , nullControl_(makeControl(*context.si))
    {
        context.si->nullControl(nullControl_.get());
    }

    bool FeedbackSearch::goalStillHolds() const
    {
        if (!goal_)
            return true;

        const auto &region = *goal_->as<ob::GoalSampleableRegion>();
        const auto isInGoal = [&](NodeId goal) { return region.isSatisfied(graph_.state(goal)); };
        return best() ? region.isSatisfied(best()->nominal->getStates().back())
                      : std::all_of(graph_.goals().begin(), graph_.goals().end(), isInGoal);
    }

    void FeedbackSearch::takeQuery(const ob::ProblemDefinition &problem)
    {
        goal_ = problem.getGoal();
        const auto &region = *goal_->as<ob::GoalSampleableRegion>();

        for (const ob::State *start : validStarts(problem, context_.contacts()))
            if (std::none_of(graph_.starts().begin(), graph_.starts().end(),
                             [&](NodeId known) { return context_.si->equalStates(graph_.state(known), start); }))
            {
                graph_.add(start, Role::Start);
                walledOff_.reset();
            }

        const auto isInGoal = [&](NodeId start) { return region.isSatisfied(graph_.state(start)); };
        const auto *lazy = region.hasType(ob::GOAL_LAZY_SAMPLES) ? region.as<ob::GoalLazySamples>() : nullptr;
        std::string refusal = "it has no states";
        unsigned drawn = 0;
        while (graph_.goals().empty() && std::none_of(graph_.starts().begin(), graph_.starts().end(), isInGoal))
        {
            const bool moreToCome =
                lazy != nullptr ? lazy->isSampling() : region.maxSampleCount() == 0 && region.couldSample();
            if (goalsSampled_ < std::min(region.maxSampleCount(), MOST_GOAL_SAMPLES) && region.canSample())
                refusal = sampleGoals(GOAL_BATCH);
            else if (goalsSampled_ > 0 && drawn < MOST_TOLERANCE_DRAWS)
            {
                sampleWithinTolerance(TOLERANCE_DRAWS);
                drawn += TOLERANCE_DRAWS;
            }
            else if (moreToCome)
            {
                context_.poll();  // the goal is sampled on a thread of its own
                std::this_thread::sleep_for(std::chrono::milliseconds(1));
            }
            else
            {
                goalsSampled_ = 0;
                refuseGoal(refusal);
            }
        }

        context_.prepare(graph_.state(graph_.starts().front()));
        for (const NodeId start : graph_.starts())
            if (!isSolved() && !certifier_.isInterrupted() && isInGoal(start))
                attempt({start});
    }

    std::string FeedbackSearch::sampleGoals(unsigned count)
    {
        const auto &region = *goal_->as<ob::GoalSampleableRegion>();
        std::string refusal;
        for (; count > 0 && goalsSampled_ < region.maxSampleCount() && region.canSample(); --count)
        {
            context_.poll();
            region.sampleGoal(sample_.get());
            ++goalsSampled_;
            // The controller cannot tell apart states at no distance, such as one position in several headings.
            const auto isTwin = [&](NodeId goal) { return context_.distance(graph_.state(goal), sample_.get()) == 0.; };
            if (const auto flaw = findFlaw(*context_.si, sample_.get(), context_.contacts()))
                refusal = *flaw;
            else if (std::none_of(graph_.goals().begin(), graph_.goals().end(), isTwin))
                graph_.add(sample_.get(), Role::Goal);
        }
        return refusal;
    }

    void FeedbackSearch::sampleWithinTolerance(unsigned draws)
    {
        const auto &region = *goal_->as<ob::GoalSampleableRegion>();
        if (!region.canSample())
            return;
        const ob::StateSpace &space = *context_.si->getStateSpace();
        Random &random = context_.random;
        if (!nearGoal_)
        {
            nearGoal_ = context_.si->allocStateSampler();
            reseed(*nearGoal_, random);
        }
        context_.model.occupancy->prepare(context_.stop);
        const OwnedState centre = makeState(*context_.si);
        OwnedState best;
        double bestScore = 0.;
        for (; draws > 0; --draws)
        {
            context_.poll();
            region.sampleGoal(centre.get());
            nearGoal_->sampleUniformNear(sample_.get(), centre.get(), region.getThreshold());
            for (unsigned i = 0; double *value = space.getValueAddressAtIndex(sample_.get(), i); ++i)
                if (random.chance(KEPT_VALUE_SHARE))
                    *value = *space.getValueAddressAtIndex(centre.get(), i);
            if (!region.isSatisfied(sample_.get()) || !context_.isFree(sample_.get()))
                continue;
            // The robot needs room both to miss the obstacles and to stay in the goal. Where the clearance
            // is unknown, the outer third of the tolerance is taken to be free.
            const double depth = region.getThreshold() - region.distanceGoal(sample_.get());
            const double room = context_.model.occupancy->clearance(sample_.get());
            const double score = std::min(depth, room != UNLIMITED ? room : region.getThreshold() / 3. - depth);
            if (!best || score > bestScore)
            {
                best = makeState(*context_.si, sample_.get());
                bestScore = score;
            }
        }
        if (best)
            graph_.add(best.get(), Role::Goal);
    }

    void FeedbackSearch::adaptController()
    {
        const Tally edges = std::exchange(edgesSimulated_, {});
        if (!isSolved() && context_.round >= EASY_ROUNDS && context_.allowReversing())
            reconsiderEdges();
        const bool failing = certifier_.untraceable() >= untraceableBefore_ + UNTRACEABLE_ROUTES ||
                             (context_.round >= EASY_ROUNDS && edges.succeeded < 0.5 * edges.begun);
        if (best() || !failing || !context_.slowDown())
            return;
        untraceableBefore_ = certifier_.untraceable();
        reconsiderEdges();
    }

    void FeedbackSearch::dropQuery()
    {
        context_.restoreController();
        corners_.reset();
        edgesSimulated_ = {};
        untraceableBefore_ = 0;
        graph_.dropQuery();
        certifier_.clear();
        sampling_->focusOn(nullptr, {});
        watchedSuccess_ = -1.;
        goal_.reset();
        examined_ = {};
        goalsSampled_ = 0;
        walledOff_.reset();
        attempted_.clear();
        context_.round = 0;
    }

    void FeedbackSearch::followGridRoute(const std::function<NodeId(NodeId)> &insert)
    {
        const Vehicle *vehicle = context_.vehicle;
        const Hazards *hazards = Hazards::of(*context_.model.occupancy);
        if (!context_.variant.seeksClearance || vehicle == nullptr || hazards == nullptr || graph_.goals().empty())
            return;
        const auto positionOf = [&](NodeId id) { return vehicle->pose(graph_.state(id)).position; };
        if (!corners_)
        {
            lastCorner_ = graph_.starts().front();
            const double roomy =
                std::max(ROOMY_SPREADS * context_.spread, ROOMY_NEIGHBOURHOODS * context_.neighbourhood);
            const ImperfectVehicle *imperfect = ImperfectVehicle::of(*context_.model.propagator);
            corners_ = findGridRoute(*hazards, positionOf(graph_.goals().front()), positionOf(lastCorner_), roomy,
                                     imperfect != nullptr ? imperfect->loop->unlocalized : std::vector<Shape>(),
                                     context_.stop);
        }
        for (; !corners_->empty(); corners_->pop_back())
        {
            context_.poll();
            context_.si->copyState(sample_.get(), graph_.state(lastCorner_));
            vehicle->setPose(sample_.get(), {corners_->back(), (corners_->back() - positionOf(lastCorner_)).angle()});
            context_.model.controller->settle(sample_.get());
            if (context_.isFree(sample_.get()))
                lastCorner_ = insert(lastCorner_);
        }
    }

    bool FeedbackSearch::isWalledOff()
    {
        if (best() || context_.round < EASY_ROUNDS || walledOff_)
            return walledOff_.value_or(false);
        // Only these goals are known to lie within their threshold of a sample, in the plane.
        const ob::Goal &goal = *goal_;
        const Vehicle *vehicle = context_.vehicle;
        const Hazards *hazards = Hazards::of(*context_.model.occupancy);
        const std::type_info &kind = typeid(goal);
        if (vehicle == nullptr || hazards == nullptr || (kind != typeid(ArrivalGoal) && kind != typeid(PoseGoal)))
            return false;
        std::vector<Vec2> starts;
        for (const NodeId start : graph_.starts())
            starts.push_back(vehicle->pose(graph_.state(start)).position);
        const auto &region = *goal.as<ob::GoalSampleableRegion>();
        region.sampleGoal(sample_.get());
        walledOff_ =
            hazards->separates(starts, vehicle->pose(sample_.get()).position, region.getThreshold(), context_.stop);
        return *walledOff_;
    }

    void FeedbackSearch::runRound()
    {
        context_.poll();
        if (certifier_.isInterrupted())
            return digest(certifier_.resume());
        advance();
        sampleGoals(ROUND_GOAL_SAMPLES);
        attempted_.clear();
        watchedSuccess_ -= WATCH_DECAY;
        examined_ = {};
        adaptController();
        if (++context_.round <= EASY_ROUNDS)
            return;
        // The goal's samples may be free and yet cut off, or too close to something.
        if (!isSolved() && graph_.goals().size() < MOST_GOAL_NODES)
            sampleWithinTolerance(ROUND_TOLERANCE_DRAWS);
        certifier_.settle();
    }

    std::optional<FeedbackSearch::Trial> FeedbackSearch::propose(NodeId from, const ob::State *to, bool toGoal)
    {
        const std::optional<FeedbackEdge> edge = sampling_->guess(graph_.state(from), to);
        if (!edge)
            return std::nullopt;
        return Trial{graph_.state(from), to, graph_[from].role == Role::Start, toGoal, *edge};
    }

    std::optional<FeedbackSearch::Trial> FeedbackSearch::propose(NodeId from, NodeId to)
    {
        std::optional<Trial> trial = propose(from, graph_.state(to), graph_[to].role == Role::Goal);
        if (trial)
            trial->edge.to = to;
        return trial;
    }

    FeedbackSearch::Trial FeedbackSearch::trialOf(NodeId from, const FeedbackEdge &edge) const
    {
        return {graph_.state(from), graph_.state(edge.to), graph_[from].role == Role::Start,
                graph_[edge.to].role == Role::Goal, edge};
    }

    void FeedbackSearch::learn(FeedbackEdge &edge, Tally tally) const
    {
        const double worth = context_.model.propagator->isDeterministic() ? NOISELESS_WORTH : 1.;
        edge.learn({worth * tally.begun, worth * tally.succeeded, worth * tally.seconds});
    }

    void FeedbackSearch::simulate(std::vector<Trial> &trials)
    {
        std::deque<FeedbackPolicy> policies;
        for (const Trial &trial : trials)
            policies.emplace_back(context_.model.controller, std::vector{trial.from, trial.to}, context_.neighbourhood,
                                  trial.toGoal ? goal_ : nullptr);
        for (std::vector<std::size_t> spent(trials.size());;)
        {
            std::vector<Batch> batches;
            std::vector<FeedbackEdge *> edges;
            for (std::size_t i = 0; i < trials.size(); ++i)
                if (const std::size_t count = sampling_->rolloutsFor(trials[i].edge, spent[i]); count > 0)
                {
                    spent[i] += count;
                    edges.push_back(&trials[i].edge);
                    batches.push_back({&policies[i], context_.freshStream(), count});
                    if (!trials[i].fromStart)
                        batches.back().spread = context_.spread;
                }
            if (batches.empty())
                return;
            const std::vector<Outcome> outcomes = context_.run(batches);
            for (std::size_t i = 0; i < edges.size(); ++i)
            {
                learn(*edges[i], outcomes[i].legs.front());
                edgesSimulated_ += outcomes[i].legs.front();
            }
        }
    }

    bool FeedbackSearch::attempt(const Route &route)
    {
        if (attempted_.count(route) != 0)
            return false;
        std::vector<const ob::State *> waypoints;
        for (const NodeId id : route)
            waypoints.push_back(graph_.state(id));
        examined_ = {route, std::make_shared<FeedbackPolicy>(context_.model.controller, waypoints,
                                                             context_.neighbourhood, goal_)};
        digest(certifier_.examine(examined_.policy));
        return true;
    }

    void FeedbackSearch::digest(const Outcome &outcome)
    {
        const auto [route, policy] = std::exchange(examined_, {});
        if (!policy)
            return;
        attempted_.insert(route);
        // These rollouts saw each edge as the robot really comes to it, which the edge's own could not.
        for (std::size_t i = 0; i + 1 < route.size(); ++i)
            learn(*graph_.edge(route[i], route[i + 1]), outcome.legs[i]);
        if (outcome.whole.success() >= watchedSuccess_)
        {
            watchedSuccess_ = outcome.whole.success();
            sampling_->focusOn(policy, outcome);
        }
    }
}  // namespace ompl_tamp::detail
