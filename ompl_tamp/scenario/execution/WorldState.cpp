#include <ompl_tamp/scenario/execution/WorldState.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Rigid.h>
#include <ompl_tamp/robots/detail/RobotTypes.h>
#include <ompl_tamp/scenario/execution/Remainder.h>
#include <ompl_tamp/scenario/task/Noise.h>
#include <ompl_tamp/scene/detail/Handles.h>
#include <ompl_tamp/scene/detail/SceneSnapshot.h>

#include <utility>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The radians that an observation may be off by, for each metre that it may. */
        constexpr double ANGLE_PER_METRE = 5.;

        /** An object that a camera sees this near to resting on something does so. Nothing else would hold it there. */
        constexpr SettlingRange CAMERA_ERROR{0.02, 0.1};
        constexpr SettlingRange FALL{UNLIMITED, UNLIMITED};

        /** Two measurements of an object that has a `sigma` differ by this many of them in one of ten million cases.
           The running mean of the differences, in which each has that weight, finds a smaller move within a few. */
        constexpr double SUDDEN_SIGMAS = 8., STEADY_SIGMAS = 5., RESIDUAL_WEIGHT = 0.2;

        /** A return this close to something familiar is taken to be that thing. */
        constexpr double EXPLAINED_RETURN = 0.03;

        /** A ray must pass a remembered return by this many metres to clear it, which is more than a scanner's noise.
         */
        constexpr double SEEN_THROUGH = 0.1;
    }  // namespace

    WorldState::WorldState(std::shared_ptr<const Scenario> scenario, SceneModelPtr scene,
                           const PlanExecutorSettings &settings)
      : scenario_(std::move(scenario))
      , scene_(std::move(scene))
      , tolerance_(settings.objectTolerance)
      , state_(scene_->start)
      , taskFacts_(*scenario_, *scene_, settings.objectTolerance)
      , forecast_(scenario_->world.movers, settings,
                  scenario_->robot.imperfections.delay + scenario_->robot.imperfections.lag)
      , lifetime_(settings.sightingLifetime)
    {
        state_.facts = scenario_->grounded->initialState();
        for (const MovableObject &object : scenario_->world.objects)
            shapes_.push_back(object.shape);
        if (!scenario_->robot.holding.empty())
        {
            held_ = static_cast<int>(scene_->objectNamed(scenario_->robot.holding));
            place(held_, state_.objects[held_]);
        }
    }

    void WorldState::setRobot(const double *state)
    {
        std::copy_n(state, state_.robots[0].size(), state_.robots[0].begin());
    }

    void WorldState::place(std::size_t object, const Attachment &attachment)
    {
        state_.objects[object] = attachment;
        residuals_.erase(object);
        if (scene_->objects[object].outline)
            shapes_[object] = scene_->outlineAt(object, attachment.pose);
        ++version_;
    }

    bool WorldState::isSamePose(const Eigen::Isometry3d &a, const Eigen::Isometry3d &b) const
    {
        return (a.translation() - b.translation()).norm() <= tolerance_ &&
               Eigen::AngleAxisd(a.linear().transpose() * b.linear()).angle() <= ANGLE_PER_METRE * tolerance_;
    }

    Eigen::Isometry3d WorldState::restingPose(std::size_t object, const SceneState &state, SettlingRange range) const
    {
        const std::optional<Solid> &own = scene_->objects[object].solid;
        if (!own)
            return state.objects[object].pose;
        std::vector<PlacedSolid> others = discoveredInSpace_;
        const std::shared_ptr<const SolidWorld> solids = scene_->solidsIn(state);
        for (const SolidWorld::Thing &thing : solids->things)
            if (thing.probability > 0.)
                others.insert(others.end(), thing.obstacle.pieces.begin(), thing.obstacle.pieces.end());
        for (std::size_t i = 0; i < state.objects.size(); ++i)
            if (const std::optional<Solid> &other = scene_->objects[i].solid;
                other && i != object && !state.objects[i].parent)
                others.push_back({*other, state.objects[i].pose});
        return settled({*own, state.objects[object].pose}, others, range);
    }

    void WorldState::setHeld(int object)
    {
        const auto attach = [&](std::size_t which, const std::optional<LinkId> &parent)
        {
            scene_->attach(state_, which, parent);
            place(which, state_.objects[which]);
        };
        if (held_ >= 0)
            attach(held_, std::nullopt);
        held_ = object;
        if (held_ >= 0)
            attach(held_, scene_->handOf(0));
    }

    void WorldState::apply(const BoundAction &action, const double *state)
    {
        setRobot(state);
        taskFacts_.apply(action, state_);
        if (const std::optional<std::size_t> handle = findHandle(*scene_->solids, action.handle);
            handle && action.takesHandle)
            takeHold(*scene_, *handle, state_);
        else if (handle)
            letGo(*scene_, state_);
        if (action.grasp >= 0 || action.release >= 0)
            setHeld(action.grasp);
        ++version_;
    }

    void WorldState::hold(int object, const double *state)
    {
        setRobot(state);
        setHeld(object);
    }

    bool WorldState::modelAllows(const BoundAction &action, const double *state) const
    {
        return action.model == nullptr || !action.id ||
               action.model->canHappen({*scenario_->grounded, *action.id}, SceneSnapshot(*scene_, state_, state));
    }

    bool WorldState::hasMoved(std::size_t object, const Eigen::Isometry3d &pose)
    {
        const Eigen::Isometry3d &believed = state_.objects[object].pose;
        const double sigma = scene_->solids->notesOn(scene_->objects[object].name).sigma;
        const Eigen::Vector3d residual = pose.translation() - believed.translation();
        Eigen::Vector3d &mean = residuals_.try_emplace(object, Eigen::Vector3d::Zero()).first->second;
        mean += RESIDUAL_WEIGHT * (residual - mean);
        return !isSamePose(pose, believed) &&
               (residual.norm() > SUDDEN_SIGMAS * sigma || mean.norm() > STEADY_SIGMAS * sigma ||
                angleBetween(pose.linear(), believed.linear()) > ANGLE_PER_METRE * SUDDEN_SIGMAS * sigma);
    }

    bool WorldState::observeHand(const std::string &name)
    {
        if (findHandle(*scene_->solids, name))
            return false;
        if (state_.handle)
        {
            setback_ = "the robot does not hold " + quote(scene_->solids->things[state_.handle->thing].name);
            letGo(*scene_, state_);
            return true;
        }
        const int object = name.empty() ? -1 : static_cast<int>(scene_->objectNamed(name));
        if (object == held_)
            return false;
        setback_ = object < 0 ? "the robot does not hold " + quote(scene_->objects[held_].name)
                              : "the robot holds " + quote(scene_->objects[object].name);
        if (held_ >= 0)
            taskFacts_.undo(held_, true, setback_, state_.facts);
        const int dropped = held_;
        if (dropped >= 0 && scene_->objects[dropped].solid)
            failedGrasps_[scene_->objects[dropped].name].push_back(state_.objects[dropped].pose.inverse() *
                                                                   scene_->robots[0]->endEffectors[0].tool);
        setHeld(object);
        if (dropped >= 0)
            place(dropped, {std::nullopt, restingPose(dropped, state_, FALL)});
        // An object that was not let go has come along, in the grip that it had.
        if (object >= 0)
            place(object, taskFacts_.undo(object, false, setback_, state_.facts));
        return true;
    }

    bool WorldState::observeObjects(const Observation &observation)
    {
        if (observation.objects.empty() && observation.objectsInSpace.empty())
            return false;
        const SceneState before = state_;
        SceneState seen = state_;
        std::vector<std::size_t> objects;
        const auto see = [&](const std::string &name, const Eigen::Isometry3d &pose)
        {
            Attachment &attachment = seen.objects[objects.emplace_back(scene_->objectNamed(name))];
            attachment.pose = scene_->frameOf(seen, attachment.parent).inverse() * pose;
        };
        for (const auto &[name, pose] : observation.objects)
            see(name, inSpace(pose));
        for (const auto &[name, pose] : observation.objectsInSpace)
            see(name, pose);
        const auto sortByHeight = [&](std::vector<std::size_t> &list, const SceneState &state)
        {
            std::stable_sort(list.begin(), list.end(),
                             [&](std::size_t a, std::size_t b)
                             { return state.objects[a].pose(2, 3) < state.objects[b].pose(2, 3); });
        };

        // A pile settles from its bottom up, and is taken apart from its top down.
        sortByHeight(objects, seen);
        std::vector<std::size_t> moved;
        for (const std::size_t object : objects)
        {
            Attachment &attachment = seen.objects[object];
            attachment.pose = attachment.parent ? attachment.pose : restingPose(object, seen, CAMERA_ERROR);
            if (hasMoved(object, attachment.pose))
                place(moved.emplace_back(object), attachment);
        }
        sortByHeight(moved, before);
        for (auto object = moved.rbegin(); object != moved.rend(); ++object)
            if (!state_.objects[*object].parent)
                setback_ = taskFacts_.reconcile(*object, before, state_).value_or(setback_);
        return !moved.empty();
    }

    bool WorldState::observeObstacles(const Observation &observation)
    {
        const std::size_t before = lastSeen_.size();
        const auto see = [&](auto &list, const auto &thing, const auto &isSame)
        {
            const auto index = static_cast<std::size_t>(std::find_if(list.begin(), list.end(), isSame) - list.begin());
            if (index == list.size())
            {
                list.push_back(thing);
                lastSeen_.emplace_back();
                ++version_;
            }
            lastSeen_[index] = time_;
        };
        for (const Shape &shape : observation.obstacles)
            see(discovered_, shape,
                [&](const Shape &known)
                {
                    return (known.centroid() - shape.centroid()).norm() <= tolerance_ &&
                           (known.bounds().min - shape.bounds().min).norm() <= tolerance_ &&
                           (known.bounds().max - shape.bounds().max).norm() <= tolerance_ &&
                           std::abs(known.radius() - shape.radius()) <= tolerance_;
                });
        for (const PlacedSolid &solid : observation.obstaclesInSpace)
            see(discoveredInSpace_, solid,
                [&](const PlacedSolid &known)
                {
                    return known.solid.kind() == solid.solid.kind() && isSamePose(known.pose, solid.pose) &&
                           (known.solid.bounds().sizes() - solid.solid.bounds().sizes()).norm() <= tolerance_;
                });
        return lastSeen_.size() > before;
    }

    void WorldState::prepareForScans()
    {
        if (sightings_)
            return;
        const PlanarWorld &world = scenario_->world;
        std::vector<Shape> walls =
            world.map ? world.map->rectangles(std::numeric_limits<float>::min()) : std::vector<Shape>();
        for (const Obstacle &obstacle : world.obstacles)
            walls.push_back(obstacle.shape);
        sightings_ = std::make_shared<reactive::Sightings>();
        sightings_->setFamiliar(std::move(walls));
    }

    bool WorldState::observeScan(const Observation &observation)
    {
        if (!explainedReturn_)
        {
            const LoopModelPtr loop = loopModelOf(*scenario_);
            explainedReturn_ = EXPLAINED_RETURN + (loop ? loop->scanError(USUAL_SENSOR_RANGE) : 0.);
        }
        prepareForScans();
        std::vector<Shape> others = forecast_.outlines();
        others.insert(others.end(), discovered_.begin(), discovered_.end());
        for (int i = 0; i < static_cast<int>(shapes_.size()); ++i)
            if (i != held_)
                others.push_back(shapes_[i]);
        const Box2 &bounds = scenario_->world.bounds;
        const Pose2 pose = scene_->robots[0]->dynamics->bodyPose(state_.robots[0].data(), 0);
        const bool cleared = sightings_->clearSeenThrough(pose, observation.scan, SEEN_THROUGH);
        const std::size_t before = sightings_->points().size();
        sightings_->setTime(time_);
        sightings_->take(pose, observation.scan, Shape::box(0.5 * (bounds.min + bounds.max), bounds.size()),
                         held_ >= 0 ? &shapes_[held_] : nullptr, *explainedReturn_, others);
        const bool added = sightings_->points().size() > before;
        if (added || cleared)
        {
            patches_ = sightings_->patches(scenario_->robot.body.radius());
            ++version_;
        }
        openings_ += cleared ? 1 : 0;
        return added;
    }

    void WorldState::forgetBefore(double time)
    {
        bool forgot = sightings_ && sightings_->forgetBefore(time);
        if (forgot)
            patches_ = sightings_->patches(scenario_->robot.body.radius());
        for (auto i = static_cast<std::ptrdiff_t>(lastSeen_.size()); i-- > 0;)
        {
            if (lastSeen_[i] >= time)
                continue;
            lastSeen_.erase(lastSeen_.begin() + i);
            if (discovered_.empty())
                discoveredInSpace_.erase(discoveredInSpace_.begin() + i);
            else
                discovered_.erase(discovered_.begin() + i);
            forgot = true;
        }
        openings_ += forgot ? 1 : 0;
        version_ += forgot ? 1 : 0;
    }

    void WorldState::setTime(double time, const std::vector<Mover> &movers)
    {
        time_ = time;
        forecast_.update(time, movers);
    }

    bool WorldState::sightingsMayGo() const
    {
        return !patches_.empty() || (lifetime_ < UNLIMITED && !lastSeen_.empty());
    }

    Arrangement WorldState::arrangement() const
    {
        Arrangement now{discovered_, std::nullopt, discoveredInSpace_, std::nullopt};
        now.shapes.insert(now.shapes.end(), patches_.begin(), patches_.end());
        for (const Obstacle &door : scenario_->world.obstacles)
            if (!door.condition.empty() && scenario_->grounded->parseCondition(door.condition).holds(state_.facts))
                now.shapes.push_back(door.shape);
        for (int i = 0; i < static_cast<int>(shapes_.size()); ++i)
            if (i == held_)
                now.load = shapes_[i];
            else
                now.shapes.push_back(shapes_[i]);
        if (held_ >= 0 && scene_->objects[held_].solid)
            now.loadInSpace = {*scene_->objects[held_].solid, state_.objects[held_].pose};
        return now;
    }

    bool WorldState::observe(const Observation &observation)
    {
        setback_.clear();
        // A path has only the first values of a state, such as a pose without its speeds.
        std::copy_n(observation.state.begin(), std::min(observation.state.size(), state_.robots[0].size()),
                    state_.robots[0].begin());
        followHand(*scene_, state_);
        bool news = observation.holding && observeHand(*observation.holding);
        news |= observeObjects(observation);
        openings_ += news ? 1 : 0;
        news |= observeObstacles(observation);
        news |= !observation.scan.ranges.empty() && observeScan(observation);
        if (lifetime_ < UNLIMITED)
            forgetBefore(time_ - lifetime_);
        return news;
    }

    Scenario WorldState::remainder(const std::vector<double> &state) const
    {
        SceneState now = state_;
        std::copy_n(state.begin(), std::min(state.size(), now.robots[0].size()), now.robots[0].begin());
        followHand(*scene_, now);
        Scenario left = *scenario_;
        left.replanning = true;
        left.grounded = scenario_->grounded->startingFrom(now.facts);
        left.robot.holding = held_ >= 0 ? scene_->objects[held_].name : "";
        // Rounding or a sensor may put a value just past its limit, which is no reason to refuse a plan.
        scene_->robots[0]->clamp(left.robot.start = now.robots[0]);
        left.startVelocity.clear();
        left.world.movers = forecast_.fromNowOn();

        SolidWorld solids = *left.solids;
        carryOverArmRules(*scene_, now, left, solids);
        for (std::size_t i = 0; i < solids.objects.size(); ++i)
            solids.objects[i].placed.pose = scene_->poseOf(now, shapes_.size() + i);
        for (const auto &[name, grasps] : failedGrasps_)
            solids.notes[name].failedGrasps = grasps;
        for (const PlacedSolid &solid : discoveredInSpace_)
            solids.things.push_back({{{solid}, "an obstacle that the robot has seen"}, 1., 0.});
        left.solids = std::make_shared<SolidWorld>(std::move(solids));
        for (std::size_t i = 0; i < shapes_.size(); ++i)
            left.world.objects[i].shape =
                now.objects[i].parent ? scene_->outlineAt(i, scene_->poseOf(now, i)) : shapes_[i];
        for (const std::vector<Shape> *shapes : {&discovered_, &patches_})
            for (const Shape &shape : *shapes)
                left.world.obstacles.push_back({shape, "seen on the way"});
        return left;
    }
}  // namespace ompl_tamp::detail
