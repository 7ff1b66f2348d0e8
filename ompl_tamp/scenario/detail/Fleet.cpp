#include <ompl_tamp/scenario/detail/Fleet.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/RobotKind.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

#include <numeric>
#include <set>

namespace ompl_tamp::detail
{
    namespace
    {
        bool isArm(const Scenario &member)
        {
            return member.spatial != nullptr;
        }

        std::vector<std::size_t> robotsIn(const Scenario &fleet, bool arms)
        {
            std::vector<std::size_t> robots;
            for (std::size_t robot = 0; robot < robotCount(fleet); ++robot)
                if (isArm(fleet.fleet->members.at(robot)) == arms)
                    robots.push_back(robot);
            return robots;
        }
    }  // namespace

    bool isFleet(const std::vector<Scenario> &members)
    {
        const std::optional<TaskSpec> &task = members[0].task;
        const auto namesRobot = [](const TaskSpec::Binding &binding) { return !binding.robot.empty(); };
        return members.size() > 1 || (task && std::any_of(task->bindings.begin(), task->bindings.end(), namesRobot));
    }

    Scenario fleetOf(std::vector<Scenario> members, std::vector<std::optional<HeightSpan>> spans)
    {
        const auto arm = std::find_if(members.begin(), members.end(), &isArm),
                   vehicle = std::find_if_not(members.begin(), members.end(), &isArm);
        Scenario fleet = arm != members.end() ? *arm : *vehicle;
        fleet.robot = members[0].robot;
        std::set<std::string> names;
        for (Scenario &member : members)
        {
            if (const std::string &name = member.robot.name; !name.empty() && !names.insert(lowerCase(name)).second)
                member.refuse("robot", "two robots are called " + quote(name));
            if (&member != members.data())
                fleet.otherRobots.push_back(member.robot);
            for (const std::string &warning : member.warnings)
                if (std::find(fleet.warnings.begin(), fleet.warnings.end(), warning) == fleet.warnings.end())
                    fleet.warnings.push_back(warning);
            if (vehicle != members.end())
                member.lines.erase("bounds of a fixed base");
        }
        if (arm != members.end() && vehicle != members.end())
        {
            SolidWorld bounded = *fleet.solids;
            bounded.bounds = vehicle->solids->bounds;
            fleet.solids = std::make_shared<SolidWorld>(std::move(bounded));
        }

        fleet.kind = fleet.spatial ? &armFleetKind() : &modelFleetKind();
        if (fleet.lines.count("planner") == 0)
            fleet.planner = "SMAP";
        std::vector<std::size_t> numbers(members.size());
        std::iota(numbers.begin(), numbers.end(), 1);
        fleet.fleet = std::make_shared<Fleet>(Fleet{std::move(members), std::move(spans), std::move(numbers)});
        return fleet;
    }

    Scenario memberOf(const Scenario &scenario, std::size_t robot)
    {
        Scenario member = scenario;
        if (!scenario.fleet)
            return member;
        if (robotCount(scenario) != scenario.fleet->members.size())
            throw Error("robots cannot be added to a scenario that has been read, or taken from it");
        const Scenario &own = scenario.fleet->members.at(robot);
        member.robot = specOf(scenario, robot);
        member.otherRobots.clear();
        member.fleet.reset();
        member.kind = own.kind;
        member.spatial = own.spatial;
        member.drawing = own.drawing;
        member.startVelocity = own.startVelocity;
        member.fixedLoads = own.fixedLoads;
        member.lines = own.lines;
        if (spanOf(scenario, robot) && !scenario.spatial)
        {
            member.world = own.world;
            member.solids = own.solids;
        }
        return member;
    }

    std::vector<Scenario> membersOf(const Scenario &scenario)
    {
        std::vector<Scenario> members;
        for (std::size_t robot = 0; robot < robotCount(scenario); ++robot)
            members.push_back(memberOf(scenario, robot));
        return members;
    }

    std::vector<std::size_t> armsIn(const Scenario &fleet)
    {
        return robotsIn(fleet, true);
    }

    std::vector<std::size_t> vehiclesIn(const Scenario &fleet)
    {
        return robotsIn(fleet, false);
    }

    Scenario partOf(const Scenario &fleet, const std::vector<std::size_t> &robots)
    {
        Scenario part = fleet;
        part.robot = specOf(fleet, robots.at(0));
        part.otherRobots.clear();
        Fleet chosen;
        for (const std::size_t robot : robots)
        {
            if (!chosen.members.empty())
                part.otherRobots.push_back(specOf(fleet, robot));
            chosen.members.push_back(fleet.fleet->members.at(robot));
            chosen.spans.push_back(fleet.fleet->spans[robot]);
            chosen.numbers.push_back(fleet.fleet->numbers[robot]);
        }
        part.fleet = std::make_shared<Fleet>(std::move(chosen));
        return part;
    }

    Trajectory partOf(const Trajectory &plan, const std::vector<std::size_t> &robots)
    {
        Trajectory part;
        for (const std::size_t robot : robots)
            part.robots.push_back(plan.robots.at(robot));
        return part;
    }

    std::string robotName(const Scenario &scenario, std::size_t robot)
    {
        const std::string &name = specOf(scenario, robot).name;
        return name.empty() ? "robot " + std::to_string(scenario.fleet ? scenario.fleet->numbers.at(robot) : 1) : name;
    }

    std::string robotLabel(const Scenario &scenario, std::size_t robot)
    {
        const std::string &name = specOf(scenario, robot).name;
        return name.empty() ? robotName(scenario, robot) : "robot " + quote(name);
    }

    std::optional<std::size_t> findRobot(const Scenario &scenario, const std::string &name)
    {
        for (std::size_t i = 0; i < robotCount(scenario) && !name.empty(); ++i)
            if (lowerCase(specOf(scenario, i).name) == lowerCase(name))
                return i;
        return std::nullopt;
    }

    std::vector<double> joinedStart(const Scenario &scenario)
    {
        std::vector<double> start = scenario.robot.start;
        for (const RobotSpec &robot : scenario.otherRobots)
            start.insert(start.end(), robot.start.begin(), robot.start.end());
        return start;
    }

    bool hasSizes(const Trajectory &trajectory, std::size_t stateSize, std::size_t controlSize)
    {
        const auto allHave = [](const Table &rows, std::size_t size) {
            return std::all_of(rows.begin(), rows.end(),
                               [&](const std::vector<double> &row) { return row.size() == size; });
        };
        return trajectory.states.size() == trajectory.controls.size() + 1 &&
               trajectory.durations.size() == trajectory.controls.size() && allHave(trajectory.states, stateSize) &&
               allHave(trajectory.controls, controlSize);
    }

    std::vector<FleetAction> actionsInOrder(const Trajectory &fleet)
    {
        std::vector<FleetAction> actions;
        for (std::size_t robot = 0; robot < fleet.robots.size(); ++robot)
        {
            const Trajectory &own = fleet.robots[robot];
            std::vector<double> times{0.};
            std::partial_sum(own.durations.begin(), own.durations.end(), std::back_inserter(times));
            for (const Trajectory::Action &action : own.actions)
                actions.push_back({times[std::min(action.at, times.size() - 1)], robot, &action});
        }
        std::stable_sort(actions.begin(), actions.end(),
                         [](const FleetAction &a, const FleetAction &b) { return a.time < b.time; });
        return actions;
    }
}  // namespace ompl_tamp::detail
