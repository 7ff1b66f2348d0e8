#pragma once

#include <ompl_tamp/symbolic/Solver.h>

#include <functional>
#include <optional>

namespace ompl::base
{
    class Goal;
}

namespace ompl_tamp::detail
{
    /** True only if no motion reaches the action's place, or with no action the ordinary goal. */
    using WallProof = std::function<bool(std::optional<symbolic::ActionId>, const ompl::base::Goal *)>;

    /** Where a task's actions happen, as seen from one state. A site is a number that stands for a place. */
    struct TravelModel
    {
        static constexpr int NOWHERE = -1;

        /** An action's site, unless it takes an object, which is wherever that lies by then. */
        struct Stop
        {
            int site{NOWHERE};
            int takes{-1}, leaves{-1};  ///< objects
            int onto{-1};               ///< the object at whose site it happens
        };

        std::function<Stop(symbolic::ActionId)> stopOf;

        /** An estimate of the travel between two sites. */
        std::function<double(int, int)> distance;

        int robot{0};
        std::vector<int> objects{};  ///< the site of each
        bool holding{false};

        /** Optional, for a world with no Workspace to say what is in the way. It is slow to compute, and throws
         * Stopped. */
        std::function<WallProof(const StopCondition &)> surveyWalls{};

        /** Optional, where sites are wide: the site of the part of one that is nearest to `from`. */
        std::function<int(int site, int from)> nearestPart{};
    };

    /** The first action should come before the second, as when the other way round an object is in the way. */
    using Precedence = std::pair<symbolic::ActionId, symbolic::ActionId>;

    /** A plan for the same query that travels no farther and costs no more. It takes nearer arguments where others
       would do, such as another dock, and reorders the jobs that do not depend on each other. Those `precedences` that
       the plan keeps, stay. */
    symbolic::Plan shortenTravel(const symbolic::Task &task, const symbolic::Query &query,
                                 const TravelModel &travelModel, symbolic::Plan plan,
                                 const std::vector<Precedence> &precedences = {});
}  // namespace ompl_tamp::detail
