#include <ompl_tamp/scenario/team/VehicleTeam.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/fleet/Playhead.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>
#include <ompl_tamp/scenario/team/StandIns.h>

namespace ompl_tamp::detail
{
    namespace
    {
        using arm::team::TeamPlan;

        /** In m. A ball stands for so much of a vehicle's way. Fewer balls would make the arms wait for longer. */
        constexpr double BALL_SPACING = 0.1;

        /** In m, round a vehicle. It covers the executor's tolerances, so that it finds no conflict that the plan
         * lacks. */
        constexpr double BALL_ROOM = 0.06;

        /** A ball round a vehicle, and the step after the last that it has there. */
        using Passage = std::pair<spheres::Sphere, int>;

        /** Adds a footprint to the last ball, or else begins another. */
        void cover(const fleet::Footprint &footprint, int step, std::vector<Passage> &passages)
        {
            const HeightSpan &heights = footprint.heights;
            const Eigen::Vector3f center =
                Eigen::Vector3d(footprint.center.x, footprint.center.y, (heights.low + heights.high) / 2.)
                    .cast<float>();
            const auto radius = static_cast<float>(std::hypot(footprint.radius, (heights.high - heights.low) / 2.) +
                                                   footprint.padding + BALL_ROOM);
            const auto distanceTo = [&](const spheres::Sphere &ball)
            { return (center - Eigen::Vector3f(ball.x, ball.y, ball.z)).norm(); };
            if (passages.empty() || distanceTo(passages.back().first) > BALL_SPACING)
                passages.push_back({{center.x(), center.y(), center.z(), radius}, 0});
            auto &[ball, until] = passages.back();
            ball.radius = std::max(ball.radius, distanceTo(ball) + radius);
            until = step + 1;
        }

        /** The fewest periods that take at least `time`. */
        int periodsIn(double time, double period)
        {
            return static_cast<int>(fleet::stepAt(time, period));
        }
    }  // namespace

    VehicleTeam::VehicleTeam(const Scenario &team, symbolic::TaskPtr task, const Crew &crew)
      : roster_(vehiclesOf(team))
      , task_(std::move(task))
      , roles_(crew.roles)
      , armCount_(static_cast<int>(armsIn(team).size()))
    {
        requireRoomAtStarts(team);
        const Scenario &vehicles = roster_.fleet;
        withBindingErrors(vehicles, [&] { bindings_ = groundBindings(*task_, vehicles.world, rulesOf(vehicles)); });
        for (std::size_t i = 0; i < task_->actionCount(); ++i)
            whyNever_.push_back(findWhyNever(team, static_cast<symbolic::ActionId>(i)));
    }

    void VehicleTeam::requireRoomAtStarts(const Scenario &team)
    {
        std::vector<PlacedSolid> solids;
        for (const std::size_t robot : armsIn(team))
            arm::team::addPartsAt(*team.fleet->members[robot].spatial->arm.tree, specOf(team, robot).start.data(),
                                  solids);
        for (const NamedSolid &object : team.solids->objects)
            solids.push_back(object.placed);
        for (std::size_t vehicle = 0; vehicle < roster_.robots.size(); ++vehicle)
        {
            fleet::Mobile &mobile = roster_.robots[vehicle];
            const auto requireRoom = [&](const std::string &otherwise)
            {
                for (const fleet::State &state : mobile.opening().states)
                    if (!mobile.hasRoom(state, 0.))
                        memberOf(roster_.fleet, vehicle)
                            .refuse("start",
                                    "before it can set out, " + robotLabel(roster_.fleet, vehicle) + otherwise);
            };
            requireRoom(" touches an obstacle, or is beyond the bounds or its limits");
            mobile.standAmong(solids);
            requireRoom(" touches an arm or an object");
        }
    }

    std::optional<std::string> VehicleTeam::findWhyNever(const Scenario &team, symbolic::ActionId action) const
    {
        const Role &role = roles_[index(action)];
        const int region = bindings_[index(action)].at;
        if (role.robot < 0 || !team.task)
            return std::nullopt;
        if (role.receiver >= armCount_)
            return robotLabel(team, role.receiver) + " has no gripper";
        if (role.robot < armCount_)
        {
            if (region >= 0 && team.fleet->members[role.robot].spatial->arm.base == Arm::Base::Fixed)
                return robotLabel(team, role.robot) + " has no base that drives";
            return std::nullopt;
        }
        const std::string name = task_->action(action).name;
        for (const TaskSpec::Binding &binding : team.task->bindings)
            if (lowerCase(binding.action) == name &&
                !(binding.grasp + binding.release + binding.give + binding.toolAt).empty())
                return robotLabel(team, role.robot) + " has no gripper";
        return roster_.whyCannotAct(role.robot - armCount_, region);
    }

    const std::optional<std::string> &VehicleTeam::whyNever(symbolic::ActionId action) const
    {
        return whyNever_[index(action)];
    }

    double VehicleTeam::secondsFor(int robot, std::optional<symbolic::ActionId> last, symbolic::ActionId next) const
    {
        return roster_.secondsBetween(robot - armCount_, last ? bindings_[index(*last)].at : -1,
                                      bindings_[index(next)].at);
    }

    double VehicleTeam::stepOf(std::size_t vehicle) const
    {
        return roster_.robots[vehicle].model->description().step;
    }

    arm::Joints VehicleTeam::configurationAt(const Table &states) const
    {
        std::vector<double> all;
        for (std::size_t vehicle = 0; vehicle < states.size(); ++vehicle)
        {
            const std::vector<double> own = standInConfiguration(*roster_.robots[vehicle].model, states[vehicle]);
            all.insert(all.end(), own.begin(), own.end());
        }
        return arm::jointsOf(all);
    }

