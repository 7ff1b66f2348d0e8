#pragma once

#include <ompl_tamp/robots/detail/SweptPropagator.h>
#include <ompl_tamp/task/Abstraction.h>
#include <ompl_tamp/task/detail/TravelModel.h>

#include <ompl/control/SpaceInformation.h>

namespace ompl_tamp::detail
{
    /** Any robot with a task whose actions are events at places, as an inspection round's are. Nothing is carried. Like
       a PickPlaceWorld it makes spaces of its own, whose propagator checks the whole of each step. */
    class RegionWorld final : public Abstraction
    {
    public:
        /** Where actions can happen, in terms of the robot's own states. */
        struct Places
        {
            std::function<bool(symbolic::ActionId, const ompl::base::State *)> contains;

            /** Moves the robot to a random place that may do for the action. */
            std::function<void(symbolic::ActionId, ompl::base::State *, Random &)> sample;

            std::function<TravelModel(const ompl::base::State *)> travelModel;
        };

        /** `robot` is complete, and `swept` is its propagator. */
        RegionWorld(const ompl::control::SpaceInformationPtr &robot, const SweptPropagator &swept,
                    const symbolic::TaskPtr &task, Places places);

        const ompl::control::SpaceInformationPtr &getSpaceInformation() const
        {
            return si_;
        }

        void map(const ompl::base::State *state, symbolic::FactSet &facts) const override;
        bool sampleTarget(symbolic::ActionId action, ompl::base::State *state, Random &random) const override;
        bool hasEvents() const override;
        bool canHappen(symbolic::ActionId action, const ompl::base::State *state) const override;
        void setEvent(ompl::control::Control *control, std::optional<symbolic::ActionId> action) const override;

        struct Rules;

    private:
        std::shared_ptr<const TravelModel> travelModel(const ompl::base::State *state) const override;

        std::shared_ptr<const Rules> rules_;
        ompl::control::SpaceInformationPtr si_;
    };
}  // namespace ompl_tamp::detail
