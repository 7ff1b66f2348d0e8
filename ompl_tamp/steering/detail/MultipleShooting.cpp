#include <ompl_tamp/steering/detail/MultipleShooting.h>

#include <Eigen/Cholesky>

namespace ompl_tamp::detail::steering
{
    namespace
    {
        /** The weights of the other penalties, where a defect's is 1. They are stiffer, so that a trajectory bends
            before it enters an obstacle. */
        constexpr double CONTACT_WEIGHT = 8., TERMINAL_WEIGHT = 16., HARD_WEIGHT = 1e6;

        /** A knot may shrink or grow by this factor. Beyond that, the units no longer suit it. */
        constexpr double STRETCH = 3.;

        /** The share of each control's range that is kept for feedback. */
        constexpr double CONTROL_RESERVE = 2e-4;

        /** The model of the obstacles is local, so no point moves more than this many units in a step. */
        constexpr double TRUST_RADIUS = 5.;

        /** Progress has stalled once this many steps have not lowered the cost by this share: of itself when closing
            defects, and of the time's part otherwise. */
        constexpr int PATIENCE = 8;
        constexpr double CLOSING_PROGRESS = 0.15, SHORTENING_PROGRESS = 1e-3;

        /** A knot's end is piecewise linear in its length, with a kink at each whole hold. Up to this length the kinks
           are sharp, so a step stays on one piece, which begins this far past a whole hold. */
        constexpr double KINKED_HOLDS = 4., PAST_KINK = 1e-6;

        /** A knot is checked at every other hold, within these limits. Among thin obstacles each check covers a little
           more than the way to the next, since speeds differ. */
        constexpr int LEAST_PROBES = 2, MOST_PROBES = 4;
        constexpr double SPAN_OVERLAP = 1.2;

        constexpr double FIRST_DAMPING = 0.3, LEAST_DAMPING = 1e-6, MOST_DAMPING = 1e5;

        /** The gain ratio is the fall of the cost over the fall that the model predicted. A step is taken if it is
           above the least, and the damping then changes by the factor for a good, a fair or a poor gain. */
        constexpr double LEAST_GAIN = 0.05, FAIR_GAIN = 0.3, GOOD_GAIN = 0.7;
        constexpr double GOOD_GAIN_FACTOR = 0.3, FAIR_GAIN_FACTOR = 0.8, POOR_GAIN_FACTOR = 1.5;

        /** The line search tries this many lengths, each half of the last. If none will do, the damping grows. */
        constexpr int LINE_SEARCH_STEPS = 3;
        constexpr double REJECTED_FACTOR = 8.;

        /** So that a fast axis still has some resolution, its range spans at least this many units. */
        constexpr double LEAST_UNITS_IN_RANGE = 4.;

        /** The damping treats a step of this many units as it does a control's whole range. */
        constexpr double LONG_STEP_UNITS = 20.;

        /** The start and the terminal set may themselves be close to something. So the margin fades over this many
           knots at each end, down to this share of itself. */
        constexpr double MARGIN_FADE_KNOTS = 2., LEAST_MARGIN_SHARE = 0.02;

        /** Against the bounds of an axis, a unit of margin is at most its range divided by this. */
        constexpr double MARGIN_UNITS_IN_RANGE = 20.;

        /** A probe inside a knot is held to a bound of the state only within this many units of it. */
        constexpr double NEAR_BOUND = 0.5;

        /** A variable within this share of its scale from a bound is on it, but for rounding. */
        constexpr double BOUND_ROUNDING = 1e-9;

        /** The factor for the damping after a step that was taken at a `share` of its length. */
        double dampingFactor(double gain, double share, int halvings)
        {
            if (share < 1.)
                return 1. + halvings;
            if (gain > GOOD_GAIN)
                return GOOD_GAIN_FACTOR;
            return gain > FAIR_GAIN ? FAIR_GAIN_FACTOR : POOR_GAIN_FACTOR;
        }
    }  // namespace

    MultipleShooting::MultipleShooting(ChartedSystem &system, const TerminalSet &end, const Obstacles &obstacles)
      : system_(system)
      , chart_(system.chart)
      , end_(end)
      , obstacles_(obstacles)
      , axes_(chart_.axes())
      , own_(axes_ + system.survey.controlCount() + 1)
      , damping_(FIRST_DAMPING)
      , point_(chart_.size())
      , displacement_(axes_)
    {
    }

