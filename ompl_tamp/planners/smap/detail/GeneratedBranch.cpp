#include <ompl_tamp/planners/smap/detail/GeneratedBranch.h>

#include <ompl/control/spaces/RealVectorControlSpace.h>

namespace ompl_tamp::detail::smap
{
    namespace
    {
        /** Clips the real vectors in `control` to their bounds. False if a value is not a number. */
        bool saturate(const ompl::control::ControlSpace &space, Control *control)
        {
            bool numbers = true;
            if (const auto *compound = dynamic_cast<const ompl::control::CompoundControlSpace *>(&space))
                for (unsigned i = 0; i < compound->getSubspaceCount(); ++i)
                    numbers &= saturate(*compound->getSubspace(i),
                                        control->as<ompl::control::CompoundControl>()->components[i]);
            else if (const auto *reals = dynamic_cast<const ompl::control::RealVectorControlSpace *>(&space))
                for (unsigned i = 0; i < reals->getDimension(); ++i)
                {
                    double &value = *reals->getValueAddressAtIndex(control, i);
                    numbers &= !std::isnan(value);
                    value = std::clamp(value, reals->getBounds().low[i], reals->getBounds().high[i]);
                }
            return numbers;
        }
    }  // namespace

    bool GeneratedBranch::apply(const Control *control, unsigned steps)
    {
        context_.si.copyControl(bounded_.get(), control);
        return saturate(*context_.si.getControlSpace(), bounded_.get()) && grower_.apply(bounded_.get(), steps);
    }
}  // namespace ompl_tamp::detail::smap
