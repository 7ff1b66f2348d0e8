#include <ompl_tamp/scenario/spatial/AllowedContacts.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Gap.h>
#include <ompl_tamp/scenario/spatial/Xml.h>

#include <map>
#include <set>

namespace ompl_tamp::detail
{
    std::vector<KinematicTree::Pair> readSrdf(const std::filesystem::path &file,
                                              const std::vector<KinematicTree::Link> &links,
                                              std::vector<std::string> &warnings)
    {
        std::map<std::string, std::size_t> indices;
        for (std::size_t i = 0; i < links.size(); ++i)
            indices[links[i].name] = i;
        std::set<KinematicTree::Pair> pairs;
        std::set<std::string> unknown;
        // MoveIt also passes over links that this variant of the robot does not have.
        const auto indexOf = [&](const Xml &element, const char *attribute) -> std::optional<std::size_t>
        {
            const std::string name = element.text(attribute);
            if (indices.count(name) > 0)
                return indices[name];
            if (unknown.insert(name).second && unknown.size() <= 5)
                warnings.emplace_back(FileError(file, element.line(), "the robot has no link " + quote(name)).what());
            return std::nullopt;
        };
        const Xml robot = Xml::load(file, "robot");
        robot.refuseNearMisses({"disable_default_collisions", "enable_collisions", "disable_collisions"});
        for (const Xml &element : robot.children("disable_default_collisions"))
            if (const auto link = indexOf(element, "link"))
                for (std::size_t other = 0; other < links.size(); ++other)
                    pairs.insert(std::minmax(*link, other));
        for (const char *kind : {"enable_collisions", "disable_collisions"})
            for (const Xml &element : robot.children(kind))
                if (const auto a = indexOf(element, "link1"), b = indexOf(element, "link2"); a && b && kind[0] == 'e')
                    pairs.erase(std::minmax(*a, *b));
                else if (a && b)
                    pairs.insert(std::minmax(*a, *b));
        return {pairs.begin(), pairs.end()};
    }

    std::vector<KinematicTree::Pair> habitualContacts(const KinematicTree &tree, const std::filesystem::path &urdf,
                                                      std::vector<std::string> &warnings)
    {
        Random random;
        std::vector<KinematicTree::Pair> suspects = tree.selfPairs();
        std::vector<int> misses(suspects.size());
        for (int sample = 0; sample < 60; ++sample)
        {
            std::vector<double> values;
            for (const KinematicTree::Variable &variable : tree.variables())
                values.push_back(random.uniform(variable.lower, variable.upper));
            const std::vector<Eigen::Isometry3d> poses = tree.partPoses(values.data());
            for (std::size_t i = 0; i < suspects.size(); ++i)
                if (const auto [a, b] = suspects[i];
                    misses[i] <= 3 && solidGap(tree.parts()[a].placed.solid, poses[a], tree.parts()[b].placed.solid,
                                               poses[b], 1e-9) >= 1e-9)
                    ++misses[i];
        }
        std::set<KinematicTree::Pair> pairs;
        for (std::size_t i = 0; i < suspects.size(); ++i)
            if (misses[i] <= 3)
                pairs.emplace(tree.parts()[suspects[i].first].link, tree.parts()[suspects[i].second].link);
        if (!pairs.empty())
        {
            const auto [a, b] = *pairs.begin();
            const std::string more =
                pairs.size() > 1 ? ", and " + std::to_string(pairs.size() - 1) + " more pairs" : "";
            const std::string names = quote(tree.links()[a].name) + " and " + quote(tree.links()[b].name) + more;
            warnings.emplace_back(
                FileError(urdf, 0, "there is no SRDF, so links that nearly always touch are allowed to: " + names)
                    .what());
        }
        return {pairs.begin(), pairs.end()};
    }
}  // namespace ompl_tamp::detail
