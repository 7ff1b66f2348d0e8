#pragma once

#include <ompl_tamp/collision/CollisionScene.h>
#include <ompl_tamp/uncertainty/WorkspaceSensorModel.h>

namespace ompl_tamp
{
    /** \brief Known objects whose positions are off by Gaussian error, independently of each other.

        The whole of a path meets an obstacle with one and the same error, so each obstacle counts once. Wherever a
        link passes near, their distance (or depth of penetration) and its direction give a half-space that holds
        every shift that would make them touch. The stated risk is the probability of the union of those half-spaces.
        An obstacle that is not convex gives no direction, and is taken to be in the way at any shift that long. */
    class PoseSensorModel : public WorkspaceSensorModel
    {
    public:
        /** \brief One obstacle, and how sure the sensor is of it. */
        struct Sighting
        {
            SolidObstacle obstacle;  ///< where it was seen
            double sigma{0.};        ///< the standard deviation on each axis
            double probability{1.};  ///< that it exists
        };

        /** \brief If \e planar, there is no error along z. Throws std::invalid_argument for a value out of range. */
        PoseSensorModel(KinematicTreePtr robot, std::vector<Sighting> sightings, bool planar = false);

        /** \brief As the observations so far have left them. */
        const std::vector<Sighting> &sightings() const
        {
            return sightings_;
        }

        /** \brief Replaces a sighting with a newer one, or adds one if \e index is the number so far. */
        void observe(std::size_t index, Sighting sighting);

        /** \brief The sightings that the robot comes within \e range of on a motion. */
        std::vector<std::size_t> sightingsNear(const ompl::base::State *from, const ompl::base::State *to,
                                               double range) const;

        /** \brief From each obstacle's closest approach alone. */
        double motionRisk(const ompl::base::State *from, const ompl::base::State *to, double limit) const override;

        double pathRisk(const std::vector<const ompl::base::State *> &path) const override;
        double pathRiskFromFreeStart(const std::vector<const ompl::base::State *> &path) const override;

    private:
        double riskOf(const std::vector<const ompl::base::State *> &path, bool startIsFree) const;

        std::vector<Sighting> sightings_;
        std::vector<Eigen::AlignedBox3d> bounds_;
        bool planar_;
    };
}  // namespace ompl_tamp
