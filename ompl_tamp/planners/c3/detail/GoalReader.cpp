#include <ompl_tamp/planners/c3/detail/GoalReader.h>

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/planners/c3/ArrangementGoal.h>

#include <ompl/base/goals/GoalStates.h>

namespace ob = ompl::base;

namespace ompl_tamp::detail::c3
{
    namespace
    {
        constexpr unsigned MOST_GOAL_SAMPLES = 32;

        Constraints probe(const ob::GoalRegion &goal, const MinitaurStateSpace &space, Configuration sample,
                          ob::State *state)
        {
            const auto valueOf = [&](Pose2 &pose) -> std::optional<Constraints::Value>
            {
                const Pose2 kept = pose;
                const auto allows = [&](const Pose2 &other)
                {
                    pose = other;
                    space.setConfiguration(state, sample);
                    pose = kept;
                    return goal.isSatisfied(state);
                };
                if (allows({kept.position + Vec2{1e6, 1e6}, kept.heading}))
                    return std::nullopt;
                // Its threshold may be shared among all the variables, so each is given only a part.
                const double tolerance =
                    std::max(1e-7, goal.getThreshold() / static_cast<double>(2 + 2 * sample.objects.size()));
                const bool anyHeading = allows({kept.position, kept.heading + M_PI});
                return Constraints::Value{kept.position, tolerance,
                                          anyHeading ? std::nullopt : std::optional(kept.heading), 1e-7};
            };
            Constraints constraints{valueOf(sample.robot)};
            for (std::size_t i = 0; i < sample.objects.size(); ++i)
                if (const auto value = valueOf(sample.objects[i]))
                    constraints.objects[static_cast<int>(i)] = *value;
            return constraints;
        }
    }  // namespace

    std::optional<Alternatives> readGoal(const ob::Goal &goal, const MinitaurStateSpace &space)
    {
        if (const auto *arrangement = dynamic_cast<const ArrangementGoal *>(&goal))
            return Alternatives{arrangement->getAlternatives(), {}};
        const auto *sampleable = dynamic_cast<const ob::GoalSampleableRegion *>(&goal);
        if (sampleable == nullptr)
            return std::nullopt;
        const ob::SpaceInformation &si = *goal.getSpaceInformation();
        const auto *listed = dynamic_cast<const ob::GoalStates *>(&goal);
        const OwnedState state = makeState(si);
        Alternatives found;
        for (unsigned i = 0; i < (listed != nullptr ? listed->getStateCount()
                                                    : std::min(sampleable->maxSampleCount(), MOST_GOAL_SAMPLES));
             ++i)
        {
            listed != nullptr ? si.copyState(state.get(), listed->getState(i)) : sampleable->sampleGoal(state.get());
            found.samples.push_back(space.getConfiguration(state.get()));
            found.constraints.push_back(probe(*sampleable, space, found.samples.back(), state.get()));
        }
        return found;
    }
}  // namespace ompl_tamp::detail::c3
