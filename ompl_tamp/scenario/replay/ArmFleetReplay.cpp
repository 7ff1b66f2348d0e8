#include <ompl_tamp/scenario/replay/ArmFleetReplay.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/FleetRefusals.h>
#include <ompl_tamp/scenario/replay/ActionRules.h>
#include <ompl_tamp/scenario/replay/ConstraintRules.h>
#include <ompl_tamp/scenario/replay/FleetTrace.h>
#include <ompl_tamp/scenario/replay/JoinedArms.h>
#include <ompl_tamp/scenario/replay/LinkWorld.h>
#include <ompl_tamp/scenario/replay/MotorRules.h>
#include <ompl_tamp/scenario/spatial/SharedBody.h>

#include <numeric>

namespace ompl_tamp::detail
{
    namespace
    {
        /** In s. Within it a joint that turns back gets next to nowhere, so the ends bound the travel. */
        constexpr double LONGEST_CHORD = 0.01;

        /** In s and in rad. */
        constexpr double TIME_ROUNDING = 1e-6, TILT_ROUNDING = 1e-3;

        /** What is of one robot alone: its dynamics, its limits, its own constraints and its goal. */
        void requireSoundMotion(Scenario member, Trajectory own, bool isPlan)
        {
            const auto steps = jointSteps(member, member.spatial->arm.tree, own, false);
            steps->checkOutline();
            for (std::size_t i = 0; i < own.controls.size(); ++i)
                steps->follow(i);
            steps->checkGoal(own.states.back());
            const auto isEarlier = [](const Trajectory::Action &a, const Trajectory::Action &b) { return a.at < b.at; };
            if (!std::is_sorted(own.actions.begin(), own.actions.end(), isEarlier) ||
                (!own.actions.empty() && own.actions.back().at >= own.states.size()))
                throw Fault("an action is out of order, or past the last state");
            if (!isPlan)
                return;
            member.task.reset();
            own.actions.clear();
            requireJerkLimits(member, own);
            requireConstraintsAndEfforts(member, own);
        }

        /** Takes one robot's events in turn. */
        class EventReader
        {
        public:
            EventReader(const Scenario &member, const Trajectory &own)
              : own_(own), gripperTime_(member.spatial->arm.gripper.value_or(Gripper()).time), times_(own.states.size())
            {
                std::partial_sum(own.durations.begin(), own.durations.end(), times_.begin() + 1);
            }

            /** The next must be this, and the robot rests from it until `done`. Returns when it is told. */
            double expect(bool closes, const std::string &object, double done, const std::string &action)
            {
                const Trajectory::Event *event = next_ < own_.events.size() ? &own_.events[next_++] : nullptr;
                if (event == nullptr || event->closes != closes || lowerCase(event->object) != object ||
                    event->at >= times_.size() || times_[event->at] + gripperTime_ > done + TIME_ROUNDING)
                    throw Fault(action + " has no event, the gripper's time before it, that " +
                                (closes ? "closes the gripper on " : "lets go of ") + quote(object));
                requireWait(own_, event->at, std::min(stateAfter(done - TIME_ROUNDING), own_.controls.size()),
                            gripperTime_, action);
                return times_[event->at];
            }

            /** The robot must rest from one time to a later one. */
            void requireRest(double from, double until, const std::string &action) const
            {
                requireWait(own_, stateAfter(from + TIME_ROUNDING) - 1,
                            std::min(stateAfter(until - TIME_ROUNDING), own_.controls.size()), 0., action);
            }

            bool isDone() const
            {
                return next_ == own_.events.size();
            }

        private:
            std::size_t stateAfter(double time) const
            {
                return std::upper_bound(times_.begin(), times_.end(), time) - times_.begin();
            }

            const Trajectory &own_;
            double gripperTime_;
            std::vector<double> times_;
            std::size_t next_{0};
        };

        void requireApart(const std::vector<MarginRule::Body> &first, const std::vector<MarginRule::Body> &second,
                          const std::string &whose, const std::string &others)
        {
            std::vector<Eigen::Vector3d> centers;
            Eigen::AlignedBox3d all;
            for (const auto &[name, b] : second)
            {
                const Eigen::Vector3d &center = centers.emplace_back(b.pose * b.solid.bounds().center());
                all.extend(center + Eigen::Vector3d::Constant(b.solid.radius()));
                all.extend(center - Eigen::Vector3d::Constant(b.solid.radius()));
            }
            for (const auto &[name, a] : first)
            {
                const Eigen::Vector3d center = a.pose * a.solid.bounds().center();
                if (all.exteriorDistance(center) > a.solid.radius())
                    continue;
                for (std::size_t i = 0; i < second.size(); ++i)
                    if (const auto &[otherName, b] = second[i];
                        (center - centers[i]).norm() <= a.solid.radius() + b.solid.radius() &&
                        a.solid.collides(a.pose, b.solid, b.pose))
                        throw ContactFault(join({name, "of", whose, "touches", otherName, "of", others}, " "));
            }
        }

