#pragma once

#include <ompl_tamp/core/Random.h>

#include <ompl/base/Planner.h>

#include <ompl/base/ScopedState.h>
#include <cstdint>
#include <functional>
#include <string>

namespace ompl_tamp
{
    /** \brief What our planners have in common: a seed, the `paper` switch, parameters that are checked, and a
        reason for every failure. */
    class PlannerBase : public ompl::base::Planner
    {
    public:
        using Planner::solve;

        /** \brief Plans, or resumes planning. An exception from a callback or a solver does not escape, because that
            would abort ompl::tools::Benchmark: the status is CRASH and getFailureReason() has its message. */
        ompl::base::PlannerStatus solve(const ompl::base::PlannerTerminationCondition &ptc) final;

        /** \brief Drops the search, keeps the parameters, and restarts the random stream. */
        void clear() override;

        /** \brief Why the last solve() gave no exact solution; empty if it gave one. */
        const std::string &getFailureReason() const
        {
            return failureReason_;
        }

        /** \brief Parameter `seed`. The same seed gives the same plan. With 0, the default, each search after a clear()
            takes a new seed from ompl::RNG. */
        void setSeed(std::uint32_t seed);

        /** \brief See setSeed(). */
        std::uint32_t getSeed() const
        {
            return seed_;
        }

        /** \brief Parameter `paper`: run the algorithm as published. A change clears the planner. */
        void setPaper(bool paper);

        /** \brief See setPaper(). */
        bool getPaper() const
        {
            return paper_;
        }

    protected:  // for the library's own planners, and no part of the interface
        /** \brief Declares `seed` and `paper`. */
        PlannerBase(const ompl::base::SpaceInformationPtr &si, const std::string &name);

        /** \brief The algorithm. Called by solve() once the planner is set up and has a problem. */
        virtual ompl::base::PlannerStatus search(const ompl::base::PlannerTerminationCondition &ptc) = 0;

        /** \brief Records why there is no exact solution, and returns \e status. */
        ompl::base::PlannerStatus fail(ompl::base::PlannerStatus status, std::string reason);

        /** \brief Whether the goal, its threshold or a start has been replaced, or changed in place, since the last
            call. Starts that have only been added do not count. */
        bool queryWasReplaced();

        /** \brief The stream that all of the planner's randomness derives from. */
        Random &random()
        {
            return random_;
        }

        /** \brief Declare parameters whose text is parsed strictly, in any locale. \e set throws std::invalid_argument
            for a value out of range; setParam() then logs the message and returns false. \e range is OMPL's hint. */
        void declareReal(const std::string &name, std::function<void(double)> set, std::function<double()> get,
                         const std::string &range);

        /** \brief The same, for a whole number. */
        void declareCount(const std::string &name, std::function<void(unsigned)> set, std::function<unsigned()> get,
                          const std::string &range);

        /** \brief The same, for 0 or 1. */
        void declareFlag(const std::string &name, std::function<void(bool)> set, std::function<bool()> get);

        /** \brief The same, for any text. */
        void declareText(const std::string &name, std::function<void(const std::string &)> set,
                         std::function<std::string()> get, const std::string &range);

    private:
        std::uint32_t seed_{0};
        bool paper_{false};
        Random random_;
        std::string failureReason_;
        ompl::base::GoalPtr lastGoal_;
        double lastThreshold_{0.};
        std::vector<ompl::base::ScopedState<>> lastStarts_;
    };
}  // namespace ompl_tamp
