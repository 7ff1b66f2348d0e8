#pragma once

#include <ompl_tamp/robots/RobotModel.h>

#include <ompl/base/spaces/RealVectorStateSpace.h>
#include <ompl/control/SpaceInformation.h>
#include <ompl/control/spaces/RealVectorControlSpace.h>

/** A RobotModel as OMPL sees it. */
namespace ompl_tamp::detail
{
    /** The steps for which a random control is held at most, as in OMPL's own default. */
    constexpr unsigned MOST_HELD_STEPS = 10;

    ompl::base::RealVectorBounds controlBoundsOf(const RobotModel &model);

    /** The model's values in one flat vector, with its distance. Angles wrap, and quaternions have unit length. */
    class ModelStateSpace final : public ompl::base::RealVectorStateSpace
    {
    public:
        ModelStateSpace(RobotModelPtr model, const std::vector<double> &low, const std::vector<double> &high);

        const RobotModelPtr &model() const
        {
            return model_;
        }

        ompl::base::State *allocState() const override;
        double getMaximumExtent() const override;
        void enforceBounds(ompl::base::State *state) const override;
        bool satisfiesBounds(const ompl::base::State *state) const override;
        double distance(const ompl::base::State *a, const ompl::base::State *b) const override;
        void interpolate(const ompl::base::State *from, const ompl::base::State *to, double t,
                         ompl::base::State *state) const override;
        ompl::base::StateSamplerPtr allocDefaultStateSampler() const override;
        void registerProjections() override;

    private:
        RobotModelPtr model_;
    };

    class ModelPropagator : public ompl::control::StatePropagator
    {
    public:
        ModelPropagator(const ompl::control::SpaceInformationPtr &si, RobotModelPtr model)
          : StatePropagator(si), model_(std::move(model))
        {
        }

        const RobotModel &model() const
        {
            return *model_;
        }

        void propagate(const ompl::base::State *state, const ompl::control::Control *control, double duration,
                       ompl::base::State *result) const final;

        bool canPropagateBackward() const final
        {
            return false;
        }

    private:
        RobotModelPtr model_;
    };
}  // namespace ompl_tamp::detail
