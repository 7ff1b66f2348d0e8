#include <ompl_tamp/scenario/convoy/Course.h>

namespace ompl_tamp::detail::convoy
{
    namespace
    {
        /** Tracks a course step by step, and waits only where its robot is at rest. */
        class LegDriver final : public Driver
        {
        public:
            /** It is called once in each `tick`, and its robot's step lasts `stride` of them. */
            LegDriver(Course course, double tolerance, double tick, int stride)
              : course_(std::make_shared<Course>(std::move(course)))
              , tolerance_(tolerance)
              , tick_(tick)
              , stride_(stride)
            {
            }

            std::unique_ptr<Driver> clone() const override
            {
                return std::make_unique<LegDriver>(*this);
            }

            std::size_t stateSize() const override
            {
                return course_->model->stateSize();
            }

            std::optional<std::size_t> observe(const State &state, bool isBusy) override
            {
                if (phase_ > 0)
                    return done_;
                if (hasStrayed(state))
                    return std::nullopt;
                if (begun_ > done_ && (course_->steps[begun_].action ? !isBusy : isAtEndOfStep(state)))
                    done_ = begun_;
                return done_;
            }

            Command command(const State &state, bool isBusy, const Progress &progress) override
            {
                if (phase_ == 0)
                    held_ = commandForStep(state, isBusy, progress);
                else if (held_.kind == Command::Kind::Action)
                    held_ = {Command::Kind::Control, course_->holding(done_, state), tick_};
                phase_ = (phase_ + 1) % stride_;
                return held_;
            }

        private:
            Command commandForStep(const State &state, bool isBusy, const Progress &progress)
            {
                const std::size_t next = done_ + 1;
                if (next == course_->steps.size())
                    return {Command::Kind::Reached};
                const Step &step = course_->steps[next];
                Command command{Command::Kind::Control, step.control, tick_};
                command.reason =
                    isBusy && course_->steps[done_].endsAtRest ? "it is busy" : progress.reasonToWait(step.needs);
                if (!command.reason.empty())
                {
                    command.control = course_->holding(done_, state);
                    return command;
                }
                begun_ = next;
                if (step.action)
                    return {Command::Kind::Action, {}, 0., step.action->name, step.action->args};
                course_->tracker.control(next, state.data(), command.control.data());
                return command;
            }

            /** Whether the robot is farther than the tolerance from the way between the ends of its two steps. */
            bool hasStrayed(const State &state) const
            {
                constexpr int PARTS = 4;
                State between = state;
                for (int part = PARTS; part >= 0; --part)
                {
                    course_->model->interpolate(course_->steps[done_].end.data(), course_->steps[begun_].end.data(),
                                                1. * part / PARTS, between.data());
                    if (course_->travel(between, state) <= tolerance_)
                        return false;
                }
                return true;
            }

            /** Within the tolerance too, since other robots may take the rest of the step to be free. */
            bool isAtEndOfStep(const State &state) const
            {
                const auto distanceTo = [&](std::size_t step)
                { return course_->model->distance(state.data(), course_->steps[step].end.data()); };
                return distanceTo(begun_) <= distanceTo(done_) &&
                       course_->travel(state, course_->steps[begun_].end) <= tolerance_;
            }

            std::shared_ptr<const Course> course_;
            double tolerance_, tick_;
            int stride_, phase_{0};  ///< the ticks in a step, and those of this step that are past
            Command held_;
            std::size_t done_{0}, begun_{0};  ///< the last step that the robot has done, and been told to do
        };
    }  // namespace

    std::unique_ptr<Driver> legDriver(Course course, double tolerance, double tick)
    {
        const auto stride = static_cast<int>(std::lround(course.period / tick));
        return std::make_unique<LegDriver>(std::move(course), tolerance, tick, stride);
    }
}  // namespace ompl_tamp::detail::convoy
