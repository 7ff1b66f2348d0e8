#pragma once

#include <ompl_tamp/core/Stop.h>

#include <cstddef>
#include <filesystem>
#include <string>

/** The one place where users' files are read. All of these throw FileError, or Stopped if `stop` fires. */
namespace ompl_tamp::detail
{
    constexpr std::size_t MEGABYTE = 1 << 20;

    std::string readBytes(const std::filesystem::path &file, std::size_t maxBytes, const StopCondition &stop = {});

    /** Of UTF-8 or UTF-16. */
    bool hasByteOrderMark(const std::string &bytes);

    /** `bytes` as valid UTF-8 with `\n` line ends. Takes UTF-8 and UTF-16 with or without a byte-order mark, and
        reads any other line as Latin-1. `file` names the source in errors. */
    std::string decodeText(const std::string &bytes, const std::filesystem::path &file, const StopCondition &stop = {});

    /** readBytes(), then decodeText(). */
    std::string readText(const std::filesystem::path &file, std::size_t maxBytes = 64 * MEGABYTE,
                         const StopCondition &stop = {});
}  // namespace ompl_tamp::detail
