#include <demos/Warehouse.h>
#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/robots/detail/Values.h>
#include <ompl_tamp/task/PredicateAbstraction.h>
#include <ompl_tamp/task/SymbolicValidityChecker.h>
#include <tests/support/Support.h>

namespace ompl_tamp::test
{
    namespace ob = ompl::base;
    using testing::HasSubstr;

    symbolic::TaskPtr roomsTask()
    {
        return symbolic::Task::parse(
            "(define (domain d) (:predicates (in ?r)) (:action go :parameters (?r) :effect (in ?r)))",
            "(define (problem p) (:domain d) (:objects west east) (:init) (:goal (in east)))");
    }

    class WarehouseWorld : public testing::Test
    {
    protected:
        /** Stands still for a step with this event, and says whether the step was valid. */
        bool act(const symbolic::Atom &action)
        {
            world.setEvent(control.get(), world.getTask()->findAction(action));
            return si->propagateWhileValid(state.get(), control.get(), 1, state.get()) == 1;
        }

        bool holds(const symbolic::Atom &fact) const
        {
            return world.factsAt(state.get()).test(*world.getTask()->findFact(fact));
        }

        void SetUp() override
        {
            si->nullControl(control.get());
        }

        ompl::control::SimpleSetupPtr setup{makeWarehouse()};
        ompl::control::SpaceInformationPtr si{setup->getSpaceInformation()};
        const PickPlaceWorld &world{
            static_cast<const PickPlaceWorld &>(*setup->getGoal()->as<SymbolicGoal>()->getAbstraction())};
        ob::ScopedState<> state{world.makeState({4.5, 3., 0.})};  // its nose is 0.05 from the crate
        detail::OwnedControl control{detail::makeControl(*si)};
    };

    TEST_F(WarehouseWorld, AGraspNeedsReachAndRestAndThenCarriesTheObject)
    {
        for (const std::vector<double> &refused : {std::vector{4.44, 3.}, std::vector{4.5, 3., 0., -0.21}})
        {
            state = world.makeState(refused);
            act({"pick", {"crate", "doorway"}});
            EXPECT_TRUE(holds({"free", {}}));
        }
        state = world.makeState({4.5, 3., 0.});
        ASSERT_TRUE(act({"pick", {"crate", "doorway"}}));
        EXPECT_TRUE(holds({"holding", {"crate"}}));

        state[0] = state[1] = 1.;
        state[2] = M_PI_2;
        EXPECT_LT((world.objectAt(state.get(), 0).centroid() - Vec2{1., 1.5}).norm(), 1e-9);
        act({"place", {"crate", "spare"}});
        EXPECT_TRUE(holds({"holding", {"crate"}})) << "it sticks out of the region";
        state[1] = 0.5;
        act({"place", {"crate", "spare"}});
        EXPECT_TRUE(holds({"at", {"crate", "spare"}}));
    }

    TEST_F(WarehouseWorld, StatesSurviveSerialization)
    {
        EXPECT_NO_THROW(si->getStateSpace()->sanityChecks());
        ASSERT_TRUE(act({"pick", {"crate", "doorway"}}));
        std::vector<char> bytes(si->getStateSpace()->getSerializationLength());
        si->getStateSpace()->serialize(bytes.data(), state.get());
        ob::ScopedState<> copy = world.makeState({4.5, 3., 0.});
        EXPECT_GT(copy.distance(state), 1e-6);
        si->getStateSpace()->deserialize(copy.get(), bytes.data());
        EXPECT_EQ(copy, state);
    }

    TEST_F(WarehouseWorld, NamesWhatAStateOverlaps)
    {
        EXPECT_EQ(world.findContact(state.get()), std::nullopt);
        EXPECT_EQ(world.findContact(world.makeState({4.7, 3.}).get()), "object 'crate'");
        EXPECT_EQ(world.findContact(world.makeState({5., 5.}).get()), "obstacle 2");
        EXPECT_EQ(world.findContact(world.makeState({0.1, 3.}).get()), "the edge of the world");
    }

    TEST(PickPlaceWorld, KeepsItsContactsUnderAnInvariantAndIsFreedWithIt)
    {
        auto setup = makeWarehouse();
        const std::weak_ptr<ob::SpaceInformation> si = setup->getSpaceInformation();
        {
            const AbstractionPtr bridge = setup->getGoal()->as<SymbolicGoal>()->getAbstraction();
            const auto isValidUnder = [&](const char *invariant, const std::vector<double> &robot)
            {
                setup->setStateValidityChecker(std::make_shared<SymbolicValidityChecker>(si.lock(), bridge, invariant));
                return si.lock()->isValid(static_cast<const PickPlaceWorld &>(*bridge).makeState(robot).get());
            };
            EXPECT_TRUE(isValidUnder("(free)", {2., 3.}));
            EXPECT_FALSE(isValidUnder("(not (free))", {2., 3.}));
            EXPECT_FALSE(isValidUnder("(free)", {5., 5.}));
        }
        setup.reset();
        EXPECT_TRUE(si.expired());
    }