        class ArmFleetReplay
        {
        public:
            ArmFleetReplay(const Scenario &fleet, const Trajectory &plan, const ReplayRules &rules)
              : fleet_(fleet), plan_(plan), rules_(rules), members_(membersOf(fleet)), trace_(fleet, makeWorlds())
            {
            }

            /** `place` says how far it has got. */
            void run(std::string &place)
            {
                for (std::size_t robot = 0; robot < members_.size(); ++robot)
                {
                    place = robotLabel(fleet_, robot) + ": ";
                    if (!standsIn(robot))
                        requireSoundMotion(members_[robot], plan_.robots[robot], rules_.keepsMargin);
                    events_.emplace_back(members_[robot], plan_.robots[robot]);
                }
                const Trajectory joined = joinedTrajectory(plan_);
                const std::vector<FleetAction> actions = actionsInOrder(plan_);
                std::size_t action = 0;
                double time = 0.;
                for (std::size_t i = 0; i < joined.states.size(); ++i)
                {
                    place = "at " + formatNumber(time, 4) + " s: ";
                    for (; action < actions.size() && joined.actions[action].at == i; ++action)
                        act(actions[action], trace_.split(joined.states[i]));
                    if (i == joined.controls.size())
                        break;
                    follow(joined.states[i], joined.controls[i], joined.durations[i]);
                    time += joined.durations[i];
                }
                place.clear();
                const Table last = trace_.split(joined.states.back());
                test(last);
                for (std::size_t robot = 0; robot < members_.size(); ++robot)
                {
                    worlds_[robot]->checkGoal(last[robot]);
                    if (!events_[robot].isDone())
                        throw Fault("an event of " + robotLabel(fleet_, robot) + " belongs to no action");
                }
            }

        private:
            /** For a vehicle, whose own replay has tested its motion, the obstacles and the other vehicles. */
            bool standsIn(std::size_t robot) const
            {
                return members_[robot].spatial->standsIn;
            }

            std::vector<ArmTrace *> makeWorlds()
            {
                std::vector<ArmTrace *> traces;
                for (const Scenario &member : members_)
                    traces.push_back(&worlds_.emplace_back(armReplayWorld(member, rules_))->trace());
                return traces;
            }

            void act(const FleetAction &timed, const Table &states)
            {
                const symbolic::Atom atom{timed.action->name, timed.action->args};
                const ArmTrace::Bound bound = trace_.act(*timed.action, states,
                                                         [&](std::size_t robot, const ArmTrace::Bound &part)
                                                         { worlds_[robot]->perform(atom, part, states[robot]); });
                const std::string name = atom.toString();
                if (!bound.robot.empty() && trace_.robotNamed(bound.robot) != timed.robot)
                    throw Fault(name + " is listed with the wrong robot");
                if (const std::string object = bound.grasp + bound.release; !object.empty())
                    events_[timed.robot].expect(!bound.grasp.empty(), object, timed.time, name);
                if (!bound.give.empty())
                {
                    EventReader &giver = events_[timed.robot], &receiver = events_[trace_.robotNamed(bound.receiver)];
                    const double opens = giver.expect(false, bound.give, timed.time, name),
                                 closes = receiver.expect(true, bound.give, opens, name);
                    giver.requireRest(closes, timed.time, name);
                    receiver.requireRest(closes, timed.time, name);
                }
                for (std::size_t robot = 0; robot < members_.size(); ++robot)
                    worlds_[robot]->listPieces(states[robot]);
                tested_.clear();
            }

            void follow(const Row &from, const Row &control, double duration)
            {
                const auto statesAt = [&](double time) { return trace_.split(positionsAfter(from, control, time)); };
                const bool moves = !isAtRest(from) || std::any_of(control.begin(), control.end(),
                                                                  [](double value) { return value != 0.; });
                const int chords = moves ? static_cast<int>(std::ceil(duration / LONGEST_CHORD)) : 1;
                for (int chord = 0; chord < chords; ++chord)
                {
                    const Table first = statesAt(duration * chord / chords),
                                last = statesAt(duration * (chord + 1) / chords);
                    double tests = 1.;
                    for (std::size_t robot = 0; robot < worlds_.size(); ++robot)
                        tests = std::max(tests, std::ceil(worlds_[robot]->travel(first[robot], last[robot]) /
                                                          worlds_[robot]->resolution));
                    for (int i = 0; i < static_cast<int>(tests); ++i)
                        test(statesAt(duration * (chord + i / tests) / chords));
                }
            }

