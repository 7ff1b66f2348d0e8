// SMAP's choices of order, grasp and placement, on tasks that a greedy choice gets wrong.

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/task/detail/SequentialOrdering.h>
#include <tests/support/Support.h>

#include <gmock/gmock.h>

#include <numeric>
#include <sstream>

namespace ompl_tamp::test
{
    namespace
    {
        Scenario hardTask(const std::string &name)
        {
            return Scenario::load(sourcePath("benchmarks/scenarios/" + name + "/scenario.yaml"));
        }

        /** Plans within a few tries for each action, and replays the result. */
        Result planAhead(const Scenario &scenario, unsigned seed = 1, unsigned iterations = 150)
        {
            ProblemOptions options;
            options.seed = seed;
            options.parameters = {{"max_iterations", std::to_string(iterations)}};
            Result result =
                Problem::create(scenario, options)->solve(ompl::base::timedPlannerTerminationCondition(300.));
            EXPECT_EQ(findFault(scenario, result), std::nullopt) << scenario.name << ": " << result.reason;
            return result;
        }

        /** A hall of 60 m with a wall to pass on each side. */
        Result driveDownTheHall(const std::string &robot, double heading, const std::string &tolerance, unsigned seed)
        {
            const std::string hall =
                "environment: {min: [0, 0], max: [60, 10], obstacles: [{type: box, center: [20, 3], "
                "size: [2, 6]}, {type: box, center: [40, 7], size: [2, 6]}]}\n";
            return planAhead(
                Scenario::parse(hall + "robots: [{" + robot + ", start: [2, 2, " + std::to_string(heading) +
                                    "], goal: [57, 8, 0], goal_tolerance: [" + tolerance + "]}]",
                                "hall.yaml"),
                seed);
        }

        /** Each has its speed as the fourth value of a state. */
        const std::array<std::string, 3> HALL_ROBOTS{
            "type: car",
            "type: unicycle2_v0, size: [1, 0.6], max_speed: 1.5, max_turn_rate: 1, max_accel: 0.5, max_turn_accel: 1",
            "type: car, wheelbase: 1, size: [1.4, 0.8], max_speed: 2, max_steer: 0.6"};

        /** Eight orders along an aisle, which the task lists from its two ends in turn. Each is 2 m long. */
        Scenario ordersAlongAnAisle(const Scratch &scratch, const std::string &actions, const std::string &facts,
                                    const std::string &goal, const std::string &bindings)
        {
            std::ostringstream orders, places, routes, done, regions;
            for (int i = 0; i < 8; ++i)
            {
                orders << " o" << i;
                places << " s" << i << " g" << i;
                routes << " (from o" << i << " s" << i << ") (to o" << i << " g" << i << ")";
                done << " (done o" << i << ")";
                for (const auto &[name, y] : {std::pair('s', 2), {'g', 4}})
                    regions << "{name: " << name << i << ", type: circle, radius: 0.3, center: ["
                            << (i % 2 == 0 ? 3 + 2 * i : 33 - 2 * i) << ", " << y << "]}, ";
            }
            scratch.write("d.pddl", "(define (domain d) (:requirements :typing) (:types order place) (:predicates "
                                    "(from ?o - order ?p - place) (to ?o - order ?p - place) (has ?o - order) (free) "
                                    "(busy) (done ?o - order) (here ?p - place)) " +
                                        actions + ")");
            scratch.write("p.pddl", "(define (problem p) (:domain d) (:objects" + orders.str() + " - order home" +
                                        places.str() + " - place) (:init " + facts + routes.str() + ") (:goal (and " +
                                        goal + done.str() + ")))");
            return Scenario::load(
                scratch.write("s.yaml", "environment: {min: [0, 0], max: [34, 6], regions: [" + regions.str() +
                                            "{name: home, type: circle, radius: 0.3, center: [1, 2]}]}\n"
                                            "robots: [{type: unicycle, start: [1, 2]}]\n"
                                            "task: {domain: d.pddl, problem: p.pddl, actions: {" +
                                            bindings + "}}"));
        }
    }  // namespace

    TEST(SmapWithForesight, DocksWithoutSlowingTheWholeDrive)
    {
        for (const std::string &robot : HALL_ROBOTS)
            for (unsigned seed = 1; seed <= 3; ++seed)
                for (const char *tolerance : {"0.05, 0.05", "0.01, 0.01"})
                {
                    const Result docked = driveDownTheHall(robot, 2., tolerance, seed);
                    EXPECT_LT(docked.duration(), 1.2 * driveDownTheHall(robot, 2., "0.3, 0.5", seed).duration());
                    int stops = 0;
                    for (std::size_t i = 1; i < docked.states.size(); ++i)
                        stops +=
                            std::abs(docked.states[i - 1][3]) > 1e-3 && std::abs(docked.states[i][3]) <= 1e-3 ? 1 : 0;
                    EXPECT_LE(stops, 3) << robot << ", seed " << seed;
                }
    }

