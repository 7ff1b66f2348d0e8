#include <tests/planners/feedback/Hall.h>

#include <ompl_tamp/core/detail/InputFile.h>

namespace ompl_tamp::test
{
    TEST(Roadmap, IsKeptBetweenQueries)
    {
        Hall<GPRM> hall;
        ASSERT_EQ(hall.solve(), Status::EXACT_SOLUTION);
        const unsigned nodes = hall.nodes();
        hall.planner->clearQuery();
        EXPECT_EQ(hall.nodes(), nodes - 2);
        EXPECT_EQ(hall.planner->getPolicy(), nullptr);
        hall.ask({6., 1.5}, {1.5, 2.});
        ASSERT_EQ(hall.solve(), Status::EXACT_SOLUTION);
        EXPECT_EQ(hall.nodes(), nodes);
        EXPECT_EQ(hall.planner->getPolicy()->getWaypoints().front(), hall.at({6., 1.5}));
    }

    TEST(Roadmap, ComesBackFromItsFileUnchanged)
    {
        const Scratch scratch;
        Hall<GPRM> first, second;
        EXPECT_FALSE(first.planner->hasRoadmap());
        ASSERT_EQ(first.solve(), Status::EXACT_SOLUTION);
        first.planner->saveRoadmap(scratch.path() / "a");
        second.planner->loadRoadmap(scratch.path() / "a");
        second.planner->saveRoadmap(scratch.path() / "b");
        EXPECT_EQ(scratch.read("a"), scratch.read("b"));

        second.setup.clear();
        second.set("load_roadmap", (scratch.path() / "a").string());
        ASSERT_EQ(second.solve(), Status::EXACT_SOLUTION);
        EXPECT_EQ(second.nodes(), first.nodes());
    }

    TEST(Roadmap, LoadingCanBeStoppedAnywhereAndGoesOnFromThere)
    {
        const Scratch scratch;
        const auto file = sourcePath("tests/planners/feedback/version1.roadmap");
        Hall<GPRM> hall;
        hall.set("load_roadmap", file);
        hall.model.occupancy->prepare({});
        int calls = 0;
        for (; !hall.planner->hasRoadmap() && calls < 100; ++calls)
            ASSERT_EQ(hall.solve(2), Status::TIMEOUT);
        EXPECT_EQ(calls, 4) << "one for each node, and one for the edges";
        hall.planner->saveRoadmap(scratch.path() / "again");
        EXPECT_EQ(scratch.read("again"), detail::readText(file));
    }

    TEST(Roadmap, Version1LoadsOnlyForItsOwnMapAndRobot)
    {
        const auto file = sourcePath("tests/planners/feedback/version1.roadmap");
        Hall<GPRM> same, otherMap(0.06), otherRobot(0.05, 0.2);
        same.planner->loadRoadmap(file);
        EXPECT_EQ(same.nodes(), 3U);
        EXPECT_THAT(errorOf([&] { otherMap.planner->loadRoadmap(file); }),
                    testing::HasSubstr(":2: this roadmap was built for another map"));
        EXPECT_THAT(errorOf([&] { otherRobot.planner->loadRoadmap(file); }),
                    testing::HasSubstr(":3: this roadmap was built for another robot"));
    }

    TEST(Roadmap, RefusesADamagedFileAndKeepsItsOwn)
    {
        const Scratch scratch;
        const std::string good = detail::readText(sourcePath("tests/planners/feedback/version1.roadmap"));
        Hall<GPRM> hall;
        hall.solve();
        const unsigned nodes = hall.nodes();
        const auto load = [&](const std::string &text)
        { return errorOf([&] { hall.planner->loadRoadmap(scratch.write("bad", text)); }); };
        for (std::size_t size = 0; size + 1 < good.size(); ++size)
            EXPECT_THAT(load(good.substr(0, size)), testing::HasSubstr("bad:")) << size;

        const std::vector<std::array<std::string, 3>> damages{
            {"roadmap 1", "roadmap 2", "bad:1: this is a roadmap of version '2'"},
            {"nodes 3", "nodes 4000000000", "bad:5: the number of nodes must be"},
            {"2 6 0", "4 2 0", "bad:6: at this node the robot collides with obstacle 'wall'"},
            {"2 6 0", "2 6 0 0", "bad:6: unexpected '0'"},
            {"0 1 1 0.95", "0 3 1 0.95", "bad:10: the second node must be"},
            {"0 1 1 0.95", "0 1 1 0,95", "bad:10: the probability must be"},
            {"1 2 0", "0 1 0", "bad:11: the edges must be in order"}};
        for (const auto &[before, after, message] : damages)
            EXPECT_THAT(load(std::string(good).replace(good.find(before), before.size(), after)),
                        testing::HasSubstr(message));
        EXPECT_EQ(hall.nodes(), nodes);
    }
}  // namespace ompl_tamp::test