    void MultipleShooting::setTrajectory(Transcription trajectory)
    {
        const Survey &survey = system_.survey;
        knots_ = std::move(trajectory);
        stages_.assign(knots_.size() - 1, {});
        meanHolds_ = durationOf(knots_) / static_cast<double>(stages_.size());
        damping_ = std::min(damping_, FIRST_DAMPING);

        Values units(axes_);
        weights_.resize(axes_);
        scales_.resize(own_);
        for (std::size_t axis = 0; axis < axes_; ++axis)
        {
            units[axis] = std::min(survey.rates[axis] * meanHolds_, survey.ranges[axis] / LEAST_UNITS_IN_RANGE);
            weights_[axis] = 1. / units[axis];
            scales_[axis] = std::min(survey.ranges[axis] / 2., LONG_STEP_UNITS * units[axis]);
        }
        for (std::size_t i = 0; i < survey.controlCount(); ++i)
        {
            const double range = survey.controlHigh[i] - survey.controlLow[i];
            scales_[axes_ + i] = range;
            for (std::size_t knot = 0; knot < stages_.size(); ++knot)
                knots_[knot].control[i] =
                    std::clamp(knots_[knot].control[i], survey.controlLow[i] + CONTROL_RESERVE * range,
                               survey.controlHigh[i] - CONTROL_RESERVE * range);
        }
        scales_[own_ - 1] = meanHolds_;
        contacts_.emplace(system_, std::move(units), obstacles_.axes);
        trial_ = knots_;

        for (std::size_t knot = 0; knot < stages_.size(); ++knot)
        {
            const int probes =
                std::clamp(static_cast<int>(std::ceil(knots_[knot].holds / 2.)), LEAST_PROBES, MOST_PROBES);
            for (int i = 1; i <= probes; ++i)
                stages_[knot].probes.push_back({static_cast<double>(i) / probes});
        }
    }

    void MultipleShooting::linearizeDynamics(std::size_t knot)
    {
        const Knot &from = knots_[knot];
        Stage &stage = stages_[knot];
        stage.jacobian.resize(axes_, own_);
        stage.defect.resize(axes_);
        system_.roll(from.point.data(), from.control.data(), from.holds, point_.data(), &stage.trace);
        system_.differentiate(from.point.data(), from.control.data(), from.holds, point_.data(), stage.trace,
                              stage.jacobian.leftCols(own_ - 1));
        const double *last = stage.trace.data() + stage.trace.size() - chart_.size();
        chart_.minus(last, last - chart_.size(), stage.jacobian.col(own_ - 1).data());
        if (settings.fixedTime)
            stage.jacobian.col(own_ - 1).setZero();
        chart_.minus(point_.data(), knots_[knot + 1].point.data(), stage.defect.data());
        stage.jacobian.array().colwise() *= weights_.array();
        stage.defect.array() *= weights_.array();
        model_.addDefect(knot, stage.jacobian, weights_, stage.defect);
    }

    void MultipleShooting::addVariableBounds(std::size_t knot)
    {
        const Survey &survey = system_.survey;
        const auto bound = [&](std::size_t variable, double value, double low, double high)
        {
            // A variable that the last step left on its bound starts out there, in spite of rounding.
            const double snap = BOUND_ROUNDING * scales_[variable];
            if (value < low + snap)
                value = low;
            else if (value > high - snap)
                value = high;
            model_.addInterval(knot, value, low, high, HARD_WEIGHT / std::pow(scales_[variable], 2), true);
            model_.addSlope(variable, 1.);
        };
        for (std::size_t i = 0; i < survey.controlCount(); ++i)
        {
            const double reserve = CONTROL_RESERVE * scales_[axes_ + i];
            bound(axes_ + i, knots_[knot].control[i], survey.controlLow[i] + reserve, survey.controlHigh[i] - reserve);
        }
        if (settings.fixedTime)
            return;
        const double holds = knots_[knot].holds, piece = std::ceil(holds - PAST_KINK / 2.);
        const double low = std::min(holds, meanHolds_ / STRETCH), high = std::max(holds, meanHolds_ * STRETCH);
        if (holds > KINKED_HOLDS + PAST_KINK / 2.)
            bound(own_ - 1, holds, low, high);
        else
            bound(own_ - 1, holds, std::min(holds, std::max(low, piece - 1. + PAST_KINK)),
                  std::max(holds, std::min(high, piece)));
        model_.addGradient(knot, own_ - 1, settings.timeWeight / meanHolds_);
    }

