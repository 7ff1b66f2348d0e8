#pragma once

#include <ompl_tamp/robots/Arm.h>
#include <ompl_tamp/scenario/replay/Fault.h>
#include <ompl_tamp/task/arm/ArmScene.h>

#include <map>

namespace ompl_tamp::detail
{
    /** The rules of docs/grasping.md for a gripper, for the replay. Where the planner clips triangles against the pads,
        this moves the fingers' own shapes in small steps and asks FCL. Poses are in the tool's frame. */
    class ClosingRules
    {
    public:
        /** Where jaws come to a stop. */
        struct Pinch
        {
            double share{0.};  ///< of their way from open to closed
            double push{0.};   ///< how far they have pushed the object along the closing axis
        };

        /** The arm must have a gripper. */
        explicit ClosingRules(const Arm &arm);

        /** Throws Fault unless the gripper closes on the object; and, if it must be `antipodal`, holds it as it lies.
         */
        Pinch close(const NamedSolid &object, bool antipodal) const;

        /** The same, but with the fingers left open where there would be a fault. */
        Pinch closeIfPossible(const NamedSolid &object) const;

        /** Throws ContactFault if a finger meets the solid between open and `share`. */
        void requireFreeSweep(double share, const PlacedSolid &solid, const std::string &label) const;

        /** For each part of the tree that a finger's joint moves, its pose at `share` in its own frame when open. */
        std::map<std::size_t, Eigen::Isometry3d> shiftsAt(double share) const;

    private:
        struct Finger
        {
            std::size_t part;
            double side;  ///< -1 or 1 along the closing axis
        };

        std::vector<PlacedSolid> fingersAt(double share) const;
        bool touches(const std::vector<PlacedSolid> &fingers, double side, const PlacedSolid &object,
                     double push) const;
        Pinch squeeze(const PlacedSolid &object, Pinch from) const;
        double closedBy(double share, const Pinch &from) const;
        void requireNoSlip(const NamedSolid &object, const Pinch &pinch) const;
        void requireSeal(const NamedSolid &object) const;

        Gripper gripper_;
        KinematicTreePtr hand_;  ///< at the tool point, with the share as its one variable
        std::vector<Finger> fingers_;
        std::map<std::size_t, std::size_t> partsOfArm_;  ///< by part of `hand_`, if a real joint moves it
    };
}  // namespace ompl_tamp::detail
