#include <ompl_tamp/scenario/app/AppSpaces.h>
#include <ompl_tamp/scenario/replay/Parts.h>

namespace ob = ompl::base;

namespace ompl_tamp::detail
{
    namespace
    {
        /** What is allowed beyond the error of printing, at the volume's edge and at a rigid body's ends. */
        constexpr double APP_SLACK = 2e-3;

        /** A rigid body's motions are tested at the problem's resolution, as OMPL.app tests them. */
        class AppSteps final : public ReplaySteps
        {
        public:
            AppSteps(const Scenario &scenario, const Trajectory &trajectory)
              : scenario_(scenario), app_(*scenario.app), trajectory_(trajectory)
            {
                if (scenario.robot.type == "rigid_body")
                    si_ = makeAppSpace(scenario, app_.settings);
                else
                    controlled_ = modelSteps(scenario, trajectory, false);
            }

            void checkOutline() const override
            {
                const Row &start = scenario_.robot.start;
                if (controlled_)
                    controlled_->checkOutline();
                for (std::size_t i = 0; i < trajectory_.states.size(); ++i)
                {
                    const Row &state = trajectory_.states[i];
                    if (state.size() != start.size())
                        throw Fault("state " + std::to_string(i) + ": it needs " + std::to_string(start.size()) +
                                    " values");
                    const Eigen::Vector3d position(state[0], state[1],
                                                   app_.isInSpace ? state[2] : app_.volume.center().z());
                    if (!(app_.volume.exteriorDistance(position) <= APP_SLACK + printingError(state)))
                        throw Fault("state " + std::to_string(i) + ": the robot is outside the volume");
                }
                if (const Row &first = trajectory_.states[0];
                    si_ && gap(first, start) > APP_SLACK + printingError(first))
                    throw Fault("it does not begin at the start");
            }

            Table follow(std::size_t index) override
            {
                if (controlled_)
                    return controlled_->follow(index);
                const ob::ScopedState<> from = makeAppState(si_, trajectory_.states[index]),
                                        to = makeAppState(si_, trajectory_.states[index + 1]);
                ob::ScopedState<> between = from;
                const unsigned parts = std::max(1U, si_->getStateSpace()->validSegmentCount(from.get(), to.get()));
                Table states{from.reals()};
                for (unsigned part = 1; part <= parts; ++part)
                {
                    si_->getStateSpace()->interpolate(from.get(), to.get(), 1. * part / parts, between.get());
                    if (!between.satisfiesBounds() && part < parts)
                        throw Fault("the robot leaves the volume");
                    states.push_back(between.reals());
                }
                return states;
            }

            /** Only states are tested. */
            void interpolate(const Row &from, const Row & /*to*/, double /*share*/, Row &between) const override
            {
                between = from;
            }

            void checkGoal(const Row &last) const override
            {
                const Row &goal = scenario_.robot.goal;
                if ((controlled_ ? app_.goalDistance(last.data(), goal) : gap(last, goal) - APP_SLACK) >
                    app_.threshold + printingError(last))
                    throw Fault("it does not end at the goal");
            }

        private:
            /** How far `state` may be from what was planned, if it was printed with few digits. */
            double printingError(const Row &state) const
            {
                double error = 1e-6;
                for (const double value : state)
                    error += trajectory_.rounding * std::abs(value);
                return error;
            }

            /** Curves make the distance between two nearly equal states large, so it is taken part by part. */
            double gap(const Row &a, const Row &b) const
            {
                return si_->getStateSpace()->as<ob::CompoundStateSpace>()->CompoundStateSpace::distance(
                    makeAppState(si_, a).get(), makeAppState(si_, b).get());
            }

            const Scenario &scenario_;
            const AppProblem &app_;
            const Trajectory &trajectory_;
            ob::SpaceInformationPtr si_;  ///< of a rigid body
            std::unique_ptr<ReplaySteps> controlled_;
        };
    }  // namespace

    std::unique_ptr<ReplaySteps> appSteps(const Scenario &scenario, const Trajectory &trajectory)
    {
        return std::make_unique<AppSteps>(scenario, trajectory);
    }
}  // namespace ompl_tamp::detail
