// What is written for ROS is something that a controller can run.

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/RosExport.h>
#include <ompl_tamp/scenario/detail/Yaml.h>
#include <tests/scenario/OneJointArm.h>

namespace ompl_tamp::test
{
    class RosMessages : public testing::Test
    {
    protected:
        void SetUp() override
        {
            writeOneJointArm(scratch);
        }

        Result planFor(const std::string &text, const std::string &planner)
        {
            scenario = Scenario::load(scratch.write("s.yaml", text));
            ProblemOptions options;
            options.planner = planner;
            return Problem::create(scenario, options)->solve(ompl::base::timedPlannerTerminationCondition(300.));
        }

        template <typename Plan>
        std::vector<detail::Yaml> segmentsOf(const Plan &plan)
        {
            warnings = saveRosMessages(scratch.path() / "ros.yaml", scenario, plan);
            return detail::Yaml::load(scratch.path() / "ros.yaml").itemsOf("segments");
        }

        static double timeOf(const detail::Yaml &stamp)
        {
            return stamp.at("sec").number() + 1e-9 * std::stod(stamp.at("nanosec").text());
        }

        /** Each pose is later than the one before, and lies along its heading. Returns the last position. */
        static Vec2 expectDrivable(const detail::Yaml &segment)
        {
            std::optional<Pose2> last;
            double lastTime = -1.;
            for (const detail::Yaml &stamped : segment.at("path").itemsOf("poses"))
            {
                const detail::Yaml place = stamped.at("pose").at("position"),
                                   turn = stamped.at("pose").at("orientation");
                const Pose2 pose{{place.at("x").number(), place.at("y").number()},
                                 2. * std::atan2(turn.at("z").number(), turn.at("w").number())};
                const double time = timeOf(stamped.at("header").at("stamp"));
                EXPECT_GT(time, std::exchange(lastTime, time));
                const Vec2 step = Frame2::of(last.value_or(pose)).toLocal(pose.position);
                EXPECT_LT(std::abs(step.y), 0.15 * std::abs(step.x) + 1e-4);
                last = pose;
            }
            return last.value_or(Pose2()).position;
        }

        Scratch scratch;
        Scenario scenario;
        std::vector<std::string> warnings;
    };

    TEST_F(RosMessages, WaypointsAreTimedWithinTheLimitsOfSpeedAndAcceleration)
    {
        planFor("environment: {}\nrobots: [{type: urdf, file: arm.urdf, start: [0], goal: [1], max_accel: 1.5}]",
                "SMAP");
        Random random(1);
        Trajectory path{{{0.}, {0.}, {1e-7}}, {}, {}, {}};
        double least = 0.;
        for (int i = 0; i < 30; ++i)
        {
            const double next = random.uniform(-3., 3.), way = std::abs(next - path.states.back()[0]);
            least += way > 4. / 1.5 ? way / 2. + 2. / 1.5 : 2. * std::sqrt(way / 1.5);
            path.states.push_back({next});
        }
        double time = -1., position = 0., speed = 0.;
        for (const detail::Yaml &point : segmentsOf(path).at(0).at("joint_trajectory").itemsOf("points"))
        {
            const double now = timeOf(point.at("time_from_start")), span = now - std::exchange(time, now);
            const double here = point.at("positions").numbers(1, 1)[0], after = point.at("velocities").numbers(1, 1)[0];
            ASSERT_GT(span, 0.);
            EXPECT_LE(std::abs(after), 2. + 1e-6);
            // These are the accelerations at the ends of the cubic that a controller lays through the two points.
            const double mean = (here - position) / span;
            EXPECT_LE(std::abs(6. * mean - 4. * speed - 2. * after) / span, 1.5 + 1e-2);
            EXPECT_LE(std::abs(6. * mean - 2. * speed - 4. * after) / span, 1.5 + 1e-2);
            position = here;
            speed = after;
        }
        EXPECT_NEAR(position, path.states.back()[0], 1e-8);
        EXPECT_EQ(speed, 0.);
        EXPECT_NEAR(time, least, 0.01);
    }

    TEST_F(RosMessages, AnArmAtItsGoalGetsOnePoint)
    {
        for (const char *planner : {"SMAP", "UncertaintyRoadmap", "geometric.RRTConnect"})
        {
            const Result plan =
                planFor("environment: {}\nrobots: [{type: urdf, file: arm.urdf, start: [1], goal: [1]}]", planner);
            double time = -1.;
            for (const detail::Yaml &point : segmentsOf(plan).at(0).at("joint_trajectory").itemsOf("points"))
                EXPECT_GT(timeOf(point.at("time_from_start")),
                          std::exchange(time, timeOf(point.at("time_from_start"))));
            EXPECT_GE(time, 0.) << planner;
        }
    }

