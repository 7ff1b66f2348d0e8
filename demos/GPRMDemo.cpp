// A noisy unicycle crosses a hall by the safe one of three doors, then runs the policy, then plans its way back on
// the same roadmap.

#include <ompl_tamp/planners/feedback/GPRM.h>
#include <ompl_tamp/robots/UnicycleStateSpace.h>
#include <ompl_tamp/uncertainty/ArrivalGoal.h>
#include <ompl_tamp/uncertainty/NoisyVehicle.h>
#include <ompl_tamp/uncertainty/PlanarOccupancy.h>

#include <ompl/control/SimpleSetup.h>

#include <iostream>

namespace ob = ompl::base;
namespace oc = ompl::control;
using namespace ompl_tamp;

namespace
{
    /** A wall with a narrow gap, a door that may be shut, and a wide gap. */
    PlanarWorld makeHall()
    {
        PlanarWorld world{{{0., 0.}, {12., 10.}}};
        world.obstacles = {{Shape::box({6., 0.8}, {0.4, 1.6})},
                           {Shape::box({6., 3.}, {0.4, 1.6})},
                           {Shape::box({6., 5.}, {0.2, 2.4}), "door", UNLIMITED, 0.3},
                           {Shape::box({6., 6.8}, {0.4, 1.2})}};
        return world;
    }

    /** Stands in for a real robot's control loop. */
    bool drive(const FeedbackPolicy &policy, const StochasticPropagator &robot, const oc::SpaceInformationPtr &si)
    {
        ob::ScopedState<> state = policy.getWaypoints().front(), next(si);
        oc::Control *control = si->allocControl();
        Random random(7);

        FeedbackPolicy::Progress progress;
        while (policy.step(progress, state.get(), control) == FeedbackPolicy::Status::Running)
        {
            robot.propagate(state.get(), control, si->getPropagationStepSize(), random, next.get());
            state = next;
        }

        si->freeControl(control);
        std::cout << "One run ended at (" << state[0] << ", " << state[1] << ").\n";
        return progress.leg == policy.getLegs().size();
    }
}  // namespace

int main()
try
{
    const PlanarWorld world = makeHall();
    const oc::SpaceInformationPtr si = makeUnicycle(world.bounds);

    FeedbackModel model;
    model.propagator = std::make_shared<NoisyVehicle>(si, 0.2);
    model.occupancy = std::make_shared<PlanarOccupancy>(si, world, Shape::circle({}, 0.2));
    auto planner = std::make_shared<GPRM>(si, model);
    planner->params().setParam("p_min", "0.95");

    oc::SimpleSetup setup(si);
    setup.setStateValidityChecker(std::make_shared<OccupancyValidityChecker>(si, model.occupancy));
    setup.setPlanner(planner);
    planner->setSeed(1);

    for (const auto &[from, to] : {std::pair(2., 10.), std::pair(10., 2.)})
    {
        ob::ScopedState<UnicycleStateSpace> start(si);
        start->setPose({{from, 2.}, 0.});
        setup.getProblemDefinition()->clearSolutionPaths();
        setup.setStartState(start);
        setup.setGoal(std::make_shared<ArrivalGoal>(si, std::vector{to, 2.}, 0.3));
        if (setup.solve(60.) != ob::PlannerStatus::EXACT_SOLUTION)
        {
            std::cout << planner->getFailureReason() << '\n';
            return 1;
        }
        std::cout << "A plan of " << setup.getSolutionPath().length() << " s succeeds with a probability of at least "
                  << planner->getSuccessProbability() << "; " << planner->getRolloutCount() << " rollouts so far.\n";
        if (!drive(*planner->getPolicy(), *model.propagator, si))
            return 1;
    }
}
catch (const std::exception &error)
{
    std::cerr << error.what() << '\n';
    return 1;
}
