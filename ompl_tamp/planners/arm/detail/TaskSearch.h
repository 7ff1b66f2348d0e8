#pragma once

#include <ompl_tamp/planners/arm/detail/Refinement.h>
#include <ompl_tamp/planners/arm/detail/Sequencing.h>
#include <ompl_tamp/symbolic/Solver.h>

namespace ompl_tamp::detail::arm
{
    /** Follows symbolic plans one request at a time. What geometry finds goes back to the symbolic layer: an object or
       a door that is in the way is moved first, and a grasp that does not suit the destination is changed, both by the
       domain's own actions; an action that still fails is banned, and the solver plans round it. */
    class TaskSearch
    {
    public:
        TaskSearch(const Context &context, symbolic::Solver &solver, Situation start, const GoalSet *goal);

        /** One attempt from the start. Throws Stopped. */
        std::optional<Node> attempt(int effort);

        /** For one of several robots: an action that this one never takes. */
        void leaveToOthers(symbolic::ActionId action);

        /** For the same: does the first request of `plan`, as far as its actions are this robot's; or else goes to the
        goal. Returns how many of its steps are done, which is 0 if the facts have changed in another way. Throws
        Stopped. */
        std::optional<std::size_t> doNext(Node &node, const symbolic::Plan &plan, int effort);

        bool infeasible{false};        ///< it is proved that no attempt can succeed
        std::string reason;            ///< of the last failure
        symbolic::ActionId culprit{};  ///< the action that is to blame for it
        Node farthest;                 ///< the node with the fewest actions left
        std::size_t actionsLeft{SIZE_MAX}, symbolicCalls{0};

    private:
        /** Batches of samples for a request at the least effort. */
        static constexpr int BATCHES = 8;

        /** Each costs as much planning as has been done, to save the robot seconds. */
        static constexpr int MOST_RESTARTS = 6;

        enum class RepairOutcome
        {
            Done,
            Diverted,  ///< the facts or the precedences have changed so that the request is no longer next
            Restart,   ///< a precedence has been learnt that the plan has broken already
            Failed
        };

        /** A way to do a request if some objects were not there, as in minimum constraint removal. */
        struct RelaxedSolution
        {
            std::vector<int> blockers;  ///< in the order in which they are met
            std::vector<std::shared_ptr<const Leg>> legs;
            Choice choice;
        };

        void beginAttempt(int effort);

        /** Does the request, if there is one, that begins `plan`; and says why if it fails. */
        RepairOutcome tryRequest(Node &node, const std::optional<Request> &request, const symbolic::Plan &plan,
                                 bool mayReorder);

        symbolic::Answer ask(const symbolic::FactSet &facts, std::vector<symbolic::Ban> bans, symbolic::Effort effort);

        /** A short plan with little travel, and without the actions that are impossible or have failed. */
        symbolic::Answer planFrom(const Situation &situation);
        void explainRefusal(const symbolic::Answer &answer);
        std::optional<Request> nextRequest(const Node &node, const symbolic::Plan &plan) const;

        /** The shortest sequence for each action that releases the object, with no other grasp or release. */
        std::vector<symbolic::Plan> transfersOf(const Situation &situation, int object) const;

        /** `busy` are the objects that this is being done for, which must stay where they are. `plan` is what is left
         * of it, if the request is its beginning. */
        RepairOutcome achieve(Node &node, Request request, std::vector<int> busy, const symbolic::Plan &plan = {});
        /** If another order of the plan would have kept a blocker out of the way of `action`, and that is news. */
        std::optional<RepairOutcome> learnOrder(const Node &node, const symbolic::Plan &plan, symbolic::ActionId action,
                                                const std::vector<int> &blockers);
        std::optional<RelaxedSolution> findRelaxedSolution(const Node &node, Request request, int object,
                                                           const std::vector<int> &busy);
        bool setAside(Node &node, int object, Request constraints, const std::vector<int> &busy);
        bool reapply(const Node &node, Request &request, int object) const;

        /** Sets aside the objects that the request's own move of a fixture would strike. */
        RepairOutcome clearSweep(Node &node, Request &request, const std::vector<int> &busy);

        /** Moves fixtures, by the domain's own actions, if the request could be done once they were. `stage` is how far
           it got without. */
        bool openWay(Node &node, Request &request, int object, Refinement::Stage stage, const std::vector<int> &busy);

        /** Whether the request gets past `stage`, with the objects out of the way and the fixtures as `moves` leave
         * them. */
        bool wouldHelp(const Node &node, Request request, int object, Refinement::Stage stage,
                       const std::vector<symbolic::Plan> &moves) const;

        const Context &context_;
        const Model &model_;
        symbolic::Solver &solver_;
        Situation start_;
        const GoalSet *goal_;
        Hand hand_;
        std::vector<symbolic::Ban> impossible_, failed_;
        std::vector<bool> isImpossible_, isOthers_;  ///< by action
        std::vector<Precedence> precedences_;
        int effort_{1}, detoursLeft_{0}, restartsLeft_{MOST_RESTARTS};
        std::string cause_;  ///< of the last request that failed
    };
}  // namespace ompl_tamp::detail::arm
