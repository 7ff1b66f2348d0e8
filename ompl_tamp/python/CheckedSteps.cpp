#include <ompl_tamp/python/CheckedSteps.h>

#include <ompl_tamp/robots/detail/Values.h>
#include <ompl_tamp/steering/detail/StepChecker.h>

namespace ompl_tamp::python
{
    namespace
    {
        class CheckedSteps
        {
        public:
            CheckedSteps(ompl::control::SpaceInformationPtr robot, Supervisor &supervisor)
              : robot_(std::move(robot)), supervisor_(supervisor), checker_(*robot_), next_(detail::makeState(*robot_))
            {
            }

            void propagate(const ompl::base::State *from, const ompl::control::Control *control, ompl::base::State *to)
            {
                const ompl::base::StateSpace &space = *robot_->getStateSpace();
                std::vector<double> step;
                space.copyToReals(step, from);
                step.insert(step.end(), detail::values(control),
                            detail::values(control) + robot_->getControlSpace()->getDimension());
                if (const auto known = taken_.find(step); known != taken_.end())
                    reached_ = known->second;
                else if (advance(from, control))
                {
                    space.copyToReals(reached_, next_.get());
                    remember(std::move(step));
                }
                else
                    reached_.assign(space.getDimension(), UNLIMITED);  // which is out of bounds
                space.copyFromReals(to, reached_);
            }

            bool isValid(const ompl::base::State *state) const
            try
            {
                std::vector<double> values;
                robot_->getStateSpace()->copyToReals(values, state);
                return values == reached_ ? robot_->satisfiesBounds(state) : robot_->isValid(state);
            }
            catch (const Stopped &)
            {
                return false;
            }

        private:
            /** A path is propagated again when the search is over, so its steps must not then be slow or refused. A
                robot that has taken this many steps within the limit is quick enough to need neither. */
            static constexpr std::size_t MOST_REMEMBERED = 20'000;

            bool advance(const ompl::base::State *from, const ompl::control::Control *control)
            try
            {
                return checker_.advance(from, control, next_.get(), false);
            }
            catch (const Stopped &)
            {
                return false;
            }

            void remember(std::vector<double> step)
            {
                if (taken_.size() < MOST_REMEMBERED)
                    taken_.emplace(std::move(step), reached_);
                else
                    supervisor_.allowLateCalls();
            }

            ompl::control::SpaceInformationPtr robot_;
            Supervisor &supervisor_;
            detail::StepChecker checker_;
            detail::OwnedState next_;
            std::vector<double> reached_;  ///< by the last step
            std::map<std::vector<double>, std::vector<double>>
                taken_;  ///< from a state and a control, to the next state
        };
    }  // namespace

    ompl::control::SpaceInformationPtr withCheckedSteps(const ompl::control::SpaceInformationPtr &robot,
                                                        Supervisor &supervisor)
    {
        const auto steps = std::make_shared<CheckedSteps>(robot, supervisor);
        auto si = std::make_shared<ompl::control::SpaceInformation>(robot->getStateSpace(), robot->getControlSpace());
        // These planners propagate by whole steps only.
        si->setStatePropagator([steps](const ompl::base::State *from, const ompl::control::Control *control, double,
                                       ompl::base::State *to) { steps->propagate(from, control, to); });
        si->setStateValidityChecker([steps](const ompl::base::State *state) { return steps->isValid(state); });
        si->setPropagationStepSize(robot->getPropagationStepSize());
        si->setMinMaxControlDuration(robot->getMinControlDuration(), robot->getMaxControlDuration());
        si->setup();
        return si;
    }
}  // namespace ompl_tamp::python
