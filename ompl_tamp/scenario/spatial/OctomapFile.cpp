#include <ompl_tamp/scenario/spatial/OctomapFile.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Gap.h>
#include <ompl_tamp/geometry/detail/Surfaces.h>

#include <octomap/OcTree.h>

#include <sstream>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Walks the nodes before OctoMap's own reader does, which notices neither a cut nor a tree that is too deep.
         */
        struct NodeWalk
        {
            std::string_view rest;
            const std::filesystem::path &file;
            std::size_t nodes{1};

            std::string_view take(std::size_t count)
            {
                if (rest.size() < count)
                    throw FileError(file, 0, "the tree's data is cut short");
                const std::string_view taken = rest.substr(0, count);
                rest.remove_prefix(count);
                return taken;
            }

            void countChild(int depth)
            {
                if (depth >= 16)
                    throw FileError(file, 0, "the tree is deeper than OctoMap's 16 levels");
                if (++nodes > 20'000'000)
                    throw FileError(file, 0, "the tree has more than the limit of 20000000 nodes");
            }

            /** Two bits for each child: none, free, occupied, or with children. */
            void binary(int depth)
            {
                for (const char byte : take(2))
                    for (int child = 0; child < 4; ++child)
                    {
                        const int kind = static_cast<unsigned char>(byte) >> 2 * child & 3;
                        if (kind != 0)
                            countChild(depth);
                        if (kind == 3)
                            binary(depth + 1);
                    }
            }

            /** The log-odds as a float, then a bit for each child. */
            void full(int depth)
            {
                const auto children = static_cast<unsigned char>(take(5).back());
                for (int child = 0; child < 8; ++child)
                    if ((children >> child & 1) != 0)
                    {
                        countChild(depth);
                        full(depth + 1);
                    }
            }
        };

        std::shared_ptr<octomap::OcTree> parseTree(const std::string &bytes, const std::filesystem::path &file)
        {
            const bool binary = bytes.rfind("# Octomap OcTree binary file", 0) == 0;
            if (!binary && bytes.rfind("# Octomap OcTree file", 0) != 0)
                throw FileError(file, 1, "this is not an OctoMap file (.bt or .ot)");
            std::optional<double> resolution;
            std::size_t begin = 0;
            for (int number = 1;; ++number)
            {
                const std::size_t end = bytes.find('\n', begin);
                if (end == std::string::npos)
                    throw FileError(file, number, "the header has no 'data' line");
                const std::string_view line = trim(std::string_view(bytes).substr(begin, end - begin));
                begin = end + 1;
                if (line == "data")
                    break;
                if (line.substr(0, 3) == "id " && trim(line.substr(3)) != "OcTree" && !binary)
                    throw FileError(file, number, "only a plain OcTree can be read from a .ot file; save it as .bt");
                if (line.substr(0, 4) == "res ")
                    resolution = parseNumber(trim(line.substr(4)));
            }
            if (!resolution || *resolution < 1e-6 || *resolution > 1e3)
                throw FileError(file, 0, "the header needs a 'res' from 0.000001 to 1000");
            if (begin == bytes.size())
                throw FileError(file, 0, "the tree has no occupied cell");

            NodeWalk walk{std::string_view(bytes).substr(begin), file};
            binary ? walk.binary(0) : walk.full(0);
            if (!trim(walk.rest).empty())
                throw FileError(file, 0, "there is more data after the end of the tree");
            auto tree = std::make_shared<octomap::OcTree>(*resolution);
            std::istringstream data(bytes.substr(begin));
            binary ? tree->readBinaryData(data) : tree->readData(data);
            tree->updateInnerOccupancy();
            return tree;
        }

        /** Gives `node`, which fills `cube`, an occupied child for each unknown octant that meets `space`. */
        void blockUnknown(octomap::OcTree &tree, octomap::OcTreeNode *node, const Eigen::AlignedBox3d &cube,
                          const Eigen::AlignedBox3d &space)
        {
            if (!tree.nodeHasChildren(node))
                return;
            const Eigen::Vector3d half = cube.sizes() / 2.;
            for (unsigned child = 0; child < 8; ++child)
            {
                const Eigen::Vector3d side(child & 1U, child >> 1U & 1U, child >> 2U);
                const Eigen::Vector3d corner = cube.min() + side.cwiseProduct(half);
                const Eigen::AlignedBox3d octant(corner, corner + half);
                if (!(octant.intersection(space).sizes().minCoeff() > 1e-9))
                    continue;
                if (tree.nodeChildExists(node, child))
                    blockUnknown(tree, tree.getNodeChild(node, child), octant, space);
                else
                    tree.createNodeChild(node, child)->setLogOdds(tree.getClampingThresMaxLog());
            }
        }

        std::optional<Octomap> mapOf(const std::shared_ptr<const octomap::OcTree> &tree)
        {
            std::vector<Eigen::AlignedBox3d> cubes;
            for (auto leaf = tree->begin_leafs(); leaf != tree->end_leafs(); ++leaf)
                if (const Eigen::Array3d center(leaf.getX(), leaf.getY(), leaf.getZ()); tree->isNodeOccupied(*leaf))
                    cubes.emplace_back((center - leaf.getSize() / 2.).matrix(),
                                       (center + leaf.getSize() / 2.).matrix());
            if (cubes.empty())
                return std::nullopt;
            return Octomap{Solid::octree(tree), tree->getResolution(), std::move(cubes), tree};
        }
    }  // namespace

    Octomap loadOctomap(const std::filesystem::path &file)
    {
        return parseOctomap(readBytes(file, 256 * MEGABYTE), file);
    }

    std::optional<Octomap> loadOctomapWithUnknownBlocked(const std::filesystem::path &file,
                                                         const Eigen::AlignedBox3d &space)
    {
        const std::shared_ptr<octomap::OcTree> tree = parseTree(readBytes(file, 256 * MEGABYTE), file);
        const Eigen::Vector3d half = Eigen::Vector3d::Constant(tree->getNodeSize(0) / 2.);
        if (!Eigen::AlignedBox3d(-half, half).contains(space))
            throw FileError(file, 0, "the world's bounds are beyond what an OctoMap of this resolution can hold");
        const std::optional<Octomap> seen = mapOf(tree);
        blockUnknown(*tree, tree->getRoot(), {-half, half}, space);
        tree->updateInnerOccupancy();
        std::optional<Octomap> map = mapOf(tree);
        if (map)
        {
            map->blocksUnknown = true;
            map->cubes = seen ? seen->cubes : std::vector<Eigen::AlignedBox3d>();
        }
        return map;
    }

    Octomap parseOctomap(const std::string &bytes, const std::filesystem::path &file)
    {
        std::optional<Octomap> map = mapOf(parseTree(bytes, file));
        if (!map)
            throw FileError(file, 0, "the tree has no occupied cell");
        return std::move(*map);
    }

    Mesh surfaceOf(const Octomap &map)
    {
        constexpr std::size_t MOST_CUBES = 20000;
        Mesh mesh;
        for (std::size_t i = 0; i < map.cubes.size(); i += 1 + map.cubes.size() / MOST_CUBES)
            mesh.append(boxSurface(map.cubes[i]), Eigen::Isometry3d::Identity());
        return mesh;
    }

    std::optional<Octomap> withoutCellsAt(const Octomap &map, const std::vector<std::pair<PlacedSolid, double>> &solids)
    {
        const double side = map.resolution;
        const Solid cell = Solid::box(Eigen::Vector3d::Constant(side));
        std::shared_ptr<octomap::OcTree> rest;
        for (const auto &[placed, distance] : solids)
        {
            Eigen::AlignedBox3d reach = placed.bounds();
            reach = {(reach.min().array() - distance).matrix(), (reach.max().array() + distance).matrix()};
            const auto cut = [&, &placed = placed, distance = distance](const Eigen::Vector3i &index)
            {
                const Eigen::Vector3d center = side * (index.cast<double>().array() + 0.5);
                if (keepsGap(cell, Eigen::Isometry3d(Eigen::Translation3d(center)), placed.solid, placed.pose,
                             distance))
                    return;
                if (!rest)
                    rest = std::make_shared<octomap::OcTree>(*map.tree);
                rest->setNodeValue(center.x(), center.y(), center.z(), rest->getClampingThresMinLog());
            };
            // A leaf may stand for many cells.
            for (const Eigen::AlignedBox3d &cube : map.cubes)
                if (cube.intersects(reach))
                {
                    const auto indexOf = [&](const Eigen::Vector3d &point) -> Eigen::Vector3i
                    { return (point / side).array().floor().cast<int>(); };
                    const Eigen::Vector3d half = Eigen::Vector3d::Constant(side / 2.);
                    const Eigen::AlignedBox3i cells(indexOf(cube.min() + half), indexOf(cube.max() - half));
                    VoxelGrid::forEach(cells.intersection({indexOf(reach.min()), indexOf(reach.max())}), cut);
                }
        }
        return rest ? mapOf(rest) : map;
    }
}  // namespace ompl_tamp::detail
