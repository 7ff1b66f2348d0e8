#include <ompl_tamp/planners/c3/detail/GoalReader.h>

#include <ompl_tamp/core/OmplVersion.h>
#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/planners/c3/ArrangementGoal.h>
#include <ompl_tamp/planners/c3/detail/Verdict.h>

#include <ompl/base/goals/GoalStates.h>

namespace ob = ompl::base;

namespace ompl_tamp::detail::c3
{
    namespace
    {
        /** The share of a goal's threshold that is used, so that rounding cannot carry a plan past it. */
        constexpr double THRESHOLD_SHARE = 0.95;

        constexpr unsigned MOST_GOAL_SAMPLES = 32;

        /** No tolerance is made less than rounding needs. */
        Constraints withTolerances(Constraints constraints, double position, double heading)
        {
            const auto set = [&](Constraints::Value &value)
            {
                value.tolerance = std::max(position, 1e-7);
                value.headingTolerance = std::max(heading, 1e-7);
            };
            if (constraints.robot)
                set(*constraints.robot);
            for (auto &[object, value] : constraints.objects)
                set(value);
            return constraints;
        }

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

                const bool anyHeading = allows({kept.position, kept.heading + M_PI});
                return Constraints::Value{kept.position, 0., anyHeading ? std::nullopt : std::optional(kept.heading)};
            };
            Constraints constraints{valueOf(sample.robot)};
            for (std::size_t i = 0; i < sample.objects.size(); ++i)
                if (const auto value = valueOf(sample.objects[i]))
                    constraints.objects[static_cast<int>(i)] = *value;
            // The threshold may be shared among the variables that are not free, so each is given only its part.
            const std::size_t count =
                std::max<std::size_t>(1, constraints.objects.size() + (constraints.robot ? 1 : 0));
            return withTolerances(constraints, THRESHOLD_SHARE * goal.getThreshold() / static_cast<double>(count), 0.);
        }
    }  // namespace

    std::optional<Alternatives> readGoal(const ob::Goal &goal, const MinitaurStateSpace &space)
    {
        if (const auto *arrangement = dynamic_cast<const ArrangementGoal *>(&goal))
            return Alternatives{arrangement->getAlternatives(), {}};
        if (!goal.hasType(ob::GOAL_SAMPLEABLE_REGION))
            return std::nullopt;
        const auto *sampleable = goal.as<ob::GoalSampleableRegion>();
        const ob::SpaceInformation &si = *goal.getSpaceInformation();
        const auto *listed = goal.hasType(ob::GOAL_STATES) ? goal.as<ob::GoalStates>() : nullptr;
        const OwnedState state = makeState(si);
        Alternatives found{
            {}, {}, sampleable->getThreshold(), listed != nullptr || sampleable->maxSampleCount() <= MOST_GOAL_SAMPLES};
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

    std::optional<Refusal> dropHopeless(Alternatives &goal, FreeSpaces &freeSpaces,
                                        const std::vector<Configuration> &starts, bool builtIn)
    {
        Refusal refusal{ob::PlannerStatus::INVALID_GOAL, "the goal has no states"};
        Alternatives kept{{}, {}, goal.threshold, goal.complete};
        for (std::size_t i = 0; i < goal.constraints.size(); ++i)
        {
            // The search aims well inside a sampled goal, but a proof must allow for all of it. In the space's distance
            // a radian counts a half.
            const Constraints whole = goal.samples.empty()
                                          ? goal.constraints[i]
                                          : withTolerances(goal.constraints[i], goal.threshold, 2. * goal.threshold);
            std::string proof;
            const auto isCutOff = [&](const Configuration &start)
            { return !(proof = proveUnreachable(freeSpaces, start, whole).value_or("")).empty(); };
            if (const auto flaw = findFlawIn(freeSpaces.terrain, starts, whole))
            {
                if (refusal.status != STATUS_INFEASIBLE)
                    refusal.reason = *flaw;
            }
            else if (builtIn && std::all_of(starts.begin(), starts.end(), isCutOff))
                refusal = {STATUS_INFEASIBLE, proof};
            else
            {
                kept.constraints.push_back(goal.constraints[i]);
                if (!goal.samples.empty())
                    kept.samples.push_back(goal.samples[i]);
            }
        }
        goal = std::move(kept);
        if (!goal.constraints.empty())
            return std::nullopt;
        if (goal.complete)
            return refusal;
        return Refusal{ob::PlannerStatus::TIMEOUT, "none of " + std::to_string(MOST_GOAL_SAMPLES) +
                                                       " samples of the goal can be reached; for one, " +
                                                       refusal.reason};
    }
}  // namespace ompl_tamp::detail::c3
