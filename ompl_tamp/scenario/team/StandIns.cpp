#include <ompl_tamp/scenario/team/StandIns.h>

#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/RobotKind.h>
#include <ompl_tamp/scenario/fleet/Floor.h>
#include <ompl_tamp/scenario/fleet/Playhead.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** In s. A stand-in is then at most 2.5 ms ahead of its vehicle, or behind it. */
        constexpr double LONGEST_HOP = 0.02;

        /** A stand-in's limit on speed and on acceleration. No vehicle comes near it. */
        constexpr double STAND_IN_LIMIT = 1e6;

        KinematicTreePtr treeOfVehicle(const Scenario &team, std::size_t robot)
        {
            const RobotSpec &spec = specOf(team, robot);
            const RobotModelPtr model = spec.model();
            const std::optional<HeightSpan> span = spanOf(team, robot);
            // The limits are loose, since the vehicle's own planner and replay hold it to the bounds.
            Eigen::AlignedBox3d range = team.solids->bounds;
            range.extend(Eigen::Vector3d(spec.start[0], spec.start[1], span ? span->low : spec.start[2]));
            range = {range.min() - range.sizes(), range.max() + range.sizes()};

            using Joint = KinematicTree::Joint;
            std::vector<KinematicTree::Variable> variables;
            std::vector<KinematicTree::Link> links;
            std::vector<KinematicTree::Pair> mayTouch;
            for (const Shape &body : model->description().bodies)
            {
                const std::size_t first = links.size();
                const std::string name = first == 0 ? "body" : "body " + std::to_string(first / 3 + 1);
                for (int axis = 0; axis < 3; ++axis)
                {
                    const bool turns = axis == 2 && span;
                    const Joint joint{turns ? Joint::Type::Revolute : Joint::Type::Prismatic, variables.size(),
                                      Eigen::Vector3d::Unit(axis)};
                    const std::string variable = name + " " + (turns ? "heading" : std::string(1, "xyz"[axis]));
                    variables.push_back(
                        {variable, turns ? -M_PI : range.min()[axis], turns ? M_PI : range.max()[axis], turns});
                    links.push_back({axis == 2 ? name : variable,
                                     axis == 0 ? std::nullopt : std::optional(links.size() - 1), joint});
                }
                links.back().solids =
                    span ? fleet::upright(body, *span).pieces : std::vector{PlacedSolid{Solid::sphere(body.radius())}};
                for (std::size_t other = 0; other < first; ++other)
                    mayTouch.emplace_back(other, links.size() - 1);
            }
            return std::make_shared<KinematicTree>(std::move(variables), std::move(links), mayTouch);
        }

        std::shared_ptr<SpatialProblem> standInFor(const Scenario &team, std::size_t robot)
        {
            auto standIn = std::make_shared<SpatialProblem>();
            Arm &arm = standIn->arm;
            arm.tree = treeOfVehicle(team, robot);
            arm.base = Arm::Base::Planar;
            arm.maxSpeed = arm.maxAcceleration = std::vector(arm.tree->variables().size(), STAND_IN_LIMIT);
            arm.maxJerk.resize(arm.maxSpeed.size(), UNLIMITED);
            standIn->standsIn = true;
            return standIn;
        }

        /** Adds the two steps, of speeding up and of braking, that take a stand-in to a configuration. */
        void addHop(const KinematicTree &tree, const std::vector<double> &to, double duration, Trajectory &motion)
        {
            const std::size_t count = to.size();
            const double half = duration / 2.;
            std::vector<double> middle = motion.states.back(), speeding(count), braking(count);
            for (std::size_t i = 0; i < count; ++i)
            {
                middle[count + i] = tree.change(i, middle[i], to[i]) / half;
                speeding[i] = middle[count + i] / half;
                braking[i] = -speeding[i];
            }
            tree.interpolate(middle.data(), to.data(), 0.5, middle.data());
            motion.states.insert(motion.states.end(), {middle, to});
            motion.states.back().resize(2 * count);
            motion.controls.insert(motion.controls.end(), {speeding, braking});
            motion.durations.insert(motion.durations.end(), 2, half);
        }

        Trajectory motionOfStandIn(const Scenario &team, const Trajectory &plan, std::size_t robot,
                                   std::optional<double> givenPeriod)
        {
            const RobotModelPtr model = specOf(team, robot).model();
            const KinematicTreePtr tree = treeOfVehicle(team, robot);
            const double step = model->description().step,
                         period = givenPeriod.value_or(step / std::ceil(step / LONGEST_HOP - fleet::SAME_MOMENT));
            fleet::Playhead vehicle(*model, plan.robots[robot]);
            Trajectory motion;
            motion.states = {standInConfiguration(*model, vehicle.stateAt(0.))};
            motion.states[0].resize(2 * motion.states[0].size());
            double now = 0.;
            const auto hop = [&](double duration)
            { addHop(*tree, standInConfiguration(*model, vehicle.stateAt(now += duration)), duration, motion); };
            for (const FleetAction &timed : actionsInOrder(plan))
                if (timed.robot == robot)
                {
                    while (now < timed.time - fleet::SAME_MOMENT)
                        hop(std::min(period, timed.time - now));
                    motion.actions.push_back({timed.action->name, timed.action->args, motion.controls.size()});
                }
            for (const double end = plan.robots[robot].duration(); now < end - fleet::SAME_MOMENT;)
                hop(period);
            return motion;
        }
    }  // namespace

    std::vector<double> standInConfiguration(const RobotModel &model, const std::vector<double> &state)
    {
        if (model.positionSize() == 3)
            return {state[0], state[1], state[2]};
        std::vector<double> configuration;
        for (std::size_t body = 0; body < model.description().bodies.size(); ++body)
        {
            const Pose2 pose = model.bodyPose(state.data(), body);
            configuration.insert(configuration.end(), {pose.position.x, pose.position.y, wrapAngle(pose.heading)});
        }
        return configuration;
    }

    Scenario vehiclesOf(const Scenario &team)
    {
        Scenario vehicles = partOf(team, vehiclesIn(team));
        SolidWorld airspace;
        airspace.bounds = team.solids->bounds;
        airspace.regions = team.solids->regions;
        airspace.octomap = team.solids->octomap;
        airspace.things = team.solids->things;
        for (SolidWorld::Thing &thing : airspace.things)
            thing.link.reset();
        vehicles.world = airspace.floorPlan();
        vehicles.solids = std::make_shared<SolidWorld>(std::move(airspace));
        vehicles.kind = &modelFleetKind();
        vehicles.spatial.reset();
        if (vehicles.task)
            for (TaskSpec::Binding &binding : vehicles.task->bindings)
            {
                const TaskSpec::Binding whole = binding;
                binding = {whole.action, whole.at, "", "", "", whole.line};
                binding.robot = whole.robot;
            }
        return fleet::withSections(std::move(vehicles));
    }

    Scenario withStandIns(Scenario team)
    {
        Fleet robots = *team.fleet;
        for (const std::size_t robot : vehiclesIn(team))
        {
            robots.members[robot].kind = &urdfKind();
            robots.members[robot].spatial = standInFor(team, robot);
            RobotSpec &spec = robot == 0 ? team.robot : team.otherRobots[robot - 1];
            spec.start = standInConfiguration(*spec.model(), spec.start);
            spec.goal.clear();
        }
        team.fleet = std::make_shared<Fleet>(std::move(robots));
        return team;
    }

    Trajectory withStandIns(const Scenario &team, Trajectory plan, std::optional<double> period)
    {
        for (const std::size_t robot : vehiclesIn(team))
            plan.robots.at(robot) = motionOfStandIn(team, plan, robot, period);
        return plan;
    }
}  // namespace ompl_tamp::detail
