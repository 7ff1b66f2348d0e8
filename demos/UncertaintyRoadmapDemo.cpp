// A round robot must get through a doorway in a wall whose two halves were seen with an error of 15 cm.
// No path is safe enough at first, so the planner says where to sense again.
#include <ompl_tamp/planners/uncertainty_roadmap/SimulatedSensor.h>
#include <ompl_tamp/robots/JointStateSpace.h>

#include <ompl/geometric/SimpleSetup.h>

#include <iostream>

namespace ob = ompl::base;
using namespace ompl_tamp;

int main()
try
{
    ompl::msg::setLogLevel(ompl::msg::LOG_WARN);
    const auto wall = [](Vec2 center) { return SolidObstacle::extruded(Shape::box(center, {0.2, 3.}), 20.); };
    const std::vector<PoseSensorModel::Sighting> seen{{wall({3.1, 0.1}), 0.15}, {wall({2.9, 4.05}), 0.15}};
    const std::vector<PoseSensorModel::Sighting> truth{{wall({3., 0.25})}, {wall({3., 4.1})}};

    // The space knows only what is certain, which here is the robot. The model knows the rest.
    const auto robot = std::make_shared<KinematicTree>(
        KinematicTree::planarBody({{Solid::sphere(0.25)}}, {{0., 0.}, {6., 4.}}, false));
    ompl::geometric::SimpleSetup setup(makeSpaceInformation(std::make_shared<CollisionScene>(robot)));
    const auto model = std::make_shared<PoseSensorModel>(robot, seen, true);
    const auto planner = std::make_shared<UncertaintyRoadmap>(setup.getSpaceInformation(), model);
    planner->params().setParams({{"min_success", "0.99"}, {"seed", "1"}});
    setup.setPlanner(planner);

    ob::ScopedState<> start(setup.getStateSpace()), goal(setup.getStateSpace());
    start = std::vector{1., 1.};
    goal = std::vector{5., 3.};
    setup.setStartAndGoalStates(start, goal);
    setup.setup();

    const GuidedSensing::Sensor sense = simulatedSensor(model, truth, 0.5);
    GuidedSensing sensing(planner, {});
    ob::PlannerStatus status = sensing.plan(ob::timedPlannerTerminationCondition(10.));
    while (const auto place = sensing.next())
    {
        std::cout << planner->getFailureReason() << "; sensing near " << place->from[0] << ", " << place->from[1]
                  << '\n';
        sense(*place);
        sensing.markSensed(*place);
        status = sensing.plan(ob::timedPlannerTerminationCondition(10.));
    }
    if (status != ob::PlannerStatus::EXACT_SOLUTION)
        return 1;
    std::cout << "This path succeeds with probability " << planner->getSolution()->successProbability << ":\n";
    setup.getSolutionPath().printAsMatrix(std::cout);
    return 0;
}
catch (const std::exception &error)
{
    std::cerr << error.what() << '\n';
    return 1;
}
