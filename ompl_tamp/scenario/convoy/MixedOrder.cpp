#include <ompl_tamp/scenario/convoy/MixedOrder.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/scenario/fleet/Playhead.h>

namespace ompl_tamp::detail::convoy
{
    namespace
    {
        /** The steps of a vehicle for one of its stand-in's. They differ only where the vehicle waits. */
        struct Counterpart
        {
            std::size_t lastBegun, firstNotDone;
        };

        /** For each step of the stand-in. */
        std::vector<Counterpart> counterpartsOf(const ArmCourse &standIn, const Course &vehicle)
        {
            const std::vector<Step> &steps = vehicle.steps;
            // The steps of a start in motion all have the time of the start.
            const auto beginOf = [&](std::size_t step) {
                return std::max(steps[step].time,
                                steps[step].time < 0. ? vehicle.period * static_cast<double>(step - 1) : 0.);
            };
            std::vector<Counterpart> counterparts{{0, 0}};
            for (std::size_t own = 1, step = 0; own < standIn.steps.size(); ++own)
            {
                if (standIn.steps[own].action)
                {
                    while (!steps.at(++step).action)
                        ;
                    counterparts.push_back({step, step});
                    continue;
                }
                // The times of an ArmCourse are those of the slowed plan.
                const double time = standIn.steps[own].time * PlanExecutorSettings().speedScale + fleet::SAME_MOMENT;
                while (step + 1 < steps.size() && !steps[step + 1].action && beginOf(step + 1) <= time)
                    ++step;
                const bool isUnderWay = step > 0 && !steps[step].action && time < beginOf(step) + vehicle.period;
                counterparts.push_back({step, isUnderWay ? step : step + 1});
            }
            return counterparts;
        }

        /** A vehicle can wait only at a rest, so the first step of a leg gets all that the leg needs. */
        void addToLeg(Course &course, std::size_t step, Place need)
        {
            while (step > 1 && !course.steps[step - 1].endsAtRest)
                --step;
            if (!course.steps[step - 1].endsAtRest)
                throw Error("the plan cannot be executed safely: " + course.label +
                            " starts in motion, and an arm passes before it can stop");
            course.steps[step].needs.push_back(need);
        }

        /** Takes a robot through all the steps whose needs are `done`, and tells whether there were any. */
        template <typename AnyStep>
        bool goOn(const std::vector<AnyStep> &steps, std::size_t robot, std::vector<std::size_t> &done)
        {
            const std::size_t before = done[robot];
            const auto isDone = [&](Place need) { return need.step <= done[need.robot]; };
            while (done[robot] + 1 < steps.size() &&
                   std::all_of(steps[done[robot] + 1].needs.begin(), steps[done[robot] + 1].needs.end(), isDone))
                ++done[robot];
            return done[robot] > before;
        }

        void requireNoDeadlock(const std::vector<ArmCourse> &all, const std::vector<std::size_t> &vehicles,
                               const std::vector<Course> &courses)
        {
            std::vector<std::size_t> done(all.size());
            for (bool hasMoved = true; std::exchange(hasMoved, false);)
            {
                for (std::size_t robot = 0; robot < all.size(); ++robot)
                    hasMoved |= !all[robot].standsIn && goOn(all[robot].steps, robot, done);
                for (std::size_t i = 0; i < vehicles.size(); ++i)
                    hasMoved |= goOn(courses[i].steps, vehicles[i], done);
            }
            // The arms' own needs have no cycle, so any has a vehicle in it.
            for (std::size_t i = 0; i < vehicles.size(); ++i)
                if (done[vehicles[i]] + 1 < courses[i].steps.size())
                    throw Error("the plan cannot be executed safely: " + courses[i].label +
                                " and an arm would wait for each other; play its trajectories on one clock, or plan "
                                "with another seed");
        }
    }  // namespace

    void joinOrders(std::vector<ArmCourse> &all, const std::vector<std::size_t> &vehicles, std::vector<Course> &courses)
    {
        std::vector<std::vector<Counterpart>> counterparts(all.size());
        for (std::size_t i = 0; i < vehicles.size(); ++i)
        {
            for (Step &step : courses[i].steps)
                for (Place &need : step.needs)
                    need.robot = vehicles[need.robot];
            const ArmCourse &standIn = all[vehicles[i]];
            counterparts[vehicles[i]] = counterpartsOf(standIn, courses[i]);
            for (std::size_t own = 1; own < standIn.steps.size(); ++own)
                for (const Place need : standIn.steps[own].needs)
                    if (const std::size_t step = counterparts[vehicles[i]][own].firstNotDone;
                        !all[need.robot].standsIn && step < courses[i].steps.size())
                        addToLeg(courses[i], step, need);
        }
        for (ArmCourse &course : all)
            for (ArmStep &step : course.steps)
                for (Place &need : step.needs)
                    if (all[need.robot].standsIn)
                        need.step = counterparts[need.robot][need.step].lastBegun;
        requireNoDeadlock(all, vehicles, courses);
    }
}  // namespace ompl_tamp::detail::convoy
