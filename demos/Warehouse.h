// The problem that two demos share: a car must take a parcel to the dock, and a crate fills the only doorway.
#pragma once

#include <ompl_tamp/robots/CarStateSpace.h>
#include <ompl_tamp/task/PickPlaceWorld.h>
#include <ompl_tamp/task/SymbolicGoal.h>

#include <ompl/control/SimpleSetup.h>

inline ompl::control::SimpleSetupPtr makeWarehouse()
{
    using namespace ompl_tamp;
    const auto task = symbolic::Task::parse(
        R"((define (domain handling) (:types item place)
             (:predicates (at ?o - item ?p - place) (clear ?p - place) (holding ?o - item) (free))
             (:action pick :parameters (?o - item ?p - place) :precondition (and (free) (at ?o ?p))
               :effect (and (holding ?o) (clear ?p) (not (free)) (not (at ?o ?p))))
             (:action place :parameters (?o - item ?p - place) :precondition (and (holding ?o) (clear ?p))
               :effect (and (at ?o ?p) (free) (not (holding ?o)) (not (clear ?p))))))",
        R"((define (problem deliver) (:domain handling) (:objects crate parcel - item doorway shelf dock spare - place)
             (:init (free) (at crate doorway) (at parcel shelf) (clear dock) (clear spare))
             (:goal (at parcel dock))))");

    PlanarWorld world{Box2{{0., 0.}, {8., 6.}}};
    world.obstacles = {{Shape::box({5., 1.25}, {0.4, 2.5})}, {Shape::box({5., 4.75}, {0.4, 2.5})}};
    world.objects = {{Shape::box({5., 3.}, {0.4, 0.6}), "crate"}, {Shape::circle({7., 4.}, 0.15), "parcel"}};
    world.regions = {{Shape::box({5., 3.}, {1., 1.}), "doorway"},
                     {Shape::box({7., 4.}, {1., 1.}), "shelf"},
                     {Shape::box({1., 5.}, {1., 1.}), "dock"},
                     {Shape::box({1., 1.}, {1., 1.}), "spare"}};
    PickPlaceRules rules;
    rules.actions["pick"].grasp = "o";
    rules.actions["place"].release = "o";
    rules.actions["place"].in = "p";

    const auto bridge =
        std::make_shared<PickPlaceWorld>(makeCar(world.bounds), Shape::box({}, {0.5, 0.25}), world, task, rules);
    auto setup = std::make_shared<ompl::control::SimpleSetup>(bridge->getSpaceInformation());
    setup->setStartState(bridge->makeState({2., 3., 0.}));
    setup->setGoal(std::make_shared<SymbolicGoal>(bridge->getSpaceInformation(), bridge));
    return setup;
}
