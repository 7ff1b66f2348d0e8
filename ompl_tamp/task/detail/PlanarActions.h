#pragma once

#include <ompl_tamp/task/detail/PickPlaceModel.h>

namespace ompl_tamp::detail
{
    /** A state of a PickPlaceWorld, as an ActionModel sees it. It borrows all that it is given. */
    class PlanarSnapshot final : public Snapshot
    {
    public:
        PlanarSnapshot(const PickPlaceModel &model, const Scene &scene, const ompl::base::State *robot)
          : model_(model), scene_(scene), robot_(robot), pose_(model.vehicle.pose(robot))
        {
        }

        std::vector<double> configuration() const override;
        Eigen::Isometry3d tool() const override;
        std::size_t objectCount() const override;
        const std::string &nameOf(std::size_t object) const override;
        Eigen::Isometry3d poseOf(std::size_t object) const override;
        std::optional<std::size_t> held() const override;

    private:
        const PickPlaceModel &model_;
        const Scene &scene_;
        const ompl::base::State *robot_;
        Pose2 pose_;
    };

    /** Being in a region, picking and placing, in the plane. `model` must outlive them. */
    BuiltInActions planarActions(const PickPlaceModel &model);
}  // namespace ompl_tamp::detail
