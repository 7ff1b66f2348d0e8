#include <ompl_tamp/scenario/arm/ArmAnimation.h>

#include <ompl_tamp/scenario/detail/SceneDrawing.h>
#include <ompl_tamp/scenario/replay/ArmTrace.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The page moves bodies straight between frames. Long plans get fewer frames to a second. */
        constexpr double FRAME_SECONDS = 0.06, MOST_FRAMES = 2500.;

        /** The model has the fingers open. A body is drawn as one if it is level with the object along the approach,
            and wholly to one side of it, within the jaws' reach. */
        void closeFingers(const SceneDrawing &drawing, const Gripper &gripper, const Eigen::Isometry3d &tool,
                          const PlacedSolid &load, std::size_t robotBodies, std::vector<Eigen::Isometry3d> &poses)
        {
            const Eigen::Vector3d closing = tool.linear() * gripper.closing;
            const double half = closing.dot(load.pose * load.solid.support(load.pose.linear().transpose() * closing) -
                                            tool.translation());
            for (std::size_t body = 0; body < robotBodies; ++body)
            {
                double least = UNLIMITED, most = -UNLIMITED, farthest = 0.;
                for (const Eigen::Vector3d &vertex : drawing.bodies[body].mesh.vertices)
                {
                    const Eigen::Vector3d offset = poses[body] * vertex - tool.translation();
                    least = std::min(least, offset.dot(closing));
                    most = std::max(most, offset.dot(closing));
                    if ((farthest = std::max(farthest, offset.norm())) > 2. * gripper.opening)
                        break;
                }
                if (farthest <= 2. * gripper.opening && std::isfinite(least) && (least > half || most < -half))
                    poses[body].pretranslate((least > half ? half - least : -half - most) * closing);
            }
        }
    }  // namespace

    ArmAnimation::ArmAnimation(const Scenario &scenario, const Trajectory &trajectory)
    {
        const SceneDrawing &drawing = *scenario.drawing;
        const std::optional<Gripper> &gripper = scenario.spatial->arm.gripper;
        ArmTrace trace(scenario);
        const auto addFrame = [&](const std::vector<double> &positions, double time)
        {
            std::vector<Eigen::Isometry3d> &poses = frames.emplace_back(drawing.place(positions));
            const std::vector<NamedSolid> objects = trace.objectsAt(positions.data());
            const std::size_t first = poses.size() - objects.size();
            for (std::size_t i = 0; i < objects.size(); ++i)
                poses[first + i] = objects[i].placed.pose;
            if (const std::optional<std::size_t> held = trace.held(); gripper && held)
                closeFingers(drawing, *gripper, trace.toolAt(positions.data()), objects[*held].placed, first, poses);
            times.push_back(time);
        };
        const double period = std::max(FRAME_SECONDS, trajectory.duration() / MOST_FRAMES);
        auto action = trajectory.actions.begin();
        addFrame(trajectory.states[0], 0.);
        for (std::size_t i = 0; i < trajectory.states.size(); ++i)
        {
            frameOfState.push_back(frames.size() - 1);
            for (; action != trajectory.actions.end() && action->at == i; ++action)
                trace.handOver(trace.apply(*action), trajectory.states[i].data());
            if (i == trajectory.controls.size())
                break;
            const double began = times.back(), duration = trajectory.durations[i];
            const int steps = static_cast<int>(std::max(1., std::round(duration / period)));
            for (int step = 1; step <= steps; ++step)
                addFrame(positionsAfter(trajectory.states[i], trajectory.controls[i], duration * step / steps),
                         began + duration * step / steps);
        }
    }
}  // namespace ompl_tamp::detail
