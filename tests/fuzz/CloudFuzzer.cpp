// Point clouds: PLY, PCD and NumPy files.

#include <ompl_tamp/scenario/spatial/CloudFile.h>
#include <tests/fuzz/Fuzzing.h>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
    using namespace ompl_tamp;
    for (const char *name : {"c.ply", "c.pcd", "c.npy"})
        test::fuzzFile(name, data, size,
                       [](const auto &file)
                       {
                           for (const Eigen::Vector3d &point : detail::loadPoints(file))
                               if (!point.allFinite())
                                   std::abort();
                       });
    return 0;
}
