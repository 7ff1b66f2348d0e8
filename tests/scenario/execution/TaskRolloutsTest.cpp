#include "OwnRobot.h"

#include <ompl_tamp/execution/BatchDynamics.h>
#include <ompl_tamp/execution/detail/RolloutKernel.h>
#include <ompl_tamp/execution/detail/VehicleBatch.h>
#include <ompl_tamp/robots/RobotType.h>
#include <ompl_tamp/robots/UnicycleStateSpace.h>
#include <ompl_tamp/scenario/execution/TaskRollouts.h>

namespace ompl_tamp::test
{
    namespace
    {
        /** A long plank goes through a gate and past a doubtful post, so it is the load that decides. */
        Scenario plankThroughAGate(const std::string &robot)
        {
            return scenarioOf(R"(
environment:
  min: [0, 0]
  max: [11, 4]
  obstacles:
    - {type: box, center: [6, 0], size: [0.6, 2.9]}
    - {type: box, center: [6, 4], size: [0.6, 2.9]}
  objects: [{name: parcel, type: box, center: [3, 2], size: [0.2, 0.8]}]
  regions:
    - {name: shelf, type: box, center: [3, 2], size: [1.5, 1.5]}
    - {name: near, type: box, center: [9, 2], size: [1.5, 1.5]}
    - {name: far, type: box, center: [9, 2], size: [1.5, 1.5]}
task: {domain: ../sort/domain.pddl, problem: problem.pddl, actions: {pick: {grasp: o}, place: {release: o, in: p}}}
robots: [{start: [1, 2, 0], )" +
                              robot + "}]");
        }

        /** Plans for `scenario`, and runs that at a noise where it is a gamble. */
        void expectBlocksToAgree(Scenario scenario, double noise)
        {
            scenario.minSuccess = 0.5;
            const Result plan = planOf(scenario);
            ASSERT_EQ(plan.status, Result::Status::Solved) << scenario.robot.type;
            scenario.robot.parameters["noise"] = noise;
            const std::vector<double> &passed = plan.states[plan.states.size() * 3 / 4];
            scenario.world.obstacles.push_back(
                {Shape::circle({passed[0], passed[1] + 0.45}, 0.05), "", UNLIMITED, 0.3});

            const detail::SuccessTest::Sampler blocks = detail::rolloutsOfTask(scenario, plan, {});
            EXPECT_EQ(blocks.blockSize > 1, detail::canAdvanceLanes());
            const double scalar = meanOf(detail::scalarRolloutsOfTask(scenario, plan, {}), 1500);
            EXPECT_GT(scalar, 0.15) << scenario.robot.type;
            EXPECT_LT(scalar, 0.9) << scenario.robot.type;
            EXPECT_NEAR(meanOf(blocks, 3000), scalar, 0.05) << scenario.robot.type;
        }

        /** A second-order unicycle by Euler steps, one at a time or many. */
        struct OwnPropagator : UnicyclePropagator, BatchPropagator
        {
            using UnicyclePropagator::UnicyclePropagator;

            void propagateBatch(RolloutBatch &batch, const Controls &controls, double duration) const override
            {
                const auto step = static_cast<float>(duration);
                for (std::size_t i = 0; i < RolloutBatch::SIZE; ++i)
                {
                    batch.x[i] += step * batch.further[0][i] * std::cos(batch.heading[i]);
                    batch.y[i] += step * batch.further[0][i] * std::sin(batch.heading[i]);
                    batch.heading[i] += step * batch.further[1][i];
                    batch.further[0][i] += step * controls[0][i];
                    batch.further[1][i] += step * controls[1][i];
                }
            }
        };

        struct OwnModel : RobotModel
        {
            explicit OwnModel(RobotModelPtr usual) : RobotModel(usual->description()), like(std::move(usual))
            {
            }

            void rate(const double *state, const double *control, double *rate) const override
            {
                like->rate(state, control, rate);
            }

            ompl::control::SpaceInformationPtr makeVehicle(const Box2 &area) const override
            {
                auto si = like->makeVehicle(area);
                si->setStatePropagator(std::make_shared<OwnPropagator>(si));
                return si;
            }

            RobotModelPtr like;
        };
    }  // namespace

    TEST(TaskRollouts, BlocksAgreeWithTheExecutorWhereTheLoadDecides)
    {
        expectBlocksToAgree(plankThroughAGate("type: unicycle, noise: 0.02"), 0.13);
        expectBlocksToAgree(plankThroughAGate("type: car, noise: 0.002"), 0.008);
    }

    TEST(TaskRollouts, BlocksAgreeWithTheExecutorAmongWhatWasSetDown)
    {
        expectBlocksToAgree(demoScenario("noisy_sort"), 0.1);
    }

    TEST(TaskRollouts, BlocksAgreeWithTheExecutorForATrailer)
    {
        Scenario scenario = demoScenario("trailer");
        scenario.robot.dynobench = false;
        scenario.robot.parameters["noise"] = 0.02;
        expectBlocksToAgree(scenario, 0.06);
    }

    TEST(TaskRollouts, ABlockMovesAsItsModelDoes)
    {
        if (!detail::canAdvanceLanes())
            GTEST_SKIP() << "built without Highway";
        Random random(1);
        for (const RobotModelPtr &model : std::vector<RobotModelPtr>{
                 makeRobotModel("car1_v0"), makeRobotModel("unicycle1_v1"), makeRobotModel("unicycle1_v2"),
                 std::make_shared<OwnModel>(makeRobotModel("car1_v0"))})
            for (const double duration : {0.04, 0.1, 0.3})
            {
                RolloutBatch batch;
                batch.active = UINT32_MAX;
                BatchPropagator::Controls controls;
                const std::array columns{&batch.x, &batch.y, &batch.heading, batch.further.data()};
                std::array<std::array<double, 4>, RolloutBatch::SIZE> states{};
                for (std::size_t lane = 0; lane < states.size(); ++lane)
                {
                    std::array<double, 2> control{};
                    for (std::size_t i = 0; i < 2; ++i)
                    {
                        const auto &range = model->description().controls[i];
                        control[i] = controls[i][lane] = static_cast<float>(random.uniform(range.low, range.high));
                    }
                    for (std::size_t i = 0; i < model->stateSize(); ++i)
                        states[lane][i] = (*columns[i])[lane] = static_cast<float>(random.uniform(-3.1, 3.1));
                    model->propagate(states[lane].data(), control.data(), duration);
                }
                detail::makeBatchPropagator(model, nullptr)->propagateBatch(batch, controls, duration);
                for (std::size_t lane = 0; lane < states.size(); ++lane)
                    for (std::size_t i = 0; i < model->stateSize(); ++i)
                        EXPECT_NEAR(wrapAngle((*columns[i])[lane] - states[lane][i]), 0., 1e-4) << "value " << i;
            }
    }

    TEST(TaskRollouts, AUsersVehicleRunsInBlocksByItsBatchPropagator)
    {
        const auto make = [](RobotParameters parameters, const Shape &body)
        {
            parameters.erase("noise");
            return std::make_shared<OwnModel>(makeRobotModel("unicycle2_v0", parameters, body));
        };
        registerRobotType({"own_cart",
                           {{"max_speed", 0.5},
                            {"max_turn_rate", 1.},
                            {"max_accel", 1.},
                            {"max_turn_accel", 2.},
                            {"noise", 0., RobotType::Key::Range::NonNegative}},
                           Vec2{0.5, 0.25},
                           make});
        expectBlocksToAgree(plankThroughAGate("type: own_cart, noise: 0.01"), 0.12);
    }
}  // namespace ompl_tamp::test
