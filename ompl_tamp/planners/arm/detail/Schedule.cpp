#include <ompl_tamp/planners/arm/detail/Schedule.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** A segment is slowed by one in so many of its overlap at a time, since that also shortens its blends. */
        constexpr int SLOWING_DIVISOR = 8;
        /** Speeding up first tries one in so many of a segment's slack, which leaves some for its neighbours. */
        constexpr int SPEEDING_DIVISOR = 4;
    }  // namespace

    Schedule::Schedule(Eigen::MatrixXd changes, const std::vector<Knot> &knots, const Joints &speed,
                       Joints acceleration, double step, std::optional<Entry> entry)
      : changes(std::move(changes)), acceleration_(std::move(acceleration)), step_(step), entry_(std::move(entry))
    {
        for (const auto &change : this->changes.colwise())
            least_.push_back(std::max({1, stepsFor(change.cwiseAbs().cwiseQuotient(speed).maxCoeff()),
                                       stepsFor(change.norm() * knots[least_.size() + 1].point.pace)}));
        steps = least_;
        for (int i = 0; i <= count(); ++i)
            halves.push_back(halfBlend(i));
        slowDown();
        speedUp();
    }

    int Schedule::cruise(int i) const
    {
        if (i < 0 || i >= count())
            return 0;
        if (i == 0 && entry_ && halves[0] > entry_->halfSteps)
            return entry_->halfSteps - halves[0];
        return steps[i] - halves[i] - halves[i + 1];
    }

    Joints Schedule::velocity(int i) const
    {
        if (i < 0 && entry_)
            return entry_->velocity;
        return i < 0 || i >= count() ? Joints::Zero(changes.rows()) : Joints(changes.col(i) / (steps[i] * step_));
    }

    int Schedule::stepsFor(double seconds) const
    {
        constexpr double most = 1e7;
        if (!(seconds / step_ < most))
            throw Error("a motion would take more than ten million steps; the limits are too low for the step size");
        return static_cast<int>(std::ceil(seconds / step_ - 1e-9));
    }

    int Schedule::halfBlend(int knot) const
    {
        if (knot == 0 && entry_)
            return std::max(
                entry_->halfSteps,
                stepsFor((velocity(0) - entry_->velocity).cwiseAbs().cwiseQuotient(acceleration_).maxCoeff() / 2.));
        const auto perStep = [&](int i) { return i < 0 || i >= count() ? 0. : 1. / steps[i]; };
        const auto jump = changes.col(std::min(knot, count() - 1)) * perStep(knot) -
                          changes.col(std::max(knot - 1, 0)) * perStep(knot - 1);
        return std::max(1, stepsFor(jump.cwiseAbs().cwiseQuotient(acceleration_).maxCoeff() / step_ / 2.));
    }

    void Schedule::setSteps(int i, int value)
    {
        steps[i] = value;
        halves[i] = halfBlend(i);
        halves[i + 1] = halfBlend(i + 1);
    }

    /** Slows the segments whose blends overlap. */
    void Schedule::slowDown()
    {
        for (bool changed = true; std::exchange(changed, false);)
            for (int i = 0; i < count(); ++i)
                if (cruise(i) < 0)
                {
                    setSteps(i, steps[i] + std::max(1, std::min(-cruise(i), steps[i]) / SLOWING_DIVISOR));
                    changed = true;
                }
    }

    void Schedule::speedUp()
    {
        for (bool changed = true; std::exchange(changed, false);)
            for (int i = 0; i < count(); ++i)
                for (int cut = (steps[i] - least_[i] + SPEEDING_DIVISOR - 1) / SPEEDING_DIVISOR; cut > 0; cut /= 2)
                {
                    const int before = steps[i], total = before + halves.front() + halves.back();
                    const std::pair blends(halves[i], halves[i + 1]);
                    setSteps(i, std::max(least_[i], before - cut));
                    if (std::min({cruise(i - 1), cruise(i), cruise(i + 1)}) >= 0 &&
                        steps[i] + halves.front() + halves.back() < total)
                        changed = true;
                    else
                        std::tie(steps[i], halves[i], halves[i + 1]) = std::tuple(before, blends.first, blends.second);
                }
    }

    Eigen::MatrixXd changesAlong(const std::vector<Knot> &knots)
    {
        Eigen::MatrixXd changes(knots[0].point.joints.size(), knots.size() - 1);
        for (Eigen::Index i = 0; i < changes.cols(); ++i)
            changes.col(i) = knots[i + 1].point.joints - knots[i].point.joints;
        return changes;
    }
}  // namespace ompl_tamp::detail::arm