    TEST_F(RosMessages, NoRobotOnWheelsSlidesSideways)
    {
        const auto roundAWall = [](const std::string &robot)
        {
            return "environment: {min: [0, 0], max: [8, 6], obstacles: [{type: box, center: [4, 1.5], size: [0.3, "
                   "3]}]}\n"
                   "robots: [{start: [3, 1, 1.57], goal: [5, 1, -1.57], type: " +
                   robot + "}]";
        };
        const std::vector<std::pair<std::string, std::string>> pairs{
            {"car, noise: 0.005, wheelbase: 1, max_reverse_speed: 0", "GPRM"},
            {"car", "SMAP"},
            {"unicycle, noise: 0.02", "GRRT"},
            {"unicycle", "UncertaintyRoadmap"},
            {"unicycle", "geometric.RRTConnect"},
            {"minitaur", "C3"}};
        for (const auto &[robot, planner] : pairs)
        {
            SCOPED_TRACE(planner);
            Vec2 end;
            for (const detail::Yaml &segment : segmentsOf(planFor(roundAWall(robot), planner)))
                end = expectDrivable(segment);
            EXPECT_LE((end - Vec2{5., 1.}).norm(), 0.1 + 1e-6);
        }
        const Result sliding = planFor(roundAWall("car"), "UncertaintyRoadmap");
        EXPECT_THAT(errorOf([&] { segmentsOf(sliding); }), testing::HasSubstr("cannot turn on the spot"));

        // A long robot that edges sideways down a corridor has no room to face along it.
        const Result edging = planFor("environment: {min: [0, 0], max: [1.1, 5]}\nrobots: [{type: unicycle1_v0, size: "
                                      "[1, 0.6], start: [0.55, 1, 0], goal: [0.55, 4, 0], goal_tolerance: 0.1}]",
                                      "UncertaintyRoadmap");
        EXPECT_THAT(errorOf([&] { segmentsOf(edging); }), testing::HasSubstr("no room to face along it"));
    }

    TEST_F(RosMessages, ABaseAndAnArmThatMoveTogetherAreWarnedOf)
    {
        for (const char *planner : {"SMAP", "UncertaintyRoadmap"})
            for (const auto &[goal, together] :
                 {std::pair("1, 0, 0, 1", true), {"1, 0, 0, 0", false}, {"0, 0, 0, 1", false}})
            {
                const Result plan =
                    planFor(std::string("environment: {min: [-2, -2], max: [2, 2]}\nrobots: [{type: urdf, "
                                        "file: arm.urdf, base: planar, start: [0, 0, 0, 0], goal: [") +
                                goal + "]}]",
                            planner);
                EXPECT_EQ(segmentsOf(plan).at(0).find("common_clock").has_value(), together) << planner << goal;
                EXPECT_EQ(warnings.size(), together ? 1U : 0U);
            }
    }

    TEST_F(RosMessages, NamesKeepTheSpellingOfTheFiles)
    {
        scratch.write("d.pddl", "; scanitem comes first\n(define (domain d) (:predicates (seen ?t ?p))"
                                "(:action ScanItem :parameters (?t ?p) :effect (seen ?t ?p)))");
        scratch.write("p.pddl",
                      "(define (problem p) (:domain d) (:objects Tag_B dock_a) (:init) (:goal (seen tag_b dock_a)))");
        const Result plan =
            planFor("environment: {min: [0, 0], max: [4, 4], regions: [{name: Dock_A, type: circle, center: "
                    "[3, 3], radius: 0.5}]}\nrobots: [{type: unicycle, start: [1, 1]}]\n"
                    "task: {domain: d.pddl, problem: p.pddl, actions: {scanitem: {at: dock_a}}}",
                    "SMAP");
        const detail::Yaml then = segmentsOf(plan).at(0).at("then");
        EXPECT_EQ(then.at("action").text(), "ScanItem");
        EXPECT_EQ(then.itemsOf("args").at(0).text(), "Tag_B");
        EXPECT_EQ(then.itemsOf("args").at(1).text(), "Dock_A");
    }
}  // namespace ompl_tamp::test
