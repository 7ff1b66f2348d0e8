#include <ompl_tamp/execution/detail/Defaults.h>

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/execution/detail/ControlRules.h>
#include <ompl_tamp/geometry/Plane.h>
#include <ompl_tamp/steering/detail/StepChecker.h>

#include <mutex>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp::detail
{
    namespace
    {
        class NoiseFree : public StochasticPropagator
        {
        public:
            explicit NoiseFree(oc::SpaceInformationPtr si) : si_(std::move(si))
            {
            }

            void propagate(const ob::State *state, const oc::Control *control, double duration, Random & /*random*/,
                           ob::State *result) const override
            {
                si_->getStatePropagator()->propagate(state, control, duration, result);
            }

            bool isDeterministic() const override
            {
                return true;
            }

        private:
            oc::SpaceInformationPtr si_;
        };

        /** Every invalid state is a certain collision. OMPL's motion validators count their calls without a lock, so
            the states between are checked here, as finely as SMAP checks a solution. */
        class CheckerOccupancy : public OccupancyModel
        {
        public:
            explicit CheckerOccupancy(oc::SpaceInformationPtr si) : si_(std::move(si)), chords_(*si_->getStateSpace())
            {
            }

            void sweep(const ob::State *from, const ob::State *to, Exposure &exposure) const override
            {
                if (!si_->isValid(to) || !si_->isValid(from))
                    return exposure.collide();
                const double fineParts = std::ceil(StepChecker::FINE_POINTS * chords_.exactSegments(from, to));
                const unsigned parts = std::max(static_cast<unsigned>(fineParts), chords_.segments(from, to));
                if (parts < 2)
                    return;
                const OwnedState between = makeState(*si_);
                for (unsigned i = 1; i < parts; ++i)
                {
                    chords_.interpolate(from, to, 1. * i / parts, between.get());
                    if (!si_->isValid(between.get()))
                        return exposure.collide();
                }
            }

            double clearance(const ob::State *state) const override
            {
                const ob::StateValidityChecker &checker = *si_->getStateValidityChecker();
                const bool given = checker.getSpecs().clearanceComputationType != ob::StateValidityCheckerSpecs::NONE;
                return given ? checker.clearance(state) : UNLIMITED;
            }

        private:
            oc::SpaceInformationPtr si_;
            Chords chords_;
        };

        /** Adds a certain collision wherever a motion validator of the user's refuses a step. */
        class ValidatedOccupancy : public OccupancyModel
        {
        public:
            ValidatedOccupancy(OccupancyModelPtr inner, ob::MotionValidatorPtr validator)
              : inner_(std::move(inner)), validator_(std::move(validator))
            {
            }

            void sweep(const ob::State *from, const ob::State *to, Exposure &exposure) const override
            {
                inner_->sweep(from, to, exposure);
                if (from == to || exposure.survival() == 0.)
                    return;
                const std::lock_guard lock(mutex_);  // validators count their calls
                if (!validator_->checkMotion(from, to))
                    exposure.collide();
            }

            void prepare(const StopCondition &stop) override
            {
                inner_->prepare(stop);
            }

            double clearance(const ob::State *state) const override
            {
                return inner_->clearance(state);
            }

            std::string describeCollision(const ob::State *state) const override
            {
                return inner_->describeCollision(state);
            }

            std::string identity() const override
            {
                return inner_->identity();
            }

        private:
            OccupancyModelPtr inner_;
            ob::MotionValidatorPtr validator_;
            mutable std::mutex mutex_;
        };
    }  // namespace

    FeedbackModel withDefaults(FeedbackModel model, const oc::SpaceInformationPtr &si, bool paper,
                               double reversePenalty)
    {
        if (!model.propagator)
            model.propagator = std::make_shared<NoiseFree>(si);
        if (!model.occupancy)
            model.occupancy = std::make_shared<CheckerOccupancy>(si);
        if (!model.controller)
            model.controller = makeController(si, paper, model.batch ? 1. : reversePenalty);
        if (model.controller->getSpaceInformation() != si)
            throw std::invalid_argument("the controller was made for another space information than the planner's");
        const FeedbackControllerPtr given = std::exchange(model.controller, restrictToSampler(model.controller));
        const OccupancyModelPtr plain = model.occupancy;
        if (si->getMotionValidator() && hasOwnValidator(*si))
            model.occupancy = std::make_shared<ValidatedOccupancy>(model.occupancy, si->getMotionValidator());
        // A batch knows nothing of those two rules.
        if (model.controller != given || model.occupancy != plain)
            model.batch.reset();
        return model;
    }
}  // namespace ompl_tamp::detail
