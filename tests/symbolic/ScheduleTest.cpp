// Schedules, judged by the validator of PDDL 2.1's semantics.

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/symbolic/Schedule.h>
#include <tests/support/Support.h>
#include <tests/symbolic/SmallTasks.h>

namespace ompl_tamp::test
{
    using namespace symbolic;

    namespace
    {
        /** When b starts, if it follows a in the plan. Each takes 2 s, and has the given parts. */
        std::string startOfSecond(const std::string &a, const std::string &b)
        {
            const TaskPtr task =
                taskOf("(:predicates (p) (q) (r) (d)) (:functions (x)) (:derived (d) (q))"
                       "(:durative-action a :duration (= ?duration 2) " +
                           a + ") (:durative-action b " +
                           (b.find(":duration") == std::string::npos ? ":duration (= ?duration 2) " : "") + b + ")",
                       "(:init (p) (= (x) 1)) (:goal (and))");
            const std::string text = formatSchedule(*task, task->initialState(), parsePlan(*task, "(a) (b)"));
            EXPECT_EQ(findFlawInText(*task, text), std::nullopt) << text;
            return text.substr(text.find('\n') + 1, 5);
        }

        std::string randomDurativeAction(Random &random, int number)
        {
            const auto literal = [&]
            {
                const std::string atom = "(p" + std::to_string(random.index(12)) + ")";
                return random.index(2) == 0 ? atom : "(not " + atom + ")";
            };
            const std::array<std::string, 3> times{"(at start ", "(at end ", "(over all "};
            const std::array<std::string, 4> numeric{"(increase (x) 1)", "(assign (x) 2)", "(increase (y) (x))",
                                                     "(increase (y) 1)"};
            std::string text = "(:durative-action a" + std::to_string(number) + " :duration (= ?duration ";
            text += std::to_string(1 + random.index(3)) + ") :condition " + times[random.index(3)];
            text += literal() + ") :effect (and (at start ";
            text += literal() + ") (at end ";
            text += literal() + ") (at end ";
            return text + numeric[random.index(4)] + ")))";
        }
    }  // namespace

    TEST(Schedules, OverlapJustTheActionsThatAreIndependent)
    {
        const std::string holds = ":condition (at start (p)) :effect (and (at start (not (p))) (at end (p)))",
                          needs = ":condition (over all (p)) :effect (at end (r))",
                          adds = ":effect (at end (increase (x) 1))", gives = ":effect (at end (q))";
        EXPECT_EQ(startOfSecond(holds, gives), "0.000");
        EXPECT_EQ(startOfSecond(adds, adds), "0.000");
        EXPECT_EQ(startOfSecond(needs, ":condition (at start (p)) " + gives), "0.000");

        EXPECT_EQ(startOfSecond(holds, holds), "2.020");
        EXPECT_EQ(startOfSecond(holds, needs), "2.020");
        EXPECT_EQ(startOfSecond(needs, holds), "2.020");
        EXPECT_EQ(startOfSecond(adds, ":effect (at end (assign (x) 0))"), "2.020");
        EXPECT_EQ(startOfSecond(adds, ":duration (= ?duration (x)) " + gives), "2.020");
        EXPECT_EQ(startOfSecond(adds, ":condition (at end (> (x) 1)) " + gives), "2.020");
        EXPECT_EQ(startOfSecond(gives, ":condition (at start (d)) " + adds), "2.020");
        EXPECT_EQ(startOfSecond(gives, ":effect (when (at start (q)) (at end (r)))"), "2.020");
    }

    TEST(Schedules, OfRandomWalksAreValid)
    {
        Random random(1);
        int overlapping = 0;
        for (int trial = 0; trial < 100; ++trial)
        {
            std::string domain = "(:predicates";
            for (int i = 0; i < 12; ++i)
                domain += " (p" + std::to_string(i) + ")";
            domain += ") (:functions (x) (y))";
            for (int i = 0; i < 8; ++i)
                domain += randomDurativeAction(random, i);
            const TaskPtr task =
                taskOf(domain, "(:init (p0) (p1) (p2) (p3) (p4) (p5) (= (x) 0) (= (y) 0)) (:goal (and))");
            Plan plan;
            FactSet now = task->initialState();
            for (int draw = 0; draw < 30 && task->actionCount() > 0; ++draw)
                if (const auto action = static_cast<ActionId>(random.index(task->actionCount()));
                    task->isApplicable(action, now))
                    now = task->apply(plan.emplace_back(action), now);
            const std::string text = formatSchedule(*task, task->initialState(), plan);
            EXPECT_EQ(findFlawInText(*task, text), std::nullopt) << domain << '\n' << text;
            EXPECT_EQ(parsePlan(*task, text).size(), plan.size());
            overlapping += text != formatTimedPlan(*task, task->initialState(), plan) ? 1 : 0;
        }
        EXPECT_GT(overlapping, 50);
    }
}  // namespace ompl_tamp::test
