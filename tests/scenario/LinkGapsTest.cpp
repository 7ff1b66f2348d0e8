#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/scenario/replay/LinkGaps.h>

#include <gtest/gtest.h>

#include <set>

namespace ompl_tamp::detail
{
    TEST(LinkGaps, MissNoContactThatTestingEveryPairFinds)
    {
        using Eigen::Vector3d;
        Random random(7);
        const auto draw = [&](double low, double high)
        { return Vector3d(Vector3d::NullaryExpr([&] { return random.uniform(low, high); })); };
        const auto drawPose = [&](double shift, double turn)
        {
            const Eigen::Translation3d translation(draw(-shift, shift));
            return Eigen::Isometry3d(translation * Eigen::AngleAxisd(turn, draw(-1., 1.).normalized()));
        };
        std::size_t contacts = 0, visits = 0, tests = 0;
        for (int world = 0; world < 20; ++world)
        {
            LinkGaps gaps;
            std::array<std::vector<LinkGaps::Member>, 2> members;
            for (std::size_t i = 0; i < 6; ++i)
                members[i % 2].push_back(
                    {{i % 3 == 0 ? Solid::sphere(0.05) : Solid::box(draw(0.02, 0.3)), drawPose(0.2, 2.)}, i});
            gaps.addBody(members[0]);
            gaps.addBody(members[1]);
            gaps.watch(0, 1);
            std::array poses{drawPose(0.2, 1.), drawPose(0.2, 1.)};
            const std::array steps{drawPose(0.002, 0.02), drawPose(0., 0.03)};
            for (int step = 0; step < 300; ++step)
            {
                for (const std::size_t body : {0, 1})
                    gaps.move(body, poses[body] = poses[body] * steps[body]);
                std::set<std::pair<std::size_t, std::size_t>> near;
                gaps.forEachNear([&](std::size_t a, const auto &, std::size_t b, const auto &) { near.emplace(a, b); });
                visits += near.size();
                for (const auto &[a, first] : members[0])
                    for (const auto &[b, second] : members[1])
                    {
                        const bool touch = a.solid.collides(poses[0] * a.pose, b.solid, poses[1] * b.pose);
                        ASSERT_TRUE(!touch || near.count({first, second}) == 1) << world << ", " << step;
                        contacts += touch ? 1 : 0;
                        ++tests;
                    }
            }
        }
        EXPECT_GT(contacts, 500U);
        EXPECT_LT(visits, tests / 4);
    }
}  // namespace ompl_tamp::detail
