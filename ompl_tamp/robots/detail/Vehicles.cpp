#include <ompl_tamp/robots/detail/Vehicles.h>

#include <ompl_tamp/robots/detail/DrivePropagator.h>

namespace ompl_tamp::detail
{
    StockVehicle::StockVehicle(const ompl::control::SpaceInformation &si)
    {
        const ompl::control::StatePropagator *propagator = si.getStatePropagator().get();
        if (propagator == nullptr)
            return;
        if (const std::type_info &kind = typeid(*propagator); kind == typeid(CarPropagator))
            car = si.getStateSpace()->as<CarStateSpace>()->getParameters();
        else if (kind == typeid(UnicyclePropagator))
            unicycle = si.getStateSpace()->as<UnicycleStateSpace>()->getParameters();
        else if (kind == typeid(DrivePropagator))
            model = static_cast<const DrivePropagator *>(propagator)->model();
    }
}  // namespace ompl_tamp::detail
