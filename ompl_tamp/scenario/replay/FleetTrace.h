#pragma once

#include <ompl_tamp/scenario/replay/ArmTrace.h>

namespace ompl_tamp::detail
{
    /** Follows the actions of one arm or several, with an ArmTrace for each. Each sees the objects that rest and its
       own load. A joined state has all the positions, and may go on with all the velocities. */
    class FleetTrace
    {
    public:
        /** Has one robot do its part of an action, in its own trace. */
        using Doing = std::function<void(std::size_t robot, const ArmTrace::Bound &)>;

        /** It borrows the scenario, and the traces of its robots. */
        FleetTrace(const Scenario &scenario, std::vector<ArmTrace *> traces);

        /** The state of each robot. */
        Table split(const std::vector<double> &joined) const;

        /** Advances every robot's task. An object that is given is left in the air, for the receiver to grasp. Throws
            Fault. */
        ArmTrace::Bound act(const Trajectory::Action &action, const Table &states, const Doing &doing);

        /** The robot that has the object in hand; else the first. */
        std::size_t keeperOf(std::size_t object) const;

        /** Throws Fault if there is none. An empty name is the first robot's. */
        std::size_t robotNamed(const std::string &name) const;

    private:
        const Scenario &scenario_;
        std::vector<ArmTrace *> traces_;
        std::vector<std::size_t> counts_;  ///< of each robot's variables
    };
}  // namespace ompl_tamp::detail
