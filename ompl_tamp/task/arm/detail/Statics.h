#pragma once

#include <ompl_tamp/task/arm/detail/Model.h>

/** What rests on what, and when an action can happen. */
namespace ompl_tamp::detail::arm
{
    /** Whether the gripper would hold an object that is at `pose` in the tool's frame: a cup seals, or the jaws are
        about centred on it and their contacts are antipodal. */
    bool wouldHold(const Model &model, int object, const Eigen::Isometry3d &pose);

    /** Whether the binding lets its object be set down on the solid. */
    bool allowsSupport(const Model &model, const GroundBinding &binding, int solid);

    /** The solid that the object rests on, or NOTHING. */
    int supportOf(const Model &model, const Situation &situation, int object);

    /** The obstacle at the foot of the pile that has the object, or NOTHING. */
    int footOf(const Model &model, const Situation &situation, int object);

    /** The objects that rest directly on this one. */
    std::vector<int> carriedBy(const Model &model, const Situation &situation, int object);

    /** Whether the binding's object, which is not in hand, lies as it asks, on a pile whose centres of mass are all at
        least `margin` inside their supports. */
    bool liesAsAsked(const Model &model, const Situation &situation, const GroundBinding &binding, double margin = 0.);

    /** Whether the base's origin is at least `margin` inside the region, if there is one. */
    bool isOver(const Model &model, const Joints &joints, int region, double margin = 0.);

    /** Whether the action's `tool_at` and the user's model of it let it happen. The planner keeps the other rules as it
        samples. */
    bool modelsAllow(const Model &model, symbolic::ActionId action, const Situation &situation);

    /** Closes the gripper on the handle of a binding that moves a fixture. False unless the hand is empty and would
       hold it. */
    bool takeHold(const Model &model, const GroundBinding &binding, Situation &situation);

    /** Does the action, whether or not it can happen. */
    void apply(const Model &model, symbolic::ActionId action, Situation &situation);

    /** Does the action if it can happen, with the robot at rest. */
    std::optional<Situation> after(const Model &model, symbolic::ActionId action, const Situation &situation);
}  // namespace ompl_tamp::detail::arm
