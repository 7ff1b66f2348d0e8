#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

/** Finds ROS packages, whether they are installed or only checked out. */
namespace ompl_tamp::detail
{
    /** The folders of ROS packages, by name. */
    using Packages = std::map<std::string, std::filesystem::path>;

    /** What a folder holds, sorted by name. Nothing if it cannot be read. */
    std::vector<std::filesystem::path> entriesOf(const std::filesystem::path &folder);

    /** The package that holds `folder`, the packages beside it, and the others of its workspace. Of two packages with
        one name, the nearer is taken. */
    Packages packagesAround(const std::filesystem::path &folder);

    /** The file that a path, a `file://` or a `package://` in the file `from` names. Throws Error. */
    std::filesystem::path resolveResource(const std::string &name, const std::filesystem::path &from,
                                          const Packages &packages);
}  // namespace ompl_tamp::detail
