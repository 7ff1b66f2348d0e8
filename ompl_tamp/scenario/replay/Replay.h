#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

/** The one replay of every plan and run. It works from the scenario's own shapes, with none of the planners' indices,
    fields, sweeps or vector code. */
namespace ompl_tamp::detail
{
    /** How a kind of trajectory is to be read. */
    struct ReplayRules
    {
        bool waypoints;    ///< the states are joined by straight motions, and not by controls
        bool climbs;       ///< in the plane, the robot jumps, and only what rises above its surface is in its way
        double solidFrom;  ///< in the plane, what is less likely than this lowers the survival instead of being a fault
        double forgiven;   ///< in the plane, the overlap that is no contact, in m
        bool keepsMargin{false};  ///< the robot's `margin` applies; a run may use it up
    };

    /** A plan avoids all that may be there, and a run what certainly is. A load that stands against a wall needs a
        millimetre's grace, and a legged robot's two, since free spaces round its corners. */
    constexpr double ANY_PROBABILITY = std::numeric_limits<float>::min();
    inline constexpr ReplayRules CONTROLLED_PLAN{false, false, ANY_PROBABILITY, 1e-3, true},
        CONTROLLED_RUN{false, false, 1., 1e-3}, FEEDBACK_RUN{false, false, 1., 1e-6},
        FEEDBACK_PLAN{false, false, 1., 1e-6, true}, LEGGED_PLAN{true, true, ANY_PROBABILITY, 2e-3, true},
        LEGGED_RUN{false, true, 1., 2e-3}, GEOMETRIC_PATH{true, false, 1., 0.},
        PATH_WITH_MARGIN{true, false, 1., 1e-3, true};

    struct ReplayVerdict
    {
        std::optional<std::string> fault;  ///< the first one
        bool contact{false};               ///< the fault is a contact
        double survival{0.};               ///< the chance that no doubtful thing on the way is there; 0 after a fault
    };

    /** Checks the limits, the dynamics, the actions, contact and the goal. */
    ReplayVerdict replay(const Scenario &scenario, const Trajectory &trajectory, const ReplayRules &rules);

    template <const ReplayRules &RULES>
    std::optional<std::string> findFaultInRun(const Scenario &scenario, const Run &run)
    {
        return replay(scenario, run, RULES).fault;
    }

    /** Only whether the lists line up, fit the robot, and begin at its start. Throws Fault. */
    void checkOutline(const Scenario &scenario, const Trajectory &trajectory, const ReplayRules &rules);
}  // namespace ompl_tamp::detail
