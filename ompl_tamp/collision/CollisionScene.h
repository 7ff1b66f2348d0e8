#pragma once

#include <ompl_tamp/geometry/KinematicTree.h>
#include <ompl_tamp/geometry/Shape.h>

namespace ompl_tamp
{
    namespace detail
    {
        class TreeCollision;
    }

    /** \brief A rigid obstacle in space. */
    struct SolidObstacle
    {
        std::vector<PlacedSolid> pieces;   ///< in the world's frame
        std::string label{"an obstacle"};  ///< how messages refer to it

        /** \brief A shape in the plane, drawn out along z to both sides. */
        static SolidObstacle extruded(const Shape &shape, double height, std::string label = "an obstacle");

        /** \brief A box that holds all of its pieces. */
        Eigen::AlignedBox3d bounds() const;

        /** \brief A copy, moved by \e shift. */
        SolidObstacle shifted(const Eigen::Vector3d &shift) const;
    };

    /** \brief A robot among obstacles whose places are certain. Links that no joint moves may touch them. Any number
        of threads may query it. An arm is tested through bounding spheres, many configurations at a time, and exactly
        where those cannot decide. */
    class CollisionScene
    {
    public:
        /** \brief Throws std::invalid_argument for a pose that is not finite and rigid. */
        CollisionScene(KinematicTreePtr robot, const std::vector<SolidObstacle> &obstacles = {});

        /** \brief The robot that it was made with. */
        const KinematicTreePtr &robot() const
        {
            return robot_;
        }

        /** \brief Whether the robot touches neither an obstacle nor itself. Throws std::invalid_argument for a value
            that is not finite. */
        bool isFree(const double *configuration) const
        {
            return isFree(configuration, configuration);
        }

        /** \brief The same throughout a motion, in continuous time. Passing within 0.2 mm may count as contact. */
        bool isFree(const double *from, const double *to) const;

        /** \brief A lower bound on the robot's gap from the obstacles and from itself, in m, up to \e cap. It is not
            positive where there is contact. Throws std::invalid_argument for a value that is not finite. */
        double clearance(const double *configuration, double cap = UNLIMITED) const;

        /** \brief What touches what, in words, by FCL alone. */
        std::optional<std::string> findContact(const double *configuration) const;

    private:
        KinematicTreePtr robot_;
        std::shared_ptr<const detail::TreeCollision> world_;
    };

    /** \brief A scene that planners and threads share. */
    using CollisionScenePtr = std::shared_ptr<const CollisionScene>;
}  // namespace ompl_tamp
