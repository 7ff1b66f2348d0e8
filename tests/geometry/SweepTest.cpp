#include <ompl_tamp/collision/CollisionScene.h>
#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/geometry/detail/Sweep.h>

#include <gtest/gtest.h>

using namespace ompl_tamp;
using Eigen::Isometry3d;
using Eigen::Vector3d;

namespace
{
    Vector3d randomVector(Random &random, double low, double high)
    {
        return {random.uniform(low, high), random.uniform(low, high), random.uniform(low, high)};
    }

    Isometry3d randomPlacement(Random &random, double spread)
    {
        const Vector3d position = randomVector(random, -spread, spread), axis = randomVector(random, -1., 1.);
        return Eigen::Translation3d(position) * Eigen::AngleAxisd(random.uniform(0., 6.), axis.normalized());
    }

    Solid randomSolid(Random &random)
    {
        const Vector3d size = randomVector(random, 0.05, 0.4);
        switch (random.index(5))
        {
            case 0:
                return Solid::sphere(size.x() / 2.);
            case 1:
                return Solid::cylinder(size.x() / 2., size.y());
            case 2:
                return Solid::prism({{0., 0.}, {size.x(), 0.}, {0., size.y()}}, size.z());
            case 3:
                return Solid::mesh(Solid::box(size).surface());
            default:
                return Solid::box(size);
        }
    }

    /** Four joints of every kind in a row; the last mimics the first. */
    KinematicTreePtr randomChain(Random &random)
    {
        using Type = KinematicTree::Joint::Type;
        std::vector<KinematicTree::Link> links;
        for (std::size_t i = 0; i < 4; ++i)
            links.push_back({"link",
                             i > 0 ? std::optional(i - 1) : std::nullopt,
                             {i == 1 ? Type::Prismatic : Type::Revolute, i % 3, randomVector(random, -1., 1.),
                              randomPlacement(random, 0.4), i == 3 ? -2. : 1., 0.1},
                             {{randomSolid(random), randomPlacement(random, 0.2)}}});
        return std::make_shared<KinematicTree>(
            std::vector<KinematicTree::Variable>{{"a", -1., 1.}, {"b", -0.3, 0.3}, {"c", 0., 0., true}}, links);
    }

    std::vector<double> randomConfiguration(const KinematicTree &tree, Random &random)
    {
        std::vector<double> values;
        for (const KinematicTree::Variable &variable : tree.variables())
            values.push_back(random.uniform(variable.lower, variable.upper));
        return values;
    }
}  // namespace

TEST(Solid, GapsMatchThePlanarClosedFormAlsoAtGridPoses)
{
    Random random;
    for (int trial = 0; trial < 500; ++trial)
    {
        const Vec2 at{0.25 * random.index(9) - 1., 0.25 * random.index(9) + 0.25};
        const Shape a = Shape::box({}, {1., 1.}),
                    b = trial % 2 == 0 ? Shape::box(at, {1., 0.5}, M_PI_4 * random.index(8)) : Shape::circle(at, 0.3);
        const PlacedSolid x = SolidObstacle::extruded(a, 5.).pieces.at(0),
                          y = SolidObstacle::extruded(b, 5.).pieces.at(0);
        const double truth = a.distance(b),
                     gap = detail::hullGap({x.solid, x.pose}, {y.solid, y.pose}, UNLIMITED).distance;
        EXPECT_LE(gap, truth + 1e-9);
        EXPECT_NEAR(std::max(gap, 0.), truth, 0.006 * truth + 1e-8);
        if (truth > 1e-6)
        {
            EXPECT_NEAR(x.solid.distance(x.pose, y.solid, y.pose), truth, 2e-3);
        }
    }
}

TEST(Solid, DepthOfTwoBoxesIsExact)
{
    const Solid cube = Solid::box({1., 1., 1.});
    const Isometry3d here = Isometry3d::Identity(), there(Eigen::Translation3d(0.2, 0.7, -0.1));
    const detail::Gap gap = detail::hullOverlap({cube, here}, {cube, there});
    EXPECT_NEAR(gap.distance, -0.3, 1e-9);
    EXPECT_NEAR(gap.normal.y(), -1., 1e-9);
}

TEST(Solid, RefusesWhatIsNoSolid)
{
    EXPECT_THROW(Solid::box({1., 0., 1.}), std::invalid_argument);
    EXPECT_THROW(Solid::sphere(std::nan("")), std::invalid_argument);
    EXPECT_THROW(Solid::prism({{0., 0.}, {0., 1.}, {1., 0.}}, 1.), std::invalid_argument);
    EXPECT_THROW(Solid::mesh({{Vector3d::Zero()}, {{0, 0, 1}}}), std::invalid_argument);
}

