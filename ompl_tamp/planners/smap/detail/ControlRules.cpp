#include <ompl_tamp/planners/smap/detail/ControlRules.h>

#include <ompl/control/SimpleDirectedControlSampler.h>
#include <ompl/control/SteeredControlSampler.h>

namespace ompl_tamp::detail::smap
{
    bool hasOwnDirectedSampler(const ompl::control::SpaceInformation &si)
    {
        const ompl::control::DirectedControlSamplerPtr owned = si.allocDirectedControlSampler();
        const ompl::control::DirectedControlSampler &sampler = *owned;
        const std::type_info &kind = typeid(sampler);
        return kind != typeid(ompl::control::SimpleDirectedControlSampler) &&
               kind != typeid(ompl::control::SteeredControlSampler);
    }

}  // namespace ompl_tamp::detail::smap
