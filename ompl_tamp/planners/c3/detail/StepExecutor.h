#pragma once

#include <ompl_tamp/planners/c3/detail/FreeSpaces.h>
#include <ompl_tamp/planners/c3/detail/MotionPrimitives.h>

namespace ompl_tamp::detail::c3
{
    /** One run of the executor: what each kind of step asks of the motion primitives, and replanning. */
    class StepExecutor
    {
    public:
        StepExecutor(const TerrainRules &terrain, const Constraints &goal, const ExecutorSettings &settings, Gait &gait,
                     const Configuration &start);

        const Configuration &state() const
        {
            return state_;
        }

        const MotionPrimitives &primitives() const
        {
            return primitives_;
        }

        /** Throws Breach or Halt unless the goal holds at the end. */
        void follow(const std::vector<Step> &steps, std::string &doing);

        /** With the usual margin or, where noise has left the robot or a gap too tight for that, a smaller one.
         */
        std::vector<Step> replan(std::size_t count);

    private:
        /** The known world with what has been seen. Its margin is the reactive layer's, which is what the robot
            needs now that the plan's allowance for error may have been used. */
        FreeSpaces &freeSpaces();

        /** A short straight walk, forwards or backwards. */
        void shuffleTo(const Pose2 &target, const std::function<bool()> &enough = {});

        void move(const Step &step, bool last);
        void jump(Step step);
        void grasp(const Step &step);

        /** The grip may differ a little from the planned one. It is the object that must end where it was
            meant to. */
        void push(const Step &step, Vec2 placement);

        void pushTo(const Pose2 &target);
        void release(const Step &step);

        /** The requirement may ask for the very pose that was planned, which a real robot only comes near. */
        void performCustom(const Contract &contract, const Step &step, const Configuration &planned);

        const TerrainRules &terrain_;
        const Constraints &goal_;
        const ExecutorSettings &settings_;
        MotionPrimitives primitives_;
        const Configuration &state_;
        std::optional<FreeSpaces> freeSpaces_;
        std::size_t seen_{0};
        std::optional<Vec2> entry_;  ///< where the last move was meant to end
    };
}  // namespace ompl_tamp::detail::c3