    void MultipleShooting::locate(std::size_t knot, double share)
    {
        if (share == 1.)
        {
            point_ = knots_[knot + 1].point;
            return;
        }
        const Stage &stage = stages_[knot];
        const double time = share * knots_[knot].holds;
        const std::size_t size = chart_.size(),
                          hold = std::min(static_cast<std::size_t>(time), stage.trace.size() / size - 2);
        const double *before = &stage.trace[hold * size];
        chart_.minus(before + size, before, displacement_.data());
        for (std::size_t axis = 0; axis < axes_; ++axis)
            displacement_[axis] =
                (time - static_cast<double>(hold)) * displacement_[axis] - share * stage.defect[axis] / weights_[axis];
        chart_.plus(before, displacement_.data(), 1., point_.data());
    }

    void MultipleShooting::addProbe(std::size_t knot, ContactProbe &probe)
    {
        locate(knot, probe.share);
        const auto addSlopes = [&](std::size_t axis, double slope)
        {
            model_.addSlope(axis, (1. - probe.share) * slope);
            model_.addSlope(own_ + axis, probe.share * slope);
        };
        const double place = static_cast<double>(knot) + probe.share;
        const double fromNearerEnd = std::min(place, static_cast<double>(stages_.size()) - place);
        const double margin = settings.margin * std::clamp(fromNearerEnd / MARGIN_FADE_KNOTS, LEAST_MARGIN_SHARE, 1.);
        const double weight =
            CONTACT_WEIGHT / static_cast<double>(std::min<std::size_t>(stages_[knot].probes.size(), MOST_PROBES));

        for (std::size_t axis = 0; axis < chart_.low.size(); ++axis)
        {
            const double inset =
                margin * std::min(1. / weights_[axis], system_.survey.ranges[axis] / MARGIN_UNITS_IN_RANGE);
            const double low = chart_.low[axis] + inset, high = chart_.high[axis] - inset;
            const double room = std::min(point_[axis] - low, high - point_[axis]) * weights_[axis];
            if (chart_.isBounded(axis) && (probe.share == 1. || room < NEAR_BOUND))
            {
                model_.addInterval(knot, point_[axis], low, high, weight * weights_[axis] * weights_[axis]);
                addSlopes(axis, 1.);
            }
            touches_ = touches_ || (chart_.isBounded(axis) && room < -inset * weights_[axis]);
        }

        std::size_t parts = 1;
        if (obstacles_.thin && place < static_cast<double>(stages_.size()))
        {
            const std::size_t probes = std::min<std::size_t>(stages_[knot].probes.size(), MOST_PROBES);
            parts = 2 + system_.fineParts(knots_[knot].point.data(), knots_[knot + 1].point.data()) / probes;
            chart_.minus(knots_[knot + 1].point.data(), knots_[knot].point.data(), displacement_.data());
            for (double &part : displacement_)
                part *= SPAN_OVERLAP / static_cast<double>(probes);
        }
        touches_ = !contacts_->update(probe, point_, displacement_, parts) || touches_;
        for (const ContactPlane &plane : probe.planes)
        {
            model_.addInterval(knot, contacts_->height(plane, point_), margin, UNLIMITED, weight);
            for (std::size_t axis = 0; axis < axes_; ++axis)
                addSlopes(axis, plane.normal[axis]);
        }
    }

