#include <ompl_tamp/planners/feedback/GRRT.h>

#include <ompl_tamp/planners/feedback/detail/TreeSearch.h>

namespace ompl_tamp
{
    GRRT::GRRT(const ompl::base::SpaceInformationPtr &si, FeedbackModel model)
      : FeedbackPlanner(si, "GRRT", std::move(model))
    {
    }

    std::unique_ptr<detail::FeedbackSearch> GRRT::makeSearch(const StopCondition & /*stop*/)
    {
        return std::make_unique<detail::TreeSearch>(*context_);
    }
}  // namespace ompl_tamp
