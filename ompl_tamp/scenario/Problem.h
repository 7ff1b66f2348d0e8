#pragma once

#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

#include <ompl/control/SimpleSetup.h>
#include <ompl/geometric/SimpleSetup.h>

#include <memory>

namespace ompl_tamp
{
    /** \brief How to set up a scenario: the options of `ompl_tamp plan`. */
    struct ProblemOptions
    {
        std::string planner;                                          ///< in any letter case; empty for the scenario's
        std::uint32_t seed{1};                                        ///< the same one gives the same plan
        unsigned threads{0};                                          ///< 0 for every core
        bool optimize{false};                                         ///< keep improving until stopped
        std::vector<std::pair<std::string, std::string>> parameters;  ///< the planner's, by name
        std::string solver;                                           ///< overrides the task's symbolic solver
        std::filesystem::path truth;                                  ///< the true scenario, for a simulated sensor
        StopCondition stop;                                           ///< polled while the task is grounded
    };

    /** \brief A scenario made ready for one planner: a SimpleSetup with its spaces, start, goal and planner. */
    class Problem
    {
    public:
        /** \brief Throws Error if the planner does not suit the scenario, or a parameter is wrong. */
        static std::unique_ptr<Problem> create(const Scenario &scenario, const ProblemOptions &options = {});

        /** \brief Every name that ProblemOptions::planner takes. */
        static std::vector<std::string> plannerNames();

        virtual ~Problem() = default;

        /** \brief Null unless the planner works with controls. */
        const ompl::control::SimpleSetupPtr &controlSetup() const
        {
            return controlSetup_;
        }

        /** \brief Null if the planner works with controls. */
        const ompl::geometric::SimpleSetupPtr &geometricSetup() const
        {
            return geometricSetup_;
        }

        /** \brief The planner of whichever SimpleSetup there is. */
        const ompl::base::PlannerPtr &planner() const;

        /** \brief The start, the goal and the solutions. */
        const ompl::base::ProblemDefinitionPtr &definition() const;

        /** \brief A message for each key of the scenario, or option, that this planner does not use. */
        const std::vector<std::string> &warnings() const
        {
            return warnings_;
        }

        /** \brief Sets up, solves and reports. Throws Error if the planner crashed or refused the problem. */
        Result solve(const ompl::base::PlannerTerminationCondition &ptc);

        /** \brief Adds the planner's figures and its best path, if any, to \e result. */
        virtual void record(Result &result) const = 0;

        /** \brief Adds what the report draws of the planner's search to \e result. */
        virtual void illustrate(Result &result) const;

    protected:
        // For the library's own kinds of problem, and no part of the interface.
        Problem() = default;

        /** Adds to warnings(). */
        void warn(const std::vector<std::string> &messages)
        {
            warnings_.insert(warnings_.end(), messages.begin(), messages.end());
        }

        /** What solve() times, after the setup. */
        virtual ompl::base::PlannerStatus search(const ompl::base::PlannerTerminationCondition &ptc);

        ompl::control::SimpleSetupPtr controlSetup_;      ///< see controlSetup()
        ompl::geometric::SimpleSetupPtr geometricSetup_;  ///< see geometricSetup()

    private:
        std::shared_ptr<const Scenario> scenario_;  ///< as the planner sees it
        std::string plannerName_;
        std::uint32_t seed_{1};
        std::vector<std::string> warnings_;
        std::string assumed_;  ///< a key that the planner replaces by an assumption, if there is one
    };

    /** \brief Replays \e result against \e scenario without the planner's own code. Returns the first fault, if any. */
    std::optional<std::string> findFault(const Scenario &scenario, const Result &result);

    /** \brief The same for one executed run. */
    std::optional<std::string> findFault(const Scenario &scenario, const Run &run);

    /** \brief The options of `ompl_tamp simulate`. */
    struct SimulationOptions
    {
        unsigned runs{1};       ///< how many to make
        std::uint32_t seed{1};  ///< of the noise
        unsigned threads{0};    ///< 0 for every core
        StopCondition stop;     ///< ends it early, with the runs that are complete

        /** \brief Called with each run, in order, on the calling thread. */
        std::function<void(const Run &)> onRun{};

        /** \brief The result has the trajectories of this many runs. Of later ones it has only how they ended. */
        std::size_t keptTrajectories{SIZE_MAX};
    };

    /** \brief Executes a plan in closed loop, with the scenario's noise and hidden obstacles. Throws Error if the
        plan does not fit the scenario. */
    Simulation simulate(const Scenario &scenario, const Result &plan, const SimulationOptions &options = {});
}  // namespace ompl_tamp
