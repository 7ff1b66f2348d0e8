#pragma once

#include <ompl_tamp/scenario/replay/ArmTrace.h>
#include <ompl_tamp/scenario/replay/MarginRule.h>
#include <ompl_tamp/scenario/replay/Parts.h>

namespace ompl_tamp::detail
{
    /** The world of one arm, with what the replay of several needs of it. */
    class ArmReplayWorld : public ReplayWorld
    {
    public:
        virtual ArmTrace &trace() = 0;

        /** As act(), for an action that the trace's task has been through already. */
        virtual void perform(const symbolic::Atom &action, const ArmTrace::Bound &bound, const Row &here) = 0;

        /** Takes note of the objects that other robots have changed in its trace. */
        virtual void listPieces(const Row &state) = 0;

        /** Its links and its loads. */
        virtual std::vector<MarginRule::Body> bodiesAt(const Row &state, bool onlyMoving) const = 0;
    };

    std::unique_ptr<ArmReplayWorld> armReplayWorld(const Scenario &scenario, const ReplayRules &rules);
}  // namespace ompl_tamp::detail
