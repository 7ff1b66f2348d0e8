#include <ompl_tamp/steering/detail/BandedLeastSquares.h>

#include <algorithm>

namespace ompl_tamp::detail::steering
{
    namespace
    {
        /** The model is only good for a short step, so an active set that is nearly right will do. */
        constexpr int ACTIVE_SET_STEPS = 5;

        /** Eliminates the columns from `first` to `last` of a front. Each keeps its entries, and the inverse of its
         * pivot. */
        void eliminate(double *front, std::size_t stride, std::size_t first, std::size_t last)
        {
            for (std::size_t k = first; k < last; ++k)
            {
                double *__restrict pivot = front + k * stride;
                const double inverse = pivot[k] = 1. / pivot[k];
                for (std::size_t j = k + 1; j + 1 < stride; ++j)
                    if (const double factor = pivot[j] * inverse; factor != 0.)
                    {
                        double *__restrict column = front + j * stride;
                        for (std::size_t i = j; i < stride; ++i)
                            column[i] -= factor * pivot[i];
                    }
            }
        }
    }  // namespace

    void BandedLeastSquares::reset(std::size_t stages, std::size_t own, std::size_t shared)
    {
        stages_ = stages;
        own_ = own;
        shared_ = shared;
        fronts_.assign(stages * stride() * stride(), 0.);
        intervals_.clear();
        slopes_.clear();
    }

    void BandedLeastSquares::addDefect(std::size_t stage, const Eigen::MatrixXd &jacobian,
                                       const Eigen::VectorXd &weights, const Eigen::VectorXd &residual)
    {
        const auto size = static_cast<Eigen::Index>(stride()), own = jacobian.cols(), shared = jacobian.rows();
        Eigen::Map<Eigen::MatrixXd> front(&fronts_[stage * size * size], size, size);
        for (Eigen::Index j = 0; j < own; ++j)
        {
            for (Eigen::Index i = j; i < own; ++i)
                front(i, j) += jacobian.col(i).dot(jacobian.col(j));
            front.col(j).segment(own, shared) -= weights.cwiseProduct(jacobian.col(j));
            front(size - 1, j) += residual.dot(jacobian.col(j));
        }
        front.diagonal().segment(own, shared) += weights.cwiseAbs2();
        front.row(size - 1).segment(own, shared) -= weights.cwiseProduct(residual).transpose();
    }

    void BandedLeastSquares::addGradient(std::size_t stage, std::size_t variable, double slope)
    {
        fronts_[(stage * stride() + variable + 1) * stride() - 1] += slope;
    }

    void BandedLeastSquares::addInterval(std::size_t stage, double value, double low, double high, double weight,
                                         bool hard)
    {
        int side = 0;
        if (value <= low)
            side = -1;
        else if (value >= high)
            side = 1;
        intervals_.push_back({stage, slopes_.size(), slopes_.size(), value, low, high, weight, hard, side});
    }

    void BandedLeastSquares::addSlope(std::size_t variable, double slope)
    {
        if (slope == 0.)
            return;
        slopes_.push_back({variable, slope});
        ++intervals_.back().end;
    }

    double BandedLeastSquares::valueAfter(const Interval &interval, const std::vector<double> &step, double share) const
    {
        double change = 0.;
        for (std::size_t i = interval.begin; i < interval.end; ++i)
            change += slopes_[i].slope * step[interval.stage * own_ + slopes_[i].variable];
        return interval.value + share * change;
    }

    double BandedLeastSquares::intervalCost(const std::vector<double> &step, double share) const
    {
        double cost = 0.;
        for (const Interval &interval : intervals_)
            if (!interval.hard)
            {
                const double value = share > 0. ? valueAfter(interval, step, share) : interval.value;
                const double excess = value - std::clamp(value, interval.low, interval.high);
                cost += 0.5 * interval.weight * excess * excess;
            }
        return cost;
    }

    void BandedLeastSquares::factorize(const Eigen::VectorXd &damping)
    {
        const std::size_t size = stride();
        factors_ = fronts_;
        for (const Interval &interval : intervals_)
            for (std::size_t a = interval.begin; a < interval.end && interval.side != 0; ++a)
            {
                double *column = &factors_[(interval.stage * size + slopes_[a].variable) * size];
                const double scaled = interval.weight * slopes_[a].slope;
                for (std::size_t b = interval.begin; b < interval.end; ++b)
                    column[slopes_[b].variable] += scaled * slopes_[b].slope;  // the upper triangle is never read
                column[size - 1] += scaled * (interval.value - (interval.side < 0 ? interval.low : interval.high));
            }
        for (std::size_t stage = 0; stage < stages_; ++stage)
        {
            double *front = &factors_[stage * size * size];
            for (std::size_t j = shared_; j < own_ + shared_; ++j)
                front[j * size + j] += damping[static_cast<Eigen::Index>(j < own_ ? j : j - own_)];
            for (std::size_t j = 0; j < shared_ && stage > 0; ++j)
            {
                const double *rest = front - size * size + (own_ + j) * size + own_;
                for (std::size_t i = j; i < shared_; ++i)
                    front[j * size + i] += rest[i];
                front[j * size + size - 1] += rest[shared_];
            }
            eliminate(front, size, stage == 0 ? shared_ : 0, stage + 1 == stages_ ? own_ + shared_ : own_);
        }
    }

    void BandedLeastSquares::substitute(std::vector<double> &step) const
    {
        const std::size_t size = stride();
        step.assign(stages_ * own_ + shared_, 0.);
        for (std::size_t stage = stages_; stage-- > 0;)
        {
            double *variables = &step[stage * own_];
            for (std::size_t k = stage + 1 == stages_ ? own_ + shared_ : own_; k-- > (stage == 0 ? shared_ : 0);)
            {
                const double *column = &factors_[(stage * size + k) * size];
                const auto rest = static_cast<Eigen::Index>(size - k - 2);
                variables[k] = -column[k] * (column[size - 1] +
                                             Eigen::Map<const Eigen::VectorXd>(column + k + 1, rest)
                                                 .dot(Eigen::Map<const Eigen::VectorXd>(variables + k + 1, rest)));
            }
        }
    }

    void BandedLeastSquares::solve(const Eigen::VectorXd &damping, std::vector<double> &step)
    {
        bool changed = true;
        for (int i = 0; i < ACTIVE_SET_STEPS && changed; ++i)
        {
            factorize(damping);
            substitute(step);
            changed = false;
            for (Interval &interval : intervals_)
                if (interval.low < interval.high)
                {
                    const double value = valueAfter(interval, step, 1.);
                    int side = 0;
                    if (value < interval.low)
                        side = -1;
                    else if (value > interval.high)
                        side = 1;
                    changed = changed || side != interval.side;
                    interval.side = side;
                }
        }
        for (const Interval &interval : intervals_)
            if (interval.hard)
            {
                double &change = step[interval.stage * own_ + slopes_[interval.begin].variable];
                change = std::clamp(change, interval.low - interval.value, interval.high - interval.value);
            }
    }
}  // namespace ompl_tamp::detail::steering
