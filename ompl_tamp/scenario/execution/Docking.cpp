#include <ompl_tamp/scenario/execution/Docking.h>

#include <ompl_tamp/geometry/detail/Convex.h>
#include <ompl_tamp/geometry/detail/Pallet.h>
#include <ompl_tamp/robots/detail/RobotTypes.h>
#include <ompl_tamp/robots/detail/Values.h>
#include <ompl_tamp/robots/detail/Vehicles.h>
#include <ompl_tamp/scenario/task/Noise.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** How far inside its set a robot aims, in metres. Any deeper, and noise would push it into what it grasps. */
        constexpr double DOCKING_DEPTH = 0.01;

        /** The share of the speed limit at an action that a second-order vehicle docks with, and the seconds in which
           it tries to close the gap. */
        constexpr double DOCKING_SPEED_SHARE = 0.8, DOCKING_TIME = 0.3;

        /** The metres of driving that cost as much as a radian of turning, and the damping of the step. */
        constexpr double METRES_PER_RADIAN = 0.4, DOCKING_DAMPING = 0.1;

        constexpr double GRADIENT_STEP = 1e-4;
    }  // namespace

    double bindingShortfall(const Scenario &scenario, const RobotModel &model, const BoundAction &action,
                            const WorldState &world, const double *state, double deviation)
    {
        const Pose2 pose = model.bodyPose(state, 0);
        const RobotSpec &robot = scenario.robot;
        const std::vector<Region> &regions = scenario.world.regions;
        const auto guardIn = [&](const Shape &region, double filled)
        { return deviation > 0. ? guardFor(deviation, -region.signedDistance(region.centroid()) - filled) : 0.; };
        double worst = -UNLIMITED;
        if (action.at >= 0)
        {
            worst = world.scene().distanceToRegion(action.at, positionOf(model, state));
            if (deviation > 0.)
                worst = std::max(worst, regions[action.at].shape.signedDistance(pose.position) +
                                            guardIn(regions[action.at].shape, 0.));
        }
        if (action.grasp >= 0 && action.release < 0)
        {
            const Shape &object = world.shapeOf(action.grasp);
            const double reach = scenario.task ? scenario.task->reach : TaskSpec{}.reach;
            worst = std::max(
                worst, object.distance(robot.body.placed(pose)) - reach + guardFor(deviation, GUARDED_REACH * reach));
            if (const auto forks =
                    model.description().bodies.size() > 1 ? forksOf(robot.parameters, robot.body) : std::nullopt;
                forks && !areForksIn(object, scenario.world.objects[action.grasp].openSides, *forks, pose))
                worst = std::max(worst, DOCKING_DEPTH);
        }
        if (action.in >= 0)
        {
            const Shape load = world.shapeOf(action.release).placed(pose), &region = regions[action.in].shape;
            double outside = -region.roomAround(load);
            for (const Vec2 corner : load.vertices())
                outside = std::max(outside, region.signedDistance(corner));
            worst = std::max(worst, outside + guardIn(region, load.radius()));
        }
        return worst;
    }

    Docking::Docking(const Scenario &scenario, const Reference &reference,
                     const ompl::control::SpaceInformationPtr &vehicle)
      : scenario_(scenario)
      , guarded_(reference.guarded)
      , deviation_(reference.uncertainty.position)
      , model_(*reference.model)
      , axis_(reference.axis)
      , planned_(reference.steps.states)
      , vehicle_(vehicle ? vehicleOf(vehicle).get() : nullptr)
      , reach_(scenario.task ? scenario.task->reach : TaskSpec{}.reach)
      , actionSpeed_(scenario.task ? scenario.task->actionSpeed : TaskSpec{}.actionSpeed)
    {
        if (vehicle_ == nullptr)
            return;
        state_ = makeState(*vehicle);
        control_ = makeControl(*vehicle);
    }

    double Docking::shortfall(const BoundAction *action, const WorldState &world, const double *state) const
    {
        if (action == nullptr)
            return guarded_.goal.empty() ? 0. : guarded_.goalDistance(model_, state) - guarded_.goalThreshold();
        const Pose2 pose = model_.bodyPose(state, 0);
        double worst = bindingShortfall(scenario_, model_, *action, world, state, deviation_);
        // A user's model has no gradient, so the robot heads for the pose that was planned.
        if (!world.modelAllows(*action, state))
        {
            const Pose2 miss = relative(model_.bodyPose(planned_[action->action.at].data(), 0), pose);
            worst = std::max(
                worst, DOCKING_DEPTH + miss.position.norm() + METRES_PER_RADIAN * std::abs(wrapAngle(miss.heading)));
        }
        return worst;
    }

    bool Docking::isReady(const BoundAction *action, const WorldState &world, const double *state) const
    {
        if (action != nullptr && (action->grasp >= 0 || action->release >= 0) && model_.stateSize() == 5 &&
            std::abs(state[3]) > actionSpeed_ + 1e-7)
            return false;
        return shortfall(action, world, state) <= 0.;
    }

    void Docking::ease(const BoundAction &action, const WorldState &world, const std::vector<double> &state,
                       Command &command) const
    {
        if (action.grasp < 0 || vehicle_ == nullptr || state.size() != 3)
            return;
        const double speed = axis_.speedOf(command.control);
        const Vec2 stride = speed * command.duration * Vec2::unit(state[2]);
        const std::array<double, 3> next{state[0] + stride.x, state[1] + stride.y, state[2]};
        const Shape &object = world.shapeOf(action.grasp);
        if ((object.centroid() - Vec2{next[0], next[1]}).norm() >
            object.radius() + outerRadiusOf(scenario_.robot.body) + reach_)
            return;
        const double after = shortfall(&action, world, next.data());
        if (after >= -DOCKING_DEPTH)
            return;
        // A robot that is too deep already, and not yet aligned for its grasp, backs off.
        if (const double before = shortfall(&action, world, state.data()); before > after)
        {
            const double share = std::max(-1., (before + DOCKING_DEPTH) / (before - after));
            for (std::size_t i = 0; i < command.control.size(); ++i)
            {
                const RobotModel::ControlRange &range = model_.description().controls[i];
                const double driving = speed * axis_.forward[i];
                command.control[i] = std::clamp(command.control[i] - driving + share * driving, range.low, range.high);
            }
        }
    }

    bool Docking::steer(const BoundAction *action, const WorldState &world, const std::vector<double> &state,
                        Command &command) const
    {
        if (vehicle_ == nullptr)
            return false;
        const double here = shortfall(action, world, state.data()), gap = std::max(here + DOCKING_DEPTH, 0.);
        std::array<double, 3> slope{};
        for (std::size_t i = 0; i < slope.size(); ++i)
        {
            std::vector<double> moved = state;
            moved[i] += GRADIENT_STEP;
            slope[i] = gap > 0. ? (shortfall(action, world, moved.data()) - here) / GRADIENT_STEP : 0.;
        }
        const Vec2 downhill = Frame2::of({{}, state[2]}).toLocal({-slope[0], -slope[1]});
        const double turning = -slope[2] / METRES_PER_RADIAN;
        const bool firstOrder = state.size() == 3;
        const double period = model_.description().step, time = firstOrder ? period : DOCKING_TIME;
        const double scale = gap / time / (downhill.x * downhill.x + turning * turning + DOCKING_DAMPING);

        Twist wanted{scale * downhill.x, scale * turning / METRES_PER_RADIAN};
        // What lies to the side must first be faced, with either end.
        if (std::abs(downhill.y) > std::abs(downhill.x) + std::abs(turning))
            wanted.turnRate = std::atan2(std::copysign(1., downhill.x) * downhill.y, std::abs(downhill.x)) / time;
        if (!firstOrder)
            wanted.speed =
                std::clamp(wanted.speed, -DOCKING_SPEED_SHARE * actionSpeed_, DOCKING_SPEED_SHARE * actionSpeed_);
        wanted.curvature = wanted.speed != 0. ? wanted.turnRate / wanted.speed : 0.;

        std::copy(state.begin(), state.end(), values(state_.get()));
        vehicle_->command(state_.get(), wanted, period, control_.get());
        command.control.assign(values(control_.get()), values(control_.get()) + model_.description().controls.size());
        command.duration = period;
        return true;
    }
}  // namespace ompl_tamp::detail
