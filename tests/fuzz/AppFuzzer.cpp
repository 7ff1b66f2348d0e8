// OMPL.app problem files.

#include <ompl_tamp/scenario/Scenario.h>
#include <tests/fuzz/Fuzzing.h>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
    using namespace ompl_tamp;
    return test::fuzzFile("p.cfg", data, size, &Scenario::load);
}
