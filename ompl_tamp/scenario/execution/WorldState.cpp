#include <ompl_tamp/scenario/execution/WorldState.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/execution/Stepper.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scenario/task/Airspace.h>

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

        /** A return this close to something familiar is taken to be that thing. */
        constexpr double EXPLAINED_RETURN = 0.03;
    }  // namespace

    WorldState::WorldState(std::shared_ptr<const Scenario> scenario, double objectTolerance)
      : scenario_(std::move(scenario))
      , model_(scenario_->spatial ? nullptr : scenario_->robot.model())
      , tolerance_(objectTolerance)
      , facts_(scenario_->grounded->initialState())
    {
        if (scenario_->spatial)
            for (const NamedSolid &object : scenario_->spatial->objects)
                poses_.push_back(object.placed.pose);
        else
            for (const MovableObject &object : scenario_->world.objects)
            {
                poses_.push_back(inSpace({object.shape.centroid()}));
                shapes_.push_back(object.shape);
            }
        if (const std::string &name = scenario_->spatial ? scenario_->spatial->holding : scenario_->robot.holding;
            !name.empty())
            setHeld(objectNamed(*scenario_, name), scenario_->robot.start.data());
    }

    Eigen::Isometry3d WorldState::handAt(const double *state) const
    {
        if (model_)
            return inSpace(model_->bodyPose(state, 0));
        const Arm &arm = scenario_->spatial->arm;
        for (std::size_t i = 0; arm.gripper && i < arm.tree->links().size(); ++i)
            if (arm.tree->links()[i].name == arm.gripper->link)
                return arm.tree->linkPoses(state)[i];
        throw Error("the robot has no gripper");
    }

    const std::string &WorldState::nameOf(int object) const
    {
        return model_ ? scenario_->world.objects[object].name : scenario_->spatial->objects[object].name;
    }

    void WorldState::place(int object, const Eigen::Isometry3d &pose)
    {
        poses_[object] = pose;
        if (!model_)
            return;
        const Shape &given = scenario_->world.objects[object].shape;
        const double turn = std::atan2(pose(1, 0), pose(0, 0));
        shapes_[object] =
            given.placed({Vec2{pose(0, 3), pose(1, 3)} - Frame2::of({{}, turn}).rotate(given.centroid()), turn});
        sightingsAreStale_ = true;
    }

    bool WorldState::isSamePose(const Eigen::Isometry3d &a, const Eigen::Isometry3d &b) const
    {
        return (a.translation() - b.translation()).norm() <= tolerance_ &&
               Eigen::AngleAxisd(a.linear().transpose() * b.linear()).angle() <= ANGLE_PER_METRE * tolerance_;
    }

    Eigen::Isometry3d WorldState::restingPose(int object, const std::vector<Eigen::Isometry3d> &poses,
                                              SettlingRange range) const
    {
        const SpatialProblem &spatial = *scenario_->spatial;
        std::vector<PlacedSolid> others = discoveredInSpace_;
        for (const SpatialProblem::Thing &thing : spatial.things)
            if (thing.probability > 0.)
                others.insert(others.end(), thing.obstacle.pieces.begin(), thing.obstacle.pieces.end());
        for (int i = 0; i < static_cast<int>(poses.size()); ++i)
            if (i != object && i != held_)
                others.push_back({spatial.objects[i].placed.solid, poses[i]});
        return settled({spatial.objects[object].placed.solid, poses[object]}, others, range);
    }

    void WorldState::setHeld(int object, const double *state)
    {
        const Eigen::Isometry3d hand = handAt(state);
        if (held_ >= 0)
            place(held_, hand * poses_[held_]);
        held_ = object;
        if (held_ >= 0)
            place(held_, hand.inverse() * poses_[held_]);
    }

    void WorldState::apply(const BoundAction &action, const double *state)
    {
        symbolic::FactSet after = action.id ? scenario_->grounded->apply(*action.id, facts_) : facts_;
        if (action.release >= 0)
            handled_.push_back({action.release, action.in, false, facts_, after, poses_[action.release]});
        if (action.grasp >= 0)
            handled_.push_back({action.grasp, -1, true, facts_, after, poses_[action.grasp]});
        if (action.grasp >= 0 || action.release >= 0)
            setHeld(action.grasp, state);
        facts_ = std::move(after);
        sightingsAreStale_ = true;
    }

    Eigen::Isometry3d WorldState::undo(int object, bool grasp)
    {
        const auto last = std::find_if(handled_.rbegin(), handled_.rend(),
                                       [&](const Handling &handling) { return handling.object == object; });
        if (last == handled_.rend() || last->grasp != grasp)
            throw Error(setback_ + ", and no action of the run tells what the task's facts then are");
        const symbolic::Task &task = *scenario_->grounded;
        for (std::size_t i = 0; i < task.basicFactCount(); ++i)
            if (const auto fact = static_cast<symbolic::FactId>(i); last->before.test(fact) != last->after.test(fact))
            {
                if (facts_.test(fact) != last->after.test(fact))
                    throw Error(setback_ + ", and later actions have changed " + task.fact(fact).toString());
                facts_.set(fact, last->before.test(fact));
            }
        for (std::size_t i = 0; i < task.fluentCount(); ++i)
            if (const auto fluent = static_cast<symbolic::FluentId>(i);
                last->before.value(fluent) != last->after.value(fluent))
                facts_.setValue(fluent, facts_.value(fluent) - last->after.value(fluent) + last->before.value(fluent));
        task.derive(facts_);
        Eigen::Isometry3d pose = last->pose;
        handled_.erase(std::next(last).base());
        return pose;
    }

    bool WorldState::observeHand(const std::string &name, const double *state)
    {
        const int object = name.empty() ? -1 : objectNamed(*scenario_, name);
        if (object == held_)
            return false;
        setback_ =
            object < 0 ? "the robot does not hold " + quote(nameOf(held_)) : "the robot holds " + quote(nameOf(object));
        if (held_ >= 0)
            undo(held_, true);
        const int dropped = held_;
        setHeld(object, state);
        if (dropped >= 0 && !model_)
            place(dropped, restingPose(dropped, poses_, FALL));
        // An object that was not let go has come along, in the grip that it had.
        if (object >= 0)
            place(object, undo(object, false));
        return true;
    }

    bool WorldState::hasLeftItsRegion(int object) const
    {
        const auto last = std::find_if(handled_.rbegin(), handled_.rend(),
                                       [&](const Handling &handling) { return handling.object == object; });
        if (last == handled_.rend() || last->region < 0)
            return false;
        if (model_)
            return scenario_->world.regions[last->region].shape.roomAround(shapes_[object]) < 0.;
        const PlacedSolid &region = scenario_->spatial->regions[last->region].placed;
        const PlacedSolid inside{scenario_->spatial->objects[object].placed.solid,
                                 region.pose.inverse() * poses_[object]};
        const Eigen::Vector3d slack = Eigen::Vector3d::Constant(tolerance_);
        return !Eigen::AlignedBox3d(region.solid.bounds().min() - slack, region.solid.bounds().max() + slack)
                    .contains(inside.bounds());
    }

    bool WorldState::observeObject(int object, const Eigen::Isometry3d &pose, const double *state)
    {
        const Eigen::Isometry3d seen = object == held_ ? handAt(state).inverse() * pose : pose;
        if (isSamePose(seen, poses_[object]))
            return false;
        place(object, seen);
        // To the task it is then where it was fetched from, and will be fetched again.
        if (object != held_ && hasLeftItsRegion(object))
        {
            setback_ = quote(nameOf(object)) + " has left the region where it was set down";
            undo(object, false);
            undo(object, true);
        }
        return true;
    }

    bool WorldState::observeObjectsInSpace(const Observation &observation)
    {
        if (observation.objectsInSpace.empty())
            return false;
        std::vector<Eigen::Isometry3d> seen = poses_;
        std::vector<int> objects;
        objects.reserve(observation.objectsInSpace.size());
        for (const auto &[name, pose] : observation.objectsInSpace)
            seen[objects.emplace_back(objectNamed(*scenario_, name))] = pose;
        // A pile settles from its bottom up.
        std::sort(objects.begin(), objects.end(), [&](int a, int b) { return seen[a](2, 3) < seen[b](2, 3); });
        bool news = false;
        for (const int object : objects)
        {
            if (object != held_ && !model_)
                seen[object] = restingPose(object, seen, CAMERA_ERROR);
            news |= observeObject(object, seen[object], observation.state.data());
        }
        return news;
    }

    bool WorldState::observeObstacles(const Observation &observation)
    {
        const std::size_t before = discovered_.size() + discoveredInSpace_.size();
        for (const Shape &shape : observation.obstacles)
        {
            const auto isSame = [&](const Shape &known)
            {
                return (known.bounds().min - shape.bounds().min).norm() <= tolerance_ &&
                       (known.bounds().max - shape.bounds().max).norm() <= tolerance_ &&
                       (known.centroid() - shape.centroid()).norm() <= tolerance_ &&
                       std::abs(known.radius() - shape.radius()) <= tolerance_;
            };
            if (std::none_of(discovered_.begin(), discovered_.end(), isSame))
            {
                discovered_.push_back(shape);
                sightingsAreStale_ = true;
            }
        }
        for (const PlacedSolid &solid : observation.obstaclesInSpace)
        {
            const auto isSame = [&](const PlacedSolid &known)
            {
                return known.solid.kind() == solid.solid.kind() && isSamePose(known.pose, solid.pose) &&
                       (known.solid.bounds().sizes() - solid.solid.bounds().sizes()).norm() <= tolerance_;
            };
            if (std::none_of(discoveredInSpace_.begin(), discoveredInSpace_.end(), isSame))
                discoveredInSpace_.push_back(solid);
        }
        return discovered_.size() + discoveredInSpace_.size() > before;
    }

    bool WorldState::observeScan(const Observation &observation)
    {
        const PlanarWorld &world = scenario_->world;
        if (std::exchange(sightingsAreStale_, false))
        {
            std::vector<Shape> familiar =
                world.map ? world.map->rectangles(std::numeric_limits<float>::min()) : std::vector<Shape>();
            familiar.insert(familiar.end(), discovered_.begin(), discovered_.end());
            for (const Obstacle &obstacle : world.obstacles)
                familiar.push_back(obstacle.shape);
            for (int i = 0; i < static_cast<int>(shapes_.size()); ++i)
                if (i != held_)
                    familiar.push_back(shapes_[i]);
            sightings_.setFamiliar(std::move(familiar));
        }
        const std::size_t before = sightings_.points().size();
        sightings_.take(model_->bodyPose(observation.state.data(), 0), observation.scan,
                        Shape::box(0.5 * (world.bounds.min + world.bounds.max), world.bounds.size()),
                        held_ >= 0 ? &shapes_[held_] : nullptr, EXPLAINED_RETURN);
        if (sightings_.points().size() == before)
            return false;
        patches_ = sightings_.patches(scenario_->robot.body.radius());
        return true;
    }

    bool WorldState::observe(const Observation &observation)
    {
        setback_.clear();
        const double *state = observation.state.data();
        bool news = observation.holding && observeHand(*observation.holding, state);
        for (const auto &[name, pose] : observation.objects)
            news |= observeObject(objectNamed(*scenario_, name), inSpace(pose), state);
        news |= observeObjectsInSpace(observation);
        news |= observeObstacles(observation);
        return (!observation.scan.ranges.empty() && observeScan(observation)) || news;
    }

    std::vector<double> WorldState::startAt(std::vector<double> state) const
    {
        state.resize(scenario_->robot.start.size());
        std::size_t i = 0;
        if (!model_)
        {
            for (const KinematicTree::Variable &variable : scenario_->spatial->arm.tree->variables())
            {
                state[i] = variable.wraps ? state[i] : std::clamp(state[i], variable.lower, variable.upper);
                ++i;
            }
            return state;
        }
        for (const StatePart &part : model_->description().state)
            for (const std::size_t end = std::min(i + part.size, state.size()); i < end; ++i)
                if (part.kind == StatePart::Kind::Real)
                    state[i] = std::clamp(state[i], part.low, part.high);
        return state;
    }

    Scenario WorldState::remainder(const std::vector<double> &state) const
    {
        Scenario left = *scenario_;
        left.replanning = true;
        left.grounded = scenario_->grounded->startingFrom(facts_);
        left.robot.start = startAt(state);
        const std::string holding = held_ >= 0 ? nameOf(held_) : "", label = "an obstacle that the robot has seen";
        if (left.spatial)
        {
            SpatialProblem spatial = *left.spatial;
            spatial.holding = holding;
            spatial.startVelocity.clear();
            for (int i = 0; i < static_cast<int>(poses_.size()); ++i)
                spatial.objects[i].placed.pose = i == held_ ? handAt(state.data()) * poses_[i] : poses_[i];
            for (const PlacedSolid &solid : discoveredInSpace_)
                spatial.things.push_back({{{solid}, label}, 1., 0.});
            left.spatial = std::make_shared<SpatialProblem>(std::move(spatial));
            return left;
        }
        if (left.airspace)
        {
            Airspace airspace = *left.airspace;
            for (const PlacedSolid &solid : discoveredInSpace_)
                airspace.obstacles.push_back({{solid}, label});
            left.airspace = std::make_shared<Airspace>(std::move(airspace));
        }
        left.robot.holding = holding;
        for (int i = 0; i < static_cast<int>(shapes_.size()); ++i)
            left.world.objects[i].shape =
                i == held_ ? shapes_[i].placed(model_->bodyPose(state.data(), 0)) : shapes_[i];
        for (const std::vector<Shape> *shapes : {&discovered_, &patches_})
            for (const Shape &shape : *shapes)
                left.world.obstacles.push_back({shape, "seen on the way"});
        return left;
    }
}  // namespace ompl_tamp::detail
