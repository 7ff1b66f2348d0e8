#pragma once

#include <ompl_tamp/planners/PlannerBase.h>
#include <ompl_tamp/uncertainty/SensorModel.h>

#include <ompl/geometric/PathGeometric.h>

#include <atomic>

namespace ompl_tamp
{
    namespace detail::roadmap
    {
        class RiskAwareSearch;
    }

    /** \brief A roadmap planner for a world that was observed with errors.

        A SensorModel gives the probability P that a motion is obstructed. A* searches a lazy roadmap on the expected
        cost `P * cost + (1 - P) / utility` of each edge. The roadmap and what is known of its edges serve later
        queries, and an observation drops only the probabilities that it bears on. GuidedSensing says where to sense.

        The status is exact only if the path's probability of success is at least `min_success`. Otherwise the safest
        path found is an approximate solution, whose difference is the shortfall. The path is already shortened: OMPL's
        simplifier knows nothing of risk and must not be run on it. With a model, ParallelPlan does not hybridize it.

        B. Burns and O. Brock, "Sampling-Based Motion Planning With Sensing Uncertainty", ICRA 2007. */
    class UncertaintyRoadmap : public PlannerBase
    {
    public:
        /** \brief Each is also a parameter, under the name given. */
        struct Settings
        {
            double minSuccess{0.9};    ///< `min_success`: the probability of success that is required
            double threshold{0.5};     ///< `threshold`: an edge that is likelier than this to be obstructed is left out
            double failureCost{100.};  ///< `failure_cost`: the default cost of an obstructed edge
            unsigned neighbors{10};    ///< `neighbors`: how many a vertex is joined to
            double range{0.};          ///< `range`: the longest step of the trees; 0 for a tenth of the space's extent
            unsigned patience{0};      ///< `patience`: rounds to spend once there is a path; 0 for no limit
        };

        /** \brief The best path, with what the model says of it. */
        struct Solution
        {
            ompl::geometric::PathGeometric path;  ///< from a start to a goal
            double successProbability;            ///< that the whole path is free
            double expectedUtility;               ///< the sum over the edges of `(1 - P) * utility - P * cost`
            std::vector<double> edgeRisks;        ///< the probability that each motion is obstructed
        };

        /** \brief A value for the motion from one state to another. */
        using EdgeFunction = std::function<double(const ompl::base::State *, const ompl::base::State *)>;

        /** \brief Without a model the world is certain. */
        explicit UncertaintyRoadmap(const ompl::base::SpaceInformationPtr &si, SensorModelPtr model = {});
        ~UncertaintyRoadmap() override;

        /** \brief Clears the planner. */
        void setSensorModel(SensorModelPtr model);

        /** \brief Null if the world is certain. */
        const SensorModelPtr &getSensorModel() const
        {
            return model_;
        }

        /** \brief Throws std::invalid_argument for a value out of range. */
        void setSettings(const Settings &settings);

        /** \brief See setSettings(). */
        const Settings &getSettings() const
        {
            return settings_;
        }

        /** \brief The utility of an edge that is free, which must be positive. By default it is the space's extent over
            the edge's length; with `paper` it is 1. An empty function restores that. */
        void setUtility(EdgeFunction utility);

        /** \brief The cost of an edge that is obstructed, which must not be negative; by default `failure_cost`. */
        void setFailureCost(EdgeFunction cost);

        /** \brief The path of the last solve(), exact or approximate; null if it gave none. */
        const Solution *getSolution() const
        {
            return solution_.get();
        }

        /** \brief How many motions the model has been asked about since clear(). */
        std::uint64_t getEvaluationCount() const
        {
            return progress_.evaluations;
        }

        /** \brief The size of the roadmap. Another thread may ask during a search. */
        std::size_t getVertexCount() const
        {
            return progress_.vertices;
        }

        /** \brief Drops the roadmap too, and keeps the model and the settings. */
        void clear() override;

        /** \brief Forgets the starts, the goals and the path, and keeps the roadmap. */
        void clearQuery() override;

        /** \brief Another problem clears the query, and keeps the roadmap. */
        void setProblemDefinition(const ompl::base::ProblemDefinitionPtr &pdef) override;

        /** \brief The edges are those found passable, each weighted by its probability of being obstructed. */
        void getPlannerData(ompl::base::PlannerData &data) const override;

    protected:
        ompl::base::PlannerStatus search(const ompl::base::PlannerTerminationCondition &ptc) override;

    private:
        friend class detail::roadmap::RiskAwareSearch;
        friend class GuidedSensing;

        struct Progress
        {
            std::atomic<std::uint64_t> vertices{0}, evaluations{0};
            std::atomic<double> success{0.};
        };

        void withdrawSolution();
        bool goalStillHolds() const;
        void takeStarts();
        void takeGoals(const ompl::base::PlannerTerminationCondition &ptc);
        bool isFinished() const;
        ompl::base::PlannerStatus publish();

        SensorModelPtr model_;
        Settings settings_;
        bool sensingFollows_{false};  ///< a path that is not safe enough will be sensed, so it need not be optimized
        EdgeFunction utility_, failureCost_;
        Progress progress_;
        std::unique_ptr<detail::roadmap::RiskAwareSearch> search_;
        std::unique_ptr<Solution> solution_;
        std::weak_ptr<ompl::base::Path> published_;  ///< our entry among the problem's solutions
    };
}  // namespace ompl_tamp
