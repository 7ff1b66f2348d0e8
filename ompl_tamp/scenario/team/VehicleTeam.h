#pragma once

#include <ompl_tamp/planners/arm/detail/team/Vehicles.h>
#include <ompl_tamp/scenario/fleet/Roster.h>
#include <ompl_tamp/task/detail/JobSharing.h>

namespace ompl_tamp::detail
{
    /** Plans the vehicles beside a team of arms, as a fleet. Each kind plans round the other where that ends. A route
        sets out once the arms' trips so far are clear of all of it, and later trips keep off it until it has been
       driven. */
    class VehicleTeam final : public arm::team::Vehicles
    {
    public:
        /** The arms come first in `team` and in its `crew`. Throws FileError. */
        VehicleTeam(const Scenario &team, symbolic::TaskPtr task, const Crew &crew);

        arm::Joints start() const override;
        const std::optional<std::string> &whyNever(symbolic::ActionId action) const override;
        double secondsFor(int robot, std::optional<symbolic::ActionId> last, symbolic::ActionId next) const override;
        bool begin(arm::team::TeamPlan &plan, int effort) override;
        bool act(arm::team::TeamPlan &plan, symbolic::ActionId action) override;
        bool reachGoals(arm::team::TeamPlan &plan) override;
        void makeRoom(arm::team::TeamPlan &plan, std::size_t arm) override;

        /** A vehicle whose goal is on another's, or on one of the solids that an arm ends with, if there is one. */
        std::optional<std::string> findClashOfGoals(const std::vector<PlacedSolid> &ofArm,
                                                    const std::string &label) const;

        /** Of the last attempt. */
        Trajectory trajectory() const;

    private:
        void requireRoomAtStarts(const Scenario &team);
        std::optional<std::string> findWhyNever(const Scenario &team, symbolic::ActionId action) const;

        /** Lets `go` add to the schedule among the arms of `plan`, and then tells the plan. If it fails, that was for
            `what`. */
        bool dispatch(arm::team::TeamPlan &plan, const std::string &what,
                      const std::function<bool(fleet::Dispatcher &)> &go);
        void tell(arm::team::TeamPlan &plan);
        arm::Joints configurationAt(const Table &states) const;

        /** Of a vehicle's step, in s. */
        double stepOf(std::size_t vehicle) const;

        fleet::Roster roster_;
        symbolic::TaskPtr task_;
        std::vector<Role> roles_;
        int armCount_;
        std::vector<GroundBinding> bindings_;
        std::vector<std::optional<std::string>> whyNever_;  ///< by action
        std::unique_ptr<fleet::Dispatcher> dispatcher_;
        std::vector<int> stepsTold_;  ///< by vehicle, how many the arms' plan knows of
    };
}  // namespace ompl_tamp::detail
