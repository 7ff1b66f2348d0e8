#pragma once

#include <ompl_tamp/scenario/execution/Follower.h>

namespace ompl_tamp::detail
{
    /** One search for a new plan during a run. It changes nothing that it is given, so it can be made on any thread,
        unless the follower replans in place. */
    struct Replanning
    {
        /** A mover that is planned round as if it were to stay. */
        struct Bystander
        {
            Eigen::Vector3d center;
            double radius;
            double gap;  ///< from the robot
        };

        struct Outcome
        {
            PreparedPlanPtr plan;  ///< null after a failure, or if the follower has replanned in place
            std::shared_ptr<Follower> follower;
            bool backsAway{false};               ///< the plan only takes the robot clear of what it touches
            std::optional<std::string> failure;  ///< why there is no plan
            bool passesBystanders{false};
        };

        /** Throws Stopped. */
        Outcome run(const StopCondition &stop) const;

        PreparedPlanPtr plan;
        std::shared_ptr<Follower> follower;
        std::shared_ptr<const WorldState> world;
        PlanExecutorSettings settings;
        std::vector<double> state;
        unsigned number;  ///< of the replannings that the run has made before

        /** It gives up after so many polls of the termination condition, which unlike a time is the same on every
            machine. */
        std::uint64_t polls{UINT64_MAX};

        bool onTheMove{false};  ///< an arm keeps the velocity that it has
        bool mayBackAway{false};
        std::vector<Bystander> bystanders{};
        bool needsDetour{false};  ///< a plan that ignores the bystanders is of no use
    };
}  // namespace ompl_tamp::detail
