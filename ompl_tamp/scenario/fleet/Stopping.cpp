#include <ompl_tamp/scenario/fleet/Stopping.h>

#include <ompl_tamp/execution/detail/LoopModel.h>

#include <Eigen/Cholesky>

namespace ompl_tamp::detail::fleet
{
    namespace
    {
        /** The durations that are tried begin at this many seconds, and grow by that factor. */
        constexpr double SHORTEST_STOP = 0.1, STOP_GROWTH = 1.4;

        /** A stop has at most so many different controls, which is enough to level a quadrotor. */
        constexpr Eigen::Index MOST_HOLDS = 8;

        constexpr int SHOOTING_ITERATIONS = 12;

        /** A blimp can take away a sideways drift only by turning as it goes to and fro, which no small change of a
            standstill does. So a second guess uses this share of each control's range. */
        constexpr double GUESS_WAVES = 0.15;

        /** What is left of the rates, the step of the finite differences, and what keeps the equations regular. */
        constexpr double LAST_RATE = 1e-9, CONTROL_DIFFERENCE = 1e-7, REGULARITY = 1e-12;

        bool isWithinLimits(const RobotModel &model, const State &state)
        {
            std::size_t i = 0;
            for (const StatePart &part : model.description().state)
                for (const std::size_t end = i + part.size; i < end; ++i)
                    if (state[i] < part.low || state[i] > part.high)
                        return false;
            return model.slack(state.data()) >= 0.;
        }

        /** A stop of a given number of steps. Its unknowns are the controls of a few holds, one after the other. */
        class Shooting
        {
        public:
            /** If it `returns`, the robot must also end where it began. */
            Shooting(const RobotModel &model, const State &start, Eigen::Index steps, bool returns)
              : model_(model)
              , start_(start)
              , rest_(restControlOf(model))
              , size_(static_cast<Eigen::Index>(rest_.size()))
              , steps_(steps)
              , holds_(std::min(steps, MOST_HOLDS))
              , returns_(returns)
            {
            }

            /** The first guess is the control at rest, with waves of this share of each control's range. */
            std::optional<Trajectory> solve(double waves) const
            {
                Eigen::VectorXd controls(holds_ * size_);
                for (Eigen::Index hold = 0; hold < holds_; ++hold)
                    for (Eigen::Index k = 0; k < size_; ++k)
                    {
                        const RobotModel::ControlRange &range = model_.description().controls[k];
                        const double angle =
                            M_PI * static_cast<double>((k + 1) * (2 * hold + 1)) / static_cast<double>(holds_);
                        controls[hold * size_ + k] = std::clamp(
                            rest_[k] + waves * (range.high - range.low) * std::cos(angle), range.low, range.high);
                    }
                for (int iteration = 0; iteration < SHOOTING_ITERATIONS; ++iteration)
                {
                    Trajectory motion;
                    const Eigen::VectorXd error = errorOf(controls, &motion);
                    if (!error.allFinite())
                        break;
                    if (error.lpNorm<Eigen::Infinity>() < LAST_RATE)
                        return motion;
                    improve(controls, error);
                }
                return std::nullopt;
            }

        private:
            /** The rates at the end, and how far that is from the start if it matters. */
            Eigen::VectorXd errorOf(const Eigen::VectorXd &controls, Trajectory *motion = nullptr) const
            {
                State state = start_;
                if (motion != nullptr)
                    motion->states = {state};
                for (Eigen::Index step = 0; step < steps_; ++step)
                {
                    const double *control = controls.data() + step * holds_ / steps_ * size_;
                    model_.propagate(state.data(), control, model_.description().step);
                    if (motion == nullptr)
                        continue;
                    motion->states.push_back(state);
                    motion->controls.emplace_back(control, control + size_);
                }
                const Eigen::Index axes = returns_ ? model_.positionSize() : 0;
                Eigen::VectorXd error(static_cast<Eigen::Index>(state.size()) + axes);
                model_.rate(state.data(), rest_.data(), error.data());
                error.tail(axes) = Eigen::VectorXd::Map(state.data(), axes) - Eigen::VectorXd::Map(start_.data(), axes);
                return error;
            }

            void improve(Eigen::VectorXd &controls, const Eigen::VectorXd &error) const
            {
                Eigen::MatrixXd jacobian(error.size(), controls.size());
                for (Eigen::Index i = 0; i < controls.size(); ++i)
                    jacobian.col(i) =
                        (errorOf(controls + CONTROL_DIFFERENCE * Eigen::VectorXd::Unit(controls.size(), i)) - error) /
                        CONTROL_DIFFERENCE;
                Eigen::MatrixXd normal = jacobian * jacobian.transpose();
                normal.diagonal().array() += REGULARITY * (1. + normal.diagonal().maxCoeff());
                controls -= jacobian.transpose() * normal.ldlt().solve(error);
                for (Eigen::Index i = 0; i < controls.size(); ++i)
                {
                    const RobotModel::ControlRange &range = model_.description().controls[i % size_];
                    controls[i] = std::clamp(controls[i], range.low, range.high);
                }
            }

            const RobotModel &model_;
            const State &start_;
            std::vector<double> rest_;
            Eigen::Index size_, steps_, holds_;
            bool returns_;
        };
    }  // namespace

    std::optional<Trajectory> findStop(const RobotModel &model, const State &start, double longest,
                                       const std::function<bool(const Trajectory &)> &accepts)
    {
        const double step = model.description().step;
        const auto isSound = [&](const State &state) { return isWithinLimits(model, state); };
        for (Eigen::Index steps = std::max(1L, std::lround(SHORTEST_STOP / step));
             static_cast<double>(steps) * step <= longest;
             steps = std::max(steps + 1, std::lround(static_cast<double>(steps) * STOP_GROWTH)))
            for (const bool returns : {false, true})
            {
                const Shooting shooting(model, start, steps, returns);
                std::optional<Trajectory> stop = shooting.solve(0.);
                if (!stop && steps >= MOST_HOLDS)
                    stop = shooting.solve(GUESS_WAVES);
                if (!stop)
                    break;
                if (std::all_of(stop->states.begin() + 1, stop->states.end(), isSound) && accepts(*stop))
                    return stop;
            }
        return std::nullopt;
    }
}  // namespace ompl_tamp::detail::fleet