            void test(const Table &states)
            {
                if (states == tested_)
                    return;
                for (std::size_t robot = 0; robot < worlds_.size(); ++robot)
                {
                    if (tested_.empty() || tested_[robot] != states[robot])
                        testAlone(robot, states[robot]);
                    for (std::size_t other = 0; other < robot; ++other)
                    {
                        if (standsIn(robot) && standsIn(other))
                            continue;
                        const bool onlyMoving = shareBody(members_[other].spatial->arm, members_[robot].spatial->arm);
                        requireApart(worlds_[other]->bodiesAt(states[other], onlyMoving),
                                     worlds_[robot]->bodiesAt(states[robot], onlyMoving), robotLabel(fleet_, other),
                                     robotLabel(fleet_, robot));
                    }
                }
                tested_ = states;
            }

            void testAlone(std::size_t robot, const Row &state)
            try
            {
                worlds_[robot]->clearance(state);
                const ArmTrace &trace = worlds_[robot]->trace();
                const std::optional<std::size_t> held = trace.held();
                if (!held)
                    return;
                const NamedSolid &object = fleet_.solids->objects[*held];
                if (const std::optional<TiltLimit> &limit = fleet_.solids->notesOn(object.name).maxTilt)
                    if (const Eigen::Vector3d up =
                            limit->up.value_or(object.placed.pose.linear().row(2).transpose()).normalized();
                        (trace.objectAt(*held, state.data()).placed.pose.linear() * up).z() <
                        std::cos(std::min(M_PI, limit->angle + TILT_ROUNDING)))
                        throw Fault(quote(object.name) + " leans past its 'max_tilt'");
            }
            catch (const ContactFault &fault)
            {
                throw ContactFault("for " + robotLabel(fleet_, robot) + ", " + fault.what());
            }
            catch (const Fault &fault)
            {
                throw Fault("for " + robotLabel(fleet_, robot) + ", " + fault.what());
            }

            const Scenario &fleet_;
            const Trajectory &plan_;
            ReplayRules rules_;
            std::vector<Scenario> members_;
            std::vector<std::unique_ptr<ArmReplayWorld>> worlds_;
            FleetTrace trace_;
            std::vector<EventReader> events_;
            Table tested_;  ///< the states of the last test, if the world is the same
        };
    }  // namespace

    void requireRulesOfArmFleet(const Scenario &fleet)
    {
        const SolidWorld &world = *fleet.solids;
        const bool hasMasses = std::any_of(world.notes.begin(), world.notes.end(),
                                           [](const auto &notes) { return notes.second.mass > 0.; });
        if (world.hasSigmas())
            refuseForFleet(fleet, "scenario.robots", "a 'sigma'");
        if (!fleet.actionModels.empty() || !fleet.spatial->actionConstraints.empty())
            refuseForFleet(fleet, "task", "an action's own model or 'constraints'");
        const auto movesFixture = [](const TaskSpec::Binding &binding) { return !binding.move.empty(); };
        if (fleet.task && std::any_of(fleet.task->bindings.begin(), fleet.task->bindings.end(), movesFixture))
            refuseForFleet(fleet, "task", "the 'move' of a fixture");
        for (const Scenario &member : membersOf(fleet))
        {
            if (!member.robot.holding.empty() || !member.fixedLoads.empty() || !member.startVelocity.empty())
                refuseForFleet(member, "robot", "a load or a velocity at the start");
            if (hasMasses && !member.spatial->arm.maxEffort.empty())
                refuseForFleet(member, "robot", "'max_effort' for an object with a 'mass'");
            if (fleet.task && !fleet.solids->objects.empty() && !member.spatial->arm.gripper)
                refuseForFleet(member, "robot", "a task with objects for a robot without a 'gripper'");
        }
    }

    ReplayVerdict replayArmFleet(const Scenario &fleet, const Trajectory &plan, const ReplayRules &rules)
    {
        std::string place;
        try
        {
            ArmFleetReplay(fleet, plan, rules).run(place);
            return {std::nullopt, false, 1.};
        }
        catch (const ContactFault &fault)
        {
            return {place + fault.what(), true};
        }
        catch (const Fault &fault)
        {
            return {place + fault.what()};
        }
    }
}  // namespace ompl_tamp::detail
