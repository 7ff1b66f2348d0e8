#include <ompl_tamp/scenario/c3/ImperfectGait.h>

#include <ompl_tamp/scenario/execution/Compensator.h>

namespace ompl_tamp::detail
{
    namespace
    {
        std::vector<double> valuesOfPose(const Pose2 &pose)
        {
            return {pose.position.x, pose.position.y, pose.heading};
        }

        Pose2 poseOfValues(const std::vector<double> &values)
        {
            return {{values[0], values[1]}, values[2]};
        }
    }  // namespace

    ImperfectGait::ImperfectGait(Gait &robot, const LoopModel &loop, Random random)
      : robot_(robot), loop_(loop), random_(random), body_(loop), estimator_(loop, valuesOfPose(robot.pose()).data())
    {
        body_.begin(estimator_.estimate.data(), random_);
    }

    void ImperfectGait::measure()
    {
        estimator_.update(body_.measure(valuesOfPose(robot_.pose()).data(), random_).data());
    }

    Pose2 ImperfectGait::pose() const
    {
        return poseOfValues(estimator_.predicted());
    }

    RangeScan ImperfectGait::scan() const
    {
        return movedScan(robot_.scan(), poseOfValues(estimator_.estimate), pose());
    }

    bool ImperfectGait::walk(GaitMode mode, const Velocity &velocity)
    {
        const Velocity most = limits(mode);
        std::array<double, 2> command{std::clamp(velocity.forward, -most.forward, most.forward),
                                      std::clamp(velocity.turn, -most.turn, most.turn)};
        estimator_.compensate(command.data(), period());
        const std::vector<double> &real = body_.respond(command.data(), period());
        mode_ = mode;
        unsettled_ = loop_.settlingTime;
        const bool goesOn = robot_.walk(mode, {real[0], real[1]});
        measure();
        return goesOn;
    }

    bool ImperfectGait::settle()
    {
        for (double left = unsettled_; left >= 0.5 * period(); left -= period())
            if (!walk(mode_, {}))
                return false;
        unsettled_ = 0.;
        return true;
    }

    bool ImperfectGait::perform(const Transition &transition)
    {
        // A jump goes as far as the robot believes that it must, and dead reckoning follows it.
        const Pose2 motion = relative(pose(), transition.target);
        if (!settle())
            return false;
        Transition real = transition;
        real.target = compose(robot_.pose(), motion);
        const bool stays = transition.mode == GaitMode::Mount || transition.mode == GaitMode::Dismount;
        if (!stays)
        {
            estimator_.estimate = valuesOfPose(compose(poseOfValues(estimator_.estimate), motion));
            body_.reading = valuesOfPose(compose(poseOfValues(body_.reading), motion));
        }
        const bool goesOn = robot_.perform(real);
        measure();
        return goesOn;
    }
}  // namespace ompl_tamp::detail
