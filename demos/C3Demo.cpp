// A legged robot must reach a stage that is too high for one jump, so it makes a step of a cart. The plan is then
// carried out in closed loop, past a pillar that the planner never knew of.

#include <ompl_tamp/planners/c3/C3.h>
#include <ompl_tamp/planners/c3/Executor.h>
#include <ompl_tamp/reactive/SimulatedMinitaur.h>

#include <ompl/geometric/SimpleSetup.h>

#include <iostream>

using namespace ompl_tamp;

int main()
try
{
    PlanarWorld world{{{0., 0.}, {10., 8.}}};
    world.obstacles.push_back({Shape::box({8.5, 1.5}, {3., 3.}), "stage", 2.});
    world.obstacles.push_back({Shape::box({5., 3.}, {0.8, 6.}), "ledge", 1.});
    world.obstacles.push_back({Shape::circle({1.4, 3.}, 0.3), "pillar"});
    world.obstacles.back().known = false;
    world.objects.push_back({Shape::box({2., 6.}, {0.8, 0.8}), "cart", 1.});

    const auto si = makeMinitaur(world);
    const Constraints goal{Constraints::Value{{8.8, 1.2}}};
    ompl::geometric::SimpleSetup setup(si);
    setup.setStartState(makeMinitaurState(si, {{1., 1.}, 0.}));
    setup.setGoal(std::make_shared<ArrangementGoal>(si, std::vector{goal}));
    const auto planner = std::make_shared<C3>(si);
    setup.setPlanner(planner);
    if (setup.solve(10.) != ompl::base::PlannerStatus::EXACT_SOLUTION)
        throw Error(planner->getFailureReason());
    const auto &path = static_cast<const ContractPath &>(setup.getSolutionPath());
    path.print(std::cout);

    const auto &space = *si->getStateSpace()->as<MinitaurStateSpace>();
    const Configuration start = space.getConfiguration(path.getState(0));
    SimulatedMinitaur robot(space.getTerrain(), start);  // a real robot implements Gait instead
    const Execution run = Executor(space.getTerrain(), goal).run(robot, start, path.getSteps());
    if (!run.reached)
        throw Error(run.reason);

    std::cout << "Reached the goal after " << robot.getTicks().size() << " ticks and " << run.breaches.size()
              << " replannings.\n";
    return path.check() ? 0 : 1;
}
catch (const std::exception &error)
{
    std::cerr << error.what() << '\n';
    return 1;
}
