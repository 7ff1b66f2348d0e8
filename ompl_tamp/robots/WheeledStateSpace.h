#pragma once

#include <ompl_tamp/geometry/Plane.h>
#include <ompl_tamp/robots/Vehicle.h>

#include <ompl/base/spaces/RealVectorStateSpace.h>
#include <ompl/control/spaces/RealVectorControlSpace.h>

namespace ompl_tamp
{
    /** \brief What the planar robots' spaces share: one flat vector of x, y, the heading, and then any rates.

        The heading wraps. The distance is the one in the plane, plus 0.5 for each radian of heading, plus 0.25 for
        each unit of a rate. The default projection is (x, y). */
    class WheeledStateSpace : public ompl::base::RealVectorStateSpace
    {
    public:
        /** \brief Any rates follow the pose in `values`. */
        class StateType : public RealVectorStateSpace::StateType
        {
        public:
            /** \brief In m. */
            double getX() const
            {
                return values[0];
            }

            /** \brief In m. */
            double getY() const
            {
                return values[1];
            }

            /** \brief The heading, in rad. */
            double getYaw() const
            {
                return values[2];
            }

            /** \brief The position and the heading together. */
            Pose2 getPose() const
            {
                return {{values[0], values[1]}, values[2]};
            }

            /** \brief Leaves the other values as they are. */
            void setPose(const Pose2 &pose)
            {
                values[0] = pose.position.x;
                values[1] = pose.position.y;
                values[2] = wrapAngle(pose.heading);
            }
        };

        /** \brief The bounds on the position. */
        Box2 getArea() const;

        /** \brief A new state, with every value zero. */
        ompl::base::State *allocState() const override;

        /** \brief Frees a state from allocState(). */
        void freeState(ompl::base::State *state) const override;

        /** \brief The greatest distance between two states. */
        double getMaximumExtent() const override;

        /** \brief Wraps the heading, and clamps the other values. */
        void enforceBounds(ompl::base::State *state) const override;

        /** \brief Unlike OMPL's own vectors, false for a value that is not a number. */
        bool satisfiesBounds(const ompl::base::State *state) const override;

        /** \brief The distance in the plane, plus weighted differences in the heading and in each other value. */
        double distance(const ompl::base::State *a, const ompl::base::State *b) const override;

        /** \brief Whether their distance is within rounding of zero. */
        bool equalStates(const ompl::base::State *a, const ompl::base::State *b) const override;

        /** \brief A straight line, on which the heading turns the short way round. */
        void interpolate(const ompl::base::State *from, const ompl::base::State *to, double t,
                         ompl::base::State *state) const override;

        /** \brief A sampler that treats the heading as an angle. */
        ompl::base::StateSamplerPtr allocDefaultStateSampler() const override;

        /** \brief The default projection is the position. */
        void registerProjections() override;

    private:
        friend class CarStateSpace;
        friend class UnicycleStateSpace;

        struct Rate
        {
            std::string name;
            double limit;
        };

        /** The first rate, if any, is the speed. */
        WheeledStateSpace(const std::string &kind, int type, const Box2 &area, const std::vector<Rate> &rates,
                          double maxReverseSpeed);
    };

    /** \brief Two controls, each within its limits. */
    class WheeledControlSpace : public ompl::control::RealVectorControlSpace
    {
    private:
        friend class CarControlSpace;
        friend class UnicycleControlSpace;

        WheeledControlSpace(const ompl::base::StateSpacePtr &space, double firstLimit, double secondLimit,
                            double firstReverseLimit);
    };

    /** \brief A Vehicle whose states belong to a WheeledStateSpace. */
    class WheeledPropagator : public Vehicle
    {
    public:
        using Vehicle::Vehicle;

        Pose2 pose(const ompl::base::State *state) const override;
        void setPose(ompl::base::State *state, const Pose2 &pose) const override;
    };
}  // namespace ompl_tamp
