#include <ompl_tamp/task/arm/detail/Model.h>

#include <ompl_tamp/task/arm/detail/ArmActions.h>

#include <ompl_tamp/collision/CollisionScene.h>
#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/geometry/detail/Gap.h>
#include <ompl_tamp/geometry/detail/SolidInternals.h>
#include <ompl_tamp/task/arm/detail/Stroke.h>
#include <ompl_tamp/task/detail/Lookup.h>

#include <set>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** Less than the overlap that counts as touching a neighbour, and more than the gap that a motion keeps. */
        constexpr double NARROWING = 6e-4;

        /** Solids that are nearer than this touch. */
        constexpr double CONTACT_GAP = 1e-7;

        std::vector<double> perVariable(const char *name, std::vector<double> limits, std::size_t count,
                                        bool mayBeUnlimited = false)
        {
            if (limits.size() != 1 && limits.size() != count)
                throw std::invalid_argument(name + (" needs one value, or " + std::to_string(count)));
            for (const double limit : limits)
                if (!mayBeUnlimited || limit != UNLIMITED)
                    requirePositive(name, limit);
            limits.resize(count, limits[0]);
            return limits;
        }

        /** A base's wheels are not modelled, so its variables have no limit on effort. */
        void completeEfforts(Arm &arm)
        {
            const auto &variables = arm.tree->variables();
            arm.maxEffort = perVariable("maxEffort", arm.maxEffort, variables.size(), true);
            for (std::size_t i = 0; i < variables.size(); ++i)
                arm.maxEffort[i] =
                    i < 3 && arm.base != Arm::Base::Fixed ? UNLIMITED : std::min(arm.maxEffort[i], variables[i].effort);
            const auto hasMass = [](const KinematicTree::Link &link) { return link.inertia.mass > 0.; };
            if (std::none_of(arm.tree->links().begin(), arm.tree->links().end(), hasMass))
                throw std::invalid_argument("efforts cannot be limited, since no link has a mass");
        }

        Arm completed(Arm arm)
        {
            if (!arm.tree)
                throw std::invalid_argument("an arm needs a kinematic tree");
            const auto &variables = arm.tree->variables();
            if (arm.maxSpeed.empty())
                for (const KinematicTree::Variable &variable : variables)
                    arm.maxSpeed.push_back(variable.speed == UNLIMITED ? 1. : variable.speed);
            arm.maxSpeed = perVariable("maxSpeed", arm.maxSpeed, variables.size());
            arm.maxAcceleration = perVariable("maxAcceleration", arm.maxAcceleration, variables.size());
            arm.maxJerk = perVariable("maxJerk", arm.maxJerk, variables.size(), true);
            for (std::size_t i = 0; i < variables.size(); ++i)
            {
                arm.maxAcceleration[i] = std::min(arm.maxAcceleration[i], variables[i].acceleration);
                arm.maxJerk[i] = std::min(arm.maxJerk[i], variables[i].jerk);
            }
            if (!arm.maxEffort.empty())
                completeEfforts(arm);
            requireNonNegative("the margin", arm.margin);
            if (arm.base != Arm::Base::Fixed &&
                (variables.size() < 3 || variables[0].name != "x" || variables[1].name != "y" || !variables[2].wraps))
                throw std::invalid_argument("the variables of an arm that drives must begin with x, y and heading");
            if (auto &gripper = arm.gripper)
            {
                requirePositive("the gripper's opening", gripper->opening);
                requirePositive("the gripper's friction", gripper->friction);
                requireNonNegative("the gripper's time", gripper->time);
                requireNonNegative("the radius of a suction cup", gripper->cupRadius);
                gripper->approach.normalize();
                gripper->closing =
                    gripper->cupRadius > 0. ? gripper->approach.unitOrthogonal() : gripper->closing.normalized();
                if (!(gripper->approach.cross(gripper->closing).norm() > 1. - 1e-9) || !std::isfinite(gripper->offset))
                    throw std::invalid_argument(
                        "the gripper's axes must be square to each other, and its offset finite");
            }
            return arm;
        }

        /** About its centre, and less by `margin` on each side. */
        Solid shrunk(const Solid &solid, double margin)
        {
            const Eigen::Array3d sizes = solid.bounds().sizes(), less = (sizes - 2. * margin).max(sizes / 10.);
            if (solid.kind() == Solid::Kind::Box)
                return Solid::box(less);
            if (solid.kind() == Solid::Kind::Sphere)
                return Solid::sphere(less.x() / 2.);
            if (solid.kind() == Solid::Kind::Cylinder)
                return Solid::cylinder(less.x() / 2., less.z());
            return SolidInternals::centredCopy(solid, less / sizes.max(1e-12));
        }

        Model::Object objectOf(const Solid &solid)
        {
            const Solid centred = shrunk(solid, 0.);
            return {centred, solid.bounds().center(), shrunk(solid, NARROWING), shrunk(solid, CLEAR_RISE),
                    Mass::of(centred)};
        }

        Eigen::Isometry3d raised(const Eigen::Isometry3d &pose, double height)
        {
            return Eigen::Translation3d(0., 0., height) * pose;
        }
    }  // namespace

    Model::Model(const Arm &givenArm, const ArmScene &givenScene, symbolic::TaskPtr givenTask, ArmRules givenRules,
                 std::size_t otherArms)
      : arm(completed(givenArm))
      , scene(givenScene)
      , fixtures(scene.fixtures)
      , task(std::move(givenTask))
      , rules(std::move(givenRules))
      , robot(spheres::SphereRobot::of(*arm.tree))
      , otherArms_(otherArms)
    {
        if (arm.gripper)
            kinematics_.emplace(arm, arm.gripper->link);
        if (arm.gripper && arm.gripper->cupRadius == 0. && task->actionCount() + scene.holding.size() > 0)
            fingers_.emplace(*arm.tree, *arm.gripper, kinematics().link());
        std::set<std::string> names;
        objects.reserve(scene.objects.size());
        for (const auto &[name, placed] : scene.objects)
        {
            if (const Solid::Kind kind = placed.solid.kind(); kind == Solid::Kind::Octree || kind == Solid::Kind::Cloud)
                throw SceneError("object " + quote(name) + " must be a box, a ball, a cylinder, a prism or a mesh",
                                 objectCount());
            if (!names.insert(lowerCase(name)).second)
                throw SceneError("two objects are called " + quote(name), objectCount());
            const Solid &solid = placed.solid;
            const Object &object =
                objects.emplace_back(SolidInternals::memoOf(solid).get<Object>([&] { return objectOf(solid); }));
            obstacles.add(object.solid, placed.pose * Eigen::Translation3d(object.center));
        }
        addParts();
        for (const NamedSolid &obstacle : scene.obstacles)
            obstacles.add(obstacle.placed.solid, obstacle.placed.pose);
        for (const std::vector<NamedSolid> *solids : {&scene.objects, &scene.obstacles, &scene.regions})
            for (const NamedSolid &solid : *solids)
                solid.placed.bounds();  // refuses a pose that is not rigid
        readHolding();
        readNotes();
        for (int i = objectCount(); task->actionCount() > 0 && i < solidCount(); ++i)
            obstacleTops_.push_back(isOfRobot(i) ? std::vector<LevelTop>()
                                                 : levelTops(solidOf(i), obstacles.sources[i].pose));
        requireRestingObjects();
        bindings = bindActions(*this);
        builtIn = armActions(*this);
    }

    void Model::addParts()
    {
        // One that moves is kept about its centre, as an object is, so that it can be grasped like one.
        for (Fixtures::Part &part : fixtures.parts)
        {
            if (const Solid solid = part.placed.solid;
                !part.joints.empty() && part.fixture + otherArms_ < scene.fixtures.size())
            {
                const Object &body =
                    movingParts_
                        .emplace(objectCount() + scene.obstacles.size(),
                                 SolidInternals::memoOf(solid).get<Object>([&] { return objectOf(solid); }))
                        .first->second;
                part.placed = {body.solid, part.placed.pose * Eigen::Translation3d(body.center)};
            }
            scene.obstacles.push_back({part.name, part.placed});
        }
        Situation start;
        start.fixtures = fixtures.start;
        placeParts(start);
        for (std::size_t i = 0, first = scene.obstacles.size() - start.parts.size(); i < start.parts.size(); ++i)
            scene.obstacles[first + i].placed.pose = start.parts[i];
    }

    void Model::readHolding()
    {
        if (scene.holding.empty())
            return;
        if (!arm.gripper)
            throw std::invalid_argument("an arm without a gripper cannot hold " + quote(scene.holding));
        for (int i = firstPart(); i < solidCount(); ++i)
            if (isMovingPart(i) && lowerCase(named(i).name) == lowerCase(scene.holding))
                heldPart_ = i;
        if (heldPart_ == NOTHING)
            held_ = static_cast<int>(
                lookUp(scene.objects, scene.holding, "the hand cannot hold what is not there: there is no object"));
    }

    std::vector<int> Model::linkWith(int solid) const
    {
        std::vector<int> solids;
        for (int i = firstPart(); i < solidCount(); ++i)
            if (partOf(i)->fixture == partOf(solid)->fixture && partOf(i)->link == partOf(solid)->link)
                solids.push_back(i);
        return solids;
    }

    void Model::placeParts(Situation &situation) const
    {
        situation.parts.resize(fixtures.parts.size());
        for (std::size_t i = 0; i < scene.fixtures.size(); ++i)
            fixtures.place(i, situation.fixtures, situation.parts);
    }

    void Model::readNotes()
    {
        requireInRange("the least probability of success", rules.minSuccess, 0., 1.);
        sigmas.resize(solidCount());
        for (const auto &[name, sigma] : scene.sigmas)
        {
            bool found = false;
            for (int i = 0; i < solidCount(); ++i)
                if (lowerCase(named(i).name) == lowerCase(name))
                    std::tie(sigmas[i], found) = std::pair(requireNonNegative("a sigma", sigma), true);
            if (!found)
                throw std::invalid_argument("a sigma is given for " + quote(name) + ", which the scene does not have");
        }
        const auto read = [&](const auto &lists, std::vector<Eigen::Isometry3d> Object::*kept)
        {
            for (const auto &[name, grasps] : lists)
            {
                const auto i =
                    static_cast<int>(lookUp(scene.objects, name, "grasps are given, but there is no object"));
                for (const Eigen::Isometry3d &grasp : grasps)
                    if (!isRigid((objects[i].*kept).emplace_back(Eigen::Translation3d(-objects[i].center) * grasp)))
                        throw SceneError("a grasp of " + label(i) + " is not a finite, rigid pose", i);
            }
        };
        read(scene.grasps, &Object::listedGrasps);
        read(scene.failedGrasps, &Object::failedGrasps);

        for (const auto &[name, mass] : scene.masses)
            objects[lookUp(scene.objects, name, "a mass is given, but there is no object")].kilograms =
                requireNonNegative("a mass", mass);
        for (const auto &[name, limit] : scene.maxTilts)
        {
            const std::size_t i = lookUp(scene.objects, name, "a tilt is limited, but there is no object");
            objects[i].maxTilt = requirePositive("the most tilt", limit.angle);
            objects[i].up = limit.up.value_or(obstacles.sources[i].pose.linear().row(2).transpose()).normalized();
        }
    }

    bool Model::overlaps(int object, const Eigen::Isometry3d &pose, const Solid &other,
                         const Eigen::Isometry3d &at) const
    {
        // A mesh that is shrunk towards its centre need not lie within itself, so it is also tried as it is.
        const Object &own = objects[object];
        return !keepsGap(own.shrunk, pose, other, at, CONTACT_GAP) &&
               (own.solid.isConvex() || !keepsGap(own.solid, raised(pose, CLEAR_RISE), other, at, CONTACT_GAP));
    }

    void Model::requireRestingObjects() const
    {
        for (int i = 0; i < objectCount(); ++i)
        {
            const Eigen::Isometry3d &pose = obstacles.sources[i].pose;
            const Eigen::Isometry3d lowered = raised(pose, -3. * CLEAR_RISE);
            bool rests = i == held_;
            for (int other = 0; other < solidCount(); ++other)
                if (const auto &[solid, at] = obstacles.sources[other]; other != i)
                {
                    if (overlaps(i, pose, *solid, at))
                        throw SceneError(label(i) + " overlaps " + label(other), i);
                    rests = rests || (other != held_ && !keepsGap(objects[i].shrunk, lowered, *solid, at, CONTACT_GAP));
                }
            if (!rests)
                throw SceneError(label(i) + " floats: nothing is under its bottom, at a height of " +
                                     formatNumber(PlacedSolid{objects[i].solid, pose}.bounds().min().z(), 4),
                                 i);
        }
    }

    std::string Model::label(int solid) const
    {
        const std::string &name = named(solid).name;
        return (solid < objectCount() ? "object " : "obstacle ") +
               (name.empty() ? std::to_string(solid + 1 - (solid < objectCount() ? 0 : objectCount())) : quote(name));
    }

    const InverseKinematics &Model::kinematics() const
    {
        if (!kinematics_)
            throw std::logic_error("the arm has no gripper");
        return *kinematics_;
    }

    const Gripper &Model::gripper() const
    {
        if (!arm.gripper)
            throw std::logic_error("the arm has no gripper");
        return *arm.gripper;
    }

    std::optional<Grip> Model::gripOf(int object, const Eigen::Isometry3d &pose) const
    {
        return fingers_ ? fingers_->closeOn(solidOf(object), pose)
                        : seal(gripper(), solidOf(object), pose, RESTING_GAP);
    }

    Situation Model::initial(const Joints &joints) const
    {
        Situation situation{joints, task->initialState(), {}, held_};
        for (int i = 0; i < objectCount(); ++i)
            situation.poses.push_back(i == held_
                                          ? kinematics().forward(joints.data()).inverse() * obstacles.sources[i].pose
                                          : obstacles.sources[i].pose);
        situation.fixtures = fixtures.start;
        placeParts(situation);
        if (heldPart_ != NOTHING)
            situation.handle = nearestHandleGrip(*this, situation, heldPart_, partOf(heldPart_)->joints[0]);
        return situation;
    }

    Eigen::Isometry3d Model::poseOf(const Situation &situation, int solid) const
    {
        if (solid == situation.held)
            return kinematics().forward(situation.joints.data()) * situation.poses[solid];
        if (solid < objectCount())
            return situation.poses[solid];
        const Eigen::Isometry3d &pose = isMovingPart(solid) && !situation.parts.empty()
                                            ? situation.parts[solid - firstPart()]
                                            : obstacles.sources[solid].pose;
        if (situation.obstacleErrors.empty())
            return pose;
        return Eigen::Translation3d(situation.obstacleErrors[solid - objectCount()]) * pose;
    }

    Block Model::blockOf(const Situation &situation, int solid) const
    {
        return Block::of(*obstacles.sources[solid].solid, poseOf(situation, solid));
    }

    std::vector<LevelTop> Model::topsOf(const Situation &situation, int solid) const
    {
        return solid < objectCount() || (isMovingPart(solid) && !isOfRobot(solid))
                   ? levelTops(solidOf(solid), poseOf(situation, solid))
                   : obstacleTops_[solid - objectCount()];
    }

    spheres::Obstacles Model::obstaclesAt(const Situation &situation) const
    {
        spheres::Obstacles now = obstacles;
        for (int i = 0; i < objectCount(); ++i)
            i == situation.held ? now.leaveOut(i) : now.move(i, situation.poses[i]);
        for (int i = situation.obstacleErrors.empty() ? firstPart() : objectCount(); i < solidCount(); ++i)
            now.move(i, poseOf(situation, i));
        return now;
    }

    spheres::SphereRobot Model::gripping(int solid, const Eigen::Isometry3d &pose) const
    {
        const std::optional<Grip> grip = fingers_ && !gripper().fingers.empty() ? gripOf(solid, pose) : std::nullopt;
        return fingers_ && grip ? fingers_->closing(robot, grip->share) : robot;
    }

    spheres::SphereRobot Model::carrying(int object, const Eigen::Isometry3d &pose, const PlacedSolid &shape) const
    {
        return gripping(object, pose).withLoad(kinematics().link(), {shape.solid, kinematics().tool() * shape.pose});
    }

    spheres::SphereRobot Model::carryingLoosely(const Situation &situation) const
    {
        const Eigen::Isometry3d &pose = situation.poses[situation.held];
        return carrying(situation.held, pose, {objects[situation.held].shrunk, pose});
    }

    bool Model::isFree(const Situation &situation, const spheres::Motion &motion) const
    {
        if (situation.handle)
            return Stroke(*this, situation).allows(motion);
        const spheres::Obstacles now = obstaclesAt(situation);
        const int held = situation.held;
        if (held == NOTHING)
            return spheres::isFree(robot, now, motion);
        if (spheres::isFree(carryingLoosely(situation), now, motion))
            return true;
        if (objects[held].solid.isConvex())
            return false;
        // As in overlaps(), a mesh is also tried as it is.
        const Eigen::Isometry3d &pose = situation.poses[held], tool = kinematics().forward(motion.from);
        const auto isFreeIfRaised = [&](double height)
        {
            return spheres::isFree(
                carrying(held, pose, {objects[held].solid, tool.inverse() * raised(tool * pose, height)}), now, motion);
        };
        return isFreeIfRaised(0.) || isFreeIfRaised(CLEAR_RISE);
    }

    std::optional<std::string> Model::findContact(const Situation &situation) const
    {
        // The spheres miss no contact of the links, but they take a load to be a little smaller than it is.
        if (situation.held == NOTHING && isFree(situation, {situation.joints.data()}))
            return std::nullopt;
        std::vector<SolidObstacle> solids;
        solids.reserve(solidCount());
        for (int i = 0; i < solidCount(); ++i)
            solids.push_back({{{*obstacles.sources[i].solid, poseOf(situation, i)}}, label(i)});
        for (int i = 0; situation.held != NOTHING && i < solidCount(); ++i)
            if (const PlacedSolid &other = solids[i].pieces[0];
                i != situation.held &&
                overlaps(situation.held, poseOf(situation, situation.held), other.solid, other.pose))
                return label(situation.held) + " touches " + label(i);
        if (auto contact = CollisionScene(arm.tree, solids).findContact(situation.joints.data()))
            return contact;
        return isFree(situation, {situation.joints.data()})
                   ? std::nullopt
                   : std::optional<std::string>("the robot all but touches something");
    }
}  // namespace ompl_tamp::detail::arm
