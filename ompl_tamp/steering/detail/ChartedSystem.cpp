#include <ompl_tamp/steering/detail/ChartedSystem.h>

#include <ompl_tamp/core/detail/Seeding.h>
#include <ompl_tamp/robots/detail/ModelSpaces.h>
#include <ompl_tamp/steering/detail/StepChecker.h>

namespace ompl_tamp::detail::steering
{
    namespace
    {
        /** A finite difference, as a share of a range. It is large enough for a propagator in single precision, or with
            an adaptive step. */
        constexpr double DIFFERENCE = 1e-5;

        /** A time this little over a whole number of holds does not begin another. */
        constexpr double WHOLE_HOLD_ROUNDING = 1e-9;

        /** A way that would need more checks than this is a diverged guess, and is not worth them. */
        constexpr double MOST_FINE_PARTS = 1e4;

        int wholeHolds(double holds)
        {
            return std::max(1, static_cast<int>(std::ceil(holds - WHOLE_HOLD_ROUNDING)));
        }
    }  // namespace

    ChartedSystem::ChartedSystem(const ompl::control::SpaceInformation &si, const Survey &survey)
      : si(si)
      , survey(survey)
      , chart(survey.chart)
      , chords(*si.getStateSpace())
      , ownValidator(hasOwnValidator(si))
      , swept_(dynamic_cast<const SweptPropagator *>(si.getStatePropagator().get()))
      , sampler_(si.allocStateSampler())
      , state_(makeState(si))
      , other_(makeState(si))
      , control_(makeControl(si))
      , point_(chart.size())
      , before_(chart.size())
      , after_(chart.size())
    {
        si.nullControl(control_.get());
        for (const unsigned index : survey.valueIndices)
            values_.push_back(si.getStateSpace()->getValueAddressAtIndex(state_.get(), index));
        for (const unsigned index : survey.controlIndices)
            controls_.push_back(si.getControlSpace()->getValueAddressAtIndex(control_.get(), index));
        if (const auto *propagator = dynamic_cast<const ModelPropagator *>(si.getStatePropagator().get()))
            if (const RobotModel &model = propagator->model();
                model.stateSize() == chart.axes() && model.description().controls.size() == controls_.size() &&
                model.description().integrationStep == 0. &&
                si.getMinControlDuration() * si.getPropagationStepSize() == model.description().step)
                model_ = &model;
    }

    void ChartedSystem::begin(const ompl::base::State *base, const StateTest *allows, Random &random,
                              StopCondition stop)
    {
        base_ = base;
        allows_ = allows != nullptr && *allows ? allows : nullptr;
        stop_ = std::move(stop);
        hasClearance_ = allows_ == nullptr && si.getStateValidityChecker()->getSpecs().clearanceComputationType !=
                                                  ompl::base::StateValidityCheckerSpecs::NONE;
        reseed(*sampler_, random);
        work = 0;
        dirty_ = true;
    }

    void ChartedSystem::read(const ompl::base::State *state, double *point) const
    {
        for (const unsigned index : survey.valueIndices)
            *point++ = *si.getStateSpace()->getValueAddressAtIndex(state, index);
    }

    void ChartedSystem::load(const double *point)
    {
        if (std::exchange(dirty_, false))
            si.copyState(state_.get(), base_);
        for (double *value : values_)
            *value = *point++;
    }

    void ChartedSystem::store(double *point) const
    {
        for (const double *value : values_)
            *point++ = *value;
    }

    const ompl::base::State *ChartedSystem::stateAt(const double *point)
    {
        load(point);
        for (std::size_t i = 0; i < chart.low.size(); ++i)
            *values_[i] = std::clamp(point[i], chart.low[i], chart.high[i]);
        return state_.get();
    }

    const ompl::control::Control *ChartedSystem::controlAt(const double *control)
    {
        for (double *value : controls_)
            *value = *control++;
        return control_.get();
    }

    void ChartedSystem::roll(const double *from, const double *control, double holds, double *to, Values *trace)
    {
        const int whole = wholeHolds(holds);
        const double last = holds - (whole - 1), step = si.getPropagationStepSize();
        const std::size_t size = values_.size();
        load(from);
        controlAt(control);
        dirty_ = swept_ == nullptr;  // the user's propagator may set a flag
        if (trace != nullptr)
        {
            trace->resize((whole + 1) * size);
            store(trace->data());
        }
        for (int hold = 1; hold <= whole; ++hold)
        {
            if (hold == whole && last < 1.)
                store(before_.data());
            tick();
            for (unsigned i = si.getMinControlDuration(); i > 0; --i)
                if (swept_ != nullptr)
                    swept_->integrate(state_.get(), control_.get(), step);
                else
                    si.getStatePropagator()->propagate(state_.get(), control_.get(), step, state_.get());
            if (trace != nullptr)
                store(trace->data() + hold * size);
        }
        store(to);
        if (last < 1.)
            chart.interpolate(before_.data(), to, last, to);
    }

