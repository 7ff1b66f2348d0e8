#include <ompl_tamp/scenario/detail/Image.h>

#include <ompl_tamp/core/Error.h>

#include <algorithm>

namespace ompl_tamp::detail
{
    namespace
    {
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
    }  // namespace

    GreyImage decodeNetpbm(const std::string &bytes, const std::filesystem::path &file)
    {
        return NetpbmReader(bytes, file).read();
    }
}  // namespace ompl_tamp::detail
