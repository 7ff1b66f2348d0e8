// A MoveIt package is used as it is shipped.
#include <tests/scenario/arm/TwoLinkArm.h>

#include <ompl_tamp/scenario/MoveItConfig.h>

namespace
{
    using namespace ompl_tamp;
    using testing::ElementsAre;
    using testing::HasSubstr;

    struct MoveItPackage : test::TwoLinkArm
    {
        /** A bar of 6 by 1 by 2 cm that points along x. Its inner face is on the hand's axis when its joint is at 0. */
        static std::string finger(const std::string &name, int side, const std::string &more = "")
        {
            return "<link name='" + name + "'><collision><origin xyz='0.03 " + text(0.005 * side) +
                   " 0'/><geometry><box size='0.06 0.01 0.02'/></geometry></collision></link><joint name='" + name +
                   "' type='prismatic'><parent link='tip'/><child link='" + name +
                   "'/><origin xyz='0.02 0 0'/><axis xyz='0 " + text(side) +
                   " 0'/><limit lower='0' upper='0.04' velocity='1'/>" + more + "</joint>";
        }

        static std::string srdf(const std::string &more = "")
        {
            return "<robot name='two'><group name='arm'><chain base_link='base' tip_link='tip'/></group>"
                   "<group name='hand'><link name='left'/><link name='right'/></group>"
                   "<group name='shoulder'><joint name='j1'/></group><group name='elbow'><joint name='j2'/></group>"
                   "<group_state name='home' group='shoulder'><joint name='j1' value='0.2'/></group_state>"
                   "<group_state name='home' group='elbow'><joint name='j2' value='0.4'/></group_state>"
                   "<end_effector name='claw' group='hand' parent_link='tip'/>" +
                   more + "</robot>";
        }

        void put(const std::string &name, const std::string &contents) const
        {
            std::filesystem::create_directories((folder.path() / name).parent_path());
            folder.write(name, contents);
        }

        void assistant(const std::string &urdfKeys) const
        {
            put("config/.setup_assistant", "moveit_setup_assistant_config:\n  URDF: {" + urdfKeys +
                                               "}\n  SRDF: {relative_path: config/two.srdf}\n");
        }

        void SetUp() override
        {
            // The folders are not called as their packages are.
            put("description/package.xml", "<package><name>two_description</name></package>");
            put("description/two.urdf",
                urdf("velocity='1'", finger("left", 1) + finger("right", -1, "<mimic joint='left'/>")));
            put("config/package.xml", "<package><name>two_moveit_config</name></package>");
            put("config/config/two.srdf", srdf());
            put("config/config/joint_limits.yaml",
                "default_velocity_scaling_factor: 0.5\n"
                "joint_limits: {j2: {max_velocity: 0.6, has_acceleration_limits: true, max_acceleration: 7}}");
            assistant("package: two_description, relative_path: two.urdf");
        }

        void TearDown() override
        {
            setenv("PATH", path.c_str(), 1);
        }

        /** Puts a program called xacro on the PATH. Its arguments are `-o`, the output, the input, and the rest. */
        void provideXacro(const std::string &script) const
        {
            put("bin/xacro", "#!/bin/sh\n" + script);
            std::filesystem::permissions(folder.path() / "bin/xacro", std::filesystem::perms::owner_all);
            setenv("PATH", ((folder.path() / "bin:").string() + path).c_str(), 1);
        }

        Scenario open(const std::string &robot = "start: home", const std::string &rest = "") const
        {
            return Scenario::load(folder.write("s.yaml", "robots: [{type: urdf, moveit_config: config, " + robot +
                                                             (rest.empty() ? ", goal: home" : "") + "}]\n" + rest));
        }

        std::string errorOfOpening(const std::string &robot = "start: home") const
        {
            return test::errorOf([&] { open(robot); });
        }

        static Eigen::Vector3d toolPoint(const Arm &arm)
        {
            const std::vector<double> zero(arm.tree->variables().size());
            const std::vector<Eigen::Isometry3d> poses = arm.tree->linkPoses(zero.data());
            for (std::size_t i = 0; i < poses.size(); ++i)
                if (arm.gripper && arm.tree->links()[i].name == arm.gripper->link)
                    return poses[i] * (arm.gripper->offset * arm.gripper->approach);
            return Eigen::Vector3d::Constant(UNLIMITED);
        }

