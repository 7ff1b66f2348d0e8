#pragma once

#include <ompl_tamp/core/Random.h>

#include <ompl/base/StateSampler.h>
#include <ompl/control/ControlSampler.h>

/** OMPL's samplers take their seeds from one global source, in order of construction. These give a sampler, and the
    samplers nested in it, seeds from a planner's own stream instead. */
namespace ompl_tamp::detail
{
    void reseed(ompl::base::StateSampler &sampler, Random &random);
    void reseed(ompl::control::ControlSampler &sampler, Random &random);
}  // namespace ompl_tamp::detail
