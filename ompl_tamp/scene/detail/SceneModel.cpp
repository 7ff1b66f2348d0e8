#include <ompl_tamp/scene/detail/SceneModel.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Text.h>

#include <ompl_tamp/geometry/detail/Mass.h>
#include <ompl_tamp/geometry/detail/Seat.h>
#include <ompl_tamp/scene/detail/Handles.h>

namespace ompl_tamp::detail
{
    namespace
    {
        template <typename Named>
        std::optional<std::size_t> findNamed(const std::vector<Named> &things, const std::string &name)
        {
            const std::string wanted = lowerCase(name);
            for (std::size_t i = 0; i < things.size(); ++i)
                if (lowerCase(things[i].name) == wanted)
                    return i;
            return std::nullopt;
        }

    }  // namespace

    SceneModel::SceneModel(std::vector<SceneRobotPtr> givenRobots, std::vector<std::vector<double>> starts,
                           const PlanarWorld &plane, std::shared_ptr<const SolidWorld> givenSolids)
      : robots(std::move(givenRobots)), solids(std::move(givenSolids)), start{std::move(starts), {}}
    {
        for (const MovableObject &object : plane.objects)
        {
            objects.push_back({object.name, object.shape.placed({Vec2{} - object.shape.centroid()})});
            start.objects.push_back({std::nullopt, inSpace({object.shape.centroid()})});
        }
        for (const auto &[name, placed] : solids->objects)
        {
            objects.push_back({name, std::nullopt, placed.solid});
            start.objects.push_back({std::nullopt, placed.pose});
        }
        for (const Fixture &fixture : solids->fixtures)
            start.fixtures.push_back(fixture.start);
        // The plane of a robot that flies has the shadows of its regions.
        for (const auto &[name, placed] : solids->regions)
            regions_.push_back({name, std::nullopt, placed});
        for (std::size_t i = regions_.size(); i < plane.regions.size(); ++i)
            regions_.push_back({plane.regions[i].name, plane.regions[i].shape});
    }

    std::optional<std::size_t> SceneModel::findObject(const std::string &name) const
    {
        return findNamed(objects, name);
    }

    std::optional<std::size_t> SceneModel::findRegion(const std::string &name) const
    {
        return findNamed(regions_, name);
    }

    std::size_t SceneModel::objectNamed(const std::string &name) const
    {
        if (const std::optional<std::size_t> object = findObject(name))
            return *object;
        std::vector<std::string> names;
        names.reserve(objects.size());
        for (const Object &object : objects)
            names.push_back(object.name);
        throw std::invalid_argument("there is no object " + quote(name) + (names.empty() ? "" : suggest(name, names)));
    }

    LinkId SceneModel::handOf(std::size_t robot) const
    {
        if (robots[robot]->endEffectors.empty())
            throw Error("the robot has no gripper");
        return {robot, robots[robot]->endEffectors[0].link};
    }

    Eigen::Isometry3d SceneModel::frameOf(const SceneState &state, const std::optional<LinkId> &link) const
    {
        if (!link)
            return Eigen::Isometry3d::Identity();
        if (link->robot < robots.size())
            return robots[link->robot]->linkPoses(state.robots[link->robot].data())[link->link];
        const std::size_t fixture = link->robot - robots.size();
        return solids->fixtures[fixture].tree->linkPoses(state.fixtures[fixture].data())[link->link];
    }

    LinkId SceneModel::linkOf(const SolidWorld::Thing &thing) const
    {
        if (!thing.link)
            throw std::logic_error("the thing is no fixture's link");
        return {robots.size() + thing.link->fixture, thing.link->link};
    }

    std::shared_ptr<const SolidWorld> SceneModel::solidsIn(const SceneState &state) const
    {
        if (state.fixtures == start.fixtures)
            return solids;
        const auto moved = std::make_shared<SolidWorld>(*solids);
        for (std::size_t i = 0; i < state.fixtures.size(); ++i)
            moved->moveFixture(i, state.fixtures[i]);
        return moved;
    }

    Eigen::Isometry3d SceneModel::poseOf(const SceneState &state, std::size_t object) const
    {
        const Attachment &attachment = state.objects.at(object);
        return attachment.parent ? frameOf(state, attachment.parent) * attachment.pose : attachment.pose;
    }

    void SceneModel::attach(SceneState &state, std::size_t object, const std::optional<LinkId> &parent) const
    {
        state.objects[object] = {parent, frameOf(state, parent).inverse() * poseOf(state, object)};
    }

    Shape SceneModel::outlineAt(std::size_t object, const Eigen::Isometry3d &pose) const
    {
        const std::optional<Shape> &outline = objects[object].outline;
        if (!outline)
            throw std::logic_error("the object is not in the plane");
        return outline->placed(inPlane(pose));
    }

    double SceneModel::distanceToRegion(std::size_t region, const Eigen::Vector3d &point) const
    {
        const Area &area = regions_[region];
        if (area.box)
            return area.box->solid.bounds().exteriorDistance(area.box->pose.inverse() * point);
        return area.outline ? area.outline->signedDistance({point.x(), point.y()}) : UNLIMITED;
    }

    bool SceneModel::isInside(const Area &region, std::size_t object, const Eigen::Isometry3d &pose,
                              double tolerance) const
    {
        const std::optional<Solid> &solid = objects[object].solid;
        if (!solid || !region.box)
            return region.outline && region.outline->roomAround(outlineAt(object, pose)) >= 0.;
        const Eigen::Vector3d half = region.box->solid.bounds().max().array() + tolerance;
        return Eigen::AlignedBox3d(-half, half)
            .contains(PlacedSolid{*solid, region.box->pose.inverse() * pose}.bounds());
    }

    bool SceneModel::restsOn(const SceneState &state, std::size_t object, const std::string &support,
                             double tolerance) const
    {
        const std::optional<Solid> &solid = objects[object].solid;
        if (!solid)
            return true;  // in the plane, nothing is stacked
        const PlacedSolid own{*solid, poseOf(state, object)};
        for (std::size_t i = 0; i < objects.size(); ++i)
            if (const std::optional<Solid> &other = objects[i].solid;
                i != object && other && isOnTopOf(own, {*other, poseOf(state, i)}, tolerance))
                if (support.empty() || lowerCase(objects[i].name) == lowerCase(support))
                    return !support.empty();
        const std::shared_ptr<const SolidWorld> world = solidsIn(state);
        for (const SolidWorld::Thing &thing : world->things)
            for (const PlacedSolid &piece : thing.obstacle.pieces)
                if (lowerCase(thing.name) == lowerCase(support) && isOnTopOf(own, piece, tolerance))
                    return true;
        return support.empty();
    }

    bool SceneModel::liesAt(const SceneState &state, std::size_t object, const Place &place, double tolerance) const
    {
        return !isOnRobot(state.objects[object]) && restsOn(state, object, place.support, tolerance) &&
               (!place.region || isInside(regions_[*place.region], object, poseOf(state, object), tolerance));
    }
}  // namespace ompl_tamp::detail
