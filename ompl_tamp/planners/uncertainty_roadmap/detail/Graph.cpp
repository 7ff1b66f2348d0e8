#include <ompl_tamp/planners/uncertainty_roadmap/detail/Graph.h>

#include <ompl_tamp/core/detail/GraphSearch.h>

#include <utility>

namespace ompl_tamp::detail::roadmap
{
    namespace
    {
        /** A start or goal with more than this share of the threshold would use most of it up, so its edges get a
         * higher one. */
        constexpr double RISKY_END_SHARE = 0.25;

        /** A vertex seeks neighbours again once the roadmap has grown by this factor. Sooner, it would find the same
         * ones. */
        constexpr double REJOINING_GROWTH = 1.25;
    }  // namespace

    /** One search. The paper evaluates every edge of a vertex that it expands. By default an edge is queued with an
        optimistic cost instead, and evaluated only if it then comes first. */
    class Graph::AStar
    {
    public:
        AStar(Graph &graph, const std::vector<Id> &starts, const std::vector<Id> &goals)
          : graph_(graph), evaluator_(graph.evaluator_), goals_(goals), labels_(graph.size()), search_(graph.size())
        {
            for (const std::vector<Id> *ends : {&starts, &goals})
                for (const Id end : *ends)
                    if (const double risk = graph.risk(end); risk > RISKY_END_SHARE * evaluator_.settings.threshold)
                        labels_[end].limit = EdgeEvaluator::limitAtEnd(evaluator_.settings.threshold, risk);
            for (const Id goal : goals)
            {
                labels_[goal].isGoal = true;
                graph.joinNeighbors(goal);
            }
            for (const Id start : starts)
                search_.offer({start, Search::NONE, 0., estimate(start)});
        }

        std::optional<Route> run()
        {
            const auto test = [&](const Search::Arrival &arrival) { offer(arrival.parent, arrival.note, true); };
            while (const std::optional<Id> vertex = search_.settle(test))
            {
                evaluator_.poll();
                if (labels_[*vertex].isGoal)
                    return routeTo(*vertex);
                graph_.joinNeighbors(*vertex);
                for (const Id edge : graph_.vertices_[*vertex].edges)
                    offer(*vertex, edge, !evaluator_.variant.lazy);
            }
            return std::nullopt;
        }

    private:
        using Search = GraphSearch<Id>;  ///< which notes each edge

        struct Label
        {
            double estimate{-1.}, limit{0.};
            bool isGoal{false};
        };

        Id otherEnd(Id edge, Id vertex) const
        {
            return graph_.edges_[edge].from == vertex ? graph_.edges_[edge].to : graph_.edges_[edge].from;
        }

        double estimate(Id vertex)
        {
            double &known = labels_[vertex].estimate;
            if (known >= 0.)
                return known;
            double least = std::numeric_limits<double>::infinity();
            for (const Id goal : goals_)
                least = std::min(least, evaluator_.si.distance(graph_.state(vertex), graph_.state(goal)));
            return known = evaluator_.heuristic(least);
        }

        void offer(Id from, Id id, bool evaluate)
        {
            const Id to = otherEnd(id, from);
            if (search_.isSettled(to))
                return;
            Edge &edge = graph_.edges_[id];
            const double limit = std::max({evaluator_.settings.threshold, labels_[from].limit, labels_[to].limit});
            graph_.refresh(edge);
            const std::optional<bool> passable = evaluate ? graph_.evaluate(edge, limit) : isPassable(edge, limit);
            if (passable && !*passable)
                return;
            const double risk = passable ? edge.risk : std::max(graph_.risk(from), graph_.risk(to));
            const double cost =
                search_.best(from).cost + evaluator_.cost(graph_.state(from), graph_.state(to), edge.length, risk);
            if (passable)
                search_.offer({to, from, cost, estimate(to), id});
            else
                search_.offerUntested({to, from, cost, estimate(to), id});
        }

        Route routeTo(Id vertex) const
        {
            Route route;
            for (const Id id : search_.pathTo(vertex))
            {
                route.states.push_back(makeState(evaluator_.si, graph_.state(id)));
                if (route.states.size() > 1)
                    route.risks.push_back(graph_.edges_[search_.best(id).note].risk);
            }
            return route;
        }

        Graph &graph_;
        const EdgeEvaluator &evaluator_;
        const std::vector<Id> &goals_;
        std::vector<Label> labels_;
        Search search_;
    };

    Graph::Graph(const EdgeEvaluator &evaluator)
      : evaluator_(evaluator)
      , symmetric_(evaluator.si.getStateSpace()->hasSymmetricInterpolate() && evaluator.knownValidator)
      , index_(evaluator.si)
    {
    }

