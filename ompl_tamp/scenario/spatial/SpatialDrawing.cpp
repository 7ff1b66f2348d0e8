#include <ompl_tamp/scenario/spatial/SpatialYaml.h>

#include <ompl_tamp/scenario/detail/SceneDrawing.h>
#include <ompl_tamp/scenario/spatial/OctomapFile.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A link's solids are drawn as one body, in the frame of its last part. These are those parts. */
        std::vector<std::size_t> lastParts(const KinematicTree &tree)
        {
            std::vector<std::size_t> last;
            for (std::size_t i = 0; i < tree.parts().size(); ++i)
                if (i + 1 == tree.parts().size() || tree.parts()[i + 1].link != tree.parts()[i].link)
                    last.push_back(i);
            return last;
        }

        /** The ends of the longest chains, such as the hands: bodies whose last joint carries no further joint. */
        std::vector<std::size_t> tipsOf(const KinematicTree &tree, const std::vector<std::size_t> &parts)
        {
            std::map<std::size_t, std::size_t> bodyAtJoint;
            std::size_t deepest = 0;
            for (const KinematicTree::Part &part : tree.parts())
                deepest = std::max(deepest, part.levers.size());
            for (std::size_t body = 0; body < parts.size(); ++body)
                if (const auto &levers = tree.parts()[parts[body]].levers; levers.size() == deepest)
                    bodyAtJoint[levers.empty() ? 0 : levers.front().link] = body;
            std::vector<std::size_t> tips;
            tips.reserve(bodyAtJoint.size());
            for (const auto &entry : bodyAtJoint)
                tips.push_back(entry.second);
            return tips;
        }
    }  // namespace

    std::shared_ptr<SceneDrawing> drawingOf(const KinematicTreePtr &tree, const SolidWorld &world)
    {
        auto drawing = std::make_shared<SceneDrawing>();
        for (const SolidWorld::Thing &thing : world.things)
        {
            if (!world.variablesMoving(thing).empty())
                continue;
            drawing->fixed.push_back({thing.obstacle.label, {}});
            for (const PlacedSolid &piece : thing.obstacle.pieces)
                drawing->fixed.back().mesh.append(piece.solid.surface(), piece.pose);
        }
        if (world.octomap)
            drawing->fixed.push_back({"the OctoMap", surfaceOf(*world.octomap)});
        for (const NamedSolid &region : world.regions)
            drawing->regions.emplace_back(SceneDrawing::Piece{region.name, {}})
                .mesh.append(region.placed.solid.surface(), region.placed.pose);
        const std::vector<std::size_t> parts = lastParts(*tree);
        for (const std::size_t part : parts)
        {
            const KinematicTree::Link &link = tree->links()[tree->parts()[part].link];
            drawing->bodies.push_back({link.name, {}});
            for (const PlacedSolid &placed : link.solids)
                drawing->bodies.back().mesh.append(placed.solid.surface(),
                                                   link.solids.back().pose.inverse() * placed.pose);
        }
        // After the robot come the fixtures' links that move, each fixture in a colour of its own, and then the
        // objects.
        std::vector<Eigen::Isometry3d> others;
        for (const SolidWorld::Thing &thing : world.things)
            if (thing.link && !world.variablesMoving(thing).empty())
            {
                const Fixture &fixture = world.fixtures[thing.link->fixture];
                others.push_back(fixture.tree->linkPoses(fixture.start.data())[thing.link->link]);
                drawing->bodies.push_back({thing.name, {}, world.objects.size() + thing.link->fixture});
                for (const PlacedSolid &placed : fixture.tree->links()[thing.link->link].solids)
                    drawing->bodies.back().mesh.append(placed.solid.surface(), placed.pose);
            }
        for (const NamedSolid &object : world.objects)
            others.push_back(object.placed.pose);
        for (std::size_t i = 0; i < world.objects.size(); ++i)
            drawing->bodies.push_back({world.objects[i].name, world.objects[i].placed.solid.surface(), i});
        const std::size_t count = tree->variables().size();
        drawing->place = [tree, count, parts, others](SceneDrawing::State state)
        {
            state.resize(count);
            const std::vector<Eigen::Isometry3d> all = tree->partPoses(state.data());
            std::vector<Eigen::Isometry3d> poses;
            poses.reserve(parts.size() + others.size());
            for (const std::size_t part : parts)
                poses.push_back(all[part]);
            poses.insert(poses.end(), others.begin(), others.end());
            return poses;
        };
        drawing->between = [tree, count](SceneDrawing::State from, SceneDrawing::State to, double share)
        {
            from.resize(count);
            to.resize(count);
            tree->interpolate(from.data(), to.data(), share, from.data());
            return from;
        };
        drawing->traced = tipsOf(*tree, parts);
        drawing->redraw = [tree](const SolidWorld &other) { return drawingOf(tree, other); };
        return drawing;
    }
}  // namespace ompl_tamp::detail
