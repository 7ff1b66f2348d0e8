#include <ompl_tamp/steering/detail/StepChecker.h>

#include <ompl/base/DiscreteMotionValidator.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Bounds the work for a step that jumps, as at an event. */
        constexpr unsigned MAX_SEGMENTS = 1024;
    }  // namespace

    bool hasOwnValidator(const ompl::base::SpaceInformation &si)
    {
        // OMPL gives the spaces of curves validators of their own, which the propagator does not follow.
        const ompl::base::MotionValidator &validator = *si.getMotionValidator();
        const std::type_info &kind = typeid(validator);
        if (joinsByCurves(*si.getStateSpace()) && std::string(kind.name()).find("N4ompl4base") == 0)
            return false;
        return kind != typeid(ompl::base::DiscreteMotionValidator);
    }

    StepChecker::StepChecker(const ompl::control::SpaceInformation &si)
      : si_(si)
      , chords_(*si.getStateSpace())
      , swept_(dynamic_cast<const SweptPropagator *>(si.getStatePropagator().get()))
      , sampled_(swept_ == nullptr || !swept_->coversValidityChecker())
      , ownValidator_(hasOwnValidator(si))
      , start_(makeState(si))
      , previous_(makeState(si))
      , probe_(makeState(si))
      , between_(makeState(si))
    {
    }

    bool StepChecker::advance(const ompl::base::State *from, const ompl::control::Control *control,
                              ompl::base::State *to, bool finely)
    {
        for (unsigned step = 0; step < si_.getMinControlDuration(); ++step)
        {
            if (step > 0)
            {
                si_.copyState(start_.get(), to);
                from = start_.get();
            }
            if (swept_ == nullptr)
                si_.getStatePropagator()->propagate(from, control, si_.getPropagationStepSize(), to);
            else if (!swept_->sweep(from, control, si_.getPropagationStepSize(), to))
                return false;
            if (!si_.satisfiesBounds(to) || !si_.isValid(to) || (ownValidator_ && !si_.checkMotion(from, to)) ||
                (sampled_ && !isFreeBetween(from, control, to, finely)))
                return false;
        }
        return true;
    }

    bool StepChecker::isFreeBetween(const ompl::base::State *from, const ompl::control::Control *control,
                                    const ompl::base::State *to, bool finely)
    {
        const unsigned parts = std::clamp(chords_.segments(from, to), 1U, MAX_SEGMENTS) * (finely ? FINE_POINTS : 1);
        if (parts == 1)
            return true;
        const double spacing = chords_.length(from, to) / parts;
        const ompl::base::State *previous = from;
        for (unsigned i = 1; i <= parts; ++i)
        {
            const ompl::base::State *here = i < parts ? probe_.get() : to;
            if (i < parts)
            {
                si_.getStatePropagator()->propagate(from, control, si_.getPropagationStepSize() * i / parts,
                                                    probe_.get());
                if (!si_.isValid(here))
                    return false;
            }
            // A propagator may round a part of a step to a step of its own, as ODEBasicSolver does. What it skips is
            // checked along the chord.
            const double skipped =
                spacing > 0. ? std::min<double>(chords_.length(previous, here) / spacing, parts) : 0.;
            for (int k = 1; skipped > 2. && k < skipped; ++k)
            {
                chords_.interpolate(previous, here, k / skipped, between_.get());
                if (!si_.isValid(between_.get()))
                    return false;
            }
            std::swap(previous_, probe_);
            previous = previous_.get();
        }
        return true;
    }
}  // namespace ompl_tamp::detail
