#pragma once

#include <ompl_tamp/core/Error.h>

#include <unistd.h>

#include <cstdint>
#include <fstream>

namespace ompl_tamp::test
{
    /** A folder for the fuzzed file and those that it may name, with two small meshes and a map's image. */
    class FuzzFolder
    {
    public:
        FuzzFolder() : path_(std::filesystem::temp_directory_path() / ("ompl_tamp-fuzz-" + std::to_string(::getpid())))
        {
            std::filesystem::create_directory(path_);
            write("robot.obj", "v 0 0 0\nv 1 0 0\nv 0 1 1\nf 1 2 3\n");
            write("world.obj", "v 5 5 0\nv 6 5 0\nv 5 6 1\nf 1 2 3\n");
            write("m.pgm", "P2 3 2 255 0 205 255 255 128 255");
        }

        FuzzFolder(const FuzzFolder &) = delete;
        FuzzFolder &operator=(const FuzzFolder &) = delete;

        ~FuzzFolder()
        {
            std::error_code ignored;
            std::filesystem::remove_all(path_, ignored);
        }

        std::filesystem::path write(const std::string &name, std::string_view bytes) const
        {
            // Some file systems flush a file that is truncated and rewritten, which would take most of the time.
            std::filesystem::remove(path_ / name);
            std::ofstream(path_ / name, std::ios::binary) << bytes;
            return path_ / name;
        }

    private:
        std::filesystem::path path_;
    };

    /** Hands `read` the input as a file. It may refuse that with a FileError; anything else is a finding. */
    template <typename Read>
    int fuzzFile(const std::string &name, const std::uint8_t *data, std::size_t size, const Read &read)
    {
        static const FuzzFolder folder;
        try
        {
            read(folder.write(name, {reinterpret_cast<const char *>(data), size}));
        }
        catch (const FileError &)
        {
        }
        return 0;
    }
}  // namespace ompl_tamp::test
