// A car whose states are in one of OMPL's spaces of curves, which its propagator does not follow exactly.

#include <ompl_tamp/planners/smap/SMAP.h>
#include <tests/support/Support.h>

#include <ompl/base/spaces/DubinsStateSpace.h>
#include <ompl/base/spaces/ReedsSheppStateSpace.h>
#include <ompl/control/SimpleSetup.h>
#include <ompl/control/spaces/RealVectorControlSpace.h>

namespace ompl_tamp::test
{
    namespace
    {
        using CurveState = ompl::base::SE2StateSpace::StateType;

        bool isClearOfTheWall(const ompl::base::State *state)
        {
            const auto &pose = *state->as<CurveState>();
            return std::abs(pose.getX() - 5.) > 0.3 || pose.getY() > 6.;
        }

        /** An Euler step at a speed and a curvature. */
        void stepCurveCar(const ompl::base::State *state, const ompl::control::Control *control, double duration,
                          ompl::base::State *result)
        {
            const double *u = control->as<ompl::control::RealVectorControlSpace::ControlType>()->values;
            const auto &from = *state->as<CurveState>();
            const double way = u[0] * duration, yaw = from.getYaw();
            result->as<CurveState>()->setXY(from.getX() + way * std::cos(yaw), from.getY() + way * std::sin(yaw));
            result->as<CurveState>()->setYaw(std::remainder(yaw + way * u[1], 2. * M_PI));
        }

        void crossTheWall(const std::shared_ptr<ompl::base::SE2StateSpace> &space, double leastSpeed, double heading,
                          double threshold, unsigned seed)
        {
            ompl::base::RealVectorBounds bounds(2);
            bounds.setHigh(10.);
            space->setBounds(bounds);
            const auto controls = std::make_shared<ompl::control::RealVectorControlSpace>(space, 2);
            bounds.low = {leastSpeed, -1.};
            bounds.high = {1., 1.};
            controls->setBounds(bounds);
            ompl::control::SimpleSetup setup(controls);
            setup.setStatePropagator(&stepCurveCar);
            setup.setStateValidityChecker([&space](const ompl::base::State *state)
                                          { return space->satisfiesBounds(state) && isClearOfTheWall(state); });
            setup.getSpaceInformation()->setPropagationStepSize(0.1);
            setup.getSpaceInformation()->setMinMaxControlDuration(1, 10);
            ompl::base::ScopedState<> start(space), goal(space);
            start = {2., 2., 0.};
            goal = {8., 3., heading};
            setup.setStartAndGoalStates(start, goal, threshold);
            const auto planner = std::make_shared<SMAP>(setup.getSpaceInformation());
            planner->setSeed(seed);
            planner->params().setParam("max_iterations", "20");
            setup.setPlanner(planner);

            ASSERT_EQ(setup.solve(300.), ompl::base::PlannerStatus::EXACT_SOLUTION)
                << space->getName() << ", heading " << heading << ", threshold " << threshold << ", seed " << seed;
            EXPECT_TRUE(setup.getSolutionPath().check());
            EXPECT_LE(space->distance(setup.getSolutionPath().getStates().back(), goal.get()), threshold);
        }
    }  // namespace

    TEST(SmapInSpacesOfCurves, ReachesAGoalByTheSpacesOwnDistance)
    {
        ompl::msg::setLogLevel(ompl::msg::LOG_NONE);
        unsigned seed = 0;
        for (const double heading : {0., -1., 2.2})
            for (const double threshold : {0.5, 0.05})
            {
                ++seed;
                crossTheWall(std::make_shared<ompl::base::DubinsStateSpace>(), 0., heading, threshold, seed);
                crossTheWall(std::make_shared<ompl::base::DubinsStateSpace>(), 1., heading, threshold, seed);
                crossTheWall(std::make_shared<ompl::base::ReedsSheppStateSpace>(), -1., heading, threshold, seed);
            }
    }
}  // namespace ompl_tamp::test
