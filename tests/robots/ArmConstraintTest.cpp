#include <tests/support/Support.h>

#include <ompl_tamp/robots/arm/detail/Constraints.h>
#include <ompl_tamp/scenario/Urdf.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        Arm sixAxisArm()
        {
            return {loadUrdf(test::sourcePath("demos/scenarios/stacking/stacker.urdf")),
                    Gripper{"palm", Eigen::Vector3d::UnitZ(), Eigen::Vector3d::UnitY(), 0.075, 0.075}};
        }

        Joints drawJoints(Random &random, Eigen::Index count, double most)
        {
            return Joints::NullaryExpr(count, [&] { return random.uniform(-most, most); });
        }

        /** One of each kind, which holds with the tool at `tool`. */
        std::vector<PathConstraint> constraintsAround(const Eigen::Isometry3d &tool)
        {
            const Eigen::Vector3d at = tool.translation();
            std::vector<PathConstraint> all(8);
            all[0] = PathConstraint::line(at - Eigen::Vector3d::UnitX(), at + Eigen::Vector3d::UnitX(), 0.03);
            all[1] = PathConstraint::plane(at, {1., 2., 3.}, 0.02);
            all[2].arc = {Eigen::Isometry3d(Eigen::Translation3d(at + Eigen::Vector3d(0.1, 0., 0.))), 0.1, 5., 0.03};
            all[3].angleTolerance = all[4].angleTolerance = 0.15;
            all[4].axis = Eigen::Vector3d::UnitX();
            all[5].axisTolerances = all[6].axisTolerances = Eigen::Vector3d(0.1, 0.3, M_PI);
            all[6].rotationVectorAxes = Eigen::Matrix3d::Identity();
            all[7].regions = {{Solid::sphere(0.03), tool}, {Solid::box({0.1, 0.02, 0.02}), tool}};
            return all;
        }
    }  // namespace

    TEST(InverseDynamics, AgreesWithTheTextbookDoublePendulum)
    {
        // Point masses at the ends of two links of 1 m, which are level at zero and turn upwards.
        using Joint = KinematicTree::Joint;
        const double first = 2., second = 3., gravity = 9.81;
        const Eigen::Vector3d end = Eigen::Vector3d::UnitX(), axis = -Eigen::Vector3d::UnitY();
        const KinematicTree tree(
            {{"a"}, {"b"}},
            {{"upper", {}, {Joint::Type::Revolute, 0, axis}, {}, {first, end}},
             {"lower", 0, {Joint::Type::Revolute, 1, axis, Eigen::Isometry3d(Eigen::Translation3d(end))}}});
        Random random(1);
        for (int trial = 0; trial < 20; ++trial)
        {
            const Joints q = drawJoints(random, 2, 3.), v = drawJoints(random, 2, 3.), a = drawJoints(random, 2, 3.);
            const double cosine = std::cos(q[1]), sine = std::sin(q[1]),
                         outer = second * gravity * std::cos(q[0] + q[1]);
            const Eigen::Vector2d expected(
                (first + 2. * second * (1. + cosine)) * a[0] + second * (1. + cosine) * a[1] -
                    second * sine * v[1] * (2. * v[0] + v[1]) + (first + second) * gravity * std::cos(q[0]) + outer,
                second * (1. + cosine) * a[0] + second * a[1] + second * sine * v[0] * v[0] + outer);
            EXPECT_LT((inverseDynamics(tree, {1, second, end}, q, v, a) - expected).norm(), 1e-9);
        }
    }

    TEST(Constraints, AMotionHoldsExactlyIfAllOfManySamplesDo)
    {
        constexpr int samples = 300;
        const Arm arm = sixAxisArm();
        const InverseKinematics kinematics(arm, "palm");
        Random random(2);
        int held = 0, brokenOnlyBetween = 0;
        for (int trial = 0; trial < 40; ++trial)
        {
            const Joints from = drawJoints(random, 6, 1.5);
            for (const PathConstraint &constraint : constraintsAround(kinematics.forward(from.data())))
            {
                Constraints constraints(arm);
                constraints.add(constraint, from, "it");
                // It swings out and about comes back, so that its ends tell nothing.
                const Joints velocity = drawJoints(random, 6, 0.4), jerk = drawJoints(random, 6, 1.),
                             acceleration = -2. * velocity - jerk / 3.;
                const spheres::Motion motion{from.data(), velocity.data(), acceleration.data(), jerk.data()};
                bool holds = true;
                for (int i = 0; i <= samples && holds; ++i)
                    holds = constraints.holdAt(
                        Joints::NullaryExpr(6, [&](Eigen::Index k) { return motion.at(k, 1. * i / samples); }));
                EXPECT_EQ(constraints.holdAlong(motion), holds) << trial;
                ++(holds ? held : brokenOnlyBetween);
            }
        }
        EXPECT_GT(held, 50);
        EXPECT_GT(brokenOnlyBetween, 50);
    }

    TEST(Constraints, AProjectionFromNearbyEndsInside)
    {
        const Arm arm = sixAxisArm();
        const InverseKinematics kinematics(arm, "palm");
        const Joints ready = jointsOf({0., 0.2, 1.4, 0., 1., 0.}), most = Joints::Constant(6, 3.);
        Random random(3);
        for (const PathConstraint &constraint : constraintsAround(kinematics.forward(ready.data())))
            for (int trial = 0; trial < 10; ++trial)
            {
                Constraints constraints(arm);
                constraints.add(constraint, ready, "it");
                Joints joints = ready + drawJoints(random, 6, 0.4);
                EXPECT_TRUE(constraints.project(joints, -most, most));
                EXPECT_LT((joints - ready).norm(), 1.5);
            }
    }

    TEST(InverseKinematics, TakesTheNearestOfEqualAnglesWithinTheLimits)
    {
        const Arm arm{std::make_shared<KinematicTree>(
            std::vector<KinematicTree::Variable>{{"a", -7., 7.}},
            std::vector<KinematicTree::Link>{{"link", {}, {KinematicTree::Joint::Type::Revolute}}})};
        const InverseKinematics kinematics(arm, "link");
        Random random(4);
        for (int trial = 0; trial < 100; ++trial)
        {
            const Joints reference = drawJoints(random, 1, 7.), given = drawJoints(random, 1, 7.);
            Joints turned = given;
            kinematics.turnTowards(reference, turned);
            double least = UNLIMITED;
            for (int turns = -3; turns <= 3; ++turns)
                if (const double angle = given[0] + 2. * M_PI * turns; std::abs(angle) <= 7.)
                    least = std::min(least, std::abs(angle - reference[0]));
            EXPECT_NEAR(std::abs(turned[0] - reference[0]), least, 1e-12);
            EXPECT_NEAR(wrapAngle(turned[0] - given[0]), 0., 1e-12);
        }
    }
}  // namespace ompl_tamp::detail::arm
