// Actions that are neither a grasp nor a release, and the parameters of the planner that does them.
#include <tests/scenario/execution/OwnRobot.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/OwnRules.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>

namespace ompl_tamp::test
{
    /** The demos' arm, with a cube to take and a button to press with the cube in hand. */
    struct AnArmsAction : testing::Test
    {
        void SetUp() override
        {
            folder.write("domain.pddl", "(define (domain d) (:predicates (has ?x) (pressed ?b) (thing ?x) (button ?b))"
                                        "(:action take :parameters (?x) :precondition (thing ?x) :effect (has ?x))"
                                        "(:action press :parameters (?b) :precondition (and (button ?b) (exists (?x) "
                                        "(has ?x))) :effect (pressed ?b)))");
            folder.write("problem.pddl", "(define (problem p) (:domain d) (:objects cube red) (:init (thing cube) "
                                         "(button red)) (:goal (pressed red)))");
        }

        Scenario load(const Eigen::Vector3d &button, const std::string &press = "press: {tool_at: b}") const
        {
            using detail::formatNumber;
            return Scenario::load(folder.write(
                "s.yaml",
                "environment:\n  obstacles: [{type: box, center: [0.22, 0, -0.015], size: [0.8, 0.9, 0.03]}]\n"
                "  objects: [{name: cube, type: box, center: [0.35, -0.2, 0.025], size: [0.05, 0.05, 0.05]}]\n"
                "  regions: [{name: red, type: box, size: [0.02, 0.02, 0.02], center: [" +
                    formatNumber(button.x()) + ", " + formatNumber(button.y()) + ", " + formatNumber(button.z()) +
                    "]}]\nrobots: [{type: urdf, file: '" +
                    sourcePath("demos/scenarios/stacking/stacker.urdf").string() + "', srdf: '" +
                    sourcePath("demos/scenarios/stacking/stacker.srdf").string() +
                    "', start: ready, gripper: {link: palm, approach: z, closing: y, opening: 0.075, offset: 0.075}}]\n"
                    "task: {domain: domain.pddl, problem: problem.pddl, actions: {take: {grasp: x}, " +
                    press + "}}"));
        }

        static Eigen::Isometry3d toolAt(const Scenario &scenario, const std::vector<double> &state)
        {
            const KinematicTree &tree = *scenario.spatial->arm.tree;
            const auto palm = std::find_if(tree.links().begin(), tree.links().end(),
                                           [](const auto &link) { return link.name == "palm"; });
            return tree.linkPoses(state.data())[palm - tree.links().begin()] * Eigen::Translation3d(0., 0., 0.075);
        }

        static ProblemOptions armPlannerWith(std::vector<std::pair<std::string, std::string>> parameters)
        {
            ProblemOptions options = onThreads(1, std::move(parameters));
            options.planner = "ArmPlanner";
            return options;
        }

        Scratch folder;
    };

    /** The load is held at least `height` up. */
    struct HoldHigh final : ActionModel
    {
        explicit HoldHigh(double least) : height(least)
        {
        }

        std::optional<ToolPose> sample(const GroundAction &, const Snapshot &scene, Random &random) const override
        {
            return ToolPose{"", Eigen::Translation3d(0., 0., random.uniform(0., 0.4)) * scene.tool()};
        }

        bool canHappen(const GroundAction &, const Snapshot &scene) const override
        {
            const std::size_t cube = scene.objectNamed("Cube");
            return scene.held() == cube && scene.poseOf(cube)(2, 3) >= height;
        }

        double height;
    };

    TEST_F(AnArmsAction, PutsTheToolInItsRegionWhereverThatIsInReach)
    {
        Random random(3);
        for (int i = 0; i < 20; ++i)
        {
            const Vec2 place = random.uniform(0.25, 0.55) * Vec2::unit(random.uniform(-2., 2.));
            const Eigen::Vector3d button(place.x, place.y, random.uniform(0.1, 0.5));
            const Scenario scenario = load(button);
            const Result plan = planOf(scenario);
            ASSERT_EQ(findFault(scenario, plan), std::nullopt) << button.transpose() << ": " << plan.reason;
            const Eigen::Vector3d tool = toolAt(scenario, plan.states[plan.actions.back().at]).translation();
            EXPECT_LT((tool - button).lpNorm<Eigen::Infinity>(), 0.01);
            EXPECT_THAT(findFault(load(button + Eigen::Vector3d(0., 0., 0.03)), plan).value_or(""),
                        testing::HasSubstr("not inside 'red'"));
            EXPECT_EQ(OwnRobot(scenario).run(scenario, plan).kind, Command::Kind::Reached);
        }
    }

