#include <ompl_tamp/scenario/replay/StrokeRule.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/replay/ActionRules.h>
#include <ompl_tamp/scenario/replay/HandlingRules.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** How far the hand may be from its place on a handle, in m and rad. */
        constexpr double HANDLE_DISTANCE = 2e-3, HANDLE_ANGLE = 0.02;

        /** How far a joint may be from where its action takes it, in m or rad. */
        constexpr double MOVED_JOINT_ERROR = 3e-3;

        /** An object that rides on a link slides or falls if it is tipped by more, in rad. */
        constexpr double RIDING_TILT = 0.05;

        /** The piece of the handle that the gripper closes on. Throws the fault of the last if there is none. */
        std::pair<const PlacedSolid *, ClosingRules::Pinch> closeOnHandle(const SolidWorld::Thing &handle,
                                                                          const ClosingRules &rules,
                                                                          const Eigen::Isometry3d &tool)
        {
            for (const PlacedSolid &piece : handle.obstacle.pieces)
                try
                {
                    const ClosingRules::Pinch pinch =
                        rules.close({handle.name, {piece.solid, tool.inverse() * piece.pose}}, true);
                    if (std::abs(pinch.push) > MOST_PUSH)
                        throw Fault("the jaws are not centred on " + quote(handle.name));
                    return {&piece, pinch};
                }
                catch (const Fault &)
                {
                    if (&piece == &handle.obstacle.pieces.back())
                        throw;
                }
            throw Fault(quote(handle.name) + " has no shape");
        }

        /** The fingers close on the handle, or open from it, and touch nothing else on their way. */
        void requireSoundHold(const Arm &arm, const ArmTrace &trace, const std::string &name,
                              const double *configuration)
        {
            const ClosingRules rules(arm);
            const SolidWorld &world = trace.world();
            const Eigen::Isometry3d tool = trace.toolAt(configuration);
            const auto [held, pinch] = closeOnHandle(world.things[findHandle(world, name).value_or(0)], rules, tool);
            for (const SolidWorld::Thing &thing : world.things)
                for (const PlacedSolid &piece : thing.obstacle.pieces)
                    if (&piece != held && thing.probability > 0.)
                        rules.requireFreeSweep(pinch.share, {piece.solid, tool.inverse() * piece.pose},
                                               thing.obstacle.label);
            for (const auto &[object, placed] : trace.objectsAt(configuration))
                rules.requireFreeSweep(pinch.share, {placed.solid, tool.inverse() * placed.pose},
                                       "object " + quote(object));
        }

        void requireMoved(const ArmTrace &trace, const ArmTrace::Bound &bound)
        {
            if (trace.handle())
                throw Fault("the hand has not let go of its handle");
            if (!trace.lastHandle.empty() && trace.lastHandle != bound.by)
                throw Fault("the hand has held " + quote(trace.lastHandle) + ", and not " + quote(bound.by));
            for (const auto &[name, tree, values] : trace.world().fixtures)
                for (std::size_t i = 0; i < values.size(); ++i)
                    if (lowerCase(name + "/" + tree->variables()[i].name) == bound.move)
                    {
                        if (std::abs(values[i] - bound.to) > MOVED_JOINT_ERROR)
                            throw Fault(quote(bound.move) + " is at " + formatNumber(values[i], 3) + ", and not at " +
                                        formatNumber(bound.to));
                        return;
                    }
            throw Fault("the scenario has no " + quote(bound.move));
        }

        bool isTouching(const PlacedSolid &a, const PlacedSolid &b)
        {
            return b.solid.bounds().exteriorDistance(b.pose.inverse() * (a.pose * a.solid.bounds().center())) <=
                       a.solid.radius() &&
                   a.solid.collides(a.pose, b.solid, b.pose);
        }

        /** A drawer may slide along its neighbour, so an overlap is forgiven if a shift by the slack ends it. */
        bool strikes(const PlacedSolid &mover, const PlacedSolid &other)
        {
            if (!isTouching(mover, other))
                return false;
            for (const Eigen::Matrix3d &axes :
                 {Eigen::Matrix3d(mover.pose.linear()), Eigen::Matrix3d(other.pose.linear())})
                for (int side = 0; side < 6; ++side)
                    if (const double shift = 1.1 * (side < 3 ? CONTACT_SLACK : -CONTACT_SLACK); !isTouching(
                            {mover.solid, Eigen::Translation3d(shift * axes.col(side % 3)) * mover.pose}, other))
                        return false;
            return true;
        }
    }  // namespace

    void requireSoundFixtureStep(const Scenario &scenario, ArmTrace &trace, const ArmTrace::Bound &bound,
                                 const std::vector<double> &state)
    {
        if (!isAtRest(state))
            throw Fault("the robot is not at rest");
        if (bound.handle.empty())
        {
            requireMoved(trace, bound);
            trace.lastHandle.clear();
            return;
        }
        trace.handOver(bound, state.data());
        requireSoundHold(scenario.spatial->arm, trace, bound.handle, state.data());
    }

    double shareOnHandle(const ArmTrace &trace, const ClosingRules &rules, const double *configuration)
    try
    {
        const SceneState &state = trace.at(configuration);
        const std::shared_ptr<const SolidWorld> world = trace.scene().solidsIn(state);
        return state.handle
                   ? closeOnHandle(world->things[state.handle->thing], rules, trace.toolAt(configuration)).second.share
                   : 0.;
    }
    catch (const Fault &)
    {
        return 0.;
    }

    StrokeRule::StrokeRule(const ArmTrace &trace, const double *configuration) : trace_(trace)
    {
        const SceneModel &scene = trace.scene();
        const SolidWorld &world = trace.world();
        const SceneState &state = trace.at(configuration);
        for (const SolidWorld::Thing &thing : world.things)
            if (thing.link && state.handle && movesWithHandle(world, *state.handle, thing))
                for (const PlacedSolid &piece :
                     world.fixtures[thing.link->fixture].tree->links()[thing.link->link].solids)
                    addOthers(movers_.emplace_back(Mover{thing.obstacle.label,
                                                         scene.linkOf(thing),
                                                         piece,
                                                         &thing == &world.things[state.handle->thing],
                                                         {},
                                                         {}}),
                              &thing, state);
        for (std::size_t i = 0; i < state.objects.size(); ++i)
            if (const Attachment &rider = state.objects[i]; rider.parent && !scene.isOnRobot(rider))
            {
                const Eigen::Vector3d up = scene.poseOf(state, i).linear().row(2);
                addOthers(movers_.emplace_back(Mover{"object " + quote(world.objects[i].name),
                                                     *rider.parent,
                                                     {world.objects[i].placed.solid, rider.pose},
                                                     false,
                                                     up,
                                                     {}}),
                          nullptr, state);
            }
    }

    void StrokeRule::addOthers(Mover &mover, const SolidWorld::Thing *own, const SceneState &state) const
    {
        const SolidWorld &world = trace_.world();
        const auto carriesIt = [&](const SolidWorld::Thing &thing)
        {
            if (own == nullptr || !own->link || !thing.link || own->link->fixture != thing.link->fixture)
                return false;
            const std::set<std::size_t> all = world.variablesMoving(*own), some = world.variablesMoving(thing);
            return std::includes(all.begin(), all.end(), some.begin(), some.end());
        };
        for (const SolidWorld::Thing &thing : world.things)
            if (thing.probability > 0. && state.handle && !movesWithHandle(world, *state.handle, thing) &&
                !carriesIt(thing))
                for (const PlacedSolid &piece : thing.obstacle.pieces)
                    mover.others.emplace_back(thing.obstacle.label, piece);
        if (world.octomap)
            mover.others.emplace_back("the OctoMap", PlacedSolid{world.octomap->solid});
        for (std::size_t i = 0; i < state.objects.size(); ++i)
            if (!state.objects[i].parent)
                mover.others.emplace_back("object " + quote(world.objects[i].name),
                                          PlacedSolid{world.objects[i].placed.solid, state.objects[i].pose});
    }

    void StrokeRule::check(const double *configuration, const std::vector<RobotPart> &robot) const
    {
        SceneState &state = trace_.at(configuration);
        if (const auto [distance, angle] = followHand(trace_.scene(), state);
            distance > HANDLE_DISTANCE || angle > HANDLE_ANGLE)
            throw Fault("the hand leaves the way that the joints allow its handle, by " + formatNumber(distance, 3) +
                        " m and " + formatNumber(angle, 3) + " rad");
        for (const Mover &mover : movers_)
        {
            const PlacedSolid own{mover.placed.solid, trace_.scene().frameOf(state, mover.link) * mover.placed.pose};
            if (mover.up && (own.pose.linear() * *mover.up).z() < std::cos(RIDING_TILT))
                throw Fault(mover.label + " is tipped off the link that it rests on");
            for (const RobotPart &part : robot)
                if (!(part.isOfHand && mover.isHandle) && isTouching(part.placed, own))
                    throw ContactFault(part.label + " touches " + mover.label);
            for (const auto &[label, other] : mover.others)
                if (strikes(own, other))
                    throw ContactFault(mover.label + " strikes " + label);
        }
    }
}  // namespace ompl_tamp::detail
