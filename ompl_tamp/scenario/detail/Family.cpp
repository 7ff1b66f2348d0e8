#include <ompl_tamp/scenario/detail/Family.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/RobotKind.h>

namespace ompl_tamp::detail
{
    namespace
    {
        std::optional<std::string> spelling(const std::vector<std::string> &names, const std::string &name)
        {
            const std::string wanted = lowerCase(name);
            for (const std::string &known : names)
                if (known.size() == wanted.size() && lowerCase(known) == wanted)
                    return known;
            return std::nullopt;
        }

        std::optional<PlannerChoice> findPlanner(const Scenario &scenario, const std::string &name)
        {
            for (const Family &family : scenario.kind->families)
                if (const std::optional<std::string> planner = spelling(family.planners, name))
                    return PlannerChoice{&family, *planner};
            return std::nullopt;
        }
    }  // namespace

    PlannerChoice choosePlanner(const Scenario &scenario, const std::string &name)
    {
        const std::string &wanted = name.empty() ? scenario.planner : name;
        if (const std::optional<PlannerChoice> choice = findPlanner(scenario, wanted))
            return *choice;

        const std::vector<std::string> names = Problem::plannerNames();
        if (const std::optional<std::string> other = spelling(names, wanted))
            scenario.refuse("robot", scenario.kind->whyNot(scenario, *other));
        const std::string hint =
            nearMiss(wanted, names)
                ? suggest(wanted, names)
                : "; ours are SMAP, ArmPlanner, GPRM, GRRT, UncertaintyRoadmap and C3, and OMPL's are "
                  "named like control.RRT or geometric.PRM";
        if (name.empty())
            scenario.refuse("planner", "unknown planner " + quote(wanted) + hint);
        throw Error("unknown planner " + quote(wanted) + hint);
    }

    PlannerChoice makerOf(const Scenario &scenario, const Trajectory &result, const std::string &name)
    {
        const std::optional<PlannerChoice> named = findPlanner(scenario, name);
        for (const Family &family : scenario.kind->families)
            if (family.hasAllControls && !result.controls.empty() && !(named && named->family->hasAllControls))
                return {&family, family.planners.front()};
        return named ? *named : choosePlanner(scenario, "");
    }
}  // namespace ompl_tamp::detail
