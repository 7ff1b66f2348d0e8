#pragma once

#include <ompl_tamp/scenario/convoy/Driver.h>
#include <ompl_tamp/scenario/detail/Fleet.h>

namespace ompl_tamp::detail::convoy
{
    /** For each of these actions, the indices of the earlier ones that it depends on. Throws Error. */
    std::vector<std::vector<std::size_t>> predecessorsOf(const Scenario &fleet,
                                                         const std::vector<FleetAction> &actions);

    /** The step of each action needs those of the other robots' actions that it depends on. */
    template <typename AnyCourse>
    void addNeedsOfActions(const Scenario &fleet, const Trajectory &plan, std::vector<AnyCourse> &courses)
    {
        const std::vector<FleetAction> actions = actionsInOrder(plan);
        std::vector<Place> places;
        std::vector<std::size_t> last(courses.size());
        for (const FleetAction &timed : actions)
        {
            std::size_t &step = last[timed.robot];
            do
                ++step;
            while (!courses[timed.robot].steps.at(step).action);
            places.push_back({timed.robot, step});
        }
        const std::vector<std::vector<std::size_t>> predecessors = predecessorsOf(fleet, actions);
        for (std::size_t i = 0; i < places.size(); ++i)
            for (const std::size_t before : predecessors[i])
                if (places[before].robot != places[i].robot)
                    courses[places[i].robot].steps[places[i].step].needs.push_back(places[before]);
    }
}  // namespace ompl_tamp::detail::convoy
