#include <ompl_tamp/scenario/team/ArmTeam.h>

#include <ompl_tamp/core/OmplVersion.h>
#include <ompl_tamp/planners/arm/detail/Solve.h>
#include <ompl_tamp/planners/arm/detail/team/TeamSearch.h>
#include <ompl_tamp/scenario/arm/ArmFamily.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/JoinedPath.h>
#include <ompl_tamp/scenario/replay/JoinedArms.h>
#include <ompl_tamp/scenario/spatial/Relinking.h>
#include <ompl_tamp/scenario/spatial/SharedBody.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>
#include <ompl_tamp/scenario/task/FleetCrew.h>
#include <ompl_tamp/scenario/team/StandIns.h>
#include <ompl_tamp/symbolic/BuiltinSolver.h>
#include <ompl_tamp/task/arm/detail/Space.h>
#include <ompl_tamp/task/detail/TaskSpaces.h>

namespace ompl_tamp::detail
{
    namespace
    {
        using arm::Joints;

        /** The order of the jobs changes the duration by a tenth, and an attempt costs far less than that. A plan with
        no more than a few actions has no other order. */
        constexpr unsigned ORDERS_COMPARED = 10;
        constexpr std::size_t FEW_ACTIONS = 4;

        /** Writes one robot's bookings as a trajectory. */
        class BookingWriter
        {
        public:
            explicit BookingWriter(const arm::Context &context)
              : context_(context), position_(context.home), velocity_(Joints::Zero(position_.size()))
            {
                addState();
            }

            Trajectory write(const std::vector<arm::team::Timetable::Booking> &bookings)
            {
                for (const auto &[trip, begin] : bookings)
                {
                    restUntil(begin);
                    arm::forEachHold(trip->ramps, UINT_MAX,
                                     [this](const Joints &acceleration, unsigned steps)
                                     { addStep(acceleration, steps); });
                    velocity_.setZero();
                    if (const auto &command = trip->command)
                        written_.events.push_back(
                            {written_.controls.size(), command->closes, context_.model.named(command->object).name});
                    restUntil(begin + trip->ticks);
                    if (const auto &action = trip->action)
                    {
                        const symbolic::Atom atom = context_.model.task->action(*action);
                        written_.actions.push_back({atom.name, atom.args, written_.controls.size()});
                    }
                }
                // Without a control, the one state would be taken for an untimed waypoint.
                if (written_.controls.empty())
                    addStep(Joints::Zero(position_.size()), 0);
                return std::move(written_);
            }

        private:
            void restUntil(int tick)
            {
                if (const unsigned steps = tick * arm::team::STEPS_PER_TICK - steps_; steps > 0)
                    addStep(Joints::Zero(position_.size()), steps);
            }

            void addStep(const Joints &acceleration, unsigned steps)
            {
                const double duration = steps * context_.step;
                arm::accelerate(position_, velocity_, acceleration, duration);
                steps_ += steps;
                written_.controls.emplace_back(acceleration.begin(), acceleration.end());
                written_.durations.push_back(duration);
                addState();
            }

            void addState()
            {
                std::vector<double> &state = written_.states.emplace_back(position_.begin(), position_.end());
                state.insert(state.end(), velocity_.begin(), velocity_.end());
            }

            const arm::Context &context_;
            Joints position_, velocity_;
            unsigned steps_{0};
            Trajectory written_;
        };

        /** `fleet` has stand-ins. If it `hasVehicles`, an arm that cannot drive leaves each `at` to them. */
        std::shared_ptr<const arm::Model> modelAmongOthers(const Scenario &fleet, std::size_t robot,
                                                           const symbolic::TaskPtr &task, bool hasVehicles)
        {
            std::shared_ptr<const arm::Model> model;
            const Scenario member = memberOf(fleet, robot);
            withArmScene(
                member,
                [&](const Arm &arm, ArmScene scene, const ArmRules &given)
                {
                    ArmRules rules = given;
                    if (hasVehicles && arm.base == Arm::Base::Fixed)
                        for (auto &entry : rules.actions)
                            entry.second.at.clear();
                    for (std::size_t other = 0; other < robotCount(fleet); ++other)
                        if (other != robot)
                            scene.fixtures.push_back({robotName(fleet, other),
                                                      asObstacleTo(arm, fleet.fleet->members[other].spatial->arm),
                                                      specOf(fleet, other).start});
                    model = std::make_shared<arm::Model>(arm, scene, task, rules, robotCount(fleet) - 1);
                });
            if (const auto contact = model->findContact(model->initial(arm::jointsOf(member.robot.start))))
                member.refuse("start", "at the start of " + robotLabel(fleet, robot) + ", " + *contact);
            return model;
        }

