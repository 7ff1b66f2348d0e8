#include <ompl_tamp/planners/feedback/detail/RoadmapFile.h>

#include <cstdlib>

/** Any text is either refused, or read as a roadmap that is sound and that can be written and read again. */
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
    using ompl_tamp::detail::RoadmapFile;
    RoadmapFile roadmap;
    try
    {
        roadmap = RoadmapFile::parse({reinterpret_cast<const char *>(data), size}, "fuzz");
    }
    catch (const ompl_tamp::FileError &)
    {
        return 0;
    }
    for (const auto &[from, edge] : roadmap.edges)
        if (std::max(from, edge.to) >= roadmap.coordinates.size() / roadmap.dimension || !(edge.success <= 1.))
            std::abort();
    if (RoadmapFile::parse(roadmap.print(), "fuzz").coordinates != roadmap.coordinates)
        std::abort();
    return 0;
}
