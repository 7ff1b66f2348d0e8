#pragma once

#include <ompl_tamp/scenario/Urdf.h>
#include <ompl_tamp/scenario/spatial/Xml.h>

namespace ompl_tamp::detail
{
    constexpr const char *MISNAMED_XACRO = "this is a xacro file; run xacro on it first, or end its name in .xacro";

    /** The first element in or below `element` that only xacro understands. */
    std::optional<Xml> findXacroElement(const Xml &element);

    /** The `<robot>` of a URDF or SRDF file. If the file's name ends in `.xacro`, the program `xacro` expands it, and
        finds `options.packages` even if they were never built. Throws FileError. */
    Xml loadRobotXml(const std::filesystem::path &file, const UrdfOptions &options);
}  // namespace ompl_tamp::detail
