#include <ompl_tamp/task/detail/PickPlaceSpace.h>

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/robots/detail/SweptPropagator.h>
#include <ompl_tamp/robots/detail/VehicleStep.h>
#include <ompl_tamp/task/detail/SceneSpace.h>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp::detail
{
    namespace
    {
        using ModelPtr = std::shared_ptr<const PickPlaceModel>;

        class PickPlaceChecker : public ob::StateValidityChecker
        {
        public:
            PickPlaceChecker(const ob::SpaceInformationPtr &si, ModelPtr model)
              : StateValidityChecker(si), model_(std::move(model))
            {
                specs_.clearanceComputationType = ob::StateValidityCheckerSpecs::BOUNDED_APPROXIMATE;
                specs_.hasValidDirectionComputation = true;
            }

            bool isValid(const ob::State *state) const override
            {
                return isFree(*model_, state);
            }

            double clearance(const ob::State *state) const override
            {
                return model_->clearance(*SceneSpace::of(state).scene, model_->vehicle.pose(robotPart(state)));
            }

            double clearance(const ob::State *state, ob::State *away, bool &found) const override
            {
                const Pose2 pose = model_->vehicle.pose(robotPart(state));
                const Eigen::Vector3d escape = PickPlaceModel::nearest(*SceneSpace::of(state).scene, pose).escape();
                si_->copyState(away, state);
                model_->vehicle.setPose(robotPart(away), {pose.position + Vec2{escape.x(), escape.y()}, pose.heading});
                found = !escape.isZero() && isValid(away);
                return clearance(state);
            }

        private:
            ModelPtr model_;
        };

        class PickPlacePropagator final : public Vehicle, public SweptPropagator
        {
        public:
            PickPlacePropagator(const oc::SpaceInformationPtr &si, ModelPtr model)
              : Vehicle(si), SweptPropagator(*si), model_(std::move(model)), robot_(model_->vehicle)
            {
            }

            const PickPlaceModel &model() const
            {
                return *model_;
            }

            void propagate(const ob::State *state, const oc::Control *control, double duration,
                           ob::State *result) const override
            {
                const Pose2 start = pose(state);
                const SceneSpace::StateType &before = SceneSpace::of(state);
                SceneSpace::StateType &after = SceneSpace::of(result);
                const auto event = firingEvent(*model_, state, control);
                if (event)
                    after.scene = model_->after(*before.scene, start, *event);
                else if (after.scene != before.scene)
                    after.scene = before.scene;

                const Scene &scene = *after.scene;
                const Twist bound = peak(state, control, duration);
                const double speed = bound.speed + scene.collisions.lever() * bound.turnRate, travel = speed * duration;
                const double clearance = model_->clearance(scene, start, travel);
                // `result` may be `state`, so a step that must be bisected keeps its start.
                const OwnedState from = clearance < travel ? makeState(*model_->robot, robotPart(state)) : OwnedState();
                const double startSpeed = model_->zones.empty() ? 0. : twist(state).speed;
                robot_.propagate(robotPart(state), robotPart(control), duration, robotPart(result));
                const bool breaksRule =
                    !model_->zones.empty() &&
                    !VehicleStep{start, pose(result), startSpeed, twist(result).speed, bound.speed, duration}.obeys(
                        model_->zones);

                OwnedState probe;
                const auto clearanceAt = [&](double share, double cap)
                {
                    if (!probe)
                        probe = makeState(*model_->robot);
                    robot_.propagate(from.get(), robotPart(control), share * duration, probe.get());
                    return model_->clearance(scene, robot_.pose(probe.get()), cap);
                };
                after.crashed =
                    before.crashed || breaksRule ||
                    (from && !(model_->robot->satisfiesBounds(robotPart(result)) &&
                               isFreeBetween({0., clearance}, {1., model_->clearance(scene, pose(result), travel)},
                                             travel, clearanceAt)));
            }

            bool canPropagateBackward() const override
            {
                return false;
            }

            bool sweep(const ob::State *state, const oc::Control *control, double duration,
                       ob::State *result) const override
            {
                propagate(state, control, duration, result);
                return !SceneSpace::of(result).crashed;
            }

            void integrate(ob::State *state, const oc::Control *control, double duration) const override
            {
                robot_.propagate(robotPart(state), robotPart(control), duration, robotPart(state));
            }

            VehicleLimits limits() const override
            {
                return robot_.limits();
            }

            Pose2 pose(const ob::State *state) const override
            {
                return robot_.pose(robotPart(state));
            }

            void setPose(ob::State *state, const Pose2 &pose) const override
            {
                robot_.setPose(robotPart(state), pose);
            }

            Twist twist(const ob::State *state) const override
            {
                return robot_.twist(robotPart(state));
            }

            void command(const ob::State *state, const Twist &wanted, double duration,
                         oc::Control *control) const override
            {
                robot_.command(robotPart(state), wanted, duration, robotPart(control));
                eventPart(control) = 0;
            }

            Twist peak(const ob::State *state, const oc::Control *control, double duration) const override
            {
                return robot_.peak(robotPart(state), robotPart(control), duration);
            }

        private:
            ModelPtr model_;
            const Vehicle &robot_;
        };

    }  // namespace

    const PickPlaceModel *pickPlaceModelOf(const oc::SpaceInformation &si)
    {
        const auto *propagator = dynamic_cast<const PickPlacePropagator *>(si.getStatePropagator().get());
        return propagator != nullptr && propagator->coversValidityChecker() ? &propagator->model() : nullptr;
    }

    bool isFree(const PickPlaceModel &model, const ob::State *state)
    {
        const SceneSpace::StateType &part = SceneSpace::of(state);
        return !part.crashed && model.robot->satisfiesBounds(robotPart(state)) &&
               model.clearance(*part.scene, model.vehicle.pose(robotPart(state)), 0.) >= 0.;
    }

    std::optional<symbolic::ActionId> firingEvent(const PickPlaceModel &model, const ob::State *state,
                                                  const oc::Control *control)
    {
        const auto action = eventIn(control, *model.task);
        return action && model.canHappen(*SceneSpace::of(state).scene, robotPart(state), *action) ? action
                                                                                                  : std::nullopt;
    }

    oc::SpaceInformationPtr makePickPlaceSpace(const ModelPtr &model)
    {
        auto si = makeTaskSpaces(model->robot, {model->task, model->initial,
                                                [model](Scene scene) { return model->complete(std::move(scene)); }});
        si->setStateValidityChecker(std::make_shared<PickPlaceChecker>(si, model));
        si->setStatePropagator(std::make_shared<PickPlacePropagator>(si, model));
        si->setup();
        return si;
    }
}  // namespace ompl_tamp::detail
