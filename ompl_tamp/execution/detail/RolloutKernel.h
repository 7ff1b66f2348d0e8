#pragma once

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/execution/BatchDynamics.h>
#include <ompl_tamp/geometry/Shape.h>

namespace ompl_tamp::detail
{
    constexpr std::size_t LANES = RolloutBatch::SIZE;

    /** Value `i` of each state of a RolloutBatch. */
    template <typename Batch>
    auto &columnOf(Batch &batch, std::size_t i)
    {
        return i == 0 ? batch.x : i == 1 ? batch.y : i == 2 ? batch.heading : batch.further[i - 3];
    }

    class LaneLoop;

    /** A batch, with what it takes to notice contact and the end of a leg. */
    struct Lanes : RolloutBatch
    {
        alignas(64) Floats stride{};             ///< the field's figure at (x, y), or the deviation from a track
        Floats lastX{}, lastY{}, lastHeading{};  ///< before the last step
        std::array<Floats, 2> lastFurther{};     ///< the same, but only on a track
        Floats stepsLeft{};
        Floats gate{}, radius2{};  ///< the leg ends this far along the axis, or within this squared distance
        Floats slack{};            ///< on a track, how much less room the lane has than the track itself

        std::array<std::array<std::uint32_t, LANES>, 4> random{};  ///< xoshiro128+
        Vec2 origin;                                               ///< of the positions
        LaneLoop *loop{nullptr};  ///< for an imperfect robot, whose controller goes by the loop's prediction

        /** On a track, no step before this stage is taken to be clear, since the robot has yet to catch up. */
        std::size_t firstClear{0};

        /** Puts a rollout in `lane`, with noise that depends on `stream` alone. */
        void launch(std::size_t lane, const Pose2 &start, Random &stream)
        {
            x[lane] = static_cast<float>(start.position.x - origin.x);
            y[lane] = static_cast<float>(start.position.y - origin.y);
            heading[lane] = static_cast<float>(wrapAngle(start.heading));
            for (auto &words : random)
                words[lane] = static_cast<std::uint32_t>(stream.next());
        }

        Pose2 pose(std::size_t lane) const
        {
            return {origin + Vec2{x[lane], y[lane]}, heading[lane]};
        }

        Pose2 lastPose(std::size_t lane) const
        {
            return {origin + Vec2{lastX[lane], lastY[lane]}, lastHeading[lane]};
        }
    };

    /** See Hazards::Fields. */
    struct LaneField
    {
        const float *stride;
        float perCell;
        std::int32_t columns, rows;
    };

    /** A TrajectoryTracker for a planar robot, and the room that its trajectory has. */
    struct LaneTrack
    {
        /** A pose and two more, such as a speed and a steering angle, or a trailer's heading. */
        static constexpr std::size_t MOST_VALUES = 5;
        using State = std::array<float, MOST_VALUES>;
        using Control = std::array<float, 2>;

        /** As the tracker's, with only the rows of `a` and `b` for the values after the pose. */
        struct Stage
        {
            State state{}, next{};
            Control control{}, low{}, high{};
            std::array<State, 2> gain{}, a{};
            std::array<Control, 2> b{};
            float duration{0.F};
            float room{0.F};   ///< the step touches nothing, even if its outline is moved by this much
            float lever{0.F};  ///< how far that outline moves for a radian of any angle
        };

        std::vector<Stage> stages;
        Vec2 origin;
        std::size_t size{3};
        State weight{}, low{}, high{};  ///< in the model's distance, and the bounds
        std::array<bool, MOST_VALUES> isAngle{};

        float offCourse{0.F};                         ///< a rollout ends this far from the trajectory
        float positionNoise{0.F}, headingNoise{0.F};  ///< over one second
        std::size_t delay{0};                         ///< the stages by which the robot is behind its tracker

        /** The stage that the robot is in while the tracker is in stage `index`. */
        const Stage &realStage(std::size_t index) const
        {
            return stages[index - std::min(index, delay)];
        }
    };

    /** How a built-in robot moves. */
    struct LaneMotion
    {
        bool secondOrder{false};
        bool euler{false};  ///< the substeps are Euler's, rather than of Simpson's rule
        int substeps{1};
        float step{0.1F};
        float wheelbase{0.F};  ///< 0 for a unicycle
        float hitch{0.F};      ///< the length to a trailer, which takes Euler steps; 0 for none
    };

    /** A built-in robot under a built-in controller. */
    struct LaneVehicle : LaneMotion
    {
        enum class Law
        {
            Line,         ///< UnicycleController
            PurePursuit,  ///< CarController
            Posture       ///< PostureController
        };

        Law law{Law::Line};
        float cruise{0.F}, forward{0.F}, reverse{0.F}, acceleration{0.F};
        float steering{0.F}, steeringRate{0.F};  ///< a turn rate and its rate; or a curvature, and the wheels' rate
        float lookahead{1.F}, onlyGear{0.F}, longestReverse{0.F};
        float positionNoise{0.F}, headingNoise{0.F};  ///< over one step
    };

    /** One bit for each lane. */
    struct LaneEvents
    {
        std::uint32_t near{0};   ///< its last step may have touched something
        std::uint32_t ended{0};  ///< its leg is over, or out of time; or it is off its track
    };

    /** False in a build without Highway. The others use the widest vector instructions that the processor has. */
    bool canAdvanceLanes();

    /** Steps the lanes together until an active one needs attention, or some hundred steps have passed. */
    LaneEvents advanceLanes(const BatchDynamics &dynamics, const LaneField &field, Lanes &lanes);

    /** The same along a track, from stage `next` up to `end` at most. It counts `next` up. */
    LaneEvents trackLanes(const BatchPropagator &robot, const LaneTrack &track, std::size_t &next, std::size_t end,
                          Lanes &lanes);

    /** Gives each active lane new `noise`. */
    void drawLaneNoise(Lanes &lanes);

    /** The controls for robots that are believed to be in the states of `believed`, on the legs of `batch`. */
    void steerVehicles(const LaneVehicle &vehicle, const RolloutBatch &believed, RolloutBatch &batch,
                       BatchPropagator::Controls &controls);

    void stepVehicles(const LaneVehicle &vehicle, RolloutBatch &batch);
    void propagateVehicles(const LaneMotion &motion, const BatchPropagator::Controls &controls, RolloutBatch &batch);
}  // namespace ompl_tamp::detail
