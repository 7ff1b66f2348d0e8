// SRDF files, and MoveIt's scenes and requests, each as a part of a sound scenario.

#include <ompl_tamp/scenario/Scenario.h>
#include <tests/fuzz/Fuzzing.h>

namespace
{
    void loadWith(const std::filesystem::path &file, const std::string &environment, const std::string &robot)
    {
        ompl_tamp::Scenario::parse("environment: {min: [0, 0], max: [4, 4]" + environment +
                                       "}\nrobots: [{type: urdf, file: arm.urdf, " + robot + "}]\n",
                                   file.parent_path() / "s.yaml");
    }
}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
    using ompl_tamp::test::fuzzFile;
    if (size > 0 && data[0] == '<')
        return fuzzFile("arm.srdf", data, size,
                        [](const auto &file)
                        { loadWith(file, "", "srdf: arm.srdf, group: all, start: home, goal: {a: 1}"); });
    fuzzFile("scene.yaml", data, size,
             [](const auto &file) { loadWith(file, ", scene: scene.yaml", "start: [0, 0], goal: [1, 1]"); });
    fuzzFile("a.scene", data, size,
             [](const auto &file) { loadWith(file, ", scene: a.scene", "start: [0, 0], goal: [1, 1]"); });
    return fuzzFile("request.yaml", data, size, [](const auto &file) { loadWith(file, "", "request: request.yaml"); });
}
