#pragma once

#include <ompl_tamp/scenario/execution/WorldState.h>

namespace ompl_tamp::detail
{
    class Follower;
    class PreparedPlan;
    class TrajectoryFollower;
    struct PreparedTrajectory;

    /** Why a robot that cannot go back to its plan after a stop plans again. That is no setback. */
    inline const std::string GIVING_WAY = "the robot has stopped for something that moves";

    /** Stands between a Follower and the robot. It lets a command through only if the robot can still stop after it
        before it touches anything, and it knows how to stop. */
    class Pilot
    {
    public:
        struct Situation
        {
            const std::vector<double> &state;
            WorldState &world;
            bool inspected;        ///< the plan has been tested against all that the robot has seen
            StopCondition isLate;  ///< the step's time is nearly over

            /** A robot that waits does so this much short of where it must, in m, so that a way round can begin there.
             */
            double standoff;
        };

        virtual ~Pilot() = default;

        /** As Follower::step(). */
        virtual std::optional<std::string> step(const Situation &now, Command &command) = 0;

        /** Brakes, or keeps the robot where it has stopped. Returns the fastest of the rates that it has left. */
        virtual double stop(const Situation &now, Command &command) = 0;

        /** The state from which the rest of the plan would be followed. */
        virtual const std::vector<double> &onPlan(const std::vector<double> &state) const
        {
            return state;
        }

        /** For how many seconds the robot has been kept from getting on. */
        double heldUpFor() const
        {
            return heldUp_;
        }

    protected:
        /** Call it once in each step, with an estimate of the seconds that are left of the motion. */
        void noteProgress(double timeToGo, double duration)
        {
            constexpr double PROGRESS = 0.3;  // s; less is creeping
            heldUp_ += duration;
            if (timeToGo < leastTimeToGo_ - PROGRESS)
            {
                leastTimeToGo_ = timeToGo;
                heldUp_ = 0.;
            }
        }

        void noteFreeRun()
        {
            leastTimeToGo_ = UNLIMITED;
            heldUp_ = 0.;
        }

    private:
        double heldUp_{0.}, leastTimeToGo_{UNLIMITED};
    };

    // Each borrows all that it is given.

    /** For a Vehicle on a trajectory. It plans its way among the movers in space and time, and obeys the zones. */
    std::unique_ptr<Pilot> makeDetourPilot(const PreparedTrajectory &plan, TrajectoryFollower &follower,
                                           const Surroundings &surroundings);

    /** For an arm on a trajectory. It keeps to the path, and changes only the speed along it. */
    std::unique_ptr<Pilot> makeArmPilot(const PreparedTrajectory &plan, TrajectoryFollower &follower,
                                        const Surroundings &surroundings);

    /** For a robot that can only stop and wait. `onTrajectory` is the follower again, if it is of that kind. */
    std::unique_ptr<Pilot> makeWaitingPilot(const PreparedPlan &plan, Follower &follower,
                                            const Surroundings &surroundings,
                                            TrajectoryFollower *onTrajectory = nullptr);
}  // namespace ompl_tamp::detail
