#include <ompl_tamp/execution/ArrivalGoal.h>
#include <ompl_tamp/execution/NoisyVehicle.h>
#include <ompl_tamp/execution/detail/Confidence.h>
#include <ompl_tamp/execution/detail/RolloutKernel.h>
#include <ompl_tamp/execution/detail/Rollouts.h>
#include <ompl_tamp/robots/CarStateSpace.h>
#include <ompl_tamp/robots/UnicycleStateSpace.h>
#include <ompl_tamp/robots/detail/Values.h>
#include <ompl_tamp/uncertainty/PlanarOccupancy.h>

#include <tests/support/Support.h>

#include <deque>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A policy through `poses`, to the last one's position and heading. */
        struct Drive
        {
            Drive(const ompl::control::SpaceInformationPtr &si, const PlanarWorld &world, double noise, bool paper,
                  const std::vector<Pose2> &poses)
              : model{std::make_shared<NoisyVehicle>(si, noise),
                      std::make_shared<PlanarOccupancy>(si, world, Shape::circle({}, 0.2)), makeController(si, paper)}
            {
                model.occupancy->prepare({});
                std::deque<ompl::base::ScopedState<WheeledStateSpace>> states;
                std::vector<const ompl::base::State *> waypoints;
                for (const Pose2 &pose : poses)
                {
                    states.emplace_back(si)->setPose(pose);
                    waypoints.push_back(states.back().get());
                }
                const Pose2 &end = poses.back();
                const auto goal = std::make_shared<ArrivalGoal>(
                    si, std::vector{end.position.x, end.position.y, end.heading}, 0.1 + noise, 0.2 + noise);
                policy = std::make_shared<FeedbackPolicy>(model.controller, waypoints, 0.3, goal);
            }

            Outcome run(std::size_t count, unsigned threads, bool vectorize) const
            {
                Rollouts rollouts(model, threads, vectorize);
                EXPECT_EQ(rollouts.isVectorized(), vectorize);
                return rollouts.run({{policy.get(), Random(5), count}}).front();
            }

            FeedbackModel model;
            FeedbackPolicyPtr policy;
        };

        /** A gap, a doubtful post and a corner, far from the origin. */
        Drive driveThroughAGap(bool paper)
        {
            const Vec2 far{500000., 4000000.};
            PlanarWorld world{{far, far + Vec2{8., 7.}}};
            world.obstacles = {{Shape::box(far + Vec2{3., 0.7}, {0.02, 1.4})},
                               {Shape::box(far + Vec2{3., 3.3}, {0.02, 1.4})},
                               {Shape::circle(far + Vec2{5.4, 3.}, 0.2), "", UNLIMITED, 0.3}};
            return {makeUnicycle(world.bounds),
                    world,
                    0.25,
                    paper,
                    {{far + Vec2{1.5, 2.}, 0.5}, {far + Vec2{5., 2.}, 0.}, {far + Vec2{5., 5.}, 1.}}};
        }
    }  // namespace

    TEST(Confidence, BoundMeetsTheBinomialTail)
    {
        EXPECT_EQ(lowerBound(0, 10, 0.05), 0.);
        EXPECT_NEAR(lowerBound(59, 59, 0.05), std::pow(0.05, 1. / 59.), 1e-12);
        const double p = lowerBound(180, 200, 0.025);
        double tail = 0.;
        for (int k = 180; k <= 200; ++k)
            tail += std::exp(std::lgamma(201.) - std::lgamma(k + 1.) - std::lgamma(201. - k) + k * std::log(p) +
                             (200 - k) * std::log1p(-p));
        EXPECT_NEAR(tail, 0.025, 1e-9);

        double spent = 0.;
        for (unsigned attempt = 1; attempt < 100000; ++attempt)
            spent += errorShare(0.05, attempt);
        EXPECT_LE(spent, 0.05);
    }

    TEST(RolloutKernel, NoiseIsIndependentAndNormal)
    {
        const float stride = 1e9F;
        struct Still : BatchDynamics
        {
            void step(RolloutBatch &) const override
            {
            }
        };
        Lanes lanes;
        lanes.active = UINT32_MAX;
        Random random;
        for (auto &words : lanes.random)
            std::generate(words.begin(), words.end(), [&] { return static_cast<std::uint32_t>(random.next()); });
        constexpr double steps = 4000., count = steps * LANES;
        std::array<double, 3> mean{}, square{}, product{}, tail{};
        for (int step = 0; step < steps; ++step)
        {
            advanceLanes(Still(), {&stride, 1.F, 1, 1}, lanes);  // with no steps left, it takes just one
            for (std::size_t lane = 0; lane < LANES; ++lane)
            {
                const std::array<double, 3> value{lanes.noise[0][lane], lanes.noise[1][lane], lanes.noise[2][lane]};
                for (std::size_t i = 0; i < 3; ++i)
                {
                    mean[i] += value[i] / count;
                    square[i] += value[i] * value[i] / count;
                    product[i] += value[i] * value[(i + 1) % 3] / count;
                    tail[i] += std::abs(value[i]) > 3. ? 1. / count : 0.;
                }
            }
        }
        EXPECT_THAT(mean, testing::Each(testing::DoubleNear(0., 0.012)));
        EXPECT_THAT(square, testing::Each(testing::DoubleNear(1., 0.016)));
        EXPECT_THAT(product, testing::Each(testing::DoubleNear(0., 0.012)));
        EXPECT_THAT(tail, testing::Each(testing::DoubleNear(0.0027, 0.0006)));
    }

    TEST(Rollouts, VectorAgreesWithScalar)
    {
        for (const bool paper : {false, true})
        {
            const Drive drive = driveThroughAGap(paper);
            const Outcome scalar = drive.run(5000, 1, false), vector = drive.run(20000, 1, true);
            EXPECT_GT(scalar.whole.success(), 0.2);
            EXPECT_LT(scalar.whole.success(), 0.9);
            EXPECT_NEAR(vector.whole.success(), scalar.whole.success(), 0.025);
            EXPECT_NEAR(vector.passes / 20000., vector.whole.success(), 0.012);
            for (std::size_t leg = 0; leg < 2; ++leg)
            {
                EXPECT_NEAR(vector.legs[leg].success(), scalar.legs[leg].success(), 0.025);
                EXPECT_NEAR(vector.legs[leg].meanSeconds() / scalar.legs[leg].meanSeconds(), 1., 0.04);
            }
        }
    }

    TEST(Rollouts, VectorAgreesWithScalarForEveryBuiltInRobot)
    {
        PlanarWorld world{{{0., 0.}, {12., 9.}}};
        world.obstacles = {{Shape::box({5., 0.85}, {1., 1.7})}, {Shape::box({5., 3.15}, {1., 1.7})}};
        CarParameters simpleCar;
        simpleCar.order = 1;
        UnicycleParameters oneWay;
        oneWay.maxReverseSpeed = 0.;
        const std::vector<std::pair<ompl::control::SpaceInformationPtr, double>> robots{
            {makeUnicycle(world.bounds, oneWay), 0.09},
            {makeUnicycle(world.bounds, {0.5, 0.5, 2}), 0.09},
            {makeUnicycle(world.bounds, {0.5, 0.5, 2, 1., 1., 0.03}), 0.09},
            {makeCar(world.bounds), 0.017},
            {makeCar(world.bounds, simpleCar), 0.025}};
        for (const auto &[si, noise] : robots)
        {
            Drive drive(si, world, noise, false, {{{2., 2.}, 2.}, {{8., 2.}, 0.}, {{8., 5.}, 1.57}, {{8., 6.}, 1.57}});
            drive.model.controller = makeController(si, false, 2.);
            std::vector<const ompl::base::State *> waypoints;
            for (const auto &waypoint : drive.policy->getWaypoints())
                waypoints.push_back(waypoint.get());
            drive.policy = std::make_shared<FeedbackPolicy>(drive.model.controller, waypoints, 0.3, nullptr);
            const Outcome scalar = drive.run(1500, 1, false), vector = drive.run(10000, 1, true);
            EXPECT_GT(scalar.whole.success(), 0.15) << noise;
            EXPECT_LT(scalar.whole.success(), 0.95) << noise;
            EXPECT_NEAR(vector.whole.success(), scalar.whole.success(), 0.045) << noise;
            for (std::size_t leg = 0; leg < 2; ++leg)
                EXPECT_NEAR(vector.legs[leg].meanSeconds() / scalar.legs[leg].meanSeconds(), 1., 0.02) << noise;
        }
    }

    TEST(Rollouts, AUsersOwnRobotIsVectorizedByItsBatch)
    {
        // It slides straight at its target, at 1 m/s, with 0.03 m of noise in a step.
        struct Slide : FeedbackController, StochasticPropagator, BatchDynamics
        {
            using FeedbackController::FeedbackController;

            void control(const Leg &leg, const ompl::base::State *state, Memory &,
                         ompl::control::Control *result) const override
            {
                const Vec2 way{values(leg.to)[0] - values(state)[0], values(leg.to)[1] - values(state)[1]};
                values(result)[0] = way.x / way.norm();
                values(result)[1] = way.y / way.norm();
            }

            void propagate(const ompl::base::State *state, const ompl::control::Control *input, double duration,
                           Random &random, ompl::base::State *result) const override
            {
                for (int k = 0; k < 2; ++k)
                    values(result)[k] = values(state)[k] + duration * values(input)[k] + 0.03 * random.gaussian();
                values(result)[2] = 0.;
            }

            void step(RolloutBatch &batch) const override
            {
                for (std::size_t i = 0; i < RolloutBatch::SIZE; ++i)
                {
                    const float dx = batch.targetX[i] - batch.x[i], dy = batch.targetY[i] - batch.y[i];
                    const float stride = 0.1F / std::sqrt(dx * dx + dy * dy + 1e-12F);
                    batch.x[i] += stride * dx + 0.03F * batch.noise[0][i];
                    batch.y[i] += stride * dy + 0.03F * batch.noise[1][i];
                }
            }
        };

        const PlanarWorld world{{{0., 0.}, {8., 4.}}, {{Shape::box({3., 0.85}, {0.2, 1.7})}}};
        const auto si = makeUnicycle(world.bounds);
        Drive drive(si, world, 0., false, {{{1., 2.}, 0.}, {{5., 2.}, 0.}});
        const auto slide = std::make_shared<Slide>(si);
        drive.model = {slide, drive.model.occupancy, slide, slide};
        const auto &ends = drive.policy->getWaypoints();
        drive.policy = std::make_shared<FeedbackPolicy>(slide, std::vector{ends[0].get(), ends[1].get()}, 0.3, nullptr);
        const Outcome scalar = drive.run(3000, 1, false), vector = drive.run(10000, 1, true);
        EXPECT_LT(scalar.whole.success(), 0.9);
        EXPECT_NEAR(vector.whole.success(), scalar.whole.success(), 0.03);
        EXPECT_NEAR(vector.whole.meanSeconds(), scalar.whole.meanSeconds(), 0.05);
    }

    TEST(Rollouts, DoNotDependOnTheThreads)
    {
        const Drive drive = driveThroughAGap(false);
        for (const bool vectorize : {false, true})
        {
            const Outcome one = drive.run(600, 1, vectorize), many = drive.run(600, 5, vectorize);
            EXPECT_EQ(one.whole.succeeded, many.whole.succeeded);
            EXPECT_EQ(one.passes, many.passes);
            EXPECT_EQ(one.steps, many.steps);
        }
    }

    TEST(Rollouts, SurvivalDoesNotDependOnTheTimeStep)
    {
        PlanarWorld world{{{0., 0.}, {10., 10.}}, {{Shape::box({5., 5.}, {2., 10.}), "", UNLIMITED, 0.3}}};
        for (const double step : {0.1, 0.02})
        {
            const auto si = makeUnicycle(world.bounds);
            si->setPropagationStepSize(step);
            const Drive drive(si, world, 0.1, false, {{{2., 5.}, 0.}, {{5., 5.}, 0.}, {{8., 5.}, 0.}});
            EXPECT_NEAR(drive.run(50, 1, true).whole.success(), 0.7, 1e-9);
            EXPECT_NEAR(drive.run(50, 1, false).whole.success(), 0.7, 1e-9);
        }
    }

    TEST(Controllers, ReachAnyPoseInOpenSpace)
    {
        const PlanarWorld world{{{-10., -10.}, {10., 10.}}};
        CarParameters simpleCar;
        simpleCar.order = 1;
        const std::vector<ompl::control::SpaceInformationPtr> robots{
            makeUnicycle(world.bounds), makeUnicycle(world.bounds, {0.5, 0.5, 2}), makeCar(world.bounds),
            makeCar(world.bounds, simpleCar)};
        Random random(3);
        for (std::size_t robot = 0; robot < robots.size(); ++robot)
            for (int i = 0; i < 25; ++i)
            {
                const auto pose = [&] {
                    return Pose2{{random.uniform(-3., 3.), random.uniform(-3., 3.)}, random.uniform(-3., 3.)};
                };
                EXPECT_EQ(Drive(robots[robot], world, 0., false, {pose(), pose(), pose()}).run(1, 1, false).passes, 1U)
                    << "robot " << robot << ", case " << i;
            }
    }
}  // namespace ompl_tamp::detail
