#include <ompl_tamp/scenario/detail/Image.h>

#include <ompl_tamp/core/Error.h>

#include <array>

namespace ompl_tamp::detail
{
    namespace
    {
        class BmpReader
        {
        public:
            BmpReader(const std::string &bytes, const std::filesystem::path &file) : bytes_(bytes), file_(file)
            {
            }

            GreyImage read()
            {
                constexpr std::uint32_t PLAIN = 0, RUN_LENGTHS = 1, BIT_FIELDS = 3;
                const std::size_t raster = field(10, 4), header = field(14, 4), compression = field(30, 4);
                const std::int64_t height = static_cast<std::int32_t>(field(22, 4));
                bits_ = field(28, 2);
                const bool indexed = bits_ == 1 || bits_ == 4 || bits_ == 8,
                           direct = bits_ == 16 || bits_ == 24 || bits_ == 32;
                if (header < 40 || !(compression == PLAIN         ? indexed || direct
                                     : compression == RUN_LENGTHS ? bits_ == 8
                                                                  : compression == BIT_FIELDS && direct))
                    throw FileError(file_, 0, "this kind of BMP is not supported; save the image as PNG or PGM");
                image_ = blankImage(static_cast<std::int32_t>(field(18, 4)), std::abs(height), file_);
                topDown_ = height < 0;

                if (indexed)
                    for (std::size_t at = 14 + header; at + 4 <= raster && palette_.size() < 256; at += 4)
                        palette_.push_back(luma(field(at + 2, 1), field(at + 1, 1), field(at, 1)));
                else if (compression == BIT_FIELDS)
                    masks_ = {field(54, 4), field(58, 4), field(62, 4), header >= 56 ? field(66, 4) : 0};
                else if (bits_ == 16)
                    masks_ = {0x7c00, 0x3e0, 0x1f, 0};
                compression == RUN_LENGTHS ? readRuns(raster) : readRows(raster);
                return std::move(image_);
            }

        private:
            std::uint32_t field(std::size_t at, std::size_t size) const
            {
                if (at + size > bytes_.size())
                    throw FileError(file_, 0, "the image is cut off");
                std::uint32_t value = 0;
                while (size-- > 0)
                    value = value << 8 | static_cast<unsigned char>(bytes_[at + size]);
                return value;
            }

            void put(std::int64_t x, std::int64_t y, std::uint32_t value)
            {
                if (y >= image_.height || (bits_ <= 8 && value >= palette_.size()))
                    throw FileError(file_, 0, "the image is damaged");
                if (x >= image_.width)  // some writers encode a row's padding
                    return;
                const auto channel = [&](std::uint32_t mask)
                { return mask == 0 ? 255U : static_cast<unsigned>(255UL * (value & mask) / mask); };
                const std::size_t at = (topDown_ ? y : image_.height - 1 - y) * image_.width + x;
                image_.grey[at] =
                    bits_ <= 8 ? palette_[value] : luma(channel(masks_[0]), channel(masks_[1]), channel(masks_[2]));
                image_.opaque[at] = channel(masks_[3]) == 255;
            }

            void allocate()
            {
                image_.grey.resize(static_cast<std::size_t>(image_.width) * image_.height);
                image_.opaque.resize(image_.grey.size());
            }

            void readRows(std::size_t raster)
            {
                const std::size_t stride = (bits_ * image_.width + 31) / 32 * 4;
                field(raster + stride * (image_.height - 1), 1);
                allocate();
                for (int y = 0; y < image_.height; ++y)
                    for (int x = 0; x < image_.width; ++x)
                    {
                        const std::size_t bit = bits_ * x;
                        const std::uint32_t value = field(raster + stride * y + bit / 8, (bits_ + 7) / 8);
                        put(x, y, bits_ < 8 ? value >> (8 - bits_ - bit % 8) & ((1U << bits_) - 1) : value);
                    }
            }

            /** Pixels that the runs skip stay transparent, and so unknown. */
            void readRuns(std::size_t at)
            {
                allocate();
                for (std::int64_t x = 0, y = 0; y < image_.height; at += 2)
                {
                    const std::uint32_t count = field(at, 1), code = field(at + 1, 1);
                    for (std::uint32_t i = 0; i < count; ++i)
                        put(x++, y, code);
                    if (count > 0)
                        continue;
                    if (code == 1)
                        return;
                    if (code == 0 || code == 2)  // the end of a row, or a jump
                    {
                        x = code == 0 ? 0 : x + field(at + 2, 1);
                        y += code == 0 ? 1 : field(at + 3, 1);
                    }
                    else
                        for (std::uint32_t i = 0; i < code; ++i)
                            put(x++, y, field(at + 2 + i, 1));
                    at += code + code % 2;
                }
            }

            const std::string &bytes_;
            const std::filesystem::path &file_;
            GreyImage image_;
            std::size_t bits_{0};
            bool topDown_{false};
            std::vector<std::uint8_t> palette_;
            std::array<std::uint32_t, 4> masks_{0xff0000, 0xff00, 0xff, 0};
        };
    }  // namespace

    GreyImage decodeBmp(const std::string &bytes, const std::filesystem::path &file)
    {
        return BmpReader(bytes, file).read();
    }
}  // namespace ompl_tamp::detail
