#include <ompl_tamp/core/detail/InputFile.h>

#include <boost/endian/conversion.hpp>
#include <boost/locale/encoding_utf.hpp>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <string_view>

namespace ompl_tamp::detail
{
    namespace
    {
        namespace conv = boost::locale::conv;

        /** Looks at a stop condition once for each megabyte. */
        struct ReadingPace
        {
            const std::filesystem::path &file;
            const StopCondition &stop;
            std::size_t next{MEGABYTE};

            void reach(std::size_t done)
            {
                if (done < next)
                    return;
                next = done + MEGABYTE;
                if (stop && stop())
                    throw Stopped("stopped while " + file.string() + " was being read");
            }
        };

        /** Drops UTF-8's byte-order mark, and the end-of-file mark of DOS editors. */
        std::string_view withoutMarks(std::string_view text)
        {
            while (text.substr(0, 3) == "\xef\xbb\xbf")
                text.remove_prefix(3);
            if (!text.empty() && text.back() == '\x1a')
                text.remove_suffix(1);
            return text;
        }

        /** Throws conv::conversion_error. */
        std::string toUtf8(std::u16string_view line)
        {
            return conv::utf_to_utf<char>(line.data(), line.data() + line.size(), conv::stop);
        }

        /** A line that is not UTF-8 is Latin-1, whose bytes are the first 256 code points. */
        std::string toUtf8(std::string_view line)
        try
        {
            return conv::utf_to_utf<char>(line.data(), line.data() + line.size(), conv::stop);
        }
        catch (const conv::conversion_error &)
        {
            const auto *bytes = reinterpret_cast<const unsigned char *>(line.data());
            return toUtf8(std::u16string(bytes, bytes + line.size()));
        }

        /** Converts a line at a time, so that an error can name its line. */
        template <typename Char>
        std::string decodeLines(std::basic_string_view<Char> source, ReadingPace pace)
        {
            std::string text;
            text.reserve(source.size());
            for (int number = 1; !source.empty(); ++number)
            {
                const auto end =
                    std::find_if(source.begin(), source.end(), [](Char c) { return c == '\n' || c == '\r'; });
                const auto line = source.substr(0, end - source.begin());
                if (line.find(Char{0}) != line.npos)
                    throw FileError(pace.file, number, "holds a NUL byte: it is not a text file in UTF-8 or UTF-16");
                try
                {
                    text += toUtf8(line);
                }
                catch (const conv::conversion_error &)
                {
                    throw FileError(pace.file, number, "is not valid UTF-16; save it as UTF-8");
                }
                pace.reach(text.size());
                source.remove_prefix(line.size());
                if (source.empty())
                    break;
                text += '\n';
                source.remove_prefix(source.size() > 1 && source[0] == '\r' && source[1] == '\n' ? 2 : 1);
            }
            return text;
        }

        std::string decodeUtf16(const std::string &bytes, boost::endian::order order, ReadingPace pace)
        {
            if (bytes.size() % 2 != 0)
                throw FileError(pace.file, 0, "is cut off in the middle of a UTF-16 character, or is not a text file");
            std::u16string units(bytes.size() / 2, 0);
            std::memcpy(units.data(), bytes.data(), bytes.size());
            for (char16_t &unit : units)
                boost::endian::conditional_reverse_inplace(unit, order, boost::endian::order::native);
            return decodeLines<char16_t>(units, pace);
        }
    }  // namespace

    std::string readBytes(const std::filesystem::path &file, std::size_t maxBytes, const StopCondition &stop)
    {
        const auto unreadable = [&]
        { return FileError(file, 0, "cannot read: " + std::generic_category().message(errno)); };
        const auto tooLarge = [&]
        { return FileError(file, 0, "is larger than the limit of " + std::to_string(maxBytes / MEGABYTE) + " MB"); };

        std::error_code notRegular;
        const auto size = std::filesystem::file_size(file, notRegular);
        if (!notRegular && size > maxBytes)
            throw tooLarge();
        const std::unique_ptr<std::FILE, int (*)(std::FILE *)> stream(std::fopen(file.c_str(), "rbe"), &std::fclose);
        if (!stream)
            throw unreadable();
        std::string bytes;
        bytes.reserve(notRegular ? 0 : size);
        ReadingPace pace{file, stop};
        std::array<char, 1 << 14> block;
        while (const std::size_t count = std::fread(block.data(), 1, block.size(), stream.get()))
        {
            if (bytes.size() + count > maxBytes)
                throw tooLarge();
            bytes.append(block.data(), count);
            pace.reach(bytes.size());
        }
        if (std::ferror(stream.get()) != 0)
            throw unreadable();
        return bytes;
    }

    bool hasByteOrderMark(const std::string &bytes)
    {
        return bytes.rfind("\xef\xbb\xbf", 0) == 0 || bytes.rfind("\xff\xfe", 0) == 0 ||
               bytes.rfind("\xfe\xff", 0) == 0;
    }

    std::string decodeText(const std::string &bytes, const std::filesystem::path &file, const StopCondition &stop)
    {
        // UTF-16 begins with its byte-order mark, or with an ASCII character, one of whose two bytes is zero.
        const std::string_view head = std::string_view(bytes).substr(0, 2);
        const bool isBig = head == "\xfe\xff" || (head.size() == 2 && head[0] == 0 && head[1] != 0);
        const bool isLittle = head == "\xff\xfe" || (head.size() == 2 && head[0] != 0 && head[1] == 0);
        if (!isBig && !isLittle)
            return decodeLines(withoutMarks(bytes), {file, stop});
        const auto order = isBig ? boost::endian::order::big : boost::endian::order::little;
        return std::string(withoutMarks(decodeUtf16(bytes, order, {file, stop})));
    }

    std::string readText(const std::filesystem::path &file, std::size_t maxBytes, const StopCondition &stop)
    {
        return decodeText(readBytes(file, maxBytes, stop), file, stop);
    }
}  // namespace ompl_tamp::detail
