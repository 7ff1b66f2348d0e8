#pragma once

#include <ompl_tamp/collision/spheres/detail/MotionTest.h>
#include <ompl_tamp/geometry/detail/Mass.h>
#include <ompl_tamp/geometry/detail/Seat.h>
#include <ompl_tamp/robots/arm/detail/InverseKinematics.h>
#include <ompl_tamp/task/arm/ArmWorld.h>
#include <ompl_tamp/task/arm/detail/Fingers.h>
#include <ompl_tamp/task/arm/detail/Fixtures.h>
#include <ompl_tamp/task/detail/Bindings.h>

namespace ompl_tamp::detail::arm
{
    /** How far an object's bottom may be from the top of what carries it. */
    constexpr double RESTING_GAP = 1e-3;

    /** An object may begin a whole RESTING_GAP inside its support. Raised by this, it has room to move. */
    constexpr double CLEAR_RISE = RESTING_GAP + 3e-4;

    /** Of the tool point inside a box or a cylinder, and of a centre of mass inside its support's outline. */
    constexpr double LEAST_INSET = 5e-3;

    /** The speed of any variable, at a bound action. */
    constexpr double AT_REST = 1e-3;

    constexpr int NOTHING = -1;

    /** A fault in the scene, with the object whose line a reader should name. */
    class SceneError : public std::invalid_argument
    {
    public:
        SceneError(const std::string &cause, int object) : std::invalid_argument(cause), object(object)
        {
        }

        int object;
    };

    /** The gripper's hold on a fixture, whose joint then follows the tool. */
    struct HandleGrip
    {
        int solid, joint;
        Eigen::Isometry3d grasp;  ///< the tool, in the solid's frame
    };

    /** All of a state but the velocities. */
    struct Situation
    {
        Joints joints;
        symbolic::FactSet facts;
        std::vector<Eigen::Isometry3d>
            poses;  ///< of the objects' centres; that of the one in hand, in the tool's frame
        int held{NOTHING};
        std::vector<Eigen::Vector3d> obstacleErrors{};  ///< by how much each is off its place; empty but in a trial
        Joints fixtures{};                              ///< the value of each of their joints
        std::vector<Eigen::Isometry3d> parts{};         ///< the poses of their solids, which follow from those
        std::optional<HandleGrip> handle{};
    };

    /** An ArmWorld's constant data. Solids are numbered with the objects first, then the obstacles, and then the parts
     * of the fixtures, which count as obstacles too. */
    class Model
    {
    public:
        struct Object
        {
            Solid solid;             ///< about its centre
            Eigen::Vector3d center;  ///< in the frame that the user gave it

            Solid narrowed;  ///< a little on all sides, so that it is clear of what it stands against
            Solid shrunk;    ///< by more, so that it is clear of what it rests on too
            Mass mass;       ///< of `solid`

            /** The scene's, in the frame of `solid`. */
            std::vector<Eigen::Isometry3d> listedGrasps{}, failedGrasps{};
            double maxTilt{UNLIMITED}, kilograms{0.};
            Eigen::Vector3d up{Eigen::Vector3d::UnitZ()};  ///< what `maxTilt` holds near to straight up
        };

        /** The last `otherArms` of the scene's fixtures are robots. Throws SceneError, BindingError, or
         * std::invalid_argument for a fault in the arm. */
        Model(const Arm &arm, const ArmScene &scene, symbolic::TaskPtr task, ArmRules rules, std::size_t otherArms = 0);
        Model(const Model &) = delete;
        Model &operator=(const Model &) = delete;

        std::size_t count() const
        {
            return arm.tree->variables().size();
        }

        int objectCount() const
        {
            return static_cast<int>(objects.size());
        }

        int solidCount() const
        {
            return static_cast<int>(obstacles.sources.size());
        }

        const NamedSolid &named(int solid) const
        {
            return solid < objectCount() ? scene.objects[solid] : scene.obstacles[solid - objectCount()];
        }

        int firstPart() const
        {
            return solidCount() - static_cast<int>(fixtures.parts.size());
        }

        /** Null unless the solid is a fixture's. */
        const Fixtures::Part *partOf(int solid) const
        {
            return solid >= firstPart() ? &fixtures.parts[solid - firstPart()] : nullptr;
        }

