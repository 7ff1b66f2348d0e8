#pragma once

#include <ompl_tamp/geometry/PlanarWorld.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace ompl_tamp
{
    /** \brief A legged robot as its planner sees it: a disk that walks like a unicycle, jumps, and holds objects. */
    struct MinitaurParameters
    {
        double radius{0.2};
        double maxSpeed{0.4};
        double maxTurnRate{1.};
        double jumpHeight{1.};    ///< up or down
        double jumpDistance{1.};  ///< in the plane
        double reach{0.1};        ///< the largest gap to an object at a grasp
    };

    /** \brief A value for every variable of a legged robot's world. */
    struct Configuration
    {
        static constexpr int GROUND = 0, NOTHING = -1;

        Pose2 robot;
        int surface{GROUND};           ///< what it stands on; see Terrain
        int held{NOTHING};             ///< an index into `objects`
        std::vector<Pose2> objects{};  ///< each centroid, and how far the object has turned from where the world has it

        /** \brief With the robot at \e pose, and the held object carried along. */
        Configuration movedTo(const Pose2 &pose) const;
    };

    /** \brief The 2.5D world of a legged robot: flat surfaces at different heights, and the rules of contact on them.

        Surface 0 is the ground. The tops of the objects follow, and then those of the obstacles. On a surface,
        everything taller is in the way. Obstacles that are not known are left out; doubtful ones and doubtful cells of
        the map count as solid. It is immutable, cheap to copy, and safe to share among threads. */
    class Terrain
    {
    public:
        /** \brief Throws std::invalid_argument for an empty world or a parameter out of range. */
        explicit Terrain(PlanarWorld world, const MinitaurParameters &robot = {});

        const PlanarWorld &world() const;
        const MinitaurParameters &robot() const;

        /** \brief The objects where the world has them, and the robot on the highest surface under \e pose. */
        Configuration configurationAt(const Pose2 &pose) const;

        int surfaceCount() const;

        /** \brief The surfaces that a jump can end on: the ground, and whatever has a name and a height. */
        const std::vector<int> &landings() const;

        /** \brief The object that \e surface is the top of, or Configuration::NOTHING. */
        int objectUnder(int surface) const;

        static int topOf(int object)
        {
            return object + 1;
        }

        /** \brief The surface that an object rests on, which it never leaves. */
        int supportOf(int object) const;

        double level(int surface) const;
        std::string surfaceName(int surface) const;
        Shape outline(const Configuration &configuration, int surface) const;

        /** \brief An object's shape, with its centroid at the origin. */
        const Shape &objectShape(int object) const;

        /** \brief The fixed things that rise above \e level. */
        std::vector<const Shape *> fixedAbove(double level) const;

        /** \brief The distance, up to \e cap, from \e point to the edge of \e surface and to what is in the way on it,
            other than the held object. It is not positive where there is no room. */
        double roomAt(const Configuration &configuration, int surface, Vec2 point, double cap) const;

        /** \brief A lower bound on the same for an object at \e pose; negative if it overlaps something. */
        double roomFor(const Configuration &configuration, int object, const Pose2 &pose, double cap) const;

        /** \brief The same for the robot and what it holds, were the robot at \e pose. */
        double clearance(const Configuration &configuration, const Pose2 &pose, double cap) const;

        /** \brief Whether the robot and what it holds keep \e margin clear while position and heading change evenly
            between two poses. From a closer start, they keep nine tenths of what they had, and half of what they gain.
         */
        bool canSweep(const Configuration &configuration, const Pose2 &from, const Pose2 &to, double margin) const;

        /** \brief Whether a jump is within the robot's limits, and keeps \e margin clear in flight and on landing. */
        bool canJump(const Configuration &configuration, int fromSurface, Vec2 from, int toSurface, Vec2 to,
                     double margin) const;

        /** \brief The gap between the robot, were it at \e position, and an object. */
        double gapTo(const Configuration &configuration, int object, Vec2 position) const;

        /** \brief What is wrong with where an object is, such as "object 'a' overlaps obstacle 2". */
        std::optional<std::string> findMisplacement(const Configuration &configuration, int object) const;

        /** \brief What is wrong with a configuration, if anything. Objects that have not moved are taken as sound. */
        std::optional<std::string> findContact(const Configuration &configuration) const;

    private:
        struct Data;
        std::shared_ptr<const Data> data_;
    };
}  // namespace ompl_tamp
