#include <ompl_tamp/scenario/detail/Image.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/InputFile.h>

#include <stb_image.h>
#include <stb_image_write.h>

#include <algorithm>
#include <memory>

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr std::int64_t MAX_MAP_CELLS = 64000000;

        GreyImage blankImage(std::int64_t width, std::int64_t height, const std::filesystem::path &file)
        {
            if (width <= 0 || height <= 0)
                throw FileError(file, 0, "the image has no pixels");
            if (width * height > MAX_MAP_CELLS)
                throw FileError(file, 0,
                                "the image is " + std::to_string(width) + " by " + std::to_string(height) +
                                    " pixels, past the limit of 64 million map cells");
            return {static_cast<int>(width), static_cast<int>(height), {}, {}};
        }

        /** Rec. 601 luma, which is how Nav2's image library turns colour to grey. */
        std::uint8_t luma(unsigned red, unsigned green, unsigned blue)
        {
            return (299 * red + 587 * green + 114 * blue + 500) / 1000;
        }

        /** stb reads neither the plain formats nor a maximum value other than 255 correctly. */
        class NetpbmReader
        {
        public:
            NetpbmReader(const std::string &bytes, const std::filesystem::path &file) : bytes_(bytes), file_(file)
            {
            }

            GreyImage read()
            {
                const int kind = bytes_[1] - '0';
                plain_ = kind <= 3;
                const bool bitmap = kind % 3 == 1, colour = kind % 3 == 0;
                const unsigned width = number("width"), height = number("height");
                GreyImage image = blankImage(width, height, file_);
                max_ = bitmap ? 1 : number("maximum value");
                if (max_ == 0 || max_ > 65535)
                    fail("the maximum value must be from 1 to 65535");
                if (!plain_)
                    endHeader(bitmap ? (width + 7UL) / 8 * height
                                     : 1UL * width * height * (colour ? 3 : 1) * (max_ > 255 ? 2 : 1));
                for (unsigned row = 0; row < height; ++row)
                    for (unsigned column = 0; column < width; ++column)
                        image.grey.push_back(bitmap ? (bit(column, width) ? 0 : 255) : pixel(colour));
                return image;
            }

        private:
            [[noreturn]] void fail(const std::string &cause) const
            {
                const auto end = bytes_.begin() + std::min(at_, bytes_.size());
                throw FileError(file_, 1 + static_cast<int>(std::count(bytes_.begin(), end, '\n')), cause);
            }

            void skipBlanks()
            {
                while ((at_ = bytes_.find_first_not_of(" \t\r\n\v\f", at_)) != std::string::npos && bytes_[at_] == '#')
                    at_ = bytes_.find_first_of("\r\n", at_);
            }

            unsigned number(const std::string &what, std::size_t maxDigits = 9)
            {
                skipBlanks();
                if (at_ >= bytes_.size())
                    fail("the image is cut off where its " + what + " should be");
                unsigned value = 0;
                const std::size_t first = at_;
                for (; at_ - first < maxDigits && bytes_[at_] >= '0' && bytes_[at_] <= '9'; ++at_)
                    value = 10 * value + (bytes_[at_] - '0');
                if (at_ == first || at_ - first == 9)
                    fail("the image's " + what + " is not a whole number in range");
                return value;
            }

            void endHeader(std::size_t rasterSize)
            {
                // One blank ends the header. A header saved with CRLF has two, which the raster's size tells.
                at_ += bytes_.compare(at_, 2, "\r\n") == 0 && bytes_.size() - at_ >= rasterSize + 2 ? 2 : 1;
                if (bytes_.size() < at_ + rasterSize)
                    fail("the image is cut off: its header promises " + std::to_string(rasterSize) +
                         " bytes of pixels");
            }

            unsigned byte()
            {
                return static_cast<unsigned char>(bytes_[at_++]);
            }

            bool bit(unsigned column, unsigned width)
            {
                if (plain_)
                    return number("next pixel", 1) != 0;
                const bool set = (static_cast<unsigned char>(bytes_[at_]) >> (7 - column % 8) & 1) != 0;
                at_ += column % 8 == 7 || column + 1 == width ? 1 : 0;
                return set;
            }

            unsigned sample()
            {
                unsigned value = plain_ ? number("next pixel") : byte();
                if (!plain_ && max_ > 255)
                    value = value << 8 | byte();
                if (value > max_)
                    fail("a pixel is " + std::to_string(value) + ", above the maximum of " + std::to_string(max_));
                return max_ == 255 ? value : (value * 255 + max_ / 2) / max_;
            }

            std::uint8_t pixel(bool colour)
            {
                const unsigned first = sample();
                if (!colour)
                    return first;
                const unsigned second = sample();
                return luma(first, second, sample());
            }

            const std::string &bytes_;
            const std::filesystem::path &file_;
            std::size_t at_{2};
            unsigned max_{255};
            bool plain_{false};
        };

        /** stb pads a BMP that is cut off with black, which would read as walls. */
        void requireWholeBmp(const std::string &bytes, const GreyImage &image, const std::filesystem::path &file)
        {
            const auto field = [&](std::size_t at)
            { return at < bytes.size() ? static_cast<unsigned char>(bytes[at]) : 0UL; };
            const std::size_t offset = field(10) | field(11) << 8 | field(12) << 16 | field(13) << 24;
            const std::size_t bits = field(field(14) == 12 ? 24 : 28), rowBits = bits * image.width;
            if (bytes.size() < offset + (rowBits + 31) / 32 * 4 * (image.height - 1) + (rowBits + 7) / 8)
                throw FileError(file, 0, "the image is cut off");
        }

        GreyImage decodeWithStb(const std::string &bytes, const std::filesystem::path &file)
        {
            const auto *data = reinterpret_cast<const stbi_uc *>(bytes.data());
            const int size = static_cast<int>(bytes.size());
            int width = 0, height = 0, channels = 0;
            if (stbi_info_from_memory(data, size, &width, &height, &channels) == 0)
                throw FileError(file, 0, "the image's header is damaged, or its compression is not supported");
            GreyImage image = blankImage(width, std::abs(static_cast<std::int64_t>(height)), file);
            if (bytes[0] == 'B')
                requireWholeBmp(bytes, image, file);
            const std::unique_ptr<stbi_uc, void (*)(void *)> pixels(
                stbi_load_from_memory(data, size, &width, &height, &channels, 4), &stbi_image_free);
            if (!pixels || width != image.width || height != image.height)
                throw FileError(file, 0, "the image is damaged or cut off");
            for (const stbi_uc *p = pixels.get(), *end = p + 4L * width * height; p != end; p += 4)
            {
                image.grey.push_back(luma(p[0], p[1], p[2]));
                image.opaque.push_back(p[3] == 255);
            }
            return image;
        }
    }  // namespace

    GreyImage decodeImage(const std::string &bytes, const std::filesystem::path &file)
    {
        const auto begins = [&](const char *magic) { return bytes.rfind(magic, 0) == 0; };
        if (begins("\x89PNG") || begins("BM"))
            return decodeWithStb(bytes, file);
        const bool marked = begins("\xef\xbb\xbf") || begins("\xff\xfe") || begins("\xfe\xff");
        const std::string text = marked ? decodeText(bytes, file) : "";
        const std::string &source = marked ? text : bytes;
        if (source.size() > 2 && source[0] == 'P' && source[1] >= '1' && source[1] <= (marked ? '3' : '6'))
            return NetpbmReader(source, file).read();
        throw FileError(file, 0, "is not a PGM, PNG or BMP image");
    }

    std::string encodePng(const GreyImage &image)
    {
        std::string png;
        const auto append = [](void *out, void *data, int size)
        { static_cast<std::string *>(out)->append(static_cast<const char *>(data), size); };
        if (stbi_write_png_to_func(append, &png, image.width, image.height, 1, image.grey.data(), image.width) == 0)
            throw Error("cannot encode the map as a PNG image");
        return png;
    }
}  // namespace ompl_tamp::detail
