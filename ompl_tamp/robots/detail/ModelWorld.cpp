#include <ompl_tamp/robots/detail/ModelWorld.h>

#include <ompl_tamp/collision/detail/PlanarCollision.h>
#include <ompl_tamp/robots/detail/ModelSpaces.h>
#include <ompl_tamp/robots/detail/SweptPropagator.h>
#include <ompl_tamp/robots/detail/Values.h>

#include <boost/container/small_vector.hpp>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp::detail
{
    namespace
    {

        class ModelChecker final : public ob::StateValidityChecker
        {
        public:
            ModelChecker(const ob::SpaceInformationPtr &si, RobotModelPtr model, CollisionWorldPtr world)
              : StateValidityChecker(si), model_(std::move(model)), world_(std::move(world))
            {
                specs_.clearanceComputationType = ob::StateValidityCheckerSpecs::BOUNDED_APPROXIMATE;
                specs_.hasValidDirectionComputation = model_->positionSize() > 0;
            }

            bool isValid(const ob::State *state) const override
            {
                return si_->satisfiesBounds(state) && model_->slack(values(state)) >= 0. &&
                       world_->clearance(values(state), 1e-9) >= 0.;
            }

            double clearance(const ob::State *state) const override
            {
                return world_->clearance(values(state), model_->slack(values(state)));
            }

            double clearance(const ob::State *state, ob::State *away, bool &found) const override
            {
                const Proximity nearest = world_->nearest(values(state), model_->slack(values(state)));
                si_->copyState(away, state);
                for (unsigned axis = 0; axis < model_->positionSize(); ++axis)
                    values(away)[axis] += nearest.escape()[axis];
                found = model_->positionSize() > 0 && !nearest.direction.isZero() && isValid(away);
                return nearest.gap;
            }

        private:
            RobotModelPtr model_;
            CollisionWorldPtr world_;
        };

        class SweptModelPropagator final : public ModelPropagator, public SweptPropagator
        {
        public:
            SweptModelPropagator(const oc::SpaceInformationPtr &si, RobotModelPtr model, CollisionWorldPtr world)
              : ModelPropagator(si, std::move(model)), SweptPropagator(*si), world_(std::move(world))
            {
            }

            bool sweep(const ob::State *state, const oc::Control *control, double duration,
                       ob::State *result) const override
            {
                const double longest = model().description().integrationStep;
                const int parts =
                    longest > 0. ? std::max(1, static_cast<int>(std::ceil(duration / longest - 1e-6))) : 1;
                Values from(values(state), values(state) + model().stateSize()), to = from;
                for (int part = 0; part < parts; ++part, from = to)
                {
                    model().propagate(to.data(), values(control), duration / parts);
                    if (!world_->isFree(from.data(), to.data()))
                        return false;
                }
                std::copy(to.begin(), to.end(), values(result));
                return true;
            }

            void integrate(ob::State *state, const oc::Control *control, double duration) const override
            {
                model().propagate(values(state), values(control), duration);
            }

        private:
            using Values = boost::container::small_vector<double, 16>;

            CollisionWorldPtr world_;
        };
    }  // namespace

    CollisionWorldPtr planarWorldFor(const RobotModelPtr &model, const PlanarWorld &world, double further)
    {
        PlanarRobot robot(model->description().bodies);
        robot.dimension = model->stateSize();
        robot.poseOf = [model](const double *state, std::size_t body) { return model->bodyPose(state, body); };
        robot.interpolate = [model](const double *from, const double *to, double share, double *between)
        { model->interpolate(from, to, share, between); };
        double horizon = 0.;
        for (const Shape &body : model->description().bodies)
            horizon = std::max(horizon, body.radius());
        return std::make_shared<PlanarCollision>(
            std::make_shared<PlanarCollision::Fixed>(std::move(robot), world, horizon + further, 0., false));
    }

    const SweptPropagator &placeInWorld(const oc::SpaceInformationPtr &robot, CollisionWorldPtr world)
    {
        const RobotModelPtr &model = spaceAs<ModelStateSpace>(robot->getStateSpace(), "robot model's").model();
        robot->setStateValidityChecker(std::make_shared<ModelChecker>(robot, model, world));
        const auto propagator = std::make_shared<SweptModelPropagator>(robot, model, std::move(world));
        robot->setStatePropagator(propagator);
        robot->setup();
        return *propagator;
    }
}  // namespace ompl_tamp::detail
