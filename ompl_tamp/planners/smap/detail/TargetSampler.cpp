#include <ompl_tamp/planners/smap/detail/TargetSampler.h>

#include <ompl_tamp/core/detail/Interval.h>
#include <ompl_tamp/core/detail/Seeding.h>

#include <ompl/base/goals/GoalSampleableRegion.h>

namespace ompl_tamp::detail::smap
{
    namespace
    {
        /** The first step of a descent towards the goal, as a share of the space's extent. It shrinks as it fails. */
        constexpr double FIRST_DESCENT_STEP = 0.25;

        /** A goal's tolerance is unknown, so draws near its sample spread over these powers of ten of the extent. */
        constexpr Interval TOLERANCE_DECADES{-3.5, -0.5};

        constexpr std::size_t PLENTY_OF_TARGETS = 12;
        /** The descent on a goal's distance is a (1+1) evolution strategy. These factors on its radius balance at about
            one success in six. */
        constexpr double RADIUS_GROWTH = 1.3, RADIUS_DECAY = 0.95;
        /** A descent takes this many steps, so it is tried only once in this many samples. */
        constexpr unsigned DESCENT_STEPS = 300, DESCENT_PERIOD = 100;
    }  // namespace

    TargetSampler::TargetSampler(const Context &context)
      : context_(context)
      , sampler_(context.si.allocStateSampler())
      , member_(makeState(context.si))
      , sample_(makeState(context.si))
      , best_(makeState(context.si))
    {
        reseed(*sampler_, context.random);
    }

    void TargetSampler::focus(const Group &group, Move move, const State *member)
    {
        context_.si.copyState(member_.get(), member);
        if (focus_ == std::pair(group.arrangement, move) && from_ == group.facts)
            return;
        focus_.emplace(group.arrangement, move);
        from_ = group.facts;
        wanted_ = move ? context_.task()->apply(*move, from_) : from_;
        targets_.clear();
        goalSamples_ = 0;
    }

    bool TargetSampler::accepts(const State *state)
    {
        return context_.completes(focus_->second, wanted_, state);
    }

    const State *TargetSampler::uniform()
    {
        sampler_->sampleUniform(sample_.get());
        return sample_.get();
    }

    bool TargetSampler::sampleDirectly()
    {
        context_.si.copyState(sample_.get(), member_.get());
        if (const Move move = focus_->second)
            return context_.abstraction->sampleTarget(*move, sample_.get(), context_.random);
        const auto *goal = context_.sampleableGoal();
        if (goal == nullptr || goalSamples_ >= goal->maxSampleCount())
            return false;
        ++goalSamples_;
        goal->sampleGoal(sample_.get());
        return true;
    }

    bool TargetSampler::approachGoal(unsigned steps)
    {
        // A goal that is too small to hit may still tell how far away it is: descend on that.
        const auto &si = context_.si;
        double least = UNLIMITED, radius = FIRST_DESCENT_STEP * si.getMaximumExtent();
        si.copyState(best_.get(), uniform());
        for (unsigned i = 0; i < steps; ++i)
        {
            double distance = UNLIMITED;
            if (context_.finalGoal->isSatisfied(sample_.get(), &distance))
                return true;
            radius *= distance < least ? RADIUS_GROWTH : RADIUS_DECAY;
            if (distance < least)
                si.copyState(best_.get(), sample_.get());
            least = std::min(least, distance);
            if (least >= std::numeric_limits<double>::max())
                return false;
            sampler_->sampleUniformNear(sample_.get(), best_.get(), radius);
        }
        return false;
    }

    bool TargetSampler::keep()
    {
        if (!context_.isValid(sample_.get()))
            return false;
        if (targets_.size() >= PLENTY_OF_TARGETS)
            targets_.erase(targets_.begin());
        targets_.push_back(makeState(context_.si, sample_.get()));
        return true;
    }

    bool TargetSampler::keepBlockedGoal()
    {
        if (goalSamples_ > 0)
            targets_.push_back(makeState(context_.si, best_.get()));
        return goalSamples_ > 0;
    }

    void TargetSampler::gather(unsigned effort)
    {
        // A full set takes in one more, so that no unlucky few are kept for ever.
        std::size_t wanted = std::max<std::size_t>(1, PLENTY_OF_TARGETS - targets_.size());
        for (unsigned i = 0; i < effort && wanted > 0 && !(i % 16 == 15 && context_.stop()); ++i)
        {
            if (sampleDirectly())
            {
                if (!focus_->second)
                    context_.si.copyState(best_.get(), sample_.get());
                wanted -= keep() ? 1 : 0;
                continue;
            }
            if (goalSamples_ > 0 && !targets_.empty())
                return;
            if (goalSamples_ > 0)  // the goal's own samples are invalid, but it may reach beyond them
                sampler_->sampleUniformNear(
                    sample_.get(), best_.get(),
                    context_.si.getMaximumExtent() * std::pow(10., TOLERANCE_DECADES.draw(context_.random)));
            else if (!focus_->second && context_.finalGoal && i % DESCENT_PERIOD == DESCENT_PERIOD / 2)
                approachGoal(DESCENT_STEPS);
            else if (uniform(); context_.vehicle != nullptr && i % 2 == 0)
            {
                const Pose2 pose = context_.vehicle->pose(sample_.get());
                context_.si.copyState(sample_.get(), member_.get());
                context_.vehicle->setPose(sample_.get(), pose);
            }
            wanted -= accepts(sample_.get()) && keep() ? 1 : 0;
        }
    }
}  // namespace ompl_tamp::detail::smap