        /** Whether it is a part of a fixture that some joint moves. */
        bool isMovingPart(int solid) const
        {
            return solid >= firstPart() && !partOf(solid)->joints.empty();
        }

        /** Whether it is a part of another robot, on which nothing rests. */
        bool isOfRobot(int solid) const
        {
            return solid >= firstPart() && partOf(solid)->fixture + otherArms_ >= scene.fixtures.size();
        }

        /** The solids of the fixture's link that has this one. */
        std::vector<int> linkWith(int solid) const;

        /** The shape of an object or of a moving part. */
        const Object &bodyOf(int solid) const
        {
            return solid < objectCount() ? objects[solid] : movingParts_.at(solid);
        }

        std::string label(int solid) const;

        Block region(int index) const
        {
            return Block::of(scene.regions[index].placed.solid, scene.regions[index].placed.pose);
        }

        /** These need a gripper. */
        const InverseKinematics &kinematics() const;
        const Gripper &gripper() const;

        /** Null unless the gripper has jaws. */
        const Fingers *fingers() const
        {
            return fingers_ ? &*fingers_ : nullptr;
        }

        /** How the gripper closes on an object or a moving part that is at `pose` in the tool's frame, if it does. */
        std::optional<Grip> gripOf(int object, const Eigen::Isometry3d &pose) const;

        /** Whether the user answers for the grasps of an object, in place of the rules. */
        bool hasOwnGrasps(int object) const
        {
            return object < objectCount() && (rules.grasps || !objects[object].listedGrasps.empty());
        }

        bool isUncertain() const
        {
            return std::any_of(sigmas.begin(), sigmas.end(), [](double sigma) { return sigma > 0.; });
        }

        Situation initial(const Joints &joints) const;

        /** Sets the poses of the fixtures' parts from their joints. */
        void placeParts(Situation &situation) const;

        /** The robot with its fingers closed on a solid that is at `pose` in the tool's frame. */
        spheres::SphereRobot gripping(int solid, const Eigen::Isometry3d &pose) const;
        Eigen::Isometry3d poseOf(const Situation &situation, int solid) const;
        Block blockOf(const Situation &situation, int solid) const;

        const Solid &solidOf(int solid) const
        {
            return *obstacles.sources[solid].solid;
        }

        std::vector<LevelTop> topsOf(const Situation &situation, int solid) const;

        /** All solids but the one in hand. */
        spheres::Obstacles obstaclesAt(const Situation &situation) const;

        /** The robot with its fingers closed on an object that is at `pose` in the tool's frame, and with `shape` as
           its load. */
        spheres::SphereRobot carrying(int object, const Eigen::Isometry3d &pose, const PlacedSolid &shape) const;

        /** The same, with the load so that it may touch what it rests on. */
        spheres::SphereRobot carryingLoosely(const Situation &situation) const;

        /** A load may touch what it rests on. */
        bool isFree(const Situation &situation, const spheres::Motion &motion) const;
        std::optional<std::string> findContact(const Situation &situation) const;

        /** Whether an object is in a solid by more than resting on it or against it explains. */
        bool overlaps(int object, const Eigen::Isometry3d &pose, const Solid &other, const Eigen::Isometry3d &at) const;

        Arm arm;         ///< with each of its limits given for each variable
        ArmScene scene;  ///< with the parts of the fixtures among its obstacles
        Fixtures fixtures;
        symbolic::TaskPtr task;
        ArmRules rules;
        std::vector<Object> objects;
        std::vector<double> sigmas;  ///< by solid
        std::vector<GroundBinding> bindings;
        BuiltInActions builtIn;
        const spheres::SphereRobot &robot;
        spheres::Obstacles obstacles;  ///< at the start

    private:
        void requireRestingObjects() const;
        void readNotes();
        void addParts();
        void readHolding();

        std::size_t otherArms_;
        std::optional<InverseKinematics> kinematics_;
        std::optional<Fingers> fingers_;
        std::vector<std::vector<LevelTop>> obstacleTops_;
        std::map<int, Object> movingParts_;  ///< by solid
        int held_{NOTHING}, heldPart_{NOTHING};
    };

}  // namespace ompl_tamp::detail::arm
