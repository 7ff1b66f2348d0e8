// A MoveIt package. The input is its files, with a `|` between them.

#include <ompl_tamp/scenario/MoveItConfig.h>
#include <tests/fuzz/Fuzzing.h>

#include <sstream>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
    using namespace ompl_tamp;
    const test::FuzzFolder &folder = test::fuzzFolder();
    std::istringstream input(std::string(data, data + size));
    for (const char *name : {"package/.setup_assistant", "package/config/kinematics.yaml",
                             "package/config/joint_limits.yaml", "package/config/a.srdf", "package/a.urdf.xacro"})
    {
        std::string part;
        std::getline(input, part, '|');
        folder.write(name, part);
    }
    const auto manifest = folder.write("package/package.xml", "<package><name>a</name></package>");
    setenv("PATH", "", 1);  // xacro is not ours to fuzz
    try
    {
        loadMoveItConfig(manifest.parent_path());
    }
    catch (const FileError &)
    {
        return 0;
    }
    return 0;
}
