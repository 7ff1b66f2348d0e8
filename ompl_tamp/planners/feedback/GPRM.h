#pragma once

#include <ompl_tamp/planners/feedback/FeedbackPlanner.h>

#include <filesystem>

namespace ompl_tamp
{
    namespace detail
    {
        class RoadmapLoader;
    }

    /** \brief The generalized probabilistic roadmap, for a robot with noisy motion in an uncertain map.

        Nodes are equilibrium states. An edge is a feedback controller, whose duration and probability of success are
        estimated by Monte Carlo simulation. The roadmap grows until it holds a route that succeeds with at least
        `p_min`, and is kept for later queries.

        S. Chakravorty and S. Kumar, "Generalized Sampling based Motion Planners with Application to Nonholonomic
        Systems". */
    class GPRM : public FeedbackPlanner
    {
    public:
        /** \brief \e si must have controls. FeedbackModel says what stands in for a part that is null. */
        explicit GPRM(const ompl::base::SpaceInformationPtr &si, FeedbackModel model = {});

        ~GPRM() override;

        /** \brief Drops the roadmap too. */
        void clear() override;

        /** \brief Keeps the roadmap and its statistics. solve() calls this if it finds another start or goal. */
        void clearQuery() override;

        /** \brief Whether a search or loadRoadmap() has left a roadmap since the last clear(). */
        bool hasRoadmap() const;

        /** \brief Replaces \e file atomically. Throws FileError, also if there is no roadmap. */
        void saveRoadmap(const std::filesystem::path &file) const;

        /** \brief Replaces the roadmap, and drops the query. Throws FileError, and changes nothing, if the file is
            damaged or was saved for another map or robot. The parameter `load_roadmap` names a file to load whenever
            solve() has no roadmap. */
        void loadRoadmap(const std::filesystem::path &file);

    private:
        std::unique_ptr<detail::FeedbackSearch> makeSearch(const StopCondition &stop) override;

        std::string loadFrom_;
        std::unique_ptr<detail::RoadmapLoader> loading_;  // of `loadFrom_`, if solve() was stopped in it
    };
}  // namespace ompl_tamp
