#pragma once

#include <ompl/base/OptimizationObjective.h>
#include <ompl/control/SpaceInformation.h>

namespace ompl_tamp
{
    /** \brief Asks SMAP for the quickest trajectory. It prices every motion at one propagation step, so it is right
        only for paths of single steps, as SMAP's are. */
    class DurationObjective : public ompl::base::OptimizationObjective
    {
    public:
        explicit DurationObjective(const ompl::control::SpaceInformationPtr &si) : OptimizationObjective(si)
        {
            description_ = "Duration";
        }

        ompl::base::Cost stateCost(const ompl::base::State * /*state*/) const override
        {
            return identityCost();
        }

        ompl::base::Cost motionCost(const ompl::base::State * /*from*/, const ompl::base::State * /*to*/) const override
        {
            return ompl::base::Cost(
                static_cast<const ompl::control::SpaceInformation &>(*si_).getPropagationStepSize());
        }
    };
}  // namespace ompl_tamp
