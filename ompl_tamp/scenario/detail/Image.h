#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace ompl_tamp::detail
{
    /** A picture reduced to what a map needs. Rows run from the top. */
    struct GreyImage
    {
        int width{0}, height{0};
        std::vector<std::uint8_t> grey;
        std::vector<bool> opaque;  ///< empty without an alpha channel
    };

    /** Decodes PBM, PGM and PPM (plain or binary, up to 16 bits), PNG and BMP. Throws FileError, naming `file`. */
    GreyImage decodeImage(const std::string &bytes, const std::filesystem::path &file);

    /** A PNG file of 8-bit grey pixels. */
    std::string encodePng(const GreyImage &image);
}  // namespace ompl_tamp::detail
