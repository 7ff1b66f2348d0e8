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

    GreyImage decodeNetpbm(const std::string &bytes, const std::filesystem::path &file);
    GreyImage decodePng(const std::string &bytes, const std::filesystem::path &file);
    GreyImage decodeBmp(const std::string &bytes, const std::filesystem::path &file);

    /** An image of this size with no pixels yet. Refuses a size past the limit on map cells. */
    GreyImage blankImage(std::int64_t width, std::int64_t height, const std::filesystem::path &file);

    /** Grey from colour, by the weights of Rec. 601. */
    inline std::uint8_t luma(unsigned red, unsigned green, unsigned blue)
    {
        return (299 * red + 587 * green + 114 * blue + 500) / 1000;
    }

    /** A PNG file of 8-bit grey pixels. */
    std::string encodePng(const GreyImage &image);
}  // namespace ompl_tamp::detail
