#include <ompl_tamp/execution/detail/VehicleBatch.h>

#include <ompl_tamp/execution/NoisyVehicle.h>
#include <ompl_tamp/execution/detail/ControlRules.h>
#include <ompl_tamp/execution/detail/ImperfectVehicle.h>
#include <ompl_tamp/execution/detail/LaneLoop.h>
#include <ompl_tamp/execution/detail/RolloutKernel.h>
#include <ompl_tamp/execution/detail/VehicleControllers.h>
#include <ompl_tamp/robots/CarStateSpace.h>
#include <ompl_tamp/robots/UnicycleStateSpace.h>
#include <ompl_tamp/robots/detail/RobotTypes.h>
#include <ompl_tamp/robots/detail/Vehicles.h>
#include <ompl_tamp/uncertainty/detail/Hazards.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Simpson's rule is within a tenth of a millimetre for a step that turns by up to this many radians. */
        constexpr double TURN_IN_A_SUBSTEP = 0.5;

        /** Stands for a limit that does not apply, and can be squared in single precision. */
        constexpr double NO_LIMIT = 1e15;

        class VehicleBatch final : public BatchDynamics
        {
        public:
            VehicleBatch(const LaneVehicle &vehicle, bool imperfect) : vehicle_(vehicle), imperfect_(imperfect)
            {
            }

            void step(RolloutBatch &batch) const override
            {
                if (!imperfect_)
                    return stepVehicles(vehicle_, batch);
                auto &lanes = static_cast<Lanes &>(batch);
                BatchPropagator::Controls controls{};
                steerVehicles(vehicle_, lanes.loop->predicted(), lanes, controls);
                lanes.loop->step(lanes, controls);
            }

            bool switchesAtLine() const override
            {
                return vehicle_.law != LaneVehicle::Law::Posture;
            }

            /** A car may begin to shunt from there. */
            double handoverRadius() const override
            {
                return vehicle_.law == LaneVehicle::Law::PurePursuit ? 0.5 * vehicle_.lookahead : 0.;
            }

        private:
            LaneVehicle vehicle_;
            bool imperfect_;
        };

        float limitOf(double value)
        {
            return static_cast<float>(std::min(value, NO_LIMIT));
        }

        /** A built-in robot as NoisyVehicle moves it. */
        class VehicleMotion final : public BatchPropagator
        {
        public:
            VehicleMotion(const StockVehicle &stock, double turnRate, bool noisy = true) : turnRate_(turnRate)
            {
                if (stock.car)
                {
                    motion_.secondOrder = stock.car->order == 2;
                    motion_.wheelbase = limitOf(stock.car->wheelbase);
                }
                else if (stock.unicycle)
                {
                    motion_.secondOrder = stock.unicycle->order == 2;
                    eulerStep_ = motion_.secondOrder || !noisy ? stock.unicycle->eulerStep : UNLIMITED;
                }
                motion_.euler = eulerStep_ > 0.;
            }

            VehicleMotion(const EulerDrive &drive, double step) : eulerStep_(step)
            {
                motion_.euler = true;
                motion_.wheelbase = limitOf(drive.wheelbase);
                motion_.hitch = limitOf(drive.hitch);
            }

            LaneMotion over(double duration) const
            {
                LaneMotion motion = motion_;
                motion.step = limitOf(duration);
                motion.substeps = motion.euler ? std::max(1, static_cast<int>(std::ceil(duration / eulerStep_ - 1e-6)))
                                               : 1 + static_cast<int>(duration * turnRate_ / TURN_IN_A_SUBSTEP);
                return motion;
            }

            void propagateBatch(RolloutBatch &batch, const Controls &controls, double duration) const override
            {
                propagateVehicles(over(duration), controls, batch);
            }

        private:
            LaneMotion motion_;
            double turnRate_{0.}, eulerStep_{0.};
        };

        /** Any model, by its own propagate(). The control, the noise and the test for contact are still vectorized. */
        class LaneByLane final : public BatchPropagator
        {
        public:
            explicit LaneByLane(RobotModelPtr model) : model_(std::move(model))
            {
            }

            void propagateBatch(RolloutBatch &batch, const Controls &controls, double duration) const override
            {
                std::array<double, 8> state{};
                for (std::size_t lane = 0; lane < LANES; ++lane)
                {
                    if ((batch.active >> lane & 1U) == 0)
                        continue;
                    for (std::size_t i = 0; i < model_->stateSize(); ++i)
                        state[i] = columnOf(batch, i)[lane];
                    model_->propagate(state.data(), std::array<double, 2>{controls[0][lane], controls[1][lane]}.data(),
                                      duration);
                    for (std::size_t i = 0; i < model_->stateSize(); ++i)
                        columnOf(batch, i)[lane] = static_cast<float>(state[i]);
                }
            }

        private:
            RobotModelPtr model_;
        };
    }  // namespace

    BatchDynamicsPtr makeVehicleBatch(const FeedbackModel &model)
    {
        const auto &si = *model.controller->getSpaceInformation();
        const ImperfectVehicle *imperfect = ImperfectVehicle::of(*model.propagator);
        const auto *noisy =
            imperfect != nullptr ? imperfect->noisy.get() : dynamic_cast<const NoisyVehicle *>(model.propagator.get());
        const std::optional<ControllerTuning> tuning = ControllerTuning::of(*model.controller);
        const StockVehicle stock(si);
        const Hazards *hazards = Hazards::of(*model.occupancy);
        if (!canAdvanceLanes() || noisy == nullptr || model.propagator->isDeterministic() || !tuning ||
            hazards == nullptr || !(stock.car || stock.unicycle))
            return nullptr;

        // The kernel knows the world's bounds but not the state space's, nor of rates that differ with their sign.
        const auto &space = *si.getStateSpace()->as<WheeledStateSpace>();
        const auto &controls = si.getControlSpace()->as<ompl::control::RealVectorControlSpace>()->getBounds();
        const bool secondOrder = si.getStateDimension() == 5;
        const double step = si.getPropagationStepSize();
        if (space.getArea().depth(hazards->bounds().min) < 0. || space.getArea().depth(hazards->bounds().max) < 0. ||
            space.getBounds().low[2] > -M_PI || space.getBounds().high[2] < M_PI ||
            (secondOrder && (controls.low[0] != -controls.high[0] || controls.low[1] != -controls.high[1])))
            return nullptr;

        const DriveLimits &drive = tuning->drive;
        const VehicleLimits &limits = drive.limits;

        LaneVehicle vehicle{
            VehicleMotion(stock, std::min(limits.turnRate, tuning->cruise * limits.curvature)).over(step)};
        const bool car = vehicle.wheelbase > 0.F;
        vehicle.law = tuning->law;
        vehicle.cruise = limitOf(tuning->cruise);
        vehicle.forward = limitOf(drive.forward);
        vehicle.reverse = limitOf(drive.reverse);
        vehicle.acceleration = limitOf(limits.acceleration);
        vehicle.steering = limitOf(car ? limits.curvature : limits.turnRate);
        vehicle.steeringRate = limitOf(car ? limits.curvatureRate * vehicle.wheelbase : limits.turnAcceleration);

        vehicle.lookahead = limitOf(tuning->lookahead);
        vehicle.onlyGear = limitOf(tuning->onlyGear);
        vehicle.longestReverse = limitOf(tuning->longestReverse);
        vehicle.positionNoise = limitOf(noisy->getPositionNoise() * std::sqrt(step));
        vehicle.headingNoise = limitOf(noisy->getHeadingNoise() * std::sqrt(step));
        return std::make_shared<VehicleBatch>(vehicle, imperfect != nullptr);
    }

    std::shared_ptr<const BatchPropagator> makeBatchPropagator(const RobotModelPtr &model,
                                                               const ompl::control::SpaceInformationPtr &vehicle,
                                                               bool noisy)
    {
        if (!canAdvanceLanes())
            return nullptr;
        if (const auto stock = vehicle ? std::optional(StockVehicle(*vehicle)) : std::nullopt;
            stock && (stock->car || stock->unicycle))
            return std::make_shared<VehicleMotion>(*stock, topTurnRate(vehicleOf(vehicle)->limits()), noisy);
        if (auto own =
                vehicle ? std::dynamic_pointer_cast<const BatchPropagator>(vehicle->getStatePropagator()) : nullptr)
            return own;
        if (auto own = std::dynamic_pointer_cast<const BatchPropagator>(model))
            return own;
        if (const auto *drive = dynamic_cast<const EulerDrive *>(model.get()))
            return std::make_shared<VehicleMotion>(*drive, model->description().step);
        return std::make_shared<LaneByLane>(model);
    }
}  // namespace ompl_tamp::detail
