#include <ompl_tamp/scenario/RosExport.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/OutputFile.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/Json.h>
#include <ompl_tamp/scenario/replay/ArmTrace.h>

#include <charconv>

namespace ompl_tamp
{
    namespace
    {
        /** A path follower wants poses about this far apart, in metres or radians. */
        constexpr double POSE_SPACING = 0.05;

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

        class RosWriter
        {
        public:
            RosWriter(const Scenario &scenario, const Trajectory &plan)
              : plan_(plan)
              , arm_(scenario.spatial ? &scenario.spatial->arm : nullptr)
              , count_(scenario.robot.start.size())
              , timed_(arm_ != nullptr && detail::isTimed(plan, count_))
            {
                const std::size_t least = arm_ != nullptr ? count_ : 2;
                if (plan.states.empty() || std::any_of(plan.states.begin(), plan.states.end(),
                                                       [&](const auto &state) { return state.size() < least; }))
                    throw Error("the plan does not fit the scenario's robot");
            }

            std::string segment(std::size_t first, std::size_t last) const
            {
                const std::size_t base = arm_ != nullptr && arm_->base == Arm::Base::Fixed ? 0 : 3;
                return (arm_ != nullptr && count_ > base ? jointTrajectory(first, last, base) : "") +
                       (base > 0 ? path(first, last) : "");
            }

        private:
            /** Waypoints have no clock, so an arm's are timed by its speed limits. */
            double duration(std::size_t i) const
            {
                double seconds = i < plan_.durations.size() ? plan_.durations[i] : 0.;
                for (std::size_t k = 0; arm_ != nullptr && !timed_ && k < count_; ++k)
                    seconds =
                        std::max(seconds, std::abs(plan_.states[i + 1][k] - plan_.states[i][k]) / arm_->maxSpeed[k]);
                return seconds;
            }

            /** Without accelerations a controller joins the points by cubics, which are then exactly the plan. */
            std::string jointTrajectory(std::size_t first, std::size_t last, std::size_t base) const
            {
                std::vector<std::string> names;
                for (std::size_t k = base; k < count_; ++k)
                    names.push_back(arm_->tree->variables()[k].name);
                std::string text = "    joint_trajectory:\n      joint_names: " + rosText(names) + "\n      points:\n";
                double time = 0.;
                for (std::size_t i = first; i <= last; ++i)
                {
                    time += i > first ? duration(i - 1) : 0.;
                    text += "        - {positions: " + rosFloats(plan_.states[i], base, count_) +
                            (timed_ ? ", velocities: " + rosFloats(plan_.states[i], count_ + base, 2 * count_) : "") +
                            ", time_from_start: " + rosTime(time) + "}\n";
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
                for (std::size_t i = first; i < last; time += duration(i++))
                {
                    const std::vector<double> &from = plan_.states[i], &to = plan_.states[i + 1];
                    const Vec2 shift{to[0] - from[0], to[1] - from[1]};
                    const double turn = from.size() > 2 && to.size() > 2 ? wrapAngle(to[2] - from[2]) : 0.;
                    heading = from.size() > 2 ? from[2] : shift.angle();
                    const int steps = static_cast<int>(
                        std::min(1e5, std::ceil(std::max(shift.norm(), std::abs(turn)) / POSE_SPACING - 1e-6)));
                    for (int step = 0; step < steps; ++step)
                    {
                        const double share = 1. * step / steps;
                        const std::vector<double> pose =
                            timed_ ? detail::positionsAfter(from, plan_.controls[i], share * duration(i))
                                   : std::vector{from[0] + share * shift.x, from[1] + share * shift.y,
                                                 heading + share * turn};
                        add(pose[0], pose[1], pose[2], time + share * duration(i));
                    }
                }
                const std::vector<double> &end = plan_.states[last];
                add(end[0], end[1], end.size() > 2 ? end[2] : heading, time);
                return text;
            }

            const Trajectory &plan_;
            const Arm *arm_;
            std::size_t count_;
            bool timed_;
        };
    }  // namespace

    void requireRosRobot(const Scenario &scenario)
    {
        for (const char *kind : {"urdf", "disk", "car", "unicycle", "minitaur"})
            if (!scenario.app && scenario.robot.type.rfind(kind, 0) == 0)
                return;
        throw Error(
            "ROS messages can be written for a URDF robot, or for one that drives in the plane of a scenario file");
    }

    void saveRosMessages(const std::filesystem::path &file, const Scenario &scenario, const Trajectory &plan)
    {
        requireRosRobot(scenario);
        const RosWriter writer(scenario, plan);
        std::optional<detail::ArmTrace> trace;
        if (scenario.spatial)
            trace.emplace(scenario);
        std::string text = "segments:\n";
        std::size_t first = 0;
        for (const Trajectory::Action &action : plan.actions)
        {
            if (action.at < first || action.at >= plan.states.size())
                throw Error("the plan's actions are out of order, or past its end");
            const detail::ArmTrace::Bound bound = trace ? trace->apply(action) : detail::ArmTrace::Bound();
            text += "  -\n" + writer.segment(first, action.at) + "    then: {action: " + rosText(action.name) +
                    ", args: " + rosText(action.args);
            if (!(bound.grasp + bound.release).empty())
                text += std::string(", gripper: ") + (bound.grasp.empty() ? "open" : "close") +
                        ", object: " + rosText(bound.grasp + bound.release);
            text += "}\n";
            first = action.at;
        }
        if (first + 1 < plan.states.size() || plan.actions.empty())
            text += "  -\n" + writer.segment(first, plan.states.size() - 1);
        detail::writeFile(file, text);
    }
}  // namespace ompl_tamp
