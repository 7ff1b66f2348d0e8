#include <ompl_tamp/symbolic/detail/Process.h>

#include <dlfcn.h>
#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <sstream>
#include <system_error>
#include <utility>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        constexpr std::size_t OUTPUT_KEPT = 4096;
        constexpr int POLL_MILLISECONDS = 2;

        class Pipe
        {
        public:
            Pipe()
            {
                if (pipe2(ends_.data(), O_CLOEXEC) != 0)
                    throw std::system_error(errno, std::generic_category());
            }

            Pipe(const Pipe &) = delete;
            Pipe &operator=(const Pipe &) = delete;

            ~Pipe()
            {
                closeEnd(0);
                closeEnd(1);
            }

            int writeEnd() const
            {
                return ends_[1];
            }

            void closeEnd(int end)
            {
                if (ends_[end] >= 0)
                    close(std::exchange(ends_[end], -1));
            }

            bool isOpen() const
            {
                return ends_[0] >= 0;
            }

            /** Waits briefly for output, and keeps its end in `text`. */
            void collect(std::string &text)
            {
                pollfd request{ends_[0], POLLIN, 0};
                if (poll(&request, 1, POLL_MILLISECONDS) <= 0)
                    return;
                std::array<char, 65536> buffer;
                const ssize_t count = read(ends_[0], buffer.data(), buffer.size());
                if (count > 0)
                    text.append(buffer.data(), count);
                else if (count == 0)
                    closeEnd(0);
                text.erase(0, text.size() - std::min(text.size(), OUTPUT_KEPT));
            }

        private:
            std::array<int, 2> ends_{};
        };

        std::vector<char *> pointersTo(std::vector<std::string> &words)
        {
            std::vector<char *> pointers(words.size() + 1, nullptr);
            for (std::size_t i = 0; i < words.size(); ++i)
                pointers[i] = words[i].data();
            return pointers;
        }

        /** `environ`, as the main program sees it. In a library that was loaded with RTLD_DEEPBIND, as the Python
           package may be, the plain name is a copy that nothing has filled. */
        char **processEnvironment()
        {
            static char **const *const address = static_cast<char ***>(dlsym(dlopen(nullptr, RTLD_NOW), "environ"));
            return *address;
        }

        pid_t spawn(std::vector<std::string> &words, const std::filesystem::path &folder,
                    const std::map<std::string, std::string> &variables, int output)
        {
            std::vector<std::string> environment;
            for (const auto &[name, value] : variables)
                environment.emplace_back(name).append("=").append(value);
            for (char **entry = processEnvironment(); *entry != nullptr; ++entry)
                if (variables.count(std::string(*entry, std::strcspn(*entry, "="))) == 0)
                    environment.emplace_back(*entry);
            const std::vector<char *> argv = pointersTo(words), envp = pointersTo(environment);

            posix_spawn_file_actions_t files;
            posix_spawn_file_actions_init(&files);
            posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO);
            posix_spawn_file_actions_adddup2(&files, output, STDERR_FILENO);
            posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
            posix_spawn_file_actions_addchdir_np(&files, folder.c_str());
            posix_spawnattr_t attributes;
            posix_spawnattr_init(&attributes);
            posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
            pid_t child = 0;
            const int error = posix_spawn(&child, argv[0], &files, &attributes, argv.data(), envp.data());
            posix_spawnattr_destroy(&attributes);
            posix_spawn_file_actions_destroy(&files);
            if (error != 0)
                throw std::system_error(error, std::generic_category());
            return child;
        }

        /** Leaves the child unreaped, so that its number cannot be given to another group before we kill ours. */
        bool hasEnded(pid_t child)
        {
            siginfo_t info{};
            return waitid(P_PID, child, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
        }

        int endGroup(pid_t child, Pipe &pipe, std::string &output)
        {
            kill(-child, SIGKILL);
            kill(child, SIGKILL);  // in case it has left the group
            int status = 0;
            while (waitpid(child, &status, 0) < 0 && errno == EINTR)
                continue;
            // The pipe closes when the last member of the group has died, and so can write no more files.
            for (int attempt = 0; attempt < 10 && pipe.isOpen(); ++attempt)
                pipe.collect(output);
            return WIFSIGNALED(status) ? -WTERMSIG(status) : WEXITSTATUS(status);
        }
    }  // namespace

    PrivateFolder::PrivateFolder()
    {
        const char *parent = std::getenv("TMPDIR");
        std::string name =
            std::filesystem::absolute(parent != nullptr && *parent != 0 ? parent : "/tmp") / "ompl_tamp-XXXXXX";
        if (mkdtemp(name.data()) == nullptr)
            throw FileError(name, 0, "cannot create a temporary folder: " + std::generic_category().message(errno));
        path_ = name;
    }

    PrivateFolder::~PrivateFolder()
    {
        std::error_code ignored;
        std::filesystem::remove_all(path_, ignored);
    }

    std::optional<std::filesystem::path> findProgram(const std::string &name)
    {
        const char *path = std::getenv("PATH");
        std::istringstream folders(name.find('/') != std::string::npos ? "."
                                   : path != nullptr                   ? path
                                                                       : "/usr/bin:/bin");
        for (std::string folder; std::getline(folders, folder, ':');)
        {
            const std::filesystem::path file = std::filesystem::path(folder) / name;
            std::error_code ignored;
            if (std::filesystem::is_regular_file(file, ignored) && access(file.c_str(), X_OK) == 0)
                return std::filesystem::absolute(file);
        }
        return std::nullopt;
    }

    Ending runProcess(std::vector<std::string> words, const std::filesystem::path &folder, const StopCondition &stop,
                      std::map<std::string, std::string> variables)
    {
        // The program's own temporary files then vanish with the folder, even if it is killed.
        variables["TMPDIR"] = folder.string();
        Pipe pipe;
        const pid_t child = spawn(words, folder, variables, pipe.writeEnd());
        pipe.closeEnd(1);
        Ending ending{};
        try
        {
            while (!hasEnded(child))
            {
                if (stop && stop())
                    throw Stopped("the program was stopped");
                pipe.collect(ending.output);
            }
        }
        catch (...)  // the stop condition is the user's, and may throw anything
        {
            endGroup(child, pipe, ending.output);
            throw;
        }
        ending.status = endGroup(child, pipe, ending.output);
        return ending;
    }
}  // namespace ompl_tamp::symbolic::detail
