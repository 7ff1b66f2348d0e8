#include <ompl_tamp/planners/feedback/detail/RoadmapSearch.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A round adds a third more landmarks, but at least this many, so that it makes a difference. */
        constexpr unsigned LEAST_NEW_LANDMARKS = 48;
        /** It adds no more than this many, so that a route does not go unnoticed for long. */
        constexpr unsigned MOST_NEW_LANDMARKS = 2000;
        /** It gives up after this many draws. */
        constexpr unsigned MOST_LANDMARK_DRAWS = 100000;

        /** A round examines no more routes than this, since growth soon pays better. */
        constexpr int ROUTES_A_ROUND = 4;

        /** A route is not examined if its edges put it this far short of p_min. */
        constexpr double HOPELESS_SHORTFALL = 0.1;
        /** From this round on it is examined anyway, so that there is a probability to report. */
        constexpr unsigned REPORTING_ROUND = 3;
    }  // namespace

    void RoadmapSearch::advance()
    {
        // A roadmap from an earlier query or from a file gets its chance before it grows.
        if (std::exchange(plannedRound_, context_.round) != context_.round || context_.round == 0)
            wanted_ = context_.round == 0
                          ? 0
                          : graph_.size() + std::clamp(graph_.size() / 3, LEAST_NEW_LANDMARKS, MOST_NEW_LANDMARKS);
        addLandmarks();
        attemptRoutes();
        if (context_.round > 0 || isDone())
            return;
        followGridRoute([this](NodeId previous) { return addLandmark(previous); });
        attemptRoutes();
    }

    void RoadmapSearch::attemptRoutes()
    {
        connectQuery();
        attemptCheapest([&](const FeedbackEdge &edge) { return context_.expectedCost(edge.success, edge.seconds); });
        // The least sum of costs can miss a route whose product of probabilities is high enough.
        if (context_.variant.seeksSafest && !isSolved())
            attemptCheapest([&](const FeedbackEdge &edge)
                            { return 1e-3 * context_.allowedRisk() * edge.seconds - std::log(edge.success); });
    }

    void RoadmapSearch::reconsiderEdges()
    {
        for (NodeId id = 0; id < graph_.size(); ++id)
            for (FeedbackEdge &edge : graph_[id].edges)
                if (edge.simulated && edge.success < context_.settings.minSuccess)
                    if (const auto trial = propose(id, edge.to))
                        edge = trial->edge;
    }

    void RoadmapSearch::addLandmarks()
    {
        for (unsigned draws = 0; graph_.size() < wanted_ && draws < MOST_LANDMARK_DRAWS; ++draws)
        {
            context_.poll();
            sampling_->draw(sample_.get());
            if (sampling_->place(sample_.get()))
                addLandmark(std::nullopt);
        }
    }

    NodeId RoadmapSearch::addLandmark(std::optional<NodeId> previous)
    {
        // A route over the map needs few edges beside its own, and those to distant landmarks are costly to rule out.
        constexpr unsigned ROUTE_NEIGHBOURS = 2;
        const std::vector<NodeId> neighbours =
            sampling_->neighbours(sample_.get(), previous ? ROUTE_NEIGHBOURS : context_.settings.neighbours);
        const NodeId added = graph_.add(sample_.get(), Role::Landmark);
        std::vector<std::pair<NodeId, NodeId>> pairs;
        for (const NodeId other : neighbours)
            pairs.insert(pairs.end(), {{added, other}, {other, added}});
        connect(pairs);
        if (previous)
            connect({{*previous, added}});
        return added;
    }

    void RoadmapSearch::connectQuery()
    {
        std::vector<std::pair<NodeId, NodeId>> pairs;
        for (const NodeId start : graph_.starts())
        {
            for (const NodeId other : sampling_->neighbours(graph_.state(start), context_.settings.neighbours))
                pairs.emplace_back(start, other);
            for (const NodeId goal : graph_.goals())
                pairs.emplace_back(start, goal);
        }
        for (const NodeId goal : graph_.goals())
            for (const NodeId other : sampling_->neighbours(graph_.state(goal), context_.settings.neighbours))
                pairs.emplace_back(other, goal);
        connect(pairs);
    }

    bool RoadmapSearch::connect(const std::vector<std::pair<NodeId, NodeId>> &pairs)
    {
        std::vector<Trial> trials;
        std::vector<NodeId> sources;
        for (const auto &[from, to] : pairs)
            if (const auto trial = graph_.edge(from, to) == nullptr ? propose(from, to) : std::nullopt)
            {
                trials.push_back(*trial);
                sources.push_back(from);
            }
        if (!context_.variant.lazy)
            simulate(trials);
        for (std::size_t i = 0; i < trials.size(); ++i)
            graph_[sources[i]].edges.push_back(trials[i].edge);
        return !trials.empty();
    }

    void RoadmapSearch::attemptCheapest(const Cost &cost)
    {
        for (int attempts = 0; attempts < ROUTES_A_ROUND && !isDone();)
        {
            const Route route = graph_.cheapestRoute(cost);
            if (route.empty())
                return;
            if (simulateRoute(route) || (context_.variant.rewires && addShortcuts(route)))
                continue;
            const bool promising = successOf(route) >= context_.settings.minSuccess - HOPELESS_SHORTFALL ||
                                   context_.round >= REPORTING_ROUND;
            if (!promising || !attempt(route))
                return;
            ++attempts;
        }
    }

    bool RoadmapSearch::simulateRoute(const Route &route)
    {
        std::vector<Trial> trials;
        std::vector<FeedbackEdge *> edges;
        for (std::size_t i = 0; i + 1 < route.size(); ++i)
            if (FeedbackEdge *edge = graph_.edge(route[i], route[i + 1]); !edge->simulated)
            {
                trials.push_back(trialOf(route[i], *edge));
                edges.push_back(edge);
            }
        simulate(trials);
        for (std::size_t i = 0; i < edges.size(); ++i)
            *edges[i] = trials[i].edge;
        return !edges.empty();
    }

    bool RoadmapSearch::addShortcuts(const Route &route)
    {
        std::vector<std::pair<NodeId, NodeId>> pairs;
        for (std::size_t i = 0; i + 2 < route.size(); ++i)
            pairs.emplace_back(route[i], route[i + 2]);
        return connect(pairs);
    }

    double RoadmapSearch::successOf(const Route &route)
    {
        double product = 1.;
        for (std::size_t i = 0; i + 1 < route.size(); ++i)
            product *= graph_.edge(route[i], route[i + 1])->success;
        return product;
    }
}  // namespace ompl_tamp::detail