    TEST(PickPlaceWorld, NoValidStepPassesThroughAThinPost)
    {
        PlanarWorld planar{Box2{{-3., -3.}, {3., 3.}}};
        planar.obstacles = {{Shape::circle({}, 0.005)}};
        const Shape body = Shape::box({}, {0.1, 0.05});
        const auto car = makeCar(planar.bounds);
        const PickPlaceWorld world(car, body, planar);
        const auto &si = world.getSpaceInformation();
        const auto control = detail::makeControl(*si);
        const auto probe = detail::makeState(*car);
        Random random(1);
        int tunnelled = 0;
        for (int trial = 0; trial < 1500; ++trial)
        {
            const auto from = world.makeState({random.uniform(-0.25, -0.07), 0.03 * random.gaussian(),
                                               0.3 * random.gaussian(), 2.8, random.uniform(-0.6, 0.6)});
            si->nullControl(control.get());
            detail::values(PickPlaceWorld::robotControl(control.get()))[1] = random.uniform(-1.7, 1.7);
            double least = UNLIMITED;
            for (int i = 0; i <= 300; ++i)
            {
                car->getStatePropagator()->propagate(PickPlaceWorld::robotState(from.get()),
                                                     PickPlaceWorld::robotControl(control.get()), i / 3000.,
                                                     probe.get());
                least = std::min(
                    least, body.placed(probe->as<CarStateSpace::StateType>()->getPose()).signedDistance({}) - 0.005);
            }
            ob::ScopedState<> to(si);
            si->propagate(from.get(), control.get(), 1, to.get());
            if (std::abs(least) > 1e-3)
            {
                ASSERT_EQ(si->isValid(to.get()), least > 0.);
            }
            tunnelled += least < 0. && !world.findContact(from.get()) && !world.findContact(to.get()) ? 1 : 0;
        }
        EXPECT_GT(tunnelled, 100);
    }

    TEST(PickPlaceWorld, ClearanceSeesEveryOneOfManyObjects)
    {
        Random random(1);
        PlanarWorld planar{Box2{{-20., 5.}, {10., 15.}}};
        const auto anywhere = [&] { return Vec2{random.uniform(-20., 10.), random.uniform(5., 15.)}; };
        for (int i = 0; i < 150; ++i)
            planar.objects.push_back({Shape::circle(anywhere(), i % 50 == 0 ? 2. : random.uniform(0.01, 0.3))});
        const PickPlaceWorld world(makeCar(planar.bounds), Shape::circle({}, 0.25), planar);
        for (int trial = 0; trial < 1000; ++trial)
        {
            const Vec2 at = anywhere();
            double room = std::min(0.5, planar.bounds.depth(at) - 0.25);  // it looks as far as the body is wide
            for (const MovableObject &object : planar.objects)
                room = std::min(room, object.shape.signedDistance(at) - 0.25);
            ASSERT_NEAR(
                world.getSpaceInformation()->getStateValidityChecker()->clearance(world.makeState({at.x, at.y}).get()),
                room, 1e-9);
        }
    }

    TEST(PickPlaceWorld, RefusesBindingsToNothing)
    {
        PlanarWorld planar{Box2{{0., 0.}, {5., 5.}}};
        planar.regions = {{Shape::circle({1., 1.}, 1.), "West"}};
        const auto bind = [&](const std::string &action, const ActionBinding &binding)
        {
            return errorOf(
                [&] {
                    PickPlaceWorld(makeCar(planar.bounds), Shape::circle({}, 0.2), planar, roomsTask(),
                                   {{{action, binding}}});
                });
        };
        EXPECT_EQ(bind("GO", {"west"}), "(no error)");
        EXPECT_THAT(bind("go", {"?r"}), HasSubstr("(go east) is bound to nothing"));
        EXPECT_THAT(bind("go", {"wset"}), HasSubstr("did you mean 'West'?"));
        EXPECT_THAT(bind("goo", {"west"}), HasSubstr("did you mean 'go'?"));
        EXPECT_THAT(bind("go", {"", "", "", "west"}), HasSubstr("'in' without 'release'"));
    }

    TEST(PredicateAbstraction, GivesMeaningToGoalsAndInvariants)
    {
        const auto si = makeCar({{-5., -5.}, {5., 5.}});
        si->getStateSpace()->setup();
        const auto bridge = std::make_shared<PredicateAbstraction>(roomsTask());
        ob::ScopedState<> state(si);
        EXPECT_THAT(errorOf([&] { bridge->factsAt(state.get()); }), HasSubstr("'in', so it needs a meaning"));
        EXPECT_THAT(errorOf([&] { bridge->setPredicate("inn", {}); }), HasSubstr("did you mean 'in'?"));
        bridge->setPredicate("IN", [](const ob::State *at, const auto &args)
                             { return detail::values(at)[0] * (args[0] == "east" ? 1. : -1.) > 1.; });

        const SymbolicGoal goal(si, bridge);
        const SymbolicValidityChecker checker(si, bridge, "(not (in west))",
                                              [](const ob::State *at) { return detail::values(at)[0] < 4.; });
        for (const double x : {-2., 0., 2., 4.5})
        {
            state[0] = x;
            EXPECT_EQ(goal.isSatisfied(state.get()), x > 1.);
            EXPECT_EQ(checker.isValid(state.get()), x > -1. && x < 4.);
        }
    }
}  // namespace ompl_tamp::test
