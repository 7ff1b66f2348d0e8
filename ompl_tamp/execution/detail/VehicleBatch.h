#pragma once

#include <ompl_tamp/execution/FeedbackModel.h>

namespace ompl_tamp::detail
{
    /** The kernel for a NoisyVehicle under a built-in controller; null if `model` is anything else. */
    BatchDynamicsPtr makeVehicleBatch(const FeedbackModel &model);

    /** The motion that NoisyVehicle adds its noise to. Null unless the propagator is built in, or is a BatchPropagator.
     */
    std::shared_ptr<const BatchPropagator> makeBatchPropagator(const ompl::control::SpaceInformationPtr &si);
}  // namespace ompl_tamp::detail
