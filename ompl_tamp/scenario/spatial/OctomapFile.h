#pragma once

#include <ompl_tamp/collision/VoxelGrid.h>

#include <filesystem>

namespace ompl_tamp::detail
{
    /** The occupied cells of an OctoMap file, binary (`.bt`) or full (`.ot`). What it does not know is free. */
    struct Octomap
    {
        /** Throws FileError, also for more than 256 MB or 20 million nodes, and if no cell is occupied. */
        static Octomap load(const std::filesystem::path &file);
        static Octomap parse(const std::string &bytes, const std::filesystem::path &file);

        /** Its cells as labels, with a rim of free ones. Throws std::invalid_argument if there are too many. */
        VoxelGrid grid() const;

        Solid solid;
        double resolution;
        std::vector<Eigen::AlignedBox3d> cubes;
    };
}  // namespace ompl_tamp::detail
