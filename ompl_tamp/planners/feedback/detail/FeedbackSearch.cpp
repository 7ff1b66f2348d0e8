#include <ompl_tamp/planners/feedback/detail/FeedbackSearch.h>

#include <ompl/base/goals/GoalSampleableRegion.h>

#include <thread>

namespace ob = ompl::base;

namespace ompl_tamp::detail
{
    FeedbackSearch::FeedbackSearch(FeedbackContext &context)
      : context_(context)
      , graph_(context)
      , scout_(Scout::create(context, graph_))
      , sample_(makeState(*context.si))
      , certifier_(context)
      , nullControl_(makeControl(*context.si))
    {
        context.si->nullControl(nullControl_.get());
    }

    bool FeedbackSearch::isQueryOf(const ob::ProblemDefinition &problem) const
    {
        if (!goal_)
            return true;
        if (goal_ != problem.getGoal() || givenStarts_.size() > problem.getStartStateCount())
            return false;
        for (unsigned i = 0; i < givenStarts_.size(); ++i)
            if (!context_.si->equalStates(givenStarts_[i].get(), problem.getStartState(i)))
                return false;
        // The goal may have been changed in place.
        const auto &region = *goal_->as<ob::GoalSampleableRegion>();
        const auto isInGoal = [&](NodeId goal) { return region.isSatisfied(graph_.state(goal)); };
        return region.getThreshold() == goalThreshold_ &&
               (best() ? region.isSatisfied(best()->nominal->getStates().back())
                       : std::all_of(graph_.goals().begin(), graph_.goals().end(), isInGoal));
    }

    std::optional<FeedbackSearch::Refusal> FeedbackSearch::takeQuery(const ob::ProblemDefinition &problem)
    {
        goal_ = problem.getGoal();
        const auto &region = *goal_->as<ob::GoalSampleableRegion>();
        goalThreshold_ = region.getThreshold();
        while (givenStarts_.size() < problem.getStartStateCount())
        {
            const ob::State *start = problem.getStartState(givenStarts_.size());
            if (context_.isFree(start))
                graph_.add(start, Role::Start);
            givenStarts_.push_back(makeState(*context_.si, start));
        }
        if (graph_.starts().empty())
            return Refusal{ob::PlannerStatus::INVALID_START,
                           "the start " + context_.whyNotFree(givenStarts_.front().get())};

        const auto isInGoal = [&](NodeId start) { return region.isSatisfied(graph_.state(start)); };
        std::string refusal = "has no state";
        while (graph_.goals().empty() && std::none_of(graph_.starts().begin(), graph_.starts().end(), isInGoal))
        {
            if (goalsSampled_ < std::min(region.maxSampleCount(), 10000U) && region.canSample())
                refusal = sampleGoals(16);
            else if (region.maxSampleCount() == 0 && region.couldSample())
            {
                context_.poll();  // a goal that is sampled on a thread of its own has nothing yet
                std::this_thread::sleep_for(std::chrono::milliseconds(1));
            }
            else
            {
                goalsSampled_ = 0;
                return Refusal{ob::PlannerStatus::INVALID_GOAL, "the goal " + refusal};
            }
        }

        context_.prepare(graph_.state(graph_.starts().front()));
        for (const NodeId start : graph_.starts())
            if (!isSolved() && !certifier_.isInterrupted() && isInGoal(start))
                attempt({start});
        return std::nullopt;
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
            if (!context_.isFree(sample_.get()))
                refusal = context_.whyNotFree(sample_.get());
            else if (std::none_of(graph_.goals().begin(), graph_.goals().end(), isTwin))
                graph_.add(sample_.get(), Role::Goal);
        }
        return refusal;
    }

    void FeedbackSearch::dropQuery()
    {
        graph_.dropQuery();
        certifier_.clear();
        scout_->attend(nullptr, {});
        watchedSuccess_ = -1.;
        goal_.reset();
        examined_ = {};
        givenStarts_.clear();
        goalsSampled_ = 0;
        attempted_.clear();
        context_.round = 0;
    }

    void FeedbackSearch::runRound()
    {
        context_.poll();
        if (certifier_.isInterrupted())
            return digest(certifier_.resume());
        advance();
        sampleGoals(4);
        attempted_.clear();
        watchedSuccess_ -= 0.01;  // so that one lucky pilot does not hold the scout's attention for good
        examined_ = {};
        // Most queries are solved in the first rounds, and a plan that falls short would only cost them time.
        if (++context_.round > 3)
            certifier_.settle();
    }

    std::optional<FeedbackSearch::Trial> FeedbackSearch::propose(NodeId from, const ob::State *to, bool toGoal)
    {
        const std::optional<FeedbackEdge> edge = scout_->guess(graph_.state(from), to);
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
        // One rollout without noise says as much as many with it.
        const double worth = context_.model.propagator->isDeterministic() ? 64. : 1.;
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
                if (const std::size_t count = scout_->rolloutsFor(trials[i].edge, spent[i]); count > 0)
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
                learn(*edges[i], outcomes[i].legs.front());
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
            scout_->attend(policy, outcome);
        }
    }
}  // namespace ompl_tamp::detail
