#include <tests/support/Support.h>

#include <ompl/util/Console.h>
#include <ompl/util/RandomNumbers.h>

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fstream>
#include <iterator>

namespace ompl_tamp::test
{
    std::filesystem::path sourcePath(const std::string &relative)
    {
        return std::filesystem::path(OMPL_TAMP_SOURCE_DIR) / relative;
    }

    std::filesystem::path programPath()
    {
        return OMPL_TAMP_PROGRAM;
    }

    std::optional<std::filesystem::path> dataPath(const std::string &relative)
    {
        const char *root = std::getenv("OMPL_TAMP_TEST_DATA");
        if (root == nullptr || !std::filesystem::exists(std::filesystem::path(root) / relative))
            return std::nullopt;
        return std::filesystem::path(root) / relative;
    }

    Scratch::Scratch()
    {
        std::string name = std::filesystem::temp_directory_path() / "ompl_tamp tést XXXXXX";
        if (::mkdtemp(name.data()) == nullptr)
            throw std::runtime_error("cannot create " + name);
        path_ = name;
    }

    Scratch::~Scratch()
    {
        std::error_code ignored;
        std::filesystem::remove_all(path_, ignored);
    }

    std::filesystem::path Scratch::write(const std::string &name, const std::string &bytes) const
    {
        std::filesystem::create_directories((path_ / name).parent_path());
        std::ofstream(path_ / name, std::ios::binary) << bytes;
        return path_ / name;
    }

    std::string Scratch::read(const std::string &name) const
    {
        std::ifstream in(path_ / name, std::ios::binary);
        return {std::istreambuf_iterator<char>(in), {}};
    }

    Finished runCommand(std::vector<std::string> command, const std::function<void(int)> &meanwhile)
    {
        const Scratch scratch;

        std::vector<char *> argv(command.size() + 1, nullptr);
        for (std::size_t i = 0; i < command.size(); ++i)
            argv[i] = command[i].data();

        posix_spawn_file_actions_t files;
        posix_spawn_file_actions_init(&files);
        posix_spawn_file_actions_addopen(&files, 1, (scratch.path() / "out").c_str(), O_WRONLY | O_CREAT, 0600);
        posix_spawn_file_actions_addopen(&files, 2, (scratch.path() / "err").c_str(), O_WRONLY | O_CREAT, 0600);
        pid_t child = 0;
        const int failure = posix_spawnp(&child, argv[0], &files, nullptr, argv.data(), environ);
        posix_spawn_file_actions_destroy(&files);
        if (failure != 0)
            throw std::runtime_error("cannot run " + command[0]);
        if (meanwhile)
            meanwhile(child);
        int status = 0;
        ::waitpid(child, &status, 0);
        return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), scratch.read("out"), scratch.read("err")};
    }

    Finished runProgram(const std::vector<std::string> &words, const std::function<void(int)> &meanwhile)
    {
        std::vector<std::string> command{programPath()};
        command.insert(command.end(), words.begin(), words.end());
        return runCommand(std::move(command), meanwhile);
    }

    std::string errorOf(const std::function<void()> &action)
    {
        try
        {
            action();
        }
        catch (const std::exception &error)
        {
            return error.what();
        }
        return "(no error)";
    }
}  // namespace ompl_tamp::test

int main(int argc, char **argv)
{
    ompl::RNG::setSeed(1);
    ompl::msg::setLogLevel(ompl::msg::LOG_ERROR);
    testing::InitGoogleMock(&argc, argv);
    return RUN_ALL_TESTS();
}
