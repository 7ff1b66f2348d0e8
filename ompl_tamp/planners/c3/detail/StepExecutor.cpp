#include <ompl_tamp/planners/c3/detail/StepExecutor.h>

#include <ompl_tamp/planners/c3/detail/ContractSearch.h>
#include <ompl_tamp/planners/c3/detail/Motions.h>
#include <ompl_tamp/planners/c3/detail/Verdict.h>

#include <chrono>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        /** A step is carried out if it keeps this share of the planned margin. */
        constexpr double EXECUTED_MARGIN_SHARE = 0.6;
        /** If replanning fails with the whole margin, it takes this smaller share, since the robot may already be too
         * near. */
        constexpr double LAST_MARGIN_SHARE = 0.55;

        /** The last walk ends within this share of the goal's spare tolerance. */
        constexpr double ARRIVAL_SHARE = 0.3;
        /** It also ends within this many metres. */
        constexpr double ARRIVAL_DISTANCE = 0.03;
        /** It is corrected if it ends beyond this share of the spare tolerance. */
        constexpr double CORRECTION_SHARE = 0.8;

        /** The robot creeps towards an object that is beyond this share of its reach. */
        constexpr double CREEPING_SHARE = 0.9;
        /** It grasps the object once that is within this share of its reach. */
        constexpr double GRASPING_SHARE = 0.95;

        /** A push that is within this of its heading, in rad, goes straight on. */
        constexpr double STRAIGHT_ENOUGH = 0.3;

        /** A user's contract is judged as planned if the robot is within this many metres of its place, plus some
         * tolerances. */
        constexpr double NOMINAL_DISTANCE = 0.01;
        /** The number of those tolerances. */
        constexpr double NOMINAL_TOLERANCES = 4.;
    }  // namespace

    StepExecutor::StepExecutor(const TerrainRules &terrain, const Constraints &goal, const ExecutorSettings &settings,
                               Gait &gait, const Configuration &start)
      : terrain_(terrain)
      , goal_(goal)
      , settings_(settings)
      , primitives_(terrain, settings, gait, start)
      , state_(primitives_.state())
    {
    }

    void StepExecutor::follow(const std::vector<Step> &steps, std::string &doing)
    {
        FreeSpaces known(terrain_, settings_.planning.margin);
        SamplingContext context{known, settings_.planning.contract, Samples(Random())};
        const Contracts contracts(context, settings_.planning.extras);
        Configuration planned = state_;
        for (const Step &step : steps)
        {
            doing = step.action;

            const Contract &contract = contracts.named(step.action);
            if (!isBuiltIn(step.action))
                performCustom(contract, step, planned);
            else if (step.action == "move")
                move(step, &step == &steps.back());
            else if (step.action == "jump")
                jump(step);
            else if (step.action == "grasp")
                grasp(step);
            else if (state_.held != step.subject)
                throw Breach("the robot does not hold that object");
            else if (step.action == "push")
                push(step, planned.movedTo(step.target).objects[step.subject].position);
            else
                release(step);
            planned = contract.effect(planned, step);
        }
        doing = "the plan";
        if (goal_.violation(state_) > 0.)
            throw Breach("it ended outside the goal's tolerance");
    }

    std::vector<Step> StepExecutor::replan(std::size_t count)
    {
        std::string reason;
        const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(settings_.replanTime);
        for (const double share : {1., LAST_MARGIN_SHARE})
        {
            FreeSpaces roomy(freeSpaces().terrain, share * settings_.planning.margin);
            ContractCounters progress;
            roomy.stop = [&]
            {
                return progress.checks + progress.expansions > settings_.maxChecks ||
                       (settings_.stop && settings_.stop()) || std::chrono::steady_clock::now() >= deadline;
            };
            ContractSearch search(roomy, settings_.planning, {{state_}, {goal_}}, Random(settings_.seed).fork(count),
                                  progress);
            try
            {
                const auto proof =
                    settings_.planning.extras.empty() ? proveUnreachable(roomy, state_, goal_) : std::nullopt;
                if (!proof)
                    return search.solve().steps;
                reason = *proof;
            }
            catch (const Stopped &)
            {
                reason = search.describeShortfall();
            }
        }
        throw Halt("no new plan was found: " + reason);
    }

    FreeSpaces &StepExecutor::freeSpaces()
    {
        const std::size_t seen = primitives_.navigator().getSightings().size();
        if (freeSpaces_ && seen == seen_)
            return *freeSpaces_;
        PlanarWorld world = terrain_.world();
        for (Shape &shape : primitives_.navigator().getDiscovered())
            world.obstacles.push_back({std::move(shape)});
        seen_ = seen;
        return freeSpaces_.emplace(seen > 0 ? TerrainRules(Terrain(std::move(world), terrain_.robot())) : terrain_,
                                   EXECUTED_MARGIN_SHARE * settings_.planning.margin);
    }

    void StepExecutor::shuffleTo(const Pose2 &target, const std::function<bool()> &enough)
    {
        if ((target.position - state_.robot.position).norm() <= settings_.tolerance / 2.)
            return;
        const double travel = travelHeading(state_.robot, target);
        primitives_.turnTo(travel);
        primitives_.driveTo(target.position, travel, enough);
    }

    void StepExecutor::move(const Step &step, bool last)
    {
        if (state_.held != NOTHING)
            throw Breach("the robot's hands are not empty");
        const Vec2 target = step.target.position;
        const double left =
            last && goal_.robot ? goal_.robot->tolerance - (target - goal_.robot->position).norm() : UNLIMITED;
        const auto there = [&]
        { return last && (target - state_.robot.position).norm() < std::min(ARRIVAL_SHARE * left, ARRIVAL_DISTANCE); };
        primitives_.navigate(target, there);
        if (last && goal_.robot && (target - state_.robot.position).norm() > CORRECTION_SHARE * left)
            shuffleTo(step.target);
        if (last && goal_.robot && goal_.robot->heading)
            primitives_.turnTo(step.target.heading);
        entry_ = target;
    }

    void StepExecutor::jump(Step step)
    {
        const Vec2 landing = step.target.position;
        for (int tries = 0;; ++tries)
        {
            primitives_.turnTo((landing - state_.robot.position).angle());
            const Vec2 from = state_.robot.position, line = landing - from;
            const double length = std::min(line.norm(), terrain_.robot().jumpDistance - 1e-9);
            step.target = {from + length * direction(line), state_.robot.heading};
            if (freeSpaces().terrain.canJump(state_, state_.surface, from, step.subject, step.target.position,
                                             freeSpaces().margin))
                break;
            if (tries == 2 || !entry_)
                throw Breach("it is out of range or obstructed");
            shuffleTo({*entry_, line.angle()});
        }
        Configuration after = state_.movedTo(step.target);
        after.surface = step.subject;
        primitives_.perform(
            terrain_.level(step.subject) > terrain_.level(state_.surface) ? GaitMode::JumpUp : GaitMode::JumpAcross,
            step, after);
        entry_.reset();
    }

    void StepExecutor::grasp(const Step &step)
    {
        const double reach = terrain_.robot().reach;
        const auto gap = [&] { return terrain_.gapTo(state_, step.subject, state_.robot.position); };
        if (state_.held != NOTHING || terrain_.supportOf(step.subject) != state_.surface ||
            !freeSpaces().terrain.canSweep(state_, state_.robot, step.target, 0.))
            throw Breach("the object cannot be approached");
        if (!primitives_.isNoisy())
            shuffleTo(step.target);
        primitives_.turnTo(step.target.heading);
        if (gap() > CREEPING_SHARE * reach)
            primitives_.driveTo(step.target.position + 0.5 * reach * Vec2::unit(step.target.heading),
                                step.target.heading, [&] { return gap() <= GRASPING_SHARE * reach; });
        if (gap() > reach)
            throw Breach("the object is out of reach");
        Configuration after = state_;
        after.held = step.subject;
        primitives_.perform(GaitMode::Mount, step, after);
    }

    void StepExecutor::push(const Step &step, Vec2 placement)
    {
        const Vec2 mount = relative(state_.robot, state_.objects[step.subject]).position;
        const Pose2 target{placement - Frame2::of(step.target).rotate(mount), step.target.heading};
        for (int tries = 0;; ++tries)
            try
            {
                return pushTo(target);
            }
            catch (const Surprise &)
            {
                throw;
            }
            catch (const Breach &)
            {
                if (tries == 3)
                    throw;
            }
    }

    void StepExecutor::pushTo(const Pose2 &target)
    {
        // A miss to the side that is within the tolerance is not worth two turns with a load.
        const Vec2 miss = Frame2::of(target).toLocal(state_.robot.position);
        const Pose2 level{target.position + miss.y * Vec2::unit(target.heading).left(), target.heading};
        std::optional<Manoeuvre> manoeuvre;
        if (std::abs(miss.y) < 2. * settings_.tolerance &&
            std::abs(wrapAngle(state_.robot.heading - target.heading)) < STRAIGHT_ENOUGH &&
            freeSpaces().terrain.canSweep(state_, state_.robot, level, freeSpaces().margin / 2.))
            manoeuvre = Manoeuvre{target.heading};
        for (const auto contract : {settings_.planning.contract, C3Settings::Motion::Combined})
            if (!manoeuvre)
                manoeuvre = findPush(freeSpaces(), contract, state_, target);
        if (!manoeuvre)
            throw Breach("the object can no longer be brought to its placement");
        if (manoeuvre->area)
        {
            primitives_.navigate(manoeuvre->pivot);
            const double heading = (manoeuvre->pivot - state_.robot.position).angle();
            primitives_.turnTo(heading);
            primitives_.driveTo(manoeuvre->pivot, heading);
        }
        primitives_.turnTo(manoeuvre->travel);
        primitives_.driveTo(target.position, manoeuvre->travel);
        primitives_.turnTo(target.heading);
    }

    void StepExecutor::release(const Step &step)
    {
        Configuration after = state_;
        after.held = NOTHING;
        primitives_.perform(GaitMode::Dismount, step, after);
        const Vec2 ahead = Vec2::unit(state_.robot.heading);
        const double back = std::max(0., ahead.dot(state_.robot.position - step.target.position));
        const Pose2 retreat{state_.robot.position - back * ahead, state_.robot.heading};
        if (freeSpaces().terrain.canSweep(state_, state_.robot, retreat, freeSpaces().margin))
            primitives_.driveTo(retreat.position, retreat.heading);
    }

    void StepExecutor::performCustom(const Contract &contract, const Step &step, const Configuration &planned)
    {
        primitives_.turnTo(planned.robot.heading);
        Configuration nominal = state_;
        if ((planned.robot.position - state_.robot.position).norm() <
            NOMINAL_DISTANCE + NOMINAL_TOLERANCES * settings_.tolerance)
            nominal.robot = planned.robot;
        if (!contract.requirement(nominal, step))
            throw Breach("its requirement does not hold");
        primitives_.perform(GaitMode::Custom, step, contract.effect(nominal, step));
    }
}  // namespace ompl_tamp::detail::c3
