#pragma once

#include <ompl_tamp/collision/spheres/detail/MotionTest.h>
#include <ompl_tamp/robots/arm/detail/InverseKinematics.h>
#include <ompl_tamp/task/arm/ArmWorld.h>
#include <ompl_tamp/task/arm/detail/Block.h>
#include <ompl_tamp/task/detail/Bindings.h>

namespace ompl_tamp::detail::arm
{
    /** How far an object's bottom may be from the top of what carries it. */
    constexpr double RESTING_GAP = 1e-3;

    /** Of the tool point inside an object, and of an object's centre inside its support's outline. */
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

    /** All of a state but the velocities. */
    struct Situation
    {
        Joints joints;
        symbolic::FactSet facts;
        std::vector<Eigen::Isometry3d>
            poses;  ///< of the objects' centres; that of the one in hand, in the tool's frame
        int held{NOTHING};
    };

    /** An ArmWorld's constant data. Solids are numbered with the objects first, and then the obstacles. */
    class Model
    {
    public:
        struct Object
        {
            Solid solid;             ///< about its centre
            Eigen::Vector3d center;  ///< in the frame that the user gave it

            /** A little shorter along each axis, so that it is clear of what it rests on; and then also narrower. */
            std::vector<Solid> shortened, narrowed;
            Solid shrunk;  ///< on all sides
        };

        /** Throws SceneError, BindingError, or std::invalid_argument for a fault in the arm. */
        Model(const Arm &arm, const ArmScene &scene, symbolic::TaskPtr task, ArmRules rules);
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

        std::string label(int solid) const;

        Block region(int index) const
        {
            return Block::of(scene.regions[index].placed.solid, scene.regions[index].placed.pose);
        }

        /** These need a gripper. */
        const InverseKinematics &kinematics() const;
        const Gripper &gripper() const;

        Situation initial(const Joints &joints) const;
        Eigen::Isometry3d poseOf(const Situation &situation, int solid) const;
        Block blockOf(const Situation &situation, int solid) const;

        /** All solids but the one in hand. */
        spheres::Obstacles obstaclesAt(const Situation &situation) const;

        /** The robot with `load` in hand, at `pose` in the tool's frame. */
        spheres::SphereRobot carrying(const Solid &load, const Eigen::Isometry3d &pose) const;

        bool isFree(const Situation &situation, const spheres::Motion &motion) const;
        std::optional<std::string> findContact(const Situation &situation) const;

        Arm arm;  ///< with a limit on speed and acceleration for each variable
        ArmScene scene;
        symbolic::TaskPtr task;
        ArmRules rules;
        std::vector<Object> objects;
        std::vector<GroundBinding> bindings;
        BuiltInActions builtIn;
        const spheres::SphereRobot &robot;
        spheres::Obstacles obstacles;  ///< at the start

    private:
        void requireRestingObjects() const;

        std::optional<InverseKinematics> kinematics_;
        int held_{NOTHING};
    };

}  // namespace ompl_tamp::detail::arm
