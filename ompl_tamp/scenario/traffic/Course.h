#pragma once

#include <ompl_tamp/execution/detail/TrajectoryTracker.h>
#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/traffic/VehicleMotion.h>

#include <boost/container/small_vector.hpp>

namespace ompl_tamp::detail
{
    /** A way to drive that is stated against a trajectory, and so corrects itself: a closed-loop motion primitive. */
    struct Manoeuvre
    {
        /** Goes back to the trajectory, and on along it as it was planned. */
        static constexpr Manoeuvre follow(double speed = 1.)
        {
            return {Kind::Follow, speed, 0.};
        }

        /** Heads `angle` to the left of the trajectory's direction. */
        static constexpr Manoeuvre veer(double angle, double speed)
        {
            return {Kind::Veer, speed, angle};
        }

        /** Stops, and turns no more. */
        static constexpr Manoeuvre halt()
        {
            return {Kind::Halt, 0., 0.};
        }

        enum class Kind
        {
            Follow,
            Veer,
            Halt
        };

        bool isAsPlanned() const
        {
            return kind == Kind::Follow && speed == 1.;
        }

        bool operator==(const Manoeuvre &other) const
        {
            return kind == other.kind && speed == other.speed && angle == other.angle;
        }

        Kind kind;
        double speed;  ///< as a share of what suits the place; negative to back away
        double angle;
    };

    /** A trajectory in the plane, as a road that a robot may slow down on, leave and rejoin. Only a Vehicle can leave
        it. Any other robot follows it or, where it can, waits. */
    class Course
    {
    public:
        using Values = boost::container::small_vector<double, 8>;

        /** A robot on its way. */
        struct Place  // NOLINT(bugprone-exception-escape): a small_vector's move
        {
            Values state;
            std::size_t step{0};  ///< of the trajectory: the next one, or else the one that it is beside
            bool tracking{true};  ///< it is near enough for the tracker
            double speed{0.};     ///< along its heading
        };

        /** It borrows all. `vehicle` is null for a robot that is none. */
        Course(const RobotModelPtr &model, const Trajectory &steps, const TrajectoryTracker &tracker,
               const VehicleMotion *vehicle, const ZoneIndex &zones);

        /** The step at which the robot next stops, for an action or at its goal. */
        void setStop(std::size_t stop)
        {
            stop_ = stop;
        }

        std::size_t stop() const
        {
            return stop_;
        }

        const RobotModel &model() const
        {
            return model_;
        }

        const std::vector<double> &plannedState(std::size_t step) const
        {
            return steps_.states[step];
        }

        /** What the robot can do, beginning with following, and then halting. */
        const std::vector<Manoeuvre> &manoeuvres() const
        {
            return manoeuvres_;
        }

        /** Brings `place` up to date with a state that has been measured. */
        void locate(Place &place, const std::vector<double> &state) const;

        /** Takes one step, sets its control, and returns its duration. That is 0 if the robot cannot do so. */
        double advance(Place &place, const Manoeuvre &manoeuvre, Values &control) const;

        /** Whether it is at the stop, or as near as its manoeuvres bring it. */
        bool hasArrived(const Place &place) const;

        bool isAtRest(const Place &place) const;

        /** An estimate of the seconds to the stop. */
        double timeToGo(const Place &place) const;

        double topSpeed() const
        {
            return top_;
        }

    private:
        /** One step of the trajectory. A run is a series of steps in one gear, with no turn on the spot or action. */
        struct Stretch
        {
            Vec2 from, direction;
            double length;
            double gear;       ///< -1 in reverse, and 0 if it does not move
            double curvature;  ///< along its direction
            double speed;      ///< that suits it
            double left;       ///< from its beginning to the end of its run
            std::size_t end;   ///< of its run
            double time;       ///< from its beginning to the end of the trajectory
        };

        /** Where a robot is against a stretch. */
        struct Bearing
        {
            const Stretch *stretch;  ///< null once no stretch that moves is left before the stop
            double offset, left;     ///< to its left, and to the end of the run
        };

        void measureRuns();
        Bearing bearingOf(const Place &place) const;
        void project(Place &place) const;
        void rejoin(Place &place) const;
        Twist steer(const Place &place, const Manoeuvre &manoeuvre) const;
        double turnRateFor(double headingError, double speed) const;
        double speedAt(const Place &place, const Bearing &bearing) const;

        const RobotModel &model_;
        const Trajectory &steps_;
        const TrajectoryTracker &tracker_;
        const VehicleMotion *vehicle_;
        const ZoneIndex &zones_;
        double period_, top_{0.};
        std::size_t stop_;
        std::vector<Stretch> stretches_;
        std::vector<std::size_t> nextMoving_;  ///< for each step, the first from there on that moves
        std::vector<Manoeuvre> manoeuvres_;
        std::vector<double> idle_;  ///< the control that leaves a robot at rest as it is; empty if there is none
    };
}  // namespace ompl_tamp::detail
