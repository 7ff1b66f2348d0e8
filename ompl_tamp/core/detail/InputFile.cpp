#include <ompl_tamp/core/detail/InputFile.h>

#include <ompl_tamp/core/Error.h>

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

        std::string fromUtf16(const std::string &bytes, bool bigEndian, const std::filesystem::path &file)
        {
            if (bytes.size() % 2 != 0)
                throw FileError(file, 0, "is cut off in the middle of a UTF-16 character, or is not a text file");
            std::u16string units;
            for (std::size_t i = 0; i < bytes.size(); i += 2)
                units += static_cast<char16_t>(static_cast<unsigned char>(bytes[bigEndian ? i : i + 1]) << 8 |
                                               static_cast<unsigned char>(bytes[bigEndian ? i + 1 : i]));
            std::string text;
            for (auto at = units.cbegin(); at != units.cend();)
            {
                const utf::code_point point = utf::utf_traits<char16_t>::decode(at, units.cend());
                if (!isCharacter(point))
                    throw FileError(file, 1 + static_cast<int>(std::count(text.begin(), text.end(), '\n')),
                                    "is not valid UTF-16; save it as UTF-8");
                utf::utf_traits<char>::encode(point, std::back_inserter(text));
            }
            return text;
        }
    }  // namespace

    std::string readBytes(const std::filesystem::path &file, std::size_t maxBytes)
    {
        const auto unreadable = [&]
        { return FileError(file, 0, "cannot read: " + std::generic_category().message(errno)); };
        const auto tooLarge = [&]
        { return FileError(file, 0, "is larger than the limit of " + std::to_string(maxBytes / MEGABYTE) + " MB"); };

        std::error_code notRegular;
        if (const auto size = std::filesystem::file_size(file, notRegular); !notRegular && size > maxBytes)
            throw tooLarge();
        const std::unique_ptr<std::FILE, int (*)(std::FILE *)> stream(std::fopen(file.c_str(), "rbe"), &std::fclose);
        if (!stream)
            throw unreadable();
        std::string bytes;
        std::array<char, 1 << 14> block;
        while (const std::size_t count = std::fread(block.data(), 1, block.size(), stream.get()))
        {
            if (bytes.size() + count > maxBytes)
                throw tooLarge();
            bytes.append(block.data(), count);
        }
        if (std::ferror(stream.get()) != 0)
            throw unreadable();
        return bytes;
    }

    std::string decodeText(const std::string &bytes, const std::filesystem::path &file)
    {
        const std::string_view head = std::string_view(bytes).substr(0, 2);
        const bool big = head == "\xfe\xff" || (head.size() == 2 && head[0] == 0 && head[1] != 0);
        const bool little = head == "\xff\xfe" || (head.size() == 2 && head[0] != 0 && head[1] == 0);
        const std::string converted = big || little ? fromUtf16(bytes, big, file) : "";
        std::string_view source = big || little ? converted : bytes;
        while (source.substr(0, 3) == "\xef\xbb\xbf")
            source.remove_prefix(3);
        if (!source.empty() && source.back() == '\x1a')  // the end-of-file mark of DOS editors
            source.remove_suffix(1);

        std::string text;
        text.reserve(source.size());
        for (const char *at = source.data(), *end = at + source.size(); at != end;)
        {
            const char *first = at;
            utf::code_point point = utf::utf_traits<char>::decode(at, end);
            if (!isCharacter(point))
            {
                point = static_cast<unsigned char>(*first);
                at = first + 1;
            }
            if (point == 0)
                throw FileError(file, 1 + static_cast<int>(std::count(text.begin(), text.end(), '\n')),
                                "holds a NUL byte: it is not a text file in UTF-8 or UTF-16");
            if (point == '\r' && at != end && *at == '\n')
                continue;
            utf::utf_traits<char>::encode(point == '\r' ? '\n' : point, std::back_inserter(text));
        }
        return text;
    }

    std::string readText(const std::filesystem::path &file, std::size_t maxBytes)
    {
        return decodeText(readBytes(file, maxBytes), file);
    }
}  // namespace ompl_tamp::detail
