#pragma once

#include <ompl_tamp/planners/arm/detail/Margin.h>
#include <ompl_tamp/planners/arm/detail/Timing.h>
#include <ompl_tamp/task/arm/detail/Stroke.h>

namespace ompl_tamp::detail::arm
{
    /** The robot and its obstacles between two actions. */
    class Mode
    {
    public:
        /** The `ignored` objects are left out. */
        Mode(const Model &model, const Situation &situation, const std::vector<int> &ignored = {});

        CollisionChecker checker(double clearance = LEAST_CLEARANCE) const
        {
            return {loaded_ ? *loaded_ : model_.robot, obstacles, clearance};
        }

        /** Also clear of a fixture that the robot is moving. */
        bool isFree(const spheres::Motion &motion, double clearance) const
        {
            return spheres::isFree(checker().robot, obstacles, motion, clearance) &&
                   (!stroke || stroke->clearsMovers(motion));
        }

        /** From now on the arm's margin applies, except to what is nearer at one of these two configurations. */
        void keepMargin(const Joints &from, const Joints &to);

        /** The same, but only what was excused already can be. */
        void tightenMargin(const Joints &from, const Joints &to);

        /** In the tool's frame. */
        std::optional<PlacedSolid> load() const;

        /** The robot whose load may touch what it rests on when the tool is as at `joints`. */
        spheres::SphereRobot besideSupport(const Joints &joints) const;

        /** The level direction of one of the load's four corners, when the tool is as at `joints`. */
        Eigen::Vector3d cornerOfLoad(const Joints &joints, int corner) const;

        spheres::Obstacles obstacles;
        std::optional<Stroke> stroke;  ///< while a handle is in hand

    private:
        const Model &model_;
        int held_;
        Eigen::Isometry3d load_{Eigen::Isometry3d::Identity()};
        std::optional<spheres::SphereRobot> loaded_;
    };

    /** A motion from rest to rest, and the action at its end. */
    struct Leg
    {
        Situation from;
        std::vector<Waypoint> waypoints;  ///< empty if the robot stays where it is
        std::optional<symbolic::ActionId> action;
        TightPairs excusedMidway{};
        std::optional<Constraints> constraints{};
        std::optional<symbolic::ActionId> takesHoldFor{};  ///< at its end, the gripper closes on that action's handle
        bool letsGo{false};                                ///< or it opens, and leaves the handle
    };

    /** A point that the search has reached, and how. */
    struct Node
    {
        Situation situation;
        Path departure{};  ///< the straight retreat or lift with which the next motion begins, if any
        std::vector<std::shared_ptr<const Leg>> legs{};
    };

    /** A configuration at which an object is grasped or released, with the straight lines that lead away from it. */
    struct Keyframe
    {
        Joints joints;
        Path retreat;  ///< of the empty hand, against its approach
        Path lift;     ///< with the load
    };

    /** Completes `joints`, at which the tool holds a resting object. `empty` has that object among its obstacles. The
     * retreat keeps `spare` beyond the least clearance. */
    std::optional<Keyframe> keyframeAt(const Context &context, const Joints &joints, Mode &empty, Mode &loaded,
                                       double spare);

    /** The straight line on which the empty hand leaves `joints`, with `spare` beyond the least clearance. It is empty
       if there is none. */
    Path retreatFrom(const Context &context, const Joints &joints, Mode &empty, double spare);

    /** Those on the way from the node's last action to this one. */
    Constraints constraintsFor(const Context &context, const Node &node, std::optional<symbolic::ActionId> action);

    /** The lift with which to begin, if the load is still where it rests. */
    Path firstLift(const Context &context, const Situation &situation);

    /** Adds a leg to `goal`, which it reaches along `approach` backwards, and does `action` there. False if no path was
        found in about `samples` samples. */
    bool moveTo(const Context &context, Node &node, const std::vector<int> &ignored, const Joints &goal,
                const Path &approach, std::optional<symbolic::ActionId> action, const Constraints &constraints,
                std::size_t samples);

    /** Does an action where the robot stands. */
    void actInPlace(const Context &context, Node &node, symbolic::ActionId action);

    /** The first waypoint after which the leg meets the solid, if it does. */
    std::optional<std::size_t> findCollision(const Context &context, const Leg &leg, const Solid &solid,
                                             const Eigen::Isometry3d &pose, double clearance);

    /** Nothing if timePath() fails. */
    std::optional<std::vector<Ramp>> timeLeg(const Context &context, const Leg &leg, std::optional<Entry> entry);
}  // namespace ompl_tamp::detail::arm
