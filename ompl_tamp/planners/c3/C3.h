#pragma once

#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/planners/PlannerBase.h>
#include <ompl_tamp/planners/c3/ArrangementGoal.h>
#include <ompl_tamp/planners/c3/ContractPath.h>
#include <ompl_tamp/robots/MinitaurStateSpace.h>

namespace ompl_tamp
{
    namespace detail::c3
    {
        class FreeSpaces;
        struct ContractCounters;
        struct Refusal;
    }  // namespace detail::c3

    /** \brief Rearrangement planning over continuous constraint contracts.

        A reactive controller reaches any point of the robot's component of free space. So the planner never looks for a
        path: it samples where to grasp, place and jump, and asks only whether two poses share a component. It follows
        Vasilopoulos, Castro, Vega-Brown, Koditschek and Roy, "A Hierarchical Deliberative-Reactive System Architecture
        for Task and Motion Planning in Partially Known Environments".

        It needs a MinitaurStateSpace, and an ArrangementGoal or a goal that can be sampled. The solution is a
        ContractPath, whose steps an Executor carries out. With an optimization objective it goes on until that is
        satisfied or it is stopped. */
    class C3 : public PlannerBase
    {
    public:
        /** \brief \e si needs a MinitaurStateSpace, as makeMinitaur() gives. */
        explicit C3(const ompl::base::SpaceInformationPtr &si);

        ~C3() override;

        /** \brief Parameters `contract`, `heuristic` and `margin`, and the user's contracts. Clears the planner. Throws
            std::invalid_argument for a margin out of range, or a contract whose name is empty or taken. */
        void setSettings(C3Settings settings);

        /** \brief As they apply: `paper` turns the combined contract into the global one. */
        C3Settings getSettings() const;

        /** \brief Adds one more kind of action to the settings. */
        void addContract(ContractPtr contract);

        /** \brief Drops the search and the free spaces, and keeps the settings. */
        void clear() override;

        /** \brief Keeps the free spaces that have been worked out. */
        void clearQuery() override;

        /** \brief The configurations that the search has reached, each joined to the one that it came from. */
        void getPlannerData(ompl::base::PlannerData &data) const override;

        /** \brief How many times a configuration has been given samples since the last clear. */
        std::uint64_t getExpansionCount() const;

        /** \brief How many steps have had their requirement checked. */
        std::uint64_t getCheckCount() const;

    protected:
        ompl::base::PlannerStatus search(const ompl::base::PlannerTerminationCondition &ptc) override;

    private:
        struct ActiveQuery;

        /** Takes in the starts and the goal, unless they are the active query's. Says why, if there is nothing to
            search. */
        std::optional<detail::c3::Refusal> prepare(const MinitaurStateSpace &space);

        /** The same, but while a goal is being sampled on its own thread, this waits for states that are of use, and
            begins again whenever their number has doubled before there is a plan. */
        std::optional<detail::c3::Refusal> takeQuery(const MinitaurStateSpace &space);

        /** False if `outdated` fired before there was a plan or a stop. */
        bool findFirstPlan(const MinitaurStateSpace &space, const StopCondition &outdated);

        /** Searches afresh among straight motions, each of which is put to the space information's own rules. */
        void heedSpace(const char *rule);

        /** Finds one more plan, mostly by varying the best, and keeps it if it is valid and beats the best. */
        void improve(const MinitaurStateSpace &space);

        C3Settings settings_;
        std::unique_ptr<detail::c3::ContractCounters> progress_;
        std::unique_ptr<detail::c3::FreeSpaces> freeSpaces_;
        std::unique_ptr<ActiveQuery> active_;
    };
}  // namespace ompl_tamp
