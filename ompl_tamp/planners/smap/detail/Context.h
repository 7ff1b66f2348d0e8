#pragma once

#include <ompl/base/goals/GoalSampleableRegion.h>
#include <ompl_tamp/planners/smap/Steerer.h>
#include <ompl_tamp/robots/Vehicle.h>
#include <ompl_tamp/symbolic/Solver.h>
#include <ompl_tamp/task/Abstraction.h>

#include <ompl/base/Goal.h>
#include <ompl/control/SpaceInformation.h>

#include <atomic>
#include <map>

namespace ompl_tamp::detail::smap
{
    using ompl::base::State;
    using ompl::control::Control;
    using symbolic::ActionId;
    using symbolic::FactSet;

    /** What the tree is grown towards: an action, or with none the ordinary goal. */
    using Move = std::optional<ActionId>;

    /** Whether every basic fact that is true in `facts` is true in `before` or in `after`. */
    inline bool isWithin(const symbolic::Task &task, const FactSet &facts, const FactSet &before, const FactSet &after)
    {
        for (std::size_t first = 0, basic = task.basicFactCount(); first < basic; first += 64)
        {
            const std::size_t i = first / 64;
            const std::uint64_t gained = facts.words()[i] & ~before.words()[i] & ~after.words()[i];
            if (gained != 0 && first + __builtin_ctzll(gained) < basic)
                return false;
        }
        return true;
    }

    /** docs/smap.md explains the parameters. */
    struct Settings
    {
        bool steering{true};
        bool trajectoryOptimization{true};
        bool feedback{true};
        unsigned extensions{32};
        double reversePenalty{2.};
        double broadeningThreshold{1e-3};
        unsigned maxVertices{500000};
        unsigned maxIterations{0};
        unsigned threads{1};
        symbolic::SolverPtr solver;
        std::map<std::string, TrajectoryGenerator> generators;
        std::vector<SteererPtr> steerers;
    };

    /** Read by other threads while the planner runs. */
    struct Progress
    {
        std::atomic<std::size_t> iterations{0}, vertices{0}, groups{0}, symbolicCalls{0}, actionsLeft{0};
        std::atomic<double> bestCost{UNLIMITED};
    };

    /** Where the default departs from the paper. `paper` turns them all off. */
    struct Variant
    {
        static Variant published()
        {
            return {symbolic::Effort::Fast, false, false, false, false};
        }

        symbolic::Effort effort{symbolic::Effort::Short};
        bool steers{true};   ///< controls are aimed at a target, and not only sampled
        bool focuses{true};  ///< effort goes to the frontier, and an action is explored only until it gets through
        bool sparse{true};   ///< a motion leaves few vertices, and not one for each step
        bool groupsByArrangement{true};  ///< states with the same facts differ if their objects do
    };

    /** The problem, as every part of a search sees it. */
    struct Context
    {
        const ompl::control::SpaceInformation &si;
        const Settings &settings;
        Progress &progress;
        Random &random;
        Variant variant;
        ompl::base::GoalPtr goal;
        ompl::base::GoalPtr finalGoal{};  ///< the ordinary goal, if any
        AbstractionPtr abstraction{};     ///< null without a task
        const Vehicle *vehicle{nullptr};  ///< null unless the propagator is a Vehicle
        StopCondition stop{};
        bool ownSampler{false};  ///< the user's control sampler is the only source of controls
        double extent{si.getMaximumExtent()};

        /** The tree holds each control for the least control duration, and counts time in those holds. */
        double period() const
        {
            return si.getPropagationStepSize() * si.getMinControlDuration();
        }

        /** The fewest holds, one at least, that last for `steps` propagation steps. */
        unsigned holdsFor(unsigned steps) const
        {
            return steps == 0 ? 1 : (steps - 1) / si.getMinControlDuration() + 1;
        }

        /** Propagates for one hold, without checks. The states may be the same. */
        void propagate(const State *from, const Control *control, State *to) const
        {
            for (unsigned step = 0; step < si.getMinControlDuration(); ++step)
                si.getStatePropagator()->propagate(step == 0 ? from : to, control, si.getPropagationStepSize(), to);
        }

        /** The ordinary goal; null unless it can be sampled. */
        const ompl::base::GoalSampleableRegion *sampleableGoal() const
        {
            const bool can = finalGoal && finalGoal->hasType(ompl::base::GOAL_SAMPLEABLE_REGION);
            return can ? finalGoal->as<ompl::base::GoalSampleableRegion>() : nullptr;
        }

        const symbolic::Task *task() const
        {
            return abstraction ? abstraction->getTask().get() : nullptr;
        }

        bool hasEvents() const
        {
            return abstraction && abstraction->hasEvents();
        }

        /** Whether it may choose controls by itself, rather than sample them. */
        bool steers() const
        {
            return settings.steering && variant.steers && !ownSampler;
        }

        bool isValid(const State *state) const
        {
            return si.satisfiesBounds(state) && si.isValid(state);
        }

        /** Whether `state` completes a move, which leads to the facts `after`. */
        bool completes(Move move, const FactSet &after, const State *state) const
        {
            if (!move)
                return (finalGoal ? finalGoal : goal)->isSatisfied(state);
            return hasEvents() ? abstraction->canHappen(*move, state) : abstraction->factsAt(state) == after;
        }

        std::string describe(Move move) const
        {
            return move ? task()->action(*move).toString() : "the robot's goal";
        }
    };
}  // namespace ompl_tamp::detail::smap
