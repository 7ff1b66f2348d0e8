#pragma once

#include <ompl_tamp/scenario/detail/Yaml.h>

namespace ompl_tamp::detail
{
    struct Yaml::Data
    {
        enum class Kind
        {
            Null,
            Scalar,
            List,
            Map
        };

        Kind kind{Kind::Null};
        int line{0}, column{0};
        std::string text;
        std::vector<std::shared_ptr<const Data>> children;  ///< a map's keys and values alternate
        std::size_t weight{1};                              ///< nodes in it with every alias written out
        std::size_t depth{1};
    };

    /** Builds a tree from yaml-cpp's events. Its own tree is several times larger, and checks none of our limits. */
    std::shared_ptr<const Yaml::Data> parseYaml(const std::string &text, const std::filesystem::path &file);
}  // namespace ompl_tamp::detail
