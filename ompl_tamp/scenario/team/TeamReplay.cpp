#include <ompl_tamp/scenario/team/TeamReplay.h>

#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/fleet/FleetReplay.h>
#include <ompl_tamp/scenario/replay/ArmFleetReplay.h>
#include <ompl_tamp/scenario/team/StandIns.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Throws as requireRulesOfTeam(). Returns the vehiclesOf() a team that has any, which are costly to make. */
        std::optional<Scenario> vehiclesWithinRules(const Scenario &team)
        {
            requireRulesOfArmFleet(partOf(team, armsIn(team)));
            if (vehiclesIn(team).empty())
                return std::nullopt;
            Scenario vehicles = vehiclesOf(team);
            requireRulesOfFleet(vehicles);
            return vehicles;
        }

        ReplayVerdict replayWithoutTask(Scenario vehicles, Trajectory motions, const ReplayRules &rules)
        {
            vehicles.task.reset();
            for (Trajectory &own : motions.robots)
                own.actions.clear();
            return replayFleet(vehicles, motions, rules);
        }
    }  // namespace

    void requireRulesOfTeam(const Scenario &team)
    {
        vehiclesWithinRules(team);
    }

    ReplayVerdict replayTeam(const Scenario &team, const Trajectory &plan, const ReplayRules &rules)
    {
        std::optional<Scenario> vehicles = vehiclesWithinRules(team);
        if (plan.robots.size() != robotCount(team))
            return {"it needs 'robots', with a trajectory for each of the " + std::to_string(robotCount(team))};
        if (!vehicles)
            return replayArmFleet(team, plan, rules);
        ReplayVerdict verdict = replayWithoutTask(std::move(*vehicles), partOf(plan, vehiclesIn(team)), rules);
        if (!verdict.fault)
            verdict = replayArmFleet(withStandIns(team), withStandIns(team, plan), rules);
        if (!verdict.fault)
            verdict.fault = findFaultInActions(team, plan);
        return verdict;
    }
}  // namespace ompl_tamp::detail
