// Undefined values, conflicting effects, fractions, and searches over numbers.

#include <ompl_tamp/core/Random.h>
#include <tests/support/Support.h>
#include <tests/symbolic/SmallTasks.h>

#include <complex>

namespace ompl_tamp::test
{
    using namespace symbolic;
    using testing::HasSubstr;

    namespace
    {
        /** Its action `a` reaches the goal, and has these further effects. Nothing tests x, y or z. */
        TaskPtr taskWithEffects(const std::string &effects, const std::string &init, const std::string &more = "")
        {
            return taskOf(
                "(:predicates (p) (g)) (:functions (x) (y) (z)) (:action a :effect (and (g) " + effects + "))" + more,
                "(:init " + init + ") (:goal (g))");
        }

        /** The budget is in work, so a search that floods the state space fails on any machine. */
        void expectSolvedWithLittleWork(const TaskPtr &task)
        {
            int polls = 0;
            const Answer answer = BuiltinSolver().solve(
                task, {task->initialState(), {}, {}, Effort::Fast, [&] { return ++polls > 2000; }});
            ASSERT_EQ(answer.outcome, Outcome::Solved);
            EXPECT_EQ(findFlawInText(*task, formatTimedPlan(*task, task->initialState(), answer.plan)), std::nullopt);
        }
    }  // namespace

    TEST(Numbers, AnEffectThatNothingTestsMustStillBeValid)
    {
        const std::vector<std::array<std::string, 3>> invalid{
            {"(increase (x) (y))", "(= (x) 0)", "(a) cannot be applied, since (y) has no value"},
            {"(assign (x) (* 2 (+ (z) (y))))", "(= (z) 1)", "(y) has no value"},
            {"(assign (x) (/ 1 (y)))", "(= (y) 0)", "it divides by zero"},
            {"(scale-down (x) (y))", "(= (x) 1) (= (y) 0)", "it divides by zero"},
            {"(assign (x) 1) (assign (x) 1)", "", "it changes (x) twice at once"},
            {"(increase (x) 1) (assign (x) 1)", "(= (x) 0)", "it changes (x) twice at once"},
            {"(scale-up (x) 2) (decrease (x) 1)", "(= (x) 0)", "it changes (x) twice at once"},
            {"(assign (x) 1) (when (p) (assign (x) 2))", "(p)", "it changes (x) twice at once"}};
        for (const auto &[effects, init, cause] : invalid)
        {
            const TaskPtr task = taskWithEffects(effects, init);
            const Answer answer = answerTo(task);
            EXPECT_EQ(answer.outcome, Outcome::Unsolvable) << effects;
            EXPECT_THAT(answer.reason, HasSubstr(cause));
            EXPECT_NE(findFlawInText(*task, "0: (a)"), std::nullopt) << effects;
        }
        for (const char *effects : {"(increase (x) 1) (decrease (x) (y))", "(increase (z) 1)",
                                    "(assign (x) (y)) (assign (y) (x))", "(when (p) (increase (x) (z)))"})
        {
            const TaskPtr task = taskWithEffects(effects, "(= (x) 0) (= (y) 1)");
            EXPECT_EQ(answerTo(task).plan.size(), 1U) << effects;
            EXPECT_EQ(findFlawInText(*task, "0: (a)"), std::nullopt) << effects;
            EXPECT_EQ(task->fluentCount(), 0U);
        }
    }

    TEST(Numbers, AnotherActionCanMakeAnEffectValid)
    {
        const std::vector<std::array<std::string, 3>> cases{
            {"(increase (x) (y))", "(= (x) 0)", "(assign (y) 3)"},
            {"(increase (y) 1) (increase (x) (y))", "(= (x) 0)", "(assign (y) 3)"},
            {"(assign (x) (/ 1 (y)))", "(= (y) 0)", "(assign (y) 3)"},
            {"(assign (x) 1) (when (p) (assign (x) 2))", "(p)", "(not (p))"}};
        for (const auto &[effects, init, cure] : cases)
        {
            const TaskPtr task = taskWithEffects(effects, init, "(:action cure :effect " + cure + ")");
            EXPECT_EQ(formatPlan(*task, answerTo(task).plan), "(cure)\n(a)\n") << effects;
        }
    }

    TEST(Numbers, TwoParametersMayNotMakeAnActionAssignOneFluentTwice)
    {
        const TaskPtr task = taskOf("(:functions (level ?t)) (:action pour :parameters (?a ?b) :effect (and (assign "
                                    "(level ?a) 0) (increase (level ?b) 1)))",
                                    "(:objects s t) (:init (= (level s) 0) (= (level t) 0)) (:goal (= (level s) 1))");
        EXPECT_FALSE(task->findAction({"pour", {"s", "s"}}));
        EXPECT_EQ(formatPlan(*task, answerTo(task).plan), "(pour t s)\n");
    }

