#include <ompl_tamp/execution/detail/TrajectoryTracker.h>

#include <boost/container/small_vector.hpp>

#include <Eigen/Cholesky>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Bryson's rule: the error, in the model's distance, that costs as much as a control at its bound. The more
            rates lie between the controls and the position, the gentler it is, or saturation would cause overshoot. A
            vehicle has a speed and a steering among its five values, and a robot that flies or swings has more. */
        constexpr double FIRST_ORDER_ERROR = 0.07, VEHICLE_ERROR = 0.085, SECOND_ORDER_ERROR = 0.15;

        /** Angles count for less than in the model's distance, because turning is how a robot corrects its position. A
            vehicle's count in full, since its heading swings its load. */
        constexpr double ANGLE_SHARE = 0.5;

        /** The last state counts as much as this many seconds of the trajectory. */
        constexpr double TERMINAL_SECONDS = 0.5;

        constexpr double DIFFERENCE_STEP = 1e-6;
    }  // namespace

    TrajectoryTracker::TrajectoryTracker(RobotModelPtr model, const Rows &states, const Rows &controls,
                                         const std::vector<double> &durations)
      : model_(std::move(model)), stages_(controls.size())
    {
        const auto vectorOf = [](const std::vector<double> &row)
        { return Eigen::Map<const Eigen::VectorXd>(row.data(), static_cast<Eigen::Index>(row.size())); };
        std::vector<double> low, high;
        for (const RobotModel::ControlRange &range : model_->description().controls)
        {
            low.push_back(range.low);
            high.push_back(range.high);
        }
        for (std::size_t k = 0; k < stages_.size(); ++k)
        {
            stages_[k].low = vectorOf(low);
            stages_[k].high = vectorOf(high);
            stages_[k].state = vectorOf(states[k]);
            stages_[k].control = vectorOf(controls[k]);
            stages_[k].duration = durations[k];
            linearize(stages_[k]);
        }
        solveRiccati();
    }

    void TrajectoryTracker::subtract(const double *state, const double *reference, double *error) const
    {
        std::size_t i = 0;
        for (const StatePart &part : model_->description().state)
        {
            const bool opposite = part.kind == StatePart::Kind::Rotation &&
                                  Eigen::Vector4d(state + i).dot(Eigen::Vector4d(reference + i)) < 0.;
            for (const std::size_t end = i + part.size; i < end; ++i)
                error[i] = part.kind == StatePart::Kind::Angle ? wrapAngle(state[i] - reference[i])
                                                               : (opposite ? -state[i] : state[i]) - reference[i];
        }
    }

    void TrajectoryTracker::linearize(Stage &stage) const
    {
        const Eigen::Index n = stage.state.size(), m = stage.control.size();
        stage.next = stage.state;
        model_->propagate(stage.next.data(), stage.control.data(), stage.duration);
        stage.a.resize(n, n);
        stage.b.resize(n, m);
        Eigen::VectorXd state, control, change(n);
        for (Eigen::Index i = 0; i < n + m; ++i)
        {
            state = stage.state;
            control = stage.control;
            (i < n ? state[i] : control[i - n]) += DIFFERENCE_STEP;
            model_->propagate(state.data(), control.data(), stage.duration);
            subtract(state.data(), stage.next.data(), change.data());
            (i < n ? stage.a.col(i) : stage.b.col(i - n)) = change;
        }
        stage.a /= DIFFERENCE_STEP;
        stage.b /= DIFFERENCE_STEP;
    }

    void TrajectoryTracker::solveRiccati()
    {
        const RobotModel::Description &robot = model_->description();
        const bool hasRates = std::any_of(robot.state.begin(), robot.state.end(),
                                          [](const StatePart &part) { return part.kind == StatePart::Kind::Real; });
        const bool isVehicle = model_->positionSize() == 2 && model_->stateSize() == (hasRates ? 5U : 3U);
        const double error = !hasRates ? FIRST_ORDER_ERROR : isVehicle ? VEHICLE_ERROR : SECOND_ORDER_ERROR;
        Eigen::VectorXd q(model_->stateSize()), r(robot.controls.size());
        Eigen::Index first = 0;
        for (const StatePart &part : robot.state)
        {
            const double weight = part.weight * (part.kind == StatePart::Kind::Angle && !isVehicle ? ANGLE_SHARE : 1.);
            q.segment(first, part.size).fill(std::pow(weight / error, 2));
            first += part.size;
        }
        for (Eigen::Index i = 0; i < r.size(); ++i)
            r[i] = std::pow(2. / std::max(robot.controls[i].high - robot.controls[i].low, DIFFERENCE_STEP), 2);

        Eigen::MatrixXd cost = (TERMINAL_SECONDS * q).asDiagonal();
        for (std::size_t k = stages_.size(); k-- > 0;)
        {
            Stage &stage = stages_[k];
            const double duration = std::max(stage.duration, DIFFERENCE_STEP);
            const Eigen::MatrixXd pulled = stage.b.transpose().lazyProduct(cost);
            Eigen::MatrixXd curvature = pulled.lazyProduct(stage.b);
            curvature.diagonal() += duration * r;
            stage.gain = curvature.llt().solve(Eigen::MatrixXd(pulled.lazyProduct(stage.a)));
            const Eigen::MatrixXd closed = stage.a - stage.b.lazyProduct(stage.gain), ahead = cost.lazyProduct(closed);
            const Eigen::MatrixXd earlier = stage.a.transpose().lazyProduct(ahead);
            cost = 0.5 * (earlier + earlier.transpose());
            cost.diagonal() += duration * q;
        }
    }

    void TrajectoryTracker::control(std::size_t k, const double *state, double *control) const
    {
        const Stage &stage = stages_[k];
        boost::container::small_vector<double, 32> error(model_->stateSize());
        subtract(state, stage.state.data(), error.data());

        for (Eigen::Index row = 0; row < stage.control.size(); ++row)
        {
            const double correction = stage.gain.row(row).dot(Eigen::VectorXd::Map(error.data(), stage.state.size()));
            control[row] = std::clamp(stage.control[row] - correction, stage.low[row], stage.high[row]);
        }
        keepStateInBounds(stage, error.data(), control);
    }

    void TrajectoryTracker::confine(std::size_t k, Eigen::Index control, double low, double high)
    {
        double &least = stages_[k].low[control], &most = stages_[k].high[control];
        least = std::clamp(low, least, most);
        most = std::clamp(high, least, most);
    }

    std::optional<LaneTrack> TrajectoryTracker::forLanes() const
    {
        const RobotModel::Description &robot = model_->description();
        const std::size_t size = model_->stateSize();

        if (stages_.empty() || robot.controls.size() != 2 || model_->positionSize() != 2 || size < 3 ||
            size > LaneTrack::MOST_VALUES || robot.state.size() + 1 != size ||
            robot.state[1].kind != StatePart::Kind::Angle)
            return std::nullopt;

        const auto copy = [](const auto &from, auto &to)
        { Eigen::VectorXf::Map(to.data(), from.size()) = from.template cast<float>(); };
        LaneTrack track;
        track.size = size;
        track.origin = {stages_[0].state[0], stages_[0].state[1]};
        for (std::size_t i = 0; i < size; ++i)
        {
            const StatePart &part = robot.state[i < 2 ? 0 : i - 1];
            track.weight[i] = static_cast<float>(part.weight);
            track.isAngle[i] = part.kind == StatePart::Kind::Angle;
            track.low[i] = static_cast<float>(part.low);
            track.high[i] = static_cast<float>(part.high);
        }

        Eigen::VectorXd origin = stages_[0].state;
        origin.tail(origin.size() - 2).setZero();
        for (const Stage &stage : stages_)
        {
            LaneTrack::Stage &lane = track.stages.emplace_back();
            copy(stage.state - origin, lane.state);
            copy(stage.next - origin, lane.next);
            copy(stage.control, lane.control);
            copy(stage.low, lane.low);
            copy(stage.high, lane.high);
            for (Eigen::Index row = 0; row < 2; ++row)
                copy(stage.gain.row(row).transpose(), lane.gain[row]);
            for (Eigen::Index row = 3; row < stage.a.rows(); ++row)
            {
                copy(stage.a.row(row).transpose(), lane.a[row - 3]);
                copy(stage.b.row(row).transpose(), lane.b[row - 3]);
            }
            lane.duration = static_cast<float>(stage.duration);
        }
        return track;
    }

    void TrajectoryTracker::keepStateInBounds(const Stage &stage, const double *error, double *control) const
    {
        Eigen::Map<Eigen::VectorXd> chosen(control, stage.control.size());
        Eigen::Index i = 0;
        for (const StatePart &part : model_->description().state)
            for (const Eigen::Index end = i + part.size; i < end; ++i)
            {
                if (part.kind != StatePart::Kind::Real)
                    continue;
                const double next = stage.next[i] + stage.b.row(i).dot(chosen - stage.control) +
                                    stage.a.row(i).dot(Eigen::Map<const Eigen::VectorXd>(error, stage.state.size()));
                // The trajectory itself may be a rounding error past a bound.
                const double excess =
                    next - std::clamp(next, std::min(part.low, stage.next[i]), std::max(part.high, stage.next[i]));
                if (excess == 0.)
                    continue;
                const double authority = stage.b.row(i).squaredNorm();
                for (Eigen::Index j = 0; authority > 0. && j < chosen.size(); ++j)
                    chosen[j] = std::clamp(chosen[j] - excess / authority * stage.b(i, j), stage.low[j], stage.high[j]);
            }
    }
}  // namespace ompl_tamp::detail