    void MultipleShooting::addTerminalSet()
    {
        const std::size_t last = stages_.size() - 1;
        chart_.minus(knots_.back().point.data(), end_.center.data(), displacement_.data());
        for (std::size_t axis = 0; axis < axes_; ++axis)
            if (const double half = end_.halfWidths[axis]; half < UNLIMITED)
            {
                model_.addInterval(last, displacement_[axis], -half, half,
                                   TERMINAL_WEIGHT * weights_[axis] * weights_[axis]);
                model_.addSlope(own_ + axis, 1.);
                error_ = std::max(error_, (std::abs(displacement_[axis]) - half) * weights_[axis]);
            }
        chart_.minus(knots_.back().point.data(), knots_[last].point.data(), displacement_.data());
        for (std::size_t axis = 0; axis < axes_ && end_.atRest; ++axis)
        {
            model_.addInterval(last, displacement_[axis], 0., 0., TERMINAL_WEIGHT * weights_[axis] * weights_[axis]);
            model_.addSlope(axis, -1.);
            model_.addSlope(own_ + axis, 1.);
        }
    }

    std::optional<double> MultipleShooting::linearize()
    {
        model_.reset(stages_.size(), own_, axes_);
        error_ = 0.;
        touches_ = false;
        for (std::size_t knot = 0; knot < stages_.size(); ++knot)
        {
            // A length that has come to a kink tries the other side of it next.
            double &holds = knots_[knot].holds;
            if (const double whole = std::round(holds);
                !settings.fixedTime && whole > 0. && std::abs(holds - whole) < 2. * PAST_KINK)
                holds = whole + (holds < whole + PAST_KINK / 2. ? PAST_KINK : 0.);
            linearizeDynamics(knot);
            if (!std::isfinite(stages_[knot].defect.sum() + stages_[knot].jacobian.sum()))
            {
                error_ = UNLIMITED;
                return std::nullopt;
            }
            error_ = std::max(error_, stages_[knot].defect.cwiseAbs().maxCoeff());
            addVariableBounds(knot);
            for (ContactProbe &probe : stages_[knot].probes)
                addProbe(knot, probe);
        }
        addTerminalSet();
        step_.assign(stages_.size() * own_ + axes_, 0.);
        return predictedCost(0.);
    }

    double MultipleShooting::predictedCost(double share) const
    {
        double cost = model_.intervalCost(step_, share);
        Eigen::VectorXd defect;
        for (std::size_t knot = 0; knot < stages_.size(); ++knot)
        {
            const Eigen::Map<const Eigen::VectorXd> own(&step_[knot * own_], own_), next(own.data() + own_, axes_);
            defect = stages_[knot].defect;
            if (share > 0.)
                defect += share * (stages_[knot].jacobian.lazyProduct(own) - weights_.cwiseProduct(next));
            cost += 0.5 * defect.squaredNorm() +
                    settings.timeWeight * (knots_[knot].holds + share * own[own_ - 1]) / meanHolds_;
        }
        return cost;
    }

    double MultipleShooting::actualCost(double share)
    {
        const Survey &survey = system_.survey;
        double cost = model_.intervalCost(step_, share);
        for (std::size_t knot = 0; knot < stages_.size(); ++knot)
        {
            const double *change = &step_[knot * own_];
            Knot &trial = trial_[knot];
            for (std::size_t i = 0; i < trial.control.size(); ++i)
                trial.control[i] = std::clamp(knots_[knot].control[i] + share * change[axes_ + i], survey.controlLow[i],
                                              survey.controlHigh[i]);
            trial.holds = knots_[knot].holds + share * change[own_ - 1];
            chart_.plus(knots_[knot + 1].point.data(), change + own_, share, trial_[knot + 1].point.data());
            system_.roll(trial.point.data(), trial.control.data(), trial.holds, point_.data());
            chart_.minus(point_.data(), trial_[knot + 1].point.data(), displacement_.data());
            cost +=
                0.5 * weights_.cwiseProduct(Eigen::Map<Eigen::VectorXd>(displacement_.data(), axes_)).squaredNorm() +
                settings.timeWeight * trial.holds / meanHolds_;
        }
        return cost;
    }

