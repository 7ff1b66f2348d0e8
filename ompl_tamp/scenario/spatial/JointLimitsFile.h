#pragma once

#include <ompl_tamp/geometry/KinematicTree.h>
#include <ompl_tamp/scenario/detail/Yaml.h>
#include <ompl_tamp/scenario/spatial/Xml.h>

namespace ompl_tamp::detail
{
    /** MoveIt's `joint_limits.yaml`. Everything here throws FileError. */
    class JointLimitsFile
    {
    public:
        JointLimitsFile(const std::filesystem::path &file, const Xml &urdf, std::vector<std::string> &warnings);

        /** Its speed, acceleration, jerk and effort take the place of the URDF's. Its range narrows the URDF's. */
        void applyTo(KinematicTree::Variable &joint) const;

        /** For a request that has no scaling factors of its own. */
        double speedScale{1.}, accelerationScale{1.};

        /** For a robot that does not limit efforts, if the file does. */
        std::optional<std::string> effortWarning;

    private:
        Yaml joints_;
    };
}  // namespace ompl_tamp::detail
