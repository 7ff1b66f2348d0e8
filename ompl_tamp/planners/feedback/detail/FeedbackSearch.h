#pragma once

#include <ompl_tamp/planners/feedback/detail/Certifier.h>
#include <ompl_tamp/planners/feedback/detail/NodeSampler.h>

#include <set>

namespace ompl_tamp::detail
{
    /** What GPRM's and GRRT's searches share: the query, the graph, and the simulation of edges and routes. Any member
        that polls may throw Stopped, and leaves the search fit to go on. */
    class FeedbackSearch
    {
    public:
        explicit FeedbackSearch(FeedbackContext &context);
        virtual ~FeedbackSearch() = default;

        /** False if the goal has been changed in place. */
        bool goalStillHolds() const;

        /** Adds the starts and goals that are new. Throws RefusedQuery. */
        void takeQuery(const ompl::base::ProblemDefinition &problem);

        void dropQuery();

        void runRound();

        /** Whether it is proved that certain obstacles part the starts from the goal. The proof is tried once in a
            query, when some rounds have found no way at all. */
        bool isWalledOff();

        const std::optional<CertifiedPlan> &best() const
        {
            return certifier_.best();
        }

        bool isSolved() const
        {
            return certifier_.isSolved();
        }

        FeedbackGraph &graph()
        {
            return graph_;
        }

        const ompl::control::Control *nullControl() const
        {
            return nullControl_.get();
        }

    protected:
        /** An edge to simulate, which need not be in the graph. */
        struct Trial
        {
            const ompl::base::State *from, *to;
            bool fromStart, toGoal;
            FeedbackEdge edge;
        };

        /** A bounded amount of search, which ends early with a solution unless that is to be improved. */
        virtual void advance() = 0;

        /** The controller has been changed, so an edge that failed may now succeed. */
        virtual void reconsiderEdges()
        {
        }

        bool isDone() const
        {
            return isSolved() && !context_.optimize;
        }

        /** None if the sampler finds it hopeless. */
        std::optional<Trial> propose(NodeId from, const ompl::base::State *to, bool toGoal);
        std::optional<Trial> propose(NodeId from, NodeId to);
        Trial trialOf(NodeId from, const FeedbackEdge &edge) const;

        void simulate(std::vector<Trial> &trials);

        /** Puts `route` before the certifier, and teaches its edges what was seen. False if it has had its turn. */
        bool attempt(const Route &route);

        /** Once in a query, puts each corner of a route over the map in `sample_`, for `insert` to join to the node
    before. That returns the new node, or the old if it made none. */
        void followGridRoute(const std::function<NodeId(NodeId previous)> &insert);

        FeedbackContext &context_;
        FeedbackGraph graph_;
        std::unique_ptr<NodeSampler> sampling_;
        OwnedState sample_;

    private:
        /** Returns why the last one was refused. */
        std::string sampleGoals(unsigned count);

        /** Adds the best of `draws` states about the goal's samples that are free and in the goal, if there is one. */
        void sampleWithinTolerance(unsigned draws);

        /** Slows the controller if it keeps failing to follow lines that are free, and lets it reverse in a hard query.
         */
        void adaptController();

        void learn(FeedbackEdge &edge, Tally tally) const;

        /** Learns from the certifier's rollouts of `examined_`. */
        void digest(const Outcome &outcome);

        struct Examined
        {
            Route route;
            FeedbackPolicyPtr policy;
        };

        Certifier certifier_;
        std::optional<std::vector<Vec2>> corners_;  ///< that followGridRoute() has yet to insert, last first
        NodeId lastCorner_{0};
        Examined examined_;
        OwnedControl nullControl_;
        ompl::base::GoalPtr goal_;
        unsigned goalsSampled_{0};
        std::optional<bool> walledOff_;
        ompl::base::StateSamplerPtr nearGoal_;
        Tally edgesSimulated_;           ///< in this round
        unsigned untraceableBefore_{0};  ///< the certifier's count at the last change of speed
        std::set<Route> attempted_;
        double watchedSuccess_{-1.};  ///< of the plan that the sampler focuses on
    };
}  // namespace ompl_tamp::detail
