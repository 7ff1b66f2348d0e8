#pragma once

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/planners/feedback/detail/FeedbackContext.h>

#include <ompl/datastructures/NearestNeighbors.h>

#include <deque>

namespace ompl_tamp::detail
{
    using NodeId = std::uint32_t;
    using Route = std::vector<NodeId>;

    enum class Role
    {
        Landmark,
        Start,
        Goal
    };

    /** What is believed of the controller between two nodes: a guess, and the rollouts that correct it. */
    struct FeedbackEdge
    {
        NodeId to{0};
        bool simulated{false};
        double success{1.}, seconds{0.};
        double weight{0.};  ///< how many rollouts the two figures are worth

        /** Equations 3 and 4 of the paper, as running means. */
        void learn(const Tally &tally);
    };

    struct FeedbackNode
    {
        OwnedState state;
        Role role;
        std::vector<FeedbackEdge> edges;  ///< that leave it
    };

    /** GPRM's roadmap, or GRRT's tree. */
    class FeedbackGraph
    {
    public:
        explicit FeedbackGraph(FeedbackContext &context);
        FeedbackGraph(const FeedbackGraph &) = delete;
        FeedbackGraph &operator=(const FeedbackGraph &) = delete;

        NodeId size() const
        {
            return static_cast<NodeId>(nodes_.size());
        }

        FeedbackNode &operator[](NodeId id)
        {
            return nodes_[id];
        }

        const FeedbackNode &operator[](NodeId id) const
        {
            return nodes_[id];
        }

        const ompl::base::State *state(NodeId id) const
        {
            return nodes_[id].state.get();
        }

        const std::vector<NodeId> &starts() const
        {
            return starts_;
        }

        const std::vector<NodeId> &goals() const
        {
            return goals_;
        }

        NodeId add(const ompl::base::State *state, Role role);

        /** Null if there is none. */
        FeedbackEdge *edge(NodeId from, NodeId to);

        /** The landmarks nearest to `state`, nearest first. */
        std::vector<NodeId> nearest(const ompl::base::State *state, std::size_t count) const;

        /** The route of least cost from a start to a goal; empty if there is none. Throws Stopped. */
        Route cheapestRoute(const std::function<double(const FeedbackEdge &)> &cost) const;

        /** Removes the starts and the goals, with their edges. The landmarks are numbered anew. */
        void dropQuery();

    private:
        FeedbackContext &context_;
        std::deque<FeedbackNode> nodes_;
        std::vector<NodeId> starts_, goals_;

        // The index holds slots of `landmarks_`, which keep their numbers when the nodes do not.
        std::vector<NodeId> landmarks_;
        std::unique_ptr<ompl::NearestNeighbors<NodeId>> index_;
        mutable const ompl::base::State *query_{nullptr};
    };
}  // namespace ompl_tamp::detail
