#pragma once

#include <ompl_tamp/robots/arm/detail/Constraints.h>
#include <ompl_tamp/task/arm/detail/Model.h>

/** Moving a fixture's joint by a handle. */
namespace ompl_tamp::detail::arm
{
    /** A joint that is this near to a value, in m or rad, is at it. */
    constexpr double FIXTURE_TOLERANCE = 2e-3;

    /** The grip on that solid of the link with `handle` which the gripper holds best, or else is nearest to. */
    HandleGrip nearestHandleGrip(const Model &model, const Situation &situation, int handle, int joint);

    /** An object that rests on a moving part, by itself or in a pile. */
    struct Rider
    {
        int object, part;
    };

    /** What one joint moves, from where a situation has it. The model must outlive it. */
    class JointSweep
    {
    public:
        JointSweep(const Model &model, Situation situation, int joint);

        /** The situation with the joint at `value`, and the riders carried along. */
        Situation at(double value) const;

        bool moves(int solid) const;

        /** A solid that moves, and one that it would strike. A rider that the joint would tip strikes itself. */
        struct Strike
        {
            int mover, other;
        };

        /** All of them on the way to `value`, in continuous time. If `only` is given, just those of that object, which
            must then keep `gap`. */
        std::vector<Strike> findStrikes(double value, int only = NOTHING, double gap = 0.) const;

        const std::vector<Rider> &riders() const
        {
            return riders_;
        }

    private:
        /** The part that takes the solid along, which may be itself; NOTHING if it stands still. */
        int carrierOf(int solid) const;

        bool mayStrike(int mover, int other) const;

        const Model &model_;
        Situation from_;
        int joint_;
        std::vector<Rider> riders_;
    };

    /** The robot with its gripper closed on a handle, whose joint follows the tool. The model must outlive it. */
    class Stroke
    {
    public:
        /** The situation must have a handle in hand. The `ignored` objects are left out. */
        Stroke(const Model &model, const Situation &situation, std::vector<int> ignored = {});

        /** The joint's value, which is taken to be within half a turn of where it began. */
        double valueAt(const double *configuration) const;

        Situation at(const Joints &joints) const;

        /** Adds those that keep the tool on the line or the arc that the joint allows, turned as the handle is. */
        void constrain(Constraints &constraints) const;

        /** Whether the robot keeps clear of all that moves. */
        bool clearsMovers(const spheres::Motion &motion) const;

        /** Whether the robot is free and follows the joint, and nothing that moves strikes anything. */
        bool allows(const spheres::Motion &motion) const;

        /** With its fingers closed. */
        spheres::SphereRobot robot() const;

        void leaveOutMovers(spheres::Obstacles &obstacles) const;

    private:
        /** The robot and what moves, with the joint as a last variable. Only the one is tested against the other. */
        KinematicTreePtr joinTrees() const;

        const Model &model_;
        Situation from_;
        HandleGrip grip_;
        JointSweep sweep_;
        Fixtures::Axis axis_;
        Eigen::Isometry3d tool_;  ///< where the joint began
        std::vector<int> ignored_;
        mutable KinematicTreePtr joined_;
    };
}  // namespace ompl_tamp::detail::arm
