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
        explicit JointStateSpace(KinematicTreePtr robot);

        static const double *valuesOf(const ompl::base::State *state)
        {
            return state->as<StateType>()->values;
        }

        const KinematicTreePtr &robot() const
        {
            return robot_;
        }

        /** \brief What a unit of each variable counts for in the distance. */
        const std::vector<double> &weights() const
        {
            return weights_;
        }

        double getMeasure() const override;
        double distance(const ompl::base::State *a, const ompl::base::State *b) const override;
        double getMaximumExtent() const override;
        bool satisfiesBounds(const ompl::base::State *state) const override;
        void enforceBounds(ompl::base::State *state) const override;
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
