#pragma once

#include <ompl_tamp/geometry/OccupancyGrid.h>

#include <filesystem>
#include <string>

namespace ompl_tamp::detail
{
    /** Reads a map_server file and its image as Nav2 does. Unknown cells get the probability `unknown`. */
    OccupancyGrid readRosMap(const std::filesystem::path &file, double unknown, std::vector<std::string> &warnings);
}  // namespace ompl_tamp::detail