    TEST_F(AnArmsAction, WhoseRegionIsOutOfReachIsProvedImpossible)
    {
        const Result plan = planOf(load({3., 0., 0.3}));
        EXPECT_EQ(plan.status, Result::Status::Unsolvable);
        EXPECT_THAT(plan.reason, testing::HasSubstr("region 'red' is out of reach"));
    }

    TEST_F(AnArmsAction, OfTheUsersOwnIsPlannedCheckedAndExecutedByItsModel)
    {
        const auto withHeight = [&](double height)
        {
            ArmRules rules;
            rules.models["Press"] = std::make_shared<HoldHigh>(height);
            return withRules(load({0., 0., 0.}, ""), rules);
        };
        const Scenario scenario = withHeight(0.2);
        const Result plan = planOf(scenario);
        ASSERT_EQ(findFault(scenario, plan), std::nullopt) << plan.reason;
        const Eigen::Isometry3d lift = toolAt(scenario, plan.states[plan.actions[1].at]) *
                                       toolAt(scenario, plan.states[plan.actions[0].at]).inverse();
        EXPECT_GE((lift * Eigen::Vector3d(0.35, -0.2, 0.025)).z(), 0.2);
        EXPECT_THAT(findFault(withHeight(0.5), plan).value_or(""), testing::HasSubstr("its model does not allow it"));
        EXPECT_EQ(OwnRobot(scenario).run(scenario, plan).kind, Command::Kind::Reached);
    }

    TEST_F(AnArmsAction, ThatCannotBeHonouredIsRefusedByName)
    {
        ArmRules rules;
        rules.models["wave"] = std::make_shared<HoldHigh>(0.);
        EXPECT_THAT(errorOf(
                        [&] {
                            planOf(withRules(load({0.4, 0., 0.3}), rules));
                        }),
                    testing::HasSubstr("no action 'wave'"));
        EXPECT_THAT(errorOf([&] { withRules(demoScenario("sort"), rules); }), testing::HasSubstr("URDF"));
        EXPECT_THAT(errorOf(
                        [&] {
                            planOf(load({0.4, 0., 0.3}, "press: {tool_at: green}"));
                        }),
                    testing::HasSubstr("no region 'green'"));
        EXPECT_THAT(errorOf([&] { planOf(demoScenario("sort"), armPlannerWith({})); }),
                    testing::HasSubstr("only for a URDF robot"));
    }

    TEST_F(AnArmsAction, IsPlannedAlikeBySmapAndByArmPlanner)
    {
        const Scenario scenario = demoScenario("stacking");
        const Result own = planOf(scenario, armPlannerWith({}));
        EXPECT_EQ(own.planner, "ArmPlanner");
        EXPECT_EQ(own.states, planOf(scenario).states);
        EXPECT_TRUE(simulate(scenario, own).runs.at(0).outcome == ompl_tamp::Run::Outcome::Reached);
    }

    TEST_F(AnArmsAction, IsApproachedInAStraightLineAsLongAsArmPlannerIsAsked)
    {
        const Scenario scenario = load({0.4, 0.2, 0.3});
        for (const double length : {0.04, 0.2})
        {
            const Result plan = planOf(scenario, armPlannerWith({{"approach_distance", detail::formatNumber(length)}}));
            ASSERT_EQ(findFault(scenario, plan), std::nullopt);
            const Eigen::Isometry3d grasp = toolAt(scenario, plan.states[plan.actions[0].at]);
            double straight = 0.;
            for (std::size_t i = plan.actions[0].at; i-- > 0;)
            {
                const Eigen::Vector3d point = grasp.inverse() * toolAt(scenario, plan.states[i]).translation();
                if (point.head<2>().norm() > 0.05 * length)
                    break;
                straight = -point.z();
            }
            EXPECT_GT(straight, 0.45 * length);
            EXPECT_LT(straight, 2. * length);
        }
    }
}  // namespace ompl_tamp::test
