#pragma once

#include <ompl_tamp/planners/arm/detail/TaskSearch.h>
#include <ompl_tamp/planners/arm/detail/team/Vehicles.h>
#include <ompl_tamp/task/detail/JobSharing.h>

#include <deque>

namespace ompl_tamp::detail::arm::team
{
    /** Shares a symbolic plan among several arms, and has each one's own TaskSearch refine its jobs. An action that
       fails is banned, and the solver plans round it, as by giving it to another arm or by handing an object over. */
    class TeamSearch
    {
    public:
        struct Member
        {
            const Context *context;
            std::string label;    ///< as messages refer to it
            const GoalSet *goal;  ///< may be null
        };

        /** `crew` needs no `secondsFor`. An action without a robot must be bound to nothing. `vehicles` may be null. */
        TeamSearch(std::vector<Member> members, Crew crew, symbolic::Solver &solver, Vehicles *vehicles);

        /** One attempt from the start. Throws Stopped. */
        std::optional<TeamPlan> attempt(int effort);

        bool infeasible{false};  ///< it is proved that no attempt can succeed
        std::string reason;      ///< of the last failure
        std::size_t symbolicCalls{0};

    private:
        /** A plan that has got further, and the steps that it has taken of those that were asked; none if it has
            changed the facts in another way. */
        using Advance = std::optional<std::pair<TeamPlan, std::size_t>>;

        const Model &modelOf(std::size_t robot) const
        {
            return members_[robot].context->model;
        }

        bool isVehicle(int robot) const
        {
            return robot >= static_cast<int>(members_.size());
        }

        void banImpossible();

        /** Why the action's robot cannot do it now. If `ever`, wherever other robots take the objects. */
        std::optional<std::string> whyNot(const std::vector<Node> &nodes, symbolic::ActionId action, bool ever) const;
        std::vector<Node> nodesOf(const TeamPlan &plan) const;
        double secondsFor(const Situation &now, int robot, std::optional<symbolic::ActionId> last,
                          symbolic::ActionId next) const;
        symbolic::Answer ask(const symbolic::Query &query);
        std::optional<symbolic::Plan> planFrom(const TeamPlan &plan);
        void explainRefusal(const TeamPlan &start);

        /** Goes on until the task is done. */
        bool doTask(TeamPlan &plan);
        Advance takeSteps(TeamPlan &plan, const symbolic::Plan &steps);

        /** Has the vehicles `go`, for which arms give way if they must. */
        bool moveVehicles(TeamPlan &plan, const std::function<bool()> &go);

        /** Whether a vehicle has been asked to step aside for an arm that found no way, which may then try again. */
        bool makeRoom(TeamPlan &plan, std::size_t robot);

        Advance doJob(const TeamPlan &plan, const symbolic::Plan &steps);
        Advance handOver(const TeamPlan &plan, const symbolic::Plan &steps);

        /** Has `extend` lead on from the robot's last action if that can be booked, and else from where it has parked.
         */
        std::optional<TeamPlan> extended(const TeamPlan &plan, std::size_t robot, bool parks,
                                         const std::function<bool(Node &)> &extend) const;
        bool reachGoals(TeamPlan &plan);
        bool reachGoalsOfArms(TeamPlan &plan);
        void giveWay(TeamPlan &plan, std::size_t robot) const;
        void finishEarly(TeamPlan &plan, std::size_t robot) const;

        std::vector<Member> members_;
        Crew crew_;
        symbolic::Solver &solver_;
        Vehicles *vehicles_;
        symbolic::TaskPtr task_;
        TeamPlan start_;
        std::deque<TaskSearch> searches_;
        std::vector<symbolic::Ban> impossible_, failed_;
        symbolic::ActionId culprit_{};  ///< of the last job that failed
        int effort_{1};
        int roomsLeft_{0};  ///< how often a vehicle may yet be asked to step aside in this attempt
    };
}  // namespace ompl_tamp::detail::arm::team
