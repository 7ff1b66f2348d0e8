#include <ompl_tamp/scenario/detail/Image.h>

#include <ompl_tamp/core/Error.h>

#include <png.h>

#include <cstring>

namespace ompl_tamp::detail
{
    namespace
    {
        /** libpng's simplified reader would apply gamma, and a map's greys are data. */
        class PngReader
        {
        public:
            PngReader(const std::string &bytes, const std::filesystem::path &file) : rest_(bytes), file_(file)
            {
                png_ =
                    png_create_read_struct(PNG_LIBPNG_VER_STRING, this, &onError, [](png_structp, png_const_charp) {});
                info_ = png_create_info_struct(png_);
                if (info_ == nullptr)
                    throw std::bad_alloc();
                png_set_read_fn(png_, this, &onRead);
            }

            PngReader(const PngReader &) = delete;
            PngReader &operator=(const PngReader &) = delete;

            ~PngReader()
            {
                png_destroy_read_struct(&png_, &info_, nullptr);
            }

            GreyImage read()
            {
                guarded([this] { png_read_info(png_, info_); });
                GreyImage image =
                    blankImage(png_get_image_width(png_, info_), png_get_image_height(png_, info_), file_);
                int passes = 1;
                guarded(
                    [&]
                    {
                        png_set_expand(png_);
                        png_set_scale_16(png_);
                        png_set_gray_to_rgb(png_);
                        png_set_add_alpha(png_, 255, PNG_FILLER_AFTER);
                        passes = png_set_interlace_handling(png_);
                        png_read_update_info(png_, info_);
                    });
                const std::size_t stride = 4UL * image.width;
                std::vector<png_byte> pixels(passes > 1 ? stride * image.height : stride);
                for (int pass = 1; pass <= passes; ++pass)
                    for (int y = 0; y < image.height; ++y)
                    {
                        png_byte *row = pixels.data() + (passes > 1 ? stride * y : 0);
                        guarded([&] { png_read_row(png_, row, nullptr); });
                        for (const png_byte *p = row; pass == passes && p != row + stride; p += 4)
                        {
                            image.grey.push_back(luma(p[0], p[1], p[2]));
                            image.opaque.push_back(p[3] == 255);
                        }
                    }
                return image;
            }

        private:
            /** libpng reports an error by a jump, so `calls` must own nothing. */
            template <typename Calls>
            void guarded(const Calls &calls)
            {
                if (setjmp(png_jmpbuf(png_)) != 0)
                    throw FileError(file_, 0, "the image is damaged: " + error_);
                calls();
            }

            static void onError(png_structp png, png_const_charp message)
            {
                static_cast<PngReader *>(png_get_error_ptr(png))->error_ = message;
                png_longjmp(png, 1);
            }

            static void onRead(png_structp png, png_bytep out, std::size_t size)
            {
                std::string_view &rest = static_cast<PngReader *>(png_get_io_ptr(png))->rest_;
                if (size > rest.size())
                    png_error(png, "it is cut off");
                std::memcpy(out, rest.data(), size);
                rest.remove_prefix(size);
            }

            std::string_view rest_;
            const std::filesystem::path &file_;
            std::string error_;
            png_structp png_;
            png_infop info_;
        };
    }  // namespace

    GreyImage decodePng(const std::string &bytes, const std::filesystem::path &file)
    {
        return PngReader(bytes, file).read();
    }

    std::string encodePng(const GreyImage &image)
    {
        png_image png{};
        png.version = PNG_IMAGE_VERSION;
        png.width = image.width;
        png.height = image.height;
        png.format = PNG_FORMAT_GRAY;
        png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(png);
        std::string bytes(size, '\0');
        if (png_image_write_to_memory(&png, bytes.data(), &size, 0, image.grey.data(), 0, nullptr) == 0)
            throw Error(std::string("cannot encode the map as a PNG image: ") + png.message);
        bytes.resize(size);
        return bytes;
    }
}  // namespace ompl_tamp::detail
