#pragma once

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/robots/Vehicle.h>
#include <ompl_tamp/scenario/execution/Reference.h>

namespace ompl_tamp::detail
{
    /** How many metres the robot at `state` is from where the bindings of `action` hold; not positive if they do. A
        robot whose position has a `deviation` must be further in. */
    double bindingShortfall(const Scenario &scenario, const RobotModel &model, const BoundAction &action,
                            const WorldState &world, const double *state, double deviation);

    /** The last centimetres of a motion, in the plane or in the air. A tracker leaves a noisy robot near its planned
       pose, but an action or the goal needs it inside a set. Where an action is null, the robot's goal is meant. */
    class Docking
    {
    public:
        /** `vehicle` is null for a robot that is no Vehicle, which cannot be steered here. */
        Docking(const Scenario &scenario, const Reference &reference,
                const ompl::control::SpaceInformationPtr &vehicle);

        /** How many metres the robot is outside the set; not positive inside. */
        double shortfall(const BoundAction *action, const WorldState &world, const double *state) const;

        /** Whether it is inside, and slow enough. */
        bool isReady(const BoundAction *action, const WorldState &world, const double *state) const;

        /** Slows a first-order vehicle's `control` so that it ends just within reach of what it is about to grasp. */
        void ease(const BoundAction &action, const WorldState &world, const std::vector<double> &state,
                  Command &command) const;

        /** A damped Gauss-Newton step into the set. False for a robot that is no Vehicle. */
        bool steer(const BoundAction *action, const WorldState &world, const std::vector<double> &state,
                   Command &command) const;

    private:
        const Scenario &scenario_;
        const RobotSpec &guarded_;
        double deviation_;
        const RobotModel &model_;
        const DriveAxis &axis_;
        const Table &planned_;
        const Vehicle *vehicle_;
        double reach_, actionSpeed_;
        OwnedState state_;
        OwnedControl control_;
    };
}  // namespace ompl_tamp::detail