        /** All of an arm whose goal leaves it no choice, and otherwise the parts that no joint moves. */
        std::vector<PlacedSolid> sureSolidsAtEnd(const arm::Context &context, const std::optional<arm::GoalSet> &goal)
        {
            const KinematicTree &tree = *context.model.arm.tree;
            std::vector<PlacedSolid> solids;
            if (goal && goal->isPoint())
                arm::team::addPartsAt(tree, goal->targets()[0].configuration.data(), solids);
            else
                arm::team::addPartsAt(*withoutShapes(tree, movingLinks(tree)), context.home.data(), solids);
            return solids;
        }

        /** Two arms that touch at goals which leave them no choice, if there are any. */
        std::optional<std::string> findClashOfGoals(const Scenario &arms,
                                                    const std::vector<std::optional<arm::GoalSet>> &goals)
        {
            std::vector<double> joined;
            for (const std::optional<arm::GoalSet> &goal : goals)
            {
                if (!goal || !goal->isPoint())
                    return std::nullopt;
                joined.insert(joined.end(), goal->targets()[0].configuration.begin(),
                              goal->targets()[0].configuration.end());
            }
            const ArmWorld world(joinedArm(arms), ArmScene{});
            const arm::Model &model = *arm::modelOf(*world.getSpaceInformation());
            const arm::Situation there = model.initial(arm::jointsOf(joined));
            return model.findContact(there);
        }
    }  // namespace

    std::vector<std::size_t> armsFirst(const Scenario &team)
    {
        std::vector<std::size_t> order = armsIn(team);
        const std::vector<std::size_t> vehicles = vehiclesIn(team);
        order.insert(order.end(), vehicles.begin(), vehicles.end());
        return order;
    }

    ArmTeam::ArmTeam(const ompl::base::SpaceInformationPtr &si, const Scenario &team, const ProblemOptions &options)
      : PlannerBase(si, options.planner), order_(armsFirst(team)), team_(partOf(team, order_))
    {
        specs_.optimizingPaths = specs_.directed = true;
        params_.remove("paper");
        arm::declareSettings(
            settings_, [this](auto... declaration) { declareReal(declaration...); },
            [this](auto... declaration) { declareCount(declaration...); });
        settings_.solver = chosenSolver(team_, options);
        const symbolic::TaskPtr task = loadTask(team_, options.stop);
        const Scenario played = withStandIns(team_);
        const bool hasVehicles = !vehiclesIn(team_).empty();
        for (const std::size_t robot : armsIn(team_))
            models_.push_back(modelAmongOthers(played, robot, task, hasVehicles));
        crew_ = crewOf(team_, *task, namesOf(models_[0]->scene.objects));
        if (hasVehicles)
            vehicles_ = std::make_unique<VehicleTeam>(team_, task, crew_);
    }

    void ArmTeam::clear()
    {
        PlannerBase::clear();
        plan = {};
        symbolicCalls = 0;
    }