    TEST(SmapWithForesight, TurnsRoundForALongWayAmongObstacles)
    {
        for (const std::string &robot : HALL_ROBOTS)
            for (unsigned seed = 1; seed <= 3; ++seed)
                for (const double heading : {3.14, 2.6, -2.6})
                {
                    const Result result = driveDownTheHall(robot, heading, "0.1", seed);
                    double reversed = 0.;
                    for (std::size_t i = 0; i < result.durations.size(); ++i)
                        reversed += std::max(0., -result.states[i][3]) * result.durations[i];
                    EXPECT_LT(reversed, 10.) << robot << ", heading " << heading << ", seed " << seed;
                }
    }

    TEST(SmapWithForesight, SortsOrdersThatAreCarriedByFactsAlone)
    {
        const auto handling =
            [](const std::string &needs, const std::string &takes, const std::string &leaves, const std::string &where)
        {
            const std::string parameters = " :parameters (?o - order ?p - place) :precondition (and " + where;
            return "(:action load" + parameters + needs + " (from ?o ?p)) :effect (and (has ?o) (not (from ?o ?p)) " +
                   takes + ")) (:action drop" + parameters + " (has ?o) (to ?o ?p)) :effect (and (done ?o) " +
                   "(not (has ?o)) " + leaves + "))";
        };
        const std::string whenFree = handling("(free)", "(not (free))", "(free)", ""),
                          unlessBusy = handling("(not (busy))", "(busy)", "(not (busy))", ""),
                          withTrips = handling("(free)", "(not (free))", "(free)", "(here ?p)") +
                                      "(:action move :parameters (?a ?p - place) :precondition (here ?a) "
                                      ":effect (and (here ?p) (not (here ?a))))",
                          atPlaces = "load: {at: p}, drop: {at: p}";
        // One sweep of the aisle takes 2 + 8 * 2 + 7 * hypot(4, 2) = 49 m, and the listed order three times that.
        const std::vector<std::tuple<std::string, std::string, std::string, std::string, double>> tasks{
            {whenFree, "(free)", "", atPlaces, 50.},
            {unlessBusy, "", "", atPlaces, 50.},
            {withTrips, "(free) (here home)", "", "move: {at: p}", 50.},
            {withTrips, "(free) (here home)", "(here home)", atPlaces + ", move: {at: p}", 81.}};
        for (const auto &[actions, facts, goal, bindings, sweep] : tasks)
        {
            const Scratch scratch;
            const Table states = planAhead(ordersAlongAnAisle(scratch, actions, facts, goal, bindings)).states;
            double length = 0.;
            for (std::size_t i = 1; i < states.size(); ++i)
                length += std::hypot(states[i][0] - states[i - 1][0], states[i][1] - states[i - 1][1]);
            EXPECT_LT(length, 1.15 * sweep) << actions << facts << goal;
        }
    }

    TEST(SmapWithForesight, OrdersErrandsNearlyAsWellAsBruteForce)
    {
        Random random;
        for (int trial = 0; trial < 40; ++trial)
        {
            constexpr std::size_t JOBS = 7;
            detail::SequentialOrdering problem(JOBS);
            std::generate(problem.costs.begin(), problem.costs.end(), [&] { return random.uniform(1., 3.); });
            for (std::size_t i = 0; i < JOBS * JOBS; ++i)
                problem.precedes[i] = i / JOBS < i % JOBS && random.chance(0.15) ? 1 : 0;
            const auto length = [&](const std::vector<std::size_t> &order)
            {
                double sum = 0.;
                for (std::size_t i = 0; i < JOBS; ++i)
                {
                    sum += problem.cost(i == 0 ? JOBS : order[i - 1], order[i]);
                    for (std::size_t k = 0; k < i; ++k)
                        sum += problem.precedes[order[i] * JOBS + order[k]] != 0 ? UNLIMITED : 0.;
                }
                return sum;
            };
            std::vector<std::size_t> order(JOBS);
            std::iota(order.begin(), order.end(), 0);
            double best = length(order);
            while (std::next_permutation(order.begin(), order.end()))
                best = std::min(best, length(order));
            const std::vector<std::size_t> found = problem.solve();
            EXPECT_TRUE(std::is_permutation(found.begin(), found.end(), order.begin(), order.end()));
            EXPECT_LE(length(found), 1.05 * best);
        }
    }

