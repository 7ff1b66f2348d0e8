#pragma once

#include <ompl_tamp/geometry/Mesh.h>

#include <filesystem>

namespace ompl_tamp::detail
{
    enum class MeshConvention
    {
        /** As ROS reads it: COLLADA's unit applies, its up axis does not, and equal vertices are merged. */
        Urdf,

        /** As OMPL.app reads it: the up axis applies, and every vertex of every instance is kept as Assimp gives it,
            because a robot is centred on their mean. */
        OmplApp
    };

    /** Any format that Assimp reads, with the transforms of its nodes applied. Throws FileError, also for a file
        without triangles, of more than 256 MB, or of more than five million vertices or triangles. */
    Mesh readMesh(const std::filesystem::path &file, MeshConvention convention = MeshConvention::Urdf);
}  // namespace ompl_tamp::detail
