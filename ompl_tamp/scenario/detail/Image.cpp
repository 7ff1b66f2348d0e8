#include <ompl_tamp/scenario/detail/Image.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/InputFile.h>

namespace ompl_tamp::detail
{
    GreyImage blankImage(std::int64_t width, std::int64_t height, const std::filesystem::path &file)
    {
        constexpr std::int64_t MAX_CELLS = 64000000;
        if (width <= 0 || height <= 0)
            throw FileError(file, 0, "the image has no pixels");
        if (width > MAX_CELLS / height)
            throw FileError(file, 0,
                            "the image is " + std::to_string(width) + " by " + std::to_string(height) +
                                " pixels, past the limit of 64 million map cells");
        return {static_cast<int>(width), static_cast<int>(height), {}, {}};
    }

    GreyImage decodeImage(const std::string &bytes, const std::filesystem::path &file)
    {
        const auto begins = [&](const char *magic) { return bytes.rfind(magic, 0) == 0; };
        if (begins("\x89PNG"))
            return decodePng(bytes, file);
        if (begins("BM"))
            return decodeBmp(bytes, file);
        const bool marked = hasByteOrderMark(bytes);
        const std::string text = marked ? decodeText(bytes, file) : "";
        const std::string &source = marked ? text : bytes;
        if (source.size() > 2 && source[0] == 'P' && source[1] >= '1' && source[1] <= (marked ? '3' : '6'))
            return decodeNetpbm(source, file);
        throw FileError(file, 0, "is not a PGM, PNG or BMP image");
    }
}  // namespace ompl_tamp::detail
