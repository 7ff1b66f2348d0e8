#pragma once

#include <ompl_tamp/robots/CarStateSpace.h>
#include <ompl_tamp/robots/RobotModel.h>
#include <ompl_tamp/robots/UnicycleStateSpace.h>

#include <stdexcept>

namespace ompl_tamp::detail
{
    /** Throws std::invalid_argument with `rule` if the propagator is of another kind. */
    template <typename Kind = Vehicle>
    std::shared_ptr<const Kind> vehicleOf(
        const ompl::control::SpaceInformationPtr &si,
        const char *rule = "the propagator is no Vehicle, so the robot needs a FeedbackController of its own")
    {
        auto vehicle = si ? std::dynamic_pointer_cast<const Kind>(si->getStatePropagator()) : nullptr;
        if (!vehicle)
            throw std::invalid_argument(rule);
        return vehicle;
    }

    /** A propagator that is the library's own, and no subclass of one, as data. At most one member is set. */
    struct StockVehicle
    {
        explicit StockVehicle(const ompl::control::SpaceInformation &si);

        /** A unicycle whose controls are its speed and its turn rate. */
        bool isPlainUnicycle() const
        {
            return unicycle && unicycle->order == 1;
        }

        std::optional<CarParameters> car;
        std::optional<UnicycleParameters> unicycle;
        RobotModelPtr model;  ///< that makeVehicle() worked it out from
    };

    inline bool isFirstOrder(const VehicleLimits &limits)
    {
        return limits.acceleration == UNLIMITED && limits.turnAcceleration == UNLIMITED;
    }

    inline double topTurnRate(const VehicleLimits &limits)
    {
        return std::min(limits.turnRate, limits.speed * limits.curvature);
    }
}  // namespace ompl_tamp::detail
