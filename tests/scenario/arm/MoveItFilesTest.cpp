// Each field of MoveIt's files, of URDF and of SRDF is honoured, or refused by name.
#include <tests/scenario/arm/TwoLinkArm.h>

namespace
{
    using namespace ompl_tamp;
    using testing::Contains;
    using testing::DoubleNear;
    using testing::ElementsAre;
    using testing::HasSubstr;

    constexpr const char *SWING = "start: [0, 0], goal: [1.5, 0]",
                         *JOINT_GOAL = "goal_constraints: [{joint_constraints: [{joint_name: j1, position: 1.5}, "
                                       "{joint_name: j2, position: 0}]}]\n",
                         *AT_ZERO = "start_state: {joint_state: {name: [j1, j2], position: [0, 0]}}\n";

    struct MoveItFiles : test::TwoLinkArm
    {
        static std::string ball(const std::string &id, const std::string &position, const std::string &more = "")
        {
            return "{id: " + id + ", pose: {position: [" + position +
                   "]}, primitives: [{type: 2, dimensions: [0.05]}]" + more + "}";
        }

        Scenario withScene(const std::string &scene, const std::string &robot = SWING,
                           const std::string &name = "scene.yaml") const
        {
            folder.write(name, scene);
            return load(robot, "scene: " + name);
        }

        Scenario withRequest(const std::string &request, const std::string &more = "") const
        {
            folder.write("request.yaml", request);
            return load("request: request.yaml" + more);
        }

        /** The x of the middle of each piece of each obstacle. */
        static std::vector<double> placesIn(const Scenario &scenario)
        {
            std::vector<double> places;
            for (const auto &thing : scenario.solids->things)
                for (const PlacedSolid &piece : thing.obstacle.pieces)
                    places.push_back(std::round(1e6 * piece.bounds().center().x()) / 1e6);
            return places;
        }

        static std::optional<std::string> contactAt(const Scenario &scenario, const std::vector<double> &configuration)
        {
            std::vector<SolidObstacle> obstacles;
            for (const auto &thing : scenario.solids->things)
                obstacles.push_back(thing.obstacle);
            return CollisionScene(scenario.spatial->arm.tree, obstacles).findContact(configuration.data());
        }
    };

    TEST_F(MoveItFiles, OperationsAreDoneInOrderInEachSpelling)
    {
        const std::vector<std::array<std::string, 4>> spellings{
            {"0", "1", "2", "3"},
            {"add", "remove", "append", "move"},
            {R"("\0")", R"("\x01")", R"("\x02")", R"("\x03")"},
            {"!!binary AA==", "!!binary AQ==", "!!binary Ag==", "!!binary Aw=="}};
        for (const auto &words : spellings)
        {
            const auto after = [&](const std::string &message)
            {
                return placesIn(withScene("world: {collision_objects: [" + ball("a", "2, 0, 0") + ", " +
                                          ball("b", "3, 0, 0") + ", " + message + "]}"));
            };
            EXPECT_THAT(after(ball("a", "4, 0, 0", ", operation: " + words[0])), ElementsAre(4., 3.));
            EXPECT_THAT(after("{id: a, operation: " + words[1] + "}"), ElementsAre(3.));
            EXPECT_THAT(after("{id: '', operation: " + words[1] + "}"), ElementsAre());
            EXPECT_THAT(after(ball("a", "4, 0, 0", ", operation: " + words[2])), ElementsAre(2., 4., 3.));
            EXPECT_THAT(after("{id: b, pose: {position: [5, 0, 0]}, operation: " + words[3] + "}"),
                        ElementsAre(2., 5.));
            EXPECT_THAT(test::errorOf([&] { after("{id: c, operation: " + words[3] + "}"); }),
                        HasSubstr("no object 'c' has been added"));
        }
    }