        const std::string path{std::getenv("PATH") != nullptr ? std::getenv("PATH") : ""};
    };

    TEST_F(MoveItPackage, GivesTheJointsLimitsAndStates)
    {
        const Scenario scenario = open("start: home, goal: [1, 1]", "name: swing");
        EXPECT_EQ(scenario.planner, "SMAP");
        EXPECT_THAT(scenario.warnings, ElementsAre());
        EXPECT_THAT(scenario.robot.start, ElementsAre(0.2, 0.4));
        EXPECT_THAT(scenario.spatial->arm.maxSpeed, ElementsAre(0.5, 0.3));
        EXPECT_THAT(scenario.spatial->arm.maxAcceleration, ElementsAre(2., 7.));
        solve(scenario);

        const MoveItConfig config = loadMoveItConfig(folder.path() / "config");
        EXPECT_EQ(config.arm.maxSpeed, scenario.spatial->arm.maxSpeed);
        EXPECT_EQ(config.arm.maxAcceleration, scenario.spatial->arm.maxAcceleration);
        EXPECT_EQ(config.states.at("home"), scenario.robot.start);
        EXPECT_EQ(toolPoint(config.arm), toolPoint(scenario.spatial->arm));

        EXPECT_THAT(open("group: elbow, start: home").robot.goal, ElementsAre(0.4));
        put("config/config/kinematics.yaml", "shoulder: {kinematics_solver: kdl}");
        EXPECT_THAT(open().robot.start, ElementsAre(0.2));
    }

    TEST_F(MoveItPackage, MeasuresTheGripper)
    {
        const auto gripperOf = [&](const std::string &robot)
        { return open("start: home" + robot).spatial->arm.gripper.value_or(Gripper{}); };
        const Gripper gripper = gripperOf("");
        EXPECT_EQ(gripper.link, "claw_tool_point");
        EXPECT_EQ(gripper.approach, Eigen::Vector3d::UnitX());
        EXPECT_EQ(gripper.closing, Eigen::Vector3d::UnitY());
        EXPECT_NEAR(gripper.opening, 0.08, 1e-6);
        // The fingers end 8 cm past the tip, and their last 3 cm are the pads.
        EXPECT_LT((toolPoint(open().spatial->arm) - Eigen::Vector3d(1.065, 0., 0.)).norm(), 1e-6);

        put("config/config/two.srdf",
            srdf("<group_state name='Half_Open' group='hand'><joint name='left' value='0.01'/></group_state>"
                 "<group_state name='Open' group='hand'><joint name='left' value='0.03'/></group_state>"));
        EXPECT_NEAR(gripperOf("").opening, 0.06, 1e-6);
        EXPECT_NEAR(gripperOf(", held: {left: 0.02}").opening, 0.04, 1e-6);
        EXPECT_EQ(gripperOf(", gripper: {name: claw, time: 0.5}").time, 0.5);
        EXPECT_EQ(gripperOf(", gripper: {link: tip, approach: x, closing: y, opening: 0.05}").link, "tip");
        EXPECT_THAT(errorOfOpening("start: home, gripper: clow"), HasSubstr("did you mean 'claw'?"));
        EXPECT_THAT(errorOfOpening("start: home, gripper: {opening: 0.1}"), HasSubstr("needs a 'link'"));
        EXPECT_THAT(errorOfOpening("start: home, gripper: claw, held: {left: 0}"), HasSubstr("held closed"));
    }

