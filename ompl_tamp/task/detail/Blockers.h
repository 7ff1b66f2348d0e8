#pragma once

#include <ompl_tamp/symbolic/Plan.h>
#include <ompl_tamp/task/detail/Bindings.h>

#include <algorithm>

/** Clearing a way among movable objects, as in Stilman et al., "Manipulation Planning Among Movable Obstacles". A
    planner finds a motion as if the objects were not there. Those that it meets are then moved aside. */
namespace ompl_tamp::detail
{
    /** The objects that a motion meets, in its order. `firstContact(object)` gives a place along it, or nothing. */
    template <typename FirstContact>
    std::vector<int> blockersAmong(const std::vector<int> &objects, const FirstContact &firstContact)
    {
        std::vector<std::pair<typename decltype(firstContact(0))::value_type, int>> contacts;
        for (const int object : objects)
            if (const auto contact = firstContact(object))
                contacts.emplace_back(*contact, object);
        std::sort(contacts.begin(), contacts.end());
        std::vector<int> blockers(contacts.size());
        std::transform(contacts.begin(), contacts.end(), blockers.begin(),
                       [](const auto &contact) { return contact.second; });
        return blockers;
    }

    /** Tries `moveAside` on each blocker in turn, and again while that gets anywhere, since moving one object may give
        access to another. Returns those that stay. */
    std::vector<int> clearBlockers(std::vector<int> blockers, const std::function<bool(int)> &moveAside);

    /** How a domain's own actions move an object, where its facts need not say that this helps. */
    struct Removals
    {
        /** For each action that lets go of `object`, the shortest way to it that handles no other. */
        std::vector<symbolic::Plan> transfersOf(int object) const;

        /** The same for each action that takes it, or if it is in hand, lets go of it. */
        std::vector<symbolic::Plan> firstHandlingsOf(int object) const;

        /** The same for each action that moves a fixture's joint. The hand must be empty. */
        std::vector<symbolic::Plan> fixtureMoves() const;

        const symbolic::Task &task;
        const std::vector<GroundBinding> &bindings;
        const symbolic::FactSet &facts;
        int held;                                    ///< -1 for none
        const std::vector<bool> *ruledOut{nullptr};  ///< by action

    private:
        /** The action that a search stops at, beside a release. */
        enum class End
        {
            Release,
            Grasp,
            Move
        };

        std::vector<symbolic::Plan> search(int object, End end) const;
    };
}  // namespace ompl_tamp::detail
