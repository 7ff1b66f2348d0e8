#pragma once

#include <ompl_tamp/scenario/Urdf.h>
#include <ompl_tamp/scenario/spatial/RosPackages.h>
#include <ompl_tamp/scenario/spatial/Xml.h>

namespace ompl_tamp::detail
{
    /** No length in a robot or a scene may exceed this many metres, so that squares and sums stay finite. */
    constexpr double LONGEST_LENGTH = 1e6;

    /** Roll, pitch and yaw about the fixed x, y and z axes, and then a shift. */
    Eigen::Isometry3d poseOf(const Eigen::Vector3d &xyz, const Eigen::Vector3d &rpy);

    /** Throws FileError. */
    Solid readScaledMesh(const std::filesystem::path &file, const Eigen::Vector3d &scale);
    Mesh readScaledSurface(const std::filesystem::path &file, const Eigen::Vector3d &scale);

    /** The geometry in a URDF file. */
    class UrdfShapes
    {
    public:
        explicit UrdfShapes(const UrdfOptions &options) : options_(options)
        {
        }

        static Eigen::Vector3d vectorOf(const Xml &element, const char *attribute, const Eigen::Vector3d &otherwise);

        /** The `<origin>` of a joint or a collision element. */
        static Eigen::Isometry3d originOf(const Xml &element);

        std::vector<PlacedSolid> solidsOf(const Xml &link);

    private:
        /** Adds none for a placeholder of no size, and three for a capsule. */
        void addShape(const Xml &shape, const Eigen::Isometry3d &origin, std::vector<PlacedSolid> &solids);
        Solid meshOf(const Xml &shape);
        std::filesystem::path resolve(const Xml &mesh) const;

        const UrdfOptions &options_;
        std::map<std::pair<std::filesystem::path, std::array<double, 3>>, Solid> meshes_;
    };
}  // namespace ompl_tamp::detail
