#pragma once

#include <filesystem>
#include <string_view>

/** The one place where users' files are written. Both throw FileError. */
namespace ompl_tamp::detail
{
    /** Finds, before a long search, what would make writeFile() fail. Leaves `file` as it is. */
    void checkWritable(const std::filesystem::path &file);

    /** Replaces `file` atomically: after a failure the old one is intact. Devices and pipes are written in place. */
    void writeFile(const std::filesystem::path &file, std::string_view contents);
}  // namespace ompl_tamp::detail
