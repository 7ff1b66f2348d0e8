#include <ompl_tamp/scenario/execution/TimedProblem.h>

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/planners/PlannerBase.h>
#include <ompl_tamp/scenario/detail/Parameters.h>
#include <ompl_tamp/scenario/execution/Scheduling.h>
#include <ompl_tamp/task/detail/TaskSpaces.h>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp::detail
{
    namespace
    {
        /** The expansions for each motion of the first plan. Each further plan gets twice as many, up to the limit,
            which bounds the memory. */
        constexpr unsigned FIRST_EXPANSIONS = 500, MOST_EXPANSIONS = 32000;

        /** Stands in for a planner that has no clock. It has that planner's parameters. */
        class TimingPlanner final : public PlannerBase
        {
        public:
            TimingPlanner(Scenario scenario, const Problem &still)
              : PlannerBase(still.planner()->getSpaceInformation(), still.planner()->getName())
              , scenario_(std::move(scenario))
              , still_(still)
              , planner_(still.planner())
            {
                scenario_.grounded = loadTask(scenario_, {});
                specs_ = planner_->getSpecs();
                for (const auto &[key, parameter] : planner_->params().getParams())
                    if (key != "seed")
                    {
                        params_.remove(key);
                        params_.add(parameter);
                    }
                planner_->setProblemDefinition(still.definition());
            }

            void clear() override
            {
                PlannerBase::clear();
                planner_->clear();
                plans_ = 0;
            }

            void getPlannerData(ob::PlannerData &data) const override
            {
                planner_->getPlannerData(data);
            }

        protected:
            ob::PlannerStatus search(const ob::PlannerTerminationCondition &ptc) override
            {
                if (!planner_->isSetup())
                    planner_->setup();
                while (true)
                {
                    if (!std::exchange(resumes_, false))
                        detail::setSeed(*planner_, static_cast<std::uint32_t>(random().next() >> 33U | 1U));
                    const ob::PlannerStatus status = planner_->solve(ptc);
                    if (status != ob::PlannerStatus::EXACT_SOLUTION)
                    {
                        resumes_ = true;
                        pdef_->clearSolutionPaths();
                        if (plans_ > 0)
                            return fail(ob::PlannerStatus::TIMEOUT, NO_WAY);
                        const auto *ours = dynamic_cast<const PlannerBase *>(planner_.get());
                        const bool isPartial = status == ob::PlannerStatus::APPROXIMATE_SOLUTION;
                        return fail(isPartial ? ob::PlannerStatus(ob::PlannerStatus::TIMEOUT) : status,
                                    ours != nullptr ? ours->getFailureReason() : status.asString());
                    }
                    const ob::PathPtr path = timedPath(ptc);
                    planner_->clear();
                    pdef_->clearSolutionPaths();
                    if (path)
                    {
                        pdef_->addSolutionPath(path, false, 0., getName());
                        return status;
                    }
                    if (ptc)
                        return fail(ob::PlannerStatus::TIMEOUT, NO_WAY);
                }
            }

        private:
            static constexpr const char *NO_WAY = "no way was found through the obstacles that move";

            /** The planner's solution, taken through the movers. Null if that fails. */
            ob::PathPtr timedPath(const ob::PlannerTerminationCondition &ptc)
            {
                Result plan;
                still_.record(plan);
                const unsigned expansions = std::min(FIRST_EXPANSIONS << std::min(plans_++, 8U), MOST_EXPANSIONS);
                // An optimizing planner has used all of the time, so the first plan is timed whatever is left.
                const StopCondition stop = plans_ == 1 && ptc ? StopCondition() : [&] { return ptc(); };
                const std::optional<Trajectory> timed = throughMovers(scenario_, plan, expansions, stop);
                return timed ? pathOf(*timed) : nullptr;
            }

            /** The planner's own world has the last word on the walls, the actions and the goal. */
            ob::PathPtr pathOf(const Trajectory &timed) const
            {
                const auto si = std::static_pointer_cast<oc::SpaceInformation>(si_);
                const auto path = std::make_shared<oc::PathControl>(si);
                OwnedState state = makeState(*si, pdef_->getStartState(0)), next = makeState(*si);
                const OwnedControl control = makeControl(*si);
                path->append(state.get());
                auto action = timed.actions.begin();
                for (std::size_t k = 0; k < timed.controls.size(); ++k, std::swap(state, next))
                {
                    si->nullControl(control.get());
                    for (unsigned i = 0; i < timed.controls[k].size(); ++i)
                        *si->getControlSpace()->getValueAddressAtIndex(control.get(), i) = timed.controls[k][i];
                    if (action != timed.actions.end() && action->at == k)
                    {
                        putEvent(control.get(), scenario_.grounded->findAction({action->name, action->args}));
                        ++action;
                    }
                    si->getStatePropagator()->propagate(state.get(), control.get(), timed.durations[k], next.get());
                    if (!si->isValid(next.get()))
                        return nullptr;
                    path->append(next.get(), control.get(), timed.durations[k]);
                }
                return pdef_->getGoal()->isSatisfied(state.get()) ? path : nullptr;
            }

            Scenario scenario_;
            const Problem &still_;
            ob::PlannerPtr planner_;
            unsigned plans_{0};
            bool resumes_{false};  ///< the planner's last search was cut short
        };

        class TimedProblem final : public Problem
        {
        public:
            TimedProblem(const Scenario &scenario, std::unique_ptr<Problem> still) : still_(std::move(still))
            {
                warn(still_->warnings());
                controlSetup_ = still_->controlSetup();
                controlSetup_->setPlanner(std::make_shared<TimingPlanner>(scenario, *still_));
            }

            void record(Result &result) const override
            {
                still_->record(result);
            }

        private:
            std::unique_ptr<Problem> still_;
        };
    }  // namespace

    std::unique_ptr<Problem> makeTimedProblem(const Scenario &scenario, std::unique_ptr<Problem> still)
    {
        return std::make_unique<TimedProblem>(scenario, std::move(still));
    }
}  // namespace ompl_tamp::detail
