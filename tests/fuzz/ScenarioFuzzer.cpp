// Scenario files of every kind, among them fleets and db-CBS's, and the descriptions of maps and of Nav2's masks.

#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/scenario/detail/RosMap.h>
#include <tests/fuzz/Fuzzing.h>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
    using namespace ompl_tamp;
    std::vector<std::string> warnings;
    test::fuzzFile("m.yaml", data, size, [&](const auto &file) { detail::readRosMap(file, 1., warnings); });
    return test::fuzzFile("s.yaml", data, size, &Scenario::load);
}
