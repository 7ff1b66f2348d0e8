#pragma once

#include <ompl_tamp/collision/CollisionScene.h>

#include <ompl/base/SpaceInformation.h>
#include <ompl/base/spaces/RealVectorStateSpace.h>

namespace ompl_tamp
{
    /** \brief The configurations of a KinematicTree. Angles without limits wrap around. Distance weighs each variable
        by how far it moves the robot, so it is roughly in metres. OMPL's informed planners need a JointLengthObjective.
     */
    class JointStateSpace : public ompl::base::RealVectorStateSpace
    {
    public:
        /** \brief Takes its bounds from the robot's limits. Throws std::invalid_argument if \e robot is null. */
        explicit JointStateSpace(KinematicTreePtr robot);

        /** \brief A state as a configuration of the tree. */
        static const double *valuesOf(const ompl::base::State *state)
        {
            return state->as<StateType>()->values;
        }

        /** \brief The robot that it was made with. */
        const KinematicTreePtr &robot() const
        {
            return robot_;
        }

        /** \brief What a unit of each variable counts for in the distance. */
        const std::vector<double> &weights() const
        {
            return weights_;
        }

        /** \brief The volume within the bounds, with each variable scaled by its weight. */
        double getMeasure() const override;

        /** \brief Euclidean, with each variable scaled by its weight. */
        double distance(const ompl::base::State *a, const ompl::base::State *b) const override;

        /** \brief The greatest distance between two states. */
        double getMaximumExtent() const override;

        /** \brief Unlike OMPL's own vectors, false for a value that is not a number. */
        bool satisfiesBounds(const ompl::base::State *state) const override;

        /** \brief Wraps the variables that wrap, and clamps the others. */
        void enforceBounds(ompl::base::State *state) const override;

        /** \brief A straight line, on which a variable that wraps goes the short way round. */
        void interpolate(const ompl::base::State *from, const ompl::base::State *to, double share,
                         ompl::base::State *result) const override;

    private:
        KinematicTreePtr robot_;
        std::vector<double> weights_;
    };

    /** \brief A JointStateSpace in which states and motions are valid if \e scene finds them free. A validity
        checker that is set later is asked along each motion too, at the space's resolution. */
    ompl::base::SpaceInformationPtr makeSpaceInformation(const CollisionScenePtr &scene);
}  // namespace ompl_tamp
