#include <tests/support/Support.h>

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/symbolic/BuiltinSolver.h>
#include <ompl_tamp/symbolic/detail/PartialOrder.h>
#include <ompl_tamp/task/detail/JobSharing.h>

#include <set>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Three robots carry six parcels. The last may be loaded only once the first has arrived, and two others have.
         */
        symbolic::TaskPtr parcelTask()
        {
            return symbolic::Task::parse(
                R"((define (domain d) (:types robot parcel) (:constants p0 p5 - parcel)
                (:predicates (empty ?r - robot) (has ?r - robot ?p - parcel) (waits ?p - parcel) (done ?p - parcel)) (:functions (count))
                (:action load :parameters (?r - robot ?p - parcel)
                  :precondition (and (empty ?r) (waits ?p) (imply (= ?p p5) (and (done p0) (>= (count) 3))))
                  :effect (and (has ?r ?p) (not (empty ?r)) (not (waits ?p))))
                (:action unload :parameters (?r - robot ?p - parcel) :precondition (has ?r ?p)
                  :effect (and (done ?p) (empty ?r) (not (has ?r ?p)) (increase (count) 1)))))",
                R"((define (problem p) (:domain d) (:objects a b c - robot p1 p2 p3 p4 - parcel)
                (:init (empty a) (empty b) (empty c) (waits p0) (waits p1) (waits p2) (waits p3) (waits p4) (waits p5) (= (count) 0))
                (:goal (forall (?p - parcel) (done ?p)))))");
        }

        Crew crewOf(const symbolic::Task &task, const std::vector<double> &seconds)
        {
            const Names names{{"A"}, {"b"}, {"c"}};
            return {names, groundRoles(task, names, {}, {{"load", {"r"}}, {"unload", {"?r"}}}),
                    [seconds](int robot, std::optional<symbolic::ActionId>, symbolic::ActionId)
                    { return seconds[robot]; }};
        }
    }  // namespace

    TEST(JobSharing, EachRobotGetsJobsInProportionToItsSpeedAndNoneThatIsBanned)
    {
        const symbolic::TaskPtr task = parcelTask();
        symbolic::Query query{task->initialState()};
        const symbolic::Plan plan = symbolic::BuiltinSolver().solve(task, query).plan;
        const auto loadsWith = [&](const std::vector<double> &seconds)
        {
            const Crew crew = crewOf(*task, seconds);
            const symbolic::Plan shared = shareJobs(*task, query, crew, plan);
            EXPECT_EQ(symbolic::findFlaw(*task, query.state, shared), std::nullopt);
            std::vector<int> loads(3);
            for (const symbolic::ActionId action : shared)
                loads[crew.roles[index(action)].robot] += task->action(action).name == "load" ? 1 : 0;
            return loads;
        };
        EXPECT_THAT(loadsWith({1., 1., 1.}), testing::ElementsAre(2, 2, 2));
        EXPECT_THAT(loadsWith({1., 2., 100.}), testing::ElementsAre(4, 2, 0));
        for (std::size_t i = 0; i < task->actionCount(); ++i)
            if (const auto action = static_cast<symbolic::ActionId>(i);
                task->action(action).args[0] == "c" && std::count(plan.begin(), plan.end(), action) == 0)
                query.bans.push_back({action});
        EXPECT_LE(loadsWith({100., 100., 1.})[2],
                  std::count_if(plan.begin(), plan.end(),
                                [&](symbolic::ActionId action) { return task->action(action).args[0] == "c"; }) /
                      2);
    }

    TEST(PartialOrder, EveryOrderThatKeepsItIsAValidPlan)
    {
        const symbolic::TaskPtr task = parcelTask();
        const symbolic::Query query{task->initialState()};
        const symbolic::Plan plan =
            shareJobs(*task, query, crewOf(*task, {1., 1., 1.}), symbolic::BuiltinSolver().solve(task, query).plan);
        const std::vector<std::vector<std::size_t>> predecessors = symbolic::detail::predecessorsIn(*task, plan);
        Random random(1);
        std::set<symbolic::Plan> orders;
        for (int trial = 0; trial < 200; ++trial)
        {
            std::vector<bool> isDone(plan.size());
            symbolic::Plan order;
            while (order.size() < plan.size())
                if (const std::size_t step = random.index(plan.size());
                    !isDone[step] && std::all_of(predecessors[step].begin(), predecessors[step].end(),
                                                 [&](std::size_t before) { return isDone[before]; }))
                {
                    isDone[step] = true;
                    order.push_back(plan[step]);
                }
            ASSERT_EQ(symbolic::findFlaw(*task, query.state, order), std::nullopt);
            orders.insert(order);
        }
        EXPECT_GT(orders.size(), 20U);
    }
}  // namespace ompl_tamp::detail