    ompl::base::PlannerStatus ArmTeam::search(const ompl::base::PlannerTerminationCondition &ptc)
    {
        std::deque<arm::Context> contexts;
        std::vector<std::optional<arm::GoalSet>> goals(models_.size());
        std::vector<arm::team::TeamSearch::Member> members;
        for (std::size_t robot = 0; robot < models_.size(); ++robot)
        {
            const Scenario member = memberOf(team_, robot);
            const arm::Model &model = *models_[robot];
            const arm::Context &context =
                contexts.emplace_back(model, settings_, *arm::makeArmSpaceInformation(models_[robot]),
                                      arm::jointsOf(member.robot.start), random(), [&ptc] { return ptc(); });
            const std::string label = robotLabel(team_, robot);
            if (const std::string *fault = context.lasting.findFault(context.home))
                return fail(ompl::base::PlannerStatus::INVALID_START, "at the start of " + label + ", " + *fault);
            std::optional<arm::GoalSet> &goal = goals[robot];
            if (const auto targets = member.spatial->targetsFor(member.robot.goal, member.robot.otherTolerance);
                !targets.empty())
                if (const auto obstruction = arm::findObstruction(context, model.initial(context.home),
                                                                  goal.emplace(context.restrict({model.arm, targets}))))
                    return fail(obstruction->proved ? ompl::base::PlannerStatus::INVALID_GOAL
                                                    : ompl::base::PlannerStatus::TIMEOUT,
                                label + ": " + obstruction->reason);
            if (const auto clash =
                    vehicles_ ? vehicles_->findClashOfGoals(sureSolidsAtEnd(context, goal), label) : std::nullopt)
                return fail(ompl::base::PlannerStatus::INVALID_GOAL, *clash);
            members.push_back({&context, label, goal ? &*goal : nullptr});
        }
        if (const std::optional<std::string> clash = findClashOfGoals(partOf(team_, armsIn(team_)), goals))
            return fail(ompl::base::PlannerStatus::INVALID_GOAL, "at the goals, " + *clash);

        symbolic::BuiltinSolver builtin;
        arm::team::TeamSearch search(members, crew_, settings_.solver ? *settings_.solver : builtin, vehicles_.get());
        std::optional<arm::team::TeamPlan> best;
        Trajectory drives;  // of the vehicles, in the best plan
        const auto durationOf = [&](const arm::team::TeamPlan &arms, const Trajectory &vehicles)
        { return std::max(arms.timetable().end() * arms.tick(), vehicles.duration()); };
        const auto isWorthAnother = [&](unsigned attempt)
        {
            return !best || pdef_->hasOptimizationObjective() ||
                   (attempt < ORDERS_COMPARED && order_.size() > 1 && best->actionCount() > FEW_ACTIONS);
        };
        try
        {
            for (unsigned attempt = 0, failures = 0; !search.infeasible && isWorthAnother(attempt) &&
                                                     (settings_.maxAttempts == 0 || attempt < settings_.maxAttempts);
                 ++attempt)
            {
                contexts[0].poll();
                std::optional<arm::team::TeamPlan> found = search.attempt(arm::effortAfter(failures));
                failures += found || best ? 0 : 1;
                Trajectory itsDrives = found && vehicles_ ? vehicles_->trajectory() : Trajectory();
                if (found && (!best || durationOf(*found, itsDrives) < durationOf(*best, drives)))
                    std::tie(best, drives) = std::pair(std::move(found), std::move(itsDrives));
            }
        }
        catch (const Stopped &)
        {
            search.reason = search.reason.empty() ? "it was stopped during its first attempt" : search.reason;
        }
        symbolicCalls += search.symbolicCalls;
        if (!best)
            return fail(search.infeasible ? STATUS_INFEASIBLE : ompl::base::PlannerStatus::TIMEOUT, search.reason);
        Trajectory found;
        for (std::size_t robot = 0; robot < models_.size(); ++robot)
            found.robots.push_back(BookingWriter(contexts[robot]).write(best->timetable().bookings(robot)));
        found.robots.insert(found.robots.end(), drives.robots.begin(), drives.robots.end());
        keepSolution(std::move(found));
        return ompl::base::PlannerStatus::EXACT_SOLUTION;
    }

    void ArmTeam::keepSolution(Trajectory found)
    {
        plan.robots.resize(order_.size());
        for (std::size_t robot = 0; robot < order_.size(); ++robot)
        {
            plan.robots[order_[robot]] = found.robots[robot];
            found.robots[robot].actions.clear();
        }
        // A stand-in speeds up for one step of the space, and brakes for the next.
        const double step = static_cast<const ompl::control::SpaceInformation &>(*si_).getPropagationStepSize();
        const Trajectory joined = joinedTrajectory(withStandIns(team_, std::move(found), 2. * step));
        pdef_->addSolutionPath(pathOfJoined(si_, pdef_->getStartState(0), joined), false, 0., getName());
    }
}  // namespace ompl_tamp::detail
