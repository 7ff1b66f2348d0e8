#pragma once

#include <ompl_tamp/planners/smap/detail/ArcSearch.h>
#include <ompl_tamp/planners/smap/detail/Attempt.h>

namespace ompl_tamp::detail::smap
{
    /** Steers a Vehicle: plans arcs through the workspace by hybrid A*, and drives them with a tracking controller. */
    class ArcSteerer final : public BuiltinSteerer
    {
    public:
        ArcSteerer(const Context &context, Tree &tree, Grower &grower, TargetSampler &targets,
                   const VehicleLimits &limits);

        /** Arcs need a vehicle that can stand still, drive forwards, and turn to both sides. */
        static bool suits(const VehicleLimits &limits);

    private:
        /** How one attempt searches. */
        struct Schedule
        {
            ArcSearchSettings search;
            double margin{1.};        ///< as a share of the workspace's
            double refinement{1.};    ///< of the grid of a sampled workspace
            bool keepsToPlan{true};   ///< stay out of the regions that the symbolic plan does not visit
            bool mayStay{true};       ///< the action may happen where the robot stands
            bool fussy{true};         ///< refuse inconvenient poses of the target
            bool fromTightEnd{true};  ///< search out of the tighter of start and target
            bool shunts{false};       ///< if that fails, try to and fro, where a car is boxed in
        };

        /** How one try follows a path. */
        struct Driving
        {
            /** For each arc, how far the robot may stray where it begins, as a share of the room there. */
            std::vector<double> cornerCutting;

            /** Where the follower believes itself to be when it is at the path's end, if that is elsewhere. Following
                a path again repeats the tracking error, so this cancels it, as in iterative learning control. */
            std::optional<Pose2> believedEnd{};
        };

        /** Where a try ended. */
        struct Halt
        {
            std::size_t arc;
            std::optional<Pose2> believedEnd;  ///< if it drove the whole path
        };

        void extend(Attempt &attempt) override;

        /** Later attempts search more finely and at random. Later rounds of optimization shorten for longer. */
        Schedule scheduleFor(const Attempt &attempt);

        std::shared_ptr<const Workspace> sampledWorkspace(const Attempt &attempt, const Schedule &schedule);
        std::optional<ArcPath> planPath(Leg &leg, ArcSearch &search, const Schedule &schedule, const Attempt &attempt);

        /** Drives `path`. If that fails, drives it again with a corrected aim, or more slowly where it failed. */
        void drive(Attempt &attempt, const Leg &leg, const ArcPath &path, Twist arrival);

        bool isDone(const Attempt &attempt) const;

        /** Looks for a way to and fro, and drives it from `origin`. Returns whether that has arrived. */
        bool shunt(Attempt &attempt, VertexId origin, Leg &leg, const Schedule &schedule);

        /** Drives `path` from the tip without any error, by steering only at rest. False if it is blocked. */
        bool driveExactly(const Leg &leg, const ArcPath &path);

        bool command(const Twist &wanted);

        /** Commands `wanted` until the vehicle's motion stops changing; false if it is blocked first. */
        bool settle(const Twist &wanted);

        /** Makes the move happen here, if it is an event. Returns whether it is done. */
        bool finish();

        /** Drives `path` from the tip. */
        Halt follow(const Leg &leg, const ArcPath &path, const Driving &driving, const Twist &arrival);

        const Context &context_;
        Tree &tree_;
        Grower &grower_;
        TargetSampler &targets_;
        const VehicleLimits limits_;
        OwnedControl control_;
        std::optional<Box2> area_;
    };
}  // namespace ompl_tamp::detail::smap
