#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/geometry/detail/PointHierarchy.h>

#include <gtest/gtest.h>

#include <utility>

namespace ompl_tamp::detail
{
    TEST(PointHierarchy, KeepsEveryPointInSmallLeavesWhateverTheirSpread)
    {
        using Eigen::Vector3d;
        Random random(1);
        const auto isLess = [](const Vector3d &a, const Vector3d &b)
        { return std::lexicographical_compare(a.begin(), a.end(), b.begin(), b.end()); };
        for (const double outlier : {0., 1e9, 1.7e308})
        {
            std::vector<Vector3d> points(100, Vector3d(0.5, 0.5, 0.));
            while (points.size() < 3000)
                points.emplace_back(random.uniform(), random.uniform(), 0.);
            points.insert(points.end(), {Vector3d::Constant(outlier), Vector3d::Constant(-outlier)});
            std::vector<Vector3d> given = points;

            const std::vector<BoxNode> nodes = sortIntoHierarchy(points);
            std::uint32_t covered = 0;
            std::size_t leaves = 0, wide = 0;
            for (std::size_t i = 0; i < nodes.size(); ++i)
            {
                for (std::uint32_t k = nodes[i].first; k < nodes[i].last; ++k)
                    ASSERT_TRUE(nodes[i].box.contains(points[k]));
                if (nodes[i].next != i + 1)
                    continue;
                EXPECT_EQ(std::exchange(covered, nodes[i].last), nodes[i].first);
                ++leaves;
                wide += nodes[i].box.sizes().maxCoeff() > 0.2 ? 1 : 0;
            }
            EXPECT_EQ(covered, points.size());
            // Where the size of the bounds overflows, the first cuts can only halve the list.
            EXPECT_LT(wide, leaves / (outlier < 1e300 ? 10 : 3)) << outlier;
            std::sort(given.begin(), given.end(), isLess);
            std::sort(points.begin(), points.end(), isLess);
            EXPECT_EQ(points, given);
        }
    }
}  // namespace ompl_tamp::detail
