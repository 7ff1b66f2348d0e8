#include <ompl_tamp/execution/FeedbackPolicy.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/execution/detail/ControlRules.h>

#include <ompl/base/goals/GoalRegion.h>

namespace ob = ompl::base;

namespace ompl_tamp
{
    FeedbackPolicy::FeedbackPolicy(FeedbackControllerPtr controller, const std::vector<const ob::State *> &waypoints,
                                   double neighbourhood, ob::GoalPtr goal)
      : controller_(std::move(controller))
      , goal_(std::move(goal))
      , neighbourhood_(neighbourhood)
      , goalReach_(neighbourhood)
    {
        if (!controller_ || waypoints.empty())
            throw std::invalid_argument("a policy needs a controller and at least one waypoint");
        if (!(neighbourhood > 0. && std::isfinite(neighbourhood)))
            detail::requirePositive("the neighbourhood", neighbourhood);
        const auto &si = controller_->getSpaceInformation();
        stepsPerControl_ = detail::stepsPerControl(*si);
        if (stepsPerControl_ > 1 && si->getControlSpace()->getSerializationLength() == 0)
            throw std::invalid_argument("a least control duration of several steps needs controls that serialize");
        waypoints_.reserve(waypoints.size());
        for (const ob::State *waypoint : waypoints)
            waypoints_.emplace_back(si->getStateSpace(), waypoint);

        for (std::size_t i = waypoints.size() > 1 ? 1 : 0; i < waypoints.size(); ++i)
            legs_.push_back({waypoints_[i > 0 ? i - 1 : 0].get(), waypoints_[i].get(), neighbourhood, false});
        legs_.back().last = goal_ != nullptr;
        // A threshold near zero belongs to a goal that measures its distance from a region's edge.
        if (const auto *region = goal_ && goal_->hasType(ob::GOAL_REGION) ? goal_->as<ob::GoalRegion>() : nullptr;
            region != nullptr && region->getThreshold() > 1e-6)
        {
            // The last neighbourhood lies inside the goal, also about a waypoint that is off the goal's centre.
            const double threshold = region->getThreshold(), offset = region->distanceGoal(legs_.back().to);
            const bool offCentre = waypoints.size() > 1 && offset > 0. && offset < threshold;
            legs_.back().radius = offCentre ? threshold - offset : threshold;
            goalReach_ = offCentre ? threshold + offset : threshold;
        }

        for (const Leg &leg : legs_)
        {
            const double seconds = 4. * controller_->duration(leg) + (leg.last ? 30. : 10.);
            stepLimits_.push_back(
                static_cast<unsigned>(std::max(1., std::min(1e6, seconds / si->getPropagationStepSize()))));
        }
    }

    FeedbackPolicy::Status FeedbackPolicy::step(Progress &progress, const ob::State *state,
                                                ompl::control::Control *control) const
    {
        const ompl::control::ControlSpace &controls = *controller_->getSpaceInformation()->getControlSpace();
        if (stepsPerControl_ > 1 && progress.steps % stepsPerControl_ != 0 && !progress.held.empty())
        {
            ++progress.steps;
            controls.deserialize(control, progress.held.data());
            return Status::Running;
        }
        for (; progress.leg < legs_.size(); progress = {progress.leg + 1})
        {
            const Leg &leg = legs_[progress.leg];
            if (leg.last ? goal_->isSatisfied(state) : controller_->arrived(leg, state))
                continue;
            if (progress.steps >= stepLimits_[progress.leg])
                return Status::TimedOut;
            if (progress.steps++ == 0)
                controller_->begin(leg, state, progress.memory);
            controller_->control(leg, state, progress.memory, control);
            detail::clipToBounds(controls, control);
            if (stepsPerControl_ > 1)
            {
                progress.held.resize(controls.getSerializationLength());
                controls.serialize(progress.held.data(), control);
            }
            return Status::Running;
        }
        return Status::Reached;
    }
}  // namespace ompl_tamp
