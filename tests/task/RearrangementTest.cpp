// The parts of a rearrangement that the planners share.
#include <ompl_tamp/task/detail/Blockers.h>
#include <ompl_tamp/task/detail/Packing.h>

#include <gmock/gmock.h>

#include <set>

namespace ompl_tamp::test
{
    TEST(BottomLeftPacking, FitsAsManyEqualBoxesAsTheGridHasCellsWithTheirGaps)
    {
        Random random(1);
        for (int trial = 0; trial < 50; ++trial)
        {
            const Vec2 size{random.uniform(0.2, 0.5), random.uniform(0.2, 0.5)},
                gap{random.uniform(0., 0.1), random.uniform(0., 0.1)};
            const Box2 area{{-1., 2.}, {random.uniform(-0.5, 0.5), random.uniform(2.5, 3.5)}};
            const std::vector<Box2> none;
            const std::vector<detail::BottomLeftPacking::Item> items(100, {size});
            const auto slots = detail::BottomLeftPacking{area, none, items, gap}.packInOrder();
            EXPECT_EQ(static_cast<double>(slots.size()), std::floor((area.size().x + gap.x) / (size.x + gap.x)) *
                                                             std::floor((area.size().y + gap.y) / (size.y + gap.y)));
            for (std::size_t i = 0; i < slots.size(); ++i)
                for (std::size_t k = 0; k < i; ++k)
                {
                    const Vec2 apart = slots[i].box.min - slots[k].box.min;
                    EXPECT_TRUE(std::abs(apart.x) >= size.x + gap.x || std::abs(apart.y) >= size.y + gap.y);
                }
        }
    }

    TEST(Blockers, AreClearedInWhateverOrderGivesAccessAndTheStuckOnesAreNamed)
    {
        // Each can be moved once the next has been, and 7 never.
        std::set<int> moved{4};
        const auto moveAside = [&](int object) { return moved.count(object + 1) > 0 && moved.insert(object).second; };
        EXPECT_THAT(detail::clearBlockers({1, 7, 2, 3}, moveAside), testing::ElementsAre(7));
        EXPECT_THAT(moved, testing::ElementsAre(1, 2, 3, 4));
    }

    TEST(Blockers, AreMovedByTheShortestSequenceOfTheDomainsActions)
    {
        const symbolic::TaskPtr task = symbolic::Task::parse(
            "(define (domain d) (:predicates (near ?x) (has ?x) (aside ?x))"
            "(:action approach :parameters (?x) :effect (near ?x))"
            "(:action take :parameters (?x) :precondition (near ?x) :effect (has ?x))"
            "(:action put :parameters (?x) :precondition (has ?x) :effect (aside ?x)))",
            "(define (problem p) (:domain d) (:objects a b) (:init) (:goal (and (aside a) (aside b))))");
        const auto bindings =
            detail::groundBindings(*task, {{}, {{"a"}, {"b"}}}, {{"take", {"x"}}, {"put", {"", "x"}}}, {});
        const detail::Removals removals{*task, bindings, task->initialState(), -1};
        EXPECT_THAT(removals.transfersOf(1),
                    testing::ElementsAre(symbolic::parsePlan(*task, "(approach b)\n(take b)\n(put b)")));
        EXPECT_THAT(removals.firstHandlingsOf(0),
                    testing::ElementsAre(symbolic::parsePlan(*task, "(approach a)\n(take a)")));
        EXPECT_THAT((detail::Removals{*task, bindings, task->initialState(), 0}.transfersOf(1)), testing::IsEmpty());
    }
}  // namespace ompl_tamp::test
