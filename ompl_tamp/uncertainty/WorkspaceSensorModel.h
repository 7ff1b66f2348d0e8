#pragma once

#include <ompl_tamp/geometry/KinematicTree.h>
#include <ompl_tamp/uncertainty/SensorModel.h>

#include <deque>

namespace ompl_tamp
{
    /** \brief A sensor model for the states of a JointStateSpace, whose observations apply to parts of the workspace.
     */
    class WorkspaceSensorModel : public SensorModel
    {
    public:
        /** \brief The robot whose motions it judges. */
        const KinematicTree &robot() const
        {
            return *robot_;
        }

        /** \brief A box that holds the robot's moving links throughout a motion: where to point a sensor. */
        Eigen::AlignedBox3d sweptBounds(const ompl::base::State *from, const ompl::base::State *to) const;

        bool hasChanged(std::uint64_t since, const ompl::base::State *from, const ompl::base::State *to) const override;

    protected:
        /** \brief Throws std::invalid_argument if \e robot is null. */
        explicit WorkspaceSensorModel(KinematicTreePtr robot);

        /** \brief Counts an observation that bears only on motions that enter \e region. */
        void markChangedIn(const Eigen::AlignedBox3d &region);

    private:
        KinematicTreePtr robot_;
        std::deque<std::pair<std::uint64_t, Eigen::AlignedBox3d>> changes_;  ///< the latest, with their revisions
    };
}  // namespace ompl_tamp
