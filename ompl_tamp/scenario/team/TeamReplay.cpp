#include <ompl_tamp/scenario/team/TeamReplay.h>

#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/fleet/FleetReplay.h>
#include <ompl_tamp/scenario/replay/ArmFleetReplay.h>
#include <ompl_tamp/scenario/team/StandIns.h>

namespace ompl_tamp::detail
{
    namespace
    {
        ReplayVerdict replayMotionsOfVehicles(const Scenario &team, const Trajectory &plan, const ReplayRules &rules)
        {
            Scenario vehicles = vehiclesOf(team);
            Trajectory motions = partOf(plan, vehiclesIn(team));
            vehicles.task.reset();
            for (Trajectory &own : motions.robots)
                own.actions.clear();
            return replayFleet(vehicles, motions, rules);
        }
    }  // namespace

    void requireRulesOfTeam(const Scenario &team)
    {
        requireRulesOfArmFleet(partOf(team, armsIn(team)));
        if (!vehiclesIn(team).empty())
            requireRulesOfFleet(vehiclesOf(team));
    }

    ReplayVerdict replayTeam(const Scenario &team, const Trajectory &plan, const ReplayRules &rules)
    {
        requireRulesOfTeam(team);
        if (plan.robots.size() != robotCount(team))
            return {"it needs 'robots', with a trajectory for each of the " + std::to_string(robotCount(team))};
        if (vehiclesIn(team).empty())
            return replayArmFleet(team, plan, rules);
        ReplayVerdict verdict = replayMotionsOfVehicles(team, plan, rules);
        if (!verdict.fault)
            verdict = replayArmFleet(withStandIns(team), withStandIns(team, plan), rules);
        if (!verdict.fault)
            verdict.fault = findFaultInActions(team, plan);
        return verdict;
    }
}  // namespace ompl_tamp::detail
