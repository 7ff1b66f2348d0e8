// The images of maps.

#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/scenario/detail/Image.h>
#include <tests/fuzz/Fuzzing.h>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
    using namespace ompl_tamp;
    return test::fuzzFile("image", data, size,
                          [](const auto &file)
                          { detail::decodeImage(detail::readBytes(file, detail::MEGABYTE), file); });
}
