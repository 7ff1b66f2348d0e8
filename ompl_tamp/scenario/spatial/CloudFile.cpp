#include <ompl_tamp/scenario/spatial/CloudFile.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/spatial/UrdfShapes.h>

#include <boost/algorithm/string.hpp>
#include <boost/endian/conversion.hpp>

#include <cstring>
#include <map>

namespace ompl_tamp::detail
{
    namespace
    {
        using Words = std::vector<std::string>;

        Words wordsOf(std::string_view text, const char *separators = " \t\r")
        {
            Words words;
            boost::split(words, text, boost::is_any_of(separators));
            words.erase(std::remove(words.begin(), words.end(), ""), words.end());
            return words;
        }

        /** Each of the three formats is a header, and then a table with a row for each point. */
        class CloudReader
        {
        public:
            explicit CloudReader(const std::filesystem::path &file)
              : file_(file), bytes_(readBytes(file, 512 * MEGABYTE))
            {
                if (hasByteOrderMark(bytes_))
                    bytes_ = decodeText(bytes_, file);
                rest_ = bytes_;
            }

            std::vector<Eigen::Vector3d> read()
            {
                const std::string extension = lowerCase(file_.extension().string());
                if (extension == ".ply")
                    readPlyHeader();
                else if (extension == ".pcd")
                    readPcdHeader();
                else if (extension == ".npy")
                    readNpyHeader();
                else
                    fail("a cloud must be a .ply, .pcd or .npy file");
                for (const char *axis : {"x", "y", "z"})
                    if (columns_.count(axis) == 0)
                        fail("the points have no " + quote(axis));
                    else if (const Column &column = columns_[axis]; !isText_ && !(column.isReal && column.size >= 4))
                        fail(quote(axis) + " must be a floating-point number of 4 or 8 bytes");
                if (!isText_ && rest_.size() / rowBytes_ < rows_)
                    fail("the file is cut short of its " + std::to_string(rows_) + " points");

                std::vector<Eigen::Vector3d> points;
                const std::array<Column, 3> axes{columns_["x"], columns_["y"], columns_["z"]};
                for (std::size_t row = 0; row < rows_; ++row)
                    if (const Eigen::Vector3d point = isText_ ? textPoint(axes) : binaryPoint(axes, row);
                        point.allFinite())
                        if (points.emplace_back(point).cwiseAbs().maxCoeff() > LONGEST_LENGTH)
                            fail("point " + std::to_string(row + 1) + " is past the limit of 1000000 m");
                if (isText_ && !hasMoreElements_ && !trim(rest_).empty())
                    fail("there are more points than the " + std::to_string(rows_) + " that the header states");
                if (points.empty())
                    fail("the cloud has no points");
                return points;
            }

        private:
            struct Column
            {
                std::size_t index, offset, size;
                bool isReal;
            };

            [[noreturn]] void fail(const std::string &cause) const
            {
                throw FileError(file_, line_, cause);
            }

            /** Of the next line that has any. */
            Words nextWords(const char *ifNone)
            {
                while (!rest_.empty())
                {
                    const std::string_view line = rest_.substr(0, rest_.find('\n'));
                    rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
                    ++line_;
                    if (Words words = wordsOf(line); !words.empty())
                        return words;
                }
                fail(ifNone);
            }

            std::size_t countIn(const std::string &word) const
            {
                constexpr double most = 1e9;
                const double count = parseNumber(word).value_or(-1.);
                if (!(count >= 0. && count <= most && count == std::floor(count)))
                    fail(quote(word) + " must be a whole number of at most 1000000000");
                return static_cast<std::size_t>(count);
            }

            void addColumns(const std::string &name, std::size_t size, bool isReal, std::size_t count = 1)
            {
                if ((size != 1 && size != 2 && size != 4 && size != 8) || count == 0)
                    fail(quote(name) + " must have at least one value, of 1, 2, 4 or 8 bytes");
                columns_[name] = {rowWords_, rowBytes_, size, isReal};
                rowWords_ += count;
                rowBytes_ += count * size;
            }

            void readPlyHeader()
            {
                static const std::map<std::string, std::size_t> sizes{
                    {"char", 1},  {"uchar", 1},   {"int8", 1},   {"uint8", 1},  {"short", 2}, {"ushort", 2},
                    {"int16", 2}, {"uint16", 2},  {"int", 4},    {"uint", 4},   {"int32", 4}, {"uint32", 4},
                    {"float", 4}, {"float32", 4}, {"double", 8}, {"float64", 8}};
                if (nextWords("the file is empty")[0] != "ply")
                    fail("this is not a PLY file");
                for (Words words; (words = nextWords("the header has no 'end_header'"))[0] != "end_header";)
                {
                    words.resize(3);
                    if (words[0] == "format")
                    {
                        isText_ = words[1] == "ascii";
                        isBigEndian_ = words[1] == "binary_big_endian";
                        if (!isText_ && !isBigEndian_ && words[1] != "binary_little_endian")
                            fail("the format " + quote(words[1]) + " is not known");
                    }
                    else if (words[0] == "element" && columns_.empty())
                    {
                        if (words[1] != "vertex")
                            fail("the first element must be 'vertex'");
                        rows_ = countIn(words[2]);
                    }
                    else if (words[0] == "element")
                        hasMoreElements_ = true;
                    else if (words[0] == "property" && !hasMoreElements_)
                    {
                        if (sizes.count(words[1]) == 0)
                            fail("a vertex cannot have a property of the type " + quote(words[1]));
                        addColumns(words[2], sizes.at(words[1]), words[1][0] == 'f' || words[1] == "double");
                    }
                }
            }

