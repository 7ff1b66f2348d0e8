#include <ompl_tamp/planners/arm/detail/PathWriter.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/execution/detail/SuccessTest.h>
#include <ompl_tamp/planners/arm/detail/Trials.h>
#include <ompl_tamp/task/arm/detail/Space.h>

namespace ompl_tamp::detail::arm
{
    PathWriter::PathWriter(const Context &context, const ompl::base::SpaceInformationPtr &space, const Outset &outset)
      : context_(context)
      , model_(context.model)
      , si_(static_cast<const ompl::control::SpaceInformation &>(*space))
      , path_(std::make_shared<TaskPath>(space))
      , state_(makeState(si_))
      , control_(makeControl(si_))
      , situation_(outset.start)
      , velocity_(outset.braking.velocity)
    {
        writeNow();
        path_->append(state_.get());
    }

    std::shared_ptr<TaskPath> PathWriter::write(const Context &context, const ompl::base::SpaceInformationPtr &space,
                                                const Outset &outset, const Node &node)
    {
        PathWriter writer(context, space, outset);
        if (!writer.addOutset(outset.braking, node.legs.empty() ? nullptr : node.legs[0].get()))
            return nullptr;
        for (std::size_t i = 0; i < node.legs.size(); ++i)
            if ((i > 0 && !writer.addMotion(*node.legs[i])) || !writer.addEnding(*node.legs[i]))
                return nullptr;
        return writer.path_;
    }

    bool PathWriter::addOutset(const Braking &braking, const Leg *first)
    {
        if (first != nullptr && braking.entry)
            if (const std::optional<std::vector<Ramp>> ramps = timeLeg(context_, *first, braking.entry))
            {
                addToRest(*ramps);
                return true;
            }
        if (first != nullptr && first->constraints &&
            !keepsTo(context_, *first->constraints, situation_.joints, velocity_, braking.ramps))
            return false;
        addToRest(braking.ramps);
        return first == nullptr || addMotion(*first);
    }

    bool PathWriter::addMotion(const Leg &leg)
    {
        const std::optional<std::vector<Ramp>> ramps = timeLeg(context_, leg, std::nullopt);
        if (ramps)
            addToRest(*ramps);
        return ramps.has_value();
    }

    bool PathWriter::addEnding(const Leg &leg)
    {
        if (leg.takesHoldFor)
        {
            const GroundBinding &binding = model_.bindings[index(*leg.takesHoldFor)];
            workGripper(true, binding.by);
            if (!takeHold(model_, binding, situation_))
                return false;
            addStep(velocity_, 1, takingHoldEvent(model_, *leg.takesHoldFor));
        }
        if (leg.letsGo && situation_.handle)
        {
            workGripper(false, situation_.handle->solid);
            situation_.handle.reset();
            addStep(velocity_, 1, lettingGoEvent(model_));
        }
        if (!leg.action)
            return true;

        std::optional<Situation> next = after(model_, *leg.action, situation_);
        if (!next)
            return false;
        std::optional<std::size_t> told;
        if (next->held != situation_.held)
            told = workGripper(next->held != NOTHING, std::max(next->held, situation_.held));
        situation_ = std::move(*next);
        path_->actions_.push_back(
            {*leg.action, model_.task->action(*leg.action), path_->getStateCount() - 1, time_, told});
        addStep(velocity_, 1, static_cast<double>(index(*leg.action) + 1));
        return true;
    }

    std::size_t PathWriter::workGripper(bool closes, int solid)
    {
        const std::size_t told = path_->getStateCount() - 1;
        path_->gripperEvents_.push_back({told, closes, model_.named(solid).name});
        addToRest({{velocity_, static_cast<unsigned>(std::ceil(model_.gripper().time / context_.step - 1e-9))}});
        return told;
    }

    void PathWriter::addToRest(const std::vector<Ramp> &ramps)
    {
        if (situation_.handle)
            stroke_.emplace(model_, situation_);
        forEachHold(ramps, si_.getMaxControlDuration(),
                    [this](const Joints &acceleration, unsigned steps) { addStep(acceleration, steps, 0.); });
        stroke_.reset();
        velocity_.setZero();
    }

    void PathWriter::addStep(const Joints &acceleration, unsigned steps, double event)
    {
        const double duration = steps * context_.step;
        accelerate(situation_.joints, velocity_, acceleration, duration);
        if (stroke_)
            situation_ = stroke_->at(situation_.joints);
        writeNow();
        *std::copy(acceleration.begin(), acceleration.end(), valuesOf(control_.get())) = event;
        path_->append(state_.get(), control_.get(), duration);
        time_ += duration;
    }

    void PathWriter::writeNow()
    {
        writeState(model_, situation_, valuesOf(state_.get()));
        std::copy(velocity_.begin(), velocity_.end(), valuesOf(state_.get()) + velocity_.size());
    }

    std::optional<std::string> PathWriter::certify(const Context &context, SuccessTest &test, TaskPath &path)
    {
        const Trials trials(context.model, path);
        const auto run = [&](Random random, std::size_t, const StopCondition &stop)
        {
            stop();
            return std::vector{trials.succeeds(random) ? 1. : 0.};
        };
        const auto [estimate, bound] = test.examine({run, 1}, context.stop);
        if ((path.successProbability_ = bound))
            return std::nullopt;
        if (context.model.rules.minSuccess == 0.)
        {
            path.successProbability_ = 0.;
            return std::nullopt;
        }
        return "for the errors that 'sigma' gives, the last plan succeeded in " + formatNumber(100. * estimate, 3) +
               "% of its trials, which does not show the min_success of " +
               formatNumber(context.model.rules.minSuccess);
    }
}  // namespace ompl_tamp::detail::arm
