#include <tests/support/Support.h>

#include <ompl_tamp/planners/smap/SMAP.h>
#include <ompl_tamp/planners/smap/TaskPath.h>
#include <ompl_tamp/robots/arm/detail/InverseKinematics.h>
#include <ompl_tamp/scenario/Urdf.h>
#include <ompl_tamp/task/SymbolicGoal.h>
#include <ompl_tamp/task/arm/ArmGoal.h>
#include <ompl_tamp/task/arm/ArmWorld.h>
#include <ompl_tamp/task/arm/detail/Statics.h>

#include <ompl/control/SimpleSetup.h>
#include <ompl/control/spaces/RealVectorControlSpace.h>
#include <ompl_tamp/robots/detail/TreeGrowth.h>

using namespace ompl_tamp;
using Eigen::Isometry3d;
using Eigen::Vector3d;
using testing::HasSubstr;
namespace ob = ompl::base;
namespace oc = ompl::control;

namespace
{
    const std::vector<double> READY{0., 0.2, 1.4, 0., 1.54, 0.};

    Arm stacker()
    {
        static const KinematicTreePtr tree = loadUrdf(test::sourcePath("demos/scenarios/stacking/stacker.urdf"));
        return {tree, Gripper{"palm", Vector3d::UnitZ(), Vector3d::UnitY(), 0.075, 0.075}};
    }

    Isometry3d at(const Vector3d &place)
    {
        return Isometry3d(Eigen::Translation3d(place));
    }

    NamedSolid box(const std::string &name, const Vector3d &center, const Vector3d &size = {0.05, 0.05, 0.05})
    {
        return {name, {Solid::box(size), at(center)}};
    }

    /** By the tree's own kinematics, which the planner does not use. */
    Isometry3d toolAt(const Arm &arm, const double *configuration)
    {
        const auto &links = arm.tree->links();
        const auto palm =
            std::find_if(links.begin(), links.end(), [](const auto &link) { return link.name == "palm"; });
        return arm.tree->linkPoses(configuration)[palm - links.begin()] * Eigen::Translation3d(0., 0., 0.075);
    }

    /** A cube is to go from the right of a low wall to a tray on its left. */
    struct ArmWorldTest : testing::Test
    {
        ArmWorldTest()
        {
            scene.obstacles = {box("table", {0.3, 0., -0.02}, {1., 1., 0.04}),
                               box("wall", {0.45, 0., 0.1}, {0.3, 0.02, 0.2})};
            scene.objects = {box("cube", {0.4, -0.2, 0.025})};
            scene.regions = {box("tray", {0.4, 0.25, 0.05}, {0.2, 0.2, 0.1})};
            rules.actions["take"].grasp = "cube";
            rules.actions["put"] = {"", "cube", "", "tray"};
        }

        void makeWorld()
        {
            world = std::make_shared<ArmWorld>(arm, scene, task, rules);
            setup = std::make_shared<oc::SimpleSetup>(world->getSpaceInformation());
            setup->setStartState(world->makeState(READY));
            setup->setGoal(std::make_shared<SymbolicGoal>(world->getSpaceInformation(), world));
            smap = std::make_shared<SMAP>(world->getSpaceInformation());
            smap->setSeed(1);
            setup->setPlanner(smap);
        }

        TaskPath &solve()
        {
            if (!world)
                makeWorld();
            if (setup->solve(120.) != ob::PlannerStatus::EXACT_SOLUTION)
                throw std::runtime_error(smap->getFailureReason());
            return static_cast<TaskPath &>(setup->getSolutionPath());
        }

        Arm arm = stacker();
        ArmScene scene;
        ArmRules rules;
        symbolic::TaskPtr task = symbolic::Task::parse(
            "(define (domain once) (:predicates (held) (done)) (:action take :precondition (not (held)) :effect (held))"
            " (:action put :precondition (held) :effect (and (done) (not (held)))))",
            "(define (problem once) (:domain once) (:init) (:goal (done)))");
        std::shared_ptr<ArmWorld> world;
        std::shared_ptr<oc::SimpleSetup> setup;
        std::shared_ptr<SMAP> smap;
    };

