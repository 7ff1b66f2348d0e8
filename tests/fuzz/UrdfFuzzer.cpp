#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/scenario/spatial/UrdfRobot.h>

#include <cstdlib>

/** Any text is either refused with a FileError, or read as a robot whose links are at finite places. */
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
    using namespace ompl_tamp;
    const std::string text(reinterpret_cast<const char *>(data), size);
    if (text.find("filename") != std::string::npos)
        return 0;  // a fuzzer must not open files
    try
    {
        std::vector<std::string> warnings;
        const KinematicTreePtr tree = detail::readUrdf({detail::Xml::parse(text, "fuzz", "robot")}, {}, warnings);
        const std::vector<double> values(tree->variables().size(), 0.5);
        for (const Eigen::Isometry3d &pose : tree->partPoses(values.data()))
            if (!pose.matrix().allFinite())
                std::abort();
    }
    catch (const FileError &)
    {
        return 0;
    }
    return 0;
}
