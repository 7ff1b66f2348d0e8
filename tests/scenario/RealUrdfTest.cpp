// What real URDF and SRDF files hold, and what MoveIt makes of it.
#include <tests/support/Support.h>

#include <ompl_tamp/collision/CollisionScene.h>
#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/Urdf.h>

using namespace ompl_tamp;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

namespace
{
    std::string boxLink(const std::string &name, const std::string &center, const std::string &size = "0.4 0.05 0.05")
    {
        return "<link name='" + name + "'><collision><origin xyz='" + center + "'/><geometry><box size='" + size +
               "'/></geometry></collision></link>\n";
    }

    std::string jointTo(const std::string &child, const std::string &parent, const std::string &type,
                        const std::string &inside)
    {
        return "<joint name='" + child + "_joint' type='" + type + "'><parent link='" + parent + "'/><child link='" +
               child + "'/>" + inside + "</joint>\n";
    }

    /** A bar that swings about z. */
    std::string stick(const std::string &joint = "<limit lower='-2' upper='2'/>", const std::string &more = "",
                      const std::string &type = "revolute")
    {
        return "<robot name='r'><link name='foot'/>\n" + boxLink("bar", "0.25 0 0") +
               jointTo("bar", "foot", type, "<axis xyz='0 0 1'/>" + joint) + more + "</robot>";
    }

    std::string forearm()
    {
        return boxLink("fore", "0.25 0 0") +
               jointTo("fore", "bar", "revolute",
                       "<origin xyz='0.5 0 0'/><axis xyz='0 0 1'/><limit lower='-2.5' upper='2.5'/>");
    }

    struct RealUrdf : testing::Test
    {
        KinematicTreePtr treeOf(const std::string &urdf)
        {
            warnings.clear();
            return loadUrdf(folder.write("r.urdf", urdf), {}, &warnings);
        }

        Scenario load(const std::string &urdf, const std::string &robot, const std::string &srdf = "",
                      const std::string &environment = "obstacles: []") const
        {
            folder.write("r.urdf", urdf);
            folder.write("r.srdf", "<robot>" + srdf + "</robot>");
            return Scenario::load(folder.write("s.yaml", "environment: {" + environment +
                                                             "}\nrobots: [{type: urdf, file: r.urdf, " +
                                                             (srdf.empty() ? "" : "srdf: r.srdf, ") + robot + "}]"));
        }

        static Result plan(const Scenario &scenario)
        {
            Result result = Problem::create(scenario)->solve(ompl::base::timedPlannerTerminationCondition(120.));
            EXPECT_EQ(findFault(scenario, result), std::nullopt);
            return result;
        }

        test::Scratch folder;
        std::vector<std::string> warnings;
    };

    TEST_F(RealUrdf, LimitsAreWhatTheirAuthorMeant)
    {
        const std::string hard = "<limit lower='-2' upper='2' velocity='3'/>";
        const std::vector<std::tuple<std::string, double, double, std::string>> cases{
            {hard + "<safety_controller soft_lower_limit='-1' soft_upper_limit='5'/>", -1., 2., ""},
            {hard + "<safety_controller k_velocity='1'/>", -2., 2., ""},
            {hard + "<safety_controller soft_lower_limit='0' soft_upper_limit='0'/>", -2., 2., "no room"},
            {hard + "<limit lower='-1' upper='1'/>", -2., 2., "a second <limit>"},
            {"<limit lower='1' upper='-1.5'/>", -1.5, 1., "swapped"},
            {"<limit lower='0' upper='-1'/>", -8. * M_PI, 8. * M_PI, "no real limits"},
            {"<limit lower='-1e16' upper='1.79769e+308' velocity='inf'/>", -8. * M_PI, 8. * M_PI, "no real limits"},
            {"<limit lower='-inf' upper='1' effort='nan'/>", -8. * M_PI, 1., "no real limits"},
            {"<limit effort='0' velocity='0'/>", 0., 0., "cannot move"}};
        for (const auto &[limits, lower, upper, warning] : cases)
        {
            const KinematicTree::Variable variable = treeOf(stick(limits))->variables().at(0);
            EXPECT_EQ(std::pair(variable.lower, variable.upper), std::pair(lower, upper)) << limits;
            EXPECT_EQ(warnings.size(), warning.empty() ? 0U : 1U) << limits;
            EXPECT_THAT(warnings, testing::Each(HasSubstr(warning)));
        }
        EXPECT_THAT(test::errorOf([&] { load(stick(std::get<0>(cases[0])), "start: [0], goal: [-1.5]"); }),
                    HasSubstr("soft limits of -1 to 2"));
        EXPECT_EQ(plan(load(stick("<limit lower='0' upper='0'/>"), "start: [0], goal: [0]")).states.size(), 1U);
    }

