#include <ompl_tamp/scenario/PlanExecutor.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/execution/Compensator.h>
#include <ompl_tamp/scenario/execution/ExecutionMonitor.h>

namespace ompl_tamp
{
    PlanExecutor::PlanExecutor(const Scenario &scenario, const Result &plan, const PlanExecutorSettings &settings)
    {
        detail::requirePositive("the time for a replanning", settings.replanTime);
        detail::requirePositive("the joints' tolerance", settings.jointTolerance);
        detail::requirePositive("the objects' tolerance", settings.objectTolerance);
        detail::requireThat(settings.speedScale > 0. && settings.speedScale <= 1., "the speed's scale",
                            settings.speedScale, "above 0 and at most 1");
        for (const auto &[name, seconds] :
             {std::pair{"a step's time", settings.stepTime}, {"the sightings' lifetime", settings.sightingLifetime}})
            if (seconds != UNLIMITED)
                detail::requirePositive(name, seconds);
        if (settings.patience != UNLIMITED)
            detail::requireNonNegative("the patience", settings.patience);
        detail::requireNonNegative("the movers' margin", settings.moverMargin);
        detail::requireNonNegative("the movers' drift", settings.moverDrift);
        if (plan.status != Result::Status::Solved || !detail::hasStates(plan))
            throw Error("the result holds no plan to execute: its status is not 'solved'");
        const detail::PreparedPlanPtr prepared =
            detail::prepare(scenario, detail::slowed(scenario, plan, settings.speedScale));
        monitor_ = std::make_unique<detail::ExecutionMonitor>(prepared, settings);
        if (prepared->loop && prepared->givesControls())
            compensator_ = std::make_unique<detail::Compensator>(prepared->loop, scenario.robot.start);
    }

    PlanExecutor::PlanExecutor(PlanExecutor &&) noexcept = default;
    PlanExecutor &PlanExecutor::operator=(PlanExecutor &&) noexcept = default;
    PlanExecutor::~PlanExecutor() = default;

    const Command &PlanExecutor::step(const Observation &observation)
    {
        monitor_->requireSound(observation);
        return compensator_ ? compensator_->step(*monitor_, observation) : monitor_->step(observation);
    }
}  // namespace ompl_tamp
