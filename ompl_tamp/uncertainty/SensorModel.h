#pragma once

#include <ompl_tamp/core/Stop.h>

#include <cstdint>
#include <memory>
#include <vector>

namespace ompl::base
{
    class State;
}

namespace ompl_tamp
{
    /** \brief What was observed of the world and how the sensor errs, as the probability that a motion is obstructed.

        The validity checker of the space keeps what is certain, such as joint limits and self-collision. Planners on
        several threads may share one of the built-in models, as long as nothing is being observed into it. */
    class SensorModel
    {
    public:
        virtual ~SensorModel() = default;

        /** \brief Does any long work that would otherwise fall to the first query. Throws Stopped, and then goes on
            from there at the next call. */
        virtual void prepare(const StopCondition &stop) const;

        /** \brief The probability that the motion is obstructed, by which a planner chooses among motions. Once it is
            known to exceed \e limit, any value above \e limit will do. */
        virtual double motionRisk(const ompl::base::State *from, const ompl::base::State *to, double limit) const = 0;

        /** \brief The probability that the state is obstructed. */
        virtual double stateRisk(const ompl::base::State *state, double limit) const;

        /** \brief The probability that the path is obstructed anywhere, which is the figure that a planner states. By
            default its motions are taken to be independent. */
        virtual double pathRisk(const std::vector<const ompl::base::State *> &path) const;

        /** \brief The same, given that the path's first state is free, as it is if the robot stands there. By default
            no use is made of that. */
        virtual double pathRiskFromFreeStart(const std::vector<const ompl::base::State *> &path) const;

        /** \brief The number of observations so far. */
        std::uint64_t revision() const
        {
            return revision_;
        }

        /** \brief Whether an observation after \e revision may bear on the motion. By default all do. */
        virtual bool hasChanged(std::uint64_t revision, const ompl::base::State *from,
                                const ompl::base::State *to) const;

        /** \brief Counts an observation, so that planners ask hasChanged() about what they have cached. */
        void markChanged()
        {
            ++revision_;
        }

    private:
        std::uint64_t revision_{0};
    };

    /** \brief How a planner keeps a model. */
    using SensorModelPtr = std::shared_ptr<const SensorModel>;
}  // namespace ompl_tamp
