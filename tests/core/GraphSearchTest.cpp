#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/core/detail/GraphSearch.h>
#include <tests/support/Support.h>

namespace ompl_tamp::test
{
    TEST(GraphSearch, EagerAndLazySearchesMatchFloydAndWarshall)
    {
        using Search = detail::GraphSearch<>;
        constexpr Search::Id size = 12;
        constexpr double none = std::numeric_limits<double>::infinity();
        Random random(1);
        for (int trial = 0; trial < 60; ++trial)
        {
            std::array<std::array<double, size>, size> cost{};
            for (Search::Id i = 0; i < size * size; ++i)
                cost[i / size][i % size] = i / size == i % size ? 0.
                                           : random.chance(0.2) ? random.uniform(1., 5.)
                                                                : none;
            auto least = cost;
            for (Search::Id via = 0; via < size; ++via)
                for (auto &row : least)
                    for (Search::Id to = 0; to < size; ++to)
                        row[to] = std::min(row[to], row[via] + least[via][to]);

            Search search(size);
            const auto offer = [&](Search::Id from, Search::Id to) {
                search.offer({to, from, search.best(from).cost + cost[from][to]});
            };
            search.offer({0, Search::NONE, 0.});
            while (const auto vertex =
                       search.settle([&](const Search::Arrival &hope) { offer(hope.parent, hope.vertex); }))
                for (Search::Id next = 0; next < size; ++next)
                    if (trial % 2 == 0)
                        offer(*vertex, next);
                    else
                        search.offerUntested({next, *vertex, search.best(*vertex).cost + 1.});
            for (Search::Id to = 0; to < size; ++to)
            {
                const std::vector<Search::Id> path = search.pathTo(to);
                double sum = path.front() == 0 ? 0. : none;
                for (std::size_t i = 1; i < path.size(); ++i)
                    sum += cost[path[i - 1]][path[i]];
                ASSERT_DOUBLE_EQ(sum, least[0][to]);
                ASSERT_DOUBLE_EQ(search.best(to).cost, least[0][to]);
            }
        }
    }
}  // namespace ompl_tamp::test