    TEST(Numbers, FractionsAddUpExactly)
    {
        for (const auto &[tank, trips] : {std::pair{"2", 3}, {"1", 7}, {"0.1", 9}, {"1000", 300}, {"2.35", 13}})
        {
            const std::string share = std::string("(/ ") + tank + " " + std::to_string(trips) + ")";
            std::string domain = "(:functions (tank)) (:action trip :precondition (>= (tank) ";
            domain.append(share).append(") :effect (decrease (tank) ").append(share).append("))");
            const TaskPtr task = taskOf(domain, std::string("(:init (= (tank) ") + tank + ")) (:goal (= (tank) 0))");
            EXPECT_EQ(answerTo(task).plan.size(), static_cast<std::size_t>(trips)) << share;
        }
        // There are only 22 levels, so the search can see them all.
        const TaskPtr endless =
            taskOf("(:functions (x)) (:action up :precondition (<= x (/ 2 3)) :effect (increase x "
                   "(/ 1 3))) (:action down :precondition (>= x (/ 1 7)) :effect (decrease x (/ 1 7)))",
                   "(:init (= x 0)) (:goal (= x 0.5))");
        EXPECT_EQ(answerTo(endless).outcome, Outcome::Unsolvable);
    }

    TEST(Numbers, AValueForAnUndeclaredFunctionIsAWarningUnlessItLooksLikeASlip)
    {
        const std::string domain = "(:predicates (g)) (:functions (battery))";
        EXPECT_THAT(taskOf(domain, "(:objects a b) (:goal (g))\n(:init (= (mass a) 1) (= (mass b) 2)\n(= clock 0))")
                        ->warnings(),
                    testing::ElementsAre(HasSubstr("problem:2: the domain has no function 'mass'"),
                                         HasSubstr("problem:3: the domain has no function 'clock'")));
        EXPECT_THAT(errorOf([&] { taskOf(domain, "(:goal (g)) (:init (= (batery) 1))"); }),
                    HasSubstr("did you mean 'battery'"));
    }

    TEST(Numbers, AFarTargetIsReachedByTheMovesThatApproachIt)
    {
        Random random(1);
        for (int trial = 0; trial < 6; ++trial)
        {
            std::string domain = "(:functions (u) (v))";
            int count = 0;
            for (const auto &[u, v] : {std::pair{3, 3}, {-3, 3}, {6, 0}, {-6, 0}, {4, -4}, {-4, -4}, {0, -4}})
                domain += "(:action m" + std::to_string(++count) + " :effect (and (increase u " + std::to_string(u) +
                          ") (increase v " + std::to_string(v) + ")))";
            const auto far = [&] { return std::to_string(static_cast<int>(random.index(1600)) - 800); };
            const std::string u = far(), v = far();
            SCOPED_TRACE(testing::Message() << u << ", " << v);
            std::string problem = "(:goal (and (>= (+ u v) 0) (<= (+ u v) 40) (>= (- v u) 0) (<= (- v u) 40)))";
            problem.append("(:init (= u ").append(u).append(") (= v ").append(v).append("))");
            expectSolvedWithLittleWork(taskOf(domain, problem));
        }
    }

    TEST(Numbers, ATourIsFoundThatARandomOrderHasNoChargeFor)
    {
        // A random order of 30 sites in this square takes about 470, and a good one about 140.
        constexpr int SITES = 30;
        Random random(1);
        std::vector<std::complex<double>> sites;
        std::ostringstream objects, init, goal;
        for (int i = 0; i < SITES; ++i)
        {
            const double x = random.uniform(0., 30.);
            sites.emplace_back(x, random.uniform(0., 30.));
            objects << " s" << i;
            goal << "(seen s" << i << ")";
            for (int j = 0; j < i; ++j)
                for (const auto &[from, to] : {std::pair{i, j}, {j, i}})
                    init << "(= (far s" << from << " s" << to << ") " << std::lround(std::abs(sites[i] - sites[j]))
                         << ")";
        }
        const auto tourWith = [&](const std::string &condition, const std::string &effect, const std::string &atLast)
        {
            return taskOf(
                "(:predicates (at ?s) (seen ?s)) (:functions (left) (used) (far ?a ?b)) (:action go :parameters "
                "(?a ?b) :precondition (and (at ?a) " +
                    condition + ") :effect (and (not (at ?a)) (at ?b) " + effect +
                    ")) (:action look :parameters (?s) :precondition (at ?s) :effect (seen ?s))",
                "(:objects" + objects.str() + ") (:init (at s0) (= left 220) (= used 0)" + init.str() +
                    ") (:goal (and (at s0) " + goal.str() + atLast + "))");
        };
        expectSolvedWithLittleWork(tourWith("(>= left (far ?a ?b))", "(decrease left (far ?a ?b))", ""));
        expectSolvedWithLittleWork(tourWith("", "(increase used (far ?a ?b))", "(<= used 220)"));
    }
}  // namespace ompl_tamp::test
