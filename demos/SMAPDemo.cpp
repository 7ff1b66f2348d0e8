// SMAP for a robot of your own: a hovercraft that fetches a key, and only then may enter the vault.

#include <ompl_tamp/planners/smap/SMAP.h>
#include <ompl_tamp/task/PredicateAbstraction.h>
#include <ompl_tamp/task/SymbolicGoal.h>

#include <ompl/base/spaces/RealVectorStateSpace.h>
#include <ompl/control/SimpleSetup.h>
#include <ompl/control/spaces/RealVectorControlSpace.h>

#include <iostream>

namespace ob = ompl::base;
namespace oc = ompl::control;
using Values = ob::RealVectorStateSpace::StateType;  // x, y, their rates, and 1 once it has the key

const char *const DOMAIN_PDDL = R"((define (domain heist) (:constants office vault) (:predicates (in ?room) (has-key))
  (:action fetch :effect (and (in office) (has-key)))
  (:action enter :precondition (has-key) :effect (and (in vault) (not (in office))))))";
const char *const PROBLEM_PDDL = "(define (problem night) (:domain heist) (:init) (:goal (in vault)))";

bool isIn(const ob::State *state, const std::string &room)
{
    const Values &s = *state->as<Values>();
    return std::hypot(s[0] - (room == "office" ? -1.5 : 1.5), s[1] - 1.5) < 0.4;
}

void propagate(const ob::State *from, const oc::Control *control, double dt, ob::State *to)
{
    const double *thrust = control->as<oc::RealVectorControlSpace::ControlType>()->values;
    const double *s = from->as<Values>()->values;
    double *next = to->as<Values>()->values;
    for (const int i : {0, 1})
    {
        next[i] = s[i] + (s[i + 2] + thrust[i] * dt / 2.) * dt;
        next[i + 2] = s[i + 2] + thrust[i] * dt;
    }
    next[4] = isIn(to, "office") ? 1. : s[4];
}

int main()
try
{
    auto space = std::make_shared<ob::RealVectorStateSpace>(5);
    space->setBounds(-2., 2.);
    auto thrust = std::make_shared<oc::RealVectorControlSpace>(space, 2);
    ob::RealVectorBounds limits(2);
    limits.low = {-1., -1.};
    limits.high = {1., 1.};
    thrust->setBounds(limits);

    oc::SimpleSetup setup(thrust);
    const auto &si = setup.getSpaceInformation();
    si->setPropagationStepSize(0.1);
    si->setMinMaxControlDuration(1, 10);
    setup.setStatePropagator(&propagate);
    setup.setStateValidityChecker(
        [](const ob::State *state)  // a wall between the two rooms
        { return std::abs((*state->as<Values>())[0]) > 0.2 || (*state->as<Values>())[1] < 0.; });
    ob::ScopedState<> start(space);
    start = std::vector<double>{0., -1.5, 0., 0., 0.};
    setup.setStartState(start);

    auto bridge =
        std::make_shared<ompl_tamp::PredicateAbstraction>(ompl_tamp::symbolic::Task::parse(DOMAIN_PDDL, PROBLEM_PDDL));
    bridge->setPredicate("in", [](const ob::State *state, const auto &args) { return isIn(state, args[0]); });
    bridge->setPredicate("has-key",
                         [](const ob::State *state, const auto &) { return (*state->as<Values>())[4] > 0.5; });
    setup.setGoal(std::make_shared<ompl_tamp::SymbolicGoal>(si, bridge));
    setup.setPlanner(std::make_shared<ompl_tamp::SMAP>(si));

    if (setup.solve(30.) != ob::PlannerStatus::EXACT_SOLUTION)
        return 1;
    const auto &path = static_cast<const ompl_tamp::TaskPath &>(setup.getSolutionPath());
    for (const auto &action : path.getActions())
        std::cout << action.time << " s: " << action.atom.toString() << '\n';
    return path.check() && path.getActions().size() == 2 ? 0 : 1;
}
catch (const std::exception &error)
{
    std::cerr << error.what() << '\n';
    return 1;
}
