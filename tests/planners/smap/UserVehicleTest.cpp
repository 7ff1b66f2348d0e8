// A Vehicle of the user's own, on OMPL's SE(2), is steered and can carry things.

#include <ompl_tamp/planners/smap/SMAP.h>
#include <ompl_tamp/robots/PoseGoal.h>
#include <ompl_tamp/robots/Vehicle.h>
#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/task/PickPlaceWorld.h>
#include <ompl_tamp/task/SymbolicGoal.h>
#include <tests/support/Support.h>

#include <ompl/base/spaces/SE2StateSpace.h>
#include <ompl/control/SimpleSetup.h>
#include <ompl/control/spaces/RealVectorControlSpace.h>

namespace ompl_tamp::test
{
    namespace
    {
        namespace ob = ompl::base;
        namespace oc = ompl::control;
        using Placement = ob::SE2StateSpace::StateType;

        double *wheels(const oc::Control *control)
        {
            return control->as<oc::RealVectorControlSpace::ControlType>()->values;
        }

        /** Two wheels 0.4 m apart, each driven at up to 1 m/s. */
        struct DifferentialDrive : Vehicle
        {
            using Vehicle::Vehicle;

            void propagate(const ob::State *from, const oc::Control *u, double dt, ob::State *to) const override
            {
                const Pose2 at = pose(from);
                const double speed = (wheels(u)[0] + wheels(u)[1]) / 2.,
                             turn = dt * (wheels(u)[1] - wheels(u)[0]) / 0.4;
                setPose(to, {at.position + dt * speed * Vec2::unit(at.heading + turn / 2.), at.heading + turn});
            }

            VehicleLimits limits() const override
            {
                return {0.7, UNLIMITED, 1.5};  // both at once take one wheel to its limit
            }

            Pose2 pose(const ob::State *state) const override
            {
                const Placement &at = *state->as<Placement>();
                return {{at.getX(), at.getY()}, at.getYaw()};
            }

            void setPose(ob::State *state, const Pose2 &pose) const override
            {
                state->as<Placement>()->setXY(pose.position.x, pose.position.y);
                state->as<Placement>()->setYaw(pose.heading);
                si_->getStateSpace()->as<ob::SE2StateSpace>()->getSubspace(1)->enforceBounds(
                    (*state->as<Placement>())[1]);
            }

            Twist twist(const ob::State *) const override
            {
                return {};
            }

            void command(const ob::State *, const Twist &wanted, double, oc::Control *u) const override
            {
                wheels(u)[0] = std::clamp(wanted.speed - 0.2 * wanted.turnRate, -1., 1.);
                wheels(u)[1] = std::clamp(wanted.speed + 0.2 * wanted.turnRate, -1., 1.);
            }

            Twist peak(const ob::State *, const oc::Control *, double) const override
            {
                return {1., 5.};
            }
        };

        oc::SpaceInformationPtr makeDifferentialDrive()
        {
            auto space = std::make_shared<ob::SE2StateSpace>();
            ob::RealVectorBounds bounds(2);
            bounds.setLow(-1.);
            bounds.setHigh(1.);
            auto controls = std::make_shared<oc::RealVectorControlSpace>(space, 2);
            controls->setBounds(bounds);
            bounds.setHigh(12.);
            space->setBounds(bounds);
            auto si = std::make_shared<oc::SpaceInformation>(space, controls);
            si->setStatePropagator(std::make_shared<DifferentialDrive>(si));
            si->setPropagationStepSize(0.1);
            si->setMinMaxControlDuration(1, 10);
            return si;
        }

        void expectSolvedBySteering(oc::SimpleSetup &setup)
        {
            setup.setPlanner(std::make_shared<SMAP>(setup.getSpaceInformation()));
            setup.getPlanner()->params().setParams({{"seed", "1"}, {"max_iterations", "20"}});
            ASSERT_EQ(setup.solve(100.), ob::PlannerStatus::EXACT_SOLUTION);
            EXPECT_TRUE(setup.getSolutionPath().check());
        }
    }  // namespace

    TEST(SmapOnUserVehicles, ReachesAGoalTooSmallForRandomControls)
    {
        oc::SimpleSetup setup(makeDifferentialDrive());
        const auto &si = setup.getSpaceInformation();
        setup.setStateValidityChecker(
            [](const ob::State *state)
            { return std::hypot(state->as<Placement>()->getX() - 5., state->as<Placement>()->getY() - 5.) > 3.; });
        ob::ScopedState<> start(si);
        start = std::vector{1., 1., 0.};
        setup.setStartState(start);
        setup.setGoal(std::make_shared<PoseGoal>(si, std::vector{9., 9., 2.}, PoseTolerance{0.01, 0.02}));
        expectSolvedBySteering(setup);
    }

    TEST(SmapOnUserVehicles, RefusesLimitsThatCannotBeSteeredBy)
    {
        struct Misdescribed : DifferentialDrive
        {
            using DifferentialDrive::DifferentialDrive;

            VehicleLimits limits() const override
            {
                return claimed;
            }

            VehicleLimits claimed;
        };
        for (const VehicleLimits &limits : {VehicleLimits{}, {UNLIMITED, 1., 1.}, {1., 0., 1.}, {1., 1., NAN}})
        {
            const auto si = makeDifferentialDrive();
            const auto vehicle = std::make_shared<Misdescribed>(si);
            vehicle->claimed = limits;
            si->setStatePropagator(vehicle);
            oc::SimpleSetup setup(si);
            ob::ScopedState<> start(si);
            start = std::vector{1., 1., 0.};
            setup.setStartState(start);
            setup.setGoal(std::make_shared<PoseGoal>(si, std::vector{9., 9.}));
            const auto planner = std::make_shared<SMAP>(si);
            setup.setPlanner(planner);
            EXPECT_EQ(setup.solve(10.), ob::PlannerStatus::CRASH);
            EXPECT_THAT(planner->getFailureReason(), testing::HasSubstr("a vehicle"));
        }
    }

    TEST(SmapOnUserVehicles, DoesATaskInAPickPlaceWorld)
    {
        const Scenario scenario = Scenario::load(sourcePath("demos/scenarios/doors/scenario.yaml"));
        const PickPlaceRules rules{{{"pick", {"", "o"}}, {"place", {"", "", "o", "p"}}, {"press", {"p"}}}};
        const auto world = std::make_shared<PickPlaceWorld>(
            makeDifferentialDrive(), Shape::circle({}, 0.25), scenario.world,
            symbolic::Task::load(scenario.task->domain, scenario.task->problem), rules);
        oc::SimpleSetup setup(world->getSpaceInformation());
        setup.setStartState(world->makeState({0.6, 2.5}));
        setup.setGoal(std::make_shared<SymbolicGoal>(world->getSpaceInformation(), world));
        expectSolvedBySteering(setup);
        EXPECT_GT(scenario.world.regions.back().shape.roomAround(
                      world->objectAt(setup.getSolutionPath().getStates().back(), 0)),
                  0.);
    }
}  // namespace ompl_tamp::test
