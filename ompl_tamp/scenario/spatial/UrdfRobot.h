#pragma once

#include <ompl_tamp/robots/Arm.h>
#include <ompl_tamp/scenario/Urdf.h>
#include <ompl_tamp/scenario/spatial/AllowedContacts.h>
#include <ompl_tamp/scenario/spatial/RobotFiles.h>

namespace ompl_tamp::detail
{
    /** A robot as its files describe it. */
    struct UrdfRobot
    {
        /** Joints that are neither planned for nor in `options.held` are held as in `rest`, if they are there. */
        static UrdfRobot read(const RobotFiles &files, const UrdfOptions &options, const JointValues &rest = {});

        KinematicTreePtr tree() const
        {
            return std::make_shared<KinematicTree>(variables, links,
                                                   std::vector(contacts.allowed.begin(), contacts.allowed.end()),
                                                   std::vector(contacts.forbidden.begin(), contacts.forbidden.end()));
        }

        std::optional<std::size_t> linkNamed(const std::string &name) const;

        /** Returns its index. */
        std::size_t addRigidLink(std::string name, std::size_t parent, const Eigen::Isometry3d &origin,
                                 std::vector<PlacedSolid> solids);

        /** A joint that could move but is not planned for, with a `travel` for each unit of its source's. */
        struct HeldJoint
        {
            FingerJoint joint;
            std::string source;  ///< the joint that it mimics, or its own name
            double position;     ///< of that source
            Xml element;         ///< likewise
        };

        std::vector<KinematicTree::Variable> variables;
        std::vector<KinematicTree::Link> links;
        ContactRules contacts;
        std::vector<HeldJoint> heldJoints;
    };

    /** The joints of a configuration, after those of a base. */
    std::vector<std::string> plannedJoints(const Xml &urdf, const Srdf *srdf, const UrdfOptions &options);

    /** A fixture's tree. One that has no joint that moves gets a variable that has no name and no range. */
    KinematicTreePtr readFurniture(const Xml &urdf, const UrdfOptions &options);

    /** loadUrdf(), for files that are parsed already. */
    KinematicTreePtr readUrdf(const RobotFiles &files, const UrdfOptions &options, std::vector<std::string> &warnings);
}  // namespace ompl_tamp::detail
