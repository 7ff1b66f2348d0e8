#include <ompl_tamp/task/SymbolicGoal.h>

#include <ompl/base/SpaceInformation.h>

namespace ob = ompl::base;

namespace ompl_tamp
{
    SymbolicGoal::SymbolicGoal(const ob::SpaceInformationPtr &si, AbstractionPtr abstraction, ob::GoalPtr finalGoal)
      : GoalSampleableRegion(si)
      , abstraction_(std::move(abstraction))
      , finalGoal_(std::move(finalGoal))
      , sampleable_(finalGoal_ && finalGoal_->hasType(ob::GOAL_SAMPLEABLE_REGION)
                        ? finalGoal_->as<GoalSampleableRegion>()
                        : nullptr)
    {
        if (!abstraction_)
            throw std::invalid_argument("a symbolic goal needs an abstraction");
        const symbolic::Task &task = *abstraction_->getTask();
        trivial_ = task.factCount() == 0 && task.isGoal(task.initialState());
        if (sampleable_ != nullptr)
            setThreshold(sampleable_->getThreshold());
    }

    bool SymbolicGoal::taskIsDone(const ob::State *state) const
    {
        return trivial_ || abstraction_->getTask()->isGoal(abstraction_->factsAt(state));
    }

    bool SymbolicGoal::isSatisfied(const ob::State *state) const
    {
        return (!finalGoal_ || finalGoal_->isSatisfied(state)) && taskIsDone(state);
    }

    bool SymbolicGoal::isSatisfied(const ob::State *state, double *distance) const
    {
        double gap = 0.;
        const bool arrived = !finalGoal_ || finalGoal_->isSatisfied(state, &gap), done = taskIsDone(state);
        if (distance != nullptr)
            *distance = done ? gap : gap + si_->getMaximumExtent();
        return arrived && done;
    }

    double SymbolicGoal::distanceGoal(const ob::State *state) const
    {
        double distance = 0.;
        isSatisfied(state, &distance);
        return distance;
    }

    void SymbolicGoal::sampleGoal(ob::State *state) const
    {
        if (sampleable_ == nullptr)
            throw Error("a symbolic goal cannot be sampled without an ordinary goal that can");
        sampleable_->sampleGoal(state);
    }

    unsigned int SymbolicGoal::maxSampleCount() const
    {
        return sampleable_ != nullptr ? sampleable_->maxSampleCount() : 0;
    }
}  // namespace ompl_tamp
