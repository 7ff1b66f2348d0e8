#pragma once

#include <ompl/base/OptimizationObjective.h>
#include <ompl/control/SpaceInformation.h>

namespace ompl_tamp
{
    /** \brief Asks SMAP for the quickest trajectory. It prices every motion at the least control duration, so it
        is right only for paths of such motions, as SMAP's are. */
    class DurationObjective : public ompl::base::OptimizationObjective
    {
    public:
        /** \brief \e si gives the length of a propagation step. */
        explicit DurationObjective(const ompl::control::SpaceInformationPtr &si) : OptimizationObjective(si)
        {
            description_ = "Duration";
        }

        /** \brief Zero: only motions take time. */
        ompl::base::Cost stateCost(const ompl::base::State * /*state*/) const override
        {
            return identityCost();
        }

        /** \brief One propagation step, in s. */
        ompl::base::Cost motionCost(const ompl::base::State * /*from*/, const ompl::base::State * /*to*/) const override
        {
            const auto &si = static_cast<const ompl::control::SpaceInformation &>(*si_);
            return ompl::base::Cost(si.getPropagationStepSize() * std::max(1U, si.getMinControlDuration()));
        }
    };
}  // namespace ompl_tamp