    TEST(InverseKinematics, ReachesPosesThatTheArmCanTakeAndNeverCallsThemFar)
    {
        const Arm arm = stacker();
        const detail::arm::InverseKinematics kinematics(arm, "palm");
        Random random(1);
        int solved = 0;
        for (int trial = 0; trial < 100; ++trial)
        {
            detail::arm::Joints joints(6);
            kinematics.randomize(joints, random);
            const Isometry3d target = toolAt(arm, joints.data());
            ASSERT_TRUE(kinematics.forward(joints.data()).isApprox(target, 1e-12));
            EXPECT_LE(kinematics.shortfall(target.translation()), 0.);
            bool found = false;
            for (int seed = 0; seed < 20 && !found; ++seed)
            {
                kinematics.randomize(joints, random);
                found = kinematics.solve(target, joints);
            }
            solved += found ? 1 : 0;
            EXPECT_TRUE(!found || (toolAt(arm, joints.data()).affine() - target.affine()).norm() < 2e-5);
            for (int i = 0; i < 6; ++i)
                EXPECT_LE(std::abs(joints[i]), arm.tree->variables()[i].upper);
        }
        EXPECT_GE(solved, 98);
        // The shoulder is 0.19 m up, and the arm is 0.83 m long from there.
        EXPECT_NEAR(kinematics.shortfall({2., 0., 0.19}), 1.17, 1e-9);
    }

    TEST(StretchMove, LeadsATreeAlongATubeInWhichUniformTargetsLeaveItStuck)
    {
        using detail::arm::Joints;
        const Arm arm = stacker();
        constexpr double radius = 0.04, step = 0.1;
        const Joints axis = Joints::Ones(6).normalized();
        const auto progress = [&](double stretchedShare)
        {
            Random random(1);
            std::vector<Joints> tree{Joints::Zero(6)};
            double farthest = 0.;
            for (int draw = 0; draw < 600; ++draw)
            {
                Joints target = Joints::NullaryExpr(6, [&] { return random.uniform(-2., 2.); });
                if (random.chance(stretchedShare))
                    detail::stretch(
                        *arm.tree, tree.size(), [&](std::size_t i) { return tree[i].data(); }, random, target.data());
                const Joints near = *std::min_element(tree.begin(), tree.end(),
                                                      [&](const Joints &a, const Joints &b)
                                                      { return (a - target).norm() < (b - target).norm(); });
                const Joints next = near + std::min(1., step / (target - near).norm()) * (target - near);
                if ((next - next.dot(axis) * axis).norm() < radius)
                    farthest = std::max(farthest, std::abs(tree.emplace_back(next).dot(axis)));
            }
            return farthest;
        };
        EXPECT_GT(progress(detail::STRETCHED_SHARE), 3. * progress(0.) + 10. * step);
    }

