// SMAP in a PickPlaceWorld that is used from C++ in ways that no scenario file can express.
#include <gmock/gmock.h>

#include <ompl_tamp/core/OmplVersion.h>
#include <ompl_tamp/planners/smap/SMAP.h>
#include <ompl_tamp/robots/CarStateSpace.h>
#include <ompl_tamp/robots/PoseGoal.h>
#include <ompl_tamp/task/PickPlaceWorld.h>
#include <ompl_tamp/task/SymbolicGoal.h>

#include <ompl/control/SimpleSetup.h>

namespace ompl_tamp::test
{
    namespace
    {
        namespace ob = ompl::base;

        /** A car in a hall of 6 by 4 metres, from (1, 1) to (5, 1). */
        struct Hall
        {
            explicit Hall(const std::vector<Obstacle> &obstacles, const Shape &body = Shape::box({}, {0.5, 0.25}),
                          double tolerance = 0.5)
              : world(std::make_shared<PickPlaceWorld>(makeCar(AREA), body, PlanarWorld{AREA, obstacles}))
            {
                setup.setStartState(world->makeState({1., 1.}));
                setup.setGoal(std::make_shared<SymbolicGoal>(
                    si, world, std::make_shared<PoseGoal>(si, std::vector{5., 1.}, PoseTolerance{tolerance})));
                setup.setPlanner(planner);
                planner->setSeed(1);
            }

            static constexpr Box2 AREA{{0., 0.}, {6., 4.}};
            std::shared_ptr<PickPlaceWorld> world;
            ompl::control::SpaceInformationPtr si{world->getSpaceInformation()};
            ompl::control::SimpleSetup setup{si};
            std::shared_ptr<SMAP> planner{std::make_shared<SMAP>(si)};
        };
    }  // namespace

    TEST(SmapInUserWorlds, AUsersCheckerAddsToTheWorldsOwn)
    {
        for (const bool steering : {true, false})
        {
            Hall hall({{Shape::box({2., 1.}, {0.1, 2.})}});
            const ob::StateValidityCheckerPtr own = hall.si->getStateValidityChecker();
            const auto isOffTheTape = [](const ob::State *state, double width)
            {
                const Vec2 at = PickPlaceWorld::robotState(state)->as<CarStateSpace::StateType>()->getPose().position;
                return std::abs(at.x - 3.5) > width / 2. || at.y > 3. - (0.02 - width);
            };
            hall.setup.setStateValidityChecker([&](const ob::State *state) { return isOffTheTape(state, 0.02); });
            hall.planner->params()["steering"] = steering;
            ASSERT_EQ(hall.setup.solve(120.), ob::PlannerStatus::EXACT_SOLUTION);

            const ompl::control::PathControl &path = hall.setup.getSolutionPath();
            ob::ScopedState<> between(hall.si);
            for (unsigned i = 0; i < path.getControlCount(); ++i)
                for (int k = 1; k <= 50; ++k)
                {
                    hall.si->getStatePropagator()->propagate(path.getState(i), path.getControl(i), k * 2e-3,
                                                             between.get());
                    ASSERT_TRUE(own->isValid(between.get()) && isOffTheTape(between.get(), 0.01))
                        << "within step " << i;
                }
        }
    }

    TEST(SmapInUserWorlds, WhatWasProvedOfOneStartIsNotHeldAgainstAnother)
    {
        Hall hall({{Shape::box({3., 2.}, {0.1, 4.})}});
        ASSERT_EQ(hall.setup.solve(120.), STATUS_INFEASIBLE);
        hall.setup.addStartState(hall.world->makeState({4., 3.}));
        EXPECT_EQ(hall.setup.solve(120.), ob::PlannerStatus::EXACT_SOLUTION);
    }

    TEST(SmapInUserWorlds, ABodyThatDoesNotCoverItsPositionIsNotProvedCutOff)
    {
        // A fork that must end up round a post.
        const Shape fork = Shape::polygon({{0.4, 0.4},
                                           {-0.5, 0.4},
                                           {-0.5, -0.4},
                                           {0.4, -0.4},
                                           {0.4, -0.35},
                                           {-0.45, -0.35},
                                           {-0.45, 0.35},
                                           {0.4, 0.35}});
        Hall hall({{Shape::circle({5., 1.}, 0.3)}}, fork, 0.02);
        hall.planner->params()["max_iterations"] = 3;
        hall.setup.solve(120.);
        EXPECT_THAT(hall.planner->getFailureReason(), testing::Not(testing::HasSubstr("cut the robot off")));
    }

    TEST(SmapInUserWorlds, AStartThatIsNotANumberIsInvalid)
    {
        for (std::size_t i = 0; i < 5; ++i)
        {
            Hall hall({});
            std::vector<double> start{1., 1., 0., 0., 0.};
            start[i] = NAN;
            hall.setup.setStartState(hall.world->makeState(start));
            EXPECT_EQ(hall.setup.solve(120.), ob::PlannerStatus::INVALID_START) << i;
        }
    }
}  // namespace ompl_tamp::test
