#pragma once

#include <ompl_tamp/scenario/execution/Job.h>
#include <ompl_tamp/scenario/execution/Replanning.h>

namespace ompl_tamp::detail
{
    /** Keeps a belief about the world, lets a Follower drive while its plan holds, and plans again when it does not.

        Where things move, or a step has only so much time, a Pilot stands between the follower and the robot. All work
        that may take long is then done on copies, in the background, while the pilot keeps the robot safe. */
    class ExecutionMonitor
    {
    public:
        /** Throws std::invalid_argument if the settings ask a robot to wait that cannot. */
        ExecutionMonitor(PreparedPlanPtr plan, PlanExecutorSettings settings);

        /** Throws std::invalid_argument for what step() must not be given. */
        void requireSound(const Observation &observation) const;

        const Command &step(const Observation &observation);

        const WorldState &world() const
        {
            return world_;
        }

        Follower &follower()
        {
            return *follower_;
        }

    private:
        using Clock = std::chrono::steady_clock;

        /** What has been done about a plan that no longer holds. */
        struct Recovery
        {
            std::string cause;
            double began;  ///< on the run's clock
            bool triedOnTheMove{false};
            bool atRest{false};
            bool backedAway{false};
            std::string failure{};  ///< of the last search; the robot waits for the way to open
            double searchBegan{0.};
            unsigned searches{0};
            std::size_t openings{0};  ///< of the world, when the last search began
        };

        bool hasDeadline() const
        {
            return settings_.stepTime < UNLIMITED;
        }

        /** Throws Error, with the reason, if the run cannot go on. */
        void advance(const Observation &observation);
        void observe(const Observation &observation);

        /** Tests the plan against the news. Says why it no longer holds, once that is known. */
        std::optional<std::string> inspect();

        /** Fills in the command, or says why the plan cannot go on. */
        std::optional<std::string> drive();

        /** For a robot that movers have held up for long: looks for another way, while its pilot goes on. */
        void seekDetour();

        /** Takes up a new plan and returns true, or else fills in a command that keeps the robot safe. */
        bool recover();
        bool replanOnTheMove();
        bool replanAtRest();
        bool isSearchDue() const;

        /** Whether the robot waits if it finds no plan, since what is in its way may go. */
        bool mayWait() const;

        /** Fills in a command that slows the robot, and returns true if it is at rest. */
        bool comeToRest();

        /** For the robot as it is now. In the background it gets copies. */
        Replanning replanning() const;
        void start(Replanning replanning);
        void adopt(Replanning::Outcome outcome, const std::string &cause);

        template <typename Answer>
        std::optional<Answer> await(Job<Answer> &job);

        /** Makes it, if there is none. */
        Pilot &pilot();
        Pilot::Situation situation();

        PlanExecutorSettings settings_;
        const PreparedPlanPtr firstPlan_;
        PreparedPlanPtr plan_;
        WorldState world_;
        std::shared_ptr<Follower> follower_;
        std::optional<Surroundings> surroundings_;  ///< once a pilot has been needed
        std::size_t arranged_{SIZE_MAX};            ///< the version of the world that they have
        std::unique_ptr<Pilot> pilot_;
        std::optional<Replanning::Outcome> wayOut_;  ///< while it backs away

        std::vector<double> state_, previous_;  ///< as measured, with their angles unwrapped
        Command command_;
        double time_{0.};
        Clock::time_point stepBegan_;

        bool passesBystanders_{false};  ///< the plan was made to
        bool hasNews_{false};           ///< that no inspection or search has been given
        std::optional<Recovery> recovery_;
        unsigned replans_{0}, searches_{0};
        std::vector<double> detourFrom_;  ///< the state, when the search for a detour began
        double detourAfter_{0.};          ///< the time held up, at which the next begins

        Job<std::optional<std::string>> inspection_;
        Job<Replanning::Outcome> search_;
    };
}  // namespace ompl_tamp::detail
