#include <ompl_tamp/core/detail/InputFile.h>

#include <boost/locale/utf.hpp>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <iterator>
#include <memory>
#include <string_view>

namespace ompl_tamp::detail
{
    namespace
    {
        namespace utf = boost::locale::utf;

        bool isCharacter(utf::code_point point)
        {
            return point != utf::illegal && point != utf::incomplete;
        }

        int lastLineOf(const std::string &text)
        {
            return 1 + static_cast<int>(std::count(text.begin(), text.end(), '\n'));
        }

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

        std::string fromUtf16(const std::string &bytes, bool bigEndian, ReadingPace pace)
        {
            if (bytes.size() % 2 != 0)
                throw FileError(pace.file, 0, "is cut off in the middle of a UTF-16 character, or is not a text file");
            const auto unitAt = [&](std::size_t i)
            {
                return static_cast<char16_t>(static_cast<unsigned char>(bytes[bigEndian ? i : i + 1]) << 8 |
                                             static_cast<unsigned char>(bytes[bigEndian ? i + 1 : i]));
            };
            std::string text;
            text.reserve(bytes.size());
            for (std::size_t i = 0; i < bytes.size(); pace.reach(i))
            {
                const std::array<char16_t, 2> units{unitAt(i), i + 2 < bytes.size() ? unitAt(i + 2) : u' '};
                const char16_t *at = units.data();
                const utf::code_point point = utf::utf_traits<char16_t>::decode(at, units.data() + units.size());
                if (!isCharacter(point))
                    throw FileError(pace.file, lastLineOf(text), "is not valid UTF-16; save it as UTF-8");
                utf::utf_traits<char>::encode(point, std::back_inserter(text));
                i += 2 * (at - units.data());
            }
            return text;
        }

        /** Whether a byte must be looked at, or can be copied. */
        bool needsDecoding(unsigned char byte)
        {
            return byte == 0 || byte == '\r' || byte >= 0x80;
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
        ReadingPace pace{file, stop};
        const std::string_view head = std::string_view(bytes).substr(0, 2);
        const bool big = head == "\xfe\xff" || (head.size() == 2 && head[0] == 0 && head[1] != 0);
        const bool little = head == "\xff\xfe" || (head.size() == 2 && head[0] != 0 && head[1] == 0);
        const std::string converted = big || little ? fromUtf16(bytes, big, pace) : "";
        std::string_view source = big || little ? converted : bytes;
        while (source.substr(0, 3) == "\xef\xbb\xbf")
            source.remove_prefix(3);
        if (!source.empty() && source.back() == '\x1a')  // the end-of-file mark of DOS editors
            source.remove_suffix(1);

        std::string text;
        text.reserve(source.size());
        for (const char *at = source.data(), *end = at + source.size(); at != end;)
        {
            pace.reach(text.size());
            const char *first = std::find_if(at, at + std::min<std::size_t>(end - at, MEGABYTE) - 1, needsDecoding);
            text.append(at, first);
            at = first;
            utf::code_point point = utf::utf_traits<char>::decode(at, end);
            if (!isCharacter(point))
            {
                point = static_cast<unsigned char>(*first);
                at = first + 1;
            }
            if (point == 0)
                throw FileError(file, lastLineOf(text), "holds a NUL byte: it is not a text file in UTF-8 or UTF-16");
            if (point == '\r' && at != end && *at == '\n')
                continue;
            utf::utf_traits<char>::encode(point == '\r' ? '\n' : point, std::back_inserter(text));
        }
        return text;
    }

    std::string readText(const std::filesystem::path &file, std::size_t maxBytes, const StopCondition &stop)
    {
        return decodeText(readBytes(file, maxBytes, stop), file, stop);
    }
}  // namespace ompl_tamp::detail