    bool ChartedSystem::differentiateExactly(const double *control, double holds, const Values &trace,
                                             Eigen::Ref<Eigen::MatrixXd> jacobian)
    {
        const Eigen::Index rows = jacobian.rows(), columns = jacobian.cols();
        jacobian.setIdentity();
        for (int hold = 0; hold < wholeHolds(holds); ++hold)
        {
            stepJacobian_.assign(rows * columns, 0.);
            if (!model_->differentiate(&trace[hold * rows], control, stepJacobian_.data()))
                return false;
            const double step = model_->description().step * std::min(1., holds - hold);
            for (Eigen::Index column = 0; column < columns; ++column)
            {
                std::copy_n(&jacobian(0, column), rows, point_.begin());
                for (Eigen::Index row = 0; row < rows; ++row)
                {
                    const double *slopes = &stepJacobian_[row * columns];
                    jacobian(row, column) += step * std::inner_product(point_.begin(), point_.end(), slopes,
                                                                       column < rows ? 0. : slopes[column]);
                }
            }
            tick();
        }
        return true;
    }

    void ChartedSystem::differentiate(const double *from, const double *control, double holds, const double *to,
                                      const Values &trace, Eigen::Ref<Eigen::MatrixXd> jacobian)
    {
        if (model_ != nullptr && differentiateExactly(control, holds, trace, jacobian))
            return;
        model_ = nullptr;

        // Each difference is taken towards the middle, since a propagator may saturate at a bound.
        const std::size_t axes = chart.axes();
        for (std::size_t i = 0; i < axes + controls_.size(); ++i)
        {
            auto column = jacobian.col(static_cast<Eigen::Index>(i));
            if (i < axes && survey.invariant[i])
            {
                column.setUnit(static_cast<Eigen::Index>(i));
                continue;
            }
            std::copy_n(from, point_.size(), point_.begin());
            input_.assign(control, control + controls_.size());
            double change = 0.;
            if (i < axes)
            {
                change = DIFFERENCE * std::min(survey.ranges[i], survey.rates[i] * survey.timeScale);
                change = chart.isBounded(i) && 2. * from[i] > chart.low[i] + chart.high[i] ? -change : change;
                chart.nudge(point_.data(), i, change);
            }
            else
            {
                const double low = survey.controlLow[i - axes], high = survey.controlHigh[i - axes];
                input_[i - axes] += change =
                    std::copysign(DIFFERENCE * (high - low), low + high - 2. * control[i - axes]);
            }
            roll(point_.data(), input_.data(), holds, after_.data());
            chart.minus(after_.data(), to, column.data());
            column /= change;
        }
    }

    bool ChartedSystem::isValid(const double *point)
    {
        tick();
        const ompl::base::State *state = stateAt(point);
        return si.isValid(state) && (allows_ == nullptr || (*allows_)(state));
    }

    bool ChartedSystem::allowsMotion(const double *from, const double *to)
    {
        if (!ownValidator)
            return true;
        tick();
        si.copyState(other_.get(), stateAt(from));
        return si.checkMotion(other_.get(), stateAt(to));
    }

    std::size_t ChartedSystem::fineParts(const double *from, const double *to)
    {
        si.copyState(other_.get(), stateAt(from));
        const double segments = chords.exactSegments(other_.get(), stateAt(to));
        return static_cast<std::size_t>(
            std::clamp(std::ceil(StepChecker::FINE_POINTS * segments), 1., MOST_FINE_PARTS));
    }

    double ChartedSystem::clearance(const double *point)
    {
        tick();
        return si.getStateValidityChecker()->clearance(stateAt(point));
    }

    void ChartedSystem::sample(double *point)
    {
        sampler_->sampleUniform(state_.get());
        dirty_ = true;
        store(point);
    }

    void ChartedSystem::sampleControl(double *control, Random &random) const
    {
        for (std::size_t i = 0; i < controls_.size(); ++i)
            control[i] = random.uniform(survey.controlLow[i], survey.controlHigh[i]);
    }
}  // namespace ompl_tamp::detail::steering
