#pragma once

#include <ompl_tamp/scenario/spatial/Xml.h>

#include <map>
#include <set>

namespace ompl_tamp::detail
{
    using JointValues = std::map<std::string, double>;

    /** What an SRDF file says of a robot's joints. Everything here throws FileError. */
    class Srdf
    {
    public:
        struct EndEffector
        {
            std::string name, group, parentLink;
        };

        struct State
        {
            std::string name, group;
            Xml element;
        };

        explicit Srdf(Xml root);

        const Xml &root() const
        {
            return root_;
        }

        std::vector<std::string> groupNames() const;
        std::vector<std::string> stateNames() const;
        bool hasGroup(const std::string &name) const;

        /** The joints of a group, which may be given by joints, links, chains and other groups. `urdf` is the robot. */
        std::set<std::string> jointsOf(const std::string &group, const Xml &urdf) const;

        /** Of several states with this name, that of `group` comes first. A planar joint's values are under `x`, `y`
            and `heading`. */
        std::optional<JointValues> state(const std::string &name, const std::string &group) const;

        std::vector<State> states() const;
        JointValues valuesOf(const State &state) const;

        std::vector<EndEffector> endEffectors() const;

        std::set<std::string> passiveJoints() const;

        /** The parent frame of the virtual joint. */
        std::optional<std::string> worldFrame() const;

        /** The name of the virtual joint, if it is planar. */
        std::optional<std::string> planarJoint() const;

        /** Whether that joint's `motion_model` is `diff_drive`. */
        bool isDifferential() const;

    private:
        std::vector<std::string> namesOf(const char *kind) const;

        Xml root_;
    };
}  // namespace ompl_tamp::detail
