#pragma once

#include <ompl_tamp/planners/c3/Executor.h>
#include <ompl_tamp/robots/detail/TerrainRules.h>

namespace ompl_tamp::detail::c3
{
    /** The tolerance of a robot without noise, which is the default. Such a robot is driven to its targets exactly. */
    constexpr double EXACT_TOLERANCE = 0.002;

    /** A contract did not hold in the real world. */
    class Breach : public Error
    {
    public:
        using Error::Error;
    };

    /** The objects are not as was believed, so trying the same step again is of no use. */
    class Surprise : public Breach
    {
    public:
        using Breach::Breach;
    };

    /** The run cannot go on. */
    class Halt : public Error
    {
    public:
        using Error::Error;
    };

    /** The closed-loop motions that steps are made of. Each throws Breach or Halt if it cannot be finished. */
    class MotionPrimitives
    {
    public:
        MotionPrimitives(const TerrainRules &terrain, const ExecutorSettings &settings, Gait &gait,
                         Configuration start);

        /** What the robot believes. */
        const Configuration &state() const
        {
            return state_;
        }

        const Navigator &navigator() const
        {
            return navigator_;
        }

        bool isNoisy() const
        {
            return settings_.tolerance > EXACT_TOLERANCE;
        }

        /** Fills in the counts of ticks. */
        void count(Execution &execution) const;

        /** Takes the robot, or the centre of the disk round it and its load, to `target` by the reactive layer. */
        void navigate(Vec2 target, const std::function<bool()> &enough = {});

        void turnTo(double heading);

        /** Tracks the line through `target` along `heading`, forwards or backwards, until it is level with the target.
         */
        void driveTo(Vec2 target, double heading, const std::function<bool()> &enough = {});

        /** `after` is what the transition should bring about. */
        void perform(GaitMode mode, const Step &step, Configuration after);

    private:
        GaitMode walkingMode() const;

        /** The gait's, or less if the robot would otherwise be upon a thing before it has seen it. */
        Velocity limits() const;

        void updateScene();
        void takeObservation();
        void command(const Velocity &velocity);

        /** The nearest velocity that keeps the robot and its load from closing in on what is known: a control barrier
            function. It asks for less room where the motion ends with less, at `end`. */
        Velocity keepClear(const Velocity &wanted, const Pose2 &end) const;

        /** How far to the left of `line` there is most room, between two places along it. A plan may pass a thing at
            just its margin, where noise needs more and the other side is open. */
        double roomierSide(const Frame2 &line, double from, double to) const;

        void stepStraight(const Velocity &velocity, const Pose2 &ahead);
        long ticksFor(double distance, double turn) const;

        const TerrainRules &terrain_;
        const ExecutorSettings &settings_;
        Gait &gait_;
        Configuration state_;
        Navigator navigator_;
        std::size_t ticks_{0}, pulledBackTicks_{0}, subgoalTicks_{0};
    };
}  // namespace ompl_tamp::detail::c3
