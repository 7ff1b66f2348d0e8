#include <ompl_tamp/robots/detail/ModelWorld.h>

#include <ompl_tamp/collision/detail/PlanarCollision.h>
#include <ompl_tamp/geometry/detail/ZoneIndex.h>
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
        using ModelValues = boost::container::small_vector<double, 16>;
        using ZoneIndexPtr = std::shared_ptr<const ZoneIndex>;

        PointMotion motionAt(const RobotModel &model, const double *state, const double *control)
        {
            ModelValues rate(model.stateSize());
            model.rate(state, control, rate.data());
            return {{state[0], state[1]}, {rate[0], rate[1]}};
        }

        class ModelChecker final : public ob::StateValidityChecker
        {
        public:
            ModelChecker(const ob::SpaceInformationPtr &si, RobotModelPtr model, CollisionWorldPtr world,
                         ZoneIndexPtr zones)
              : StateValidityChecker(si), model_(std::move(model)), world_(std::move(world)), zones_(std::move(zones))
            {
                for (const RobotModel::ControlRange &range : model_->description().controls)
                    ahead_.push_back(ahead_.empty() ? range.high : (range.low + range.high) / 2.);
                specs_.clearanceComputationType = ob::StateValidityCheckerSpecs::BOUNDED_APPROXIMATE;
                specs_.hasValidDirectionComputation = model_->positionSize() > 0;
            }

            bool isValid(const ob::State *state) const override
            {
                return si_->satisfiesBounds(state) && model_->slack(values(state)) >= 0. &&
                       world_->clearance(values(state), 1e-9) >= 0. && !facesWrongWay(values(state));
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
            /** Trajectory optimization sees only states, so an aisle is shut to those that would drive against it. */
            bool facesWrongWay(const double *state) const
            {
                if (!zones_)
                    return false;
                const PointMotion motion = motionAt(*model_, state, ahead_.data());
                return zones_->alongAisles(motion.position, motion.velocity) < -1e-9;
            }

            RobotModelPtr model_;
            CollisionWorldPtr world_;
            ZoneIndexPtr zones_;
            std::vector<double> ahead_;  ///< the control that drives straight on
        };

        class SweptModelPropagator final : public ModelPropagator, public SweptPropagator
        {
        public:
            SweptModelPropagator(const oc::SpaceInformationPtr &si, RobotModelPtr model, CollisionWorldPtr world,
                                 ZoneIndexPtr zones)
              : ModelPropagator(si, std::move(model))
              , SweptPropagator(*si)
              , world_(std::move(world))
              , zones_(std::move(zones))
            {
            }

            bool sweep(const ob::State *state, const oc::Control *control, double duration,
                       ob::State *result) const override
            {
                const double longest = model().description().integrationStep;
                const int parts =
                    longest > 0. ? std::max(1, static_cast<int>(std::ceil(duration / longest - 1e-6))) : 1;
                ModelValues from(values(state), values(state) + model().stateSize()), to = from;
                for (int part = 0; part < parts; ++part, from = to)
                {
                    model().propagate(to.data(), values(control), duration / parts);
                    if (!world_->isFree(from.data(), to.data()))
                        return false;
                    if (zones_ && !zones_->allowsStep(motionAt(model(), from.data(), values(control)),
                                                      motionAt(model(), to.data(), values(control))))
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
            CollisionWorldPtr world_;
            ZoneIndexPtr zones_;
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

    const SweptPropagator &placeInWorld(const oc::SpaceInformationPtr &robot, CollisionWorldPtr world,
                                        const std::vector<TrafficZone> &zones)
    {
        const RobotModelPtr &model = spaceAs<ModelStateSpace>(robot->getStateSpace(), "robot model's").model();
        ZoneIndexPtr index;
        if (!zones.empty() && model->positionSize() == 2)
            index = std::make_shared<ZoneIndex>(zones);
        robot->setStateValidityChecker(std::make_shared<ModelChecker>(robot, model, world, index));
        const auto propagator = std::make_shared<SweptModelPropagator>(robot, model, std::move(world), index);
        robot->setStatePropagator(propagator);
        robot->setup();
        return *propagator;
    }
}  // namespace ompl_tamp::detail
