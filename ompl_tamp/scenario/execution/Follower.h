#pragma once

#include <ompl_tamp/scenario/execution/Pilot.h>
#include <ompl_tamp/scenario/task/Noise.h>

#include <mutex>

namespace ompl_tamp::detail
{
    struct Reference;

    /** One run along one plan. Replanning is left to the ExecutionMonitor. */
    class Follower
    {
    public:
        /** Plans for a scenario with the plan's own planner, and gives up after a little work. */
        using QuickPlanner = std::function<std::optional<Result>(const Scenario &)>;

        virtual ~Follower() = default;

        /** Tells `world` what was observed. Returns whether the rest of the plan must be tested against that. */
        virtual bool observe(const Observation &observation, WorldState &world)
        {
            return world.observe(observation);
        }

        /** Fills in `command`, and applies it to `world` if it is an action. Or says why the plan cannot go on. */
        virtual std::optional<std::string> step(const std::vector<double> &state, WorldState &world,
                                                Command &command) = 0;

        /** Why the rest of the plan will not work from `state` in `world`, if it will not. */
        virtual std::optional<std::string> findObstruction(const std::vector<double> &state,
                                                           const WorldState &world) const = 0;

        /** A follower at the same place, which another thread can ask what the const members tell. Null for one that
            replans in place. */
        virtual std::unique_ptr<Follower> fork() const
        {
            return nullptr;
        }

        /** The pilot that suits it. `plan` is its own. */
        virtual std::unique_ptr<Pilot> makePilot(const PreparedPlan &plan, const Surroundings &surroundings)
        {
            return makeWaitingPilot(plan, *this, surroundings);
        }

        /** Passes over the steps of the plan's Reference, from the next on, in which step() would give nothing but the
            tracker's control. Returns the first of them and their end, for the caller to do in its place. */
        virtual std::pair<std::size_t, std::size_t> skipTracking()
        {
            return {};
        }

        /** The state to reason from, where `state` was measured. */
        virtual const std::vector<double> &estimate(const std::vector<double> &state) const
        {
            return state;
        }

        /** Those of an arm that moves, within their limits, as a scenario's start takes them. Otherwise none. */
        virtual std::vector<double> jointVelocities(const std::vector<double> & /*state*/) const
        {
            return {};
        }

        /** Without a pilot, for an arm that has found no plan on the move: slows it down, or returns false if it is at
           rest. Throws Error if it does not stop. */
        virtual bool brake(const std::vector<double> & /*state*/, const WorldState & /*world*/, Command & /*command*/)
        {
            return false;
        }

        /** For a robot that touches an object, and so cannot be planned for: the motion that takes it clear. */
        virtual std::optional<Scenario> wayOut(const std::vector<double> & /*state*/,
                                               const WorldState & /*world*/) const
        {
            return std::nullopt;
        }

        /** For a follower that knows more of the world than can be handed on: takes up a new plan, which is the run's
            `count`th, and returns true. Throws Error if there is none. */
        virtual bool replanInPlace(unsigned /*count*/, const StopCondition & /*stop*/)
        {
            return false;
        }

        /** A plan that keeps the actions to come and the motions between them, with a new motion to the first. */
        virtual std::optional<Result> repair(const Scenario & /*remainder*/, const WorldState & /*world*/,
                                             const QuickPlanner & /*planner*/) const
        {
            return std::nullopt;
        }
    };

    /** A plan made ready to run. It never changes, so many runs can share it. */
    class PreparedPlan
    {
    public:
        virtual ~PreparedPlan() = default;

        /** The follower must not outlive this. */
        virtual std::unique_ptr<Follower> follow(const PlanExecutorSettings &settings) const = 0;

        /** Whether its commands are the robot's own controls, and not the velocities of a path. */
        virtual bool givesControls() const
        {
            return true;
        }

        /** Null unless the plan has controls. */
        virtual const Reference *getReference() const
        {
            return nullptr;
        }

        /** Whether its pilot, and not its follower, is what keeps the robot to the rules of the zones. */
        virtual bool needsPilotInZones() const
        {
            return false;
        }

        /** Its walls, for a pilot. They are prepared when they are first asked for. */
        const Surroundings &surroundings() const;

        /** Whether the robot can stand still or hover. */
        bool canWait() const;

        /** With its task grounded, and without hidden obstacles. */
        const std::shared_ptr<const Scenario> scenario;
        const SceneModelPtr scene;
        const Result plan;
        const LoopModelPtr loop;  ///< null unless the robot is imperfect

    protected:
        PreparedPlan(const Scenario &given, const Result &result);

    private:
        mutable std::once_flag surveyed_;
        mutable std::optional<Surroundings> surroundings_;
    };

    using PreparedPlanPtr = std::shared_ptr<const PreparedPlan>;

    /** For a solved plan of any planner. Throws Error if it does not fit. */
    PreparedPlanPtr prepare(const Scenario &scenario, const Result &plan);

    /** What families choose from: states with controls, the nodes of a feedback policy, and the corners of a path. */
    PreparedPlanPtr prepareMobileTrajectory(const Scenario &scenario, const Result &plan);
    PreparedPlanPtr prepareArmTrajectory(const Scenario &scenario, const Result &plan);
    PreparedPlanPtr preparePolicy(const Scenario &scenario, const Result &plan);
    PreparedPlanPtr prepareWaypoints(const Scenario &scenario, const Result &plan);

    /** The same path at `share` of its speed, if the plan's family asks for that. */
    Result slowed(const Scenario &scenario, Result plan, double share);

    Result slowedArmPlan(Result plan, double share);
}  // namespace ompl_tamp::detail
