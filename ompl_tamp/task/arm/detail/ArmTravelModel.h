#pragma once

#include <ompl_tamp/task/arm/detail/Model.h>
#include <ompl_tamp/task/detail/TravelModel.h>

namespace ompl_tamp::detail::arm
{
    /** Travel is in straight lines, of the base if it drives and otherwise of the tool. `model` must outlive it. */
    TravelModel travelModelOf(const Model &model, const Situation &situation);
}  // namespace ompl_tamp::detail::arm
