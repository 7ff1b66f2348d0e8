#include <ompl_tamp/scenario/RosExport.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/core/detail/OutputFile.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/Json.h>
#include <ompl_tamp/scenario/detail/RobotKind.h>
#include <ompl_tamp/scenario/execution/RosRobot.h>
#include <ompl_tamp/scenario/execution/Timing.h>
#include <ompl_tamp/scenario/replay/ArmTrace.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

#include <charconv>
#include <numeric>
#include <sstream>
#include <utility>

namespace ompl_tamp
{
    namespace
    {
        /** A path follower wants poses about this far apart, in metres or radians. */
        constexpr double POSE_SPACING = 0.05;

        /** A value that changes by less than this in a segment stands still. */
        constexpr double STANDING_STILL = 1e-6;

        /** A controller refuses a time that is no later than the one before, so states nearer than this many seconds
            are one point. */
        constexpr double SAME_TIME = 1e-6;

        /** With a point and no exponent, so that every YAML reader takes it for a float. */
        std::string rosFloat(double value)
        {
            std::array<char, 400> text{};
            const char *end =
                std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::fixed, 9).ptr;
            while (end[-1] == '0' && end[-2] != '.')
                --end;
            return {static_cast<const char *>(text.data()), end};
        }

        std::string rosFloats(const std::vector<double> &values, std::size_t first, std::size_t last)
        {
            std::vector<std::string> words;
            for (std::size_t i = first; i < last; ++i)
                words.push_back(rosFloat(values[i]));
            return "[" + detail::join(words) + "]";
        }

        /** JSON's strings and lists are YAML's too. */
        std::string rosText(const detail::Json &value)
        {
            return value.dump(-1, ' ', false, detail::Json::error_handler_t::replace);
        }

        std::string rosTime(double seconds)
        {
            const long long nanoseconds = std::llround(1e9 * seconds), billion = 1'000'000'000;
            return "{sec: " + std::to_string(nanoseconds / billion) +
                   ", nanosec: " + std::to_string(nanoseconds % billion) + "}";
        }

        /** PDDL ignores letter case and ROS does not, so names are given back the spelling of the user's files. */
        class Spellings
        {
        public:
            explicit Spellings(const Scenario &scenario)
            {
                const auto addNames = [this](const auto &things)
                {
                    for (const auto &thing : things)
                        add(thing.name);
                };
                addNames(scenario.world.objects);
                addNames(scenario.world.regions);
                addNames(scenario.world.obstacles);
                addNames(scenario.solids->objects);
                addNames(scenario.solids->regions);
                addNames(scenario.solids->things);
                if (scenario.task && !scenario.grounded)
                    for (const std::filesystem::path &file : {scenario.task->problem, scenario.task->domain})
                        addWordsOf(detail::readText(file));
            }

            std::string operator()(const std::string &name) const
            {
                const auto found = spellings_.find(name);
                return found != spellings_.end() ? found->second : name;
            }

        private:
            void add(const std::string &name)
            {
                spellings_.emplace(detail::lowerCase(name), name);
            }

            void addWordsOf(const std::string &pddl)
            {
                for (std::size_t begin = 0; begin < pddl.size();)
                {
                    const std::size_t end = std::min(pddl.find_first_of("(); \t\r\n", begin), pddl.size());
                    add(pddl.substr(begin, end - begin));
                    const bool comment = end < pddl.size() && pddl[end] == ';';
                    begin = comment ? pddl.find('\n', end) : end + 1;
                }
            }

            std::map<std::string, std::string> spellings_;
        };

        /** Writes the messages of a plan that has durations. */
        class RosWriter
        {
        public:
            RosWriter(const detail::RosRobot &robot, const Trajectory &plan, bool isSmooth)
              : plan_(plan)
              , robot_(robot)
              , isSmooth_(isSmooth)
              , base_(robot.baseValues)
              , count_(base_ + robot.joints.size())
            {
            }

            std::string segment(std::size_t first, std::size_t last) const
            {
                return (count_ > base_ ? jointTrajectory(first, last) : "") + (base_ > 0 ? path(first, last) : "");
            }

            bool movesBaseAndArm(std::size_t first, std::size_t last) const
            {
                const auto moves = [&](std::size_t begin, std::size_t end)
                {
                    for (std::size_t i = first; i <= last; ++i)
                        for (std::size_t k = begin; k < end; ++k)
                            if (std::abs(plan_.states[i][k] - plan_.states[first][k]) > STANDING_STILL)
                                return true;
                    return false;
                };
                return moves(base_, count_) && moves(0, base_);
            }

        private:
            /** The key and its value, for a smooth plan. They lie between those of the two steps, and are zero at rest.
             */
            std::string accelerationsAt(std::size_t i) const
            {
                if (!isSmooth_)
                    return "";
                std::vector<double> values(count_);
                for (std::size_t k = 0;
                     k < count_ && i > 0 && i < plan_.controls.size() && !detail::isAtRest(plan_.states[i]); ++k)
                {
                    // A long step's acceleration is constant, so the change belongs to a short one beside it.
                    const double before = plan_.durations[i - 1], after = plan_.durations[i];
                    values[k] = (before * plan_.controls[i - 1][k] + after * plan_.controls[i][k]) /
                                std::max(before + after, SAME_TIME);
                }
                return ", accelerations: " + rosFloats(values, base_, count_);
            }