    Graph::Id Graph::add(const State *state, double risk)
    {
        vertices_.push_back({makeState(evaluator_.si, state), risk, evaluator_.model.revision()});
        index_.add(vertices_.back().state.get());
        return size() - 1;
    }

    Graph::Id Graph::findOrAdd(const State *state)
    {
        if (size() > 0)
            if (const Id nearest = index_.nearest(state); evaluator_.si.equalStates(state, this->state(nearest)))
                return nearest;
        const Id vertex = add(state, 0.);
        vertices_[vertex].revision = NEVER;
        return vertex;
    }

    void Graph::add(const Route &route)
    {
        Id from = findOrAdd(route.states[0].get());
        for (std::size_t i = 0; i < route.risks.size(); ++i)
        {
            const Id to = findOrAdd(route.states[i + 1].get());
            if (to == from)
                continue;
            Edge &edge = edges_[join(std::exchange(from, to), to)];
            edge = {edge.from, edge.to, edge.length, route.risks[i], evaluator_.model.revision(), true, true};
        }
    }

    double Graph::risk(Id vertex)
    {
        Vertex &v = vertices_[vertex];
        const SensorModel &model = evaluator_.model;
        if (v.revision == NEVER ||
            (v.revision != model.revision() && model.hasChanged(v.revision, state(vertex), state(vertex))))
            v.risk = evaluator_.stateRisk(state(vertex), 1.);
        v.revision = model.revision();
        return v.risk;
    }

    Graph::Id Graph::join(Id from, Id to)
    {
        for (const Id edge : vertices_[from].edges)
            if (edges_[edge].to == to || edges_[edge].from == to)
                return edge;
        const auto edge = static_cast<Id>(edges_.size());
        edges_.push_back({from, to, evaluator_.si.distance(state(from), state(to))});
        vertices_[from].edges.push_back(edge);
        if (symmetric_)
            vertices_[to].edges.push_back(edge);
        return edge;
    }

    void Graph::joinNeighbors(Id vertex)
    {
        if (static_cast<double>(size()) <= REJOINING_GROWTH * static_cast<double>(vertices_[vertex].joinedAt))
            return;
        for (const Id neighbor : index_.nearest(state(vertex), evaluator_.settings.neighbors + 1))
            if (neighbor != vertex)
            {
                join(vertex, neighbor);
                join(neighbor, vertex);
            }
        vertices_[vertex].joinedAt = size();
    }

    void Graph::refresh(Edge &edge) const
    {
        const SensorModel &model = evaluator_.model;
        if (edge.revision != NEVER && edge.revision != model.revision() && edge.valid != false)
            edge.revision =
                model.hasChanged(edge.revision, state(edge.from), state(edge.to)) ? NEVER : model.revision();
    }

    std::optional<bool> Graph::isPassable(const Edge &edge, double limit)
    {
        if (edge.valid == false)
            return false;
        if (edge.revision == NEVER)
            return std::nullopt;
        if (edge.exact ? edge.risk > limit : edge.risk >= limit)
            return false;
        return edge.exact ? edge.valid : std::nullopt;
    }

    bool Graph::evaluate(Edge &edge, double limit) const
    {
        if (const std::optional<bool> known = isPassable(edge, limit))
            return *known;
        const std::optional<double> risk = evaluator_.motionRisk(state(edge.from), state(edge.to), limit);
        edge.risk = risk.value_or(limit);
        edge.exact = risk.has_value();
        edge.revision = evaluator_.model.revision();
        if (risk && !edge.valid)
            edge.valid = evaluator_.si.checkMotion(state(edge.from), state(edge.to));
        return risk && edge.valid == true;
    }

    std::optional<Route> Graph::findRoute(const std::vector<Id> &starts, const std::vector<Id> &goals)
    {
        return AStar(*this, starts, goals).run();
    }

    void Graph::describe(ompl::base::PlannerData &data) const
    {
        std::vector<unsigned> places;
        places.reserve(size());
        for (const Vertex &vertex : vertices_)
            places.push_back(data.addVertex(ompl::base::PlannerDataVertex(vertex.state.get())));
        for (const Edge &edge : edges_)
        {
            if (isPassable(edge, 1.) != true)
                continue;
            data.addEdge(places[edge.from], places[edge.to], {}, ompl::base::Cost(edge.risk));
            if (symmetric_)
                data.addEdge(places[edge.to], places[edge.from], {}, ompl::base::Cost(edge.risk));
        }
    }
}  // namespace ompl_tamp::detail::roadmap
