#pragma once

#include <ompl_tamp/planners/feedback/detail/RoadmapFile.h>
#include <ompl_tamp/planners/feedback/detail/RoadmapSearch.h>

#include <filesystem>

namespace ompl_tamp::detail
{
    /** Writes the landmarks and the edges among them. Throws FileError. */
    void saveRoadmap(const FeedbackContext &context, const FeedbackGraph &graph, const std::filesystem::path &file);

    /** Makes a search from a file. Freeing a large graph takes longer than a stop may, so one that is half built
        stays here, to be finished later. Both steps throw FileError or Stopped. */
    class RoadmapLoader
    {
    public:
        /** Reads the file, and refuses one for another map or robot. */
        RoadmapLoader(FeedbackContext &context, std::filesystem::path file, const StopCondition &stop);

        /** Builds the graph, or goes on with it. */
        std::unique_ptr<RoadmapSearch> finish(const StopCondition &stop);

    private:
        const FeedbackContext &context_;
        std::filesystem::path file_;
        RoadmapFile roadmap_;
        std::unique_ptr<RoadmapSearch> search_;
        std::size_t edgesAdded_{0};
    };
}  // namespace ompl_tamp::detail
