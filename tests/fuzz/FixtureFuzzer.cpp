// The URDF file of a fixture, in a sound scenario.

#include <ompl_tamp/scenario/Scenario.h>
#include <tests/fuzz/Fuzzing.h>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
    return ompl_tamp::test::fuzzFile(
        "fixture.urdf", data, size,
        [](const auto &file)
        {
            ompl_tamp::Scenario::parse("environment: {fixtures: [{name: f, file: fixture.urdf, position: [2, 0, 0]}]}\n"
                                       "robots: [{type: urdf, file: arm.urdf, start: [0, 0], goal: [1, 1]}]\n",
                                       file.parent_path() / "s.yaml");
        });
}
