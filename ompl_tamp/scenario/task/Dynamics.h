#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail
{
    /** A scenario robot's equations of motion, integrated apart from the propagators so that a replay checks those. */
    class Dynamics
    {
    public:
        explicit Dynamics(const RobotSpec &robot);

        /** Throws Fault unless the trajectory's lists line up, fit the robot, and begin at its start. */
        void checkOutline(const Trajectory &trajectory) const;

        /** The poses along step `index`, both ends included. Throws Fault if it breaks the limits or the dynamics. */
        std::vector<Pose2> follow(const Trajectory &trajectory, std::size_t index) const;

    private:
        using Values = std::vector<double>;

        Values rate(const Values &state, const Values &control) const;
        Values integrate(const Values &state, const Values &control, double step) const;

        const RobotSpec &robot_;
        double wheelbase_{0.};  ///< zero for a unicycle
        bool euler_, noisy_;
        Values stateLimits_, controlLimits_;
    };
}  // namespace ompl_tamp::detail
