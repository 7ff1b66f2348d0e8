#pragma once

#include <ompl_tamp/core/Error.h>

#include <unistd.h>

#include <cstdint>
#include <fstream>

namespace ompl_tamp::test
{
    /** A folder for the fuzzed file and those that it may name, with two small meshes, a map, an arm and a cloud. */
    class FuzzFolder
    {
    public:
        FuzzFolder() : path_(std::filesystem::temp_directory_path() / ("ompl_tamp-fuzz-" + std::to_string(::getpid())))
        {
            std::filesystem::create_directories(path_ / "package/config");
            write("robot.obj", "v 0 0 0\nv 1 0 0\nv 0 1 1\nf 1 2 3\n");
            write("world.obj", "v 5 5 0\nv 6 5 0\nv 5 6 1\nf 1 2 3\n");
            write("m.pgm", "P2 3 2 255 0 205 255 255 128 255");
            write("mask.yaml", "{image: m.pgm, resolution: 1, origin: [0, 0, 0], negate: 0, mode: scale, "
                               "occupied_thresh: 1, free_thresh: 0}");
            write("arm.urdf", R"(<robot name="arm"><link name="base"/>
<link name="upper"><collision><geometry><box size="0.5 0.1 0.1"/></geometry></collision></link>
<link name="hand"><collision><geometry><sphere radius="0.05"/></geometry></collision></link>
<joint name="a" type="continuous"><parent link="base"/><child link="upper"/><axis xyz="0 0 1"/></joint>
<joint name="b" type="prismatic"><parent link="upper"/><child link="hand"/><limit lower="0" upper="1"/></joint></robot>)");
            write("cloud.pcd", "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nPOINTS 2\nDATA ascii\n1 1 1\n2 1 0\n");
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

    inline const FuzzFolder &fuzzFolder()
    {
        static const FuzzFolder folder;
        return folder;
    }

    /** Hands `read` the input as a file. It may refuse that with a FileError; anything else is a finding. */
    template <typename Read>
    int fuzzFile(const std::string &name, const std::uint8_t *data, std::size_t size, const Read &read)
    {
        try
        {
            read(fuzzFolder().write(name, {reinterpret_cast<const char *>(data), size}));
        }
        catch (const FileError &)
        {
        }
        return 0;
    }
}  // namespace ompl_tamp::test
