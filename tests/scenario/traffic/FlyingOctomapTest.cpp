// A flying robot in an OctoMap.
#include "Floors.h"

#include <ompl_tamp/scene/detail/SolidWorld.h>

#include <octomap/OcTree.h>

namespace ompl_tamp::test
{
    /** A hall of 8 by 4 by 2 m. A wall at x = 3 has a gap at the greatest y. Behind it, a block from x = 5 to 6 and up
       to y = 3 was never seen. */
    struct FlyingOctomap : testing::Test
    {
        static constexpr double CELL = 0.2;

        void SetUp() override
        {
            for (int i = 0; i < 40 * 20 * 10; ++i)
            {
                const int column = i % 40, row = i / 40 % 20, level = i / 800;
                const double x = CELL * (column + 0.5), y = CELL * (row + 0.5), z = CELL * (level + 0.5);
                const bool isWall = column == 15 && y<2.8, isUnseen = x> 5. && x < 6. && y < 3.;
                if (!isUnseen)
                    tree.updateNode(x, y, z, isWall);
            }
            tree.writeBinary(scratch.path() / "hall.bt");
        }

        Scenario load(const std::string &more, const std::string &goal = "7, 1, 1") const
        {
            return Scenario::load(
                scratch.write("s.yaml", "environment: {min: [0, 0, 0], max: [8, 4, 2], octomap: hall.bt" + more +
                                            "}\nrobots: [{type: quad3d_v0, start: [1, 1, 1], goal: [" + goal +
                                            "], goal_tolerance: 0.2}]"));
        }

        /** By brute force over the cells within a metre. */
        double distanceFrom(const Eigen::Vector3d &point, bool unknownBlocks) const
        {
            double least = 1.;
            for (int i = 0; i < 11 * 11 * 11; ++i)
            {
                const Eigen::Array3i offset(i % 11 - 5, i / 11 % 11 - 5, i / 121 - 5);
                const Eigen::Array3d center = CELL * ((point.array() / CELL).floor() + offset.cast<double>() + 0.5);
                const octomap::OcTreeNode *node = tree.search(center.x(), center.y(), center.z());
                if (node != nullptr ? tree.isNodeOccupied(node) : unknownBlocks)
                    least = std::min(least, ((point.array() - center).abs() - CELL / 2.).max(0.).matrix().norm());
            }
            return least;
        }

        Scratch scratch;
        octomap::OcTree tree{CELL};
    };

    TEST_F(FlyingOctomap, ItsClearanceIsThatOfTheNearestBlockedCell)
    {
        Random random(1);
        for (const bool blocks : {false, true})
        {
            const detail::CollisionWorldPtr world =
                load(blocks ? ", unknown: 1" : "").solids->collisionsOfBall(0.25, true);
            for (int i = 0; i < 40; ++i)
            {
                const Eigen::Vector3d point(random.uniform(2., 7.), random.uniform(0., 4.), random.uniform(0., 2.));
                EXPECT_NEAR(world->clearance(point.data(), 0.75), distanceFrom(point, blocks) - 0.25, 1e-6);
            }
        }
    }

    TEST_F(FlyingOctomap, ADroneKeepsOutOfUnknownSpaceOnlyIfItIsTold)
    {
        const Scenario open = load("", "5.5, 1, 1"), blocked = load(", unknown: 1");
        const Result into = planOf(open), round = planOf(blocked);
        EXPECT_EQ(findFault(open, into), std::nullopt);
        EXPECT_THAT(findFault(load(", unknown: 1", "5.5, 1, 1"), into).value_or(""),
                    testing::HasSubstr("hits an occupied or unknown cell of the OctoMap"));
        ASSERT_EQ(findFault(blocked, round), std::nullopt);
        for (std::size_t k = 0; k < round.states.size(); k += 10)
            EXPECT_GT(distanceFrom(Eigen::Vector3d(round.states[k].data()), true), 0.249);
        EXPECT_THAT(Problem::create(blocked)->warnings(), testing::IsEmpty());
        EXPECT_EQ(simulate(blocked, round).success(), 1.);
        EXPECT_THAT(errorOf([&] { load(", unknown: 0.5"); }), testing::HasSubstr("0 for free or 1 for blocked"));
    }
}  // namespace ompl_tamp::test
