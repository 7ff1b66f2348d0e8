#include <ompl_tamp/scenario/convoy/ArmCourse.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/execution/Follower.h>
#include <ompl_tamp/scenario/replay/ActionRules.h>
#include <ompl_tamp/scenario/replay/FleetTrace.h>
#include <ompl_tamp/scenario/replay/JoinedArms.h>

#include <deque>

namespace ompl_tamp::detail::convoy
{
    namespace
    {
        /** No point of an arm travels farther in a step, in m. Two arms may be a step out of the plan's time. */
        constexpr double LONGEST_ARM_STEP = 0.004;

        /** An arm that travels less than this in a period, in m, stands still. */
        constexpr double ARM_STANDSTILL = 1e-9;

        /** What takes no time comes this long before a motion that begins at the same instant, in s. */
        constexpr double INSTANT = 1e-7;

        /** The links that move, and the object in hand with the fingers both open and closed on it. */
        ArmBodies bodiesOf(const Arm &arm, const ArmTrace &trace, const State &state)
        {
            const std::vector<KinematicTree::Part> &parts = arm.tree->parts();
            std::vector<ArmBody> bodies;
            for (const KinematicTree::Part &part : parts)
                if (!part.levers.empty())
                    bodies.push_back({part.link, part.placed});
            if (const std::optional<std::size_t> held = trace.held())
            {
                for (const auto &[part, shift] : fingerShiftsAt(trace, ClosingRules(arm), state.data()))
                    bodies.push_back({parts[part].link, {parts[part].placed.solid, parts[part].placed.pose * shift}});
                const std::size_t hand = trace.scene().handOf(0).link;
                const PlacedSolid load = trace.objectAt(*held, state.data()).placed;
                bodies.push_back({hand, {load.solid, arm.tree->linkPoses(state.data())[hand].inverse() * load.pose}});
            }
            return std::make_shared<std::vector<ArmBody>>(std::move(bodies));
        }

        /** By arm: its bodies with an empty hand, and then with each of its loads in turn. */
        std::vector<std::vector<ArmBodies>> bodiesByLoad(const Scenario &fleet, const Trajectory &plan)
        {
            const std::vector<Scenario> members = membersOf(fleet);
            std::deque<ArmTrace> owned;
            std::vector<ArmTrace *> traces;
            std::vector<std::vector<ArmBodies>> bodies;
            for (const Scenario &member : members)
            {
                traces.push_back(&owned.emplace_back(member));
                bodies.push_back({bodiesOf(member.spatial->arm, owned.back(), member.robot.start)});
            }
            FleetTrace trace(fleet, traces);
            const Trajectory joined = joinedTrajectory(plan);
            for (const Trajectory::Action &action : joined.actions)
            {
                const Table states = trace.split(joined.states[action.at]);
                trace.act(
                    action, states,
                    [&](std::size_t robot, const ArmTrace::Bound &bound)
                    {
                        owned[robot].handOver(bound, states[robot].data());
                        if (!bound.grasp.empty())
                            bodies[robot].push_back(bodiesOf(members[robot].spatial->arm, owned[robot], states[robot]));
                    });
            }
            return bodies;
        }

        /** Cuts one arm's trajectory into steps. */
        class ArmCourseWriter
        {
        public:
            ArmCourseWriter(const Arm &arm, const std::vector<ArmBodies> &bodies)
              : course_{arm, {{-1., 0., bodies[0]}}, {}}, byLoad_(bodies), moving_(bodies[0])
            {
            }

            ArmCourse write(const Trajectory &own, const std::string &label)
            {
                course_.path.states = {own.states[0]};
                auto event = own.events.begin();
                auto action = own.actions.begin();
                for (std::size_t i = 0; i < own.states.size(); ++i)
                {
                    const auto hasEvent = [&] { return event != own.events.end() && event->at == i; };
                    for (; action != own.actions.end() && action->at == i; ++action)
                    {
                        if (!isAtRest(own.states[i]))
                            throw Error(label + " does " + quote(action->name) +
                                        " while it moves, and so cannot wait for its turn");
                        // A gripper that takes no time is told at the state of its action.
                        if (hasEvent() && !course_.steps.back().event)
                            addEvent(*event++);
                        addRest(INSTANT).action = *action;
                    }
                    while (hasEvent())
                        addEvent(*event++);
                    if (i < own.controls.size())
                        addMotion(own.states[i], own.controls[i], own.durations[i]);
                }
                return std::move(course_);
            }

