// GRRT for a robot of your own: a drone in gusts, at a fixed height, among masts and a flock of birds that may not be
// there. It takes one small class each for the noise, the controller and the map.

#include <ompl_tamp/geometry/Plane.h>
#include <ompl_tamp/planners/feedback/GRRT.h>

#include <ompl/base/spaces/RealVectorStateSpace.h>
#include <ompl/control/SimpleSetup.h>
#include <ompl/control/spaces/RealVectorControlSpace.h>

#include <iostream>

namespace ob = ompl::base;
namespace oc = ompl::control;
using namespace ompl_tamp;

namespace
{
    /** The position is the state, and the velocity is the control. */
    Vec2 position(const ob::State *state)
    {
        const double *values = state->as<ob::RealVectorStateSpace::StateType>()->values;
        return {values[0], values[1]};
    }

    void fly(const ob::State *state, const oc::Control *control, double duration, ob::State *result)
    {
        for (unsigned i = 0; i < 2; ++i)
            (*result->as<ob::RealVectorStateSpace::StateType>())[i] =
                (*state->as<ob::RealVectorStateSpace::StateType>())[i] +
                duration * (*control->as<oc::RealVectorControlSpace::ControlType>())[i];
    }

    class Gusts : public StochasticPropagator
    {
    public:
        void propagate(const ob::State *state, const oc::Control *control, double duration, Random &random,
                       ob::State *result) const override
        {
            fly(state, control, duration, result);
            for (unsigned i = 0; i < 2; ++i)
                (*result->as<ob::RealVectorStateSpace::StateType>())[i] +=
                    0.2 * std::sqrt(duration) * random.gaussian();
        }
    };

    class HeadStraightThere : public FeedbackController
    {
    public:
        using FeedbackController::FeedbackController;

        void control(const Leg &leg, const ob::State *state, Memory & /*memory*/, oc::Control *result) const override
        {
            const Vec2 gap = position(leg.to) - position(state);
            const Vec2 velocity = (1. / std::max(gap.norm(), 0.2)) * gap;
            result->as<oc::RealVectorControlSpace::ControlType>()->values[0] = velocity.x;
            result->as<oc::RealVectorControlSpace::ControlType>()->values[1] = velocity.y;
        }
    };

    class Sky : public OccupancyModel
    {
    public:
        void sweep(const ob::State *from, const ob::State *to, Exposure &exposure) const override
        {
            for (std::uint32_t id = 0; id < discs_.size(); ++id)
            {
                const auto &[center, radius, probability] = discs_[id];
                if ((center - nearestOnSegment(center, position(from), position(to))).norm() < radius)
                    exposure.touch(id, probability);
            }
        }

    private:
        struct Disc
        {
            Vec2 center;
            double radius, probability;
        };

        std::vector<Disc> discs_{{{3., 3.}, 1., 1.}, {{7., 2.}, 1.2, 1.}, {{2., 7.}, 0.8, 1.}, {{6., 6.}, 1.8, 0.4}};
    };
}  // namespace

int main()
try
{
    auto space = std::make_shared<ob::RealVectorStateSpace>(2);
    space->setBounds(0., 10.);
    auto controls = std::make_shared<oc::RealVectorControlSpace>(space, 2);
    ob::RealVectorBounds speeds(2);
    speeds.setLow(-1.);
    speeds.setHigh(1.);
    controls->setBounds(speeds);

    oc::SimpleSetup setup(controls);
    const oc::SpaceInformationPtr &si = setup.getSpaceInformation();
    si->setPropagationStepSize(0.1);
    si->setMinMaxControlDuration(1, 10);
    setup.setStatePropagator(&fly);

    const FeedbackModel model{std::make_shared<Gusts>(), std::make_shared<Sky>(),
                              std::make_shared<HeadStraightThere>(si)};
    setup.setStateValidityChecker(std::make_shared<OccupancyValidityChecker>(si, model.occupancy));
    auto planner = std::make_shared<GRRT>(si, model);
    planner->setSeed(1);
    setup.setPlanner(planner);

    ob::ScopedState<> start(space), goal(space);
    start = std::vector{1., 1.};
    goal = std::vector{8.8, 8.8};
    setup.setStartAndGoalStates(start, goal, 0.3);
    if (setup.solve(60.) != ob::PlannerStatus::EXACT_SOLUTION)
    {
        std::cout << planner->getFailureReason() << '\n';
        return 1;
    }
    std::cout << "With a probability of at least " << planner->getSuccessProbability() << ", by way of\n";
    for (const ob::ScopedState<> &waypoint : planner->getPolicy()->getWaypoints())
        std::cout << "  " << waypoint[0] << ", " << waypoint[1] << '\n';
    return setup.getSolutionPath().check() ? 0 : 1;
}
catch (const std::exception &error)
{
    std::cerr << error.what() << '\n';
    return 1;
}
