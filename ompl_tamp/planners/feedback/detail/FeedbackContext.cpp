#include <ompl_tamp/planners/feedback/detail/FeedbackContext.h>

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/execution/detail/ImperfectVehicle.h>
#include <ompl_tamp/execution/detail/VehicleControllers.h>

#include <sstream>

namespace ob = ompl::base;

namespace ompl_tamp::detail
{
    namespace
    {
        /** The spread is measured over at most this many steps, and scaled to a second. */
        constexpr double MOST_SPREAD_STEPS = 20.;

        /** The least share of its top speed that a robot is slowed to. */
        constexpr double SLOWEST_SHARE = 1. / 64.;

        /** The deviation, on one axis of two, after a second with no control. */
        double measureSpread(const FeedbackContext &context, const ob::State *state)
        {
            constexpr int runs = 128;
            const auto &si = *context.si;
            const double step = si.getPropagationStepSize();
            const int steps = static_cast<int>(std::clamp(1. / step, 1., MOST_SPREAD_STEPS));
            const OwnedControl control = makeControl(si);
            si.nullControl(control.get());
            OwnedState calm = makeState(si), noisy = makeState(si), next = makeState(si);
            si.propagate(state, control.get(), steps, calm.get());

            Random random;  // not the planner's, so that every seed gets the same neighbourhood
            double sum = 0.;
            for (int run = 0; run < runs; ++run)
            {
                context.poll();
                si.copyState(noisy.get(), state);
                for (int i = 0; i < steps; ++i)
                {
                    context.model.propagator->propagate(noisy.get(), control.get(), step, random, next.get());
                    noisy.swap(next);
                }
                sum += std::pow(context.distance(noisy.get(), calm.get()), 2);
            }
            if (!std::isfinite(sum))
                throw Error("the stochastic propagator gave a state that is not finite");
            return std::sqrt(sum / (2. * runs * steps * step));
        }
    }  // namespace

    void FeedbackContext::clear()
    {
        rollouts.reset();
        si.reset();
        model = {};
        usual.reset();
        stop = {};
        spread = neighbourhood = 0.;
        round = 0;
        progress.rollouts = progress.nodes = 0;
        progress.success = 0.;
        progress.cost = UNLIMITED;
    }

    void FeedbackContext::prepare(const ob::State *state)
    {
        model.occupancy->prepare(stop);
        if (!rollouts)
            rollouts = std::make_unique<Rollouts>(model, settings.threads, settings.vectorize);
        if (neighbourhood > 0.)
            return;
        spread = model.propagator->isDeterministic() ? 0. : measureSpread(*this, state);
        if (const ImperfectVehicle *imperfect = ImperfectVehicle::of(*model.propagator))
            spread = std::hypot(spread, imperfect->loop->uncertainty().position);
        neighbourhood = settings.neighbourhood > 0. ? settings.neighbourhood
                                                    : std::max(spread, model.controller->leastNeighbourhood());
    }

    bool FeedbackContext::slowDown()
    {
        const auto tuning = ControllerTuning::of(*model.controller);
        if (!tuning || tuning->law != ControllerTuning::Law::Line || ownController || !variant.adaptsSpeed ||
            model.controller->leastNeighbourhood() <= spread ||
            tuning->cruise <= SLOWEST_SHARE * tuning->drive.limits.speed)
            return false;
        if (!usual)
            usual = model.controller;
        steerWith(std::make_shared<UnicycleController>(si, 0.5 * tuning->cruise, tuning->reversePenalty));
        return true;
    }

    bool FeedbackContext::allowReversing()
    {
        const auto tuning = ControllerTuning::of(*model.controller);
        if (!tuning || ownController || tuning->reversePenalty == 1. || tuning->onlyGear != 0.)
            return false;
        if (!usual)
            usual = model.controller;
        const bool turnsOnTheSpot = tuning->law == ControllerTuning::Law::Line;
        steerWith(turnsOnTheSpot ? std::make_shared<UnicycleController>(si, tuning->cruise) : makeController(si));
        return true;
    }

    void FeedbackContext::restoreController()
    {
        if (usual)
            steerWith(std::exchange(usual, nullptr));
    }

    void FeedbackContext::steerWith(FeedbackControllerPtr controller)
    {
        model.controller = std::move(controller);
        rollouts = std::make_unique<Rollouts>(model, settings.threads, settings.vectorize);
        if (settings.neighbourhood == 0.)
            neighbourhood = std::max(spread, model.controller->leastNeighbourhood());
    }

    std::string FeedbackContext::describeSpace() const
    {
        std::ostringstream text;
        text.precision(std::numeric_limits<double>::max_digits10);
        si->getStateSpace()->printSettings(text);
        si->getControlSpace()->printSettings(text);
        const ompl::control::ControlSamplerPtr owned = si->allocControlSampler();
        const ompl::control::ControlSampler &sampler = *owned;
        text << si->getPropagationStepSize() << ' ' << si->getMinControlDuration() << ' ' << typeid(sampler).name()
             << ' ' << si->getMotionValidator().get();
        return text.str();
    }

    std::vector<Outcome> FeedbackContext::run(const std::vector<Batch> &batches)
    {
        std::vector<Outcome> outcomes = rollouts->run(batches, stop);
        for (const Batch &batch : batches)
            progress.rollouts += batch.count;
        return outcomes;
    }

    Diagnosis FeedbackContext::contacts() const
    {
        return [this](const ob::State *state)
        {
            return model.occupancy->survivalAt(state) == 0.
                       ? std::optional("the robot collides with " + model.occupancy->describeCollision(state))
                       : std::nullopt;
        };
    }
}  // namespace ompl_tamp::detail
