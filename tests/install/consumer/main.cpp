#include <ompl_tamp/planners/smap/SMAP.h>
#include <ompl_tamp/robots/CarStateSpace.h>
#include <ompl_tamp/robots/PoseGoal.h>

#include <ompl/control/SimpleSetup.h>

#include <iostream>

int main()
try
{
    using namespace ompl_tamp;
    const auto si = makeCar(Box2{{0., 0.}, {8., 6.}});
    ompl::control::SimpleSetup setup(si);
    setup.setStateValidityChecker(
        [](const ompl::base::State *state) {
            return (state->as<CarStateSpace::StateType>()->getPose().position - Vec2{4., 3.}).norm() > 1.5;
        });
    ompl::base::ScopedState<CarStateSpace> start(si);
    start->setPose({{1., 3.}, 0.});
    setup.setStartState(start);
    setup.setGoal(std::make_shared<PoseGoal>(si, std::vector{7., 3., M_PI}));
    setup.setPlanner(std::make_shared<SMAP>(si));
    const bool solved = setup.solve(10.) == ompl::base::PlannerStatus::EXACT_SOLUTION;
    return solved && setup.getSolutionPath().check() ? 0 : 1;
}
catch (const std::exception &error)
{
    std::cerr << error.what() << '\n';
    return 1;
}
