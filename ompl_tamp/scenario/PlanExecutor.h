#pragma once

#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/geometry/Solid.h>
#include <ompl_tamp/reactive/Signals.h>
#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp
{
    namespace detail
    {
        class Compensator;
        class ExecutionMonitor;
    }  // namespace detail

    /** \brief Something that moves, such as a person, as a robot sees it now: a disk in the plane, or a ball in space.
     */
    struct Mover
    {
        std::int64_t id{0};                               ///< the same for as long as it is tracked
        Eigen::Vector3d center{Eigen::Vector3d::Zero()};  ///< in the world; in the plane, z is 0

        /** \brief In m/s. If it is left out, it is estimated from the centres that had the same \e id. */
        std::optional<Eigen::Vector3d> velocity{};

        double radius{0.25};  ///< in m
    };

    /** \brief What a robot knows at one moment. Only the state is needed. The executor remembers all but the movers, so
        each other thing need be reported only once. */
    struct Observation
    {
        /** \brief The values of a state in the plan. */
        std::vector<double> state;

        /** \brief The object or the handle in hand, or the empty name for none. Leave it out if the robot cannot tell.
         */
        std::optional<std::string> holding{};

        /** \brief Obstacles that the scenario does not have: in the plane, or for a robot in space. */
        std::vector<Shape> obstacles{};
        std::vector<PlacedSolid> obstaclesInSpace{};  ///< the same, for a robot in space

        /** \brief Where objects are, by name. In the plane that is the centroid, and how far the object has turned from
            where the scenario has it. */
        std::map<std::string, Pose2> objects{};
        std::map<std::string, Eigen::Isometry3d> objectsInSpace{};  ///< the poses of an arm's objects

        /** \brief For a robot in the plane. Returns that nothing known explains become obstacles, until a later scan
            sees through them. */
        RangeScan scan{};

        /** \brief All the moving things that the robot sees now. One that is no longer listed is no longer there. */
        std::vector<Mover> movers{};

        /** \brief The seconds since the plan began. If it is left out, the commands' durations are added up. */
        std::optional<double> time{};
    };

    /** \brief What a robot should do next. */
    struct Command
    {
        /** \brief What is asked of the robot. */
        enum class Kind
        {
            Control,  ///< hold \e control for \e duration
            Action,   ///< do \e action, such as a grasp
            Reached,  ///< stop: the task is done
            Failed    ///< stop: \e reason says why
        };

        Kind kind{Kind::Control};  ///< which says what the other fields mean

        /** \brief The values of a control in the plan. For a robot without controls, the velocity of its state. */
        std::vector<double> control{};
        double duration{0.};  ///< in s

        std::string action{};  ///< the name of the task's action, or `grasp` or `release` for a fixture's handle
        std::vector<std::string> args{};  ///< its arguments
        std::optional<Pose2> target{};    ///< where a legged robot should be after the action

        /** \brief The cause of each replanning that came before this command. */
        std::vector<std::string> replanned{};
        std::string reason{};  ///< why it has failed or, with a control, why the robot brakes or waits
    };

    /** \brief When a PlanExecutor gives up, and how exact its robot is. */
    struct PlanExecutorSettings
    {
        unsigned maxReplans{20};  ///< the run fails if it needs more
        double replanTime{10.};   ///< in seconds, for each replanning
        std::uint32_t seed{1};    ///< of the replanning
        StopCondition stop{};     ///< polled while it replans, after which step() throws Stopped

        /** \brief An arm is in place for an action once each joint is this near, in rad or m, and would take over 50 ms
            to move that far. Raise it for a robot that is measured or placed less finely, such as a mobile base. */
        double jointTolerance{1e-3};

        /** \brief An object or an obstacle that is seen within this many metres of where it was believed to be, and
           turned by less than 5 rad for each of them, has not moved. Set it to the largest error of your camera. */
        double objectTolerance{2e-3};

        /** \brief An arm follows its trajectory at this share of the planned speed, from above 0 to 1. A plan uses all
           of `max_accel`, and 0.8 leaves a third of that to feedback. */
        double speedScale{0.8};

        /** \brief If it is limited, no step() takes more seconds than this. The executor then tests and replans on
            other threads, while its commands keep the robot safe. */
        double stepTime{UNLIMITED};

        /** \brief A reported obstacle or a scan's return is forgotten if it is not seen again for this many seconds. */
        double sightingLifetime{UNLIMITED};

        /** \brief The run fails once the way has been shut for this many seconds. */
        double patience{300.};

        /** \brief A mover may be this many metres from where it is seen. */
        double moverMargin{0.08};

        /** \brief Each second, a mover may stray this many metres further from where its velocity leads. The default
            suits people who walk. */
        double moverDrift{0.3};
    };

    /** \brief Runs any planner's plan on a robot, in closed loop: an observation goes in, and a command comes out.

        It tracks the plan with feedback, and does each action once the robot is where the action can happen. If the way
        is blocked, an object has moved, a grasp has failed or the robot is far off its course, it plans again from
       where the robot is. It gives way to what moves, and waits while its way is shut. `simulate` and the rollouts
       behind a task's probability of success run this same code. */
    class PlanExecutor
    {
    public:
        /** \brief Obstacles with `known: false` are left out until they are observed. Throws Error if \e plan is not
            solved or does not fit \e scenario, and std::invalid_argument for a setting out of range. */
        PlanExecutor(const Scenario &scenario, const Result &plan, const PlanExecutorSettings &settings = {});

        /** \brief Takes over the other's run. */
        PlanExecutor(PlanExecutor &&) noexcept;

        /** \brief Likewise. */
        PlanExecutor &operator=(PlanExecutor &&) noexcept;

        ~PlanExecutor();

        /** \brief Call this at the start, and whenever the robot has carried out a command. Without a
            \e stepTime, it returns only when any replanning is over. The command is valid until the next call. Throws
           std::invalid_argument, and changes nothing, for a state of the wrong size, a value that is not finite, or an
           unknown object. */
        const Command &step(const Observation &observation);

    private:
        std::unique_ptr<detail::ExecutionMonitor> monitor_;
        std::unique_ptr<detail::Compensator> compensator_;  ///< null for an ideal robot
    };
}  // namespace ompl_tamp
