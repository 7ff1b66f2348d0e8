#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail::fleet
{
    /** The least and the greatest position of a robot that has so many `axes`. */
    std::pair<std::vector<double>, std::vector<double>> positionBoundsOf(const Scenario &fleet, unsigned axes);

    /** Several robots as one, with the values, the controls and the bodies of each in turn. A model in space can have
        only one body, which is the first robot's. Its step is the cycle of the fleet's Clock. A robot with several
       steps in that has a control for each, as in the lifting of a multirate system. */
    class JoinedModel final : public RobotModel
    {
    public:
        explicit JoinedModel(const Scenario &fleet);

        void rate(const double *state, const double *control, double *rate) const override;
        void propagate(double *state, const double *control, double duration) const override;
        Pose2 bodyPose(const double *state, std::size_t body) const override;
        double slack(const double *state) const override;

        /** The state at each multiple of `period`, until the last robot ends. The lists of each robot must line up. */
        Table sample(const Trajectory &plan, double period) const;

        /** With such a state for each step, the controls, and all the actions in order. */
        Trajectory join(const Trajectory &plan) const;

        struct Member
        {
            RobotModelPtr model;
            std::size_t firstValue, firstControl, firstBody;
            std::size_t steps;  ///< of its own, in one of all
        };

        const std::vector<Member> members;

    private:
        JoinedModel(std::vector<Member> given, const Scenario &fleet);
    };
}  // namespace ompl_tamp::detail::fleet
