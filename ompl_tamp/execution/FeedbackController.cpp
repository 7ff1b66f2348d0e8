#include <ompl_tamp/execution/FeedbackController.h>

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/execution/detail/VehicleControllers.h>
#include <ompl_tamp/robots/detail/ControlBounds.h>
#include <ompl_tamp/robots/detail/Vehicles.h>

#include <stdexcept>

namespace ob = ompl::base;

namespace ompl_tamp
{
    namespace
    {
        /** A sample has come to rest once a step moves it by less than this share of the least neighbourhood. */
        constexpr double AT_REST = 1e-3;
        constexpr int MOST_SETTLING_STEPS = 600;

        const Vehicle *secondOrderVehicle(const ompl::control::SpaceInformation &si)
        {
            const auto *vehicle = dynamic_cast<const Vehicle *>(si.getStatePropagator().get());
            return vehicle != nullptr && !detail::isFirstOrder(vehicle->limits()) ? vehicle : nullptr;
        }
    }  // namespace

    FeedbackController::FeedbackController(ompl::control::SpaceInformationPtr si) : si_(std::move(si))
    {
        if (!si_)
            throw std::invalid_argument("a controller needs a control::SpaceInformation");
    }

    void FeedbackController::begin(const Leg & /*leg*/, const ob::State * /*state*/, Memory & /*memory*/) const
    {
    }

    double FeedbackController::distance(const ob::State *a, const ob::State *b) const
    {
        const Vehicle *vehicle = secondOrderVehicle(*si_);
        return vehicle != nullptr ? (vehicle->pose(a).position - vehicle->pose(b).position).norm()
                                  : si_->distance(a, b);
    }

    bool FeedbackController::arrived(const Leg &leg, const ob::State *state) const
    {
        return distance(state, leg.to) <= leg.radius;
    }

    void FeedbackController::settle(ob::State *state) const
    {
        if (const Vehicle *vehicle = secondOrderVehicle(*si_))
            return vehicle->setPose(state, vehicle->pose(state));
        const detail::OwnedControl input = detail::makeControl(*si_);
        detail::OwnedState now = detail::makeState(*si_, state), next = detail::makeState(*si_);
        const double still = AT_REST * leastNeighbourhood();
        si_->nullControl(input.get());
        Memory memory{};
        const Leg hold{state, state, leastNeighbourhood(), false};
        // The first step has no control, and shows whether the sample drifts at all.
        for (int step = 0, calm = 1; step < MOST_SETTLING_STEPS; ++step, now.swap(next))
        {
            si_->propagate(now.get(), input.get(), 1, next.get());
            calm = si_->distance(now.get(), next.get()) <= still ? calm + 1 : 0;
            if (calm == 2)
                return si_->copyState(state, now.get());
            if (step == 0)
                begin(hold, next.get(), memory);
            control(hold, next.get(), memory, input.get());
            detail::clipToBounds(*si_->getControlSpace(), input.get());
        }
    }

    void FeedbackController::drawEntry(const Leg &leg, double /*spread*/, Random & /*random*/, ob::State *result) const
    {
        si_->copyState(result, leg.from);
    }

    double FeedbackController::duration(const Leg &leg) const
    {
        return distance(leg.from, leg.to);
    }

    double FeedbackController::leastNeighbourhood() const
    {
        return 0.01 * si_->getMaximumExtent();
    }

    std::string FeedbackController::identity() const
    {
        return {};
    }

    FeedbackControllerPtr makeController(const ompl::control::SpaceInformationPtr &si, bool paper,
                                         double reversePenalty)
    {
        detail::requireInRange("reverse_penalty", reversePenalty, 1., 100.);
        const VehicleLimits limits = detail::vehicleOf(si)->limits();
        if (limits.curvature != UNLIMITED)
            return std::make_shared<detail::CarController>(si, reversePenalty);
        if (paper && detail::isFirstOrder(limits))
            return std::make_shared<detail::PostureController>(si);
        return std::make_shared<detail::UnicycleController>(si, UNLIMITED, reversePenalty);
    }
}  // namespace ompl_tamp
