// Results, runs and paths in matrix format.

#include <ompl_tamp/scenario/Result.h>
#include <tests/fuzz/Fuzzing.h>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
    using namespace ompl_tamp;
    test::fuzzFile("r.json", data, size, &Result::load);
    test::fuzzFile("r.json", data, size, &Simulation::load);
    return test::fuzzFile("r.path", data, size, [](const auto &file) { Trajectory().loadMatrix(file, 3); });
}
