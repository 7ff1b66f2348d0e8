#pragma once

#include <Eigen/Core>

#include <filesystem>
#include <vector>

namespace ompl_tamp::detail
{
    /** The points of a `.ply`, `.pcd` or `.npy` file. Those that are not finite, as a depth camera marks the pixels
        that saw nothing, are left out. Throws FileError, also for more than 512 MB, and if no point is left. */
    std::vector<Eigen::Vector3d> loadPoints(const std::filesystem::path &file);
}  // namespace ompl_tamp::detail
