#pragma once

#include <ompl_tamp/geometry/PlanarWorld.h>
#include <ompl_tamp/uncertainty/OccupancyModel.h>

#include <functional>

namespace ompl_tamp
{
    namespace detail
    {
        class Hazards;
    }

    /** \brief A rigid body in a PlanarWorld. Each obstacle and each cell of the map is one hazard. The bounds and the
        objects are certain; obstacles that are not `known` are left out. Between two states the pose changes at a
        steady rate, and contact is found in continuous time. Several planners may share one. */
    class PlanarOccupancy final : public OccupancyModel
    {
    public:
        /** \brief Where a state puts the body. It is called from several threads at once. */
        using PoseOf = std::function<Pose2(const ompl::base::State *)>;

        /** \brief For a built-in robot. \e body is in its frame, and coming within \e margin counts as contact.
            Throws std::invalid_argument for another state space, empty bounds or a probability outside [0, 1]. */
        PlanarOccupancy(const ompl::base::SpaceInformationPtr &si, const PlanarWorld &world, const Shape &body,
                        double margin = 0.);

        /** \brief For any robot whose states \e poseOf can place in the plane. */
        PlanarOccupancy(PoseOf poseOf, const PlanarWorld &world, const Shape &body, double margin = 0.);

        ~PlanarOccupancy() override;

        void sweep(const ompl::base::State *from, const ompl::base::State *to, Exposure &exposure) const override;

        /** \brief Builds the distance fields that let sweep() skip empty space, and that clearance() reads. */
        void prepare(const StopCondition &stop) override;
        double clearance(const ompl::base::State *state) const override;
        std::string describeCollision(const ompl::base::State *state) const override;
        std::string identity() const override;

    private:
        friend class detail::Hazards;

        Pose2 pose(const ompl::base::State *state) const;

        PoseOf poseOf_;  // empty for a built-in robot
        std::unique_ptr<detail::Hazards> hazards_;
    };
}  // namespace ompl_tamp
