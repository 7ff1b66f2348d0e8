#pragma once

#include <ompl_tamp/collision/detail/CollisionWorld.h>
#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/geometry/Solid.h>
#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/fleet/Footprint.h>

namespace ompl_tamp::detail::fleet
{
    /** A motion of one robot, with a state for each step. It may begin at any step, and wait wherever it is at rest. */
    struct Route
    {
        int steps() const
        {
            return static_cast<int>(controls.size());
        }

        bool meets(const Footprint &other) const;

        /** Whether it was planned round that robot with this footprint, and so is clear of it, however near. */
        bool goesRound(std::size_t robot, const Footprint *footprint) const
        {
            return robot < others.size() && others[robot].get() == footprint;
        }

        Table states, controls;
        std::vector<FootprintPtr> footprints;
        std::vector<bool> isAtRest;

        std::vector<FootprintPtr> others{};  ///< by robot, where they stood when it was planned; may be empty
    };

    using RoutePtr = std::shared_ptr<const Route>;

    /** For ProblemOptions, where 0 would ask for any seed. */
    inline std::uint32_t drawSeed(Random &random)
    {
        return static_cast<std::uint32_t>(random.next()) | 1U;
    }

    /** One robot of a fleet, with the planner for it alone. */
    class Mobile
    {
    public:
        /** Its step lasts so many `ticks` of the fleet's Clock. Throws FileError for a robot that cannot come to rest
         * from its start, or has nowhere to go and cannot stand still. */
        Mobile(const Scenario &member, std::optional<HeightSpan> heights, int ticks);

        FootprintPtr footprintAt(const State &state, double travel = 0.) const;
        bool isAtRest(const State &state) const;

        /** Whether a state is within the limits, and has `room` from the world's obstacles. */
        bool hasRoom(const State &state, double room) const;

        /** At rest, with all its bodies in line. Only a robot that flies has a height, and one that tilts is level. */
        State standingAt(Vec2 position, double height, double heading) const;

        /** The robot with the goal of coming to rest at a state, or anywhere in a region. */
        RobotSpec goingTo(const State &state) const;
        RobotSpec goingInto(std::size_t region) const;

        /** SMAP's plan from the start of `robot` to its goal, round the `obstacles` too, if it finds one in so many
           `polls` of its stop condition. Otherwise null, and `failure` is its result. Throws Stopped. */
        std::shared_ptr<Route> plan(const RobotSpec &robot, const std::vector<FootprintPtr> &obstacles,
                                    const ProblemOptions &options, std::size_t polls, Result &failure) const;

        /** From now on these are obstacles too, in place of those that were last given. Only for an airspace. */
        void standAmong(const std::vector<PlacedSolid> &solids);

        const RobotSpec &spec() const
        {
            return alone_.robot;
        }

        bool flies() const
        {
            return model->positionSize() == 3;
        }

        /** From its start to its first rest, which takes no steps unless it starts in motion and can rest. */
        const Route &opening() const
        {
            return *opening_;
        }

        const RobotModelPtr model;
        const std::vector<double> restControl;
        const std::optional<HeightSpan> span;  ///< if it drives in an airspace
        const int stride;                      ///< the ticks in its step
        const bool canRest;                    ///< or else it cannot wait, give way or do an action

    private:
        /** A goal that leaves the speeds free would let the robot pass it in flight, but it has to stay there. */
        RobotSpec hoveringAtGoal() const;

        bool isClear(const Trajectory &motion, const std::vector<FootprintPtr> &obstacles) const;

        /** The robot in a world that also has these. */
        Scenario among(const std::vector<FootprintPtr> &obstacles) const;

        /** Adds the steps that take away what speed the goal's tolerance has left. */
        void settle(const RobotSpec &robot, const std::vector<FootprintPtr> &obstacles, Trajectory &motion) const;
        std::shared_ptr<Route> routeOf(Trajectory motion) const;

        Scenario alone_;                      ///< without the task
        std::optional<Scenario> surrounded_;  ///< the same, with what it stands among
        CollisionWorldPtr world_;
        bool tilts_{false};  ///< it cannot rest at every value of its angle or its attitude
        RoutePtr opening_;
    };
}  // namespace ompl_tamp::detail::fleet
