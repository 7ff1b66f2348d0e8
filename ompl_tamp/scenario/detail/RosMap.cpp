#include <ompl_tamp/scenario/detail/RosMap.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/Image.h>
#include <ompl_tamp/scenario/detail/Yaml.h>

#include <array>

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr int UNKNOWN_GREY = 205;

        Pose2 readMapOrigin(const Yaml &origin, std::vector<std::string> &warnings)
        {
            const std::vector<Yaml> items = origin.items();
            if (items.size() == 3 && lowerCase(items[2].text()).find("nan") != std::string::npos)
            {
                // map_saver writes this when the map's quaternion is all zeros.
                warnings.emplace_back(
                    FileError(origin.file(), origin.line(), "the yaw " + quote(items[2].text()) + " is read as 0")
                        .what());
                return {{items[0].number(), items[1].number()}, 0.};
            }
            const std::vector<double> values = origin.numbers(3, 3);
            return {{values[0], values[1]}, values[2]};
        }

        /** map_saver often writes a path on the robot, and the two files are then copied elsewhere together. */
        std::filesystem::path findImage(const Yaml &image, std::vector<std::string> &warnings)
        {
            const std::filesystem::path folder = image.file().parent_path(), named = image.text();
            std::filesystem::path beside = folder / named.filename();
            if (std::error_code ignored;
                std::filesystem::exists(folder / named, ignored) || !std::filesystem::is_regular_file(beside, ignored))
                return image.path();
            warnings.emplace_back(FileError(image.file(), image.line(),
                                            "there is no " + quote(image.text()) + ", so " +
                                                quote(named.filename().string()) + " beside the map is read")
                                      .what());
            return beside;
        }

        /** The occupancy probability of each grey level. */
        std::array<float, 256> readGreyLevels(const Yaml &meta, const std::string &mode, double unknown)
        {
            const double low = meta.at("free_thresh").probability(), high = meta.at("occupied_thresh").probability();
            if (low > high)
                meta.at("free_thresh").fail("'free_thresh' is above 'occupied_thresh'");
            const bool negate = meta.find("negate") && meta.at("negate").flag();
            std::array<float, 256> levels{};
            for (int grey = 0; grey < 256; ++grey)
            {
                const double dark = (negate ? grey : 255 - grey) / 255.;
                if (mode == "raw")
                    levels[grey] = grey <= 100 ? grey / 100. : unknown;
                else if (dark <= low || dark >= high)
                    levels[grey] = dark <= low ? 0. : 1.;
                else
                    levels[grey] = mode == "scale" ? std::round(100. * (dark - low) / (high - low)) / 100. : unknown;
            }
            return levels;
        }
    }  // namespace

    OccupancyGrid readRosMap(const std::filesystem::path &file, double unknown, std::vector<std::string> &warnings)
    {
        const Yaml meta = Yaml::load(file);
        const auto warn = [&](const Yaml &at, const std::string &text)
        { warnings.emplace_back(FileError(file, at.line(), text).what()); };
        const std::vector<std::string> keys{"image",           "resolution",  "origin", "negate",
                                            "occupied_thresh", "free_thresh", "mode"};
        for (const auto &[key, value] : meta.entries())
        {
            // Nav2 passes over other keys, and tools add their own.
            if (std::find(keys.begin(), keys.end(), key) != keys.end())
                continue;
            const auto meant = nearMiss(key, keys);
            warn(value,
                 "the key " + quote(key) + " is not used" + (meant && !meta.find(*meant) ? suggest(key, keys) : ""));
        }
        const std::string mode = meta.find("mode") ? meta.at("mode").oneOf({"trinary", "scale", "raw"}) : "trinary";
        const std::array<float, 256> levels = readGreyLevels(meta, mode, unknown);
        const double resolution = meta.at("resolution").positive();
        const Pose2 origin = readMapOrigin(meta.at("origin"), warnings);
        const std::filesystem::path picture = findImage(meta.at("image"), warnings);
        const GreyImage image = decodeImage(readBytes(picture, 256 * MEGABYTE), picture);

        if (mode != "raw" && levels[255] == 0.F && meta.at("free_thresh").number() >= (255 - UNKNOWN_GREY) / 255. &&
            std::find(image.grey.begin(), image.grey.end(), UNKNOWN_GREY) != image.grey.end())
            warn(meta.at("free_thresh"), "'free_thresh' of " + meta.at("free_thresh").text() +
                                             " makes the usual unknown grey (205) free space; 0.196 keeps it unknown");
        const bool allOpaque = mode == "raw" || image.opaque.empty();
        std::vector<float> cells;
        cells.reserve(image.grey.size());
        for (std::size_t row = image.height; row-- > 0;)
            for (std::size_t i = row * image.width; i < (row + 1) * image.width; ++i)
                cells.push_back(allOpaque || image.opaque[i] ? levels[image.grey[i]] : static_cast<float>(unknown));
        return {image.width, image.height, resolution, origin, std::move(cells)};
    }
}  // namespace ompl_tamp::detail