    TEST_F(MoveItPackage, GraspsWithTheMeasuredGripper)
    {
        folder.write("d.pddl", "(define (domain d) (:predicates (has ?x)) (:action take :parameters (?x) "
                               ":effect (has ?x)))");
        folder.write("p.pddl", "(define (problem p) (:domain d) (:objects peg) (:init) (:goal (has peg)))");
        const auto rail = [](const std::string &name, const std::string &links, const std::string &axis)
        {
            return "<joint name='" + name + "' type='prismatic'>" + links + "<axis xyz='" + axis +
                   "'/><limit lower='-1' upper='1' velocity='1'/></joint>";
        };
        put("description/two.urdf",
            "<robot><link name='base'/><link name='sled'/><link name='mast'/><link name='tip'/>" +
                rail("j1", "<parent link='base'/><child link='sled'/>", "1 0 0") +
                rail("j2", "<parent link='sled'/><child link='mast'/>", "0 1 0") +
                rail("j3", "<parent link='mast'/><child link='tip'/>", "0 0 1") + finger("left", 1) +
                finger("right", -1) + "</robot>");
        const Result plan = solve(open(
            "start: [0, 0, 0]", "environment:\n  obstacles: [{type: box, center: [0, 0, -0.1], size: [3, 3, 0.1]}]\n"
                                "  objects: [{name: peg, type: box, size: [0.03, 0.03, 0.1], center: [0.6, 0.3, 0], "
                                "grasps: [{position: [0, 0, 0]}]}]\n"
                                "task: {domain: d.pddl, problem: p.pddl, actions: {take: {grasp: x}}}"));
        ASSERT_EQ(plan.actions.size(), 1U);
        const std::vector<double> &grasp = plan.states[plan.actions[0].at];
        EXPECT_LT((Eigen::Vector3d(grasp.data()) - Eigen::Vector3d(0.6 - 0.065, 0.3, 0.)).norm(), 1e-3);
    }

    TEST_F(MoveItPackage, NeedsNoSetupAssistantAndNamesWhatIsMissing)
    {
        assistant("package: one_description, relative_path: two.urdf");
        EXPECT_THAT(errorOfOpening(), HasSubstr(".setup_assistant:2: cannot find the package 'one_description'"));
        EXPECT_EQ(errorOfOpening("start: home, packages: {one_description: description}"), "(no error)");
        assistant("package: two_description, relative_path: three.urdf");
        EXPECT_THAT(errorOfOpening(), HasSubstr(".setup_assistant:2: there is no file"));
        EXPECT_EQ(errorOfOpening("start: home, file: description/two.urdf"), "(no error)");

        std::filesystem::remove(folder.path() / "config/.setup_assistant");
        EXPECT_THAT(errorOfOpening(), HasSubstr("has no .urdf.xacro or .urdf file; give the robot's 'file'"));
        put("config/config/two.urdf", folder.read("description/two.urdf"));
        EXPECT_EQ(errorOfOpening(), "(no error)");
        std::filesystem::remove_all(folder.path() / "config");
        folder.write("config", "");
        EXPECT_THAT(errorOfOpening(), HasSubstr("s.yaml:1: 'moveit_config' must be the folder"));
    }

    TEST_F(MoveItPackage, RunsXacroWithItsArgumentsAndPackages)
    {
        put("description/two.urdf.xacro", "<robot>\n<xacro:arm/></robot>");
        assistant("package: two_description, relative_path: two.urdf.xacro, xacro_args: 'a:=\"1 2\" b:=3 --inorder'");
        setenv("PATH", "/nowhere", 1);
        EXPECT_THAT(errorOfOpening(), HasSubstr("two.urdf.xacro:2: this file needs the program xacro"));
        EXPECT_THAT(errorOfOpening(), HasSubstr("pip install xacro"));

        provideXacro("printf '%s|' \"$4\" \"$5\" > \"$(dirname \"$3\")/words\"\n"
                     "cp \"${AMENT_PREFIX_PATH%%:*}/share/two_description/two.urdf\" \"$2\"");
        EXPECT_THAT(open("start: home, xacro_args: {b: '$(id); *'}").robot.start, ElementsAre(0.2, 0.4));
        EXPECT_EQ(folder.read("description/words"), "a:=1 2|b:=$(id); *|");
        EXPECT_EQ(loadUrdf(folder.path() / "description/two.urdf.xacro")->variables().size(), 3U);

        assistant("package: '', relative_path: ../description/two.urdf.xacro, xacro_args: ''");
        EXPECT_EQ(errorOfOpening("start: home, xacro_args: {prefix: ''}"), "(no error)");
        EXPECT_EQ(folder.read("description/words"), "prefix:=||");

        provideXacro("echo 'unknown macro name: arm' >&2; exit 2");
        EXPECT_THAT(errorOfOpening(), HasSubstr("two.urdf.xacro: xacro failed:\nunknown macro name: arm"));
        assistant("package: two_description, relative_path: two.urdf.xacro, xacro_args: -o other");
        EXPECT_THAT(errorOfOpening(), HasSubstr(".setup_assistant:2: each of the 'xacro_args' must be NAME:=VALUE"));
    }
}  // namespace