            /** Without accelerations a controller joins the points by cubics, which are then exactly the plan. With
               them it takes quintics, whose accelerations have no steps. */
            std::string jointTrajectory(std::size_t first, std::size_t last) const
            {
                std::string text =
                    "    joint_trajectory:\n      joint_names: " + rosText(robot_.joints) + "\n      points:\n";
                double time = 0.;
                for (std::size_t i = first; i <= last; ++i)
                {
                    time += i > first ? plan_.durations[i - 1] : 0.;
                    if (i == last || plan_.durations[i] >= SAME_TIME)
                        text += "        - {positions: " + rosFloats(plan_.states[i], base_, count_) +
                                ", velocities: " + rosFloats(plan_.states[i], count_ + base_, 2 * count_) +
                                accelerationsAt(i) + ", time_from_start: " + rosTime(time) + "}\n";
                }
                return text;
            }

            std::string path(std::size_t first, std::size_t last) const
            {
                std::string text = "    path:\n      header: {frame_id: map}\n      poses:\n";
                const auto add = [&](double x, double y, double heading, double time)
                {
                    text += "        - {header: {frame_id: map, stamp: " + rosTime(time) +
                            "}, pose: {position: {x: " + rosFloat(x) + ", y: " + rosFloat(y) +
                            ", z: 0.0}, orientation: {x: 0.0, y: 0.0, z: " + rosFloat(std::sin(heading / 2.)) +
                            ", w: " + rosFloat(std::cos(heading / 2.)) + "}}}\n";
                };
                double time = 0., heading = 0.;
                for (std::size_t i = first; i < last; time += plan_.durations[i++])
                {
                    const std::vector<double> &from = plan_.states[i], &to = plan_.states[i + 1];
                    const double duration = plan_.durations[i], length = std::hypot(to[0] - from[0], to[1] - from[1]),
                                 turn = from.size() > 2 ? wrapAngle(to[2] - from[2]) : 0.;
                    const int steps =
                        static_cast<int>(std::min({1e5, duration / SAME_TIME,
                                                   std::ceil(std::max(length, std::abs(turn)) / POSE_SPACING - 1e-6)}));
                    for (int step = 0; step < steps; ++step)
                    {
                        const double share = 1. * step / steps;
                        const std::vector<double> pose = robot_.poseInStep(plan_, i, share);
                        add(pose[0], pose[1], heading = pose[2], time + share * duration);
                    }
                }
                const std::vector<double> &end = plan_.states[last];
                add(end[0], end[1], end.size() > 2 ? end[2] : heading, time);
                return text;
            }

            const Trajectory &plan_;
            const detail::RosRobot &robot_;
            bool isSmooth_;
            std::size_t base_, count_;  ///< how many values of a state are the base's, and how many are positions
        };

        void requireFit(const detail::RosRobot &robot, const Trajectory &plan)
        {
            const auto misfits = [&](const std::vector<double> &state)
            { return state.size() < robot.leastValues || state.size() != plan.states.front().size(); };
            if (plan.states.empty() || std::any_of(plan.states.begin(), plan.states.end(), misfits))
                throw Error("the plan does not fit the scenario's robot");
            std::size_t previous = 0;
            for (const Trajectory::Action &action : plan.actions)
                if (action.at < std::exchange(previous, action.at) || action.at >= plan.states.size())
                    throw Error("the plan's actions are out of order, or past its end");
        }

        /** The keys for an action, without their braces. */
        std::string rosAction(const Trajectory::Action &action, const Spellings &spell)
        {
            std::vector<std::string> args = action.args;
            std::transform(args.begin(), args.end(), args.begin(), std::cref(spell));
            return "action: " + rosText(spell(action.name)) + ", args: " + rosText(args);
        }

