#pragma once

#include <ompl_tamp/geometry/KinematicTree.h>

#include <set>

namespace ompl_tamp::detail
{
    /** The pairs of links that must not touch each other, each with its lower number first. */
    inline std::set<KinematicTree::Pair> testedLinks(const KinematicTree &tree)
    {
        std::set<KinematicTree::Pair> tested;
        for (const auto &[a, b] : tree.selfPairs())
            tested.emplace(tree.parts()[a].link, tree.parts()[b].link);
        return tested;
    }

    /** The tree with its links changed, and the same pairs of them tested. A further link is tested against all. */
    inline KinematicTreePtr withLinks(const KinematicTree &tree, std::vector<KinematicTree::Link> links)
    {
        const std::set<KinematicTree::Pair> tested = testedLinks(tree);
        std::vector<KinematicTree::Pair> excluded, included;
        for (std::size_t b = 0; b < links.size(); ++b)
            for (std::size_t a = 0; a < b; ++a)
                (b >= tree.links().size() || tested.count({a, b}) > 0 ? included : excluded).emplace_back(a, b);
        return std::make_shared<KinematicTree>(tree.variables(), std::move(links), excluded, included);
    }

    /** The tree without the solids of some of its links. */
    inline KinematicTreePtr withoutShapes(const KinematicTree &tree, const std::vector<bool> &isLeftOut)
    {
        std::vector<KinematicTree::Link> links = tree.links();
        for (std::size_t i = 0; i < links.size(); ++i)
            if (isLeftOut[i])
                links[i].solids.clear();
        return withLinks(tree, std::move(links));
    }
}  // namespace ompl_tamp::detail
