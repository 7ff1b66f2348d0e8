#pragma once

#include <ompl_tamp/geometry/PlanarWorld.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace ompl_tamp
{
    namespace detail
    {
        struct TerrainIndex;
        class TerrainRules;
    }  // namespace detail

    /** \brief A legged robot as its planner sees it: a disk that walks like a unicycle, jumps, and holds objects. */
    struct MinitaurParameters
    {
        double radius{0.2};       ///< in m
        double maxSpeed{0.4};     ///< in m/s
        double maxTurnRate{1.};   ///< in rad/s
        double jumpHeight{1.};    ///< up or down
        double jumpDistance{1.};  ///< in the plane
        double reach{0.1};        ///< the largest gap to an object at a grasp
    };

    /** \brief A value for every variable of a legged robot's world. */
    struct Configuration
    {
        static constexpr int GROUND = 0;    ///< the surface that everything else stands on
        static constexpr int NOTHING = -1;  ///< what an empty hand holds

        Pose2 robot;                   ///< as seen from above
        int surface{GROUND};           ///< what it stands on; see Terrain
        int held{NOTHING};             ///< an index into `objects`
        std::vector<Pose2> objects{};  ///< each centroid, and how far the object has turned from where the world has it

        /** \brief With the robot at \e pose, and the held object carried along. */
        Configuration movedTo(const Pose2 &pose) const;
    };

    /** \brief The 2.5D world of a legged robot: flat surfaces at different heights.

        Surface 0 is the ground. The tops of the objects follow, and then those of the obstacles. On a surface,
        everything taller is in the way. Obstacles that are not known are left out; doubtful ones and doubtful cells of
        the map count as solid. It is immutable, cheap to copy, and safe to share among threads. */
    class Terrain
    {
    public:
        /** \brief Throws std::invalid_argument for an empty world, or a height or a parameter out of range. */
        explicit Terrain(PlanarWorld world, const MinitaurParameters &robot = {});

        /** \brief The world that it was made with. */
        const PlanarWorld &world() const;

        /** \brief The robot's size and limits. */
        const MinitaurParameters &robot() const;

        /** \brief The objects where the world has them, and the robot on the highest surface under \e pose. */
        Configuration configurationAt(const Pose2 &pose) const;

        /** \brief The ground, and one for each object and each obstacle. */
        int surfaceCount() const;

        /** \brief The surface that is the top of an object. */
        static int topOf(int object)
        {
            return object + 1;
        }

        /** \brief A surface's height above the ground. */
        double level(int surface) const;

        /** \brief "ground", or the name of the object or obstacle. */
        std::string surfaceName(int surface) const;

        /** \brief A surface as seen from above. \e configuration matters only for an object's top. */
        Shape outline(const Configuration &configuration, int surface) const;

        /** \brief What is wrong with a configuration, if anything. Objects that have not moved are taken as sound. */
        std::optional<std::string> findContact(const Configuration &configuration) const;

    private:
        friend class detail::TerrainRules;
        std::shared_ptr<const detail::TerrainIndex> index_;
    };
}  // namespace ompl_tamp
