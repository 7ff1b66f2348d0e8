#include <ompl_tamp/scene/detail/SolidWorld.h>

#include <ompl_tamp/collision/detail/BallCollision.h>
#include <ompl_tamp/core/detail/Text.h>

namespace ompl_tamp::detail
{
    VoxelGrid Octomap::grid() const
    {
        const Eigen::Vector3d cell = Eigen::Vector3d::Constant(resolution);
        VoxelGrid labels({solid.bounds().min() - cell, solid.bounds().max() + cell}, resolution);
        for (const Eigen::AlignedBox3d &cube : cubes)
            VoxelGrid::forEach(labels.cellsIn({cube.min() + cell / 2., cube.max() - cell / 4.}),
                               [&](const Eigen::Vector3i &place) { labels[labels.indexOf(place)] = 1.F; });
        return labels;
    }

    std::vector<SolidObstacle> SolidWorld::presentObstacles() const
    {
        std::vector<SolidObstacle> present;
        for (const Thing &thing : things)
            if (thing.probability > 0.)
                present.push_back(thing.obstacle);
        if (octomap)
            present.push_back({{{octomap->solid}},
                               octomap->blocksUnknown ? "an occupied or unknown cell of the OctoMap" : "the OctoMap"});
        return present;
    }

    void SolidWorld::addFixture(Fixture fixture)
    {
        const std::vector<KinematicTree::Link> &links = fixture.tree->links();
        for (std::size_t i = 0; i < links.size(); ++i)
            if (const std::string name = fixture.name + "/" + links[i].name; !links[i].solids.empty())
                things.push_back({{links[i].solids, "obstacle " + quote(name)},
                                  1.,
                                  std::nullopt,
                                  name,
                                  true,
                                  FixtureLink{fixtures.size(), i}});
        fixtures.push_back(std::move(fixture));
        moveFixture(fixtures.size() - 1, fixtures.back().start);
    }

    void SolidWorld::moveFixture(std::size_t fixture, std::vector<double> values)
    {
        const KinematicTree &tree = *fixtures[fixture].tree;
        const std::vector<Eigen::Isometry3d> frames = tree.linkPoses(values.data());
        for (Thing &thing : things)
            if (thing.link && thing.link->fixture == fixture)
                for (std::size_t i = 0; i < thing.obstacle.pieces.size(); ++i)
                    thing.obstacle.pieces[i].pose =
                        frames[thing.link->link] * tree.links()[thing.link->link].solids[i].pose;
        fixtures[fixture].start = std::move(values);
    }

    std::set<std::size_t> SolidWorld::variablesMoving(const Thing &thing) const
    {
        std::set<std::size_t> variables;
        if (!thing.link)
            return variables;
        const std::vector<KinematicTree::Link> &links = fixtures[thing.link->fixture].tree->links();
        for (std::optional<std::size_t> link = thing.link->link; link; link = links[*link].parent)
            if (links[*link].joint.type != KinematicTree::Joint::Type::Fixed)
                variables.insert(links[*link].joint.variable);
        return variables;
    }

    bool SolidWorld::hidesAnything() const
    {
        return std::any_of(things.begin(), things.end(), [](const Thing &thing) { return thing.isHidden(); });
    }

    PlanarWorld SolidWorld::floorPlan() const
    {
        PlanarWorld plan;
        plan.bounds = {{bounds.min().x(), bounds.min().y()}, {bounds.max().x(), bounds.max().y()}};
        for (const auto &[name, placed] : regions)
        {
            const Eigen::AlignedBox3d box = placed.bounds();
            plan.regions.push_back(
                {Shape::box({box.center().x(), box.center().y()}, {box.sizes().x(), box.sizes().y()}), name});
        }
        return plan;
    }

    CollisionWorldPtr SolidWorld::collisionsOfBall(double radius, bool boundsAreForCenter) const
    {
        return std::make_shared<BallCollision>(radius, presentObstacles(),
                                               boundsAreForCenter ? SolidWorld().bounds : bounds);
    }

    const SolidWorld::ObjectNotes &SolidWorld::notesOn(const std::string &object) const
    {
        static const ObjectNotes none;
        const auto found = notes.find(object);
        return found != notes.end() ? found->second : none;
    }

    bool SolidWorld::hasSigmas() const
    {
        return std::any_of(notes.begin(), notes.end(), [](const auto &entry) { return entry.second.sigma > 0.; }) ||
               std::any_of(things.begin(), things.end(),
                           [](const Thing &thing)
                           { return thing.known && thing.probability > 0. && thing.sigma > 0.; });
    }

    std::vector<std::pair<PlacedSolid, double>> SolidWorld::listedSolids() const
    {
        constexpr double sigmas = 3.;
        std::vector<std::pair<PlacedSolid, double>> listed;
        for (const Thing &thing : things)
            for (const PlacedSolid &piece : thing.obstacle.pieces)
                if (thing.known && thing.probability > 0. && piece.solid.kind() != Solid::Kind::Cloud)
                    listed.emplace_back(piece, sigmas * thing.sigma.value_or(0.));
        for (const NamedSolid &object : objects)
            listed.emplace_back(object.placed, sigmas * notesOn(object.name).sigma);
        return listed;
    }
}  // namespace ompl_tamp::detail