    bool MultipleShooting::step(double cost)
    {
        while (damping_ < MOST_DAMPING)
        {
            model_.solve(damping_ * scales_.array().square().inverse(), step_);
            system_.tick();
            if (!std::isfinite(std::accumulate(step_.begin(), step_.end(), 0.)))
                return false;
            double longest = 0.;
            for (std::size_t knot = 1; knot < knots_.size(); ++knot)
                for (const std::size_t axis : obstacles_.axes)
                    longest = std::max(longest, std::abs(step_[knot * own_ + axis]) * weights_[axis]);

            double share = std::min(1., TRUST_RADIUS / longest);
            for (int halving = 0; halving < LINE_SEARCH_STEPS; ++halving, share /= 2.)
            {
                const double promised = cost - predictedCost(share);
                const double gain = promised > 0. ? (cost - actualCost(share)) / promised : 0.;
                if (!(gain > LEAST_GAIN))
                    continue;
                knots_.swap(trial_);
                damping_ = std::max(damping_ * dampingFactor(gain, share, halving), LEAST_DAMPING);
                return true;
            }
            damping_ *= REJECTED_FACTOR;
        }
        damping_ = FIRST_DAMPING;
        return false;
    }

    bool MultipleShooting::descend(int steps, double tolerance)
    {
        double record = UNLIMITED;
        for (int i = 0, lastProgress = 0;; ++i)
        {
            const std::optional<double> cost = linearize();
            if (!cost || (error_ <= tolerance && !touches_))
                return cost.has_value();
            if (*cost < record * (1. - (settings.timeWeight > 0. ? SHORTENING_PROGRESS : CLOSING_PROGRESS)))
            {
                record = *cost;
                lastProgress = i;
            }
            if (i == steps || i - lastProgress >= PATIENCE || !step(*cost))
                return false;
        }
    }

    bool MultipleShooting::watch(std::size_t knot, double fromShare, double toShare)
    {
        constexpr int PLACES = 32;
        std::vector<double> invalid;
        bool outOfBounds = false;
        for (int i = 1; i <= PLACES; ++i)
        {
            const double share = fromShare + (toShare - fromShare) * i / PLACES;
            locate(knot, share);
            for (std::size_t axis = 0; axis < chart_.low.size() && i == PLACES; ++axis)
                outOfBounds = outOfBounds || point_[axis] < chart_.low[axis] || point_[axis] > chart_.high[axis];
            if (outOfBounds || !system_.isValid(point_.data()))
                invalid.push_back(share);
        }
        if (!invalid.empty())
            stages_[knot].probes.push_back({invalid[invalid.size() / 2]});
        return !invalid.empty();
    }

    std::vector<Eigen::MatrixXd> MultipleShooting::feedbackGains() const
    {
        // Errors are tiny, so feedback is cheap unless a control has no room for it.
        constexpr double CONTROL_COST = 0.01, SATURATED_COST = 1., TERMINAL_COST = 100.;
        constexpr double SATURATED_SHARE = 0.01;  // of the range: a control this near to a bound has no room
        const Survey &survey = system_.survey;
        const auto controls = static_cast<Eigen::Index>(survey.controlCount());
        const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(axes_, axes_);
        std::vector<Eigen::MatrixXd> gains(stages_.size());
        Eigen::MatrixXd value = TERMINAL_COST * identity;
        for (std::size_t knot = stages_.size(); knot-- > 0;)
        {
            const Eigen::MatrixXd a = stages_[knot].jacobian.leftCols(axes_) * weights_.cwiseInverse().asDiagonal();
            const Eigen::MatrixXd b = stages_[knot].jacobian.middleCols(axes_, controls), pulled = value.lazyProduct(b);
            Eigen::MatrixXd curvature = b.transpose().lazyProduct(pulled);
            for (Eigen::Index i = 0; i < controls; ++i)
            {
                const double control = knots_[knot].control[i], range = scales_[axes_ + i];
                const bool saturated =
                    std::min(control - survey.controlLow[i], survey.controlHigh[i] - control) < SATURATED_SHARE * range;
                curvature(i, i) += (saturated ? SATURATED_COST : CONTROL_COST) / (range * range);
            }
            const Eigen::MatrixXd gain = -curvature.llt().solve(pulled.transpose().lazyProduct(a).eval());
            const Eigen::MatrixXd closed = a + b.lazyProduct(gain), carried = value.lazyProduct(closed),
                                  next = a.transpose().lazyProduct(carried);
            value = identity + 0.5 * (next + next.transpose());
            gains[knot] = gain * weights_.asDiagonal();
        }
        return gains;
    }
}  // namespace ompl_tamp::detail::steering
