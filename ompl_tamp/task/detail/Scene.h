#pragma once

#include <ompl_tamp/collision/detail/PlanarCollision.h>
#include <ompl_tamp/symbolic/Task.h>

#include <functional>

namespace ompl_tamp::detail
{
    /** Everything in a world with a task but the robot. It changes only at an action, so the many states between
            two actions share one. */
    struct Scene
    {
        symbolic::FactSet facts;
        std::vector<Pose2> objects;  ///< of each centroid; the held one's is in the robot's frame
        int held{-1};
        bool snug{false};  ///< the held object touched something when it was grasped, and may go on touching

        // The rest follows from the above.
        PlanarCollision collisions{};
        std::uint64_t arrangement{0}, hash{0};
    };

    using ScenePtr = std::shared_ptr<const Scene>;

    /** Where the scenes of one world come from. */
    struct SceneSource
    {
        symbolic::TaskPtr task;
        ScenePtr initial;
        std::function<ScenePtr(Scene)> complete;  ///< works out a scene's derived members
    };
}  // namespace ompl_tamp::detail
