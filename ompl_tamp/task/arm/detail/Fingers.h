#pragma once

#include <ompl_tamp/collision/spheres/detail/SphereRobot.h>
#include <ompl_tamp/task/arm/detail/Grip.h>

namespace ompl_tamp::detail::arm
{
    /** The two jaws of a gripper, from open at a share of 0 to closed at 1. Poses are in the frame of the tool point.
     */
    class Fingers
    {
    public:
        /** Throws std::invalid_argument for joints that do not close two jaws of this gripper. */
        Fingers(const KinematicTree &tree, const Gripper &gripper, std::size_t link);

        /** Closes them until they pinch the object. Nothing if it is not between their pads, or is too wide. */
        std::optional<Grip> closeOn(const Solid &object, const Eigen::Isometry3d &pose) const;

        /** Whether the pads meet the object before any other part of the fingers does. */
        bool padsMeetFirst(const Grip &grip, const Solid &object, const Eigen::Isometry3d &pose) const;

        /** Whether they keep `gap` from a solid all the way from open to `share`. */
        bool sweepClears(double share, const Solid &solid, const Eigen::Isometry3d &pose, double gap) const;

        /** Where an object should be between the pads, as a Grip's `offCenter`. It stays clear of a jaw that is fixed.
         */
        double bestOffset() const
        {
            return bestOffset_;
        }

        /** The gap between the pads when the jaws are open. */
        double openWidth() const
        {
            return pads_[1][0].min().y() - pads_[0][0].min().y();
        }

        /** Where a pad begins and ends along the approach, when they hold something of this width. */
        std::pair<double, double> padSpan(double width) const;

        /** The robot with its fingers at `share`, if their joints are known. */
        spheres::SphereRobot closing(const spheres::SphereRobot &robot, double share) const;

    private:
        /** Poses at even steps of the share. */
        using Track = std::vector<Eigen::Isometry3d>;

        struct Part
        {
            Solid solid;
            Track track;
            int side;  ///< 0 on the low side of the closing axis, and 1 on the high
        };

        /** The inner face of a jaw's tip, in the frame whose x is the approach and whose y is the closing axis. */
        using Pad = Eigen::AlignedBox3d;

        void followJoints(const KinematicTree &tree, const Gripper &gripper, std::size_t link);
        void addPlainJaw(const std::vector<PlacedSolid> &hand, int side, bool moves);
        Pad findPad(int side, std::size_t step) const;
        Pad padAt(int side, double share) const;
        double shareFor(double width) const;
        bool sweepClears(const Part &part, double from, double to, const PlacedSolid &other, double gap) const;

        Eigen::Isometry3d toJaws_{Eigen::Isometry3d::Identity()}, toBody_{Eigen::Isometry3d::Identity()};
        double opening_, bestOffset_{0.};
        std::size_t steps_{1};
        std::vector<Part> parts_;
        std::vector<std::pair<std::size_t, Track>> links_;  ///< those that the joints move
        std::array<std::vector<Pad>, 2> pads_;              ///< by side and step
        Eigen::AlignedBox3d swept_;
    };
}  // namespace ompl_tamp::detail::arm
