#pragma once

#include <ompl_tamp/scene/detail/SolidWorld.h>

#include <filesystem>

namespace ompl_tamp::detail
{
    /** A file that is binary (`.bt`) or full (`.ot`). Throws FileError, also for more than 256 MB or 20 million nodes,
        and if no cell is occupied. */
    Octomap loadOctomap(const std::filesystem::path &file);
    Octomap parseOctomap(const std::string &bytes, const std::filesystem::path &file);

    /** For a robot that stays in `space`, where each cell that the file knows nothing of is taken to be occupied.
        Nothing if all of that space is free. */
    std::optional<Octomap> loadOctomapWithUnknownBlocked(const std::filesystem::path &file,
                                                         const Eigen::AlignedBox3d &space);

    /** To draw its cubes, or an even sample of them if they are many. */
    Mesh surfaceOf(const Octomap &map);

    /** Without the cells that come within its given distance of a solid. Nothing if no occupied cell is left. */
    std::optional<Octomap> withoutCellsAt(const Octomap &map,
                                          const std::vector<std::pair<PlacedSolid, double>> &solids);
}  // namespace ompl_tamp::detail
