#pragma once

#include <ompl_tamp/execution/FeedbackModel.h>
#include <ompl_tamp/execution/FeedbackPolicy.h>
#include <ompl_tamp/planners/PlannerBase.h>

namespace ompl_tamp
{
    namespace detail
    {
        class FeedbackSearch;
        struct FeedbackContext;
    }  // namespace detail

    /** \brief The parameters of GPRM and GRRT. Each comment begins with the name that setParam() takes. */
    struct FeedbackSettings
    {
        double minSuccess{0.9};     ///< `p_min`: the least stated probability of an exact solution
        double confidence{0.95};    ///< `confidence` with which the stated probability is a lower bound
        double failureCost{1000.};  ///< `failure_cost`: the seconds of travel that are as bad as a failure
        unsigned neighbours{10};    ///< `neighbours` that a new node is tried with
        unsigned rollouts{128};     ///< `rollouts`: the most that are spent on an edge alone
        double neighbourhood{0.};   ///< `neighbourhood`: the radius at which legs switch; 0 takes it from the noise
        unsigned threads{0};        ///< `threads`: 0 for every core. The plan does not depend on it.
        bool vectorize{true};       ///< `vectorize`: use vector instructions where the model allows
        double reversePenalty{2.};  ///< `reverse_penalty`: what a second in reverse counts as, to a built-in controller
    };

    /** \brief What GPRM and GRRT share. They plan for a control::SpaceInformation and a goal that can be sampled.

        The solution is a control::PathControl: what the policy does without noise. It is exact only if rollouts that
        had no part in choosing it show that it succeeds with at least `p_min`. Otherwise the safest plan found is an
        approximate solution, whose difference is the probability that it lacks.

        If the problem has an optimization objective, the search goes on until the objective's threshold is met by the
        expected cost: the duration if the plan succeeds, and `failure_cost` if not. */
    class FeedbackPlanner : public PlannerBase
    {
    public:
        ~FeedbackPlanner() override;

        /** \brief Clears the planner. */
        void setModel(FeedbackModel model);

        /** \brief Throws std::invalid_argument for a value out of range, and then changes nothing. Another
 neighbourhood or reverse penalty clears the planner, and another confidence clears the query. */
        void setSettings(const FeedbackSettings &settings);

        /** \brief See setSettings(). */
        const FeedbackSettings &getSettings() const;

        /** \brief The best plan so far, to run on the robot; null if there is none. It outlives the planner. */
        FeedbackPolicyPtr getPolicy() const;

        /** \brief A lower confidence bound on the probability that getPolicy() reaches the goal unharmed. */
        double getSuccessProbability() const;

        /** \brief The rollouts since the last clear(). */
        std::uint64_t getRolloutCount() const;

        /** \brief Drops the nodes, the policy and the count of rollouts, and keeps the settings. */
        void clear() override;

        /** \brief The nodes, and the edges that were simulated. An edge's weight is its estimated probability of
            failure; with controls, it has a null control and its mean duration. */
        void getPlannerData(ompl::base::PlannerData &data) const override;

    private:
        // Only these two derive from this class, so the internal types below are no part of its interface.
        friend class GPRM;
        friend class GRRT;

        FeedbackPlanner(const ompl::base::SpaceInformationPtr &si, const std::string &name, FeedbackModel model);

        ompl::base::PlannerStatus search(const ompl::base::PlannerTerminationCondition &ptc) override;

        virtual std::unique_ptr<detail::FeedbackSearch> makeSearch(const StopCondition &stop) = 0;

        /** Fills in the context, unless a search already relies on it. */
        detail::FeedbackContext &readyContext();

        void declareSettings();
        bool isFinished() const;
        void announce();
        ompl::base::PlannerStatus conclude();

        FeedbackModel model_;
        std::unique_ptr<detail::FeedbackContext> context_;
        std::unique_ptr<detail::FeedbackSearch> search_;
    };
}  // namespace ompl_tamp