    TEST_F(ArmWorldTest, ThePathKeepsItsLimitsStopsOnlyForActionsAndPassesOmplsCheck)
    {
        arm.maxSpeed = {0.7};
        arm.maxAcceleration = {1., 2., 3., 1., 2., 3.};
        TaskPath &path = solve();
        EXPECT_TRUE(path.check());
        std::vector<double> positions = READY, velocities(6);
        int stops = 0;
        for (unsigned i = 0; i < path.getControlCount(); ++i)
        {
            const double time = path.getControlDuration(i);
            const std::vector<double> accelerations = world->accelerationsOf(path.getControl(i));
            for (std::size_t k = 0; k < 6; ++k)
            {
                positions[k] += time * (velocities[k] + time * accelerations[k] / 2.);
                velocities[k] += time * accelerations[k];
                EXPECT_LE(std::abs(accelerations[k]), arm.maxAcceleration[k] + 1e-9);
                EXPECT_LE(std::abs(velocities[k]), 0.7 + 1e-9);
            }
            EXPECT_THAT(world->positionsAt(path.getState(i + 1)),
                        testing::Pointwise(testing::DoubleNear(1e-9), positions));
            stops += detail::arm::jointsOf(velocities).isZero(1e-9) && !detail::arm::jointsOf(accelerations).isZero()
                         ? 1
                         : 0;
        }
        EXPECT_EQ(stops, 3);  // the grasp, the release, and the end of the retreat
        const Vector3d end = world->objectAt(path.getStates().back(), 0).translation();
        EXPECT_LT((end - Vector3d(0.4, 0.25, 0.025)).cwiseAbs().maxCoeff(), 0.076);
        EXPECT_NEAR(end.z(), 0.025, 1e-4);
    }

    TEST_F(ArmWorldTest, AFreeMotionTakesTheTimeOfBangBangControl)
    {
        task = nullptr;
        rules = {};
        scene = {};
        // At 2 rad/s^2, 0.5 rad takes 2 sqrt(0.25) s. At 1 rad/s, 2.5 rad takes 2.5 + 0.5 s.
        arm.maxSpeed = {1.};
        for (const auto &[angle, seconds] : {std::pair{0.5, 1.}, {2.5, 3.}})
        {
            makeWorld();
            std::vector<double> goal = READY;
            goal[0] = angle;
            setup->setGoal(std::make_shared<ArmGoal>(world->getSpaceInformation(), goal));
            EXPECT_THAT(solve().length(), testing::AllOf(testing::Ge(seconds - 1e-9), testing::Le(seconds + 0.03)));
        }
    }

    TEST_F(ArmWorldTest, NarrowedBoundsAreKeptAndAnotherCheckerIsRefusedByName)
    {
        makeWorld();
        auto *controls = setup->getControlSpace()->as<oc::RealVectorControlSpace>();
        ob::RealVectorBounds bounds = controls->getBounds();
        bounds.low[0] = -(bounds.high[0] = 0.3);
        controls->setBounds(bounds);
        for (const oc::Control *control : solve().getControls())
            EXPECT_LE(std::abs(world->accelerationsOf(control)[0]), 0.3 + 1e-9);

        makeWorld();
        setup->setStateValidityChecker([](const ob::State *) { return true; });
        EXPECT_THAT(test::errorOf([&] { solve(); }), HasSubstr("StateValidityChecker"));
    }

    TEST_F(ArmWorldTest, AUsersGraspPlacementAndKinematicsTakeThePlaceOfOurs)
    {
        // A slab of 12 cm with a knob on it, and its origin at a bottom corner.
        Mesh lid;
        lid.append(Solid::box({0.12, 0.12, 0.08}).surface(), at({0.06, 0.06, 0.04}));
        lid.append(Solid::box({0.02, 0.02, 0.05}).surface(), at({0.06, 0.06, 0.105}));
        scene.objects = {{"cube", {Solid::mesh(lid), at({0.34, -0.3, 0.})}}};
        scene.regions = {box("tray", {0.4, 0.25, 0.1}, {0.2, 0.2, 0.2})};
        EXPECT_TRUE(solve().check());

        Isometry3d knob = at({0.06, 0.06, 0.115}) * Eigen::AngleAxisd(M_PI, Vector3d::UnitY()),
                   place = at({0.35, 0.2, 0.});
        const detail::arm::InverseKinematics kinematics(arm, "palm");
        int calls = 0;
        rules.grasps = [&](const NamedSolid &, Random &) { return knob; };
        rules.placements = [&](const NamedSolid &, const symbolic::Atom &, Random &) { return place; };
        rules.inverseKinematics = [&](const Isometry3d &tool, std::vector<double> &values)
        {
            ++calls;
            detail::arm::Joints joints = detail::arm::jointsOf(values);
            const bool solved = kinematics.solve(tool, joints);
            values.assign(joints.begin(), joints.end());
            return solved;
        };
        makeWorld();
        TaskPath &path = solve();
        EXPECT_TRUE(path.check());
        EXPECT_GT(calls, 0);
        EXPECT_TRUE(toolAt(arm, world->positionsAt(path.getState(path.getActions()[0].state)).data())
                        .isApprox(scene.objects[0].placed.pose * knob, 1e-4));
        EXPECT_TRUE(world->objectAt(path.getStates().back(), 0).isApprox(place, 1e-4));

        rules.inverseKinematics = [](const Isometry3d &, std::vector<double> &) { return true; };
        makeWorld();
        EXPECT_THAT(test::errorOf([&] { solve(); }), HasSubstr("does not put the tool where"));
    }

