#pragma once

#include <ompl_tamp/execution/FeedbackModel.h>
#include <ompl_tamp/robots/RobotModel.h>

namespace ompl_tamp::detail
{
    /** The kernel for a NoisyVehicle or an ImperfectVehicle under a built-in controller; null if `model` is anything
     * else. For the second, it must be given Lanes that have a loop. */
    BatchDynamicsPtr makeVehicleBatch(const FeedbackModel &model);

    /** The motion that noise is added to: that of `vehicle` as NoisyVehicle moves it, or of `model` if that is null.
       The model has two controls, and a pose and up to five more values. Null in a build without the vector kernel. */
    std::shared_ptr<const BatchPropagator> makeBatchPropagator(const RobotModelPtr &model,
                                                               const ompl::control::SpaceInformationPtr &vehicle,
                                                               bool noisy = true);
}  // namespace ompl_tamp::detail