        private:
            /** A step that takes no time, `early` seconds before now. */
            ArmStep &addRest(double early)
            {
                Trajectory &path = course_.path;
                path.states.push_back(path.states.back());
                path.controls.emplace_back(course_.arm.maxAcceleration.size());
                path.durations.push_back(0.);
                const ArmStep &last = course_.steps.back();
                return course_.steps.emplace_back(
                    ArmStep{std::max(last.time, time_ - early), last.distance, last.bodies});
            }

            /** An object is one of the arm's bodies from when the gripper closes until the arm moves away. So the order
                in which arms pass also keeps them off the objects that others have yet to take, or have set down. */
            void addEvent(const Trajectory::Event &event)
            {
                // In a handover that takes no time, the receiver still closes first.
                ArmStep &step = addRest(event.closes ? 2. * INSTANT : INSTANT);
                step.event = event;
                if (event.closes)
                    step.bodies = moving_ = byLoad_.at(++loads_);
                else
                    moving_ = std::make_shared<std::vector<ArmBody>>(*byLoad_[0]);
            }

            void addMotion(const State &from, const std::vector<double> &control, double duration)
            {
                const int periods = static_cast<int>(std::ceil(duration / ARM_PERIOD - INSTANT));
                for (int period = 0; period < periods; ++period)
                {
                    const double length = duration / periods;
                    const State first = armStateAfter(from, control, period * length);
                    const double travel =
                        course_.travel(course_.steps.size() - 1, first, armStateAfter(first, control, length));
                    const int parts = travel < ARM_STANDSTILL ? 0 : 1 + static_cast<int>(travel / LONGEST_ARM_STEP);
                    for (int part = 0; part < parts; ++part)
                        addStep(time_ + length * (period + 1. * part / parts), control, length / parts,
                                armStateAfter(first, control, length * (part + 1) / parts));
                }
                time_ += duration;
            }

            void addStep(double time, const std::vector<double> &control, double duration, State end)
            {
                Trajectory &path = course_.path;
                course_.steps.push_back({time, course_.steps.back().distance, moving_});
                course_.steps.back().distance += course_.travel(course_.steps.size() - 1, path.states.back(), end);
                path.states.push_back(std::move(end));
                path.controls.push_back(control);
                path.durations.push_back(duration);
            }

            ArmCourse course_;
            const std::vector<ArmBodies> &byLoad_;
            ArmBodies moving_;  ///< those of the next motion; a new pointer after each event
            std::size_t loads_{0};
            double time_{0.};
        };
    }  // namespace

    State armStateAfter(State state, const std::vector<double> &control, double time)
    {
        for (std::size_t k = 0, count = control.size(); k < count; ++k)
        {
            state[k] += time * (state[count + k] + time * control[k] / 2.);
            state[count + k] += time * control[k];
        }
        return state;
    }

    std::vector<Eigen::Isometry3d> ArmCourse::posesAt(std::size_t step, const State &state) const
    {
        const std::vector<Eigen::Isometry3d> links = arm.tree->linkPoses(state.data());
        std::vector<Eigen::Isometry3d> poses;
        poses.reserve(steps[step].bodies->size());
        for (const ArmBody &body : *steps[step].bodies)
            poses.push_back(links[body.link] * body.placed.pose);
        return poses;
    }

    double ArmCourse::travel(std::size_t step, const State &from, const State &to) const
    {
        const std::vector<Eigen::Isometry3d> before = posesAt(step, from), after = posesAt(step, to);
        double farthest = 0.;
        for (std::size_t i = 0; i < before.size(); ++i)
        {
            const Solid &solid = (*steps[step].bodies)[i].placed.solid;
            // The norm of the difference of two rotations is √2 times the chord of a unit lever.
            const double chord = (after[i].linear() - before[i].linear()).norm() / M_SQRT2;
            const Eigen::Vector3d center = solid.bounds().center();
            farthest = std::max(farthest, (after[i] * center - before[i] * center).norm() + chord * solid.radius());
        }
        return farthest;
    }

    std::vector<ArmCourse> armCoursesOf(const Scenario &fleet, const Trajectory &plan)
    {
        const std::vector<std::vector<ArmBodies>> bodies = bodiesByLoad(fleet, plan);
        std::vector<ArmCourse> courses;
        for (std::size_t robot = 0; robot < bodies.size(); ++robot)
        {
            // A plan uses all of each joint's acceleration, and would leave none to brake with.
            Result own;
            static_cast<Trajectory &>(own) = plan.robots[robot];
            courses.push_back(
                ArmCourseWriter(fleet.fleet->members[robot].spatial->arm, bodies[robot])
                    .write(slowedArmPlan(std::move(own), PlanExecutorSettings().speedScale), robotLabel(fleet, robot)));
            courses.back().standsIn = fleet.fleet->members[robot].spatial->standsIn;
        }
        return courses;
    }
}  // namespace ompl_tamp::detail::convoy
