#pragma once

#include <ompl_tamp/core/Stop.h>

#include <map>
#include <optional>
#include <vector>

namespace ompl_tamp::symbolic::detail
{
    /** A new folder that only this user can enter. It is removed with this object. */
    class PrivateFolder
    {
    public:
        PrivateFolder();
        PrivateFolder(const PrivateFolder &) = delete;
        PrivateFolder &operator=(const PrivateFolder &) = delete;
        ~PrivateFolder();

        const std::filesystem::path &path() const
        {
            return path_;
        }

    private:
        std::filesystem::path path_;
    };

    /** The absolute path of an executable file. A name without a slash is looked for on PATH. */
    std::optional<std::filesystem::path> findProgram(const std::string &name);

    struct Ending
    {
        int status;          ///< the exit status, or minus the signal that ended the program
        std::string output;  ///< the end of what it printed
    };

    /** Runs a program, given by its absolute path, in `folder` and in a process group of its own. The whole group is
        gone on return. Throws Stopped, or std::system_error if the program cannot be started. `variables` are laid over
        this process's environment. */
    Ending runProcess(std::vector<std::string> words, const std::filesystem::path &folder, const StopCondition &stop,
                      std::map<std::string, std::string> variables = {});
}  // namespace ompl_tamp::symbolic::detail
