#pragma once

#include <ompl_tamp/geometry/KinematicTree.h>
#include <ompl_tamp/scenario/spatial/Srdf.h>

/** The pairs of a robot's links that may touch each other. Warnings go to the file that is given. */
namespace ompl_tamp::detail
{
    struct ContactRules
    {
        /** Each pair has its lower index first. */
        std::set<KinematicTree::Pair> allowed;
        std::set<KinematicTree::Pair> forbidden;  ///< even if only one joint lies between them

        bool allows(std::size_t a, std::size_t b) const
        {
            return allowed.count(std::minmax(a, b)) > 0;
        }

        void set(std::size_t a, std::size_t b, bool mayTouch)
        {
            (mayTouch ? allowed : forbidden).insert(std::minmax(a, b));
            (mayTouch ? forbidden : allowed).erase(std::minmax(a, b));
        }
    };

    struct UrdfRobot;

    /** Sets the robot's contacts. With an SRDF, a pair is tested unless the file disables it, or it is one joint apart
        and nearly always touches. Without one, a pair is tested if it is more joints apart and does not nearly always
        touch. Throws FileError. */
    void chooseContacts(const Xml &urdf, const Srdf *srdf, UrdfRobot &robot);

    /** Allows the fingers that touch each other at `configuration`, as those of a closed gripper do. Returns whether
        there were any. */
    bool allowClosedFingers(const KinematicTree &tree, const std::vector<double> &configuration, const Xml &urdf,
                            ContactRules &rules);
}  // namespace ompl_tamp::detail
