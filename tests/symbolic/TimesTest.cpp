// The durations that plans take, and the check of a plan's times.

#include <tests/support/Support.h>
#include <tests/symbolic/SmallTasks.h>

namespace ompl_tamp::test
{
    using namespace symbolic;
    using testing::HasSubstr;

    namespace
    {
        /** x is 4, and y is undefined. The action `grow` makes x a fluent, if it is wanted. */
        TaskPtr taskWithDuration(const std::string &duration, const std::string &effect, bool fluent)
        {
            return taskOf("(:predicates (g)) (:functions (x) (y) (z)) (:durative-action a :duration " + duration +
                              " :effect (at end (and (g) " + effect + ")))" +
                              (fluent ? "(:action grow :precondition (g) :effect (increase (x) 1))" : ""),
                          "(:init (= (x) 4) (= (z) 0)) (:goal (g))");
        }

        const std::string KITCHEN = R"(
            (:types pot) (:predicates (hot ?p) (done ?p) (lit) (free) (ready)) (:functions (gas) (spills))
            (:derived (ready) (lit))
            (:durative-action burn :duration (and (>= ?duration 2) (<= ?duration 10))
              :condition (at start (>= (gas) ?duration))
              :effect (and (at start (lit)) (at end (not (lit))) (at end (decrease (gas) ?duration))))
            (:durative-action heat :parameters (?p - pot) :duration (= ?duration 5)
              :condition (over all (ready)) :effect (at end (hot ?p)))
            (:durative-action pour :parameters (?p - pot) :duration (= ?duration 2)
              :condition (and (at start (free)) (at end (hot ?p)))
              :effect (and (at start (not (free))) (at end (free)) (at end (done ?p)) (at end (increase (spills) 1))))
            (:action wipe :precondition (ready) :effect (assign (spills) 0)))";
    }  // namespace

    TEST(Durations, KeepEveryBoundInAnyOrder)
    {
        const std::vector<std::array<std::string, 3>> cases{
            {"(and (>= ?duration 1) (>= ?duration (x)))", "", "4.000"},
            {"(and (>= ?duration (x)) (<= ?duration 9) (>= ?duration 6))", "", "6.000"},
            {"(and (<= ?duration 9) (<= ?duration (x)))", "", "4.000"},
            {"(and (>= ?duration 1) (<= ?duration 9) (<= ?duration (x)))", "(increase z ?duration)", "4.000"},
            {"(and (>= ?duration 1) (= ?duration (x)))", "", "4.000"},
            {"(at start (= ?duration 2))", "", "2.000"},
            {"(and (at start (>= ?duration 2)) (at end (and (>= ?duration (x)))))", "", "4.000"},
            {"(= ?duration (/ (x) 3))", "", "1.333333"},
            {"(= ?duration (- (x) 4))", "", "0.002"},
            {"(>= ?duration (- (x) 5))", "(increase z ?duration)", "0.002"}};
        for (const auto &[duration, effect, expected] : cases)
            for (const bool fluent : {false, true})
            {
                const TaskPtr task = taskWithDuration(duration, effect, fluent);
                const std::string plan = formatTimedPlan(*task, task->initialState(), answerTo(task).plan);
                EXPECT_EQ(plan, "0.000: (a) [" + expected + "]\n") << duration;
                EXPECT_EQ(findFlawInText(*task, plan), std::nullopt) << duration;
            }
    }

    TEST(Durations, ThatCannotBeMetAreNotBlamedOnConcurrency)
    {
        for (const char *duration :
             {"(and (>= ?duration (x)) (<= ?duration 3))", "(= ?duration (- (x) 5))", "(= ?duration (y))",
              "(>= ?duration (y))", "(and (= ?duration 1) (= ?duration 2))"})
        {
            const Answer answer = answerTo(taskWithDuration(duration, "", false));
            EXPECT_EQ(answer.outcome, Outcome::Unsolvable) << duration;
            EXPECT_THAT(answer.reason, HasSubstr("never holds, and (a) needs it"));
        }
        EXPECT_THAT(answerTo(taskWithDuration("(= ?duration 1)", "(increase z y)", false)).reason,
                    testing::EndsWith("(y) has no value"));
    }

    TEST(TimedPlans, AreCheckedInTheOrderOfTimeAndMayOverlap)
    {
        const TaskPtr task = taskOf(KITCHEN, "(:objects a b - pot c) (:init (free) (= (gas) 8) (= (spills) 0))"
                                             " (:goal (and (done a) (>= (gas) 1)))");
        const std::string heated = "0: (burn) [6]\n0.5: (heat a) [5]\n";
        for (const char *rest : {"6.5: (pour a) [2]", "4: (pour a) [2.004]", "0.5: (heat b) [5] 3.501: (pour a) [2]",
                                 "(pour a) [2]", "9 : (pour a) [ 2 ] 0.2: (wipe)"})
            EXPECT_EQ(findFlawInText(*task, heated + rest), std::nullopt) << rest;
        EXPECT_EQ(findFlawInText(*task, "7: (pour a) [2]\n" + heated), std::nullopt);

        const std::vector<std::array<std::string, 2>> flawed{
            {heated + "3: (pour a) [2]", "step 3, (pour a), lacks a condition 'at end' at time 5"},
            {heated + "3.5: (pour a) [2]", "step 3, (pour a), lacks a condition 'at end' at time 5.5"},
            {heated + "7: (pour a) [1]", "lasts 1, but needs (= ?duration 2)"},
            {heated + "7: (pour a)", "step 3, (pour a), has no duration"},
            {heated + "7: (pour c) [2]", "has an argument of the wrong type"},
            {heated + "7: (pour a) [2] 8: (pour a) [2]", "step 4, (pour a), is not applicable at time 8"},
            {heated + "7: (pour a) [2] 7: (pour a) [2]", "interferes with step 4, (pour a), over (free)"},
            {heated + "3.6: (pour a) [2] 5.6: (wipe)", "over (spills)"},
            {heated + "7: (pour a) [2] 6: (wipe)", "over (lit)"},
            {heated, "it ends without the goal (done a)"},
            {"0: (burn) [5] 0.5: (heat a) [5] 7: (pour a) [2]",
             "step 2, (heat a), loses a condition 'over all' at time 5"},
            {"1: (burn) [6] 0.5: (heat a) [5] 7: (pour a) [2]", "loses a condition 'over all' at time 0.5"},
            {"0: (burn) [7.5] 0.5: (heat a) [5] 7: (pour a) [2]", "it ends without the goal (>= (gas) 1)"},
            {"0: (burn) [9] 0.5: (heat a) [5] 7: (pour a) [2]", "step 1, (burn), is not applicable"},
            {"0: (burn) [1]", "needs (>= ?duration 2)"}};
        for (const auto &[plan, flaw] : flawed)
            EXPECT_THAT(findFlawInText(*task, plan).value_or("(none)"), HasSubstr(flaw)) << plan;
        EXPECT_THAT(errorOf([&] { findFlawInText(*task, heated + "7.0.1: (pour a) [2]"); }),
                    HasSubstr("a step is written"));
    }

    TEST(TimedPlans, StepNumbersAloneGiveTheOrder)
    {
        for (const char *second :
             {"(:action b :precondition (p) :effect (g))",
              "(:durative-action b :duration (= ?duration 9) :condition (at start (p)) :effect (at end (g)))"})
        {
            const TaskPtr task =
                taskOf(std::string("(:predicates (p) (g)) (:action a :effect (p))") + second, "(:goal (g))");
            for (const char *plan : {"(a) (b)", "1: (a) 2: (b)", "2: (b) 1: (a)"})
                EXPECT_EQ(findFlawInText(*task, plan), std::nullopt) << plan;
            for (const char *plan : {"(b) (a)", "2: (a) 1: (b)"})
                EXPECT_THAT(findFlawInText(*task, plan).value_or("(none)"), HasSubstr("(b), is not applicable"))
                    << plan;
        }
    }
}  // namespace ompl_tamp::test
