#include <ompl_tamp/robots/detail/ControlBounds.h>

#include <ompl/control/spaces/DiscreteControlSpace.h>
#include <ompl/control/spaces/RealVectorControlSpace.h>

namespace oc = ompl::control;

namespace ompl_tamp::detail
{
    bool clipToBounds(const ompl::control::ControlSpace &space, ompl::control::Control *control)
    {
        bool numbers = true;
        if (space.isCompound())
            for (unsigned i = 0; i < space.as<oc::CompoundControlSpace>()->getSubspaceCount(); ++i)
                numbers &= clipToBounds(*space.as<oc::CompoundControlSpace>()->getSubspace(i),
                                        control->as<oc::CompoundControl>()->components[i]);
        else if (space.getType() == oc::CONTROL_SPACE_REAL_VECTOR)
        {
            const ompl::base::RealVectorBounds &bounds = space.as<oc::RealVectorControlSpace>()->getBounds();
            const bool unset = bounds.low == bounds.high &&
                               std::all_of(bounds.low.begin(), bounds.low.end(), [](double low) { return low == 0.; });
            double *values = control->as<oc::RealVectorControlSpace::ControlType>()->values;
            for (std::size_t i = 0; i < bounds.low.size(); ++i)
            {
                numbers &= !std::isnan(values[i]);
                values[i] = unset ? values[i] : std::clamp(values[i], bounds.low[i], bounds.high[i]);
            }
        }
        else if (space.getType() == oc::CONTROL_SPACE_DISCRETE)
        {
            const auto &discrete = *space.as<oc::DiscreteControlSpace>();
            int &value = control->as<oc::DiscreteControlSpace::ControlType>()->value;
            value = std::clamp(value, discrete.getLowerBound(), discrete.getUpperBound());
        }
        return numbers;
    }

    bool hasOwnSampler(const oc::ControlSpace &space)
    {
        const oc::ControlSamplerPtr owned = space.allocControlSampler();
        const oc::ControlSampler &sampler = *owned;
        const std::type_info &kind = typeid(sampler);
        if (space.isCompound() && (kind == typeid(oc::CompoundControlSampler) ||
                                   dynamic_cast<const DelegatingSampler *>(&sampler) != nullptr))
        {
            const auto &parts = *space.as<oc::CompoundControlSpace>();
            for (unsigned i = 0; i < parts.getSubspaceCount(); ++i)
                if (hasOwnSampler(*parts.getSubspace(i)))
                    return true;
            return false;
        }
        if (space.getType() == oc::CONTROL_SPACE_REAL_VECTOR)
            return kind != typeid(oc::RealVectorControlUniformSampler);
        const oc::ControlSamplerPtr usual = space.allocDefaultControlSampler();
        const oc::ControlSampler &usualSampler = *usual;
        return kind != typeid(usualSampler);
    }
}  // namespace ompl_tamp::detail
