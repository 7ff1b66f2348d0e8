#pragma once

#include <ompl_tamp/uncertainty/FeedbackController.h>
#include <ompl_tamp/uncertainty/OccupancyModel.h>
#include <ompl_tamp/uncertainty/StochasticPropagator.h>

namespace ompl_tamp
{
    /** \brief What GPRM and GRRT need to know beyond the space information. Each part may be left null. */
    struct FeedbackModel
    {
        StochasticPropagatorPtr propagator{};  ///< by default the space information's own, with no noise
        OccupancyModelPtr occupancy{};         ///< by default the validity checker, which must be thread-safe
        FeedbackControllerPtr controller{};    ///< by default makeController(), which serves any Vehicle
    };
}  // namespace ompl_tamp
