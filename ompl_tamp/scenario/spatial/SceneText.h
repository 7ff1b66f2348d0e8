#pragma once

#include <ompl_tamp/scenario/spatial/RosMessages.h>

namespace ompl_tamp::detail
{
    /** A `.scene` file, as RViz's MotionPlanning panel exports it, with or without the objects' own poses. Throws
        FileError. */
    std::vector<CollisionObject> readSceneText(const std::filesystem::path &file, std::vector<std::string> &warnings);
}  // namespace ompl_tamp::detail
