// Derived predicates, numeric fluents and durative actions.

#include <ompl_tamp/symbolic/BuiltinSolver.h>
#include <ompl_tamp/symbolic/ExternalSolver.h>
#include <tests/symbolic/BruteForce.h>
#include <tests/symbolic/RandomRichTask.h>
#include <tests/symbolic/SmallTasks.h>

namespace ompl_tamp::test
{
    using namespace symbolic;
    using testing::HasSubstr;

    namespace
    {
        /** Each combination in turn. */
        RandomRichTask richTask(int seed)
        {
            const int bits = 1 + seed % 7;
            return {Random(seed), {(bits & 1) != 0, (bits & 2) != 0, (bits & 4) != 0}};
        }

        int richSeeds()
        {
            const char *more = std::getenv("OMPL_TAMP_PDDL_SEEDS");
            return more != nullptr ? std::stoi(more) : 280;
        }

        const std::string ROVER = R"(
            (:predicates (at ?p) (road ?a ?b) (dock ?p)) (:functions (battery) (far ?a ?b) (driven))
            (:durative-action drive :parameters (?a ?b) :duration (= ?duration (/ (far ?a ?b) 0.5))
              :condition (and (at start (at ?a)) (over all (road ?a ?b)) (over all (>= battery 0)))
              :effect (and (at start (not (at ?a))) (at start (decrease battery (far ?a ?b))) (at end (at ?b))
                           (at end (increase (driven) (far ?a ?b)))))
            (:durative-action charge :parameters (?p) :duration (and (>= ?duration 0) (<= ?duration (* 10 (- 0.3 battery))))
              :condition (over all (and (at ?p) (dock ?p))) :effect (at end (increase battery (/ ?duration 10)))))";
        const std::string ROADS =
            "(:objects a b c d) (:goal (at d)) (:init (at a) (road a b) (road b c) (road c d) (= battery 0.3)"
            " (= (far a b) 0.1) (= (far b c) 0.2) (= (far c d) 0.25) (= (driven) 0)";
    }  // namespace

    TEST(RichPddl, BehavesLikeADirectInterpreter)
    {
        int steps = 0;
        for (int seed = 0; seed < richSeeds(); ++seed)
        {
            const RandomRichTask truth = richTask(seed);
            SCOPED_TRACE(truth.pddl.domain + truth.pddl.problem);
            const TaskPtr task = truth.pddl.parse();
            Random random(seed);
            RandomRichTask::State expected = truth.initial;
            FactSet state = task->initialState();
            for (int step = 0; step < 8; ++step, ++steps)
            {
                ASSERT_EQ(task->isGoal(state), truth.isGoal(expected));
                for (std::uint32_t fact = 0; fact < task->factCount(); ++fact)
                    if (const Atom atom = task->fact(FactId{fact}); std::isalpha(atom.name[0]) != 0)
                    {
                        ASSERT_EQ(state.test(FactId{fact}), expected.facts.count(atom.toString()) > 0)
                            << atom.toString();
                    }
                for (const auto &[name, value] : expected.values)
                    for (std::uint32_t fluent = 0; fluent < task->fluentCount(); ++fluent)
                        ASSERT_TRUE(task->fluent(FluentId{fluent}).toString() != name ||
                                    state.value(FluentId{fluent}) == value)
                            << name;
                const auto successors = truth.successors(expected);
                const std::vector<ActionId> actions = task->applicableActions(state);
                ASSERT_EQ(actions.size(), successors.size());
                if (actions.empty())
                    break;
                const ActionId action = actions[random.index(actions.size())];
                const RandomRichTask::Transition &next = successors.at(task->action(action).toString());
                ASSERT_EQ(task->cost(action, state), next.cost);
                expected = next.state;
                state = task->apply(action, state);
            }
        }
        EXPECT_GT(steps, 1000);
    }

    TEST(RichPddl, TheSolverAgreesWithBruteForceOnTheInterpreter)
    {
        int solvable = 0;
        for (int seed = 0; seed < richSeeds(); ++seed)
        {
            const RandomRichTask truth = richTask(seed);
            SCOPED_TRACE(truth.pddl.domain + truth.pddl.problem);
            const TaskPtr task = truth.pddl.parse();
            const std::optional<double> best = truth.cheapestCost();
            const Answer answer = answerTo(task);
            ASSERT_EQ(answer.outcome == Outcome::Solved, best.has_value()) << answer.reason;
            ASSERT_EQ(planCost(*task, answer.plan), best.value_or(0.));
            if (best)
            {
                ASSERT_EQ(findFlawInText(*task, formatTimedPlan(*task, task->initialState(), answer.plan)),
                          std::nullopt);
            }
            solvable += best.value_or(0.) > 0. ? 1 : 0;

            BuiltinSolver solver;
            Random random(seed);
            for (const Effort effort : {Effort::Fast, Effort::Short, Effort::Optimal})
            {
                Query query = randomQuery(*task, random);
                query.effort = effort;
                expectRight(solver, task, query, task->isTemporal() ? std::optional(Outcome::GaveUp) : std::nullopt);
            }
        }
        EXPECT_GT(solvable, 40);
    }

    TEST(RichPddl, GoesThroughAnExternalSolver)
    {
        ExternalSolver ours({"ours", {programPath(), "pddl", "{domain}", "{problem}", "--out={plan}"}});
        const bool hasDownward = errorOf([] { makeSolver("fast-downward"); }) == "(no error)";
        for (int seed = 0, checked = 0; checked < richSeeds() / 10; ++seed)
        {
            SCOPED_TRACE(seed);
            const TaskPtr task = richTask(seed).pddl.parse();
            Random random(seed);
            const Query query = randomQuery(*task, random);
            if (task->isGoal(query.state) || !expectRight(ours, task, query, Outcome::GaveUp))
                continue;
            ++checked;
            if (hasDownward && task->fluentCount() == 0)
                expectRight(*makeSolver("fast-downward"), task, query);
        }
    }

    TEST(RichPddl, NamesTheFeatureThatASolverLacks)
    {
        const TaskPtr rover = taskOf(ROVER, ROADS + "(dock c))");
        const TaskPtr derived =
            taskOf("(:predicates (p) (d)) (:derived (d) (p)) (:action a :effect (p))", "(:goal (d))");
        const auto refusal = [](const char *solver, const TaskPtr &task, Effort effort) {
            return errorOf([&] { makeSolver(solver)->solve(task, {task->initialState(), {}, {}, effort}); });
        };
        EXPECT_THAT(refusal("fast-downward=false", rover, Effort::Fast),
                    HasSubstr("does not support the numeric fluents"));
        EXPECT_THAT(refusal("pyperplan=false", derived, Effort::Fast),
                    HasSubstr("does not support the derived predicates"));
        EXPECT_THAT(refusal("fast-downward=false", derived, Effort::Optimal), HasSubstr("in an optimal search"));
        EXPECT_THAT(refusal("false {domain} {problem} {plan}", rover, Effort::Fast),
                    HasSubstr("the task has numeric fluents"));
    }

    TEST(RichPddl, ChargesForAsLongAsTheBatteryNeedsAndWritesTheTimes)
    {
        // 0.3 - 0.1 - 0.2 must be no less than zero.
        const TaskPtr task = taskOf(ROVER, ROADS + "(dock c))");
        EXPECT_EQ(task->fluentCount(), 1U);
        const Plan plan = answerTo(task).plan;
        const std::string timed = formatTimedPlan(*task, task->initialState(), plan);
        EXPECT_EQ(timed, "0.000: (drive a b) [0.200]\n0.220: (drive b c) [0.400]\n0.640: (charge c) [3.000]\n"
                         "3.660: (drive c d) [0.500]\n");
        EXPECT_EQ(parsePlan(*task, timed), plan);
        EXPECT_DOUBLE_EQ(planCost(*task, plan), 4.1);

        const TaskPtr weighted =
            taskOf(ROVER, ROADS + "(dock c)) (:metric minimize (+ (* 2 (driven)) (/ (total-time) 10)))");
        EXPECT_DOUBLE_EQ(planCost(*weighted, answerTo(weighted).plan), 1.51);
    }

    TEST(RichPddl, NeverCallsATaskUnsolvableThatOverlappingActionsSolve)
    {
        const std::string light =
            "(:predicates (lit) (done) (other) (p)) (:durative-action burn :duration (= ?duration 5) ";
        const std::string mend = "(:durative-action mend :duration (= ?duration 1) :condition ";
        const std::vector<std::string> domains{
            light + ":effect (and (at start (lit)) (at end (not (lit))) (at end (other))))" + mend +
                "(over all (lit)) :effect (at end (done)))",
            light + ":condition (at end (done)) :effect (and (at start (lit)) (at end (other))))" + mend +
                "(at start (lit)) :effect (at end (done)))",
            light + ":condition (at start (p)) :effect (at end (and (other) (not (p)))))" + mend +
                "(at start (p)) :effect (at end (and (done) (not (p)))))"};
        for (const std::string &domain : domains)
        {
            const Answer answer = answerTo(taskOf(domain, "(:init (p)) (:goal (and (done) (other)))"));
            EXPECT_EQ(answer.outcome, Outcome::GaveUp) << domain;
            EXPECT_THAT(answer.reason, HasSubstr("may need concurrency"));
        }
        EXPECT_EQ(answerTo(taskOf(light + ":effect (at end (lit)))", "(:goal (done))")).outcome, Outcome::Unsolvable);
    }

    TEST(RichPddl, CountsUpWithoutSearchingThePlateau)
    {
        const TaskPtr task =
            taskOf("(:functions (n ?x)) (:action add :parameters (?x) :effect (increase (n ?x) 1))",
                   "(:objects a b c d e) (:init (= (n a) 0) (= (n b) 0) (= (n c) 0) (= (n d) 0) (= (n e) 0))"
                   " (:goal (forall (?x) (= (n ?x) 40)))");
        int polls = 0;
        EXPECT_EQ(BuiltinSolver()
                      .solve(task, {task->initialState(), {}, {}, Effort::Fast, [&] { return ++polls > 500; }})
                      .plan.size(),
                  200U);
    }

    TEST(RichPddl, KeepsWhatCannotChangeOutOfTheStateAndFollowsLongChains)
    {
        std::string objects, links;
        for (int i = 0; i < 60; ++i)
        {
            objects += numbered("c", i);
            links += i > 0 ? "(link" + numbered("c", i - 1) + numbered("c", i) + ")" : "";
        }
        const TaskPtr task =
            taskOf("(:predicates (link ?a ?b) (before ?a ?b) (source ?a) (cut ?a) (live ?a))"
                   "(:derived (before ?a ?b) (or (link ?a ?b) (exists (?c) (and (link ?a ?c) (before ?c ?b)))))"
                   "(:derived (live ?a) (and (not (cut ?a)) (or (source ?a) (exists (?b) (and (live ?b) (or (link ?a "
                   "?b) (link ?b ?a)))))))"
                   "(:action snip :parameters (?a ?b) :precondition (and (source ?b) (before ?b ?a)) :effect (cut ?a))",
                   "(:objects" + objects + ") (:init (source c0)" + links +
                       ") (:goal (and (live c29) (not (live c31)) (not (cut c31))))");
        EXPECT_FALSE(task->findFact({"before", {"c0", "c9"}}));
        EXPECT_EQ(formatPlan(*task, answerTo(task, Effort::Fast).plan), "(snip c30 c0)\n");

        const Condition dark = task->parseCondition("(not (live c59))");
        FactSet state = task->initialState();
        EXPECT_FALSE(dark.holds(state));
        state.set(task->parseCondition("(cut c5)").facts().at(0));
        task->derive(state);
        EXPECT_TRUE(dark.holds(state));
    }

    TEST(RichPddl, AConditionComparesOnlyAsTheTaskDoes)
    {
        const TaskPtr task = taskOf(ROVER + "(:derived (low) (< battery 0.25))", ROADS + ")");
        const FactSet later = task->apply(parsePlan(*task, "(drive a b)")[0], task->initialState());
        for (const char *text : {"(low)", "(< (battery) 0.25)"})
        {
            EXPECT_FALSE(task->parseCondition(text).holds(task->initialState()));
            EXPECT_TRUE(task->parseCondition(text).holds(later));
        }
        for (const char *text : {"(< battery 0.01)", "(> (driven) 1)"})
            EXPECT_THAT(errorOf([&] { task->parseCondition(text); }), HasSubstr("define a derived predicate"));
        EXPECT_THROW(task->apply(ActionId{}, FactSet(task->factCount())), std::invalid_argument);
    }

    TEST(RichPddl, PricesWhatHappensUnderACondition)
    {
        const TaskPtr task = taskOf(
            "(:predicates (wet) (g)) (:functions (fee)) (:action dry :effect (and (not (wet)) (increase total-cost 1)))"
            "(:action go :effect (and (g) (increase (total-cost) fee) (when (wet) (increase (total-cost) 5))))",
            "(:init (wet) (= fee 3)) (:goal (g)) (:metric minimize total-cost)");
        for (const Effort effort : {Effort::Short, Effort::Optimal})
            EXPECT_EQ(planCost(*task, answerTo(task, effort).plan), 4.);
    }

    TEST(RichPddl, TakesACostFunctionThatOnlyItsUseDeclares)
    {
        for (const std::string declared : {"", "(:functions (distance))"})
        {
            const TaskPtr task =
                taskOf("(:predicates (at ?p)) " + declared +
                           "(:action go :parameters (?p) :effect (and (at ?p) (increase (total-cost) (distance ?p))))",
                       "(:objects a) (:init (= (distance a) 7)) (:goal (at a)) (:metric minimize (total-cost))");
            EXPECT_EQ(planCost(*task, answerTo(task).plan), 7.);
        }
        EXPECT_THAT(errorOf(
                        [] {
                            taskOf("(:functions (distance)) (:action go :effect (increase (total-cost) (distanse)))",
                                   "(:goal (and))");
                        }),
                    HasSubstr("did you mean 'distance'"));
    }

    TEST(RichPddl, RefusesTheRestByNameAndLine)
    {
        const std::string timed = "(:durative-action a :duration (= ?duration 1) ";
        const std::vector<std::array<std::string, 3>> faults{
            {"(:derived (d) (not (e))) (:derived (e) (d))", "",
             "domain:2: the derived predicate 'd' depends on its own negation"},
            {"(:derived (d) (p)) (:action a :effect (d))", "", "domain:2: 'd' is a derived predicate, so no effect"},
            {"(:derived (d) (p))", "(:init (d))", "problem:2: 'd' is a derived predicate, so :init"},
            {"(:derived (d))", "", "domain:2: expected (:derived"},
            {timed + ":effect (increase (f) (* #t 2)))", "", "domain:2: continuous effects are not supported"},
            {timed + ":condition (p))", "", "domain:2: in a durative action, '(p)' needs 'at start'"},
            {timed + ":effect (over all (p)))", "", "domain:2: an effect happens 'at start' or 'at end'"},
            {timed + ":effect (when (at end (p)) (at start (p))))", "",
             "domain:2: an effect at the start cannot depend"},
            {timed + ":condition (at end (> f 0)) :effect (at start (and (not (p)) (when (p) (assign f 1)))))",
             "(:init (p))", "domain:2: a conditional numeric effect at the start"},
            {"(:durative-action a :effect (at end (p)))", "", "domain:2: the durative action 'a' needs a :duration"},
            {"(:durative-action a :duration 5)", "", "domain:2: a duration is written"},
            {"(:durative-action a :duration (at end (>= ?duration f)) :effect (at start (increase f 1)))", "",
             "domain:2: a duration's bound 'at end' is not supported"},
            {"(:action a :effect (at end (p)))", "", "domain:2: 'at end' needs a :durative-action"},
            {"(:action a :observe (p))", "", "domain:2: sensing actions (:observe) are not supported"},
            {"(:action a :effect (increase f 1))", "(:metric maximize (f))", "domain:2: negative and infinite costs"},
            {"(:action a :effect (assign f 1))", "(:metric minimize (f))", "domain:2: a metric is not supported if"},
            {"", "(:metric minimize (* (f) (f)))", "problem:2: non-linear metrics"},
            {"", "(:metric minimize (is-violated x))", "problem:2: preferences"},
            {"(:process heat)", "", "domain:2: processes"}};
        for (const auto &fault : faults)
            EXPECT_THAT(
                errorOf(
                    [&]
                    { taskOf("(:predicates (p) (d) (e)) (:functions (f))\n" + fault[0], "(:goal (p))\n" + fault[1]); }),
                HasSubstr(fault[2]));
    }

    TEST(RootCause, IsTheFactThatNeverHoldsAndTheActionThatNeedsIt)
    {
        const std::string house = "(:types room key) (:predicates (at ?r - room) (next ?a ?b - room) (open ?r - room) "
                                  "(has ?k - key) (fits ?k - key ?r - room)"
                                  " (lies ?k - key ?r - room) (free) (able)) (:functions (strength))"
                                  "(:derived (able) (and (free) (> (strength) 2)))"
                                  "(:action walk :parameters (?a ?b - room) :precondition (and (at ?a) (next ?a ?b) "
                                  "(open ?b)) :effect (and (at ?b) (not (at ?a))))"
                                  "(:action unlock :parameters (?k - key ?r - room) :precondition (and (has ?k) (fits "
                                  "?k ?r)) :effect (open ?r))"
                                  "(:action take :parameters (?k - key ?r - room) :precondition (and (able) (at ?r) "
                                  "(lies ?k ?r)) :effect (has ?k))";
        const auto reason = [&](const std::string &init)
        {
            return answerTo(taskOf(house, "(:objects r0 r1 r2 - room k - key) (:goal (at r2)) (:init (at r0) (next r0 "
                                          "r1) (next r1 r2) (open r2) " +
                                              init + ")"))
                .reason;
        };
        EXPECT_THAT(reason("(free) (= strength 3) (fits k r1)"),
                    HasSubstr("goal (at r2): (lies k r0) never holds, and (take k r0) needs it"));
        EXPECT_THAT(reason("(free) (= strength 3) (lies k r0)"),
                    HasSubstr("(fits k r1) never holds, and (unlock k r1) needs it"));
        EXPECT_THAT(reason("(= strength 3) (lies k r0) (fits k r1)"),
                    HasSubstr("(free) never holds, and a rule for (able) needs it"));
        EXPECT_THAT(reason("(free) (= strength 1) (lies k r0) (fits k r1)"), HasSubstr("(> (strength) 2) never holds"));

        Pddl handless = sortingTask(2);
        handless.problem.erase(handless.problem.find("(free)"), 6);
        EXPECT_THAT(answerTo(handless.parse()).reason, HasSubstr("(free) never holds, and (pick o0 p1) needs it"));
        EXPECT_THAT(answerTo(taskOf("(:predicates (g))", "(:goal (g))")).reason,
                    HasSubstr("no action brings it about"));
    }
}  // namespace ompl_tamp::test
