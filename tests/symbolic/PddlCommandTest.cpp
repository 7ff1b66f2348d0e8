#include <tests/support/Support.h>
#include <tests/symbolic/Tasks.h>

namespace ompl_tamp::test
{
    using testing::HasSubstr;

    namespace
    {
        Finished runPddlCommand(const Scratch &scratch, const Pddl &pddl, std::vector<std::string> words = {})
        {
            words.insert(words.begin(),
                         {"pddl", scratch.write("d.pddl", pddl.domain), scratch.write("p.pddl", pddl.problem)});
            return runProgram(words);
        }
    }  // namespace

    TEST(PddlCommand, PrintsOrWritesThePlan)
    {
        const Scratch scratch;
        EXPECT_EQ(runPddlCommand(scratch, corridorTask(2)).out, "(walk c0 c1)\n(walk c1 c2)\n");
        EXPECT_EQ(runPddlCommand(scratch, corridorTask(1), {"--out", scratch.path() / "plan"}).status, 0);
        EXPECT_EQ(scratch.read("plan"), "(walk c0 c1)\n");
    }

    TEST(PddlCommand, LetsActionsOverlapOnlyIfAsked)
    {
        const Scratch scratch;
        const Pddl pddl{"(define (domain d) (:predicates (hot ?p)) (:durative-action heat :parameters (?p)"
                        " :duration (= ?duration 5) :effect (at end (hot ?p))))",
                        "(define (problem p) (:domain d) (:objects a b) (:goal (and (hot a) (hot b))))"};
        EXPECT_THAT(runPddlCommand(scratch, pddl).out, HasSubstr("\n5.020: (heat "));
        EXPECT_THAT(runPddlCommand(scratch, pddl, {"--schedule"}).out, HasSubstr("\n0.000: (heat "));
    }

    TEST(PddlCommand, WarnsOfAValueThatTheDomainHasNoFunctionFor)
    {
        Pddl pddl = corridorTask(1);
        pddl.problem.insert(pddl.problem.find("(:init") + 6, " (= (odometer) 0)");
        const Finished finished = runPddlCommand(Scratch(), pddl);
        EXPECT_EQ(finished.out, "(walk c0 c1)\n");
        EXPECT_THAT(finished.err,
                    testing::ContainsRegex("warning: .*p.pddl:[0-9]+: the domain has no function 'odometer'"));
    }

    TEST(PddlCommand, TellsUnsolvableFromOutOfTimeAndBadInput)
    {
        const Scratch scratch;
        EXPECT_EQ(
            runPddlCommand(scratch, slidingTask(2, 2, Random(), false), {"--out", scratch.path() / "plan"}).status, 1);
        EXPECT_THAT(scratch.read("plan"), HasSubstr("; no plan, unsolvable"));
        const Finished slow = runPddlCommand(scratch, slidingTask(4, 4, Random(), false), {"--time", "0.05"});
        EXPECT_EQ(slow.status, 1);
        EXPECT_THAT(slow.err, HasSubstr("out of time"));
        const Finished bad = runPddlCommand(scratch, {"\n(define", ""});
        EXPECT_EQ(bad.status, 2);
        EXPECT_THAT(bad.err, HasSubstr("d.pddl:2: "));
        EXPECT_EQ(runPddlCommand(scratch, corridorTask(1), {"--effort", "best"}).status, 2);
    }
}  // namespace ompl_tamp::test
