#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail::fleet
{
    /** The least and the greatest position of any of the robots. */
    std::pair<std::vector<double>, std::vector<double>> positionBoundsOf(const Scenario &fleet);

    /** Several robots as one, with the values, the controls and the bodies of each in turn. A model in space can have
        only one body, which is the first robot's. */
    class JoinedModel final : public RobotModel
    {
    public:
        explicit JoinedModel(const Scenario &fleet);

        void rate(const double *state, const double *control, double *rate) const override;
        void propagate(double *state, const double *control, double duration) const override;
        Pose2 bodyPose(const double *state, std::size_t body) const override;
        double slack(const double *state) const override;

        /** With a state at each multiple of `step` until the last robot ends, and with all the actions in order. The
           lists of each robot must line up. */
        Trajectory join(const Trajectory &plan, double step) const;

        struct Member
        {
            RobotModelPtr model;
            std::size_t firstValue, firstControl, firstBody;
        };

        const std::vector<Member> members;

    private:
        JoinedModel(std::vector<Member> given, const Scenario &fleet);
    };
}  // namespace ompl_tamp::detail::fleet
