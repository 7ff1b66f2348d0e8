// SRDF files, and MoveIt's scenes and requests, each as a part of a sound scenario.

#include <ompl_tamp/scenario/Scenario.h>
#include <tests/fuzz/Fuzzing.h>

namespace
{
    constexpr const char *URDF = R"(<robot name="arm"><link name="base"/>
<link name="upper"><collision><geometry><box size="0.5 0.1 0.1"/></geometry></collision></link>
<link name="hand"><collision><geometry><sphere radius="0.05"/></geometry></collision></link>
<joint name="a" type="continuous"><parent link="base"/><child link="upper"/><axis xyz="0 0 1"/></joint>
<joint name="b" type="prismatic"><parent link="upper"/><child link="hand"/><limit lower="0" upper="1"/></joint></robot>)";

    void loadWith(const std::filesystem::path &file, const std::string &environment, const std::string &robot)
    {
        const std::filesystem::path urdf = file.parent_path() / "arm.urdf";
        if (!std::filesystem::exists(urdf))
            std::ofstream(urdf) << URDF;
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
    return fuzzFile("request.yaml", data, size, [](const auto &file) { loadWith(file, "", "request: request.yaml"); });
}
