#include <ompl_tamp/scenario/convoy/Drivers.h>

#include <ompl_tamp/scenario/convoy/ActionNeeds.h>
#include <ompl_tamp/scenario/convoy/ArmOrder.h>
#include <ompl_tamp/scenario/convoy/MixedOrder.h>
#include <ompl_tamp/scenario/convoy/PassingOrder.h>
#include <ompl_tamp/scenario/detail/FleetRefusals.h>
#include <ompl_tamp/scenario/fleet/Clock.h>
#include <ompl_tamp/scenario/fleet/Playhead.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scenario/team/StandIns.h>

namespace ompl_tamp::detail::convoy
{
    namespace
    {
        /** In m. Two arms that each stray by theirs are still clear, since a plan keeps arms in motion 15 mm apart. */
        constexpr double MOBILE_TOLERANCE = 0.05, ARM_TOLERANCE = 0.005;

        /** That of each arm and each stand-in, with what it needs of the others. */
        std::vector<ArmCourse> orderedArmCourses(const Scenario &team, const Trajectory &plan,
                                                 const std::vector<double> &tolerances)
        {
            for (const std::size_t robot : armsIn(team))
                if (const Arm &arm = team.fleet->members[robot].spatial->arm; limitsJerk(arm) || !arm.maxEffort.empty())
                    OMPL_WARN("While its pace changes, %s is not held to its limits on jerk and effort.",
                              robotLabel(team, robot).c_str());
            const Scenario played = withStandIns(team);
            const Trajectory playedPlan = withStandIns(team, plan);
            std::vector<ArmCourse> courses = armCoursesOf(played, playedPlan);
            addNeedsOfActions(played, playedPlan, courses);
            addNeedsOfPassing(courses, tolerances);
            return courses;
        }
    }  // namespace

    double tickOf(const Scenario &fleet)
    {
        if (!fleet.spatial)
            return fleet::Clock(fleet).tick;
        for (const std::size_t robot : vehiclesIn(fleet))
            if (std::abs(std::remainder(specOf(fleet, robot).model()->description().step, ARM_PERIOD)) >
                fleet::SAME_MOMENT)
                refuseForFleet(memberOf(fleet, robot), "robot",
                               "a run of an arm beside a type whose step is no multiple of 0.01 s");
        return ARM_PERIOD;
    }

    std::vector<std::unique_ptr<Driver>> driversOf(const Scenario &fleet, const Trajectory &plan,
                                                   std::optional<double> tolerance)
    {
        const double tick = tickOf(fleet);
        const std::vector<std::size_t> vehicles = vehiclesIn(fleet);
        std::vector<double> tolerances(robotCount(fleet), tolerance.value_or(ARM_TOLERANCE));
        for (const std::size_t robot : vehicles)
            tolerances[robot] = tolerance.value_or(MOBILE_TOLERANCE);

        std::vector<ArmCourse> armCourses;
        std::vector<Course> courses;
        if (fleet.spatial)
            armCourses = orderedArmCourses(fleet, plan, tolerances);
        if (!vehicles.empty())
            courses = orderedCourses(fleet.spatial ? vehiclesOf(fleet) : fleet, partOf(plan, vehicles),
                                     tolerances[vehicles[0]]);
        if (fleet.spatial && !vehicles.empty())
            joinOrders(armCourses, vehicles, courses);

        std::vector<std::unique_ptr<Driver>> drivers(robotCount(fleet));
        for (const std::size_t robot : armsIn(fleet))
            drivers[robot] = armDriver(std::move(armCourses[robot]), tolerances[robot]);
        for (std::size_t i = 0; i < vehicles.size(); ++i)
            drivers[vehicles[i]] = legDriver(std::move(courses[i]), tolerances[vehicles[i]], tick);
        return drivers;
    }
}  // namespace ompl_tamp::detail::convoy
