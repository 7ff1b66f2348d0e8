#pragma once

#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/planners/c3/Contract.h>
#include <ompl_tamp/reactive/Gait.h>
#include <ompl_tamp/reactive/Navigator.h>

namespace ompl_tamp
{
    /** \brief How an Executor tracks its steps and when it gives up. */
    struct ExecutorSettings
    {
        C3Settings planning{};       ///< for replanning; normally those that made the plan
        double tolerance{0.002};     ///< how near its targets the robot can be asked to come; raise it for a noisy one
        bool subgoals{true};         ///< see NavigatorSettings
        unsigned maxReplans{20};     ///< the run fails if it needs more
        unsigned maxChecks{300000};  ///< a replanning gives up after this many
        std::uint64_t seed{1};       ///< of the replanning
        StopCondition stop{};        ///< ends the run, and any replanning

        /** \brief Called after each tick's command is chosen, such as to draw what the robot knows. */
        std::function<void(const Navigator &)> onTick{};

        /** \brief Called after each tick and transition, to correct where the objects are and what is held. It returns
            what it has changed, in words, and the executor then plans again; or the empty text. */
        std::function<std::string(Configuration &)> observe{};

        /** \brief Called with the cause of each replanning, before it begins. */
        std::function<void(const std::string &)> onBreach{};

        double replanTime{UNLIMITED};   ///< in seconds, after which a replanning gives up
        double sensorRange{UNLIMITED};  ///< the robot walks slowly enough to stop within this; from its centre

        /** \brief See NavigatorSettings. Raise it for a robot that is unsure of its pose. */
        double scanTolerance{NavigatorSettings().scanTolerance};
    };

    /** \brief How a run of an Executor ended. */
    struct Execution
    {
        bool reached{false};                ///< whether the goal was met
        std::string reason;                 ///< why not
        std::vector<std::string> breaches;  ///< the broken contract behind each replanning
        Configuration end;                  ///< as the executor believes it
        std::size_t ticks{0};               ///< of walking
        std::size_t pulledBackTicks{
            0};  ///< those steered by the reactive law where its change of coordinates moved the robot
        std::size_t subgoalTicks{0};  ///< those on which it headed for a subgoal
    };

    /** \brief Carries out C3's steps on a Gait, in closed loop.

        Hidden obstacles are left to the reactive layer. Only when a contract is broken, because a target is cut off or
       a straight motion is blocked, does it plan again, from where the robot is and with what it has seen. */
    class Executor
    {
    public:
        /** \brief Throws std::invalid_argument for a setting out of range, or a goal that does not fit the world. */
        Executor(Terrain terrain, Constraints goal, ExecutorSettings settings = {});

        /** \brief \e start says where the objects are and what the robot stands on. With no steps, it plans first.
            Throws std::invalid_argument before the robot moves if a step does not fit the world or the contracts. */
        Execution run(Gait &gait, const Configuration &start, std::vector<Step> steps) const;

    private:
        Terrain terrain_;
        Constraints goal_;
        ExecutorSettings settings_;
    };
}  // namespace ompl_tamp
