#pragma once

#include <ompl_tamp/robots/Terrain.h>

#include <ompl/base/ScopedState.h>
#include <ompl/base/spaces/RealVectorStateSpace.h>

namespace ompl_tamp
{
    /** \brief A legged robot and the objects that it can move, as one flat vector: x, y, yaw, the surface, the held
        object, and then x, y and yaw of each object.

        The distance adds up what the robot and the objects move, 0.5 for each radian that they turn, and 1 for a change
        of surface or of grip. The default projection is the robot's (x, y). */
    class MinitaurStateSpace : public ompl::base::RealVectorStateSpace
    {
    public:
        /** \brief Throws std::invalid_argument for a parameter out of range, or an object that overlaps something. */
        explicit MinitaurStateSpace(PlanarWorld world, const MinitaurParameters &robot = {});

        /** \brief The world and the robot that it was made with. */
        const Terrain &getTerrain() const
        {
            return terrain_;
        }

        /** \brief The values of \e state, by name. */
        Configuration getConfiguration(const ompl::base::State *state) const;
        /** \brief Throws std::invalid_argument unless it has a pose for each of the world's objects. */
        void setConfiguration(ompl::base::State *state, const Configuration &configuration) const;

        /** \brief An upper bound on distance(). */
        double getMaximumExtent() const override;

        /** \brief Wraps the headings, and clamps the other values. */
        void enforceBounds(ompl::base::State *state) const override;

        /** \brief The sum over the poses of the robot and the objects, and 1 more each for another surface and another
         * grip. */
        double distance(const ompl::base::State *a, const ompl::base::State *b) const override;

        /** \brief Whether their distance is within rounding of zero. */
        bool equalStates(const ompl::base::State *a, const ompl::base::State *b) const override;

        /** \brief A held object moves rigidly with the robot. The surface and the grip change halfway. */
        void interpolate(const ompl::base::State *from, const ompl::base::State *to, double t,
                         ompl::base::State *state) const override;

        /** \brief The default projection is the robot's position. */
        void registerProjections() override;

    private:
        Terrain terrain_;
    };

    /** \brief A MinitaurStateSpace with its validity checker, and a motion validator that knows walking, jumping,
        grasping and releasing. */
    ompl::base::SpaceInformationPtr makeMinitaur(PlanarWorld world, const MinitaurParameters &robot = {});

    /** \brief The state with the robot at \e pose, on the highest surface there, and the objects where the world has
        them. Throws std::invalid_argument unless the space is a MinitaurStateSpace. */
    ompl::base::ScopedState<> makeMinitaurState(const ompl::base::SpaceInformationPtr &si, const Pose2 &pose);
}  // namespace ompl_tamp
