#pragma once

#include <ompl_tamp/scenario/replay/ArmTrace.h>
#include <ompl_tamp/scenario/replay/ClosingRules.h>

/** When an arm's actions can happen, for the replay. All throw Fault. */
namespace ompl_tamp::detail
{
    /** Jaws that push an object farther, in m, leave it elsewhere than the plan has it. */
    constexpr double MOST_PUSH = 3e-3;

    /** Holds an action to its binding, and hands its object over in `trace`. */
    void doByTheRules(const Scenario &scenario, ArmTrace &trace, const symbolic::Atom &action,
                      const ArmTrace::Bound &bound, const std::vector<double> &state);

    /** Closes the gripper, which is at `tool`, on one of the objects. A grasp that the user has given is exempt from
       the friction cone. The fingers must touch nothing else on their way. */
    ClosingRules::Pinch closeByTheRules(const Scenario &scenario, const SolidWorld &world, const ClosingRules &rules,
                                        const Eigen::Isometry3d &tool, const std::vector<NamedSolid> &objects,
                                        std::size_t object);

    /** The same way, between open and `share`, for fingers that open or close. */
    void requireFreeFingers(const SolidWorld &world, const ClosingRules &rules, const Eigen::Isometry3d &tool,
                            const std::vector<NamedSolid> &objects, std::size_t object, double share);

    /** ClosingRules::shiftsAt() for the fingers as they are on the object or the handle in hand; none if there is none.
     */
    std::map<std::size_t, Eigen::Isometry3d> fingerShiftsAt(const ArmTrace &trace, const ClosingRules &rules,
                                                            const double *configuration);

    /** The robot rests for `wanted` seconds from state `told`, and at least until state `done`. `name` is the action's.
     */
    void requireWait(const Trajectory &plan, std::size_t told, std::size_t done, double wanted,
                     const std::string &name);

    /** Each grasp and release has its event, if the plan has any, and the robot rests from that for the gripper's time.
     */
    void requireSoundEvents(const Scenario &scenario, const Trajectory &given);
}  // namespace ompl_tamp::detail
