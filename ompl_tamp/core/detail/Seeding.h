#pragma once

#include <ompl_tamp/core/Random.h>

#include <ompl/base/StateSampler.h>
#include <ompl/control/ControlSampler.h>

/** OMPL's samplers take their seeds from one global source, in order of construction. These give a sampler, and the
    samplers nested in it, seeds from a planner's own stream instead. */
namespace ompl_tamp::detail
{
    /** Names the protected members of OMPL's samplers, which have no accessors. No object of it is ever made. */
    template <typename Sampler, typename Compound>
    struct SamplerAccess : Compound
    {
        static void reseed(Sampler &sampler, Random &random)
        {
            (sampler.*&SamplerAccess::rng_).setLocalSeed(random.next() >> 33 | 1);
            if (auto *compound = dynamic_cast<Compound *>(&sampler))
                for (const auto &part : compound->*&SamplerAccess::samplers_)
                    reseed(*part, random);
        }
    };

    inline void reseed(ompl::base::StateSampler &sampler, Random &random)
    {
        SamplerAccess<ompl::base::StateSampler, ompl::base::CompoundStateSampler>::reseed(sampler, random);
    }

    inline void reseed(ompl::control::ControlSampler &sampler, Random &random)
    {
        SamplerAccess<ompl::control::ControlSampler, ompl::control::CompoundControlSampler>::reseed(sampler, random);
    }
}  // namespace ompl_tamp::detail
