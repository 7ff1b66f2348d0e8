#include <ompl_tamp/planners/feedback/detail/FeedbackGraph.h>

#include <ompl/datastructures/NearestNeighborsGNATNoThreadSafety.h>
#include <ompl_tamp/core/detail/GraphSearch.h>

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr NodeId NO_NODE = UINT32_MAX;
    }

    void FeedbackEdge::learn(const Tally &tally)
    {
        const double succeeded = success * weight + tally.succeeded;
        if (succeeded > 0.)
            seconds = (seconds * success * weight + tally.seconds) / succeeded;
        weight += tally.begun;
        success = weight > 0. ? std::min(succeeded / weight, 1.) : 0.;
        simulated = true;
    }

    FeedbackGraph::FeedbackGraph(FeedbackContext &context)
      : context_(context), index_(std::make_unique<ompl::NearestNeighborsGNATNoThreadSafety<NodeId>>())
    {
        const auto stateOf = [this](NodeId slot) { return slot == NO_NODE ? query_ : state(landmarks_[slot]); };
        index_->setDistanceFunction([this, stateOf](NodeId a, NodeId b)
                                    { return context_.distance(stateOf(a), stateOf(b)); });
    }

    NodeId FeedbackGraph::add(const ompl::base::State *state, Role role)
    {
        const NodeId id = size();
        nodes_.push_back({makeState(*context_.si, state), role, {}});
        (role == Role::Start ? starts_ : role == Role::Goal ? goals_ : landmarks_).push_back(id);
        if (role == Role::Landmark)
            index_->add(static_cast<NodeId>(landmarks_.size() - 1));
        context_.progress.nodes = size();
        return id;
    }

    FeedbackEdge *FeedbackGraph::edge(NodeId from, NodeId to)
    {
        for (FeedbackEdge &edge : nodes_[from].edges)
            if (edge.to == to)
                return &edge;
        return nullptr;
    }

    std::vector<NodeId> FeedbackGraph::nearest(const ompl::base::State *state, std::size_t count) const
    {
        query_ = state;
        std::vector<NodeId> found;
        index_->nearestK(NO_NODE, count, found);
        for (NodeId &slot : found)
            slot = landmarks_[slot];
        return found;
    }

    Route FeedbackGraph::cheapestRoute(const std::function<double(const FeedbackEdge &)> &cost) const
    {
        GraphSearch<> search(size());
        for (const NodeId start : starts_)
            search.offer({start, GraphSearch<>::NONE, 0.});
        for (unsigned settled = 0; const std::optional<NodeId> id = search.settle(); ++settled)
        {
            if (settled % 1024 == 0)
                context_.poll();
            if (nodes_[*id].role == Role::Goal)
                return search.pathTo(*id);
            for (const FeedbackEdge &edge : nodes_[*id].edges)
                if (const double sum = search.best(*id).cost; search.improves(edge.to, sum))
                    search.offer({edge.to, *id, sum + cost(edge)});
        }
        return {};
    }

    void FeedbackGraph::dropQuery()
    {
        std::vector<NodeId> renamed(size(), NO_NODE);
        std::deque<FeedbackNode> kept;
        for (NodeId &id : landmarks_)
        {
            renamed[id] = static_cast<NodeId>(kept.size());
            kept.push_back(std::move(nodes_[id]));
            id = renamed[id];
        }
        for (FeedbackNode &node : kept)
        {
            for (FeedbackEdge &edge : node.edges)
                edge.to = renamed[edge.to];
            const auto dangles = [](const FeedbackEdge &edge) { return edge.to == NO_NODE; };
            node.edges.erase(std::remove_if(node.edges.begin(), node.edges.end(), dangles), node.edges.end());
        }
        nodes_ = std::move(kept);
        starts_.clear();
        goals_.clear();
        context_.progress.nodes = size();
    }
}  // namespace ompl_tamp::detail
