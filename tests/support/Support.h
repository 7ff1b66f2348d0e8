#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace ompl_tamp::test
{
    /** A path inside the source tree. */
    std::filesystem::path sourcePath(const std::string &relative);

    /** The built command-line program. */
    std::filesystem::path programPath();

    /** A path under OMPL_TAMP_TEST_DATA, where other people's files are kept. Without it, skip the test. */
    std::optional<std::filesystem::path> dataPath(const std::string &relative);

    /** A folder that is removed with this object. Its name has a space and an accent, as users' folders do. */
    class Scratch
    {
    public:
        Scratch();
        Scratch(const Scratch &) = delete;
        Scratch &operator=(const Scratch &) = delete;
        ~Scratch();

        const std::filesystem::path &path() const
        {
            return path_;
        }

        std::filesystem::path write(const std::string &name, const std::string &bytes) const;
        std::string read(const std::string &name) const;

    private:
        std::filesystem::path path_;
    };

    struct Finished
    {
        int status;  ///< the exit status, or minus the signal that ended it
        std::string out, err;
    };

    /** Runs a program from the PATH. `meanwhile` is given its process id. */
    Finished runCommand(std::vector<std::string> command, const std::function<void(int)> &meanwhile = {});

    /** The same for our own program. */
    Finished runProgram(const std::vector<std::string> &words, const std::function<void(int)> &meanwhile = {});

    /** The message of the exception that `action` throws, or "(no error)". */
    std::string errorOf(const std::function<void()> &action);
}  // namespace ompl_tamp::test
