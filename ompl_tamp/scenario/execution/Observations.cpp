#include <ompl_tamp/scenario/execution/Observations.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/scene/detail/Handles.h>

namespace ompl_tamp::detail
{
    void requireSoundObservation(const Observation &observation, const SceneModel &scene, std::size_t stateSize)
    {
        if (observation.state.size() != stateSize)
            throw std::invalid_argument("the state has " + std::to_string(observation.state.size()) +
                                        " values, and this robot's have " + std::to_string(stateSize));
        for (const double value : observation.state)
            requireThat(true, "each value of the state", value, "finite");
        if (observation.holding && !observation.holding->empty() && !findHandle(*scene.solids, *observation.holding))
            scene.objectNamed(*observation.holding);
        requireThat(true, "a scan's angle", observation.scan.firstAngle + observation.scan.angleStep, "finite");

        const bool inSpace = !scene.robots[0]->isPlanar;
        if (inSpace ? !observation.obstacles.empty() || !observation.objects.empty() || !observation.scan.ranges.empty()
                    : !observation.obstaclesInSpace.empty() || !observation.objectsInSpace.empty())
            throw std::invalid_argument(inSpace ? "a robot in space cannot observe things in the plane"
                                                : "a robot in the plane cannot observe things in space");
        requireNonNegative("the time", observation.time.value_or(0.));
        for (const Mover &mover : observation.movers)
        {
            const Eigen::Vector3d velocity = mover.velocity.value_or(Eigen::Vector3d::Zero());
            requireThat(true, "a mover's centre", mover.center.sum(), "finite");
            requireThat(true, "a mover's velocity", velocity.sum(), "finite");
            requirePositive("a mover's radius", mover.radius);
            if (!inSpace && (mover.center.z() != 0. || velocity.z() != 0.))
                throw std::invalid_argument("a robot in the plane cannot observe a mover in space");
        }
        for (const auto &[name, pose] : observation.objects)
        {
            scene.objectNamed(name);
            requireThat(true, "an object's pose", pose.position.x + pose.position.y + pose.heading, "finite");
        }
        // Solids refuse a pose that is not finite and rigid.
        for (const auto &[name, pose] : observation.objectsInSpace)
        {
            scene.objectNamed(name);
            PlacedSolid{Solid::sphere(1.), pose}.bounds();
        }
        for (const PlacedSolid &obstacle : observation.obstaclesInSpace)
            obstacle.bounds();
    }

}  // namespace ompl_tamp::detail
