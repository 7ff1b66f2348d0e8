#include <ompl_tamp/planners/feedback/GPRM.h>

#include <ompl_tamp/planners/feedback/detail/RoadmapStorage.h>

namespace ob = ompl::base;

namespace ompl_tamp
{
    GPRM::GPRM(const ob::SpaceInformationPtr &si, FeedbackModel model) : FeedbackPlanner(si, "GPRM", std::move(model))
    {
        const auto set = [this](const std::string &file)
        {
            loadFrom_ = file;
            loading_.reset();
        };
        declareText(
            "load_roadmap", set, [this] { return loadFrom_; }, "");
    }

    GPRM::~GPRM() = default;

    void GPRM::clear()
    {
        loading_.reset();
        FeedbackPlanner::clear();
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
        auto loaded = detail::RoadmapLoader(readyContext(), file, {}).finish({});
        loaded->dropQuery();
        search_ = std::move(loaded);
        loading_.reset();
    }

    std::unique_ptr<detail::FeedbackSearch> GPRM::makeSearch(const StopCondition &stop)
    {
        if (loadFrom_.empty())
            return std::make_unique<detail::RoadmapSearch>(*context_);
        if (!loading_)
            loading_ = std::make_unique<detail::RoadmapLoader>(*context_, loadFrom_, stop);
        try
        {
            auto search = loading_->finish(stop);
            loading_.reset();
            return search;
        }
        catch (const FileError &)
        {
            loading_.reset();  // the user may correct the file
            throw;
        }
    }
}  // namespace ompl_tamp