            void readPcdHeader()
            {
                std::map<std::string, Words> header;
                while (header.count("DATA") == 0)
                {
                    const Words words = nextWords("the header has no 'DATA'");
                    header[words[0]].assign(words.begin() + 1, words.end());
                }
                const Words &names = header["FIELDS"];
                header.try_emplace("COUNT", names.size(), "1");
                for (const char *key : {"SIZE", "TYPE", "COUNT"})
                    if (header[key].size() != names.size())
                        fail("the header needs a " + quote(key) + " for each of its 'FIELDS'");
                for (std::size_t i = 0; i < names.size(); ++i)
                    addColumns(names[i], countIn(header["SIZE"][i]), header["TYPE"][i] == "F",
                               countIn(header["COUNT"][i]));
                if (header["POINTS"].size() != 1)
                    fail("the header needs the number of 'POINTS'");
                rows_ = countIn(header["POINTS"][0]);
                const std::string data = join(header["DATA"], " ");
                isText_ = data == "ascii";
                if (!isText_ && data != "binary")
                    fail("'DATA' of " + quote(data) + " is not read; save the cloud as 'binary' or 'ascii'");
            }

            void readNpyHeader()
            {
                constexpr std::size_t versionAt = 6, lengthAt = 8;
                if (rest_.substr(0, versionAt) != "\x93NUMPY" || rest_.size() < lengthAt + 4)
                    fail("this is not a NumPy .npy file");
                const auto *field = reinterpret_cast<const unsigned char *>(rest_.data()) + lengthAt;
                const bool isFirstVersion = rest_[versionAt] == 1;
                const std::size_t length =
                    isFirstVersion ? boost::endian::load_little_u16(field) : boost::endian::load_little_u32(field);
                rest_.remove_prefix(lengthAt + (isFirstVersion ? 2 : 4));
                const Words words = wordsOf(rest_.substr(0, length), " {}(),:'\n");
                rest_.remove_prefix(std::min(length, rest_.size()));

                const auto after = [&](const char *key) {
                    return Words(std::min(std::find(words.begin(), words.end(), key), words.end() - 1) + 1,
                                 words.end());
                };
                const Words type = words.empty() ? words : after("descr");
                if (type.empty() || (type[0].substr(1) != "f4" && type[0].substr(1) != "f8"))
                    fail("the array must be of float32 or float64");
                const Words shape = after("shape"), order = after("fortran_order");
                if (shape.size() < 2 || shape.back() != "3")
                    fail("the last dimension of the array must be 3, for x, y and z");
                rows_ = 1;
                for (auto size = shape.begin(); size + 1 != shape.end(); ++size)
                    rows_ = countIn(std::to_string(rows_ * countIn(*size)));
                isBigEndian_ = type[0][0] == '>';
                isByColumn_ = !order.empty() && order[0] == "True";
                for (const char *axis : {"x", "y", "z"})
                    addColumns(axis, countIn(type[0].substr(2)), true);
            }

            Eigen::Vector3d textPoint(const std::array<Column, 3> &axes)
            {
                const Words words = nextWords("the file has fewer points than its header states");
                if (words.size() != rowWords_)
                    fail("a point needs " + std::to_string(rowWords_) + " values, not " + std::to_string(words.size()));
                Eigen::Vector3d point;
                for (int axis = 0; axis < 3; ++axis)
                {
                    const std::string &word = words[axes[axis].index];
                    const std::optional<double> number = parseNumber(word);
                    if (!number && !boost::iends_with(word, "nan") && !boost::iends_with(word, "inf"))
                        fail(quote(word) + " is not a number");
                    point[axis] = number.value_or(NAN);
                }
                return point;
            }

            template <typename Real, typename Bits>
            double realAt(std::size_t offset) const
            {
                Bits bits{};
                std::memcpy(&bits, rest_.data() + offset, sizeof bits);
                bits = isBigEndian_ ? boost::endian::big_to_native(bits) : boost::endian::little_to_native(bits);
                Real real{};
                std::memcpy(&real, &bits, sizeof real);
                return real;
            }

            Eigen::Vector3d binaryPoint(const std::array<Column, 3> &axes, std::size_t row) const
            {
                Eigen::Vector3d point;
                for (int axis = 0; axis < 3; ++axis)
                {
                    const Column &column = axes[axis];
                    const std::size_t offset =
                        isByColumn_ ? column.offset * rows_ + row * column.size : row * rowBytes_ + column.offset;
                    point[axis] =
                        column.size == 4 ? realAt<float, std::uint32_t>(offset) : realAt<double, std::uint64_t>(offset);
                }
                return point;
            }

            const std::filesystem::path &file_;
            std::string bytes_;
            std::string_view rest_;
            int line_{0};
            std::map<std::string, Column> columns_;
            std::size_t rows_{0}, rowWords_{0}, rowBytes_{0};
            bool isText_{false}, isBigEndian_{false}, isByColumn_{false}, hasMoreElements_{false};
        };
    }  // namespace

    std::vector<Eigen::Vector3d> loadPoints(const std::filesystem::path &file)
    {
        return CloudReader(file).read();
    }
}  // namespace ompl_tamp::detail