    TEST_F(MoveItFiles, FixedFramesAndTheRootsPosePlaceTheObjects)
    {
        const std::string world = "world: {collision_objects: [" +
                                  ball("a", "1, 0, 0", ", header: {frame_id: camera}") + ", " +
                                  ball("b", "1, 0, 0", ", header: {frame_id: a}") + "]}\n";
        const auto fixed = [](const std::string &header, const std::string &child)
        {
            return "fixed_frame_transforms: [{header: {frame_id: " + header + "}, child_frame_id: " + child +
                   ", transform: {translation: [3, 0, 0]}}]\n";
        };
        const std::string root = "robot_state: {multi_dof_joint_state: {transforms: [{translation: [10, 0, 0]}]}}\n";
        EXPECT_THAT(placesIn(withScene(world + fixed("camera", "odom"))), ElementsAre(4., 5.));
        EXPECT_THAT(placesIn(withScene(world + fixed("world", "camera"))), ElementsAre(4., 5.));
        EXPECT_THAT(placesIn(withScene(world + fixed("camera", "base") + root)), ElementsAre(14., 15.));
        EXPECT_THAT(placesIn(withScene(world + fixed("camera", "base"), SWING + std::string(", position: [2, 0, 0]"))),
                    ElementsAre(6., 7.));
        EXPECT_THAT(test::errorOf([&] { withScene(world); }), HasSubstr("scene.yaml:1: the frame 'camera'"));
    }

