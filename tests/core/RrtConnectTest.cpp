#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/core/detail/RrtConnect.h>

#include <gtest/gtest.h>

#include <complex>

namespace ompl_tamp::test
{
    /** The unit square, with a wall along x = 0.5 that has a slit. */
    struct SlitSpace
    {
        using Point = std::complex<double>;

        bool isFree(Point from, Point to) const
        {
            if ((from.real() < 0.5) == (to.real() < 0.5))
                return true;
            const Point crossing = from + (0.5 - from.real()) / (to - from).real() * (to - from);
            return std::abs(crossing.imag() - slit) < width / 2.;
        }

        void index(Point point)
        {
            points.push_back(point);
        }

        std::size_t nearest(Point target) const
        {
            const auto isNearer = [&](Point a, Point b) { return std::abs(a - target) < std::abs(b - target); };
            return std::min_element(points.begin(), points.end(), isNearer) - points.begin();
        }

        detail::Growth step(Point from, Point target, double length, Point &next) const
        {
            const double share = length / std::abs(target - from);
            next = share < 1. ? from + share * (target - from) : target;
            if (!isFree(from, next))
                return detail::Growth::Blocked;
            return share < 1. ? detail::Growth::Advanced : detail::Growth::Reached;
        }

        double slit, width;
        std::vector<Point> points{};
    };

    TEST(RrtConnect, JoinsItsRootsByFreeStepsIfAndOnlyIfThereIsAWay)
    {
        Random random(1);
        for (int trial = 0; trial < 40; ++trial)
        {
            const SlitSpace space{random.uniform(0.1, 0.9), trial % 4 == 0 ? 0. : 0.05};
            const SlitSpace::Point start{0.1, random.uniform()}, goal{0.9, random.uniform()};
            detail::ConnectTree<SlitSpace> forward(space, {0.02, 0.2}), backward(space, {0.02, 0.2});
            forward.add(start, 0, 0.2);
            backward.add(goal, 0, 0.2);
            SlitSpace::Point target;
            const auto draw = [&](std::size_t turn, const auto & /*tree*/) {
                return turn < 3000 ? &(target = {random.uniform(), random.uniform()}) : nullptr;
            };
            ASSERT_EQ(growTogether(forward, backward, draw), space.width > 0.);
            if (space.width == 0.)
                continue;

            const std::vector<SlitSpace::Point> path = joinedPath(forward, backward);
            EXPECT_EQ(path.front(), start);
            EXPECT_EQ(path.back(), goal);
            for (std::size_t i = 1; i < path.size(); ++i)
                EXPECT_TRUE(space.isFree(path[i - 1], path[i]) && std::abs(path[i] - path[i - 1]) < 0.2 + 1e-12);
        }
    }
}  // namespace ompl_tamp::test
