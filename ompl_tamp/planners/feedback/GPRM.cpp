#include <ompl_tamp/planners/feedback/GPRM.h>

#include <ompl_tamp/planners/feedback/detail/RoadmapSearch.h>
#include <ompl_tamp/planners/feedback/detail/RoadmapStorage.h>

namespace ob = ompl::base;

namespace ompl_tamp
{
    GPRM::GPRM(const ob::SpaceInformationPtr &si, FeedbackModel model) : FeedbackPlanner(si, "GPRM", std::move(model))
    {
        declareText(
            "load_roadmap", [this](const std::string &file) { loadFrom_ = file; }, [this] { return loadFrom_; }, "");
    }

    void GPRM::clearQuery()
    {
        if (search_)
            search_->dropQuery();
    }

    bool GPRM::hasRoadmap() const
    {
        return search_ != nullptr;
    }

    void GPRM::saveRoadmap(const std::filesystem::path &file) const
    {
        if (!hasRoadmap())
            throw FileError(file, 0, "there is no roadmap to save: solve a query first");
        detail::saveRoadmap(*context_, search_->graph(), file);
    }

    void GPRM::loadRoadmap(const std::filesystem::path &file)
    {
        auto loaded = std::make_unique<detail::RoadmapSearch>(readyContext());
        detail::loadRoadmap(*context_, loaded->graph(), file, {});
        loaded->dropQuery();
        search_ = std::move(loaded);
    }

    std::unique_ptr<detail::FeedbackSearch> GPRM::makeSearch(const StopCondition &stop)
    {
        auto search = std::make_unique<detail::RoadmapSearch>(*context_);
        if (!loadFrom_.empty())
            detail::loadRoadmap(*context_, search->graph(), loadFrom_, stop);
        return search;
    }
}  // namespace ompl_tamp
