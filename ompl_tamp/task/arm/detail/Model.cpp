#include <ompl_tamp/task/arm/detail/Model.h>

#include <ompl_tamp/task/arm/detail/ArmActions.h>

#include <ompl_tamp/collision/CollisionScene.h>
#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/geometry/detail/SolidInternals.h>
#include <ompl_tamp/task/detail/Lookup.h>

#include <set>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** An object may begin a whole RESTING_GAP inside its support, and a motion needs some room beyond that. */
        constexpr double SHORTENING = RESTING_GAP + 3e-4, NARROWING = 6e-4;

        std::vector<double> perVariable(const char *name, std::vector<double> limits, std::size_t count)
        {
            if (limits.size() != 1 && limits.size() != count)
                throw std::invalid_argument(name + (" needs one value, or " + std::to_string(count)));
            for (const double limit : limits)
                requirePositive(name, limit);
            limits.resize(count, limits[0]);
            return limits;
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
            for (std::size_t i = 0; i < variables.size(); ++i)
                arm.maxAcceleration[i] = std::min(arm.maxAcceleration[i], variables[i].acceleration);
            requireNonNegative("the margin", arm.margin);
            if (arm.base != Arm::Base::Fixed &&
                (variables.size() < 3 || variables[0].name != "x" || variables[1].name != "y" || !variables[2].wraps))
                throw std::invalid_argument("the variables of an arm that drives must begin with x, y and heading");
            if (auto &gripper = arm.gripper)
            {
                requirePositive("the gripper's opening", gripper->opening);
                gripper->approach.normalize();
                gripper->closing.normalize();
                if (!(gripper->approach.cross(gripper->closing).norm() > 1. - 1e-9) || !std::isfinite(gripper->offset))
                    throw std::invalid_argument(
                        "the gripper's axes must be square to each other, and its offset finite");
            }
            return arm;
        }

        /** About its centre, and less by `margins` on each side. */
        Solid shrunk(const Solid &solid, const Eigen::Vector3d &margins)
        {
            const Eigen::Vector3d sizes = solid.bounds().sizes(), less = (sizes - 2. * margins).cwiseMax(sizes / 10.);
            if (solid.kind() == Solid::Kind::Box)
                return Solid::box(less);
            if (solid.kind() == Solid::Kind::Cylinder)
                return Solid::cylinder(less.head<2>().minCoeff() / 2., less.z());
            Mesh mesh = solid.surface();
            for (Eigen::Vector3d &vertex : mesh.vertices)
                vertex = (vertex - solid.bounds().center()).cwiseProduct(less.cwiseQuotient(sizes.cwiseMax(1e-12)));
            return Solid::mesh(std::move(mesh));
        }

        Model::Object objectOf(const Solid &solid)
        {
            Model::Object object{shrunk(solid, Eigen::Vector3d::Zero()),
                                 solid.bounds().center(),
                                 {},
                                 {},
                                 shrunk(solid, Eigen::Vector3d::Constant(SHORTENING))};
            for (int axis = 0; axis < 3; ++axis)
            {
                const Eigen::Vector3d along = SHORTENING * Eigen::Vector3d::Unit(axis);
                object.shortened.push_back(shrunk(solid, along));
                object.narrowed.push_back(shrunk(solid, along.cwiseMax(NARROWING)));
            }
            return object;
        }
    }  // namespace

    Model::Model(const Arm &givenArm, const ArmScene &givenScene, symbolic::TaskPtr givenTask, ArmRules givenRules)
      : arm(completed(givenArm))
      , scene(givenScene)
      , task(std::move(givenTask))
      , rules(std::move(givenRules))
      , robot(spheres::SphereRobot::of(*arm.tree))
    {
        if (arm.gripper)
            kinematics_.emplace(arm, arm.gripper->link);
        std::set<std::string> names;
        objects.reserve(scene.objects.size());
        for (const auto &[name, placed] : scene.objects)
        {
            if (const Solid::Kind kind = placed.solid.kind();
                kind == Solid::Kind::Sphere || kind == Solid::Kind::Octree || kind == Solid::Kind::Cloud)
                throw SceneError("object " + quote(name) + " must be a box, a cylinder, a prism or a mesh",
                                 objectCount());
            if (!names.insert(lowerCase(name)).second)
                throw SceneError("two objects are called " + quote(name), objectCount());
            const Solid &solid = placed.solid;
            const Object &object =
                objects.emplace_back(SolidInternals::memoOf(solid).get<Object>([&] { return objectOf(solid); }));
            obstacles.add(object.solid, placed.pose * Eigen::Translation3d(object.center));
        }
        for (const NamedSolid &obstacle : scene.obstacles)
            obstacles.add(obstacle.placed.solid, obstacle.placed.pose);
        for (const std::vector<NamedSolid> *solids : {&scene.objects, &scene.obstacles, &scene.regions})
            for (const NamedSolid &solid : *solids)
                solid.placed.bounds();  // refuses a pose that is not rigid
        if (!scene.holding.empty())
            held_ = static_cast<int>(
                lookUp(scene.objects, scene.holding, "the hand cannot hold what is not there: there is no object"));
        if (held_ != NOTHING && !arm.gripper)
            throw std::invalid_argument("an arm without a gripper cannot hold " + quote(scene.holding));
        requireRestingObjects();
        bindings = bindActions(*this);
        builtIn = armActions(*this);
    }

    void Model::requireRestingObjects() const
    {
        for (int i = 0; i < objectCount(); ++i)
        {
            const Eigen::Isometry3d &pose = obstacles.sources[i].pose;
            const Eigen::Isometry3d lowered = Eigen::Translation3d(0., 0., -3. * SHORTENING) * pose;
            bool rests = i == held_;
            for (int other = 0; other < solidCount(); ++other)
                if (const auto &[solid, at] = obstacles.sources[other]; other != i)
                {
                    if (objects[i].shrunk.collides(pose, *solid, at))
                        throw SceneError(label(i) + " overlaps " + label(other), i);
                    rests = rests || (other != held_ && objects[i].shrunk.collides(lowered, *solid, at));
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

    Situation Model::initial(const Joints &joints) const
    {
        Situation situation{joints, task->initialState(), {}, held_};
        for (int i = 0; i < objectCount(); ++i)
            situation.poses.push_back(i == held_
                                          ? kinematics().forward(joints.data()).inverse() * obstacles.sources[i].pose
                                          : obstacles.sources[i].pose);
        return situation;
    }

    Eigen::Isometry3d Model::poseOf(const Situation &situation, int solid) const
    {
        if (solid == situation.held)
            return kinematics().forward(situation.joints.data()) * situation.poses[solid];
        return solid < objectCount() ? situation.poses[solid] : obstacles.sources[solid].pose;
    }

    Block Model::blockOf(const Situation &situation, int solid) const
    {
        return Block::of(*obstacles.sources[solid].solid, poseOf(situation, solid));
    }

    spheres::Obstacles Model::obstaclesAt(const Situation &situation) const
    {
        spheres::Obstacles now = obstacles;
        for (int i = 0; i < objectCount(); ++i)
            i == situation.held ? now.leaveOut(i) : now.move(i, situation.poses[i]);
        return now;
    }

    spheres::SphereRobot Model::carrying(const Solid &load, const Eigen::Isometry3d &pose) const
    {
        return robot.withLoad(kinematics().link(), {load, kinematics().tool() * pose});
    }

    bool Model::isFree(const Situation &situation, const spheres::Motion &motion) const
    {
        if (situation.held == NOTHING)
            return spheres::isFree(robot, obstaclesAt(situation), motion);
        return spheres::isFree(carrying(objects[situation.held].shrunk, situation.poses[situation.held]),
                               obstaclesAt(situation), motion);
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
                objects[situation.held].shrunk.collides(poseOf(situation, situation.held), other.solid, other.pose))
                return label(situation.held) + " touches " + label(i);
        if (auto contact = CollisionScene(arm.tree, solids).findContact(situation.joints.data()))
            return contact;
        return isFree(situation, {situation.joints.data()})
                   ? std::nullopt
                   : std::optional<std::string>("the robot all but touches something");
    }
}  // namespace ompl_tamp::detail::arm