    TEST_F(RealUrdf, ShapesAreKeptAndSlipsAreNamed)
    {
        const auto withShape = [&](const std::string &collision)
        {
            return treeOf(stick("<limit upper='1'/>", "<link name='tip'><collision>" + collision +
                                                          "</collision></link>" + jointTo("tip", "bar", "fixed", "")));
        };
        const auto top = [](const KinematicTree &tree)
        {
            double most = 0.;
            for (const KinematicTree::Part &part : tree.parts())
                most = std::max(most, part.placed.bounds().max().z());
            return most;
        };
        EXPECT_NEAR(top(*withShape("<geometry><capsule radius='0.1' length='0.4'/></geometry>")), 0.3, 1e-12);
        EXPECT_NEAR(
            top(*withShape("<geometry><drake:capsule radius='0.1' length='1'/><drake:declare_convex/></geometry>")),
            0.6, 1e-12);
        EXPECT_NEAR(
            top(*withShape("<origin quat_xyzw='0 0.70710678 0 0.70710678'/><geometry><box size='2 1 1'/></geometry>")),
            1., 1e-6);
        EXPECT_THAT(warnings, testing::IsEmpty());
        EXPECT_NEAR(
            top(*withShape("<origin ryp='0 1 0'/><geometry><sphere radius='0.1'/><sphere radius='0.2'/></geometry>")),
            0.2, 1e-12);
        EXPECT_THAT(warnings, ElementsAre(HasSubstr("did you mean 'rpy'?"), HasSubstr("several shapes")));
        EXPECT_THAT(test::errorOf([&] { withShape("<geometry><drake:ellipsoid/></geometry>"); }),
                    HasSubstr("unknown shape"));
        EXPECT_EQ(treeOf(stick("<limit upper='1'/>", "<link name='ball'/>" + jointTo("ball", "foot", "floating", "")))
                      ->variables()
                      .size(),
                  1U);
        EXPECT_THAT(warnings, ElementsAre(HasSubstr("held at its origin")));
    }