    TEST_F(MoveItFiles, SceneTextAndRobowflexMeshesAreRead)
    {
        const std::string box = "box\n1 1 1\n2 0 0\n0 0 0 1\n0 0 0 0\n",
                          triangle = "mesh\n3 1\n0 0 0\n2 0 0\n0 2 0\n0 1 2\n4 0 0\n0 0 0 1\n1 0 0 1\n";
        EXPECT_THAT(placesIn(withScene("old\n* a crate\n2\n" + box + triangle + ".\n", SWING, "a.scene")),
                    ElementsAre(2., 5.));
        EXPECT_THAT(
            placesIn(withScene("new\r\n* a\n1 0 0\n0 0 0 1\n1\n" + box + "1\ntop 0 0 1 0 0 0 1\n.", SWING, "a.scene")),
            ElementsAre(3.));
        EXPECT_THAT(test::errorOf([&] { withScene("cut\n* a\n2\n" + box, SWING, "a.scene"); }),
                    HasSubstr("a.scene:8: the file ends"));
        EXPECT_THAT(test::errorOf([&] { withScene("comma\n* a\n1\nsphere\n0,5\n", SWING, "a.scene"); }),
                    HasSubstr("a.scene:5: there must be a number"));

        folder.write("part.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
        for (const std::string resource : {"part.obj", "package://parts/part.obj"})
            EXPECT_THAT(placesIn(withScene("world: {collision_objects: [{id: a, meshes: [{resource: '" + resource +
                                               "', dimensions: [4, 1, 1]}], mesh_poses: [{position: [3, 0, 0]}]}]}",
                                           SWING + std::string(", packages: {parts: .}"))),
                        ElementsAre(5.));
    }

    TEST_F(MoveItFiles, PaddingKeepsALinkFromTheWorldAndNotFromItself)
    {
        // The forearm ends 0.95 m out, and the ball begins at 1.03.
        const std::string world = "world: {collision_objects: [" + ball("post", "1.08, 0, 0") + "]}\n";
        const auto padded = [&](const std::string &link, double padding)
        { return withScene(world + "link_padding: [{link_name: " + link + ", padding: " + text(padding) + "}]"); };
        EXPECT_EQ(contactAt(padded("fore", 0.07), {0., 0.}), std::nullopt);
        EXPECT_THAT(contactAt(padded("fore", 0.09), {0., 0.}).value_or(""),
                    HasSubstr("'fore (padded)' touches obstacle 'post'"));
        EXPECT_EQ(contactAt(padded("upper", 0.3), {0., 2.}), std::nullopt);
        EXPECT_NE(contactAt(withScene(world + "link_scale: [{link_name: fore, scale: 1.5}]"), {0., 0.}), std::nullopt);
        EXPECT_THAT(padded("for", 0.1).warnings, Contains(HasSubstr("no link 'for'")));
    }

    TEST_F(MoveItFiles, AttachedObjectsMoveWithTheirLinks)
    {
        const auto attached = [&](const std::string &object, const std::string &more = "")
        {
            return withScene(
                "world: {collision_objects: [" + ball("post", "0, 1.2, 0") + ", " + ball("cup", "1.2, 0, 0") +
                    "]}\nrobot_state: {attached_collision_objects: [{link_name: tip, object: " + object + more + "}]}",
                "start: [0, 0], goal: [2.5, 0]");
        };
        for (const std::string &object :
             {ball("cup", "0.2, 0, 0", ", header: {frame_id: tip}"),
              ball("cup", "1.2, 0, 0", ", header: {frame_id: world}"), std::string("{id: cup}")})
        {
            const Scenario scenario = attached(object);
            EXPECT_THAT(placesIn(scenario), ElementsAre(0.));
            EXPECT_EQ(contactAt(scenario, {M_PI_2, 0.}), "link 'cup' touches obstacle 'post'");
            for (const char *planner : {"SMAP", "UncertaintyRoadmap"})
                solve(scenario, planner);
        }
        const std::string hook = ball("hook", "-0.3, 0.1, 0", ", header: {frame_id: tip}");
        EXPECT_EQ(contactAt(attached(hook), {0., 2.6}), "link 'upper' touches link 'hook'");
        EXPECT_EQ(contactAt(attached(hook, ", touch_links: [upper]"), {0., 2.6}), std::nullopt);
    }

    TEST_F(MoveItFiles, NeighboursAreTestedUnlessTheyAreDisabledOrAlwaysTouch)
    {
        const auto fixedBox = [](const std::string &name, const std::string &xyz)
        {
            return "<link name='" + name +
                   "'><collision><geometry><box size='0.12 0.12 0.06'/></geometry></collision></link><joint name='" +
                   name + "' type='fixed'><parent link='fore'/><child link='" + name + "'/><origin xyz='" + xyz +
                   "'/></joint>";
        };
        folder.write("arm.urdf", urdf("", fixedBox("camera", "0.15 0.12 0") + fixedBox("hub", "0 0 0")));
        folder.write("arm.srdf", "<robot><disable_collisions link1='upper' link2='fore'/></robot>");
        const std::string robot = SWING + std::string(", srdf: arm.srdf");
        EXPECT_EQ(contactAt(load(robot), {0., 0.}), std::nullopt);
        EXPECT_EQ(contactAt(load(robot), {0., 2.45}), "link 'upper' touches link 'camera'");
        EXPECT_EQ(contactAt(withScene("world: {}\nallowed_collision_matrix: {entry_names: [upper, camera], "
                                      "entry_values: [{enabled: [false, true]}, [true, false]]}",
                                      robot),
                            {0., 2.45}),
                  std::nullopt);
    }

    TEST_F(MoveItFiles, TheRequestsStartIsLaidOverTheScenes)
    {
        const std::string scene = "robot_state: {joint_state: {name: [j1, j2], position: [-2, 1]}}",
                          robot = "request: request.yaml";
        folder.write("request.yaml",
                     JOINT_GOAL + std::string("start_state: {joint_state: {name: [], position: []}, is_diff: true}"));
        EXPECT_THAT(withScene(scene, robot).robot.start, ElementsAre(-2., 1.));
        EXPECT_THAT(errorOfLoading(robot), HasSubstr("'start_state' gives no position"));
        folder.write(
            "request.yaml",
            JOINT_GOAL +
                std::string("start_state: {joint_state: {name: [j2, j9], position: [0.5, 0]}, is_diff: true}"));
        EXPECT_THAT(withScene(scene, robot).robot.start, ElementsAre(-2., 0.5));
        EXPECT_THAT(load(robot).warnings, ElementsAre(HasSubstr("names 'j9'"), HasSubstr("no position for 'j1'")));
    }

    TEST_F(MoveItFiles, AMovingStartIsPlannedForCheckedAndExecuted)
    {
        const auto moving = [&](double first, double second, double from = 0.)
        {
            return withRequest(JOINT_GOAL + ("start_state: {joint_state: {name: [j1, j2], position: [" + text(from) +
                                             ", 0], velocity: [" + text(first) + ", " + text(second) + "]}}"));
        };
        Random random(1);
        for (int i = 0; i < 5; ++i)
        {
            const double first = random.uniform(-1., 1.), second = random.uniform(-1., 1.);
            const Scenario scenario = moving(first, second);
            const Result plan = solve(scenario);
            EXPECT_THAT(plan.states.at(0), ElementsAre(0., 0., first, second));
            EXPECT_EQ(simulate(scenario, plan).runs.at(0).outcome, ompl_tamp::Run::Outcome::Reached);
            EXPECT_THAT(findFault(scenario, solve(load(SWING))).value_or(""), HasSubstr("the start's velocity"));
        }
        EXPECT_THAT(test::errorOf([&] { moving(1.1, 0.); }), HasSubstr("'velocity' of 'j1' is past its limit"));
        EXPECT_THAT(attempt(moving(1., 0., 2.9)).reason, HasSubstr("no way was found to stop it"));
    }

    TEST_F(MoveItFiles, WhatCannotBeHonouredIsNamed)
    {
        folder.write("arm.srdf", "<robot><group name='wrist'><joint name='j2'/></group></robot>");
        const std::vector<std::pair<std::string, std::string>> requests{
            {"max_cartesian_speed: 0.25", "request.yaml:3: a constraint needs a 'link'"},
            {"trajectory_constraints: {constraints: [{}]}", "request.yaml:3: 'trajectory_constraints'"},
            {"path_constraints: {visibility_constraints: [{}]}", "request.yaml:3: 'visibility_constraints'"},
            {"path_constraints: {orientation_constraints: [{header: {frame_id: fore}}]}",
             "request.yaml:3: a path constraint must be in a frame that stands still"},
            {"group_name: wirst", "request.yaml:3: the SRDF has no group 'wirst'"}};
        for (const auto &entry : requests)
            EXPECT_THAT(test::errorOf([&] { withRequest(AT_ZERO + (JOINT_GOAL + entry.first), ", srdf: arm.srdf"); }),
                        HasSubstr(entry.second));
        EXPECT_THAT(withRequest(AT_ZERO + (JOINT_GOAL + std::string("max_speed_factor: 1"))).warnings,
                    ElementsAre(HasSubstr("'max_speed_factor' is not known")));
        EXPECT_THAT(withRequest(AT_ZERO +
                                (JOINT_GOAL + std::string("planner_id: RRT\nmax_cartesian_speed: 0.0\ngroup_name: ''")))
                        .warnings,
                    ElementsAre());
        folder.write("arm.srdf", "<robot><group name='all'>\n<xacro:joints/></group></robot>");
        EXPECT_THAT(errorOfLoading(SWING + std::string(", srdf: arm.srdf")),
                    HasSubstr("arm.srdf:2: this is a xacro file"));
    }

    TEST_F(MoveItFiles, PathConstraintsAndTheCartesianSpeedAreKept)
    {
        // The forearm keeps its heading only if the joints turn equally and oppositely, as they do at both ends.
        const std::string request = std::string(AT_ZERO) + "goal_constraints: [{joint_constraints: [{joint_name: j1, "
                                                           "position: 1}, {joint_name: j2, position: -1}]}]\n";
        const auto level = [](const std::string &form)
        {
            return "path_constraints: {orientation_constraints: [{link_name: fore, orientation: [0, 0, 0, 1], "
                   "absolute_x_axis_tolerance: 1, absolute_y_axis_tolerance: 1, absolute_z_axis_tolerance: 0.05, "
                   "parameterization: " +
                   form + "}]}\n";
        };
        for (const char *form : {"0", "1"})
        {
            const Scenario scenario =
                withRequest(request + level(form) + "max_cartesian_speed: 0.1\ncartesian_speed_limited_link: tip");
            EXPECT_EQ(scenario.planner, "SMAP");
            const Result plan = solve(scenario);
            for (const std::vector<double> &state : plan.states)
                EXPECT_LE(std::abs(state[0] + state[1]), 0.05);
            EXPECT_THAT(plan.duration(), DoubleNear(0.5 / 0.1, 0.5));
            EXPECT_THAT(findFault(scenario, solve(withRequest(request))).value_or(""), HasSubstr("the speed breaks"));
        }
        EXPECT_THAT(attempt(withRequest(AT_ZERO + (JOINT_GOAL + level("0")))).reason,
                    HasSubstr("at the goal, the orientation of link 'fore' breaks"));
        EXPECT_THAT(test::errorOf(
                        [&]
                        {
                            attempt(withRequest(request + "path_constraints: {joint_constraints: [{joint_name: j1, "
                                                          "position: 1, tolerance_below: 0.5}]}"));
                        }),
                    HasSubstr("at the start, joint 'j1' breaks"));
        const std::string box = "{type: box, dimensions: [0.3, 0.6, 1]}";
        EXPECT_EQ(
            solve(withRequest(
                      request +
                      "path_constraints: {position_constraints: [{link_name: tip, constraint_region: {primitives: [" +
                      box + ", " + box +
                      "], primitive_poses: [{position: [1.05, 0.1, 0]}, {position: [0.8, 0.3, 0]}]}}]}"))
                .status,
            Result::Status::Solved);
    }

    TEST_F(MoveItFiles, TheLeastOfTheStatedLimitsHolds)
    {
        folder.write("arm.urdf", urdf("velocity='1' acceleration='4' deceleration='3' jerk='50'"));
        EXPECT_THAT(load(SWING).spatial->arm.maxAcceleration, ElementsAre(3., 3.));
        EXPECT_EQ(detail::jerkLimitOf(load(SWING + std::string(", max_jerk: 80")).spatial->arm, 0), 50.);
        EXPECT_THAT(load(SWING + std::string(", max_accel: [1, 9]")).spatial->arm.maxAcceleration, ElementsAre(1., 3.));

        folder.write(
            "limits.yaml",
            "default_velocity_scaling_factor: 0.5\njoint_limits:\n"
            "  j1: {has_velocity_limits: true, max_velocity: !degrees 90, has_acceleration_limits: true, "
            "max_acceleration: 0.25, has_position_limits: true, min_position: -1, max_position: 9}\n"
            "  j2: {has_velocity_limits: false, max_velocity: 0, has_acceleration_limits: false, max_acceleration: 0}");
        const Scenario limited = load(SWING + std::string(", joint_limits: limits.yaml"));
        EXPECT_THAT(limited.spatial->arm.maxSpeed, ElementsAre(DoubleNear(M_PI_4, 1e-12), 0.5));
        EXPECT_EQ(limited.spatial->arm.tree->variables()[0].lower, -1.);
        EXPECT_EQ(limited.spatial->arm.tree->variables()[0].upper, 3.);
        EXPECT_GE(solve(limited).duration(), 2. * std::sqrt(1.5 / 0.25));
        EXPECT_THAT(withRequest(AT_ZERO + (JOINT_GOAL + std::string("max_velocity_scaling_factor: 1")),
                                ", joint_limits: limits.yaml")
                        .spatial->arm.maxSpeed,
                    ElementsAre(DoubleNear(M_PI_2, 1e-12), 1.));
    }

    TEST_F(MoveItFiles, AMimicsLimitsNarrowThoseOfItsSource)
    {
        const auto sourceWith = [&](const std::string &limit, const std::string &mimic)
        {
            folder.write("arm.urdf", urdf("velocity='1'", "<link name='rod'/><joint name='m' type='revolute'><parent "
                                                          "link='base'/><child link='rod'/><limit " +
                                                              limit + "/><mimic joint='j2' " + mimic + "/></joint>"));
            const KinematicTree::Variable source = load(SWING).spatial->arm.tree->variables()[1];
            return std::vector{source.lower, source.upper, source.speed};
        };
        EXPECT_THAT(sourceWith("lower='-1' upper='2' velocity='0.5'", "multiplier='-2' offset='1'"),
                    ElementsAre(-0.5, 1., 0.25));
        EXPECT_THAT(errorOfLoading("start: [0, 0], goal: [0, 1.4]"), HasSubstr("which a joint that mimics it"));
        EXPECT_THAT(sourceWith("velocity='0'", ""), ElementsAre(-3., 3., 1.));
        EXPECT_THAT(sourceWith("lower='4' upper='5'", ""), ElementsAre(-3., 3., 1.));
        EXPECT_THAT(load(SWING).warnings, Contains(HasSubstr("no room")));
    }

    TEST_F(MoveItFiles, AChainMayCrossFromOneBranchToAnother)
    {
        folder.write("arm.urdf", urdf("", "<link name='side'/><joint name='j3' type='continuous'><parent "
                                          "link='upper'/><child link='side'/></joint>"));
        folder.write("arm.srdf", "<robot><group name='both'><chain base_link='side' tip_link='tip'/></group></robot>");
        const Scenario scenario = load("srdf: arm.srdf, group: both, start: {j2: 1, j3: 2}, goal: {j3: 0}");
        EXPECT_THAT(scenario.robot.start, ElementsAre(1., 2.));
    }

    TEST_F(MoveItFiles, AMeshPastTheLimitIsRefusedBeforeItIsRead)
    {
        const std::vector<std::pair<std::string, std::string>> meshes{
            {"a.ply", "ply\nformat ascii 1.0\nelement vertex 2000000000\nproperty float x\nend_header\n0\n"},
            {"a.off", "OFF\n2000000000 1 0\n0 0 0\n"},
            {"a.obj", "v 0 0 0\nv 1e30 0 0\nv 0 1 0\nf 1 2 3\n"}};
        for (const auto &[name, bytes] : meshes)
        {
            folder.write(name, bytes);
            EXPECT_THAT(errorOfLoading(SWING, "obstacles: [{type: mesh, file: " + name + "}]"),
                        HasSubstr("the limit of"))
                << name;
        }
    }
}  // namespace