TEST(Sweep, NoVertexLeavesItsBounds)
{
    Random random(2);
    for (int trial = 0; trial < 60; ++trial)
    {
        const KinematicTreePtr tree = randomChain(random);
        std::vector<double> from = randomConfiguration(*tree, random), to = randomConfiguration(*tree, random),
                            now = from;
        tree->interpolate(from.data(), to.data(), random.uniform(), to.data());
        const detail::Sweep sweep(*tree, from.data(), to.data());
        const double share = random.uniform();
        tree->interpolate(from.data(), to.data(), share, now.data());
        const std::vector<Isometry3d> poses = tree->partPoses(now.data());
        for (std::size_t part = 0; part < poses.size(); ++part)
            for (const Vector3d &vertex : tree->parts()[part].placed.solid.surface().vertices)
            {
                const Vector3d first = sweep.pose(0, part) * vertex, last = sweep.pose(1, part) * vertex;
                EXPECT_LE((poses[part] * vertex - first).norm(), share * sweep.travel(part) + 1e-9);
                EXPECT_LE((poses[part] * vertex - first - share * (last - first)).norm(),
                          sweep.bulge(part, detail::Sweep::whole()) + 1e-9);
            }
    }
}

TEST(CollisionScene, AgreesWithFclAtDenseSamples)
{
    Random random(3);
    int free = 0, blocked = 0, disputed = 0;
    for (int trial = 0; trial < 250; ++trial)
    {
        const KinematicTreePtr tree = randomChain(random);
        const CollisionScene scene(tree, {{{{randomSolid(random), randomPlacement(random, 0.7)},
                                            {randomSolid(random), randomPlacement(random, 0.7)}}}});
        std::vector<double> from = randomConfiguration(*tree, random), to = randomConfiguration(*tree, random),
                            now = from;
        bool touches = false;
        for (int step = 0; step <= 150 && !touches; ++step)
        {
            tree->interpolate(from.data(), to.data(), step / 150., now.data());
            touches = scene.findContact(now.data()).has_value();
        }
        const bool claimed = scene.isFree(from.data(), to.data());
        EXPECT_FALSE(claimed && touches) << "trial " << trial;
        ++(claimed ? free : touches ? blocked : disputed);
    }
    EXPECT_GT(free, 50);
    EXPECT_GT(blocked, 50);
    EXPECT_LE(disputed, 5);  // grazes between samples, and solids inside a hollow mesh
}

TEST(KinematicTree, AVariableWrapsOnlyIfAFullTurnBringsAllItsJointsBack)
{
    using Type = KinematicTree::Joint::Type;
    for (const auto &[type, multiplier, wraps] :
         {std::tuple{Type::Revolute, -2., true}, {Type::Revolute, 0.5, false}, {Type::Prismatic, 1., false}})
    {
        const PlacedSolid ball{Solid::sphere(0.1), Isometry3d(Eigen::Translation3d(1., 0., 0.))};
        const KinematicTree tree(
            {{"motor", 0., 0., true}},
            {{"driver", {}, {Type::Revolute}},
             {"follower", {}, {type, 0, Vector3d::UnitZ(), Isometry3d::Identity(), multiplier}, {ball}}});
        EXPECT_EQ(tree.variables()[0].wraps, wraps);
        const double from = 3., to = -3.;
        const detail::Sweep sweep(tree, &from, &to);
        for (int step = 0; step <= 20; ++step)
        {
            double now = 0.;
            tree.interpolate(&from, &to, step / 20., &now);
            EXPECT_LE((tree.partPoses(&now)[0].translation() - sweep.pose(0, 0).translation()).norm(),
                      step / 20. * sweep.travel(0) + 1e-9);
        }
    }
}

TEST(CollisionScene, RefusesNumbersThatWouldHideAContact)
{
    const Solid ball = Solid::sphere(0.1);
    const auto bodyAt = [&](const Isometry3d &pose) {
        return std::make_shared<KinematicTree>(KinematicTree::planarBody({{ball, pose}}, {{0., 0.}, {1., 1.}}, false));
    };
    const KinematicTreePtr robot = bodyAt(Isometry3d::Identity());
    Isometry3d scaled = Isometry3d::Identity();
    scaled.linear() *= 2.;
    for (const double bad : {std::nan(""), UNLIMITED})
    {
        for (const Isometry3d &pose : {Isometry3d(Eigen::Translation3d(bad, 0., 0.)), scaled})
        {
            EXPECT_THROW(bodyAt(pose), std::invalid_argument);
            EXPECT_THROW(CollisionScene(robot, {{{{ball, pose}}}}), std::invalid_argument);
        }
        std::vector<KinematicTree::Link> links = robot->links();
        links[0].joint.offset = bad;
        EXPECT_THROW(KinematicTree(robot->variables(), links), std::invalid_argument);
        const std::array from{0., 0.}, to{0., bad};
        EXPECT_THROW(CollisionScene(robot).isFree(from.data(), to.data()), std::invalid_argument);
    }
}
