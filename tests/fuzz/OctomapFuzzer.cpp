#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/scenario/spatial/OctomapFile.h>

#include <cstdlib>

/** Any bytes are either refused with a FileError, or read as cubes within the tree's bounds. */
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
    try
    {
        const auto map = ompl_tamp::detail::parseOctomap({reinterpret_cast<const char *>(data), size}, "fuzz");
        for (const Eigen::AlignedBox3d &cube : map.cubes)
            if (!map.solid.bounds().contains(cube))
                std::abort();
    }
    catch (const ompl_tamp::FileError &)
    {
        return 0;
    }
    return 0;
}
