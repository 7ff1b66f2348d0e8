#pragma once

#include <ompl_tamp/collision/detail/CollisionWorld.h>
#include <ompl_tamp/scenario/Problem.h>

/** Several robots in the plane. docs/fleets.md describes the search. */
namespace ompl_tamp::detail::fleet
{
    using State = std::vector<double>;

    /** A robot's bodies at one state. */
    struct Footprint
    {
        /** Whether they are nearer than their two paddings. */
        bool meets(const Footprint &other) const;

        /** With each corner this much farther from its shape's centre. */
        Footprint grown(double room) const;

        std::vector<Shape> shapes;
        Vec2 center;
        double radius;   ///< about that centre, of all the shapes
        double padding;  ///< the robot's margin, and how far it gets from here within half a step
    };

    using FootprintPtr = std::shared_ptr<const Footprint>;

    /** A motion of one robot, with a state for each step. It may begin at any step, and wait wherever it is at rest. */
    struct Route
    {
        int steps() const
        {
            return static_cast<int>(controls.size());
        }

        bool meets(const Footprint &other) const;

        Table states, controls;
        std::vector<FootprintPtr> footprints;
        std::vector<bool> isAtRest;

        /** By robot: where the others stood when it was planned. It is clear of them there, however near. */
        std::vector<FootprintPtr> others{};
    };

    using RoutePtr = std::shared_ptr<const Route>;

    /** One robot of a fleet, with the planner for it alone. */
    class Mobile
    {
    public:
        explicit Mobile(const Scenario &member);

        FootprintPtr footprintAt(const State &state, double travel = 0.) const;
        bool isAtRest(const State &state) const;

        /** Whether a state is within the limits, and has `room` from the world's obstacles. */
        bool hasRoom(const State &state, double room) const;

        /** At rest, with all its bodies in line. */
        State standingAt(Vec2 position, double heading) const;

        /** The robot with the goal of coming to rest at a state, or anywhere in a region. */
        RobotSpec goingTo(const State &state) const;
        RobotSpec goingInto(const Shape &region) const;

        /** SMAP's plan from the start of `robot` to its goal, round the `obstacles` too, if it finds one in so many
           `polls` of its stop condition. Otherwise null, and `failure` is its result. Throws Stopped. */
        std::shared_ptr<Route> plan(const RobotSpec &robot, const std::vector<FootprintPtr> &obstacles,
                                    const ProblemOptions &options, std::size_t polls, Result &failure) const;

        const RobotSpec &spec() const
        {
            return alone_.robot;
        }

        const RobotModelPtr model;
        const std::vector<double> restControl;

    private:
        /** Adds the steps that take away what speed the goal's tolerance has left. */
        void settle(const RobotSpec &robot, const std::vector<FootprintPtr> &obstacles, Trajectory &motion) const;
        std::shared_ptr<Route> routeOf(Trajectory motion) const;

        Scenario alone_;  ///< without the task
        CollisionWorldPtr world_;
    };
}  // namespace ompl_tamp::detail::fleet