    arm::Joints VehicleTeam::start() const
    {
        Table starts;
        for (const fleet::Mobile &vehicle : roster_.robots)
            starts.push_back(vehicle.spec().start);
        return configurationAt(starts);
    }

    Trajectory VehicleTeam::trajectory() const
    {
        return dispatcher_->schedule.trajectory();
    }

    void VehicleTeam::tell(TeamPlan &plan)
    {
        const fleet::Schedule &schedule = dispatcher_->schedule;
        std::vector<Passage> all;
        Table ends;
        for (std::size_t vehicle = 0; vehicle < roster_.robots.size(); ++vehicle)
        {
            std::vector<Passage> own;
            const int first = std::exchange(stepsTold_[vehicle], schedule.length(vehicle)), last = stepsTold_[vehicle];
            for (int step = first; step <= last && first < last; ++step)
                cover(schedule.footprintAt(vehicle, step), step, own);
            for (const auto &[ball, step] : own)
                all.emplace_back(ball, periodsIn(step * stepOf(vehicle), plan.tick()));
            ends.push_back(schedule.lastState(vehicle));
        }
        plan.noteVehicles(all, configurationAt(ends));
    }

    bool VehicleTeam::dispatch(TeamPlan &plan, const std::string &what,
                               const std::function<bool(fleet::Dispatcher &)> &go)
    {
        const std::vector<PlacedSolid> solids = plan.solids();
        for (fleet::Mobile &vehicle : roster_.robots)
            vehicle.standAmong(solids);
        const auto firstStep = [&](std::size_t vehicle, const fleet::Route &route)
        {
            std::vector<Passage> passages;
            for (const fleet::FootprintPtr &footprint : route.footprints)
                cover(*footprint, 0, passages);
            int tick = 0;
            for (const Passage &passage : passages)
                tick = std::max(tick, plan.timetable().whenClear(std::nullopt, passage.first));
            return periodsIn(tick * plan.tick(), stepOf(vehicle));
        };
        dispatcher_->meetTraffic(firstStep);
        dispatcher_->failure = {};
        const bool hasGone = go(*dispatcher_);
        dispatcher_->meetTraffic({});
        tell(plan);
        isProved = !hasGone && dispatcher_->failure.status == Result::Status::Unsolvable;
        reason = hasGone ? "" : roster_.explain(*dispatcher_, what);
        return hasGone;
    }

    std::optional<std::string> VehicleTeam::findClashOfGoals(const std::vector<PlacedSolid> &ofArm,
                                                             const std::string &label) const
    {
        for (const PlacedSolid &solid : ofArm)
            if (const std::optional<std::size_t> vehicle = roster_.findGoalOn(solid))
                return "at its goal, " + robotLabel(roster_.fleet, *vehicle) + " would overlap " + label;
        return roster_.findClashOfGoals();
    }

    bool VehicleTeam::begin(TeamPlan &plan, int effort)
    {
        const arm::Context &context = plan.arm(0);
        ProblemOptions alone;
        alone.threads = 1;
        alone.stop = context.stop;
        dispatcher_ = std::make_unique<fleet::Dispatcher>(roster_.robots, alone, context.random, effort);
        stepsTold_.assign(roster_.robots.size(), 0);
        return dispatch(plan, "the robots that cannot stop",
                        [&](fleet::Dispatcher &dispatcher)
                        { return dispatcher.sendRestless(task_->actionCount() > 0); });
    }

    bool VehicleTeam::act(TeamPlan &plan, symbolic::ActionId action)
    {
        const int robot = roles_[index(action)].robot, region = bindings_[index(action)].at;
        const auto vehicle = static_cast<std::size_t>(robot - armCount_);
        const symbolic::Atom atom = task_->action(action);
        const auto goThere = [&](fleet::Dispatcher &dispatcher)
        { return region < 0 || dispatcher.send(vehicle, roster_.robots[vehicle].goingInto(region)); };
        if (!dispatch(plan, atom.toString(), goThere))
        {
            for (std::size_t i = 0; isProved && dispatcher_->failedRobot == vehicle && i < bindings_.size(); ++i)
                if (bindings_[i].at == region && roles_[i].robot == robot)
                    whyNever_[i] = reason;
            return false;
        }
        const int earliest = periodsIn(plan.firstTickFor(action) * plan.tick(), stepOf(vehicle)),
                  step = dispatcher_->schedule.act(vehicle, atom, earliest);
        plan.noteAction(action, periodsIn(step * stepOf(vehicle), plan.tick()));
        return true;
    }

    bool VehicleTeam::reachGoals(TeamPlan &plan)
    {
        return dispatch(plan, "the goals", [](fleet::Dispatcher &dispatcher) { return dispatcher.sendAllToGoals(); });
    }

    void VehicleTeam::makeRoom(TeamPlan &plan, std::size_t arm)
    {
        const Eigen::Vector3d &base = plan.arm(arm).model.robot.root;
        const std::vector<fleet::FootprintPtr> &ends = dispatcher_->schedule.ends();
        const auto gapTo = [&](const fleet::FootprintPtr &end) {
            return (end->center - Vec2{base.x(), base.y()}).norm() - end->radius;
        };
        const auto nearest = std::min_element(ends.begin(), ends.end(),
                                              [&](const auto &a, const auto &b) { return gapTo(a) < gapTo(b); });
        dispatch(plan, "an arm",
                 [&](fleet::Dispatcher &dispatcher) { return dispatcher.stepAside(nearest - ends.begin()); });
    }
}  // namespace ompl_tamp::detail
