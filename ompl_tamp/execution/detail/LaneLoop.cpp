// Each loop here runs over the lanes and has no branch, so that the compiler vectorizes it.
#include <ompl_tamp/execution/detail/LaneLoop.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** For an angle within a turn and a half of zero. */
        float wrappedOnce(float angle)
        {
            constexpr auto HALF_TURN = static_cast<float>(M_PI);
            return angle + (angle < -HALF_TURN ? 2.F * HALF_TURN : 0.F) - (angle > HALF_TURN ? 2.F * HALF_TURN : 0.F);
        }

        void wrapLanes(RolloutBatch::Floats &angles)
        {
            for (float &angle : angles)
                angle = wrappedOnce(angle);
        }
    }  // namespace

    LaneLoop::LaneLoop(const LoopModel &model, const BatchPropagator &robot, Vec2 origin)
      : durations_(Actuators(model).durations)
      , model_(model)
      , robot_(robot)
      , origin_(origin)
      , step_(model.robot->description().step)
      , size_(model.robot->stateSize())
    {
        pending_.resize(durations_.size());
    }

    void LaneLoop::put(const std::vector<double> &state, std::size_t lane, RolloutBatch &batch) const
    {
        batch.x[lane] = static_cast<float>(state[0] - origin_.x);
        batch.y[lane] = static_cast<float>(state[1] - origin_.y);
        batch.heading[lane] = static_cast<float>(wrapAngle(state[2]));
        for (std::size_t i = 3; i < size_; ++i)
            batch.further[i - 3][lane] = static_cast<float>(state[i]);
    }

    void LaneLoop::get(const RolloutBatch &batch, std::size_t lane, std::vector<double> &state) const
    {
        for (std::size_t i = 0; i < size_; ++i)
            state[i] = columnOf(batch, i)[lane];
        state[0] += origin_.x;
        state[1] += origin_.y;
    }

    void LaneLoop::load(std::size_t lane, const ImperfectBody &body, const StateEstimator &estimator)
    {
        put(body.reading, lane, reading_);
        for (std::size_t i = 0; i < size_; ++i)
            columnOf(slope_, i)[lane] = static_cast<float>(estimator.slope[i]);
        put(estimator.estimate, lane, prior_);
        put(estimator.estimate, lane, estimate_);
        put(estimator.predicted(), lane, predicted_);
        for (std::size_t j = 0; j < 2; ++j)
        {
            lagged_[j][lane] = static_cast<float>(body.actuators.lagged[j]);
            for (std::size_t k = 0; k < pending_.size(); ++k)
                pending_[k][j][lane] = static_cast<float>(body.actuators.pending[2 * k + j]);
        }
    }

    void LaneLoop::store(std::size_t lane, ImperfectBody &body, StateEstimator &estimator) const
    {
        get(reading_, lane, body.reading);
        get(prior_, lane, estimator.estimate);
        for (std::size_t i = 0; i < size_; ++i)
            estimator.slope[i] = columnOf(slope_, i)[lane];
        for (std::size_t j = 0; j < 2; ++j)
        {
            body.actuators.lagged[j] = lagged_[j][lane];
            for (std::size_t k = 0; k < pending_.size(); ++k)
                body.actuators.pending[2 * k + j] = pending_[k][j][lane];
        }
        estimator.actuators = body.actuators;
    }

    void LaneLoop::copyStates(const RolloutBatch &from, RolloutBatch &to) const
    {
        for (std::size_t i = 0; i < size_; ++i)
            columnOf(to, i) = columnOf(from, i);
    }

    void LaneLoop::move(RolloutBatch &batch, const Controls &controls, double duration) const
    {
        robot_.propagateBatch(batch, controls, duration);
        wrapLanes(batch.heading);
    }

    void LaneLoop::moveByLatest(RolloutBatch &batch, const Controls &controls, double duration)
    {
        if (model_.trail == 0.)
            return move(batch, controls, duration);
        copyStates(batch, slope_);
        move(batch, controls, duration);
        const auto perSecond = static_cast<float>(1. / duration);
        for (std::size_t i = 0; i < size_; ++i)
        {
            Floats &slope = columnOf(slope_, i);
            const Floats &after = columnOf(batch, i);
            for (std::size_t lane = 0; lane < LANES; ++lane)
                slope[lane] = after[lane] - slope[lane];
            if (i >= 2 && model_.robot->description().state[i - 1].kind == StatePart::Kind::Angle)
                wrapLanes(slope);
            for (float &value : slope)
                value *= perSecond;
        }
    }

    void LaneLoop::step(Lanes &lanes, Controls &controls)
    {
        reading_.active = prior_.active = predicted_.active = lanes.active;
        actuate(controls);
        copyStates(estimate_, prior_);
        if (pending_.empty())
            moveByLatest(prior_, controls, step_);
        else
            move(prior_, controls, step_);
        if (!model_.unlocalized.empty())
            move(reading_, controls, step_);

        move(lanes, controls, step_);
        const auto shift = static_cast<float>(model_.noise.position * std::sqrt(step_));
        const auto turn = static_cast<float>(model_.noise.heading * std::sqrt(step_));
        for (std::size_t lane = 0; lane < LANES; ++lane)
        {
            lanes.x[lane] += shift * lanes.noise[0][lane];
            lanes.y[lane] += shift * lanes.noise[1][lane];
            lanes.heading[lane] = wrappedOnce(lanes.heading[lane] + turn * lanes.noise[2][lane]);
        }

        if (model_.imperfections.positionError > 0. || model_.imperfections.headingError > 0.)
            drawLaneNoise(lanes);
        measure(lanes);
        filterAndPredict();
    }

    /** Actuators::respond(). */
    void LaneLoop::actuate(Controls &controls)
    {
        const auto share = static_cast<float>(model_.lagShare(step_));
        for (std::size_t j = 0; j < 2; ++j)
            for (std::size_t lane = 0; lane < LANES; ++lane)
                lagged_[j][lane] += share * (controls[j][lane] - lagged_[j][lane]);
        if (pending_.empty())
        {
            controls = lagged_;
            return;
        }
        const Controls first = pending_.front();
        std::copy(pending_.begin() + 1, pending_.end(), pending_.begin());
        pending_.back() = lagged_;
        const auto weight = static_cast<float>(durations_.front() / step_);
        for (std::size_t j = 0; j < 2; ++j)
            for (std::size_t lane = 0; lane < LANES; ++lane)
                controls[j][lane] = weight * first[j][lane] + (1.F - weight) * pending_.front()[j][lane];
    }

    /** A point is in a polygon if a ray from it crosses an odd number of edges. */
    void LaneLoop::markUnlocalized(const Lanes &lanes, Floats &inside) const
    {
        for (const Shape &region : model_.unlocalized)
        {
            std::array<std::int32_t, LANES> odd{};
            if (region.isCircle())
            {
                const Vec2 center = region.centroid() - origin_;
                const auto x = static_cast<float>(center.x), y = static_cast<float>(center.y);
                const auto square = static_cast<float>(region.radius() * region.radius());
                for (std::size_t lane = 0; lane < LANES; ++lane)
                    odd[lane] = static_cast<int>(
                        (lanes.x[lane] - x) * (lanes.x[lane] - x) + (lanes.y[lane] - y) * (lanes.y[lane] - y) < square);
            }
            const std::vector<Vec2> &corners = region.vertices();
            for (std::size_t i = 0; i < corners.size(); ++i)
            {
                const Vec2 a = corners[i] - origin_, b = corners[(i + 1) % corners.size()] - origin_;
                const auto x = static_cast<float>(a.x), from = static_cast<float>(a.y), to = static_cast<float>(b.y);
                if (from == to)
                    continue;
                const auto slope = static_cast<float>((b.x - a.x) / (b.y - a.y));
                for (std::size_t lane = 0; lane < LANES; ++lane)
                {
                    const float y = lanes.y[lane];
                    odd[lane] ^= static_cast<int>((from > y) != (to > y)) &
                                 static_cast<int>(lanes.x[lane] < x + slope * (y - from));
                }
            }
            for (std::size_t lane = 0; lane < LANES; ++lane)
                inside[lane] += static_cast<float>(odd[lane]);
        }
    }

    /** ImperfectBody::measure(). */
    void LaneLoop::measure(const Lanes &lanes)
    {
        Floats unlocalized{};
        markUnlocalized(lanes, unlocalized);
        const Imperfections &given = model_.imperfections;
        const std::array<double, LaneTrack::MOST_VALUES> errors{given.positionError, given.positionError,
                                                                given.headingError};
        for (std::size_t i = 0; i < size_; ++i)
        {
            const auto error = static_cast<float>(errors[i]);
            const Floats &truth = columnOf(lanes, i), &noise = lanes.noise[i % lanes.noise.size()];
            Floats &reading = columnOf(reading_, i);
            for (std::size_t lane = 0; lane < LANES; ++lane)
            {
                const float fix = truth[lane] + error * noise[lane], reckoned = reading[lane];
                reading[lane] = unlocalized[lane] > 0.F ? reckoned : fix;
            }
        }
        wrapLanes(reading_.heading);
    }

    /** StateEstimator::update(). */
    void LaneLoop::filterAndPredict()
    {
        copyStates(reading_, estimate_);
        for (std::size_t i = 0; i < 3; ++i)
        {
            const ScalarFilter &filter = i < 2 ? model_.position : model_.heading;
            const auto doubted = static_cast<float>(1. - filter.gain), gate = static_cast<float>(filter.gate);
            Floats innovation, &estimate = columnOf(estimate_, i);
            const Floats &prior = columnOf(prior_, i);
            for (std::size_t lane = 0; lane < LANES; ++lane)
                innovation[lane] = estimate[lane] - prior[lane];
            if (i == 2)
                wrapLanes(innovation);
            for (std::size_t lane = 0; lane < LANES; ++lane)
                estimate[lane] -= (std::abs(innovation[lane]) > gate ? 0.F : doubted) * innovation[lane];
        }
        wrapLanes(estimate_.heading);
        copyStates(estimate_, predicted_);
        for (std::size_t k = 0; k + 1 < pending_.size(); ++k)
            move(predicted_, pending_[k], durations_[k]);
        if (!pending_.empty())
            moveByLatest(predicted_, pending_.back(), durations_.back());
        const auto trail = static_cast<float>(model_.trail);
        for (std::size_t i = 0; i < size_ && trail > 0.F; ++i)
            for (std::size_t lane = 0; lane < LANES; ++lane)
                columnOf(predicted_, i)[lane] += trail * columnOf(slope_, i)[lane];
        wrapLanes(predicted_.heading);
    }
}  // namespace ompl_tamp::detail
