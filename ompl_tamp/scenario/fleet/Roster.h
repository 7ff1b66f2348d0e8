#pragma once

#include <ompl_tamp/scenario/fleet/Dispatcher.h>

namespace ompl_tamp::detail::fleet
{
    /** The robots of a fleet, with what can be said of them before any route is planned. A region is given by its
        index, and is negative for an action that has no place. */
    class Roster
    {
    public:
        /** Throws FileError for what a fleet cannot be asked, and for robots that meet before they are at rest. */
        explicit Roster(Scenario given);

        /** Two robots that touch at these states, if any do. */
        std::optional<std::pair<std::size_t, std::size_t>> findContact(const Table &states) const;

        /** Two robots whose goals leave them no room for each other, if there are any. */
        std::optional<std::string> findClashOfGoals() const;

        /** A robot in an airspace that is sure to overlap the solid at its goal, if there is one. */
        std::optional<std::size_t> findGoalOn(const PlacedSolid &solid) const;

        std::optional<std::string> whyCannotAct(std::size_t robot, int region) const;

        /** About how long a robot takes from one region, or else from its start, to another. */
        double secondsBetween(std::size_t robot, int from, int to) const;

        /** Why `dispatcher` found no way for `what`. */
        std::string explain(const Dispatcher &dispatcher, const std::string &what) const;

        const Scenario fleet;
        std::vector<Mobile> robots;

    private:
        void requireRoomAtStarts() const;
    };
}  // namespace ompl_tamp::detail::fleet