    TEST_F(ArmWorldTest, AnObjectInHandAtTheStartIsRigidWithTheToolAndThenAGoalIsReached)
    {
        task = symbolic::Task::parse("(define (domain d) (:predicates (done)) (:action put :effect (done)))",
                                     "(define (problem p) (:domain d) (:init) (:goal (done)))");
        rules.actions.erase("take");
        const Isometry3d inHand = at({0.005, 0., 0.005}) * Eigen::AngleAxisd(0.2, Vector3d::UnitY());
        scene.objects[0].placed.pose = toolAt(arm, READY.data()) * inHand;
        scene.holding = "Cube";
        makeWorld();
        const ToolPose parked{"palm", at({0.3, -0.3, 0.3}) * Eigen::AngleAxisd(2., Vector3d::UnitY())};
        setup->setGoal(std::make_shared<SymbolicGoal>(world->getSpaceInformation(), world,
                                                      std::make_shared<ArmGoal>(world->getSpaceInformation(), parked)));
        TaskPath &path = solve();
        const Isometry3d left =
            toolAt(arm, world->positionsAt(path.getState(path.getActions()[0].state)).data()) * inHand;
        EXPECT_NEAR(left(2, 3), 0.025, 1e-4);
        EXPECT_TRUE(world->objectAt(path.getStates().back(), 0).isApprox(left, 1e-9));
        EXPECT_TRUE(toolAt(arm, world->positionsAt(path.getStates().back()).data()).isApprox(parked.pose, 1e-3));
    }

    TEST_F(ArmWorldTest, APileStandsOnlyWhileItsCentreOfMassIsOverEachSupport)
    {
        // The middle cube overhangs by 18 mm, so the top one may be 14 mm farther out: (18 + 32) / 2 = 25, which is the
        // edge.
        scene.objects = {box("cube", {0.4, -0.2, 0.025}), box("low", {0.4, 0.3, 0.025}),
                         box("middle", {0.418, 0.3, 0.075})};
        const detail::arm::Model model(arm, scene, task, rules);
        detail::GroundBinding stack;
        stack.release = 0;
        stack.onto = 2;
        const auto rests = [&](double shift, double lift = 0., double tilt = 0.)
        {
            detail::arm::Situation situation = model.initial(detail::arm::jointsOf(READY));
            situation.poses[0] =
                at({0.418 + shift, 0.3, 0.125 + lift}) * Eigen::AngleAxisd(tilt * M_PI / 180., Vector3d::UnitX());
            return liesAsAsked(model, situation, stack);
        };
        EXPECT_TRUE(rests(0.0139));
        EXPECT_FALSE(rests(0.0141));
        EXPECT_TRUE(rests(-0.0199));
        EXPECT_FALSE(rests(-0.0201));  // its centre must be 5 mm inside
        EXPECT_TRUE(rests(0., 0.0009, 0.49));
        EXPECT_FALSE(rests(0., 0.0011));
        EXPECT_FALSE(rests(0., 0., 1.5));  // on its edge
    }
}  // namespace