    TEST_F(RealUrdf, PackagesAreFoundInColconsInstallSpaces)
    {
        for (const std::string prefix : {"isolated/arm", "merged"})
        {
            const std::string own = prefix == "merged" ? "merged/share/cell" : "isolated/cell/share/cell";
            for (const std::string &made : {prefix + "/share/arm", own})
                std::filesystem::create_directories(folder.path() / made);
            folder.write(prefix + "/share/arm/m.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
            const std::string tip = "<link name='tip'><collision><geometry><mesh "
                                    "filename='package://arm/m.obj'/></geometry></collision></link>";
            EXPECT_EQ(loadUrdf(folder.write(own + "/r.urdf",
                                            stick("<limit upper='1'/>", tip + jointTo("tip", "bar", "fixed", ""))))
                          ->parts()
                          .size(),
                      2U);
        }
    }

    TEST_F(RealUrdf, AStartIsKeptAsItWasMeasured)
    {
        const Result wound = plan(load(stick("", "", "continuous"), "start: [7], goal: [9.5]"));
        EXPECT_EQ(wound.states.front()[0], 7.);
        EXPECT_NEAR(wound.states.back()[0], 9.5, 1e-9);
        const Scenario past = load(stick(), "start: [-2.003], goal: [1]");
        EXPECT_EQ(plan(past).states[0][0], -2.);
        EXPECT_THAT(past.warnings, ElementsAre(HasSubstr("moved onto the limit")));
        EXPECT_THAT(test::errorOf([&] { load(stick(), "start: [-2.1], goal: [1]"); }), HasSubstr("outside its limits"));
    }

    TEST_F(RealUrdf, EnabledPairsCollideAcrossOneJoint)
    {
        const std::string mast = boxLink("mast", "0.4 0 0", "0.1 0.1 1") + jointTo("mast", "foot", "fixed", "");
        UrdfOptions options;
        options.srdf = folder.write("r.srdf", "<robot><enable_collisions link1='bar' link2='mast'/></robot>");
        const auto file = folder.write("r.urdf", stick("<limit lower='-2' upper='2'/>", mast));
        const double from = -1., to = 1.;
        EXPECT_TRUE(CollisionScene(loadUrdf(file)).isFree(&from, &to));
        EXPECT_FALSE(CollisionScene(loadUrdf(file, options)).isFree(&from, &to));
    }

    TEST_F(RealUrdf, FingersDoNotStopAQuery)
    {
        std::string jaws, rake;
        for (const std::string sign : {"", "-"})
            jaws += boxLink("jaw" + sign, "0.5 " + sign + "0.0099 0", "0.06 0.02 0.02") +
                    jointTo("jaw" + sign, "bar", "prismatic", "<axis xyz='0 " + sign + "1 0'/><limit upper='0.04'/>");
        for (const std::string srdf : {"", "<group name='unused'/>"})
        {
            const Scenario closed =
                load(stick("<limit upper='2'/>", jaws), "start: {bar_joint: 0}, goal: {bar_joint: 1}", srdf);
            EXPECT_THAT(closed.warnings, Contains(HasSubstr("when the gripper is closed")));
            plan(closed);
        }
        for (int i = 0; i < 8; ++i)
            rake += boxLink("f" + std::to_string(i), "0.05 0 0", "0.1 0.01 0.01") +
                    jointTo("f" + std::to_string(i), "fore", "revolute",
                            "<origin xyz='0.5 " + std::to_string(0.03 * i - 0.1) +
                                " 0'/><axis xyz='0 0 1'/><limit lower='-1' upper='1'/>");
        const Result result = plan(load(stick("<limit lower='-2' upper='2'/>", forearm() + rake),
                                        "start: {bar_joint: -1}, goal: {bar_joint: 1}", "",
                                        "obstacles: [{type: sphere, center: [0.9, 0, 0], radius: 0.1}]"));
        for (const std::vector<double> &state : result.states)
            EXPECT_EQ(state.back(), 0.);
    }

    TEST_F(RealUrdf, TheSrdfGivesGroupsStatesAndABase)
    {
        const std::string urdf = stick("<limit lower='-2' upper='2'/>", forearm());
        const std::string groups = "<group name='elbow'><chain base_link='bar' tip_link='fore'/></group>"
                                   "<group name='all'><group name='elbow'/><link name='bar'/></group>"
                                   "<group_state name='bent' group='all'><joint name='fore_joint' value='1'/><joint "
                                   "name='bar_joint' value='0.5'/></group_state>";
        EXPECT_THAT(load(urdf, "group: all, start: [0, 0], goal: bent", groups).robot.goal, ElementsAre(0.5, 1.));
        EXPECT_THAT(load(urdf, "group: elbow, start: bent, goal: [0]", groups).robot.start, ElementsAre(1.));
        EXPECT_THAT(test::errorOf([&] { load(urdf, "group: elbow, start: [0], goal: bent", groups); }),
                    HasSubstr("moves 'bar_joint', which is not planned for"));
        EXPECT_THAT(test::errorOf([&] { load(urdf, "group: elbo, start: [0], goal: [1]", groups); }),
                    HasSubstr("did you mean 'elbow'?"));
        EXPECT_THAT(test::errorOf([&] { load(urdf, "start: bend, goal: bent", groups); }),
                    HasSubstr("did you mean 'bent'?"));

        const std::string passive = "<passive_joint name='fore_joint'/>";
        EXPECT_EQ(load(urdf, "start: {fore_joint: 1}, goal: {bar_joint: 1}", passive).robot.start.size(), 1U);
        EXPECT_EQ(load(urdf, "start: [0, 0], goal: [1, 1]", passive).robot.start.size(), 2U);

        const std::string planar = "<virtual_joint name='drive' type='planar' parent_frame='map' child_link='foot'/>",
                          area = "min: [0, 0], max: [4, 4]";
        EXPECT_THAT(plan(load(urdf, "start: {x: 1, y: 1}, goal: {x: 3}", planar, area)).states.back(),
                    ElementsAre(3., 1., 0., 0., 0.));
        EXPECT_EQ(load(urdf, "start: [0, 0], goal: [1, 1]", planar, area).robot.start.size(), 2U);
        EXPECT_THAT(load(urdf, "start: {bar_joint: 0}, goal: {bar_joint: 1}", planar).warnings,
                    ElementsAre(HasSubstr("'drive' stands still")));
    }

    TEST_F(RealUrdf, MoveItFilesGiveTheSceneAndTheQuery)
    {
        const std::string urdf = stick("<limit lower='-2' upper='2'/>", forearm());
        const std::string start =
            "start_state: {joint_state: {name: [fore_joint, bar_joint, other], position: [0, -1, 3]}}\n";
        folder.write("scene.yaml", "world:\n  collision_objects:\n  - id: post\n    header: {frame_id: foot}\n"
                                   "    pose: {position: {x: 0, y: 0, z: 0}, orientation: {x: 0, y: 0, z: 1, w: 0}}\n"
                                   "    primitives: [{type: 3, dimensions: [1, 0.1]}]\n"
                                   "    primitive_poses: [{position: [-0.9, 0, 0], orientation: [0, 0, 0, 1]}]\n");
        folder.write("q.yaml",
                     start + "goal_constraints: [{joint_constraints: [{joint_name: bar_joint, position: 1}]}]");
        const Scenario scenario = load(urdf, "request: q.yaml", "", "scene: scene.yaml");
        EXPECT_THAT(scenario.robot.goal, ElementsAre(1., 0.));
        Result result = plan(scenario);
        result.states = {scenario.robot.start, scenario.robot.goal};
        EXPECT_THAT(findFault(scenario, result).value_or(""), HasSubstr("touches obstacle 'post'"));

        folder.write(
            "q.yaml",
            start + "goal_constraints:\n- position_constraints: [{link_name: fore, constraint_region: {primitives: "
                    "[{type: sphere, dimensions: [0.001]}], primitive_poses: [{position: [0, 0.5, 0]}]}}]\n"
                    "  orientation_constraints: [{link_name: fore, orientation: [0, 0, 0, 1]}]");
        EXPECT_THAT(plan(load(urdf, "request: q.yaml")).states.back(),
                    ElementsAre(testing::DoubleNear(M_PI_2, 1e-4), testing::DoubleNear(-M_PI_2, 1e-4)));
        folder.write("q.yaml", start + "goal_constraints: []\ntrajectory_constraints: {constraints: [{name: first}]}");
        EXPECT_THAT(test::errorOf([&] { load(urdf, "request: q.yaml"); }),
                    HasSubstr("q.yaml:3: 'trajectory_constraints' are not supported"));
    }
}  // namespace