        /** Those of one robot among several. The gripper's events end segments of their own, since the robot that
         * receives an object has no action for that. */
        std::string segmentsOnCommonClock(const Scenario &member, const Trajectory &own, const Spellings &spell)
        {
            const detail::RosRobot robot = member.kind->rosRobot(member);
            requireFit(robot, own);
            const auto isPastEnd = [&](const Trajectory::Event &event) { return event.at >= own.states.size(); };
            if (own.durations.size() + 1 != own.states.size() || own.controls.size() != own.durations.size() ||
                std::any_of(own.events.begin(), own.events.end(), isPastEnd))
                throw Error(
                    "each of several robots needs a trajectory with controls and durations, and no event past its end");
            const Trajectory timed = robot.withClock(member, own);
            std::multimap<std::size_t, std::string> ends;
            for (const Trajectory::Event &event : own.events)
                ends.emplace(event.at, std::string("gripper: ") + (event.closes ? "close" : "open") +
                                           ", object: " + rosText(spell(event.object)));
            for (const Trajectory::Action &action : own.actions)
                ends.emplace(action.at, rosAction(action, spell));
            ends.emplace(timed.states.size() - 1, "");

            const RosWriter writer(robot, timed, robot.limitsJerk);
            std::vector<double> times{0.};
            std::partial_sum(timed.durations.begin(), timed.durations.end(), std::back_inserter(times));
            std::string text;
            std::size_t first = 0;
            for (const auto &[last, then] : ends)
            {
                if (then.empty() && first == last && !text.empty())
                    break;
                text += "  -\n    start: " + rosTime(times[first]) + "\n" + writer.segment(first, last);
                if (!then.empty())
                    text += "    then: {" + then + "}\n";
                first = last;
            }
            return text;
        }

        std::vector<std::string> saveFleetMessages(const std::filesystem::path &file, const Scenario &fleet,
                                                   const Trajectory &plan)
        {
            if (plan.robots.size() != detail::robotCount(fleet))
                throw Error("the plan needs 'robots', with a trajectory for each of the " +
                            std::to_string(detail::robotCount(fleet)));
            const Spellings spell(fleet);
            std::string text = "robots:\n";
            for (std::size_t robot = 0; robot < plan.robots.size(); ++robot)
            {
                const Scenario member = detail::memberOf(fleet, robot);
                text += "  - name: " + rosText(member.robot.name) + "\n    segments:\n";
                std::istringstream lines(segmentsOnCommonClock(member, plan.robots[robot], spell));
                for (std::string line; std::getline(lines, line);)
                    text += "    " + line + "\n";
            }
            detail::writeFile(file, text);
            if (plan.robots.size() == 1)
                return {};
            return {file.string() +
                    ": the robots may collide unless all keep to the times that are written, on one clock"};
        }
    }  // namespace

    void requireRosRobot(const Scenario &scenario)
    {
        for (const Scenario &member : detail::membersOf(scenario))
            member.kind->rosRobot(member);
    }

    std::vector<std::string> saveRosMessages(const std::filesystem::path &file, const Scenario &scenario,
                                             const Trajectory &plan)
    {
        if (scenario.fleet)
            return saveFleetMessages(file, scenario, plan);
        const detail::RosRobot robot = scenario.kind->rosRobot(scenario);
        requireFit(robot, plan);
        Trajectory timed = detail::withHandleSteps(scenario, robot.withClock(scenario, plan));
        detail::moveActionsToEvents(timed);
        const RosWriter writer(robot, timed, robot.limitsJerk && !plan.controls.empty());
        const Spellings spell(scenario);
        std::optional<detail::ArmTrace> trace;
        if (robot.opensGripper)
            trace.emplace(scenario);

        std::string text = "segments:\n";
        std::vector<std::string> coupled;
        std::size_t first = 0, number = 0;
        const auto addSegment = [&](std::size_t last)
        {
            text += "  -\n" + writer.segment(first, last);
            ++number;
            if (writer.movesBaseAndArm(std::exchange(first, last), last))
            {
                text += "    common_clock: true\n";
                coupled.push_back(std::to_string(number));
            }
        };
        for (const Trajectory::Action &action : timed.actions)
        {
            const detail::ArmTrace::Bound bound = trace ? trace->apply(action) : detail::ArmTrace::Bound();
            addSegment(action.at);
            if (!bound.handle.empty())
            {
                text += std::string("    then: {gripper: ") + (bound.takesHandle ? "close" : "open") +
                        ", object: " + rosText(spell(bound.handle)) + "}\n";
                continue;
            }
            text += "    then: {" + rosAction(action, spell);
            if (!(bound.grasp + bound.release).empty())
                text += std::string(", gripper: ") + (bound.grasp.empty() ? "open" : "close") +
                        ", object: " + rosText(spell(bound.grasp + bound.release));
            text += "}\n";
        }
        if (first + 1 < timed.states.size() || timed.actions.empty())
            addSegment(timed.states.size() - 1);
        detail::writeFile(file, text);
        if (coupled.empty())
            return {};
        return {file.string() + ": the base and the arm both move in segment " + detail::joinFew(coupled) +
                ", and may collide unless both keep to the times that are written; Nav2 keeps to none"};
    }

    std::vector<std::string> saveRosMessages(const std::filesystem::path &file, const Scenario &scenario,
                                             const Result &plan)
    {
        const bool mayBeSteered = !scenario.fleet && scenario.kind->rosRobot(scenario).isSteered &&
                                  plan.controls.empty() && plan.states.size() > 1 && !plan.planner.empty();
        const std::optional<Trajectory> run = mayBeSteered ? detail::nominalRun(scenario, plan) : std::nullopt;
        return saveRosMessages(file, scenario, run ? *run : static_cast<const Trajectory &>(plan));
    }
}  // namespace ompl_tamp