    TEST(SmapWithForesight, TakesTheDockThatIsNearestToDriveTo)
    {
        Scenario scenario = hardTask("nearest_dock");
        const auto dockAt = [&] { return planAhead(scenario).states.back()[0]; };
        EXPECT_LT(dockAt(), 6.);

        // The nearest is now in a pocket that opens far down the hall, and the next has been moved beside that.
        scenario.world.obstacles = {{Shape::box({4., 1.5}, {0.1, 3.})}, {Shape::box({7., 3.}, {6., 0.1})}};
        for (Region &region : scenario.world.regions)
            if (region.shape.contains({11., 2.}))
                region.shape = Shape::box({8., 4.5}, {0.9, 0.9});
        EXPECT_GT(dockAt(), 7.);
    }

    TEST(SmapWithForesight, KeepsToABatteryWhenItReordersErrands)
    {
        const Scratch scratch;
        scratch.write("d.pddl",
                      R"((define (domain d) (:requirements :numeric-fluents) (:predicates (seen ?p) (charger ?p))
            (:functions (charge))
            (:action look :parameters (?p) :precondition (>= (charge) 1) :effect (and (seen ?p) (decrease (charge) 1)))
            (:action plug :parameters (?p) :precondition (charger ?p) :effect (assign (charge) 2))))");
        scratch.write("p.pddl",
                      R"((define (problem p) (:domain d) (:objects a b c d e) (:init (charger e) (= (charge) 2))
            (:goal (and (seen a) (seen b) (seen c) (seen d)))))");
        const Scenario scenario =
            Scenario::load(scratch.write("s.yaml", R"(environment: {min: [0, 0], max: [12, 4], regions: [
              {name: a, type: circle, center: [9, 2], radius: 0.3}, {name: b, type: circle, center: [3, 2], radius: 0.3},
              {name: c, type: circle, center: [7, 2], radius: 0.3}, {name: d, type: circle, center: [5, 2], radius: 0.3},
              {name: e, type: circle, center: [11, 2], radius: 0.3}]}
robots: [{type: unicycle, start: [1, 2]}]
task: {domain: d.pddl, problem: p.pddl, actions: {look: {at: p}, plug: {at: p}}})"));
        std::string order;
        for (const Trajectory::Action &action : planAhead(scenario).actions)
            order += action.args[0];
        EXPECT_EQ(order, "bdeac");
    }

    TEST(SmapWithForesight, ChoosesGraspsAndPlacementsForWhatFollows)
    {
        for (const char *name : {"packing", "pole", "dig", "forward_only", "mid_carry"})
            for (unsigned seed = 1; seed <= 2; ++seed)
                planAhead(hardTask(name), seed);
    }

    TEST(SmapWithForesight, PacksRoundAndTurnedThingsIntoABayAgainstAWall)
    {
        Random random;
        Scenario scenario = hardTask("packing");
        scenario.world.regions[1].shape = Shape::box({5., 10.55}, {1.2, 0.8});
        for (MovableObject &object : scenario.world.objects)
            object.shape = random.chance(0.5) ? Shape::circle(object.shape.centroid(), 0.15)
                                              : Shape::box(object.shape.centroid(), {0.3, 0.3}, random.uniform(0., 3.));
        planAhead(scenario);
    }

    TEST(SmapWithForesight, NeedsAFewEstimatesForManyObjectsThatDoNotInteract)
    {
        const Result result = planAhead(hardTask("warehouse30"));
        EXPECT_EQ(result.actions.size(), 60U);
        EXPECT_EQ(result.figures.at("symbolic_calls"), 1.);
    }

    TEST(SmapWithForesight, DrivesForwardsUnlessTheWayBackIsShort)
    {
        const Scratch scratch;
        for (const auto &[goal, backwards] : {std::pair("5, 5", false), {"34.6, 5", true}})
        {
            const Result result = planAhead(Scenario::load(
                scratch.write("s.yaml", std::string("environment: {min: [0, 0], max: [40, 10]}\nrobots: [{type: car, "
                                                    "max_reverse_speed: 0.5, start: [35, 5], goal: [") +
                                            goal + "]}]")));
            const auto speedSum = [](double sum, const std::vector<double> &state) { return sum + state[3]; };
            EXPECT_EQ(std::accumulate(result.states.begin(), result.states.end(), 0., speedSum) < 0., backwards);
        }
    }

    TEST(SmapWithForesight, RefusesATaskThatDisagreesAboutWhatIsInHand)
    {
        Scenario carrying = hardTask("mid_carry"), empty = hardTask("pole");
        carrying.robot.holding.clear();
        EXPECT_THAT(errorOf([&] { Problem::create(carrying); }), testing::HasSubstr("give it 'holding: parcel'"));
        empty.robot.holding = "pole";
        EXPECT_THAT(errorOf([&] { Problem::create(empty); }), testing::HasSubstr("out of reach"));
        empty.robot.start[0] = empty.world.objects[0].shape.centroid().x - 0.35;
        EXPECT_THAT(errorOf([&] { Problem::create(empty); }), testing::HasSubstr("still to be grasped"));
    }
}  // namespace ompl_tamp::test
