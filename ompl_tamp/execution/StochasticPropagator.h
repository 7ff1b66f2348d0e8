#pragma once

#include <ompl_tamp/core/Random.h>

#include <ompl/control/SpaceInformation.h>

#include <memory>
#include <string>

namespace ompl_tamp
{
    /** \brief How a robot really moves. The space information's own propagator stays free of noise, and gives the
        nominal path. Called from several threads at once. */
    class StochasticPropagator
    {
    public:
        virtual ~StochasticPropagator() = default;

        /** \brief Draws where \e control takes \e state in \e duration, using no randomness but \e random.
            \e result is never \e state. */
        virtual void propagate(const ompl::base::State *state, const ompl::control::Control *control, double duration,
                               Random &random, ompl::base::State *result) const = 0;

        /** \brief True if there is no noise, so that one rollout gives the exact probability of success. */
        virtual bool isDeterministic() const
        {
            return false;
        }

        /** \brief Text that changes whenever the behaviour does. A saved roadmap is refused if it differs. */
        virtual std::string identity() const
        {
            return {};
        }
    };

    /** \brief One that the threads of a planner share. */
    using StochasticPropagatorPtr = std::shared_ptr<const StochasticPropagator>;
}  // namespace ompl_tamp
