#include <ompl_tamp/scenario/arm/ArmAnimation.h>

#include <ompl_tamp/scenario/detail/SceneDrawing.h>
#include <ompl_tamp/scenario/replay/ActionRules.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The page moves bodies straight between frames. Long plans get fewer frames to a second. */
        constexpr double FRAME_SECONDS = 0.06, MOST_FRAMES = 2500.;

        /** For a gripper whose joints are not given. A body is drawn as a finger if it is level with the object along
           the approach, and wholly to one side of it, within the jaws' reach. */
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
        /** By the drawing's body, which is a link with shapes in the frame of its last, how a closed finger has moved.
         */
        std::map<std::size_t, Eigen::Isometry3d> closedBodies(const Arm &arm, const ArmTrace &trace,
                                                              const double *configuration)
        {
            std::map<std::size_t, Eigen::Isometry3d> bodies;
            if (!arm.gripper || arm.gripper->fingers.empty())
                return bodies;
            const std::map<std::size_t, Eigen::Isometry3d> shifts =
                fingerShiftsAt(trace, ClosingRules(arm), configuration);
            std::size_t body = 0, parts = 0;
            for (const KinematicTree::Link &link : arm.tree->links())
                if (!link.solids.empty())
                {
                    parts += link.solids.size();
                    if (const auto shift = shifts.find(parts - 1); shift != shifts.end())
                        bodies.emplace(body, shift->second);
                    ++body;
                }
            return bodies;
        }
    }  // namespace

    ArmAnimation::ArmAnimation(const Scenario &scenario, const Trajectory &given)
    {
        const Trajectory trajectory = withHandleSteps(scenario, given);
        const SceneDrawing &drawing = *scenario.drawing;
        const Arm &arm = scenario.spatial->arm;
        const std::optional<Gripper> &gripper = arm.gripper;
        ArmTrace trace(scenario);
        auto fingers = closedBodies(arm, trace, trajectory.states[0].data());
        std::vector<LinkId> movingLinks;
        for (const SolidWorld::Thing &thing : scenario.solids->things)
            if (!scenario.solids->variablesMoving(thing).empty())
                movingLinks.push_back(trace.scene().linkOf(thing));
        const auto addFrame = [&](const std::vector<double> &positions, double time)
        {
            std::vector<Eigen::Isometry3d> &poses = frames.emplace_back(drawing.place(positions));
            const std::vector<NamedSolid> objects = trace.objectsAt(positions.data());
            const std::size_t first = poses.size() - objects.size() - movingLinks.size();
            poses.resize(first);
            for (const LinkId &link : movingLinks)
                poses.push_back(trace.scene().frameOf(trace.at(positions.data()), link));
            for (const NamedSolid &object : objects)
                poses.push_back(object.placed.pose);
            for (const auto &[body, shift] : fingers)
                poses[body] = poses[body] * shift;
            if (const std::optional<std::size_t> held = trace.held();
                gripper && held && gripper->fingers.empty() && gripper->cupRadius == 0.)
                closeFingers(drawing, *gripper, trace.toolAt(positions.data()), objects[*held].placed, first, poses);
            times.push_back(time);
        };
        const double period = std::max(FRAME_SECONDS, trajectory.duration() / MOST_FRAMES);
        auto action = trajectory.actions.begin();
        double now = 0.;
        addFrame(trajectory.states[0], 0.);
        for (std::size_t i = 0; i < trajectory.states.size(); ++i)
        {
            frameOfState.push_back(frames.size() - 1);
            for (; action != trajectory.actions.end() && action->at == i; ++action)
            {
                trace.handOver(trace.apply(*action), trajectory.states[i].data());
                fingers = closedBodies(arm, trace, trajectory.states[i].data());
            }
            if (i == trajectory.controls.size())
                break;
            // A smooth plan has many short steps, which share a frame.
            const double began = std::exchange(now, now + trajectory.durations[i]), duration = trajectory.durations[i];
            const bool isShown = now - times.back() >= period / 2. || isAtRest(trajectory.states[i + 1]) ||
                                 (action != trajectory.actions.end() && action->at == i + 1);
            const int steps = isShown ? static_cast<int>(std::max(1., std::round(duration / period))) : 0;
            for (int step = 1; step <= steps; ++step)
                addFrame(positionsAfter(trajectory.states[i], trajectory.controls[i], duration * step / steps),
                         began + duration * step / steps);
        }
    }
}  // namespace ompl_tamp::detail
