#include <ompl_tamp/scenario/arm/ArmAnimation.h>

#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/SceneDrawing.h>
#include <ompl_tamp/scenario/replay/ActionRules.h>
#include <ompl_tamp/scenario/replay/FleetTrace.h>

#include <deque>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The page moves bodies straight between frames. Long plans get fewer frames to a second. */
        constexpr double FRAME_SECONDS = 0.06, MOST_FRAMES = 2500.;

        /** For a gripper whose joints are not given. A body is drawn as a finger if it is level with the object along
           the approach, and wholly to one side of it, within the jaws' reach. */
        void closeFingers(const SceneDrawing &drawing, const Gripper &gripper, const Eigen::Isometry3d &tool,
                          const PlacedSolid &load, std::size_t firstBody, std::size_t endBody,
                          std::vector<Eigen::Isometry3d> &poses)
        {
            const Eigen::Vector3d closing = tool.linear() * gripper.closing;
            const double half = closing.dot(load.pose * load.solid.support(load.pose.linear().transpose() * closing) -
                                            tool.translation());
            for (std::size_t body = firstBody; body < endBody; ++body)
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

        /** One of the arms that are drawn. Its bodies follow those of the arms before it. */
        struct DrawnArm
        {
            DrawnArm(const Scenario &member, std::size_t firstBody)
              : arm(member.spatial->arm)
              , trace(member)
              , firstBody(firstBody)
              , endBody(firstBody)
              , fingers(closedBodies(arm, trace, member.robot.start.data()))
            {
                for (const KinematicTree::Link &link : arm.tree->links())
                    endBody += link.solids.empty() ? 0 : 1;
            }

            void moveFingers(const SceneDrawing &drawing, const double *configuration,
                             std::vector<Eigen::Isometry3d> &poses) const
            {
                for (const auto &[body, shift] : fingers)
                    poses[firstBody + body] = poses[firstBody + body] * shift;
                if (const std::optional<std::size_t> held = trace.held();
                    arm.gripper && held && arm.gripper->fingers.empty() && arm.gripper->cupRadius == 0.)
                    closeFingers(drawing, *arm.gripper, trace.toolAt(configuration),
                                 trace.objectAt(*held, configuration).placed, firstBody, endBody, poses);
            }

            const Arm &arm;
            ArmTrace trace;
            std::size_t firstBody, endBody;
            std::map<std::size_t, Eigen::Isometry3d> fingers;
        };
    }  // namespace

    ArmAnimation::ArmAnimation(const Scenario &scenario, const Trajectory &given)
    {
        const Trajectory trajectory = withHandleSteps(scenario, given);
        const SceneDrawing &drawing = *scenario.drawing;
        const std::vector<Scenario> members = membersOf(scenario);
        std::deque<DrawnArm> arms;
        std::vector<ArmTrace *> traces(members.size());
        for (std::size_t robot = 0; robot < members.size(); ++robot)
            traces[robot] = &arms.emplace_back(members[robot], arms.empty() ? 0 : arms.back().endBody).trace;
        FleetTrace fleet(scenario, traces);
        const ArmTrace &trace = arms[0].trace;
        std::vector<LinkId> movingLinks;
        for (const SolidWorld::Thing &thing : scenario.solids->things)
            if (!scenario.solids->variablesMoving(thing).empty())
                movingLinks.push_back(trace.scene().linkOf(thing));
        const auto addFrame = [&](const std::vector<double> &positions, double time)
        {
            std::vector<Eigen::Isometry3d> &poses = frames.emplace_back(drawing.place(positions));
            const Table states = fleet.split(positions);
            poses.resize(arms.back().endBody);
            for (const LinkId &link : movingLinks)
                poses.push_back(trace.scene().frameOf(trace.at(states[0].data()), link));
            for (std::size_t object = 0; object < scenario.solids->objects.size(); ++object)
            {
                const std::size_t keeper = fleet.keeperOf(object);
                poses.push_back(traces[keeper]->objectAt(object, states[keeper].data()).placed.pose);
            }
            for (std::size_t robot = 0; robot < arms.size(); ++robot)
                arms[robot].moveFingers(drawing, states[robot].data(), poses);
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
                const Table states = fleet.split(trajectory.states[i]);
                fleet.act(*action, states,
                          [&](std::size_t robot, const ArmTrace::Bound &bound)
                          { traces[robot]->handOver(bound, states[robot].data()); });
                for (std::size_t robot = 0; robot < arms.size(); ++robot)
                    arms[robot].fingers = closedBodies(arms[robot].arm, arms[robot].trace, states[robot].data());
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
