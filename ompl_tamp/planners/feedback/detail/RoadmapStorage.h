#pragma once

#include <ompl_tamp/planners/feedback/detail/FeedbackGraph.h>

#include <filesystem>

namespace ompl_tamp::detail
{
    /** Writes the landmarks and the edges among them. Throws FileError. */
    void saveRoadmap(const FeedbackContext &context, const FeedbackGraph &graph, const std::filesystem::path &file);

    /** Fills an empty `graph`. Throws FileError or Stopped. */
    void loadRoadmap(const FeedbackContext &context, FeedbackGraph &graph, const std::filesystem::path &file,
                     const StopCondition &stop);
}  // namespace ompl_tamp::detail
