#include <ompl_tamp/core/detail/Seeding.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Names the protected members of OMPL's samplers, which have no accessors. Never instantiated. */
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
    }  // namespace

    void reseed(ompl::base::StateSampler &sampler, Random &random)
    {
        SamplerAccess<ompl::base::StateSampler, ompl::base::CompoundStateSampler>::reseed(sampler, random);
    }

    void reseed(ompl::control::ControlSampler &sampler, Random &random)
    {
        SamplerAccess<ompl::control::ControlSampler, ompl::control::CompoundControlSampler>::reseed(sampler, random);
    }
}  // namespace ompl_tamp::detail
